use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[3] in 0..9;
        let large: Vec<_> = x.iter().filter(|it| *it > 2).map(|it| it + 1).collect();
        sum(large) < 9;
    }
    Ok(())
}
