use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        #![check]
        var night[2]: bool;
        let rested = Automaton::new(0, [(0, false, 0), (0, true, 1), (1, false, 0)], [0, 1]);
        regular(&night, &rested);
        night[0] && night[1];
    }
    Ok(())
}
