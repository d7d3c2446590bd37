use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[3] in 9..=1;
        all_different(&x);
    }
    Ok(())
}
