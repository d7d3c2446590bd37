//! Several threads: the same answers on every run, the right ones, and callbacks on the caller's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::{self, ThreadId};
use std::time::Duration;

use decorum::best_first::{Choose, Preference};
use decorum::{
    CancelToken, Comparator, Constraint, ConstraintId, Error, Event, Solver, Statistics, Var,
    group, sum,
};
use fastrand::Rng;

use crate::Outcome;
use crate::cheapest::Cheapest;

/// Transmitters that wish to be apart, some of which must be, and a knapsack: work for every worker.
fn network(size: usize, threads: usize, seed: u64) -> Result<(Solver, Vec<Var<i64>>), Error> {
    let (mut solver, mut rng) = (Solver::new(), Rng::with_seed(seed));
    solver.set_threads(threads);
    solver.set_first_turn(4_000);
    let channel = solver.vars("channel", size, 0..6_i64)?;
    for (a, b) in (0..size).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let apart = Constraint::new(channel[a].abs_diff(channel[b]).gt(rng.i64(0..2)));
        match rng.u8(..20) {
            0 => drop(solver.add(channel[a].ne(channel[b]))?),
            1..12 => drop(solver.add(apart.pref(1).weight(rng.u64(1..9)))?),
            _ => {}
        }
    }
    let packed = solver.vars("packed", size, 0..2_i64)?;
    solver.add(sum(packed.iter().map(|it| it * rng.i64(20..80))).le(20 * size as i64))?;
    for item in &packed {
        solver.add(Constraint::new(item.eq(1)).pref(2).weight(rng.u64(20..80)))?;
    }
    Ok((solver, channel))
}

/// The costs that an observer hears, the values, and the work so far.
type Answer = (Vec<i64>, Vec<i64>, Statistics);

/// The answer after each of some edits.
fn history(threads: usize) -> Result<Vec<Answer>, Error> {
    let (mut solver, channel) = network(30, threads, 1)?;
    solver.set_work_limit(400_000);
    let mut answers = Vec::new();
    for moved in &channel[..3] {
        let mut heard = Vec::new();
        let plan = solver.solve_with(|event| {
            if let Event::Improved { solution, .. } = event {
                heard.push(solution.cost(1))
            }
        })?;
        assert!(
            !plan.is_optimal()
                && heard.is_sorted_by(|a, b| a >= b)
                && heard.last() == Some(&plan.cost(1))
        );
        answers.push((heard, plan.values(&channel), solver.statistics()));
        solver.add(moved.ne(plan.value(moved)))?;
    }
    Ok(answers)
}

#[test]
fn repeated_runs_give_identical_answers_whatever_the_load() -> Outcome {
    let mut histories = vec![history(1)?];
    for threads in [2, 3, 8] {
        let alone = history(threads)?;
        // These compete for the cores, so their threads finish in other orders.
        let crowded = thread::scope(|scope| {
            [(); 3].map(|()| scope.spawn(|| history(threads))).map(|it| it.join().unwrap())
        });
        for other in crowded {
            assert_eq!(other?, alone, "with {threads} threads");
        }
        assert!(!histories.contains(&alone), "{threads} threads have made no difference");
        histories.push(alone);
    }
    Ok(())
}

/// Nogoods from other threads must fall with the constraints that they rest on.
#[test]
fn threads_prove_the_costs_that_one_does_as_constraints_come_and_go() -> Outcome {
    for seed in 0..6 {
        let mut costs = Vec::new();
        for threads in [1, 2, 8] {
            let (mut solver, channel) = network(11, threads, seed)?;
            let rules = channel
                .windows(3)
                .map(|it| solver.add((it[0] + it[1]).ne(it[2] + 3) & it[0].ne(it[2])));
            let mut found = Vec::new();
            for rules in rules.collect::<Result<Vec<_>, _>>()?.chunks(3) {
                let best = solver.solve()?;
                assert!(best.is_optimal());
                found.push((best.cost(1), best.cost(2)));
                solver.remove_all(rules)?;
            }
            costs.push(found);
        }
        assert!(costs.iter().all(|it| *it == costs[0]), "seed {seed}: {costs:?}");
    }
    Ok(())
}

#[test]
fn threads_refute_a_hard_problem_and_solve_it_after_a_removal() -> Outcome {
    for has_wish in [false, true] {
        let mut solver = Solver::new();
        solver.set_threads(4);
        solver.set_first_turn(4_000);
        let hole = solver.vars("hole", 8, 0..7)?;
        let pairs = (0..8).flat_map(|a| (0..a).map(move |b| (a, b)));
        let apart =
            pairs.map(|(a, b)| solver.add(hole[a].ne(hole[b]))).collect::<Result<Vec<_>, _>>()?;
        if has_wish {
            solver.add(Constraint::new(hole[0].eq(3)).pref(1))?;
        }
        assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));
        assert_eq!(solver.why_infeasible()?.constraints(), apart);
        solver.remove(apart[0])?;
        let plan = solver.solve()?;
        assert!(
            plan.is_optimal()
                && plan.relaxed().is_empty()
                && plan.value(hole[0]) == plan.value(hole[1])
        );
    }
    Ok(())
}

/// `Cheapest`, which counts its calls and fails on any thread but one.
struct OnThread(ThreadId, Arc<AtomicU32>);

impl Choose for OnThread {
    fn best_promising_configuration(
        &self,
        preferences: &[Preference],
        explanations: &[Vec<ConstraintId>],
    ) -> Vec<ConstraintId> {
        assert_eq!(thread::current().id(), self.0);
        self.1.fetch_add(1, Ordering::Relaxed);
        Cheapest.best_promising_configuration(preferences, explanations)
    }
}

#[test]
fn observers_and_comparators_are_called_on_the_callers_thread() -> Outcome {
    let ((mut solver, _), caller) = (network(30, 4, 2)?, thread::current().id());
    solver.set_work_limit(400_000);
    // An `Rc` is not `Send`.
    let heard = std::rc::Rc::new(std::cell::RefCell::new(Vec::new()));
    solver.solve_with(|_| heard.borrow_mut().push(thread::current().id()))?;
    assert!(heard.borrow().len() > 10 && heard.borrow().iter().all(|&id| id == caller));

    let choices = Arc::new(AtomicU32::new(0));
    solver.set_comparator(Comparator::custom(OnThread(caller, choices.clone())));
    solver.solve()?;
    assert!(choices.load(Ordering::Relaxed) > 1);
    Ok(())
}

/// Solves with no limit, until `end` is called at the first event after the threads have started.
fn end_early(solver: &mut Solver, end: impl Fn()) -> (Option<decorum::Solution>, i64) {
    let (mut best, mut conflicts) = (i64::MAX, 0);
    let observer = |event| {
        if let Event::Improved { solution, statistics, .. } = event {
            (best, conflicts) = (solution.cost(1), statistics.conflicts);
        }
        if conflicts > 500 {
            end();
        }
    };
    (catch_unwind(AssertUnwindSafe(|| solver.solve_with(observer).unwrap())).ok(), best)
}

#[test]
fn a_cancellation_stops_all_the_workers() -> Outcome {
    let ((mut solver, _), token) = (network(40, 8, 3)?, CancelToken::new());
    solver.set_cancel_token(token.clone());
    let (plan, best) = end_early(&mut solver, || token.cancel());
    assert!(plan.is_some_and(|plan| !plan.is_optimal() && plan.cost(1) == best));
    Ok(())
}

#[test]
fn an_observers_panic_reaches_the_caller_and_loses_no_plan() -> Outcome {
    let (mut solver, _) = network(40, 8, 3)?;
    let (plan, best) = end_early(&mut solver, || panic!("the observer gives up"));
    solver.set_work_limit(0);
    assert!(plan.is_none() && solver.solve()?.cost(1) <= best);
    Ok(())
}

#[test]
fn an_easy_problem_and_a_quick_edit_do_the_same_work_with_any_threads() -> Outcome {
    let work = |threads| -> Result<_, Error> {
        let (mut solver, channel) = network(7, threads, 4)?;
        solver.set_first_turn(3_000_000);
        let plan = solver.solve()?;
        solver.add(channel[0].ne(plan.value(channel[0])))?;
        assert!(solver.solve()?.is_optimal());
        Ok(solver.statistics())
    };
    for threads in [0, 8, usize::MAX] {
        assert_eq!(work(threads)?, work(1)?);
    }
    Ok(())
}

/// Declaring is no edit, so the copies of the workers live on.
#[test]
fn a_plan_from_any_thread_has_the_variables_declared_between_stopped_calls() -> Outcome {
    let mut calls = 0;
    for seed in 0..6 {
        let (mut solver, _) = network(14, 4, seed)?;
        solver.set_work_limit(5_000);
        for _ in 0..40 {
            let new = solver.var("new", 3..9)?;
            calls += 1;
            match solver.solve() {
                Err(Error::Stopped) => {}
                Ok(plan) if plan.value(new) == 3 && plan.is_optimal() => break,
                plan => assert_eq!(plan?.value(new), 3),
            }
        }
    }
    assert!(calls > 100);
    Ok(())
}

/// Only a thread that was joined is sure to have dropped its locals.
#[test]
fn no_thread_outlives_a_solve() -> Outcome {
    static BEGUN: AtomicU32 = AtomicU32::new(0);
    static ENDED: AtomicU32 = AtomicU32::new(0);
    struct Life;
    impl Drop for Life {
        fn drop(&mut self) {
            thread::sleep(Duration::from_millis(20));
            ENDED.fetch_add(1, Ordering::SeqCst);
        }
    }
    thread_local!(static LIFE: Life = {
        BEGUN.fetch_add(1, Ordering::SeqCst);
        Life
    });
    let ((mut solver, channel), caller) = (network(30, 3, 5)?, thread::current().id());
    let crowding = group((0..).zip(&channel)).sum(move |sharers| {
        if thread::current().id() != caller {
            LIFE.with(|_| ());
        }
        sharers.len().pow(2)
    });
    solver.add(Constraint::minimize(&crowding).pref(1))?;
    solver.set_work_limit(200_000);
    while BEGUN.load(Ordering::SeqCst) < 3 {
        assert!(!solver.solve()?.is_optimal());
        assert_eq!(ENDED.load(Ordering::SeqCst), BEGUN.load(Ordering::SeqCst));
    }
    Ok(())
}
