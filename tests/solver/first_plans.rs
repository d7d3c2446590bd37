//! Problems that are large enough for local search to build the first plan.

use decorum::prelude::*;
use decorum::{Error, Event};

use crate::Outcome;

/// Pairs of variables that must differ, and the constraints that say so.
fn pairs(solver: &mut Solver) -> Result<Vec<ConstraintId>, Error> {
    // Beside a turn this short, the problem is large.
    solver.set_first_turn(300_000);
    let x = solver.vars("x", 10_000, 0..3)?;
    x.chunks(2).map(|pair| solver.add(pair[0].ne(pair[1]))).collect()
}

fn has_found(solver: &Solver, search: &str) -> bool {
    solver.finds().any(|(name, _)| name == search)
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
    assert!(has_found(&solver, "local search"));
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
    assert_eq!(solver.statistics().decisions, 0, "a store has begun to search");
    assert!(solver.solve()?.is_optimal());
    assert!(has_found(&solver, "local search"));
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
    solver.set_first_turn(300_000);
    solver.start_from([(flag[0][2], true)])?;
    assert_eq!(solver.solve()?.values(&flag[0]), [false, false, true, false]);
    assert!(has_found(&solver, "local search"));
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

#[test]
fn a_valid_start_is_returned_however_little_time_there_is() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.vars("x", 30_000, 0..3)?;
    for pair in x.windows(2) {
        solver.add(pair[0].ne(pair[1]))?;
    }
    solver.add(Constraint::maximize(x[0] + x[1]).pref(1))?;
    solver.start_from(x.iter().zip([0, 1].into_iter().cycle()))?;
    solver.set_domain(x[1], 1..5)?;
    solver.set_time_limit(std::time::Duration::ZERO);
    assert_eq!(solver.solve()?.cost(1), -1);
    Ok(())
}
