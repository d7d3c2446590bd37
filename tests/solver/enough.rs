//! Searches that end before their proof.

use std::time::Duration;

use decorum::prelude::*;
use decorum::{Enough, Error};

use crate::Outcome;

/// A cut of a dense graph, which no test has the time to prove.
pub fn hard() -> Result<(Solver, Vec<Var<i32>>), Error> {
    let (mut solver, mut random) = (Solver::new(), fastrand::Rng::with_seed(1));
    model! { solver =>
        var side[70] in 0..2;
        for a in 0..70 {
            for b in (0..a).filter(|_| random.bool()).collect::<Vec<_>>() { #[pref(1)] side[a] != side[b]; }
        }
    }
    Ok((solver, side))
}

fn stopped(enough: Enough, threads: usize) -> Result<Solution, Error> {
    let (mut solver, _) = hard()?;
    solver.set_threads(threads);
    solver.stop_when([enough]);
    solver.solve().inspect(|plan| assert!(!plan.is_optimal()))
}

#[test]
fn a_stall_in_work_ends_at_the_same_plan_on_every_run() -> Outcome {
    for threads in [1, 2] {
        let [a, b] = [(); 2].map(|()| stopped(Enough::StalledWork(200_000), threads));
        assert_eq!(a?.relaxed().len(), b?.relaxed().len());
    }
    Ok(())
}

#[test]
fn a_search_ends_at_a_cost_a_gap_or_a_stall_in_time() -> Outcome {
    let first = stopped(Enough::Costs(Vec::new()), 1)?.cost(1);
    assert!(stopped(Enough::Costs(vec![(1, first - 1)]), 1)?.cost(1) < first);
    let plan = stopped(Enough::Gap(0.9), 1)?;
    assert!(10 * plan.bound(1) >= plan.cost(1));
    assert!(stopped(Enough::Stalled(Duration::from_millis(20)), 1)?.cost(1) <= first);
    Ok(())
}

#[test]
fn nothing_is_enough_without_a_plan_or_for_other_questions() -> Outcome {
    let mut solver = Solver::new();
    solver.stop_when([Enough::StalledWork(0), Enough::Gap(f64::NAN)]);
    model! { solver =>
        var x[6] in 0..6;
        all_different(&x);
        for &own in &x { #[pref(1)] own == 0; }
    }
    assert_eq!(solver.solve()?.relaxed().len(), 5);
    assert_eq!(solver.alternatives().collect::<Result<Vec<_>, _>>()?.len(), 6);
    Ok(())
}
