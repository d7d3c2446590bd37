//! Two talks, one rule, and two wishes that cannot both come true.

use decorum::prelude::*;

fn main() -> Result<(), decorum::Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var keynote in 9..=12;
        var workshop in 9..=12;

        order: keynote < workshop; // required
        #[pref(1)] flight: keynote >= 11; // the strongest wish
        #[pref(2)] lunch: workshop <= 11; // a weaker one
    }
    let plan = solver.solve()?;
    println!("keynote at {}, workshop at {}", plan.value(keynote), plan.value(workshop));
    assert_eq!(plan.relaxed(), [lunch]);
    assert_eq!(solver.why(lunch)?.constraints(), [order, flight]);

    solver.remove(flight)?; // The speaker comes the night before, and lunch is saved.
    println!("wishes given up now: {}", solver.solve()?.relaxed().len());
    Ok(())
}
