//! From some values to a plan: one that another search has found, or one that an edit has broken.

use super::construction::{PROMOTIONS, promote};
use super::costs::VIOLATION;
use super::jobs::Jobs;
use super::plan::{Plan, Scheme};
use super::walk::Walk;
use crate::analysis::shop::{Choice, TOO_LATE};
use crate::budget::Budget;
use crate::model::Paged;

/// The reach of a list in the order of the starts. With 1, so that no task takes a gap, weighted tardiness ends up to two thirds higher.
const REACH: usize = 8;
/// The times at which new jobs are tried.
const INSERTIONS: usize = 6;

/// Each task keeps its start if it can. If some cannot, or have yet to be given times, it takes the best of three ways:
/// they push the others back, they go into gaps and leave the others alone, or the new ones go in at one of a few times.
pub fn adopt(
    walk: &mut Walk,
    jobs: &Jobs,
    (values, is_valid): (&Paged<i64>, bool),
    budget: &mut Budget,
) {
    let (shop, value_of, start) =
        (&*walk.shop.clone(), |var: u32| values[var as usize], budget.spent());
    let pick = |it: &Choice| {
        it.pick(value_of).filter(|pick| it.allowed.contains(pick)).unwrap_or(it.allowed[0])
    };
    let mut plan = Plan::new(shop, shop.choices.iter().map(pick).collect());
    plan.starts = shop
        .tasks
        .iter()
        .map(|it| it.var.map_or(0, value_of).clamp(it.earliest, it.latest))
        .collect();
    plan.floors.clone_from(&plan.starts);
    for ((hold, own), start) in plan.holds.iter_mut().zip(&shop.tasks).zip(&plan.starts) {
        *hold = own.releaser.map_or(0, |it| plan.starts[it as usize] - start);
    }
    let is_unset = |&task: &u32| plan.start(task) == shop.task(task).earliest;
    let is_new = Vec::from_iter(jobs.tasks.iter().map(|it| !is_valid && it.iter().all(is_unset)));
    let is_new = |task: u32| is_new.get(jobs.of[task as usize] as usize) == Some(&true);
    plan.set_order(shop.order_by(|task| (is_new(task), plan.start(task), shop.task(task).var)));

    walk.generator.classes = walk.costs.classes(shop, VIOLATION, false);
    let reopen = |walk: &mut Walk, is_open: &dyn Fn(u32) -> bool| {
        (0..)
            .zip(&shop.tasks)
            .filter(|it| is_open(it.0))
            .for_each(|it| walk.generator.reopen(it.1));
    };
    walk.plan.clone_from(&plan);
    reopen(walk, &is_new);
    walk.jump();
    walk.take_as_best();
    let mut goes_on = |walk: &mut Walk| {
        walk.spend(budget);
        !is_valid && !budget.is_overdue(start)
    };

    let mut is_promoted = vec![false; plan.order.len()];
    for _ in 0..=PROMOTIONS {
        if !goes_on(walk) {
            return;
        }
        let is_first = |task: u32| is_promoted[task as usize];
        let urgency = |task: u32| if is_first(task) { shop.task(task).latest } else { i64::MAX };
        walk.plan.clone_from(&plan);
        (0..)
            .zip(&mut walk.plan.floors)
            .filter(|it| is_first(it.0))
            .for_each(|it| *it.1 = -TOO_LATE);
        walk.plan.set_order(shop.order_by(|task| (urgency(task), plan.place(task))));
        reopen(walk, &is_first);
        let is_displaced = walk.generator.displaced(shop, &mut walk.plan, is_first);
        walk.plan.set_order(
            shop.order_by(|task| (urgency(task), is_displaced[task as usize], plan.place(task))),
        );
        (0..)
            .zip(&mut walk.plan.floors)
            .filter(|it| is_displaced[it.0])
            .for_each(|it| *it.1 = -TOO_LATE);
        reopen(walk, &|task| is_displaced[task as usize]);
        walk.jump();
        if !promote(&walk.plan, jobs, &mut is_promoted) {
            break;
        }
    }

    let old = Vec::from_iter(
        plan.order.iter().copied().filter(|&it| !is_new(it) && !shop.task(it).is_fixed()),
    );
    for &next in old.iter().step_by(old.len().div_ceil(INSERTIONS).max(1)) {
        if !plan.order.iter().any(|&it| is_new(it)) || !goes_on(walk) {
            return;
        }
        walk.plan.clone_from(&plan);
        walk.plan.floors.fill(-TOO_LATE);
        walk.plan.set_order(
            shop.order_by(|task| {
                (plan.place(if is_new(task) { next } else { task }), !is_new(task))
            }),
        );
        reopen(walk, &is_new);
        walk.jump();
    }
}

/// Lists the present plan's tasks as they start, and lets them be as early as they can where that costs nothing.
pub fn loosen(walk: &mut Walk) {
    let shop = &*walk.shop.clone();
    let reach = if shop.goes_back() { Scheme::far(shop) } else { REACH };
    for is_held in [false, true] {
        walk.plan.sort_by_start(shop);
        walk.plan.scheme = Scheme { reach, is_greedy: false };
        if is_held {
            walk.plan.floors.clone_from(&walk.kept.starts);
        } else {
            walk.plan.floors.fill(-TOO_LATE);
            for timed in walk.costs.timed.clone() {
                walk.plan.floors[timed.0 as usize] =
                    walk.costs.aim(shop, timed).min(walk.kept.start(timed.0));
            }
        }
        if walk.jump_if(|rise| is_held || rise.on(VIOLATION) <= 0.0) {
            return;
        }
    }
}
