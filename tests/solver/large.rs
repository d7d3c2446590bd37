//! Models whose stores would be far larger than what was written: terms and tables that many constraints share, and
//! stores that wait, or whose building is cut short.

use std::time::Duration;

use decorum::prelude::*;
use decorum::{all_different_except, circuit};

use crate::scale::peak;
use crate::{Outcome, least_cost};

fn noise(a: usize, b: usize) -> i64 {
    ((a * 7919 + b * 104_729 + a * b * 31) % 1000) as i64
}

#[test]
fn a_term_and_a_list_that_every_constraint_uses_are_kept_once() -> Outcome {
    const SIZE: usize = 1_000;
    let mut solver = Solver::new();
    let (x, pick) = (solver.vars("x", SIZE, 0..10_i64)?, solver.vars("pick", SIZE, 0..SIZE)?);
    let total = sum(&x);
    solver.set_work_limit(300_000);
    let (plan, megabytes) = peak(|| {
        for (x_here, pick) in x.iter().zip(&pick) {
            solver.add((x_here * SIZE).le(&total * 2))?;
            solver.add(element(&x, pick).ge(x_here))?;
        }
        solver.add(Constraint::new(total.ge(5)).pref(1))?;
        solver.solve()
    });
    let values = plan?.values(&x);
    assert!(values.iter().all(|value| value * SIZE as i64 <= 2 * values.iter().sum::<i64>()));
    // Most of it is a region of LNS. A copy of the two for each constraint would be 40 MB in the formulas alone.
    assert!(megabytes < 35, "{megabytes} MB");
    Ok(())
}

#[test]
fn a_shared_term_follows_new_domains_and_the_removal_of_its_users() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.vars("x", 100, 0..=1_i64)?;
    let total = sum(&x);
    let caps =
        (0..8).map(|more| solver.add(total.le(120 + more))).collect::<Result<Vec<_>, _>>()?;
    solver.add(Constraint::maximize(&total).pref(1))?;
    assert_eq!(least_cost(&mut solver)?, -100);
    solver.set_domain(x[7], 0..=50)?;
    assert_eq!(least_cost(&mut solver)?, -120);
    solver.remove_all(&caps)?;
    assert_eq!(least_cost(&mut solver)?, -149);
    let cap = solver.add(total.le(130))?;
    assert_eq!(least_cost(&mut solver)?, -130);
    assert!(solver.constraint(cap)?.expression().starts_with("x[0] + x[1] + "));
    Ok(())
}

#[test]
fn a_quadratic_assignment_is_planned_without_a_store() -> Outcome {
    const SIZE: usize = 70;
    let distance =
        Vec::from_iter((0..SIZE).map(|a| Vec::from_iter((0..SIZE).map(|b| a.abs_diff(b)))));
    let mut solver = Solver::new();
    solver.set_work_limit(1_000_000);
    let (plan, megabytes) = peak(|| {
        model! { solver =>
            var place[SIZE] in 0..SIZE;
            all_different(&place);
            for (i, j) in (0..SIZE).flat_map(|i| [11, 22].map(|step| (i, (i + step) % SIZE))) {
                #[pref(1)] minimize(distance[place[i]][place[j]]);
            }
        }
        solver.solve()
    });
    // In the order of declaration it costs 3,410.
    let plan = plan?;
    assert!(
        plan.cost(1) < 1_000 && plan.bound(1) == 0 && megabytes < 20,
        "{}, {megabytes} MB",
        plan.cost(1)
    );
    Ok(())
}

#[test]
fn a_plan_that_meets_the_least_of_each_cost_is_optimal_without_a_store() -> Outcome {
    const SIZE: usize = 400;
    let mut solver = Solver::new();
    solver.set_work_limit(2_000_000);
    let (plan, megabytes) = peak(|| {
        let next = solver.vars("next", SIZE, 0..SIZE)?;
        solver.add(circuit(&next))?;
        for (stop, next) in next.iter().enumerate() {
            solver.add(
                Constraint::minimize(next.map(|to| 1 + noise(stop, to) * i64::from(to != stop)))
                    .pref(1),
            )?;
        }
        solver.solve()
    });
    let plan = plan?;
    assert!(plan.is_optimal() && plan.cost(1) == SIZE as i64 && megabytes < 20, "{megabytes} MB");
    Ok(())
}

/// The limits are so short that they fall within single steps of lowering.
#[test]
fn a_store_whose_building_was_cut_short_gives_the_right_answer() -> Outcome {
    let mut solver = Solver::new();
    let (x, who) = (solver.vars("x", 2, 0..70_usize)?, solver.vars("who", 130, 0..130_usize)?);
    solver.add(all_different_except(&who, 0))?;
    let cap = solver.add((x[0], x[1]).map(|(a, b)| noise(a, b) + 5).le(2_000))?;
    solver.add(
        Constraint::new((x[0], x[1]).map(|(a, b)| noise(a, b) + a.abs_diff(b) as i64).lt(0))
            .pref(1),
    )?;
    for milliseconds in [1, 2, 5, 10, 20, 40] {
        solver.set_time_limit(Duration::from_millis(milliseconds));
        drop((solver.solve(), solver.propagate().map(drop)));
    }
    solver.set_time_limit(None);
    solver.replace(cap, x[0].ne(x[1]))?;
    assert_eq!(least_cost(&mut solver)?, 1);
    assert_eq!(solver.propagate()?.domain(who[3]).count(), 130);
    Ok(())
}

#[test]
fn a_precedence_elsewhere_does_not_take_away_a_plan() -> Outcome {
    const SIZE: usize = 600;
    let length = Vec::from_iter((0..SIZE).map(|i| 1 + noise(i, i) % 20));
    let (mut latest, mut time) = (vec![0; SIZE], 0);
    for i in (0..SIZE).map(|turn| turn * 217 % SIZE) {
        (latest[i], time) = (time + 15, time + length[i]);
    }
    let mut solver = Solver::new();
    model! { solver =>
        var start[&latest in &latest] in 0..=latest;
        no_overlap((0..SIZE).map(|i| (start[i], length[i])));
        #[pref(1)] minimize(max((0..SIZE).map(|i| start[i] + length[i])));
        var other[2] in 0..1000;
        no_overlap([(other[0], 5), (other[1], 5)]);
        other[0] + 5 <= other[1];
    }
    solver.set_first_turn(300_000);
    solver.set_work_limit(400_000);
    assert!(solver.solve()?.cost(1) < time + 15);
    Ok(())
}
