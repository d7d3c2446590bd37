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

#[test]
fn optimal_solutions_end_without_a_proof_of_the_next_best() -> Outcome {
    // With the flag down, too many pigeons seek holes, and no proof of that cost is within reach.
    let mut solver = Solver::new();
    let flag = solver.var("flag", [false, true])?;
    solver.add(Constraint::new(flag).pref(1))?;
    let hole = solver.vars("hole", 18, 0..32)?;
    for (index, a) in hole.iter().enumerate() {
        for b in &hole[..index] {
            solver.add(Constraint::new(flag | a.abs_diff(b).gt(1)).pref(2))?;
        }
    }
    solver.set_work_limit(500_000);
    let items: Vec<_> = solver.optimal_solutions([flag])?.take(2).collect();
    assert!(matches!(&items[..], [Ok(only)] if only.value(flag)));
    Ok(())
}

#[test]
fn alternatives_are_found_with_more_objectives_than_expressions_may_nest() -> Outcome {
    let mut solver = Solver::new();
    solver.set_comparator(decorum::Comparator::Ordered);
    for x in solver.vars("x", 11_000, 0..2)? {
        solver.add(Constraint::minimize(x).pref(1))?;
    }
    assert_eq!(solver.alternatives().next().transpose()?.map(|best| best.cost(1)), Some(0));
    Ok(())
}
