use decorum::{group, prelude::*};

#[derive(Clone)]
struct Shift;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var who[2] in 0..2;
        group([Shift, Shift].into_iter().zip(&who)).count() == 2;
    }
    Ok(())
}
