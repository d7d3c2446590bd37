//! Explanations are true and minimal, and name only what they may.

use std::cell::Cell;

use decorum::{Error, Explanation};
use proptest::collection::vec;

use crate::generate::{Frame, any_condition, any_scenario};
use crate::harness::build;
use crate::harness::oracle::{Goal, Outcome};
use crate::harness::session::{AMPLE_WORK, Session, Variable};
use crate::harness::syntax::Expr;
use crate::{check, check_one_in};

/// Checks that the members rule `subject` out, and returns their places.
pub fn judge(
    session: &Session,
    explanation: &Explanation,
    subject: Option<&Expr>,
    held: Option<&Outcome>,
) -> Vec<usize> {
    let members = session.places(explanation.constraints());
    assert!(!session.allows(&members, subject, held), "{explanation} is not true");
    // The oracle cannot tell what a padded variable could do without its cuts.
    if explanation.is_minimal() && session.cuts.is_empty() {
        for spare in 0..members.len() {
            let rest = [&members[..spare], &members[spare + 1..]].concat();
            assert!(session.allows(&rest, subject, held), "{explanation} is not minimal");
        }
    }
    members
}

/// Shrinking tries to do without the cuts, which leaves arbitrary arithmetic on huge domains: that
/// may run into a limit, and a low one saves time. Returns whether every shrink must finish.
pub fn limit_shrinking(session: &mut Session) -> bool {
    let is_padded = |variable| matches!(variable, &Variable::Padded { .. });
    let must_finish = !session.variables.iter().any(is_padded);
    session.solver.set_work_limit(if must_finish { AMPLE_WORK } else { 50_000 });
    must_finish
}

#[test]
fn why_gives_a_minimal_set_of_kept_constraints_that_are_not_weaker() {
    check(any_scenario(), |scenario| {
        scenario.play(|session| {
            session.solver.set_work_limit(AMPLE_WORK);
            let Some((solution, outcome)) = session.solve() else { return };
            let must_finish = limit_shrinking(session);
            for (place, id) in session.ids.clone().into_iter().enumerate() {
                let explanation = match session.solver.why(id) {
                    Err(Error::NotRelaxed(_)) if !solution.relaxed().contains(&id) => continue,
                    Err(Error::Stopped) if !must_finish => continue,
                    explanation => explanation.unwrap(),
                };
                assert!(explanation.is_minimal() || !must_finish);
                let wishes = &session.oracle.wishes;
                for member in
                    judge(session, &explanation, Some(&wishes[place].expr), Some(&outcome))
                {
                    assert!(wishes[member].level <= wishes[place].level, "{explanation}");
                    assert!(!solution.relaxed().contains(&session.ids[member]), "{explanation}");
                }
            }
        });
    });
}

#[test]
fn a_report_explains_each_relaxed_preference() {
    check(any_scenario(), |scenario| {
        scenario.play(|session| {
            session.solver.set_work_limit(AMPLE_WORK);
            let Some((solution, outcome)) = session.solve() else { return };
            let must_finish = limit_shrinking(session);
            let report = session.solver.report(&solution).unwrap();

            let costs = report.levels.iter().map(|level| (level.level, level.cost.into()));
            assert!(costs.eq(session.oracle.costs(&outcome)), "{report}");
            let ids: Vec<_> = report.relaxed.iter().map(|each| each.preference.id()).collect();
            assert_eq!(ids, solution.relaxed());
            for (relaxation, place) in report.relaxed.iter().zip(session.places(&ids)) {
                let is_minimal =
                    relaxation.explanation.as_ref().is_some_and(Explanation::is_minimal);
                assert_eq!(is_minimal, !relaxation.stopped);
                assert!(is_minimal || !must_finish);
                if let Some(explanation) = &relaxation.explanation {
                    judge(
                        session,
                        explanation,
                        Some(&session.oracle.wishes[place].expr),
                        Some(&outcome),
                    );
                }
            }
        });
    });
}

#[test]
fn why_not_explains_exactly_what_the_kept_constraints_rule_out() {
    check((any_scenario(), vec(any_condition(), 2)), |(scenario, questions)| {
        scenario.play(|session| {
            session.solver.set_work_limit(AMPLE_WORK);
            let Some((_, outcome)) = session.solve() else { return };
            let must_finish = limit_shrinking(session);
            let wishes = session.oracle.wishes.iter().zip(&outcome.penalties).enumerate();
            let kept = wishes.filter(|(_, (wish, paid))| wish.goal != Goal::Hold || **paid == 0);
            let kept: Vec<usize> = kept.map(|(place, _)| place).collect();
            for question in &questions {
                let question = scenario.placed(question, Frame::Relative, session);
                let answer = session.solver.why_not(build::condition(&question, &session.handles));
                if !must_finish && matches!(answer, Err(Error::Stopped)) {
                    continue;
                }
                match session.accepted(answer) {
                    Some(Some(explanation)) => {
                        assert!(explanation.is_minimal() || !must_finish);
                        let members = judge(session, &explanation, Some(&question), Some(&outcome));
                        assert!(members.iter().all(|member| kept.contains(member)));
                    }
                    Some(None) => assert!(session.allows(&kept, Some(&question), Some(&outcome))),
                    None => {}
                }
            }
        });
    });
}

#[test]
fn why_infeasible_gives_a_minimal_set_of_required_constraints() {
    check(any_scenario(), |scenario| {
        let mut solves_first = false;
        scenario.play(|session| {
            solves_first = !solves_first;
            if solves_first {
                session.solver.set_work_limit(AMPLE_WORK);
                session.solve();
            }
            let must_finish = limit_shrinking(session);
            match session.solver.why_infeasible() {
                Err(Error::Feasible) => assert!(session.oracle.feasible().next().is_some()),
                Err(Error::Stopped) if !must_finish => {}
                explanation => {
                    let explanation = explanation.unwrap();
                    assert!(explanation.is_minimal() || !must_finish);
                    judge(session, &explanation, None, None);
                    assert!(explanation.members().iter().all(|member| member.level().is_none()));
                }
            }
        });
    });
}

#[test]
fn a_local_reason_is_true_and_a_wish_without_one_leads_to_a_better_plan() {
    let (local, better) = (Cell::new(0), Cell::new(0));
    check_one_in(3, any_scenario(), |scenario| {
        scenario.play(|session| {
            // A plan that is stopped early is seldom the best.
            session.solver.set_work_limit(30);
            let Ok(solution) = session.solver.solve() else { return };
            let (outcome, must_finish) = (session.judge(&solution), limit_shrinking(session));
            for (&id, place) in solution.relaxed().iter().zip(session.places(solution.relaxed())) {
                let reason = match session.solver.why_locally(id) {
                    Err(Error::NotProved(_)) => {
                        let found = session.judge(&session.solver.better_solution().unwrap());
                        let rank = |outcome| session.oracle.rank(session.ranking, outcome);
                        assert!(rank(&found) < rank(&outcome));
                        better.set(better.get() + 1);
                        continue;
                    }
                    reason => reason.unwrap(),
                };
                let (wish, mut near) = (&session.oracle.wishes[place], session.clone());
                for given in reason.given() {
                    let var =
                        (0..).find(|&var| session.var_id(var) == given.variable.id()).unwrap();
                    assert_eq!(given.value, outcome.values[var]);
                    near.oracle.outcomes.retain(|it| it.values[var] == given.value);
                }
                let members = judge(&near, &reason, Some(&wish.expr), Some(&outcome));
                assert!(members.iter().all(|&it| session.oracle.wishes[it].level <= wish.level));
                assert!(reason.is_minimal() || !must_finish, "{reason}");
                local.set(local.get() + usize::from(reason.is_local()));
            }
        });
    });
    assert!(local.get() > 0 && better.get() > 0, "{local:?} {better:?}");
}
