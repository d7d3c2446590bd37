//! A call that is stopped tells no lie, and spoils nothing for the next.

use std::cell::Cell;

use decorum::{Error, Search, Solution};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::check;
use crate::explaining::judge;
use crate::generate::{Domains, any_scenario, scenario, wish};
use crate::harness::oracle::Ranking;
use crate::harness::session::{AMPLE_WORK, Session};

fn work_limits() -> impl Strategy<Value = Vec<u64>> {
    vec(prop_oneof![0..30_u64, 0..300_u64, 0..3_000_u64], 1..8)
}

fn judge_bound(session: &Session, solution: &Solution) {
    let outcome = session.judge(solution);
    let best = session.oracle.best(session.ranking).unwrap();
    assert!(!solution.is_optimal() || session.oracle.rank(session.ranking, &outcome) == best);
    if session.ranking == Ranking::Weighted {
        let levels = session.oracle.costs(&outcome).into_keys();
        let bound: Vec<i128> = levels.map(|level| solution.bound(level).into()).collect();
        assert!(bound <= best, "the bound {bound:?} is above the optimum {best:?}");
        assert!(!solution.is_optimal() || bound == best);
    }
}

#[test]
fn a_solver_that_is_stopped_and_resumed_reaches_the_optimum() {
    check((any_scenario(), work_limits()), |(scenario, limits)| {
        let mut limits = limits.iter().cycle();
        scenario.play(|session| {
            for &limit in limits.by_ref().take(3) {
                session.solver.set_work_limit(limit);
                if limit % 5 == 0 {
                    drop(session.solver.propagate());
                }
                match session.solver.solve() {
                    Err(Error::Stopped) => {}
                    Err(Error::Infeasible(conflict)) => drop(judge(session, &conflict, None, None)),
                    solution => judge_bound(session, &solution.unwrap()),
                }
            }
            // Some rounds end on a stop, so that edits meet a search that is half done.
            if limits.next().is_some_and(|limit| limit % 3 > 0) {
                session.solver.set_work_limit(AMPLE_WORK);
                match session.solver.solve() {
                    Err(Error::Infeasible(_)) => {
                        assert!(session.oracle.feasible().next().is_none())
                    }
                    solution => {
                        let solution = solution.unwrap();
                        assert!(solution.is_optimal());
                        judge_bound(session, &solution);
                    }
                }
            }
        });
    });
}

/// Two searches never take quite the same work, which shows when the limit is a few microseconds'
/// worth. So here a used solver may miss by a little, and rarely. In `unproved` it may not.
#[test]
fn a_used_solver_has_a_plan_as_soon_as_a_new_one() {
    let (plans, misses) = (Cell::new(0), Cell::new(0));
    check((any_scenario(), work_limits()), |(scenario, limits)| {
        let mut limits = limits.iter().cycle();
        scenario.play(|session| {
            let has_plan = |session: &mut Session, limit: u64| {
                session.solver.set_work_limit(limit);
                session.solver.solve().inspect(|solution| judge_bound(session, solution)).is_ok()
            };
            let limit = *limits.next().unwrap();
            let (new, used) = (has_plan(&mut session.anew(), limit), has_plan(session, limit));
            plans.set(plans.get() + u32::from(new));
            misses.set(misses.get() + u32::from(new && !used));
            assert!(!new || used || has_plan(session, 3_000));
        });
    });
    assert!(misses.get() * 200 <= plans.get() && plans.get() > 200, "{misses:?} of {plans:?}");
}

#[test]
fn one_small_limit_reaches_the_optimum_if_the_call_is_repeated() {
    check((any_scenario(), 1..60_u64), |(scenario, limit)| {
        scenario.play(|session| {
            session.solver.set_search(Search::Learning);
            session.solver.set_work_limit(limit);
            let is_final = |answer: &Result<Solution, Error>| match answer {
                Ok(solution) => solution.is_optimal(),
                Err(error) => !matches!(error, Error::Stopped),
            };
            match (0..200_000).map(|_| session.solver.solve()).find(is_final).expect("no progress")
            {
                Err(Error::Infeasible(_)) => assert!(session.oracle.feasible().next().is_none()),
                solution => judge_bound(session, &solution.unwrap()),
            }
        });
    });
}

#[test]
fn a_shrink_that_is_cut_short_is_true_and_can_be_finished() {
    check((scenario(Domains::Small, wish()), work_limits()), |(scenario, limits)| {
        scenario.play(|session| {
            session.solver.set_work_limit(AMPLE_WORK);
            let Some((solution, outcome)) = session.solve() else { return };
            for (&id, place) in solution.relaxed().iter().zip(session.places(solution.relaxed())) {
                for &limit in limits.iter().chain(&[AMPLE_WORK]) {
                    session.solver.set_work_limit(limit);
                    let explanation = match session.solver.why(id) {
                        Err(Error::Stopped) if limit < AMPLE_WORK => continue,
                        explanation => explanation.unwrap(),
                    };
                    judge(
                        session,
                        &explanation,
                        Some(&session.oracle.wishes[place].expr),
                        Some(&outcome),
                    );
                    assert!(explanation.is_minimal() || limit < AMPLE_WORK);
                }
            }
        });
    });
}
