use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[3] in 0..9;
        x.iter().for_each(|item| {
            item > 0;
        });
    }
    Ok(())
}
