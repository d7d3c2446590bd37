use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[3] in 0..9;
        sum(x.iter().filter(|it| *it > 2).zip(1..).map(|(it, rank)| it * rank)) < 9;
    }
    Ok(())
}
