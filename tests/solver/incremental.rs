//! An edit costs what it touches, and a solver that lives long stays lean.

use allocation_counter::measure;
use decorum::{Constraint, ConstraintId, Error, Solver, Var};

use crate::Outcome;

/// Variables in rising order, and the constraint that lifts the first of them.
fn staircase(solver: &mut Solver, len: usize) -> Result<(Vec<Var<usize>>, ConstraintId), Error> {
    let steps = solver.vars("step", len, 0..len + 5)?;
    for pair in steps.windows(2) {
        solver.add(pair[0].lt(pair[1]))?;
    }
    let lift = solver.add(steps[0].ge(3))?;
    Ok((steps, lift))
}

#[test]
fn a_removal_in_one_half_wakes_nothing_in_the_other() -> Outcome {
    let runs_beside = |other_half: usize| -> Result<u64, Error> {
        let mut solver = Solver::new();
        let (steps, lift) = staircase(&mut solver, 8)?;
        if other_half > 0 {
            staircase(&mut solver, other_half)?;
        }
        assert_eq!(solver.propagate()?.domain(steps[7]).next(), Some(10));
        let before = solver.statistics().propagations;
        solver.remove(lift)?;
        assert_eq!(solver.propagate()?.domain(steps[7]).next(), Some(7));
        Ok(solver.statistics().propagations - before)
    };
    let alone = runs_beside(0)?;
    assert!(alone > 0);
    assert_eq!([runs_beside(8)?, runs_beside(50)?], [alone, alone]);
    Ok(())
}

/// A ring of variables that differ from their neighbours, and rounds of edits on the first few.
struct Ring {
    solver: Solver,
    vars: Vec<Var<usize>>,
    round: usize,
}

impl Ring {
    fn new(len: usize) -> Result<Self, Error> {
        let mut solver = Solver::new();
        let vars = solver.vars("x", len, 0..4_usize)?;
        for (i, var) in vars.iter().enumerate() {
            solver.add(var.ne(vars[(i + 1) % len]))?;
        }
        for (i, var) in vars[..10].iter().enumerate() {
            solver.add(Constraint::new(var.eq(i / 2 % 4)).pref(2))?;
        }
        solver.solve()?;
        Ok(Self { solver, vars, round: 0 })
    }

    /// Each round has a constraint and a level of its own, so nothing can be used again.
    fn play(&mut self, rounds: usize) {
        for round in self.round..self.round + rounds {
            let (a, b) = (self.vars[round % 7], self.vars[round % 5 + 3]);
            let wish = (a * (round + 5) + b).eq((round % 4) * (round + 5) + round % 3);
            let wish = Constraint::new(wish).name(format!("round {round}"));
            let level = if round % 3 == 0 { round + 3 } else { 1 };
            let id = self.solver.add(wish.pref(level)).unwrap();
            assert!(self.solver.solve().unwrap().is_optimal());
            self.solver.remove(id).unwrap();
        }
        self.round += rounds;
    }

    /// The bytes allocated and the propagators run in a thousand rounds.
    fn effort(&mut self) -> (u64, u64) {
        let before = self.solver.statistics().propagations;
        let bytes = measure(|| self.play(1_000)).bytes_total;
        (bytes, self.solver.statistics().propagations - before)
    }
}

#[test]
fn memory_and_work_do_not_grow_with_the_rounds() -> Outcome {
    let mut ring = None;
    let young = measure(|| ring.insert(Ring::new(20).unwrap()).play(1_000)).bytes_current;
    let mut ring = ring.unwrap();
    let (mut early, mut late) = Default::default();
    let growth = measure(|| {
        early = ring.effort();
        ring.play(18_000);
        late = ring.effort();
    });
    // A leak of four bytes a round would show.
    assert!(growth.bytes_current < 64_000, "{young} bytes grew by {}", growth.bytes_current);
    assert!(late.0 < early.0 * 3 / 2 && late.1 < early.1 * 3 / 2, "{early:?}, then {late:?}");
    Ok(())
}

#[test]
fn a_round_allocates_no_more_in_a_large_model_than_in_a_small_one() -> Outcome {
    let [mut small, mut large] = [Ring::new(50)?, Ring::new(5_000)?];
    small.play(100);
    large.play(100);
    let (small, large) = (small.effort(), large.effort());
    assert!(large.0 < small.0 * 2 && large.1 < small.1 * 2, "{small:?} against {large:?}");
    Ok(())
}

#[test]
fn a_solution_that_the_caller_keeps_is_not_copied_whole() -> Outcome {
    let mut solver = Solver::new();
    let vars = solver.vars("x", 50_000, 0..100)?;
    let mut plans = Vec::with_capacity(100);
    let mut round = |value: i32| {
        solver.add(vars[7].ge(value)).unwrap();
        plans.push(solver.solve().unwrap());
    };
    (0..10).for_each(&mut round);
    let bytes = measure(|| (10..60).for_each(round)).bytes_total;
    assert!(bytes / 50 < 50_000, "{bytes} bytes in 50 rounds");
    assert!(plans.iter().zip(0..).all(|(plan, least)| plan.value(vars[7]) >= least));
    assert_eq!(plans[0].value(vars[7]), 0);
    Ok(())
}

#[test]
fn questions_about_one_solution_do_not_pile_up() -> Outcome {
    let Ring { mut solver, vars, .. } = Ring::new(10)?;
    let mut ask = |questions: std::ops::Range<usize>| {
        let held = measure(|| {
            for n in questions {
                assert!(solver.why_not((vars[0] * n + vars[1]).eq(4 * n)).unwrap().is_some());
            }
        });
        held.bytes_max
    };
    let (few, many) = (ask(5..205), ask(205..2_205));
    assert!(many < 2 * few, "{few} bytes, then {many}");
    Ok(())
}

#[test]
fn a_small_constraint_takes_little_memory_and_none_once_removed() -> Outcome {
    let Ring { mut solver, vars, .. } = Ring::new(2_000)?;
    let mut ids = Vec::with_capacity(10_000);
    let mut add_and_remove = || {
        let added = measure(|| {
            let pairs = (0..10_000).map(|i| (vars[i / 5], vars[(i / 5 + 2 * (i % 5) + 1) % 2_000]));
            ids.extend(pairs.map(|(a, b)| solver.add(a.ne(b)).unwrap()));
            solver.solve().unwrap();
        });
        let removed = measure(|| {
            solver.remove_all(ids.drain(..)).unwrap();
            solver.solve().unwrap();
        });
        (added.bytes_current, added.bytes_current + removed.bytes_current)
    };
    // 500,000 of them must fit 400 MB. Tables that have grown stay, and serve the next ones.
    let ((held, _), (_, left)) = (add_and_remove(), add_and_remove());
    assert!(held < 700 * 10_000 && left < 8 * 10_000, "{held} bytes held, {left} left");
    Ok(())
}
