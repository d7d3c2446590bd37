//! Clones that live side by side, and come to differ.

use decorum::prelude::*;
use decorum::{Error, Mistake};

use crate::{Outcome, least_cost, mistake};

#[test]
fn a_function_is_not_called_on_the_values_of_a_clone_that_is_kept_for_undoing() -> Outcome {
    let mut solver = Solver::new();
    let room = solver.var("room", 0..3)?;
    let undo = solver.clone();
    solver.set_domain(room, 0..2)?;
    let mut calls = Vec::new();
    solver.add(room.satisfies(|room| {
        calls.push(room);
        true
    }))?;
    assert_eq!(calls, [0, 1]);

    solver = undo;
    solver.add(room.satisfies(|room| room > 1))?;
    assert_eq!(solver.solve()?.value(room), 2);
    Ok(())
}

#[test]
fn inside_a_model_a_function_is_called_on_the_values_of_that_solver_alone() -> Outcome {
    let mut original = Solver::new();
    let room = original.var("room", 0..3)?;
    let (mut spare, mut scenario) = (original.clone(), original.clone());
    original.set_domain(room, 1..2)?;
    scenario.set_domain(room, 5..7)?;
    for (solver, due) in [(&mut original, 1..2), (&mut scenario, 5..7), (&mut spare, 0..3)] {
        let mut calls = Vec::new();
        let mut note = |room| {
            calls.push(room);
            room
        };
        model! { solver =>
            let number = room.map(&mut note);
            #[pref(1)] minimize(number);
        }
        assert_eq!(least_cost(solver)?, due.start);
        assert_eq!(calls, Vec::from_iter(due));
    }
    Ok(())
}

#[test]
fn what_a_clone_gains_takes_no_function_from_the_original() -> Outcome {
    for most in [10, 2_000, 5_000_000] {
        let seats = [4, 8, 60];
        let mut solver = Solver::new();
        let (a, b) = (solver.var("a", 0..3_usize)?, solver.var("b", 0..3_usize)?);
        let mut scenario = solver.clone();
        scenario.set_domain(a, 0..most)?;
        scenario.set_domain(b, 0..most.min(2_000))?;

        let is_large = a.satisfies(|a| most > 10 || seats[a] >= 6);
        solver.add(is_large & a.ne(0))?;
        let total = (a, b).map(|(a, b)| if a < 9 && b < 9 { seats[a] + seats[b] } else { 0 });
        solver.add(Constraint::minimize(&total).pref(1))?;
        assert_eq!(least_cost(&mut solver)?, 12);
        let refusal = mistake(scenario.add(total.ge(0)));
        assert!(matches!(refusal, Mistake::UnseenValue { .. }), "{refusal}");
    }
    Ok(())
}

#[test]
#[should_panic(expected = "out of bounds")]
fn a_panic_on_a_value_that_every_clone_has_is_passed_on() {
    let mut solver = Solver::new();
    let room = solver.var("room", 0..3_usize).unwrap();
    let mut scenario = solver.clone();
    scenario.set_domain(room, 0..9).unwrap();
    let _ = room.satisfies(|room| [true, false][room]);
}

#[test]
fn a_clones_plan_is_read_by_its_values_though_it_numbers_them_otherwise() -> Outcome {
    let mut solver = Solver::new();
    let mut room = solver.choice("room", ["attic"], |it| *it)?;
    let (mut scenario, mut their_room) = (solver.clone(), room.clone());
    scenario.set_choices(&mut their_room, ["hall"], |it| *it)?;
    let theirs = scenario.solve()?;

    solver.set_choices(&mut room, ["lab"], |it| *it)?;
    let ours = solver.solve()?;
    assert_eq!(theirs.get(&room), None);
    assert_eq!(mistake(solver.pin(&theirs, [&room])), Mistake::NotListed);
    assert_eq!(solver.diff(&theirs, &ours)?.to_string(), "moved room: hall -> lab");

    solver.set_choices(&mut room, ["lab", "hall"], |it| *it)?;
    solver.pin(&theirs, [&room])?;
    assert_eq!((solver.solve()?.value(&room), theirs.value(&room)), ("hall", "hall"));
    Ok(())
}

#[test]
fn memory_does_not_grow_while_each_clone_takes_the_place_of_its_original() -> Outcome {
    let mut solver = Solver::new();
    let (first, plan) = (solver.var("first", 0..3)?, solver.solve()?);
    let (gone, foreign) = (solver.add(first.eq(1))?, Solver::new().var("foreign", 0..3)?);
    solver.remove(gone)?;
    let mut serve = |rounds| {
        for _ in 0..rounds {
            let mut trial = solver.clone();
            let x = trial.var("x", 0..3).unwrap();
            trial.remove_variable(x).unwrap();
            solver = trial;
        }
    };
    serve(200);
    let growth = allocation_counter::measure(|| serve(2000)).bytes_current;
    assert!(growth < 10_000, "{growth} bytes");

    assert!(matches!(solver.remove(gone), Err(Error::Removed(_))));
    assert!(solver.variable(foreign).is_err());
    solver.start_from_plan(&plan)?;
    solver.add(first.satisfies(|it| it == 2))?;
    assert_eq!(solver.solve()?.value(first), 2);
    Ok(())
}
