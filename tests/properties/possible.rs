//! The possible values and ranges are exactly those of the solutions of the kept constraints.

use std::collections::BTreeSet;

use decorum::{Error, PossibleValues};
use proptest::sample::select;

use crate::check_one_in;
use crate::explaining::{judge, limit_shrinking};
use crate::generate::{Frame, any_scenario, term};
use crate::harness::build::{self, Handle};
use crate::harness::oracle::{Goal, Outcome, Wish};
use crate::harness::session::{AMPLE_WORK, Session, Variable};
use crate::harness::syntax::{Expr, Op};

/// The assignments that keep all that `last` keeps.
fn solutions(session: &Session, last: &Outcome) -> Vec<Vec<i64>> {
    let mut kept = session.oracle.places(|wish| wish.goal == Goal::Hold);
    kept.retain(|&place| last.penalties[place] == 0);
    let keeps = |outcome: &&Outcome| kept.iter().all(|&place| outcome.penalties[place] == 0);
    session.oracle.outcomes.iter().filter(keeps).map(|it| it.values.clone()).collect()
}

/// The values that are found, and those that are undecided.
fn read(possible: &PossibleValues, handle: Handle) -> [BTreeSet<i64>; 2] {
    match handle {
        Handle::Integer(var) => [possible.domain(var).collect(), possible.undecided(var).collect()],
        Handle::Flag(var) => [
            possible.domain(var).map(i64::from).collect(),
            possible.undecided(var).map(i64::from).collect(),
        ],
    }
}

#[test]
fn the_possible_values_are_exact_and_each_other_has_a_minimal_reason() {
    check_one_in(3, (any_scenario(), select(vec![0, 10, 100])), |(scenario, work)| {
        scenario.play(|session| {
            let is_narrow = |&var: &usize| !matches!(session.variables[var], Variable::Padded { low, high, .. } if high - low > 1000);
            let vars: Vec<_> = (0..session.handles.len()).filter(is_narrow).collect();
            let ids: Vec<_> = vars.iter().map(|&var| session.var_id(var)).collect();
            session.solver.set_work_limit(AMPLE_WORK);
            let Some((solution, last)) = session.solve() else {
                return assert!(matches!(session.solver.possible_values(ids), Err(Error::Infeasible(_))));
            };
            let solutions = solutions(session, &last);
            let due = |var: usize| solutions.iter().map(|it| it[var]).collect::<BTreeSet<_>>();
            for work in [work, AMPLE_WORK] {
                session.solver.set_work_limit(work);
                let possible = session.solver.possible_values(&ids).unwrap();
                assert_eq!(possible.relaxed(), solution.relaxed());
                assert!(possible.is_exact() || work < AMPLE_WORK);
                for &var in &vars {
                    let [found, undecided] = read(&possible, session.handles[var]);
                    assert_eq!(found, &due(var) - &undecided);
                }
            }
            let must_finish = limit_shrinking(session);
            for var in vars {
                let Handle::Integer(handle) = session.handles[var] else { continue };
                for value in session.oracle.domains[var].clone() {
                    let reason = session.solver.why_impossible(handle, value).unwrap();
                    assert_eq!(reason.is_none(), due(var).contains(&value));
                    let Some(reason) = reason else { continue };
                    assert!(reason.is_minimal() || !must_finish);
                    let subject = Op::Eq.of([Expr::Var(var), Expr::Const(value)]);
                    let members = judge(session, &reason, Some(&subject), None);
                    assert!(members.iter().all(|&place| last.penalties[place] == 0));
                }
            }
        });
    });
}

#[test]
fn the_possible_range_of_a_term_is_exact_and_under_a_limit_true() {
    check_one_in(
        3,
        (any_scenario(), term(2), select(vec![0, 10, 100])),
        |(scenario, term, work)| {
            scenario.play(|session| {
                session.solver.set_work_limit(AMPLE_WORK);
                let Some((_, last)) = session.solve() else { return };
                let term = Wish::required(scenario.placed(&term, Frame::Relative, session));
                for work in [work, AMPLE_WORK] {
                    session.solver.set_work_limit(work);
                    let range =
                        session.solver.possible_range(build::term(&term.expr, &session.handles));
                    let Some(range) = session.admitted(range, [&term]) else { return };
                    let value = |values: &Vec<i64>| term.expr.value(values).unwrap() as i64;
                    let due: BTreeSet<_> = solutions(session, &last).iter().map(value).collect();
                    assert!(
                        due.contains(range.reached.start()) && due.contains(range.reached.end())
                    );
                    assert!(due.iter().all(|value| range.bounds.contains(value)), "{range:?}");
                    assert!(range.is_exact() || work < AMPLE_WORK);
                }
            });
        },
    );
}
