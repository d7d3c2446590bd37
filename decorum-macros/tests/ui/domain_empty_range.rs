use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 5..5;
        x > 0;
    }
    println!("{}", solver.solve()?.value(x));
    Ok(())
}
