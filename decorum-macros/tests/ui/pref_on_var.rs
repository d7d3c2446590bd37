use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        #[pref(1)]
        var x in 0..9;
        x > 0;
    }
    Ok(())
}
