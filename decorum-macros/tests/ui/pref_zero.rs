use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        #[pref(0)]
        wish: x > 0;
    }
    solver.remove(wish)?;
    Ok(())
}
