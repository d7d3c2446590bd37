//! The two improving workers, each without the help of the others; and a worker that panics.

use super::call::{Call, Memory, Options};
use super::crew::Kind;
use super::threads;
use super::threads::Shift;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::model::Paged;
use crate::workers::{Bound, Brief, Incumbent, Lns, LocalSearch, Turn, Worker};
use crate::{Constraint, Solver, sum};

const WORK: u64 = 200_000;

/// Gives a worker a solution in which six steps, which must not descend, are all 0. Each wishes to
/// be at its own number, and the last but one must stay below 3: at best, 1 + 2 is left to pay.
fn check<W: Worker>(new: fn(&Brief, &Incumbent) -> W) {
    let mut solver = Solver::new();
    let step = solver.vars("step", 6, 0..6_i64).unwrap();
    for pair in step.windows(2) {
        solver.add(pair[0].le(pair[1])).unwrap();
    }
    solver.add(step[4].lt(3)).unwrap();
    let distance = sum(step.iter().zip(0_i64..).map(|(step, wish)| step.abs_diff(wish)));
    solver.add(Constraint::minimize(distance).pref(1)).unwrap();

    let (problem, options, mut memory) = (solver.problem(), Options::default(), Memory::default());
    (0..problem.slot_count() as u32)
        .for_each(|slot| memory.incumbent.edited(crate::model::Edit::Constraint(slot)));
    let mut budget = Budget::new(Some(WORK), None, None);
    let Call { brief, incumbent, mut observer, .. } =
        Call::begin(problem, &options, &mut memory, &mut budget).unwrap();
    assert_eq!(incumbent.answer(problem, Bound::Unknown).costs, [(1, 15)]);

    let mut worker = new(&brief, incumbent);
    let mut turn = Turn::new(brief, incumbent, &mut observer);
    assert!(matches!(worker.work(&mut turn, &mut budget), Err(Failure::Stopped)));
    assert_eq!(
        incumbent.answer(problem, Bound::Unknown).values.iter().copied().collect::<Vec<_>>(),
        [0, 1, 2, 2, 2, 5]
    );
}

#[test]
fn local_search_reaches_the_best_solution() {
    check(|brief, _| LocalSearch::new(brief));
}

#[test]
fn lns_reaches_the_best_solution() {
    check(|_, _| Lns::default());
}

/// Puts the only variable at a value, and then panics if it is told to.
#[derive(Clone)]
struct Finder {
    value: i64,
    panics: bool,
}

impl Worker for Finder {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let mut values = Paged::default();
        values.push(self.value);
        turn.incumbent.replace(turn.brief.problem, &values, budget)?;
        assert!(!self.panics, "this worker is meant to panic");
        Ok(())
    }
}

#[test]
fn a_panic_in_any_worker_of_a_batch_loses_no_plan() {
    let mut solver = Solver::new();
    let x = solver.var("x", 0..10_i64).unwrap();
    solver.add(Constraint::maximize(x).pref(1)).unwrap();
    let (problem, options) = (solver.problem(), Options::default());
    for (panicking, best) in (0..3).flat_map(|panicking| (0..3).map(move |best| (panicking, best)))
    {
        let (mut memory, mut budget) = (Memory::default(), Budget::new(None, None, None));
        memory.incumbent.edited(crate::model::Edit::Constraint(0));
        let mut call = Call::begin(problem, &options, &mut memory, &mut budget).unwrap();
        let mut workers = [0, 1, 2].map(|it| Finder {
            value: if it == best { 9 } else { 1 + it },
            panics: it == panicking,
        });
        let mut shifts =
            workers.each_mut().map(|it| Shift::new(Kind::Lns, it, call.brief, budget.split(WORK)));
        threads::run(&mut shifts, 2, call.incumbent, &mut call.observer);
        assert_eq!(call.incumbent.evaluator.values()[0], 9);
        let has_panicked = shifts.map(|shift| matches!(shift.outcome, Err(Failure::Panicked)));
        assert_eq!(has_panicked, [0, 1, 2].map(|it| it == panicking));
    }
}
