use decorum::{group, prelude::*};

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var who[2] in 0..2;
        group([8, 6].iter().zip(&who)).of(who[0]).count() == 2;
    }
    Ok(())
}
