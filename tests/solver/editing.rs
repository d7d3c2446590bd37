//! Edits, listings and starting points.

use decorum::{Comparator, Constraint, Error, Solver, all_different};

use crate::Outcome;
use crate::models::{Conference, conference};

#[test]
fn a_preference_made_required_and_back_keeps_its_weight_and_age() -> Outcome {
    let Conference { mut solver, flight, lunch, .. } = conference()?;
    solver.set_required(lunch)?;
    assert_eq!(solver.solve()?.relaxed()[0], flight);
    solver.set_pref(lunch, 1)?;
    assert_eq!(solver.solve()?.relaxed()[0], flight);
    solver.set_comparator(Comparator::Ordered);
    let solution = solver.solve()?;
    assert_eq!((solution.relaxed()[0], solution.cost(1)), (lunch, 3));
    Ok(())
}

#[test]
fn a_group_is_removed_whole_or_not_at_all() -> Outcome {
    let Conference { mut solver, flight, lunch, .. } = conference()?;
    let foreign = conference()?.lunch;
    assert!(matches!(solver.remove_all([flight, foreign]), Err(Error::Foreign(_))));
    assert_eq!(solver.constraints().len(), 6);
    solver.remove_all([lunch, flight, lunch])?;
    assert_eq!(solver.constraints().len(), 4);
    Ok(())
}

#[test]
fn listings_come_oldest_first_with_names_and_levels() -> Outcome {
    let Conference { mut solver, keynote, flight, .. } = conference()?;
    solver.remove(flight)?;
    solver.add(Constraint::minimize(keynote).pref(7).name("early"))?;

    let variables: Vec<_> = solver.variables().map(|var| var.to_string()).collect();
    assert_eq!(variables, ["keynote", "workshop", "room[0]", "room[1]"]);
    let constraints: Vec<_> = solver.constraints().collect();
    let named = constraints.iter().filter_map(|it| Some((it.name()?, it.level(), it.weight())));
    assert!(named.eq([("order", None, 1), ("lunch", Some(2), 3), ("early", Some(7), 1)]));
    Ok(())
}

#[test]
fn a_solution_is_not_changed_by_later_edits() -> Outcome {
    let Conference { mut solver, keynote, lunch, .. } = conference()?;
    let solution = solver.solve()?;
    let text = solution.to_string();
    solver.set_weight(lunch, 9)?;
    assert_eq!(solver.solve()?.cost(2), 10);
    assert!(solver.solve()?.to_string().contains("weight 9"));
    solver.remove(lunch)?;
    solver.vars("extra", 300, 0..2)?;
    solver.add(keynote.eq(9))?;
    assert_eq!(solver.solve()?.value(keynote), 9);
    assert_eq!(solution.to_string(), text);
    Ok(())
}

#[test]
fn a_starting_plan_that_is_optimal_is_returned() -> Outcome {
    let mut solver = Solver::new();
    let seats = solver.vars("seat", 5, 0..5)?;
    solver.add(all_different(&seats))?;
    for plan in [[3, 0, 4, 1, 2], [1, 4, 2, 0, 3]] {
        solver.start_from(seats.iter().zip(plan))?;
        assert_eq!(solver.solve()?.values(&seats), plan);
    }
    Ok(())
}

#[test]
fn a_term_weight_counts_just_after_its_preference_whenever_it_was_given() -> Outcome {
    for is_weighed_at_first in [true, false] {
        let mut solver = Solver::new();
        solver.set_comparator(Comparator::Ordered);
        let end = solver.var("end", 5..=20)?;
        let (plain, weighed) =
            (Constraint::new(end.le(3)), Constraint::new(end.le(3)).weight(end - 3));
        let [first, second] = if is_weighed_at_first { [weighed, plain] } else { [plain, weighed] };
        let due = solver.add(first.pref(1))?;
        solver.add(Constraint::new(end.ge(20)).pref(1))?;
        solver.replace(due, second)?;
        assert_eq!(solver.solve()?.value(end), 5);
    }
    Ok(())
}
