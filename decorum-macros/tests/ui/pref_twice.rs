use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        #[pref(1)]
        #[pref(2)]
        x > 0;
    }
    Ok(())
}
