use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[3] in 0..9;
        x.iter().filter(|it| *it > 2).max().unwrap() < 5;
    }
    Ok(())
}
