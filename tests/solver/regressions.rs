//! Small cases that random testing and fuzzing have shown to be easy to get wrong.

use decorum::Error;
use decorum::prelude::*;

use crate::Outcome;

#[track_caller]
fn conflict(solver: &mut Solver) -> Vec<ConstraintId> {
    match solver.solve() {
        Err(Error::Infeasible(conflict)) => conflict.constraints().to_vec(),
        other => panic!("{other:?} is not a conflict"),
    }
}

#[test]
fn a_conflict_that_takes_search_names_all_its_members() -> Outcome {
    for search in [Search::Learning, Search::DynamicBacktracking] {
        let mut solver = Solver::new();
        solver.set_search(search);
        model! { solver =>
            var x[3] in 0..3;
            same: x[1] == x[2];
            distinct: all_different(&x);
        }
        assert_eq!(conflict(&mut solver), [same, distinct]);
    }
    Ok(())
}

#[test]
fn a_conflict_is_named_in_full_by_a_second_solve() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x in -499_999_999_991..=500_000_000_008_i64;
        var zero in [0];
        var y in 0..2;
        four: x.is_in([4]);
        #[pref(1)] never: sum([x == x]) == 2;
    }
    solver.solve()?;
    solver.start_from([(zero, 0)])?;
    solver.solve()?;
    model! { solver =>
        least: x.min(zero) == x;
        #[pref(1)] y == 0;
    }
    solver.remove(never)?;
    for _ in 0..2 {
        assert_eq!(conflict(&mut solver), [four, least]);
    }
    Ok(())
}
