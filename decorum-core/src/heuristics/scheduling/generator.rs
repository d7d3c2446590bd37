//! The serial schedule generation scheme (Kolisch, 1996): each task in turn goes to its earliest start.
//!
//! A task that is then too late is left out, if it can be. One that would be too long after an earlier task has that
//! placed again, later (Franck, Neumann and Schwindt, 2001), and a releaser has its holder placed again, for the right time.
//! What none of that mends is the plan's excess.

use std::ops::Range;

use smallvec::SmallVec;

use super::plan::Plan;
use super::timeline::{Stay, Timeline};
use crate::analysis::shop::{Shop, TOO_LATE, Task, Use};
use crate::budget::Budget;
use crate::work_list::WorkList;

/// It goes back until it has taken so many steps for each task that was to be placed.
const RETRYING: u64 = 10_000;
/// After a move on a list of interleaved jobs, that mostly would not end.
const LESS_RETRYING: u64 = 300;
/// With more combinations of options than this, a task makes its choices one at a time.
const MOST_COMBINATIONS: usize = 48;
/// A first plan that spreads the tasks may try so many for all of them together.
const SPREAD_COMBINATIONS: usize = 1 << 20;
/// With no more for one task, sums of excesses are exact.
const MOST_EXCESS: f64 = u32::MAX as f64;

#[derive(Clone, Default)]
pub struct Generator {
    pub timelines: Vec<Timeline>,
    empty: Vec<Timeline>,
    /// The places of the plan that the timelines hold.
    booked: usize,
    /// For each choice, a number for each option. Those with the same number cost the same, but for the times.
    pub classes: Vec<Vec<u32>>,
    /// The choices that the next call is to make greedily, whatever the scheme.
    pub open: WorkList,
    /// If options that fit equally well are to spread the tasks: for each resource, a rank of how much it is in demand.
    pub demands: Vec<i32>,
    /// For the present call: the floors that it has raised, with what they were, and the choices that it has refused.
    raised: Vec<(u32, i64)>,
    refused: Vec<bool>,
    /// The holds that are to change once the timelines have been taken back.
    holds: Vec<(u32, i64)>,
    /// In steps of about 5 ns.
    pub work: u64,
    /// Once the time is up, it no longer goes back.
    pub clock: Option<Budget>,
}

/// When a task would start and end, and by how much that misses its deadlines.
#[derive(Clone, Copy)]
struct Fit {
    excess: i64,
    end: i64,
    start: i64,
    /// The demand for its resources, and the tasks that they have.
    crowd: (i32, usize),
}

impl Generator {
    pub fn new(shop: &Shop) -> Self {
        let empty = Vec::from_iter(shop.resources.iter().map(Timeline::new));
        let refused = vec![false; shop.choices.len()];
        Self { timelines: empty.clone(), empty, refused, ..Self::default() }
    }

    /// Has the next call make a task's choices greedily.
    pub fn reopen(&mut self, task: &Task) {
        task.choices.iter().for_each(|&it| _ = self.open.insert(it as usize));
    }

    pub fn clear(&mut self) {
        self.timelines.iter_mut().zip(&self.empty).for_each(|(it, empty)| it.reset(empty));
        (self.booked, self.work) = (0, self.work + self.timelines.len() as u64);
    }

    /// Has the timelines hold the tasks before a place. What they hold must be as in the plan.
    pub fn seek(&mut self, shop: &Shop, plan: &Plan, place: usize) {
        if 2 * place < self.booked {
            self.clear();
        }
        while self.booked < place {
            self.visit(shop, plan, self.booked, Timeline::book);
            self.booked += 1;
        }
        while self.booked > place {
            self.booked -= 1;
            self.visit(shop, plan, self.booked, Timeline::cancel);
        }
    }

    #[inline]
    fn visit(
        &mut self,
        shop: &Shop,
        plan: &Plan,
        place: usize,
        act: impl Fn(&mut Timeline, Stay, i64, bool),
    ) {
        let task = plan.order[place];
        for stay in shop.task(task).uses(&plan.picks) {
            let Use { resource, number, offset, ref length, demand, .. } =
                stay.held_for(|| plan.holds[task as usize]);
            let start = plan.start(task) + offset;
            let stay = Stay { start, end: shop.after(start, length), number, task };
            act(&mut self.timelines[resource as usize], stay, demand, shop.task(task).is_fixed());
            self.work += if shop.resources[resource as usize].capacity.is_some() { 8 } else { 2 };
        }
    }

    /// Places all the tasks of a plan that has nothing to do with the last.
    pub fn generate(&mut self, shop: &Shop, plan: &mut Plan) {
        self.clear();
        self.complete(shop, plan, |_, _| false);
    }

    /// Whether each task cannot keep its start, beside those before it that can and some that are placed wherever they fit.
    pub fn displaced(
        &mut self,
        shop: &Shop,
        plan: &mut Plan,
        is_free: impl Fn(u32) -> bool,
    ) -> Vec<bool> {
        let mut is_displaced = vec![false; plan.order.len()];
        self.clear();
        for place in 0..plan.order.len() {
            let task = plan.order[place];
            let (fit, own) = (self.choose(shop, plan, task), shop.task(task));
            let stays = fit.excess == 0
                && fit.start == plan.start(task)
                && own.predecessors().all(|it| !is_displaced[it as usize]);
            is_displaced[task as usize] = !(stays || own.is_fixed() || is_free(task));
            if !is_displaced[task as usize] {
                plan.starts[task as usize] = fit.start;
                self.visit(shop, plan, place, Timeline::book);
            }
        }
        self.open.clear();
        self.clear();
        is_displaced
    }

    /// Places the tasks that the timelines do not hold, until a test says after one that the rest can stay. It gives the
    /// places that may have changed.
    #[inline]
    pub fn complete(
        &mut self,
        shop: &Shop,
        plan: &mut Plan,
        mut is_enough: impl FnMut(&Plan, u32) -> bool,
    ) -> Range<usize> {
        let (mut first, mut furthest, left) =
            (self.booked, 0, (plan.order.len() - self.booked) as u64);
        let retrying = if plan.scheme.is_greedy || first == 0 { RETRYING } else { LESS_RETRYING };
        let [limit, last_limit] = [retrying, RETRYING].map(|steps| self.work + left * steps);
        while let Some(&task) = plan.order.get(self.booked) {
            let (place, own) = (self.booked, shop.task(task));
            let fit = self.choose(shop, plan, task);
            plan.starts[task as usize] = fit.start;
            let mut excess = fit.excess as f64;
            if fit.excess > 0 || !own.limits.is_empty() || !plan.holds.is_empty() {
                self.holds.clear();
                let has_time = self.work < last_limit
                    && self.clock.as_mut().is_none_or(|it| it.check().is_ok());
                let (back, missed) = self.remedy(
                    shop,
                    plan,
                    (task, fit.excess > 0),
                    [has_time, has_time && self.work < limit],
                );
                if let Some(back) = back {
                    self.seek(shop, plan, back);
                    self.holds
                        .iter()
                        .for_each(|&(holder, time)| plan.holds[holder as usize] = time);
                    (first, furthest) = (first.min(back), furthest.max(place + 1));
                    self.clock.iter_mut().for_each(|it| it.spend(16 * (1 + place - back) as u64));
                    continue;
                }
                excess += missed;
            }
            plan.excesses[place] =
                excess.min(MOST_EXCESS) + plan.excesses.get(place.wrapping_sub(1)).unwrap_or(&0.0);
            self.visit(shop, plan, place, Timeline::book);
            self.booked += 1;
            furthest = furthest.max(self.booked);
            if is_enough(plan, task) && plan.excesses[place] == 0.0 && self.booked == furthest {
                break;
            }
        }
        self.raised.drain(..).rev().for_each(|(task, floor)| plan.floors[task as usize] = floor);
        self.refused.fill(false);
        self.open.clear();
        first..self.booked
    }

    /// The place to go back to, if that can help, and by how much a task is too long after earlier ones that can move.
    #[cold]
    fn remedy(
        &mut self,
        shop: &Shop,
        plan: &mut Plan,
        (task, is_late): (u32, bool),
        [has_time, may_retry]: [bool; 2],
    ) -> (Option<usize>, f64) {
        let (own, mut back, mut missed) = (shop.task(task), None, 0.0);
        for it in own.limits.iter().filter(|it| !shop.task(it.to).is_fixed()) {
            let needed = shop.after(plan.start(task), it.lags.get(&plan.picks));
            if plan.place(it.to) <= plan.place(task) && needed > plan.start(it.to) {
                missed += (needed - plan.start(it.to)) as f64;
                if may_retry && !is_late && needed <= shop.task(it.to).latest {
                    self.raised
                        .push((it.to, std::mem::replace(&mut plan.floors[it.to as usize], needed)));
                    back = back.into_iter().chain([plan.place(it.to)]).min();
                }
            }
        }
        for holder in own.holders.iter().copied().chain(own.releaser.map(|_| task)) {
            let releaser = shop.task(holder).releaser.unwrap_or(task);
            let (time, booked) =
                (plan.start(releaser) - plan.start(holder), plan.holds[holder as usize]);
            if plan.place(holder).max(plan.place(releaser)) > plan.place(task) || time == booked {
                continue;
            }
            missed += (time - booked).max(0) as f64;
            if may_retry && !is_late {
                // With the shorter hold it might fit earlier, only to be held longer again.
                let floor =
                    if time < booked { plan.start(holder) } else { plan.floors[holder as usize] };
                self.raised
                    .push((holder, std::mem::replace(&mut plan.floors[holder as usize], floor)));
                self.holds.push((holder, time));
                back = back.into_iter().chain([plan.place(holder)]).min();
            }
        }
        let can_refuse = |&it: &usize| {
            shop.choices[it].refusal.is_some_and(|refusal| refusal != plan.picks[it])
                && !self.refused[it]
        };
        let choices = |&task: &u32| shop.task(task).choices.iter().map(|&it| it as usize);
        if back.is_none()
            && (is_late || missed > 0.0)
            && let Some(choice) = choices(&task).find(can_refuse)
        {
            // Going back for one at a time can take quadratic time. In haste, all that is still to come is left out at once.
            let rest =
                plan.order[plan.place(task)..].iter().filter(|_| !has_time).flat_map(choices);
            for choice in rest.filter(|&it| shop.choices[it].refusal.is_some()).chain([choice]) {
                if !std::mem::replace(&mut self.refused[choice], true) {
                    back = shop.choices[choice]
                        .tasks
                        .iter()
                        .map(|&it| plan.place(it))
                        .chain(back)
                        .min();
                }
            }
        }
        (back, missed)
    }

    /// Makes the choices that no earlier task has made.
    #[inline]
    fn choose(&mut self, shop: &Shop, plan: &mut Plan, task: u32) -> Fit {
        let (own, mut open) = (shop.task(task), SmallVec::<[usize; 2]>::new());
        for number in own.choices.iter().map(|&it| it as usize) {
            let choice = &shop.choices[number];
            if choice.tasks.len() == 1
                || choice.tasks.iter().all(|&it| plan.place(it) >= plan.place(task))
            {
                let refusal = choice.refusal.filter(|_| self.refused[number]);
                plan.picks[number] = refusal.unwrap_or(plan.wishes[number]);
                let is_open = plan.scheme.is_greedy || self.open.contains(number);
                open.extend((is_open && refusal.is_none()).then_some(number));
            }
        }
        let mut best = self.fit(shop, plan, own, task);
        let combinations =
            open.iter().map(|&it| shop.choices[it].allowed.len()).fold(1, usize::saturating_mul);
        let most = if self.demands.is_empty() { 0 } else { SPREAD_COMBINATIONS / shop.tasks.len() };
        for choices in
            open.chunks(if combinations <= MOST_COMBINATIONS.max(most) { usize::MAX } else { 1 })
        {
            self.try_options(shop, plan, (task, choices), (0, true), &mut best);
            choices.iter().for_each(|&it| plan.picks[it] = plan.wishes[it]);
        }
        best
    }

    /// Tries each combination for some choices from one on, and wishes for the best. That which they had is `known`.
    fn try_options(
        &mut self,
        shop: &Shop,
        plan: &mut Plan,
        (task, choices): (u32, &[usize]),
        (depth, is_known): (usize, bool),
        best: &mut Fit,
    ) {
        let (choice, is_last) = (choices[depth], depth + 1 == choices.len());
        let had = plan.picks[choice];
        for &option in &shop.choices[choice].allowed {
            if self.classes[choice][option as usize] != self.classes[choice][had as usize]
                || is_last && is_known && option == had
            {
                continue;
            }
            plan.picks[choice] = option;
            if !is_last {
                self.try_options(
                    shop,
                    plan,
                    (task, choices),
                    (depth + 1, is_known && option == had),
                    best,
                );
                continue;
            }
            let fit = self.fit(shop, plan, shop.task(task), task);
            if (fit.excess, fit.end, -fit.start, fit.crowd)
                < (best.excess, best.end, -best.start, best.crowd)
            {
                *best = fit;
                choices.iter().for_each(|&it| plan.wishes[it] = plan.picks[it]);
            }
        }
        plan.picks[choice] = had;
    }

    #[inline]
    fn fit(&mut self, shop: &Shop, plan: &Plan, own: &Task, task: u32) -> Fit {
        let (is_fixed, mut start) =
            (own.is_fixed(), own.earliest.max(plan.floors[task as usize].min(own.latest)));
        for it in
            own.leaders.iter().filter(|it| it.is_ordering || plan.place(it.from) < plan.place(task))
        {
            start = start.max(shop.after(plan.start(it.from), it.lags.get(&plan.picks)));
        }
        self.work += 4 + own.leaders.len() as u64;
        // It goes round until each of its needs has accepted the start.
        let (mut end, mut is_settled) = (start, false);
        while !is_settled {
            start = start.min(TOO_LATE);
            if own.window.ranges().len() > 1 {
                start = own.window.at_or_above(start).unwrap_or(start).min(TOO_LATE);
            }
            (end, is_settled) = (start, true);
            for (stay, number) in own.uses(&plan.picks).zip(0..) {
                let stay = &stay.held_for(|| plan.holds[task as usize]);
                let (timeline, mut from) =
                    (&self.timelines[stay.resource as usize], start + stay.offset);
                if !is_fixed {
                    from = from.max(timeline.frontier(plan.scheme.reach));
                }
                // It ends no later for waiting out a break.
                if stay.length.work > 0 && from > plan.floors[task as usize] {
                    from = from.max(
                        shop.calendars[stay.length.calendar as usize].opening(from).min(own.latest),
                    );
                }
                let free = timeline.earliest(shop, stay, from, &mut self.work);
                let later =
                    if free >= TOO_LATE { TOO_LATE } else { (free - stay.offset).min(TOO_LATE) };
                is_settled &= later == start || number == 0 && own.window.ranges().len() == 1;
                (start, end) = (later, end.max(shop.after(free, &stay.length)));
            }
        }
        let mut excess = (start - own.latest).max(0);
        for it in own.limits.iter().filter(|it| shop.task(it.to).is_fixed()) {
            excess =
                excess.max(shop.after(start, it.lags.get(&plan.picks)) - shop.task(it.to).earliest);
        }
        let mut crowd = (0, 0);
        if !self.demands.is_empty() {
            for resource in own.uses(&plan.picks).map(|it| it.resource as usize) {
                crowd = (
                    crowd.0 + self.demands[resource],
                    crowd.1 + self.timelines[resource].stays.len(),
                );
            }
        }
        Fit { excess, end, start, crowd }
    }
}
