use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        bound: x > 0;
        bound: x < 5;
    }
    Ok(())
}
