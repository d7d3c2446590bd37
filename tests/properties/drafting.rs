//! Drafts: each score, after any changes by hand, is what the oracle says of those values.

use std::collections::BTreeMap;

use decorum::{ConstraintId, Draft, Score, VarId};

use crate::families::{any_tours, workshops};
use crate::generate::{Domains, any_scenario, scenario, wish};
use crate::harness::build::Handle;
use crate::harness::oracle::Goal;
use crate::harness::session::Session;
use crate::{check, check_one_in};

/// The broken required rules, and the costs of the first two levels.
pub fn totals(score: &Score) -> [i64; 3] {
    [score.broken().count() as i64, score.cost(1), score.cost(2)]
}

/// Whether each constraint is broken, and its cost.
fn marks(score: &Score) -> BTreeMap<ConstraintId, (bool, i64)> {
    score.penalties().iter().map(|it| (it.constraint.id(), (it.degree > 0, it.cost))).collect()
}

fn id(handle: Handle) -> VarId {
    match handle {
        Handle::Integer(var) => var.into(),
        Handle::Flag(var) => var.into(),
    }
}

fn set(draft: &mut Draft, handle: Handle, value: i64) -> Result<&mut Draft, decorum::Error> {
    match handle {
        Handle::Integer(var) => draft.set(var, value),
        Handle::Flag(var) => draft.set(var, value != 0),
    }
}

fn check_drafts(session: &mut Session) {
    let Session { solver, oracle, handles, ids, .. } = &*session;
    let mut random = fastrand::Rng::with_seed(ids.len() as u64);
    let (mut draft, mut values) = (solver.draft(None).unwrap(), vec![None; handles.len()]);
    for step in 0..3 * handles.len() {
        let var = if step < 2 * handles.len() {
            step % handles.len()
        } else {
            random.usize(..handles.len())
        };
        let (before, value) = (draft.score(), *random.choice(&oracle.domains[var]).unwrap());
        let change = draft.trial(|it| set(it, handles[var], value)).unwrap();
        assert_eq!(marks(&draft.score()), marks(&before));
        values[var] = (random.usize(..6) > 0).then_some(value);
        set(&mut draft, handles[var], value).unwrap();
        let after = draft.score();
        for (level, rise) in change.costs() {
            let exact = i128::from(after.cost(level)) - i128::from(before.cost(level));
            assert!(i128::from(rise) == exact || exact.abs() > 1 << 62);
        }
        draft.unset(values[var].is_none().then_some(id(handles[var]))).unwrap();

        let score = draft.score();
        assert_eq!(
            format!("{score:#}"),
            format!("{:#}", solver.draft(&draft.plan()).unwrap().score())
        );
        let whole =
            Vec::from_iter(values.iter().zip(&oracle.domains).map(|it| it.0.unwrap_or(it.1[0])));
        for (wish, id) in oracle.wishes.iter().zip(ids) {
            if wish.expr.scope().iter().all(|&var| values[var].is_some()) {
                let penalty = wish.penalty(&whole);
                let cost = if wish.level > 0 { penalty * i128::from(wish.weight) } else { 0 };
                let found = marks(&score).get(id).copied().unwrap_or_default();
                assert_eq!(
                    found,
                    (wish.goal == Goal::Hold && penalty > 0, cost as i64),
                    "{wish:?}"
                );
            }
        }
        for penalty in score.penalties() {
            let Some(place) = ids.iter().position(|&it| it == penalty.constraint.id()) else {
                continue;
            };
            let scope = Vec::from_iter(
                oracle.wishes[place].expr.scope().into_iter().map(|it| id(handles[it])),
            );
            assert!(penalty.variables.iter().all(|it| scope.contains(&it.id())));
        }
    }
}

#[test]
fn scores_are_those_of_the_values() {
    check(any_scenario(), |scenario| scenario.play(check_drafts));
}

#[test]
fn so_they_are_at_the_ends_of_i64() {
    check_one_in(4, scenario(Domains::Extreme, wish()), |scenario| scenario.play(check_drafts));
}

#[test]
fn so_they_are_on_tours_and_tasks() {
    check_one_in(8, any_tours(), |scenario| scenario.play(check_drafts));
    check_one_in(8, workshops(), |scenario| scenario.play(check_drafts));
}

#[test]
fn the_nearest_values_are_a_plan_if_a_solve_has_found_one() {
    check_one_in(8, any_scenario(), |scenario| {
        scenario.play(|session| {
            let plan = session.solve();
            let score = session.solver.nearest().unwrap().score();
            assert_eq!(score.is_valid(), plan.is_some());
        })
    });
}
