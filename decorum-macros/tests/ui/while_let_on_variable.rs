use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var who in [None, Some(3)];
        var hours in 0..9;
        while let Some(most) = who {
            hours <= most;
        }
    }
    Ok(())
}
