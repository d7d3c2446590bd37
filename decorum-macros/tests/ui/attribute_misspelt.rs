use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        #[perf(1)]
        x > 0;
    }
    Ok(())
}
