use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let dist = vec![vec![0, 3], vec![3, 0]];
    let mut solver = Solver::new();
    model! { solver =>
        var stop[2] in 0..2_usize;
        #[pref(1)] minimize(element(element(&dist, stop[0]), stop[1]));
    }
    Ok(())
}
