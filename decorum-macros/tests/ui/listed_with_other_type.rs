use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var size in ["S", "M"];
        size == 3;
    }
    Ok(())
}
