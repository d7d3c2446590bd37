use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let price = std::collections::HashMap::from([(0, 5), (1, 2)]);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..2_usize;
        price[x] < 3;
    }
    Ok(())
}
