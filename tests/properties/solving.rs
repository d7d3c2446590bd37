//! `solve` after any sequence of edits.

use std::cell::RefCell;
use std::collections::BTreeMap;

use decorum::{Comparator, Error, Event, Search};
use proptest::prop_oneof;

use crate::families::{any_tours, crowded, large_domains, many_values, workshops};
use crate::generate::{Domains, any_condition, any_scenario, constraint, scenario, wish};
use crate::harness::cheapest::Cheapest;
use crate::harness::oracle::{Goal, Ranking};
use crate::harness::syntax::{Expr, Op};
use crate::{check, check_one_in};

fn check_solutions(domains: Domains) {
    check(scenario(domains, wish()), |scenario| scenario.play(|session| drop(session.solve())));
}

#[test]
fn solutions_are_optimal_and_steady() {
    check_solutions(Domains::Small);
}

#[test]
fn so_they_are_in_domains_of_a_hundred_values() {
    check_solutions(Domains::Padded(100));
}

#[test]
fn so_they_are_in_domains_of_a_thousand_values() {
    check_solutions(Domains::Padded(1_000));
}

#[test]
fn so_they_are_in_domains_of_a_trillion_values() {
    check_solutions(Domains::Padded(1_000_000_000_000));
}

#[test]
fn so_they_are_at_the_ends_of_i64() {
    check_solutions(Domains::Extreme);
}

#[test]
fn so_they_are_when_many_wishes_clash() {
    check(crowded(), |scenario| scenario.play(|session| drop(session.solve())));
}

#[test]
fn so_they_are_on_tours() {
    check_one_in(4, any_tours(), |scenario| scenario.play(|session| drop(session.solve())));
}

#[test]
fn so_they_are_with_optional_tasks() {
    check_one_in(4, workshops(), |scenario| scenario.play(|session| drop(session.solve())));
}

#[test]
fn so_they_are_when_all_of_many_values_are_in_play() {
    check_one_in(8, large_domains(many_values), |scenario| {
        scenario.play(|session| drop(session.solve()));
    });
}

#[test]
fn the_same_calls_give_the_same_answers() {
    check(any_scenario(), |scenario| {
        let run = || {
            let mut answers = Vec::new();
            scenario.play(|session| {
                answers
                    .push((format!("{:?}", session.solver.solve()), session.solver.statistics()));
            });
            answers
        };
        assert_eq!(run(), run());
    });
}

/// A configuration is better by the paper's Definition 5 if it relaxes the same on the levels before
/// some level, and nothing on it where the other relaxes something. An assignment satisfies each
/// configuration that relaxes all that it breaks.
#[test]
fn no_satisfiable_configuration_is_better_by_definition_5() {
    check(scenario(Domains::Small, constraint(any_condition())), |scenario| {
        scenario.play(|session| {
            let Ok(solution) = session.solver.solve() else { return };
            let (oracle, relaxed) = (&session.oracle, session.places(solution.relaxed()));
            let level = |place: usize| oracle.wishes[place].level;
            for rival in oracle.feasible() {
                for k in relaxed.iter().map(|&place| level(place)) {
                    let is_covered =
                        |place| level(place) > k || level(place) < k && relaxed.contains(&place);
                    assert!(
                        !oracle.broken(rival).into_iter().all(is_covered),
                        "{rival:?} is better"
                    );
                }
            }
        });
    });
}

#[test]
fn a_comparator_of_cheapest_hitting_sets_agrees_with_weighted() {
    check(scenario(Domains::Small, constraint(any_condition())), |scenario| {
        let comparator = Comparator::custom(Cheapest);
        scenario.play(|session| {
            session.solver.set_comparator(comparator.clone());
            let rank = match session.solver.solve() {
                Err(Error::Infeasible(_)) => None,
                found => {
                    Some(session.oracle.rank(Ranking::Weighted, &session.judge(&found.unwrap())))
                }
            };
            assert_eq!(rank, session.oracle.best(Ranking::Weighted));
        });
    });
}

#[test]
fn so_it_does_when_it_is_stopped_again_and_again() {
    check_one_in(
        4,
        (scenario(Domains::Small, constraint(any_condition())), 1..300_u64),
        |(scenario, limit)| {
            let comparator = Comparator::custom(Cheapest);
            scenario.play(|session| {
                session.solver.set_comparator(comparator.clone());
                session.solver.set_search(Search::Learning);
                session.solver.set_work_limit(limit);
                let mut answers = (0..100_000).filter_map(|_| match session.solver.solve() {
                    Err(Error::Stopped) => None,
                    Err(Error::Infeasible(_)) => Some(None),
                    found => {
                        let (solution, oracle) = (found.unwrap(), &session.oracle);
                        let rank = oracle.rank(Ranking::Weighted, &session.judge(&solution));
                        solution.is_optimal().then_some(Some(rank))
                    }
                });
                let rank = answers.next().expect("no progress");
                assert_eq!(rank, session.oracle.best(Ranking::Weighted));
            });
        },
    );
}

#[test]
fn an_observer_sees_better_solutions_and_true_contradictions() {
    check(any_scenario(), |scenario| {
        scenario.play(|session| {
            let mut events = Vec::new();
            let answer = session.solver.solve_with(|event| events.push(event));
            let mut ranks = Vec::new();
            for event in events {
                match event {
                    Event::Improved { solution, .. } => {
                        ranks.push(session.oracle.rank(session.ranking, &session.judge(&solution)));
                    }
                    Event::Contradiction(members) if members.iter().all(|m| !m.is_objective()) => {
                        let ids: Vec<_> = members.iter().map(|member| member.id()).collect();
                        let required = session.oracle.places(|wish| wish.level == 0);
                        let places = [session.places(&ids), required].concat();
                        assert!(!session.allows(&places, None, None), "{members:?} can all hold");
                    }
                    _ => {}
                }
            }
            assert!(ranks.is_sorted_by(|a, b| a > b), "{ranks:?} do not improve");
            let answer = answer.ok().map(|solution| session.judge(&solution));
            let best = answer.map(|outcome| session.oracle.rank(session.ranking, &outcome));
            assert_eq!(best, session.oracle.best(session.ranking));
            assert_eq!(ranks.pop(), best, "the best was not announced");
        });
    });
}

#[test]
fn the_generator_reaches_deep_cases() {
    let seen = RefCell::new(BTreeMap::<&str, u32>::new());
    let note =
        |case, is_met: bool| *seen.borrow_mut().entry(case).or_default() += u32::from(is_met);
    check(prop_oneof![4 => scenario(Domains::Small, wish()), 1 => crowded()], |scenario| {
        let mut before = Vec::new();
        scenario.play(|session| {
            let answer = session.solve();
            note("no solution", answer.is_none());
            let Some((solution, outcome)) = answer else { return };
            let (oracle, relaxed) = (&session.oracle, solution.relaxed());
            note("three relaxed", relaxed.len() >= 3);
            let came_back = |id| session.ids.contains(id) && !relaxed.contains(id);
            note("a preference comes back", before.iter().any(came_back));
            let other = oracle.rank(Ranking::Ordered, &outcome);
            note("the comparators disagree", Some(other) != oracle.best(Ranking::Ordered));
            note("a negative cost", oracle.costs(&outcome).values().any(|&cost| cost < 0));
            for wish in &oracle.wishes {
                let has = |test: fn(&Op) -> bool| wish.expr.contains(&test);
                note("maximize", wish.goal == Goal::Maximize);
                note("regular", has(|op| matches!(op, Op::Regular { .. })));
                note("cardinality", has(|op| matches!(op, Op::Cardinality(_))));
                let is_resource = has(|op| matches!(op, Op::Cumulative));
                note("a variable demand", is_resource && has(|op| matches!(op, Op::Abs)));
                let is_global = |it: &Expr| {
                    matches!(
                        it,
                        Expr::Apply(
                            Op::Cumulative
                                | Op::NoOverlap
                                | Op::Regular { .. }
                                | Op::Cardinality(_),
                            _
                        )
                    )
                };
                note(
                    "a negated global",
                    matches!(&wish.expr, Expr::Apply(Op::Not, inner) if is_global(&inner[0])),
                );
            }
            for &id in relaxed {
                let explanation = session.solver.why(id).unwrap();
                note("three members", explanation.members().len() >= 3);
                note("an objective member", explanation.members().iter().any(|m| m.is_objective()));
            }
            before = relaxed.to_vec();
        });
    });
    let seen = seen.into_inner();
    assert!(seen.len() == 12 && seen.values().all(|&times| times >= 10), "{seen:?}");
}
