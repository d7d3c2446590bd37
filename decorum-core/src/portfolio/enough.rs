//! Ending a search whose plan is good enough. That is judged between batches, so by work it is the same on every run.

use std::time::Duration;

use super::call::Call;
use crate::budget::{Budget, Instant, WORK_PER_SECOND};
use crate::model::Costs;
use crate::workers::{Answer, Bound};

/// A stall is noticed within this part of its length.
const LOOKS: u64 = 8;

/// A reason to end a search before its proof. See [`Solver::stop_when`](crate::Solver::stop_when).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Enough {
    /// The plan has not improved in so much time of searching.
    Stalled(Duration),
    /// The same in [units of work](crate::Solver::set_work_limit), which ends at the same point on every run.
    StalledWork(u64),
    /// None of these levels costs more than its figure. `vec![]` ends at the first valid plan.
    Costs(Vec<(u32, i64)>),
    /// The strongest level that is above its [bound](crate::Solution::bound) is within this part of its cost from that: 0.01 for 1%.
    Gap(f64),
}

/// The searching since the plan last improved, over all the calls since the last edit.
#[derive(Clone, Default)]
pub(super) struct Stall {
    costs: Option<Costs>,
    work: u64,
    time: Duration,
}

/// What one call watches for, and when it last looked.
pub(super) struct Watch<'a> {
    rules: &'a [Enough],
    stall: &'a mut Stall,
    last: (u64, Instant),
}

impl<'a> Watch<'a> {
    pub fn new(rules: &'a [Enough], stall: &'a mut Stall, budget: &Budget) -> Option<Self> {
        (!rules.is_empty()).then(|| Self { rules, stall, last: (budget.spent(), Instant::now()) })
    }

    /// The most work between two looks.
    pub fn interval(&self, slice: u64) -> u64 {
        let length = |rule: &Enough| match *rule {
            Enough::Stalled(time) => (time.as_secs_f64() * WORK_PER_SECOND) as u64,
            Enough::StalledWork(work) => work,
            _ => u64::MAX,
        };
        self.rules.iter().map(|it| length(it) / LOOKS).fold(slice, u64::min).max(1)
    }
}

impl Call<'_> {
    /// Stops the budget for good if the incumbent is enough.
    pub fn stop_if_enough(&mut self, budget: &mut Budget) {
        let (Some(Watch { rules, stall, last }), incumbent) = (&mut self.watch, &*self.incumbent)
        else {
            return;
        };
        let (spent, then) = std::mem::replace(last, (budget.spent(), Instant::now()));
        if !incumbent.is_feasible() {
            return;
        } else if stall.costs.as_ref() == Some(incumbent.costs()) {
            (stall.work, stall.time) =
                (stall.work + (last.0 - spent), stall.time + (last.1 - then));
        } else {
            **stall = Stall { costs: Some(incumbent.costs().clone()), ..Stall::default() };
        }
        let bound = match self.observer.is_bounded && !self.options.is_custom() {
            true => Bound::of(incumbent, self.brief.ranking, self.crew.bound()),
            false => Bound::Unknown,
        };
        let answer = std::cell::LazyCell::new(|| incumbent.answer(self.brief.problem, bound));
        let is_met = |rule: &Enough| match *rule {
            Enough::Stalled(time) => stall.time >= time,
            Enough::StalledWork(work) => stall.work >= work,
            Enough::Costs(ref most) => {
                most.iter().all(|&(level, most)| on(&answer.costs, level) <= most)
            }
            Enough::Gap(part) => is_within(&answer, part),
        };
        if !matches!(bound, Bound::Met) && rules.iter().any(is_met) {
            // A search that is paused goes on, and has to find it met again.
            if !budget.is_paused() {
                **stall = Stall::default();
            }
            budget.interrupt();
        }
    }
}

fn on(amounts: &[(u32, i64)], level: u32) -> i64 {
    amounts.iter().find(|it| it.0 == level).map_or(0, |it| it.1)
}

fn is_within(Answer { costs, bounds, .. }: &Answer, part: f64) -> bool {
    let open = costs
        .iter()
        .chain(bounds)
        .map(|it| it.0)
        .filter(|&it| on(costs, it) != on(bounds, it))
        .min();
    open.is_some_and(|level| {
        let (cost, bound) = (on(costs, level) as f64, on(bounds, level) as f64);
        cost - bound <= part * cost.abs()
    })
}
