use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let rows = [[1, 2, 3]];
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        var y in 0..9;
        table([x, y], rows);
    }
    Ok(())
}
