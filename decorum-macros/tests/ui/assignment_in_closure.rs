use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[3] in 0..9;
        count((0..3).map(|i| x[i] = 1)) == 2;
    }
    Ok(())
}
