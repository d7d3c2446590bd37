use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let share = 0.5_f64;
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        #[pref(1, weight = share)]
        x > 0;
    }
    Ok(())
}
