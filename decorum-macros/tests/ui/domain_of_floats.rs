use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0.0..1.0;
        x > 0;
    }
    Ok(())
}
