//! `propagate` after any sequence of edits.

use std::collections::BTreeSet;

use decorum::{Error, Propagation};
use proptest::prop_oneof;

use crate::families::{any_tours, large_domains, many_valued_arc, workshops};
use crate::generate::{Domains, Scenario, any_scenario, arc, constraint, scenario};
use crate::harness::build::Handle;
use crate::harness::oracle::{Goal, Oracle};
use crate::harness::session::{Edit, Session};
use crate::harness::syntax::{Expr, Op};
use crate::{check, check_one_in};

/// The places of the relaxed preferences, and the remaining domains.
type Narrowing = (Vec<usize>, Vec<Vec<i64>>);

fn remaining(view: &Propagation<'_>, handle: Handle) -> Vec<i64> {
    match handle {
        Handle::Integer(var) => view.domain(var).take(2_000).collect(),
        Handle::Flag(var) => view.domain(var).map(i64::from).collect(),
    }
}

/// Propagates, and checks that each value that is gone is truly ruled out by its explanation.
fn propagate(session: &mut Session) -> Option<Narrowing> {
    let view = match session.solver.propagate() {
        Err(Error::Infeasible(conflict)) => {
            crate::explaining::judge(session, &conflict, None, None);
            return None;
        }
        view => view.unwrap(),
    };
    let domains: Vec<_> = session.handles.iter().map(|&handle| remaining(&view, handle)).collect();
    let mut removals = Vec::new();
    for (var, declared) in session.oracle.domains.iter().enumerate() {
        for &value in declared {
            let explanation = match session.handles[var] {
                Handle::Integer(var) => view.why_removed(var, value),
                Handle::Flag(var) => view.why_removed(var, value == 1),
            };
            assert_eq!(
                explanation.is_none(),
                domains[var].binary_search(&value).is_ok(),
                "x{var} == {value}"
            );
            let subject = Op::Eq.of([Expr::Var(var), Expr::Const(value)]);
            removals.extend(explanation.map(|explanation| (subject, explanation)));
        }
    }
    let relaxed = view.relaxed().to_vec();
    for (subject, explanation) in removals.iter().step_by(1 + removals.len() / 20) {
        assert!(explanation.constraints().iter().all(|member| !relaxed.contains(member)));
        crate::explaining::judge(session, explanation, Some(subject), None);
    }
    Some((session.places(&relaxed), domains))
}

fn compare_with_fresh_solvers(scenario: Scenario) {
    let mut rounds = 0;
    scenario.play(|session| {
        rounds += 1;
        if rounds % 3 == 0 {
            session.solve();
        }
        let mut fresh = Session::new(&session.variables);
        for wish in &session.oracle.wishes {
            fresh.edit(&Edit::Add(wish.clone()));
        }
        assert_eq!(propagate(session), propagate(&mut fresh));
    });
}

#[test]
fn domains_after_retractions_are_those_of_a_fresh_solver() {
    check(any_scenario(), compare_with_fresh_solvers);
}

#[test]
fn so_they_are_on_tours() {
    check_one_in(4, any_tours(), compare_with_fresh_solvers);
}

#[test]
fn so_they_are_with_optional_tasks() {
    check_one_in(4, workshops(), compare_with_fresh_solvers);
}

/// The domains that are arc consistent with each of the `active` wishes, or `None`.
fn closure(oracle: &Oracle, active: &[usize]) -> Option<Vec<Vec<i64>>> {
    let mut domains = oracle.domains.clone();
    loop {
        let before = domains.clone();
        for &place in active {
            let fits = |values: &[i64]| {
                values.iter().zip(&before).all(|(v, all)| all.binary_search(v).is_ok())
            };
            let outcomes = oracle.outcomes.iter();
            let supports: Vec<_> =
                outcomes.filter(|it| it.penalties[place] == 0 && fits(&it.values)).collect();
            for var in oracle.wishes[place].expr.scope() {
                let supported: BTreeSet<i64> = supports.iter().map(|it| it.values[var]).collect();
                domains[var].retain(|value| supported.contains(value));
            }
        }
        if domains == before || domains.iter().any(Vec::is_empty) {
            return (domains == before).then_some(domains);
        }
    }
}

fn arc_consistent(oracle: &Oracle) -> Option<Narrowing> {
    let mut active = oracle.places(|wish| wish.level == 0);
    let mut preferences = oracle.places(|wish| wish.level > 0 && wish.goal == Goal::Hold);
    preferences.sort_by_key(|&place| oracle.wishes[place].level);
    let (mut relaxed, mut domains) = (Vec::new(), closure(oracle, &active)?);
    for place in preferences {
        active.push(place);
        match closure(oracle, &active) {
            Some(narrower) => domains = narrower,
            None => relaxed.extend(active.pop()),
        }
    }
    relaxed.sort_unstable();
    Some((relaxed, domains))
}

#[test]
fn tables_all_different_and_binary_constraints_are_arc_consistent() {
    let scenarios = prop_oneof![
        4 => scenario(Domains::Small, constraint(arc())),
        1 => scenario(Domains::Padded(100), constraint(arc())),
        1 => scenario(Domains::Padded(1_000), constraint(arc())),
    ];
    check(scenarios, |scenario| {
        scenario.play(|session| assert_eq!(propagate(session), arc_consistent(&session.oracle)));
    });
}

#[test]
fn so_they_are_on_domains_of_up_to_1024_values() {
    check_one_in(16, large_domains(|values| constraint(many_valued_arc(values))), |scenario| {
        scenario.play(|session| assert_eq!(propagate(session), arc_consistent(&session.oracle)));
    });
}
