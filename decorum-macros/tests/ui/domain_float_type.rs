use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x: f64;
        x > 0;
    }
    Ok(())
}
