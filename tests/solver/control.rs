//! Limits, cancellation, progress, and callbacks that panic.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use decorum::best_first::{Choose, Preference, min_cost_hitting_set};
use decorum::{
    CancelToken, Comparator, Constraint, ConstraintId, Error, Event, Explanation, Search, Solver,
};

use crate::Outcome;
use crate::models::{Conference, chain, conference, pigeons};

/// With this many holes, no proof is within reach.
const HOPELESS: usize = 16;

#[test]
fn a_work_limit_gives_the_best_so_far_and_the_same_on_every_run() -> Outcome {
    let run = || -> Result<_, Error> {
        let (mut solver, _) = pigeons(HOPELESS)?;
        solver.set_work_limit(1_000_000);
        let solution = solver.solve()?;
        assert!(!solution.is_optimal() && solution.bound(1) < solution.cost(1));
        let report = solver.report(&solution)?;
        assert!(report.to_string().starts_with("best solution found, not proved optimal"));
        Ok((solution.to_string(), solver.statistics()))
    };
    assert_eq!(run()?, run()?);
    Ok(())
}

#[test]
fn calls_with_little_work_each_add_up_to_a_proof() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.vars("x", 100, 0..105)?;
    for pair in x.windows(2) {
        solver.add(pair[0].lt(pair[1]))?;
    }
    solver.add(Constraint::new(x[0].eq(10)).pref(1))?;
    solver.set_work_limit(200);
    let proved = (0..1000).filter_map(|_| solver.solve().ok()).find(|it| it.is_optimal());
    assert_eq!(proved.map(|solution| solution.cost(1)), Some(1));
    Ok(())
}

/// The limit is long enough for the search to turn from proving to improving.
#[test]
fn a_long_search_tells_the_truth_repeats_itself_and_leaves_no_trace() -> Outcome {
    let run = || -> Result<_, Error> {
        let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(1));
        let x = solver.vars("x", 30, 0..20_i32)?;
        let mut gaps = Vec::new();
        for (a, b) in (0..30).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (gap, weight) = (rng.u32(0..4), rng.i64(1..9));
            let wish = Constraint::new(x[a].abs_diff(x[b]).gt(gap)).pref(1).weight(weight);
            gaps.push((solver.add(wish)?, a, b, gap, weight));
        }
        solver.set_work_limit(6_000_000);
        let solution = solver.solve()?;
        let values = solution.values(&x);
        let broken = gaps.iter().filter(|&&(_, a, b, gap, _)| values[a].abs_diff(values[b]) <= gap);
        assert!(broken.clone().map(|it| &it.0).eq(solution.relaxed()));
        assert_eq!(broken.map(|it| it.4).sum::<i64>(), solution.cost(1));
        assert!(!solution.is_optimal() && solution.bound(1) < solution.cost(1));

        // Five variables have room, so no bound or cut of the long search may remain.
        solver.remove_all(gaps.iter().filter(|it| it.1 >= 5).map(|it| it.0))?;
        let easy = solver.solve()?;
        assert!(easy.is_optimal() && easy.relaxed().is_empty());
        Ok((values, solver.statistics()))
    };
    assert_eq!(run()?, run()?);
    Ok(())
}

#[test]
fn calls_under_a_limit_add_up_to_a_proof() -> Outcome {
    let (mut solver, apart) = pigeons(5)?;
    solver.set_work_limit(5_000);
    let stops = (0..5_000).position(|_| solver.solve().is_ok_and(|found| found.is_optimal()));
    assert!(matches!(stops, Some(1..)), "{stops:?}");

    let relaxed = solver.solve()?.relaxed()[0];
    let stops = (0..5_000).position(|_| solver.why(relaxed).is_ok_and(|found| found.is_minimal()));
    assert!(matches!(stops, Some(1..)), "{stops:?}");
    // Each pigeon needs a hole, and each other pair must be apart.
    assert_eq!(solver.why(relaxed)?.constraints().len(), 6 + apart.len() - 1);
    Ok(())
}

#[test]
fn so_do_the_other_questions() -> Outcome {
    let (mut solver, apart) = pigeons(5)?;
    let last = solver.condition(apart[0])?;
    solver.remove(apart[0])?;
    solver.solve()?;
    solver.set_work_limit(2_000);
    let is_minimal = |found: Option<Explanation>| found.unwrap().is_minimal();
    let stops = (0..2_000).position(|_| solver.why_not(&last).is_ok_and(is_minimal));
    assert!(matches!(stops, Some(2..)), "{stops:?}");

    solver.add(last)?;
    apart[1..].iter().try_for_each(|&id| solver.set_required(id))?;
    let stops = (0..2_000).position(|_| solver.why_infeasible().is_ok_and(|it| it.is_minimal()));
    assert!(matches!(stops, Some(2..)), "{stops:?}");
    Ok(())
}

#[test]
fn a_time_limit_ends_a_hopeless_search() -> Outcome {
    let (mut solver, apart) = pigeons(HOPELESS)?;
    apart.into_iter().try_for_each(|id| solver.set_required(id))?;
    solver.set_time_limit(Duration::from_millis(20));
    assert!(matches!(solver.solve(), Err(Error::Stopped)));
    assert!(matches!(solver.why_infeasible(), Err(Error::Stopped)));
    assert!(matches!(solver.what_if(true), Err(Error::Stopped)));
    assert!(matches!(solver.alternatives().next(), Some(Err(Error::Stopped))));
    Ok(())
}

#[test]
fn the_greatest_limits_are_no_limits() -> Outcome {
    let mut solver = conference()?.solver;
    solver.set_time_limit(Duration::MAX);
    solver.set_work_limit(u64::MAX);
    assert!(solver.solve()?.is_optimal());
    Ok(())
}

#[test]
fn another_thread_cancels_and_the_best_so_far_is_returned() -> Outcome {
    let (mut solver, _) = pigeons(HOPELESS)?;
    let token = CancelToken::new();
    solver.set_cancel_token(token.clone());
    let (sender, receiver) = mpsc::channel();
    let worker = thread::spawn(move || {
        solver.solve_with(|event| {
            if let Event::Improved { solution, .. } = event {
                sender.send(solution.cost(1)).unwrap();
            }
        })
    });
    let first = receiver.recv().unwrap();
    token.cancel();
    let solution = worker.join().unwrap()?;
    assert!(!solution.is_optimal());
    assert_eq!(solution.cost(1), receiver.iter().last().unwrap_or(first));
    Ok(())
}

#[test]
fn a_token_that_is_set_beforehand_stops_explanations_and_iterators() -> Outcome {
    let (mut solver, deadline) = chain()?;
    solver.solve()?;
    let token = CancelToken::new();
    solver.set_cancel_token(token.clone());
    token.cancel();
    assert!(matches!(solver.why(deadline), Err(Error::Stopped)));
    let mut alternatives = solver.alternatives();
    assert!(matches!(alternatives.by_ref().collect::<Vec<_>>()[..], [Err(Error::Stopped)]));

    token.reset();
    assert!(solver.why(deadline)?.is_minimal());
    assert_eq!(alternatives.next().unwrap()?.relaxed(), [deadline]);
    assert!(alternatives.next().is_none());
    Ok(())
}

#[test]
fn an_observer_sees_contradictions_and_jumps() -> Outcome {
    let Conference { mut solver, flight, lunch, .. } = conference()?;
    solver.set_comparator(Comparator::Ordered);
    let (mut contradictions, mut jumps) = (Vec::new(), Vec::new());
    solver.solve_with(|event| match event {
        Event::Contradiction(members) => contradictions.push(members),
        Event::Jump { relaxed, .. } => jumps.extend(relaxed),
        _ => {}
    })?;
    let has = |list: &[decorum::ConstraintInfo], id| list.iter().any(|member| member.id() == id);
    assert!(contradictions.iter().any(|members| has(members, flight) && has(members, lunch)));
    assert!(has(&jumps, lunch));
    Ok(())
}

#[test]
fn a_panic_in_the_observer_at_any_event_leaves_later_answers_right() -> Outcome {
    for comparator in [Comparator::Weighted, Comparator::Ordered] {
        for search in [Search::Learning, Search::DynamicBacktracking] {
            let (mut model, apart) = pigeons(3)?;
            model.set_comparator(comparator.clone());
            model.set_search(search);
            let mut events = 0;
            model.clone().solve_with(|_| events += 1)?;
            assert!(events > 0);
            for fatal in 0..events {
                let (mut solver, mut countdown) = (model.clone(), 0..fatal);
                let observer = |_| assert!(countdown.next().is_some(), "the observer fails");
                assert!(catch_unwind(AssertUnwindSafe(|| solver.solve_with(observer))).is_err());
                assert_eq!(solver.solve()?.cost(1), 1);
                solver.remove(apart[0])?;
                assert_eq!(solver.solve()?.cost(1), 0);
            }
        }
    }
    Ok(())
}

/// Panics at one of its calls, and is right at all the others.
struct Unsteady {
    calls: AtomicUsize,
    fatal: usize,
}

impl Choose for Unsteady {
    fn best_promising_configuration(
        &self,
        preferences: &[Preference],
        explanations: &[Vec<ConstraintId>],
    ) -> Vec<ConstraintId> {
        assert_ne!(self.calls.fetch_add(1, Ordering::Relaxed), self.fatal, "the comparator fails");
        min_cost_hitting_set(preferences, explanations).unwrap()
    }
}

#[test]
fn a_panic_in_the_comparator_leaves_later_answers_right() -> Outcome {
    for fatal in 0..2 {
        let Conference { mut solver, flight, .. } = conference()?;
        solver.set_comparator(Comparator::custom(Unsteady { calls: 0.into(), fatal }));
        assert!(catch_unwind(AssertUnwindSafe(|| solver.solve())).is_err());
        let solution = solver.solve()?;
        assert_eq!((solution.cost(1), solution.cost(2)), (0, 4));
        solver.remove(flight)?;
        solver.set_comparator(Comparator::Weighted);
        assert_eq!(solver.solve()?.cost(2), 1);
    }
    Ok(())
}

struct Fixed(Vec<ConstraintId>);

impl Choose for Fixed {
    fn best_promising_configuration(
        &self,
        _: &[Preference],
        _: &[Vec<ConstraintId>],
    ) -> Vec<ConstraintId> {
        self.0.clone()
    }
}

#[test]
fn a_comparator_that_answers_wrongly_gets_an_error() -> Outcome {
    let mut solver = conference()?.solver;
    let order = solver.constraints().next().unwrap().id();
    solver.set_comparator(Comparator::custom(Fixed(vec![])));
    let error = solver.solve().unwrap_err();
    let Error::Uncovered(missed) = &error else { panic!("{error}") };
    assert!(missed.len() > 1 && error.to_string().contains(&missed[1].to_string()));
    solver.set_comparator(Comparator::custom(Fixed(vec![order])));
    assert!(matches!(solver.solve(), Err(Error::NotAPreference(id)) if id == order));
    solver.set_comparator(Comparator::Weighted);
    assert_eq!(solver.solve()?.cost(2), 4);
    Ok(())
}

#[test]
fn under_your_own_comparator_weaker_constraints_can_explain() -> Outcome {
    let Conference { mut solver, flight, lunch, .. } = conference()?;
    let youngest = solver.constraints().last().unwrap().id();
    solver.set_comparator(Comparator::custom(Fixed(vec![flight, youngest])));
    assert_eq!(solver.solve()?.relaxed(), [flight, youngest]);
    assert!(solver.why(flight)?.constraints().contains(&lunch));
    Ok(())
}
