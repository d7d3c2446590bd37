use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        #![check]
        var x in 0..9;
        x > 0;
        x > 20;
    }
    Ok(())
}
