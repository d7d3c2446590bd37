use decorum::{group, prelude::*};

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var who[2] in 0..2;
        group(&who).count() == 2;
    }
    Ok(())
}
