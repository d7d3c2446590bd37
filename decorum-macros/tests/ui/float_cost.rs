use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let price = [1.5, 2.25];
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..2_usize;
        #[pref(1)] minimize(element(price, x));
    }
    Ok(())
}
