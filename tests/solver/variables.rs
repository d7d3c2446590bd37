//! Variables that come, go and change their values, and constraints that are replaced.

use decorum::prelude::*;
use decorum::{Error, Mistake};
use expect_test::expect;

use crate::{Outcome, least_cost, mistake};

#[derive(Clone, Debug, PartialEq)]
struct Room {
    name: &'static str,
    seats: u32,
}

const ATTIC: Room = Room { name: "attic", seats: 4 };
const STUDY: Room = Room { name: "study", seats: 8 };
const HALL: Room = Room { name: "hall", seats: 60 };

#[test]
fn the_handle_of_a_removed_variable_is_never_taken_for_a_newer_one() -> Outcome {
    let mut solver = Solver::new();
    let old = solver.var("old", 5..=5)?;
    let before = solver.solve()?;
    solver.remove_variable(old)?;
    let new = solver.var("new", 7..=7)?;
    let after = solver.solve()?;

    assert_eq!((before.get(old), before.get(new)), (Some(5), None));
    assert_eq!((after.get(old), after.get(new)), (None, Some(7)));
    assert_eq!(mistake(solver.add(old.eq(5))), Mistake::RemovedVariable);
    assert_eq!(solver.propagate()?.domain(old).count(), 0);
    for refusal in [
        solver.remove_variable(old).err(),
        solver.set_domain(old, 0..3).err(),
        solver.pin(&before, [old]).err(),
        solver.start_from([(old, 5)]).err(),
        solver.minimize_moves(1, &before, [old]).err(),
        solver.possible_values([old]).err(),
    ] {
        assert!(matches!(refusal, Some(Error::RemovedVariable(_))), "{refusal:?}");
    }
    assert_eq!(solver.diff(&before, &after)?.to_string(), "added new\nremoved old");
    Ok(())
}

#[test]
fn a_variable_in_a_weight_is_still_used() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var hour in 9..12;
        var guests in 2..5;
        #[pref(1, weight = guests)]
        late: hour > 12;
    }
    let refusal = mistake(solver.remove_variable(guests));
    assert!(matches!(refusal, Mistake::StillUsed { constraint, .. } if constraint == late));
    assert_eq!(solver.remove_variable_with_constraints(guests)?, [late]);
    assert_eq!((least_cost(&mut solver)?, solver.constraints().len()), (0, 0));
    Ok(())
}

#[test]
fn a_replaced_constraint_keeps_its_name_level_weight_and_age() -> Outcome {
    let mut solver = Solver::new();
    solver.set_comparator(Comparator::Ordered);
    model! { solver =>
        var hour in 9..12;
        var guests in 3..5;
        #[pref(2, weight = guests)]
        first: hour == 9;
        #[pref(2)]
        second: hour == 10;
    }
    solver.replace(first, hour.eq(11))?;
    assert_eq!(solver.solve()?.relaxed(), [second]);
    assert_eq!(
        mistake(solver.replace(first, (hour + i32::MAX).eq(guests * i64::MAX))),
        Mistake::Overflow
    );
    assert_eq!(solver.solve()?.value(hour), 11);

    solver.set_required(first)?;
    solver.replace(first, hour.eq(12))?;
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));
    solver.set_pref(first, 2)?;
    assert_eq!(solver.solve()?.cost(2), 3);
    assert!(solver.constraint(first)?.to_string().starts_with("first (level 2, weight guests"));
    Ok(())
}

#[test]
fn a_domain_that_a_constraint_cannot_follow_is_refused_and_changes_nothing() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", 1..=4_i64)?;
    solver.add(Constraint::maximize(x * x).pref(1))?;
    assert_eq!(mistake(solver.set_domain(x, 0..=i64::MAX)), Mistake::Overflow);
    assert_eq!(mistake(solver.set_domain(x, 0..0)), Mistake::EmptyDomain);
    assert_eq!(least_cost(&mut solver)?, -16);
    solver.set_domain(x, -5..=2)?;
    assert_eq!(least_cost(&mut solver)?, -25);
    Ok(())
}

#[test]
fn comparisons_follow_a_new_listed_value() -> Outcome {
    let mut solver = Solver::new();
    let mut rooms = [0, 1, 2].map(|_| solver.choice("room", [ATTIC, STUDY], |it| it.name).unwrap());
    model! { solver => all_different(&rooms); }
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));

    for room in &mut rooms {
        assert_eq!(solver.set_choices(room, [HALL, STUDY, ATTIC], |it| it.name)?, []);
    }
    let taken = solver.solve()?.values(&rooms);
    assert!([ATTIC, STUDY, HALL].iter().all(|room| taken.contains(room)));
    Ok(())
}

#[test]
fn a_function_that_has_not_seen_a_value_stops_every_question_until_it_is_stated_again() -> Outcome {
    let mut solver = Solver::new();
    let mut room = solver.choice("room", [ATTIC, STUDY], |it| it.name)?;
    let roomy =
        |room: &decorum::Choice<Room>| Constraint::maximize(room.map(|it| it.seats)).name("roomy");
    let (id, stale) = (solver.add(roomy(&room).pref(1))?, room.clone());
    assert_eq!(solver.set_choices(&mut room, [ATTIC], |it| it.name)?, []);
    assert_eq!(least_cost(&mut solver)?, -4);

    assert_eq!(solver.set_choices(&mut room, [ATTIC, HALL], |it| it.name)?, [id]);
    let refusal = solver.solve().unwrap_err().to_string();
    assert!(
        refusal.contains("`roomy`") && refusal.contains("before `room` could be hall"),
        "{refusal}"
    );
    assert!(solver.propagate().is_err() && solver.alternatives().next().unwrap().is_err());
    assert!(matches!(mistake(solver.replace(id, roomy(&stale))), Mistake::UnseenValue { .. }));
    solver.replace(id, roomy(&room))?;
    assert_eq!(least_cost(&mut solver)?, -60);

    // The same text, for a value that has changed.
    assert_eq!(solver.set_choices(&mut room, [Room { seats: 2, ..HALL }], |it| it.name)?, [id]);
    solver.replace(id, roomy(&room))?;
    assert_eq!(least_cost(&mut solver)?, -2);
    Ok(())
}

#[test]
fn a_diff_writes_values_that_only_one_of_its_plans_knows() -> Outcome {
    let mut solver = Solver::new();
    let mut room = solver.choice("room", [ATTIC], |it| it.name)?;
    let before = solver.solve()?;
    solver.set_choices(&mut room, [HALL], |it| it.name)?;
    let after = solver.solve()?;
    assert_eq!(solver.diff(&before, &after)?.to_string(), "moved room: attic -> hall");
    assert_eq!(solver.diff(&after, &before)?.to_string(), "moved room: hall -> attic");
    Ok(())
}

#[test]
fn a_value_under_another_text_is_refused() -> Outcome {
    let mut solver = Solver::new();
    let mut room = solver.choice("room", [ATTIC, STUDY], |it| it.name)?;
    let refusal = mistake(solver.set_choices(&mut room, [STUDY], |it| it.seats));
    assert!(matches!(refusal, Mistake::AmbiguousText { .. }));
    assert_eq!(
        refusal.to_string(),
        "the value `8` was declared as `study`: give it that text again"
    );
    assert_eq!(solver.possible_values([&room])?.domain(&room).collect::<Vec<_>>(), [ATTIC, STUDY]);
    Ok(())
}

#[test]
fn a_match_whose_arm_was_never_reached_is_outgrown_too() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var floor in 0..3;
        var lift: bool;
        if let 5.. = floor {
            lift;
        }
    }
    assert_eq!(solver.set_domain(floor, 0..2)?, []);
    assert_eq!(solver.set_domain(floor, 0..9)?.len(), 1);
    assert!(matches!(mistake(solver.solve()), Mistake::UnseenValue { .. }));
    Ok(())
}

#[test]
fn an_older_plan_holds_the_variables_that_it_has_and_leaves_the_others_free() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var slot[3] in 0..4;
        apart: all_different(&slot);
    }
    solver.start_from(slot.iter().zip([0, 1, 2]))?;
    let before = solver.solve()?;

    let now = [slot[0], slot[1], solver.var("urgent", 1..=1)?];
    solver.replace(apart, all_different(now))?;
    solver.remove_variable(slot[2])?;
    solver.set_domain(slot[1], [1, 7])?;
    solver.minimize_moves(1, &before, now)?;
    assert_eq!(mistake(solver.pin(&before, now)), Mistake::NotInSolution);
    let after = solver.solve()?;
    expect![[r#"
        moved slot[1]: 1 -> 7
        added urgent
        removed slot[2]"#]]
    .assert_eq(&solver.diff(&before, &after)?.to_string());
    assert!(solver.report(&before)?.outdated);
    Ok(())
}

#[test]
fn memory_does_not_grow_while_variables_come_and_go() -> Outcome {
    let mut solver = Solver::new();
    let mut live = std::collections::VecDeque::<decorum::Choice<String>>::new();
    let mut serve = |rounds: std::ops::Range<u32>| {
        for round in rounds {
            let names: Vec<_> = (round..round + 4).map(|it| format!("desk {it}")).collect();
            let desk = solver.choice("desk", names, String::clone).unwrap();
            live.iter().for_each(|other| _ = solver.add(expr!(desk != *other)).unwrap());
            live.push_back(desk);
            if live.len() > 6 {
                solver.remove_variable_with_constraints(live.pop_front().unwrap()).unwrap();
            }
            assert!(solver.solve().unwrap().is_optimal());
        }
    };
    serve(0..1000);
    let growth = allocation_counter::measure(|| serve(1000..4000)).bytes_current;
    assert!(growth < 30_000, "{growth} bytes");
    Ok(())
}

#[test]
fn a_function_of_variables_is_not_taken_for_its_variable() -> Outcome {
    let mut solver = Solver::new();
    model! { solver => var x in 0..4; var y in 0..4; x == 2; }
    let plan = solver.solve()?;
    for parity in [x.map(|x| Some(x % 2)), (x, y).map(|(x, _)| Some(x % 2))] {
        assert_eq!(plan.value(&parity), Some(0));
        assert_eq!(mistake(solver.why_impossible(&parity, Some(0))), Mistake::NotAVariable);
        assert_eq!(mistake(solver.possible_values([&parity])), Mistake::NotAVariable);
        assert_eq!(mistake(solver.start_from([(&parity, Some(0))])), Mistake::NotAVariable);
        assert_eq!(mistake(solver.pin(&plan, [&parity])), Mistake::NotAVariable);
        assert_eq!(mistake(solver.minimize_moves(1, &plan, [&parity])), Mistake::NotAVariable);
        assert_eq!(
            mistake(solver.remove_variable_with_constraints(&parity)),
            Mistake::NotAVariable
        );
        assert!(solver.propagate()?.why_removed(&parity, Some(0)).is_none());
    }
    assert_eq!(solver.variables().count(), 2);
    Ok(())
}

#[test]
fn a_diff_in_which_nothing_moved_is_empty_though_it_lists_a_new_variable() -> Outcome {
    let mut solver = Solver::new();
    let before = solver.solve()?;
    model! { solver => var room in ["attic"]; var hour in 9..12; }
    [hour].iter().try_for_each(|hour| solver.set_domain(hour, 14..=14).map(drop))?;
    let after = solver.solve()?;
    let diff = solver.diff(&before, &after)?;
    assert!(diff.is_empty());
    assert_eq!(diff.to_string(), "added room\nadded hour");
    let texts: Vec<_> = after.assignment().map(|(var, value)| var.text(value)).collect();
    assert_eq!(texts, [after.value(&room), "14"]);
    Ok(())
}
