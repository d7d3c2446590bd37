//! Which solver accepts which handle, and clones on other threads.

use std::collections::{BTreeMap, BTreeSet};
use std::thread;

use decorum::{Alternatives, Error, Mistake, Report, Solution, Solver, Var, VarId};

use crate::models::{Conference, conference};
use crate::{Outcome, mistake};

#[test]
fn handles_of_another_solver_are_refused() -> Outcome {
    let Conference { mut solver, keynote, .. } = conference()?;
    let mut other = conference()?;
    let (own, foreign) = (solver.solve()?, other.solver.solve()?);

    assert!(matches!(solver.remove(other.lunch), Err(Error::Foreign(at)) if at.file() == file!()));
    assert!(matches!(solver.why(other.lunch), Err(Error::Foreign(_))));
    assert!(matches!(solver.variable(other.keynote), Err(Error::Foreign(_))));
    assert!(matches!(solver.report(&foreign), Err(Error::Foreign(_))));
    assert!(matches!(solver.optimal_solutions([other.keynote]), Err(Error::Foreign(_))));
    assert!(matches!(solver.start_from([(other.keynote, 9)]), Err(Error::Foreign(_))));
    assert_eq!((own.get(keynote), own.get(other.keynote)), (Some(11), None));

    let view = solver.propagate()?;
    assert_eq!(view.domain(other.keynote).count(), 0);
    assert!(view.why_removed(other.keynote, 9).is_none() && view.why_removed(keynote, 9).is_some());
    Ok(())
}

#[test]
#[should_panic(expected = "newer than this solution")]
fn reading_a_variable_that_is_not_in_the_solution_panics() {
    let mut solver = Solver::new();
    let solution = solver.solve().unwrap();
    solution.value(solver.var("late", 0..3).unwrap());
}

#[test]
fn handles_from_before_a_clone_work_in_both_and_later_ones_in_one() -> Outcome {
    let Conference { solver: mut original, keynote, flight, .. } = conference()?;
    let mut clone = original.clone();
    let (a, b) = (original.var("a", 0..3)?, clone.var("b", 0..3)?);
    let (on_a, on_b) = (original.add(a.eq(1))?, clone.add(b.eq(2))?);
    assert_eq!(mistake(original.add(b.eq(1))), Mistake::ForeignVariable);
    assert_eq!(mistake(clone.add(a.eq(1))), Mistake::ForeignVariable);
    assert!(matches!(original.remove(on_b), Err(Error::Foreign(_))));
    assert!(matches!(clone.remove(on_a), Err(Error::Foreign(_))));

    let mut grandchild = clone.clone().clone();
    grandchild.remove(flight)?;
    grandchild.add(keynote.eq(9))?;
    let solution = grandchild.solve()?;
    assert_eq!((solution.get(keynote), solution.get(a), solution.get(b)), (Some(9), None, Some(2)));
    grandchild.remove(on_b)?;
    assert_eq!(original.solve()?.value(keynote), 11);
    assert_eq!(clone.solve()?.value(keynote), 11);
    Ok(())
}

#[test]
fn scenarios_run_on_other_threads() -> Outcome {
    let Conference { mut solver, keynote, flight, lunch, .. } = conference()?;
    solver.solve()?;
    let workers = [9, 11].map(|hour| {
        let mut scenario = solver.clone();
        thread::spawn(move || scenario.add(keynote.eq(hour)).and_then(|_| scenario.solve()))
    });
    let [early, late] = workers.map(|worker| worker.join().unwrap());
    assert_eq!((early?.relaxed()[0], late?.relaxed()[0]), (flight, lunch));

    fn is_shared<T: Send + Sync + 'static>() {}
    fn is_sent<T: Send + 'static>() {}
    is_shared::<(Solution, Report, Error)>();
    is_sent::<Alternatives>();
    Ok(())
}

#[test]
fn variables_that_come_and_go_among_clones_stay_in_order_and_apart() -> Outcome {
    let mut rng = fastrand::Rng::with_seed(1);
    // Each solver, with whether each variable that it has known is still there.
    let mut family = vec![(Solver::new(), BTreeMap::new())];
    let mut vars: Vec<Var<usize>> = Vec::new();
    for step in 0..3000 {
        let member = rng.usize(..family.len());
        if step % 500 == 499 {
            family.push(family[member].clone());
        }
        let (solver, known) = &mut family[member];
        let present: Vec<usize> = known.iter().filter(|it| *it.1).map(|it| *it.0).collect();
        if rng.usize(..12) < present.len() {
            let gone = present[rng.usize(..present.len())];
            solver.remove_variable(vars[gone])?;
            known.insert(gone, false);
        } else {
            known.insert(vars.len(), true);
            vars.push(solver.var("x", vars.len()..vars.len() + 3)?);
        }
    }
    assert_eq!(vars.iter().map(VarId::from).collect::<BTreeSet<_>>().len(), vars.len());
    for (solver, known) in &mut family {
        assert!(known.keys().map(|&number| VarId::from(vars[number])).is_sorted());
        for (number, &var) in vars.iter().enumerate() {
            match (known.get(&number), solver.variable(var)) {
                (Some(true), Ok(_)) => {
                    solver.add(var.satisfies(|value| value == number + 1))?;
                    assert_eq!(solver.solve()?.value(var), number + 1);
                }
                (Some(false), Err(Error::RemovedVariable(_))) | (None, Err(Error::Foreign(_))) => {}
                wrong => panic!("variable {number}: {wrong:?}"),
            }
        }
    }
    Ok(())
}
