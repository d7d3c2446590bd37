use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var who[2] in [None, Some(3)];
        var hours in 0..9;
        for who in &who {
            let Some(most) = who else { continue };
            hours <= most;
        }
    }
    Ok(())
}
