use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9_u8;
        x.saturating_add(1) < 5;
    }
    Ok(())
}
