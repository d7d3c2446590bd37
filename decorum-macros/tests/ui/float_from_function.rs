use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        #[pref(1)] minimize(x.map(|x| f64::from(x).sqrt()));
    }
    Ok(())
}
