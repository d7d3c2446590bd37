use decorum::prelude::*;

use std::time::Duration;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var start in Duration::ZERO..Duration::from_secs(3600);
    }
    Ok(())
}
