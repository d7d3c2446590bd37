//! The two improving searches, each without the help of the others.

use super::call::{Call, Options};
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::model::rank::Ranking;
use crate::workers::{Aim, Bound, Brief, Incumbent, Lns, LocalSearch, Worker};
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

    let (problem, mut incumbent) = (solver.problem(), Incumbent::default());
    (0..problem.slot_count() as u32).for_each(|slot| incumbent.edited(slot));
    let mut budget = Budget::new(Some(WORK), None, None);
    incumbent.follow(problem, Ranking::Weighted, &mut budget).unwrap();
    assert_eq!(incumbent.answer(problem, Bound::Unknown).costs, [(1, 15)]);

    let options = Options::default();
    let mut call = Call::new(problem, &options, None);
    call.brief.run = (0, WORK);
    let mut worker = new(&call.brief, &incumbent);
    let outcome = worker.work(&mut call.turn(Aim::Optimum, &mut incumbent), &mut budget);
    assert!(matches!(outcome, Err(Failure::Stopped)));
    assert_eq!(
        incumbent.answer(problem, Bound::Unknown).values.iter().copied().collect::<Vec<_>>(),
        [0, 1, 2, 2, 2, 5]
    );
}

#[test]
fn local_search_reaches_the_best_solution() {
    check(|_, _| LocalSearch::default());
}

#[test]
fn lns_reaches_the_best_solution() {
    check(Lns::new);
}
