use decorum::{group, prelude::*};

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var who[2] in 0..2;
        var bonus in 0..9;
        group([8, 6].iter().zip(&who)).of(0).sum(move |&hours| hours * bonus) <= 5;
    }
    Ok(())
}
