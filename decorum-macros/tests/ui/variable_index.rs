use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let prices = [50, 20, 35];
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..prices.len();
        prices[x] < 30;
    }
    Ok(())
}
