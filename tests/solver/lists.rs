//! Lists as a user meets them: edits, saved plans, reasons, bounds, mistakes and panics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use decorum::prelude::*;
use decorum::{Error, Lists, Mistake, SavedPlan};

use crate::{Outcome, least_cost, mistake};

/// A house is its number, which also says where it is and what it gets.
fn distance(a: &i64, b: &i64) -> u64 {
    let at = |house: i64| (house * 37 % 101, house * house * 13 % 103);
    at(*a).0.abs_diff(at(*b).0) + at(*a).1.abs_diff(at(*b).1)
}

/// Vans that hold `room` parcels each. The parcels are wishes on level 1, and the distance is on level 2.
fn fleet(vans: &[&'static str], houses: &[i64], room: u32) -> Result<Fleet, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        list round[van in vans] of houses;
        for (van, list) in vans.iter().zip(&round) {
            #[name("{van} has room")] list.count() <= room;
            #[pref(2)] minimize(list.between(&0, &0).legs(distance));
        }
        served: for house in houses {
            #[pref(1)] #[name("{house} is served")] round.contains(house);
        }
    }
    Ok((solver, round, served))
}

type Fleet = (Solver, Lists<i64, &'static str>, Vec<ConstraintId>);

#[test]
fn the_terms_of_an_item_say_where_it_is() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        list round[van in &["red", "blue"]] of 1..=4_i64;
        round.next(3).is(1) && round.before(1, 2) && round.of("blue").contains(2) && !round.contains(4);
    }
    let plan = solver.solve()?;
    assert_eq!(plan.values(&round), [vec![], vec![3, 1, 2]]);
    assert_eq!((plan.value(round.owner(1)), plan.value(round.owner(4))), (Some("blue"), None));
    assert_eq!([2, 4].map(|it| plan.value(round.position(it))), [2, 0]);
    assert_eq!([1, 3].map(|it| plan.value(round.previous(it).map_or_zero(|it| 10 * it))), [30, 0]);
    assert_eq!([1, 2].map(|it| plan.value(round.next(it).is_some())), [true, false]);
    Ok(())
}

#[test]
fn a_clock_waits_and_counts_a_delay_once() -> Outcome {
    let mut solver = Solver::new();
    let order = solver.list("order", [1_usize, 2, 3])?;
    solver.add(order.before(1, 2) & order.before(2, 3))?;
    let windows = [0..=100, 5..=12, 30..=40, 0..=35];
    let clock = order.between(&0, &0).clock(|_, _| 10, move |&stop| windows[stop].clone());
    let plan = solver.solve()?;
    let terms = [clock.lateness(), clock.waiting(), clock.duration(), clock.end()];
    assert_eq!(plan.values(&terms), [5, 8, 48, 45]);
    assert_eq!(plan.value(order.peak(|&stop| [0, 4, 3, -7][stop])), 7);
    Ok(())
}

#[test]
fn stops_and_vans_come_and_go() -> Outcome {
    let (mut solver, mut round, served) = fleet(&["red", "blue"], &[1, 2, 3, 4], 2)?;
    let before = solver.solve()?;
    assert_eq!(solver.set_list_items(&mut round, [2, 3, 4, 5, 6])?, [served[0]]);
    solver.add(Constraint::from(round.contains(5) & round.contains(6)).pref(1))?;
    assert_eq!(least_cost(&mut solver)?, 1);

    solver.set_lists(&mut round, &["blue", "green"])?;
    solver.add(round.of("green").count().le(3))?;
    let after = solver.solve()?;
    assert_eq!(after.values(&round).iter().map(Vec::len).collect::<Vec<_>>(), [2, 3]);
    assert!(solver.constraints().all(|it| it.name() != Some("red has room")));
    assert_eq!(before.value(round.of("blue")).len(), 2);
    Ok(())
}

#[test]
fn a_stop_at_the_front_moves_no_other() -> Outcome {
    let mut solver = Solver::new();
    let mut order = solver.list("order", [1, 2, 3, 4])?;
    let rule = solver.add(order.before(1, 2) & order.before(2, 3) & order.before(3, 4))?;
    let before = solver.solve()?;
    solver.replace(rule, order.count().eq(5))?;
    solver.set_list_items(&mut order, [1, 2, 3, 4, 5])?;
    solver.add(order.position(5).eq(0) & order.before(4, 2))?;
    solver.minimize_moves(1, &before, order.variables([1, 2, 3, 4]))?;
    let after = solver.solve()?;
    assert_eq!((after.cost(1), after.value(&order)[0]), (1, 5));
    assert_eq!(solver.diff(&before, &after)?.moved.len(), 1);
    Ok(())
}

#[test]
fn the_beginning_of_a_round_is_pinned() -> Outcome {
    let houses = Vec::from_iter(1..=80);
    let (mut solver, mut round, _) = fleet(&["red", "blue", "green"], &houses[..60], 30)?;
    solver.set_work_limit(100_000);
    let before = solver.solve()?;
    let begun =
        Vec::from_iter(before.values(&round).into_iter().map(|it| it[..it.len() / 2].to_vec()));
    solver.pin(&before, round.variables(begun.iter().flatten()))?;
    solver.set_list_items(&mut round, &houses)?;
    solver.add(all(houses[60..].iter().map(|it| round.contains(it))))?;
    let after = solver.solve()?;
    assert_eq!(after.cost(1), 0);
    assert!(after.values(&round).iter().zip(&begun).all(|(list, begun)| list.starts_with(begun)));
    Ok(())
}

#[test]
fn pins_follow_a_stop_that_is_over_and_a_van_that_is_lost() -> Outcome {
    let (mut solver, mut round, _) = fleet(&["red", "blue"], &[1, 2, 3, 4, 5], 3)?;
    let plan = solver.solve()?;
    let (mut lists, mut houses) = (plan.values(&round), vec![1, 2, 3, 4, 5]);
    solver.pin(&plan, round.variables(&houses))?;
    let over = lists[0].remove(0);
    houses.retain(|&it| it != over);
    solver.set_list_items(&mut round, &houses)?;
    let later = solver.solve()?;
    assert_eq!((later.values(&round), round.variables([over])), (lists.clone(), vec![]));
    assert_eq!(solver.diff(&plan, &later)?.to_string(), format!("removed round of {over}"));

    let fair =
        solver.add(Constraint::minimize(round[0].count().abs_diff(round[1].count())).pref(3))?;
    assert_eq!(solver.set_lists(&mut round, &["red"])?, [fair]);
    let last = solver.solve()?.value(&round[0]);
    assert!(last.len() == 3 && last.starts_with(&lists[0]));
    Ok(())
}

#[test]
fn a_list_can_stand_in_the_way_of_a_plain_variable() -> Outcome {
    let mut solver = Solver::new();
    let (mut order, fuel) = (solver.list("order", [0; 0])?, solver.var("fuel", 0..4)?);
    let thrift = solver.add(Constraint::new(fuel.le(0)).pref(1))?;
    let pay = order.between(&0, &0).fold(2, |_, _, _| -5_i64).last(|&it| it);
    let paid = solver.add(Constraint::minimize(pay).pref(1))?;
    let enough = solver.add(fuel.ge(order.starting_at(&0).legs(|a: &u32, b| a.abs_diff(*b))))?;
    solver.solve()?;
    solver.set_list_items(&mut order, [3])?;
    assert_eq!(solver.solve()?.relaxed(), [thrift]);
    assert_eq!(solver.why(thrift)?.constraints(), [paid, enough]);
    assert_eq!(solver.why_locally(thrift)?.constraints(), [enough]);
    Ok(())
}

#[test]
fn a_saved_plan_is_restored_by_names() -> Outcome {
    let (mut old, round, _) = fleet(&["red", "blue"], &[1, 2, 3, 4, 5], 3)?;
    let plan = old.solve()?;
    let saved: SavedPlan = serde_json::from_str(&serde_json::to_string(&plan).unwrap()).unwrap();
    let mut lists = plan.values(&round);
    let gone = lists[0].remove(0);
    let houses = Vec::from_iter((1..=6).rev().filter(|&it| it != gone));
    let (mut solver, round, _) = fleet(&["green", "blue", "red"], &houses, 3)?;
    let restored = solver.restore(&saved)?.solution;
    assert_eq!(restored.values(&round), [vec![], lists[1].clone(), lists[0].clone()]);
    solver.start_from_plan(&restored)?;
    assert_eq!(least_cost(&mut solver)?, 0);
    Ok(())
}

#[test]
fn a_stop_that_is_left_out_has_a_reason_for_each_van() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        list round[van in &["red", "blue"]] of [3_u32, 4, 9];
        #[name("red holds 10 kilos")] round[0].sum(|&kilos| kilos) <= 10;
        #[name("blue is back by 5")] round[1].between(&0, &0).clock(|_, &to| to, |_| 0..=5).on_time();
        round[0].contains(3) && round[1].contains(4);
        #[pref(1)] piano: round.contains(9);
    }
    let plan = solver.solve()?;
    let reason = solver.why_locally(piano)?;
    let obstacles =
        reason.obstacles().iter().map(|it| (&*it.list, it.rules[0].0.name(), it.rules[0].1));
    let mut obstacles = Vec::from_iter(obstacles);
    obstacles.sort();
    assert_eq!(
        obstacles,
        [
            ("round[blue]", Some("blue is back by 5"), 8),
            ("round[red]", Some("red holds 10 kilos"), 2)
        ]
    );
    assert!(reason.is_local() && !solver.why(piano)?.is_local());
    let report = solver.report(&plan)?.to_string();
    assert!(report.contains("in round[red]") && report.contains(") by 2"), "{report}");
    Ok(())
}

#[test]
fn bounds_count_capacity_and_the_farthest_stop() -> Outcome {
    let (mut solver, _, served) = fleet(&["red", "blue", "green"], &Vec::from_iter(1..=10), 3)?;
    served.iter().try_for_each(|&id| solver.set_required(id))?;
    solver.set_work_limit(2_000_000);
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));

    let mut solver = Solver::new();
    model! { solver =>
        list round[10] of 1..=10_i64;
        for house in 1..=10 { round.contains(house); }
        #[pref(1)] minimize(max(round.iter().map(|it| it.between(&0, &0).legs(distance))));
    }
    solver.set_work_limit(5_000_000);
    let farthest = (1..=10).map(|it| distance(&0, &it)).max().unwrap();
    assert_eq!(least_cost(&mut solver)?, 2 * farthest as i64);
    Ok(())
}

#[test]
fn threads_share_one_plan_and_repeat_themselves() -> Outcome {
    let vans = Vec::from_iter((0..24).map(|it| &*format!("van {it}").leak()));
    let plans = [(); 2].map(|()| {
        let (mut solver, round, _) = fleet(&vans, &Vec::from_iter(1..=200), 10)?;
        solver.set_threads(2);
        solver.set_work_limit(5_000_000);
        solver.solve().map(|plan| (plan.cost(1), plan.values(&round)))
    });
    let [first, second] = plans;
    let first = first?;
    assert_eq!((first.0, &first), (0, &second?));
    Ok(())
}

#[test]
fn unknown_items_namesakes_and_foreign_lists_are_refused() -> Outcome {
    let mut solver = Solver::new();
    let mut round = solver.lists("round", 0..2, [7, 8, 8])?;
    assert!(matches!(mistake(solver.add(round.contains(9))), Mistake::NotInLists { .. }));
    assert!(matches!(mistake(solver.add(round.of(2).count().le(1))), Mistake::NotInLists { .. }));
    assert!(matches!(mistake(solver.add(round.contains(8))), Mistake::AmbiguousText { .. }));
    assert!(matches!(mistake(solver.list("huge", 0..u32::MAX)), Mistake::TooManyValues { .. }));
    assert!(matches!(Solver::new().set_list_items(&mut round, [1]), Err(Error::Foreign(_))));
    solver.add(round[1].count().eq(3))?;
    assert_eq!(solver.solve()?.value(&round[1]).iter().sum::<i32>(), 23);
    Ok(())
}

#[test]
fn there_may_be_no_items_or_no_lists() -> Outcome {
    let (mut solver, round, _) = fleet(&["red"], &[], 1)?;
    assert_eq!(solver.solve()?.values(&round), [[0; 0]]);
    assert_eq!(least_cost(&mut fleet(&[], &[1, 2], 1)?.0)?, 2);
    Ok(())
}

#[test]
fn a_panic_in_a_fold_leaves_the_solver_usable() -> Outcome {
    let (mut solver, round, _) = fleet(&["red", "blue"], &[1, 2, 3, 4], 4)?;
    let is_armed = Arc::new(AtomicBool::new(false));
    let flag = is_armed.clone();
    let sum = round[0]
        .fold(0, move |sum, house| if flag.load(Relaxed) { panic!("a fold") } else { sum + house });
    solver.add(sum.last(|&sum| sum).eq(7))?;
    is_armed.store(true, Relaxed);
    assert!(catch_unwind(AssertUnwindSafe(|| solver.solve())).is_err());
    is_armed.store(false, Relaxed);
    assert_eq!(solver.solve()?.value(&round[0]).iter().sum::<i64>(), 7);
    Ok(())
}
