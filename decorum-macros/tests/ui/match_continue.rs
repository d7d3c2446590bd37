use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        for i in 0..3 {
            match x {
                0 => continue,
                _ => x > i,
            }
        }
    }
    Ok(())
}
