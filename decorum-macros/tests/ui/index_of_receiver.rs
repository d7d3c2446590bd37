use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let words = ["", "a"];
    let mut solver = Solver::new();
    model! { solver => var x in 0..2_usize; }
    model! { solver =>
        words[x].len() > 0;
    }
    Ok(())
}
