//! What-if, least disruption and diffs.

use std::collections::BTreeSet;

use decorum::{ConstraintInfo, Error, VarInfo};
use proptest::sample::subsequence;

use crate::generate::{Frame, any_condition, any_scenario};
use crate::harness::build;
use crate::harness::oracle::{Goal, Outcome, Wish};
use crate::harness::session::Session;
use crate::harness::syntax::{Expr, Op};
use crate::{check, check_one_in};

fn judge_what_if(session: &Session, condition: decorum::Condition, meaning: &Expr) {
    let best = || {
        let mut oracle = session.oracle.clone();
        oracle.add(Wish::required(meaning.clone()));
        oracle.best(session.ranking)
    };
    match session.solver.what_if(condition) {
        Err(Error::Infeasible(explanation)) => {
            assert_eq!(best(), None);
            assert!(explanation.members().iter().all(|member| member.level().is_none()));
            crate::explaining::judge(session, &explanation, Some(meaning), None);
        }
        answer => {
            let Some(solution) = session.accepted(answer) else { return };
            let outcome = session.judge(&solution);
            assert!(meaning.holds(&outcome.values) && solution.is_optimal());
            assert_eq!(Some(session.oracle.rank(session.ranking, &outcome)), best());
        }
    }
}

#[test]
fn what_if_gives_the_best_solution_under_the_condition_and_leaves_no_trace() {
    check((any_scenario(), any_condition()), |(scenario, condition)| {
        scenario.play(|session| {
            let meaning = scenario.placed(&condition, Frame::Relative, session);
            judge_what_if(session, build::condition(&meaning, &session.handles), &meaning);

            let Some((solution, _)) = session.solve() else { return };
            if let Some(&id) = solution.relaxed().first() {
                let meaning = &session.oracle.wishes[session.places(&[id])[0]].expr;
                judge_what_if(session, session.solver.condition(id).unwrap(), meaning);
            }
        });
    });
}

#[test]
fn a_new_plan_moves_the_fewest_and_the_diff_lists_them() {
    let inputs = (any_scenario(), subsequence(vec![0, 1, 2, 3], 0..=4), 1..=4_u32);
    check(inputs, |(scenario, kept, level)| {
        let (mut plan, mut last_ids) = (None, Vec::new());
        scenario.play(|session| {
            let ids: Vec<_> = (0..session.handles.len()).map(|var| session.var_id(var)).collect();
            let old_ids = std::mem::replace(&mut last_ids, ids.clone());
            let Some((old, old_outcome)) = plan.take() else {
                plan = session.solve();
                return;
            };
            let vars: Vec<_> = kept.iter().map(|&var| session.var_id(var)).collect();
            let objective = session.solver.minimize_moves(level, &old, vars);
            let Some(objective) = session.accepted(objective) else { return };
            let moved =
                |&var: &usize| Op::Ne.of([Expr::Var(var), Expr::Const(old_outcome.values[var])]);
            let expr = Op::Sum.of(kept
                .iter()
                .filter(|&&var| ids[var] == old_ids[var])
                .map(moved)
                .collect::<Vec<_>>());
            session.ids.push(objective);
            session.oracle.add(Wish { goal: Goal::Minimize, expr, level, weight: 1 });
            plan = session.solve();
            session.remove(session.ids.len() - 1);

            let Some((new, new_outcome)) = &plan else { return };
            let diff = session.solver.diff(&old, new).unwrap();
            let pairs = old_outcome.values.iter().zip(&new_outcome.values).enumerate();
            let moves = pairs.map(|(var, (&from, &to))| (session.var_id(var), from, to));
            let found = diff.moved.iter().map(|it| (it.variable.id(), it.from, it.to));
            let moves = moves.filter(|(id, from, to)| from != to && old_ids.contains(id));
            assert!(found.eq(BTreeSet::from_iter(moves)), "{diff}");
            for (listed, from, to) in
                [(&diff.added, &old_ids, &ids), (&diff.removed, &ids, &old_ids)]
            {
                let due: BTreeSet<_> = to.iter().copied().filter(|id| !from.contains(id)).collect();
                assert!(listed.iter().map(VarInfo::id).eq(due), "{diff}");
            }
            for (listed, from, to) in [(&diff.relaxed, &old, new), (&diff.restored, new, &old)] {
                let mut due = session.ids.clone();
                due.retain(|id| !from.relaxed().contains(id) && to.relaxed().contains(id));
                assert_eq!(listed.iter().map(ConstraintInfo::id).collect::<Vec<_>>(), due);
            }
        });
    });
}

#[test]
fn on_a_small_problem_the_price_of_a_wish_is_the_best_plan_that_keeps_it_and_moves_least() {
    check_one_in(4, any_scenario(), |scenario| {
        scenario.play(|session| {
            let Some((solution, last)) = session.solve() else { return };
            let Some(&id) = solution.relaxed().last() else { return };
            let place = session.places(&[id])[0];
            let rank = |outcome: &Outcome| {
                let moves = outcome.values.iter().zip(&last.values).filter(|(a, b)| a != b).count();
                (session.oracle.rank(session.ranking, outcome), moves)
            };
            let best =
                session.oracle.feasible().filter(|it| it.penalties[place] == 0).map(rank).min();
            match session.solver.price_of(id) {
                Err(Error::Infeasible(reason)) => {
                    assert_eq!(best, None);
                    crate::explaining::judge(
                        session,
                        &reason,
                        Some(&session.oracle.wishes[place].expr),
                        None,
                    );
                }
                price => {
                    let price = price.unwrap();
                    assert_eq!(Some(rank(&session.judge(&price.solution))), best);
                    assert_eq!(Some(price.diff.moved.len()), best.map(|it| it.1));
                    assert!(price.diff.restored.iter().any(|it| it.id() == id));
                }
            }
        });
    });
}
