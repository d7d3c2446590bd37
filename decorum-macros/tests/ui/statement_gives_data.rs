use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut seen = std::collections::HashSet::new();
    let mut solver = Solver::new();
    model! { solver =>
        for k in 0..3 {
            seen.insert(k);
        }
    }
    Ok(())
}
