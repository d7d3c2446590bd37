//! Problems that are large enough for local search to build the first plan.

use decorum::prelude::*;
use decorum::{Error, Event};

use crate::Outcome;

/// Pairs of variables that must differ, and the constraints that say so.
fn pairs(solver: &mut Solver) -> Result<Vec<ConstraintId>, Error> {
    let x = solver.vars("x", 10_000, 0..3)?;
    x.chunks(2).map(|pair| solver.add(pair[0].ne(pair[1]))).collect()
}

#[test]
fn a_greedy_plan_is_announced_without_a_bound_that_nothing_proves() -> Outcome {
    let mut solver = Solver::new();
    pairs(&mut solver)?;
    model! { solver =>
        var side[2] in 0..10;
        #[pref(1)] maximize(side[0] * side[1]);
    }
    let mut heard = Vec::new();
    let best = solver.solve_with(|event| {
        if let Event::Improved { solution, .. } = event {
            heard.push((solution.cost(1), solution.is_optimal()));
        }
    })?;
    assert_eq!(best.cost(1), -81);
    assert!(
        !heard.is_empty() && heard.iter().all(|&(cost, is_optimal)| cost == -81 || !is_optimal),
        "{heard:?}"
    );
    Ok(())
}

#[test]
fn a_plan_that_is_half_built_outlasts_a_removal_and_a_new_variable() -> Outcome {
    let mut solver = Solver::new();
    let rules = pairs(&mut solver)?;
    solver.set_work_limit(100_000);
    assert!(matches!(solver.solve(), Err(Error::Stopped)));
    solver.remove(rules[0])?;
    solver.set_work_limit(2_000);
    assert!(matches!(solver.solve(), Err(Error::Stopped)));
    solver.var("late", 0..2)?;
    solver.set_work_limit(None);
    assert!(solver.solve()?.is_optimal());
    Ok(())
}

#[test]
fn a_start_is_completed_where_rows_of_flags_are_all_empty() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var flag[2_500][4]: bool;
        for row in &flag {
            count(row) == 1;
        }
    }
    solver.start_from([(flag[0][2], true)])?;
    assert_eq!(solver.solve()?.values(&flag[0]), [false, false, true, false]);
    Ok(())
}

#[test]
fn a_thousand_tasks_get_a_plan_with_little_work() -> Outcome {
    let mut solver = Solver::new();
    let start = solver.vars("start", 1_000, 0..20_000)?;
    solver.set_first_turn(500_000);
    solver.add(no_overlap(start.iter().zip((1..10).cycle())))?;
    solver.add(Constraint::minimize(sum(&start)).pref(1))?;
    solver.set_work_limit(1_000_000);
    let last = solver.solve()?.values(&start).into_iter().max();
    assert!(last < Some(5_000), "{last:?}");
    Ok(())
}
