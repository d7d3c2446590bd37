//! The disjunctive graph: an order on each machine, from which heads and tails follow (Roy and Sussmann, 1964).
//!
//! It leaves out closed times, deadlines, maximal lags, resources with a capacity, and all but one machine of a task. So
//! what it finds is an order to try, and the generator has the last word.

use std::ops::Range;
use std::sync::Arc;

use super::plan::Plan;
use crate::analysis::shop::{Makespan, NEVER, Shop, Use};
use crate::model::Legs;

/// The two directions. What holds of ends going forward holds of tails going back.
pub const BEFORE: usize = 0;
pub const AFTER: usize = 1;

/// What is on one side of a task. The task after the last stands for none.
#[derive(Clone, Copy)]
pub struct Side {
    /// A task that a precedence links it to, and the lag from the one's end to the other's start.
    job: u32,
    has_more: bool,
    lag: i64,
    /// Its neighbour on its machine, and their changeover.
    pub mate: u32,
    pub changeover: i64,
    /// Its release date, or the time from its end to the makespan.
    pub floor: i64,
    pub length: i64,
}

/// A way to do a task.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    pub option: u32,
    pub machine: u32,
    pub number: u32,
    pub length: i64,
}

#[derive(Clone, Default)]
pub struct Disjunctive {
    pub sides: [Vec<Side>; 2],
    more: [Vec<Vec<(u32, i64)>>; 2],
    /// The earliest end of each task, and its tail: the time from its start to the makespan.
    pub reaches: [Vec<i64>; 2],
    /// Each task's mode, if it is on a machine, and the choice and the modes that it has.
    pub modes: Vec<Option<Mode>>,
    pub alternatives: Vec<(u32, Vec<Mode>)>,
    pub queues: Vec<Vec<u32>>,
    changeovers: Vec<Option<Arc<Legs>>>,
    /// Each task's release date, and the time from its end to the makespan. The same for each machine, which may have
    /// tasks that are not in the graph.
    floors: [Vec<i64>; 2],
    pub margins: [Vec<i64>; 2],
    /// The tasks that the makespan reads.
    sinks: Vec<u32>,
    /// A topological order, and each task's place in it.
    order: Vec<u32>,
    places: Vec<u32>,
    marks: Vec<bool>,
    held: Vec<u32>,
    pub work: u64,
}

fn mode(shop: &Shop, option: u32, stay: &Use) -> Option<Mode> {
    let mode =
        Mode { option, machine: stay.resource, number: stay.number, length: stay.length.least() };
    shop.resources[stay.resource as usize]
        .capacity
        .is_none()
        .then_some(mode)
        .filter(|_| !stay.is_held)
}

impl Disjunctive {
    fn empty(count: usize, changeovers: Vec<Option<Arc<Legs>>>) -> Self {
        let none = count as u32;
        let side = Side {
            job: none,
            has_more: false,
            lag: 0,
            mate: none,
            changeover: 0,
            floor: NEVER,
            length: 0,
        };
        Self {
            sides: [(); 2].map(|()| vec![side; count + 1]),
            more: [(); 2].map(|()| vec![Vec::new(); count]),
            reaches: [(); 2].map(|()| vec![NEVER; count + 1]),
            modes: vec![None; count + 1],
            alternatives: vec![(0, Vec::new()); count],
            floors: [(); 2].map(|()| vec![NEVER; count]),
            margins: [(); 2].map(|()| vec![NEVER; changeovers.len()]),
            marks: vec![false; count + 1],
            changeovers,
            ..Self::default()
        }
    }

    fn link(&mut self, side: usize, task: u32, (other, lag): (u32, i64)) {
        let own = &mut self.sides[side][task as usize];
        if own.job as usize == self.alternatives.len() {
            (own.job, own.lag) = (other, lag);
        } else {
            own.has_more = true;
            self.more[side][task as usize].push((other, lag));
        }
    }

    fn raise(&mut self, side: usize, task: u32, floor: i64) {
        self.floors[side][task as usize] = self.floors[side][task as usize].max(floor);
    }

    pub fn new(shop: &Shop, plan: &Plan, makespan: &Makespan, classes: &[Vec<u32>]) -> Self {
        let mut graph = Self::empty(
            shop.tasks.len(),
            shop.resources.iter().map(|it| it.changeovers.clone()).collect(),
        );
        graph.floors[BEFORE] = shop.tasks.iter().map(|it| it.earliest).collect();
        let (order, mut is_begun) =
            (shop.order_by(|task| plan.start(task)), vec![false; shop.resources.len()]);
        let mut by_start = order.clone();
        by_start.sort_unstable_by_key(|&task| plan.start(task));
        for task in by_start {
            let own = shop.task(task);
            let Some(mut present) = own.uses(&plan.picks).find_map(|it| mode(shop, 0, it)) else {
                continue;
            };
            if own.is_fixed() {
                let ready = &mut graph.margins[BEFORE][present.machine as usize];
                *ready = if is_begun[present.machine as usize] {
                    *ready
                } else {
                    own.earliest + present.length
                };
                continue;
            }
            is_begun[present.machine as usize] = true;
            if let Some(table) = own.needs.first()
                && let [(choice, _)] = table.choices[..]
                && shop.choices[choice as usize].tasks.len() == 1
            {
                present.option = plan.picks[choice as usize];
                let class = |option: u32| classes[choice as usize][option as usize];
                let options = shop.choices[choice as usize]
                    .allowed
                    .iter()
                    .filter(|&&it| class(it) == class(present.option));
                let modes =
                    options.filter_map(|&it| mode(shop, it, table.cells[it as usize].first()?));
                graph.alternatives[task as usize] = (choice, modes.collect());
                graph.alternatives[task as usize]
                    .1
                    .sort_unstable_by_key(|it| (it.length, it.option));
            }
            graph.modes[task as usize] = Some(present);
        }
        let modes = graph.modes.clone();
        let length = |task: u32| modes[task as usize].map_or(0, |it| it.length);
        for it in shop.tasks.iter().filter(|it| !it.is_fixed()).flat_map(|it| &it.leaders) {
            let lag = it.lags.get(&plan.picks).least();
            if shop.task(it.from).is_fixed() {
                graph.raise(BEFORE, it.to, plan.start(it.from) + lag);
            } else if it.is_ordering && lag != NEVER {
                graph.link(BEFORE, it.to, (it.from, lag - length(it.from)));
                graph.link(AFTER, it.from, (it.to, lag - length(it.from)));
            }
        }
        for (task, lags) in &makespan.ends {
            graph.raise(AFTER, *task, lags.get(&plan.picks).least() - length(*task));
        }
        graph.load(order, modes);
        graph
    }

    /// The tasks at some places of the order, numbered from 0. The heads of those before and the tails of those after do not
    /// depend on them, so its makespan is the longest path of the whole that passes through it.
    pub fn window(&self, places: Range<usize>) -> Self {
        let (tasks, mut part) =
            (&self.order[places.clone()], Self::empty(places.len(), self.changeovers.clone()));
        let number = |task: u32| {
            Some(self.places[task as usize].wrapping_sub(places.start as u32))
                .filter(|&it| task != self.none() && (it as usize) < tasks.len())
        };
        for (&task, own) in tasks.iter().zip(0..) {
            part.alternatives[own as usize].clone_from(&self.alternatives[task as usize]);
            for side in [BEFORE, AFTER] {
                part.raise(side, own, self.floors[side][task as usize]);
                for (other, lag) in self.linked(side, task) {
                    match number(other) {
                        Some(other) => part.link(side, own, (other, lag)),
                        None => part.raise(side, own, self.reaches[side][other as usize] + lag),
                    }
                }
            }
        }
        for (machine, queue) in self.queues.iter().enumerate() {
            let index = |place: usize| {
                queue.partition_point(|&it| (self.places[it as usize] as usize) < place)
            };
            for (side, index) in
                [(BEFORE, index(places.start).wrapping_sub(1)), (AFTER, index(places.end))]
            {
                let outer = queue.get(index).map(|&it| self.reaches[side][it as usize]);
                part.margins[side][machine] = outer.unwrap_or(self.margins[side][machine]);
            }
        }
        let modes = tasks.iter().map(|&it| self.modes[it as usize]).chain([None]).collect();
        part.load((0..tasks.len() as u32).collect(), modes);
        part
    }

    /// Takes an order and modes of a window back, and lists the tasks by their middles.
    pub fn merge(&mut self, places: Range<usize>, order: &[u32], modes: &[Option<Mode>]) {
        let (mut whole, mut all) = (self.order.clone(), self.modes.clone());
        for (place, &own) in places.clone().zip(order) {
            whole[place] = self.order[places.start + own as usize];
            all[whole[place] as usize] = modes[own as usize];
        }
        self.load(whole, all);
        // A key is raised to those of the tasks before it, so the order stays topological.
        let mut keys = vec![NEVER; self.order.len() + 1];
        for &task in &self.order {
            let own = &self.sides[BEFORE][task as usize];
            let leaders = self.linked(BEFORE, task).map(|it| it.0).chain([own.mate]);
            keys[task as usize] = leaders
                .map(|it| keys[it as usize])
                .fold(self.reaches[BEFORE][task as usize] - own.length / 2, i64::max);
        }
        self.order.sort_unstable_by_key(|&it| (keys[it as usize], self.places[it as usize]));
        self.order.iter().zip(0..).for_each(|(&task, place)| self.places[task as usize] = place);
        self.work += 16 * self.order.len() as u64;
    }

    /// Goes to the queues that a topological order gives.
    pub fn load(&mut self, order: Vec<u32>, modes: Vec<Option<Mode>>) {
        (self.modes, self.queues) = (modes, vec![Vec::new(); self.changeovers.len()]);
        self.places = vec![0; order.len() + 1];
        for (&task, place) in order.iter().zip(0..) {
            self.places[task as usize] = place;
            (0..2).for_each(|side| {
                self.sides[side][task as usize].floor = self.floors[side][task as usize]
            });
            if let Some(mode) = self.modes[task as usize] {
                self.enter(task, mode, self.queues[mode.machine as usize].len());
            }
        }
        let is_sink = |&task: &u32| self.floors[AFTER][task as usize] > NEVER / 2;
        self.sinks = order.iter().copied().filter(is_sink).collect();
        (self.work, self.order) = (self.work + 8 * order.len() as u64, order);
        self.update(0, self.order.len() - 1);
    }

    pub fn order(&self) -> &[u32] {
        &self.order
    }

    pub fn none(&self) -> u32 {
        self.order.len() as u32
    }

    pub fn makespan(&self) -> i64 {
        self.sinks().map(|it| self.finish(it)).max().unwrap_or(0)
    }

    /// The tasks at which a longest path can end.
    pub fn sinks(&self) -> impl Iterator<Item = u32> {
        self.sinks.iter().chain(self.queues.iter().filter_map(|it| it.last())).copied()
    }

    pub fn finish(&self, sink: u32) -> i64 {
        self.reaches[BEFORE][sink as usize] + self.sides[AFTER][sink as usize].floor
    }

    /// The tasks that precedences link one to on a side, each with the lag.
    #[inline]
    pub fn linked(&self, side: usize, task: u32) -> impl Iterator<Item = (u32, i64)> {
        let own = &self.sides[side][task as usize];
        let more = if own.has_more { &self.more[side][task as usize][..] } else { &[] };
        [(own.job, own.lag)].into_iter().chain(more.iter().copied())
    }

    /// A task's head, or the time from its end to the makespan, if it had no machine.
    #[inline]
    pub fn outside(&self, side: usize, task: u32) -> i64 {
        let (own, reaches) = (&self.sides[side][task as usize], &self.reaches[side]);
        let first = own.floor.max(reaches[own.job as usize] + own.lag);
        match own.has_more {
            false => first,
            true => self.more[side][task as usize]
                .iter()
                .fold(first, |most, it| most.max(reaches[it.0 as usize] + it.1)),
        }
    }

    /// The same without the margin of its present machine.
    #[inline]
    pub fn unassigned(&self, side: usize, task: u32) -> i64 {
        let ways = self.linked(side, task).map(|it| self.reaches[side][it.0 as usize] + it.1);
        ways.fold(self.floors[side][task as usize], i64::max)
    }

    #[inline]
    pub fn changeover(&self, first: Option<Mode>, second: Option<Mode>) -> i64 {
        let of = |(a, b): (Mode, Mode)| {
            Some(self.changeovers[a.machine as usize].as_ref()?.of(a.number, b.number))
        };
        first.zip(second).and_then(of).unwrap_or(0)
    }

    pub fn has_changeovers(&self) -> bool {
        self.changeovers.iter().any(Option::is_some)
    }

    fn join(&mut self, first: u32, second: u32) {
        let changeover = self.changeover(self.modes[first as usize], self.modes[second as usize]);
        for (side, one, other) in [(AFTER, first, second), (BEFORE, second, first)] {
            let own = &mut self.sides[side][one as usize];
            (own.mate, own.changeover) = (other, changeover);
        }
    }

    fn enter(&mut self, task: u32, mode: Mode, index: usize) {
        let (none, queue) = (self.modes.len() as u32 - 1, &mut self.queues[mode.machine as usize]);
        let [before, after] =
            [index.wrapping_sub(1), index].map(|it| queue.get(it).copied().unwrap_or(none));
        queue.insert(index, task);
        self.modes[task as usize] = Some(mode);
        for side in [BEFORE, AFTER] {
            let own = &mut self.sides[side][task as usize];
            (own.length, own.floor) = (
                mode.length,
                self.floors[side][task as usize].max(self.margins[side][mode.machine as usize]),
            );
        }
        self.join(before, task);
        self.join(task, after);
    }

    /// Where a task is in its machine's queue.
    pub fn index(&self, task: u32, machine: u32) -> usize {
        self.queues[machine as usize]
            .partition_point(|&it| self.places[it as usize] < self.places[task as usize])
    }

    /// Moves a task to an index of a queue, counted without it. It says no, and changes nothing, if that closes a cycle.
    pub fn shift(&mut self, task: u32, mode: Mode, index: usize) -> bool {
        let Some(old) = self.modes[task as usize] else { return false };
        let (from, left) = (
            self.index(task, old.machine),
            [BEFORE, AFTER].map(|it| self.sides[it][task as usize].mate),
        );
        self.queues[old.machine as usize].remove(from);
        self.join(left[0], left[1]);
        self.enter(task, mode, index);
        let new = [BEFORE, AFTER].map(|it| self.sides[it][task as usize].mate);
        if !(self.reorder(task, new[BEFORE], BEFORE) && self.reorder(task, new[AFTER], AFTER)) {
            self.queues[mode.machine as usize].remove(index);
            self.join(new[0], new[1]);
            self.enter(task, old, from);
            return false;
        }
        let place =
            |&it: &u32| Some(self.places[it as usize] as usize).filter(|_| it != self.none());
        let first = [task, left[AFTER]].iter().filter_map(place).min().unwrap_or(0);
        let last = [task, left[BEFORE]].iter().filter_map(place).max().unwrap_or(0);
        self.update(first, last);
        true
    }

    /// Has a task come after, or before, its new mate on one side. Those between them that depend on it go along.
    fn reorder(&mut self, task: u32, mate: u32, side: usize) -> bool {
        let [from, to] = [task, mate].map(|it| self.places[it as usize] as usize);
        if mate == self.none() || (from > to) == (side == BEFORE) {
            return true;
        }
        let (count, place) =
            (
                from.abs_diff(to) + 1,
                |step: usize| if side == BEFORE { from + step } else { from - step },
            );
        for step in 0..count {
            let other = self.order[place(step)];
            let mut others = self
                .linked(side, other)
                .map(|it| it.0)
                .chain([self.sides[side][other as usize].mate]);
            let goes = step == 0 || others.any(|it| self.marks[it as usize]);
            drop(others);
            self.marks[other as usize] = goes;
            self.held.extend(goes.then_some(other));
        }
        let (is_cycle, mut filled) = (self.marks[mate as usize], 0);
        for step in (0..count + self.held.len()).take_while(|_| !is_cycle) {
            let other =
                if step < count { self.order[place(step)] } else { self.held[step - count] };
            if step >= count || !self.marks[other as usize] {
                (self.order[place(filled)], self.places[other as usize]) =
                    (other, place(filled) as u32);
                filled += 1;
            }
        }
        self.held.drain(..).for_each(|it| self.marks[it as usize] = false);
        self.work += count as u64;
        !is_cycle
    }

    /// Works out the ends from one place on, and the tails up to another.
    fn update(&mut self, first: usize, last: usize) {
        for place in first..self.order.len() {
            self.extend(BEFORE, self.order[place]);
        }
        for place in (0..=last).rev() {
            self.extend(AFTER, self.order[place]);
        }
        self.work += (self.order.len() - first + last) as u64;
    }

    #[inline(always)]
    fn extend(&mut self, side: usize, task: u32) {
        let own = &self.sides[side][task as usize];
        let begin =
            self.outside(side, task).max(self.reaches[side][own.mate as usize] + own.changeover);
        self.reaches[side][task as usize] = begin + own.length;
    }
}
