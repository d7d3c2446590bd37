use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        var y in 0..9;
        x < y < 5;
    }
    Ok(())
}
