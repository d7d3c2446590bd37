use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        list round[3][7] of 0..9;
        round[0].count() == 2;
    }
    Ok(())
}
