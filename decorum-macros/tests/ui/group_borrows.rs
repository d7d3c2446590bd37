use decorum::{group, prelude::*};

fn main() -> Result<(), decorum::Error> {
    let (mut solver, wages) = (Solver::new(), vec![3, 4]);
    model! { solver =>
        var who[2] in 0..2;
        group((0..2_usize).zip(&who)).of(0).sum(|&shift| wages[shift]) <= 5;
    }
    Ok(())
}
