//! What is found in a model does not depend on the order of its constraints, on others beside it, or on its past.

use super::{Analysis, Decision, Structure};
use crate::budget::Budget;
use crate::model::Edit;
use crate::{Condition, Solver, count, element, no_overlap, routes};

fn follow(analysis: &mut Analysis, solver: &Solver) -> Option<Structure> {
    analysis.follow(solver.problem(), &mut Budget::new(None, None, None)).unwrap()
}

/// The structure of some constraints, which is the same in each of several orders.
fn structure(solver: &Solver, mut constraints: Vec<Condition>) -> Structure {
    let outline = |it: &Structure| {
        let defined = Vec::from_iter(it.variables.iter().map(|it| it.is_defined));
        (defined, it.times.clone(), it.subjects.clone(), it.tours.len())
    };
    let mut structures = (0..8).map(|seed| {
        let mut solver = solver.clone();
        fastrand::Rng::with_seed(seed).shuffle(&mut constraints);
        constraints.iter().for_each(|it| _ = solver.add(it.clone()).unwrap());
        follow(&mut Analysis::default(), &solver).unwrap()
    });
    let first = structures.next().unwrap();
    structures.for_each(|other| assert_eq!(outline(&first), outline(&other)));
    first
}

#[test]
fn a_chain_of_equations_defines_all_but_its_inputs() {
    let mut solver = Solver::new();
    let (made, stock) =
        (solver.vars("made", 5, 0..100_i64).unwrap(), solver.vars("stock", 6, 0..100_i64).unwrap());
    let found = structure(
        &solver,
        (0..5).map(|day| stock[day + 1].eq(stock[day] + made[day] - 7)).collect(),
    );
    assert_eq!(found.subjects, [0, 1, 2, 3, 4, 5]);
}

#[test]
fn a_cycle_of_equations_leaves_one_variable_free() {
    let mut solver = Solver::new();
    let x = solver.vars("x", 4, 0..100_i64).unwrap();
    (0..4).for_each(|at| _ = solver.add(x[at].eq(x[(at + 1) % 4] * 2 - 9)).unwrap());
    assert_eq!(follow(&mut Analysis::default(), &solver).unwrap().definitions.len(), 3);
}

#[test]
fn times_come_after_their_leaders_and_otherwise_by_urgency() {
    let mut solver = Solver::new();
    let start = [90, 70, 80, 500, 75].map(|latest| solver.var("start", 0..=latest).unwrap());
    let tasks = no_overlap(start.iter().map(|start| (start, 10)));
    assert_eq!(structure(&solver, vec![tasks.clone()]).times, [1, 4, 2, 0, 3]);
    // The fourth must now start by 65, and the others keep their order.
    assert_eq!(
        structure(&solver, vec![tasks, (start[3] + 10).le(start[4])]).times,
        [3, 1, 4, 2, 0]
    );
}

#[test]
fn loads_follow_their_tour_and_other_times_stay_subjects() {
    let mut solver = Solver::new();
    let (next, load) =
        (solver.vars("next", 5, 0..5_i64).unwrap(), solver.vars("load", 5, 0..99_i64).unwrap());
    let other = solver.vars("other", 2, 0..99_i64).unwrap();
    let mut constraints = vec![routes(&next, [0]), (other[0] + 5).le(other[1])];
    constraints.extend((1..5).map(|stop| (load[stop] + 3).le(element(&load, next[stop]))));
    let found = structure(&solver, constraints);
    assert_eq!(
        (found.tours.len(), found.times.len(), found.subjects),
        (1, 6, vec![0, 1, 2, 3, 4, 10, 11])
    );
}

#[test]
fn it_is_put_together_again_only_after_an_edit_that_matters() {
    let (mut solver, mut analysis) = (Solver::new(), Analysis::default());
    let flags = solver.vars("flag", 4, [false, true]).unwrap();
    solver.add(count(&flags).ge(1)).unwrap();
    assert_eq!(follow(&mut analysis, &solver).unwrap().decisions.len(), 4);
    solver.add(flags[0] | flags[1]).unwrap();
    assert!(follow(&mut analysis, &solver).is_none());
    let one = solver.add(count(&flags).eq(1)).unwrap();
    assert!(matches!(
        follow(&mut analysis, &solver).unwrap().decisions[..],
        [Decision::OneOf { is_optional: false, .. }]
    ));
    solver.remove(one).unwrap();
    analysis.edited(Edit::Constraint(one.slot));
    assert_eq!(follow(&mut analysis, &solver).unwrap().decisions.len(), 4);
}
