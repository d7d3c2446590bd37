//! Moves on an activity list.

use fastrand::Rng;
use smallvec::{SmallVec, smallvec};

use super::jobs::Jobs;
use super::plan::Plan;
use super::relocation::{Relocation, Relocator};
use super::walk::Walk;
use crate::analysis::shop::{Shop, TOO_LATE};

/// This part of the moves begins within so many places of the last, since the timelines have to be brought to each. Of
/// the others, this part begins on a critical path.
const NEARBY: f64 = 0.6;
const NEAR: usize = 32;
const AIMED: f64 = 0.75;
/// The most tasks that a move passes, that it takes along as a batch, and that it goes back on a critical path.
const FARTHEST: usize = 100;
const BATCH: usize = 16;
const HOPS: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub enum Move {
    /// A task goes just before or after another on its resource or on one that it could have, or trades places with it.
    /// One that is left out gets a place among those that are not.
    Shift,
    Swap,
    /// The same for all the tasks of two jobs.
    ShiftJob,
    SwapJobs,
    /// A few tasks in a row on one resource go elsewhere on it.
    ShiftBatch,
    /// A choice gets another option.
    Repick,
    /// A task is wanted at another time. Without this, a machine on which being early costs ends 80% higher.
    Retime,
}

/// New places for tasks, and new wishes for choices.
#[derive(Default)]
struct Change {
    relocation: Relocation,
    wishes: SmallVec<[(u32, u32); 8]>,
}

#[derive(Clone)]
pub struct Mover {
    pub random: Rng,
    pub jobs: Jobs,
    /// The tasks at the head of each list that cannot move, and the place that the last move began from.
    fixed: usize,
    last: usize,
    relocator: Relocator,
}

impl Mover {
    pub fn new(shop: &Shop) -> Self {
        let fixed = shop.tasks.iter().filter(|it| it.is_fixed()).count();
        Self {
            random: Rng::with_seed(0),
            jobs: Jobs::new(shop),
            fixed,
            last: 0,
            relocator: Relocator::default(),
        }
    }

    /// Changes the plan, with the timelines brought to the first place that this concerns. If it fails, nothing has changed.
    pub fn make(&mut self, walk: &mut Walk, kind: Move) -> Option<()> {
        let (task, is_aimed) = self.target(walk).unzip();
        let (shop, plan) = (&*walk.shop.clone(), &walk.kept);
        let is_absent = task.is_some_and(|it| plan.is_absent(shop, it));
        let is_earlier = is_aimed == Some(true) || is_absent || self.random.bool();
        let Change { relocation, mut wishes } = match kind {
            Move::Retime => return self.retime(walk),
            Move::Repick => self.repick(shop, plan, task.filter(|_| is_aimed == Some(true)))?,
            Move::Shift | Move::Swap if is_absent => self.admit(shop, plan, task?),
            Move::ShiftBatch => self.shift_batch(shop, plan, task?, is_earlier)?,
            _ => self.exchange(shop, plan, (task?, is_earlier), kind)?,
        };
        // A task that was left out, and is moved ahead, is wanted.
        for &choice in task
            .iter()
            .filter(|_| is_absent && kind != Move::Repick)
            .flat_map(|&it| &shop.task(it).choices)
        {
            let own = &shop.choices[choice as usize];
            if own.refusal == Some(plan.wishes[choice as usize])
                && wishes.iter().all(|it| it.0 != choice)
            {
                wishes.extend(self.random.choice(&own.allowed).map(|&it| (choice, it)));
            }
        }
        let deciding = wishes
            .iter()
            .flat_map(|it| &shop.choices[it.0 as usize].tasks)
            .map(|&it| plan.place(it));
        let places = deciding.chain(relocation.iter().flat_map(|it| [it.0 / 2, plan.place(it.1)]));
        let (first, last) = (places.clone().min()?, places.max()?);
        task.into_iter()
            .filter(|_| is_absent && kind == Move::Shift)
            .for_each(|it| walk.generator.reopen(shop.task(it)));
        walk.wake.begin(last);
        walk.generator.seek(shop, &walk.plan, first);
        walk.generator.work += 2 * (last - first) as u64;
        wishes.into_iter().for_each(|(choice, option)| walk.plan.wishes[choice as usize] = option);
        self.relocator.relocate(shop, &mut walk.plan, relocation, is_earlier);
        Some(())
    }

    /// A task that can move, and whether it is on a critical path.
    fn target(&mut self, walk: &mut Walk) -> Option<(u32, bool)> {
        let is_near = self.random.f64() < NEARBY;
        let is_aimed = !is_near && self.random.f64() < AIMED || !walk.costs.is_valid();
        let (aimed, order) = (is_aimed.then(|| self.critical(walk)).flatten(), &walk.kept.order);
        let near = self.last.saturating_sub(NEAR).max(self.fixed)
            ..(self.last.max(self.fixed) + NEAR).min(order.len());
        let task = aimed.or_else(|| {
            self.random
                .choice(&order[if is_near { near } else { self.fixed..order.len() }])
                .copied()
        })?;
        self.last = walk.kept.place(task);
        Some((task, aimed.is_some()))
    }

    /// From 1 to a limit, with each doubling about as likely as the last.
    fn distance(&mut self, most: usize) -> usize {
        (most as f64).powf(self.random.f64()) as usize
    }

    /// A task that waits for a resource, on the critical path of one that is too late or costs something.
    fn critical(&mut self, walk: &mut Walk) -> Option<u32> {
        let (shop, plan) = (&*walk.shop, &walk.kept);
        let mut task = match plan.excess() {
            0.0 => walk.costs.culprit(&mut self.random)?,
            excess => {
                let share = self.random.f64() * excess;
                *plan.order.get(plan.excesses.partition_point(|&it| it <= share))?
            }
        };
        if plan.is_absent(shop, task) && !shop.task(task).is_fixed() {
            return Some(task);
        }
        let (mut found, mut hops) = (None, self.distance(HOPS));
        while hops > 0 && !shop.task(task).is_fixed() {
            let own = shop.task(task);
            let mut leaders =
                own.leaders.iter().filter(|it| plan.place(it.from) < plan.place(task));
            let tight = leaders.find(|it| {
                shop.after(plan.start(it.from), it.lags.get(&plan.picks)) >= plan.start(task)
            });
            let next = tight.map(|it| it.from).or_else(|| {
                (found, hops) = (Some(task), hops - 1);
                mates(shop, plan, task, true, false).find(|&it| plan.start(it) < plan.start(task))
            });
            let Some(next) = next else { break };
            walk.generator.work +=
                4 + tight.map_or(plan.place(task) - plan.place(next), |_| 0) as u64;
            task = next;
        }
        found
    }

    /// A choice of a task's, or else any.
    fn repick(&mut self, shop: &Shop, plan: &Plan, task: Option<u32>) -> Option<Change> {
        let own = task.and_then(|it| self.random.choice(&shop.task(it).choices).copied());
        let choice = own.or_else(|| self.random.choice(0..shop.choices.len() as u32))?;
        let option = *self.random.choice(&shop.choices[choice as usize].allowed)?;
        (option != plan.wishes[choice as usize])
            .then(|| Change { wishes: smallvec![(choice, option)], ..Change::default() })
    }

    /// It goes among the tasks that start at some time of its window.
    fn admit(&mut self, shop: &Shop, plan: &Plan, task: u32) -> Change {
        let (window, time) = (
            shop.task(task).earliest..=shop.task(task).latest,
            plan.starts[self.random.usize(..plan.starts.len())],
        );
        let time = if window.contains(&time) { time } else { self.random.i64(window) };
        let is_ahead = |&it: &u32| plan.start(it) < time && !plan.is_absent(shop, it);
        let place = self.fixed + plan.order[self.fixed..plan.place(task)].partition_point(is_ahead);
        Change { relocation: smallvec![(2 * place, task)], ..Change::default() }
    }

    fn shift_batch(
        &mut self,
        shop: &Shop,
        plan: &Plan,
        task: u32,
        is_earlier: bool,
    ) -> Option<Change> {
        let other =
            mates(shop, plan, task, is_earlier, false).take(self.distance(FARTHEST)).last()?;
        let batch = [task]
            .into_iter()
            .chain(mates(shop, plan, task, !is_earlier, false).take(self.distance(BATCH)));
        let place = 2 * (plan.place(other) + usize::from(!is_earlier));
        Some(Change { relocation: batch.map(|it| (place, it)).collect(), ..Change::default() })
    }

    /// Each task that moves goes by the one at the same stage of the other job, and may take that one's machine.
    fn exchange(
        &mut self,
        shop: &Shop,
        plan: &Plan,
        (task, is_earlier): (u32, bool),
        kind: Move,
    ) -> Option<Change> {
        let is_anywhere = self.random.bool() || plan.scheme.is_greedy;
        let other = mates(shop, plan, task, is_earlier, is_anywhere)
            .take(self.distance(FARTHEST))
            .last()?;
        let mut sides: [SmallVec<[u32; 8]>; 2] = match kind {
            Move::Shift | Move::Swap => [smallvec![task], smallvec![other]],
            _ if self.jobs.of[task as usize] == self.jobs.of[other as usize] => return None,
            _ => [self.jobs.around(task)?.into(), self.jobs.around(other)?.into()],
        };
        sides.iter_mut().for_each(|it| it.sort_unstable_by_key(|&it| plan.place(it)));
        let (is_swap, mut change) =
            (matches!(kind, Move::Swap | Move::SwapJobs), Change::default());
        let half = if is_swap { 1 } else { 2 * usize::from(!is_earlier) };
        for side in 0..=usize::from(is_swap) {
            let (own, others) = (&sides[side], &sides[1 - side]);
            // A list that keeps jobs together has it pass the other as a whole.
            let edge = (plan.scheme.is_greedy && !is_swap)
                .then(|| others[if is_earlier { 0 } else { others.len() - 1 }]);
            for (step, &task) in own.iter().enumerate() {
                let model = others[step * others.len() / own.len()];
                change.relocation.push((2 * plan.place(edge.unwrap_or(model)) + half, task));
                change.wishes.extend(beside(shop, plan, task, model).filter(|_| is_anywhere));
            }
        }
        Some(change)
    }

    /// Sets the floor of a task that the costs read: to its aim, a little earlier or later than its start, or to none.
    fn retime(&mut self, walk: &mut Walk) -> Option<()> {
        let timed @ (task, _) =
            *self.random.choice(&walk.costs.timed).filter(|it| !walk.shop.task(it.0).is_fixed())?;
        let (shop, plan) = (&*walk.shop, &walk.kept);
        let length =
            shop.task(task).uses(&plan.picks).map(|it| it.length.least()).max().unwrap_or(1).max(1);
        let step = self.distance(4 * length as usize) as i64;
        let floor = match self.random.u8(..6) {
            0 => -TOO_LATE,
            1 => walk.costs.aim(shop, timed),
            2 => plan.start(task) + step,
            _ => plan.start(task) - step,
        };
        // Those just before it on its resource make room, as a block.
        let block = mates(shop, plan, task, true, false)
            .take(self.distance(BATCH) - 1)
            .filter(|_| floor < plan.start(task));
        let block = SmallVec::<[u32; 8]>::from_iter(block.filter(|_| floor > -TOO_LATE));
        walk.generator.seek(shop, &walk.plan, plan.place(*block.last().unwrap_or(&task)));
        walk.wake.begin(plan.place(task));
        for other in block.into_iter().chain([task]) {
            walk.plan.floors[other as usize] =
                (plan.start(other) + floor - plan.start(task)).max(-TOO_LATE);
        }
        Some(())
    }
}

/// The tasks before or after one in the list, the nearest first, that share a resource with it or else that could.
fn mates<'a>(
    shop: &'a Shop,
    plan: &'a Plan,
    task: u32,
    is_earlier: bool,
    is_anywhere: bool,
) -> impl Iterator<Item = u32> {
    let own = shop.task(task);
    let mut resources =
        SmallVec::<[u32; 16]>::from_iter(own.uses(&plan.picks).map(|it| it.resource));
    if is_anywhere || resources.is_empty() {
        resources.extend(
            own.needs.iter().flat_map(|it| shop.allowed(it)).flatten().map(|it| it.resource),
        );
    }
    resources.sort_unstable();
    let (before, after) =
        (plan.order[..plan.place(task)].iter().rev(), plan.order[plan.place(task) + 1..].iter());
    let others = before
        .take_while(move |_| is_earlier)
        .chain(after.take_while(move |_| !is_earlier))
        .copied();
    let shares = move |&other: &u32| {
        shop.task(other).uses(&plan.picks).any(|it| resources.binary_search(&it.resource).is_ok())
    };
    others.take_while(|&it| !shop.task(it).is_fixed()).filter(shares)
}

/// A choice of a task's, and the option under which it has the resource that another has.
fn beside(shop: &Shop, plan: &Plan, task: u32, other: u32) -> Option<(u32, u32)> {
    let resource = shop.task(other).uses(&plan.picks).next()?.resource;
    shop.task(task).needs.iter().find_map(|table| {
        let [(choice, _)] = table.choices[..] else { return None };
        let has_it =
            |option: u32| table.cells[option as usize].iter().any(|it| it.resource == resource);
        let options = shop.choices[choice as usize].allowed.iter().copied();
        options
            .filter(|_| !has_it(plan.picks[choice as usize]))
            .find(|&it| has_it(it))
            .map(|it| (choice, it))
    })
}
