//! `no_overlap` and `cumulative`: the demand above the capacity, summed over time, and the time that changeovers lack.
//!
//! It keeps its tasks in the order of their starts. A move on a schedule looks for gaps among the tasks as it has
//! placed them so far, so this is the one invariant that commits each change of a trial at once.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Invariant, Operands, Rng};
use crate::model::Legs;

#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub start: i64,
    pub end: i64,
    pub demand: i64,
}

impl Span {
    pub fn is_present(self) -> bool {
        self.start < self.end && self.demand > 0
    }

    pub fn length(self) -> i64 {
        self.end.saturating_sub(self.start)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Resource {
    /// The operands of one task: its start, its length and perhaps its demand. A capacity comes last.
    pub width: usize,
    pub tasks: Vec<Span>,
    capacity: i128,
    changeovers: Option<Arc<Legs>>,
    /// The tasks that are present, with their starts.
    order: Vec<(i64, u32)>,
    /// No task has ever been longer, but for the `vast` ones, such as a calendar's ends.
    longest: i64,
    vast: Vec<u32>,
    overload: i128,
    /// The task that last added to that.
    suspect: u32,
}

impl Resource {
    pub fn new(width: usize, changeovers: Option<Arc<Legs>>) -> Self {
        Self { width, changeovers, ..Self::default() }
    }

    fn changeover(&self, first: u32, second: u32) -> i64 {
        self.changeovers.as_ref().map_or(0, |it| it.of(first, second))
    }

    /// The time that is lacking between two tasks, if one comes just after the other.
    fn shortfall(&self, first: Option<u32>, second: Option<u32>) -> i128 {
        let Some((first, second)) = first.zip(second) else { return 0 };
        let gap = self.tasks[second as usize].start.saturating_sub(self.tasks[first as usize].end);
        (self.changeover(first, second) - gap.max(0)).max(0).into()
    }

    /// The tasks with changeovers that would come just before and after one of them at some start.
    fn neighbours(&self, task: u32, start: i64, counts: impl Fn(u32) -> bool) -> [Option<u32>; 2] {
        let changing = self.changeovers.as_ref().map_or(0, |it| it.len() as u32);
        if task >= changing {
            return [None; 2];
        }
        let (before, after) =
            self.order.split_at(self.order.partition_point(|&it| it < (start, task)));
        let counts = |&other: &u32| other != task && other < changing && counts(other);
        [before.iter().rev().map(|it| it.1).find(counts), after.iter().map(|it| it.1).find(counts)]
    }

    fn span(&self, task: usize, get: impl Fn(usize) -> i64) -> Span {
        let (first, start) = (task * self.width, get(task * self.width));
        Span {
            start,
            end: start.saturating_add(get(first + 1)),
            demand: if self.width > 2 { get(first + 2) } else { 1 },
        }
    }

    fn shift(&mut self, task: u32, new: Span, work: &mut u64) {
        let old = self.tasks[task as usize];
        if old.is_present() {
            self.overload = self.overload.wrapping_sub(self.share(task, work));
        }
        self.tasks[task as usize] = new;
        let place = |order: &[(i64, u32)], start| order.partition_point(|&it| it < (start, task));
        match (old.is_present(), new.is_present()) {
            (false, false) => {}
            (true, false) => drop(self.order.remove(place(&self.order, old.start))),
            (false, true) => self.order.insert(place(&self.order, new.start), (new.start, task)),
            (true, true) => {
                let (from, to) = (place(&self.order, old.start), place(&self.order, new.start));
                self.order[from].0 = new.start;
                if from < to {
                    self.order[from..to].rotate_left(1)
                } else {
                    self.order[to..=from].rotate_right(1)
                }
            }
        }
        if new.is_present() {
            self.longest = self.longest.max(new.length());
            let share = self.share(task, work);
            self.overload = self.overload.wrapping_add(share);
            self.suspect = if share > 0 { task } else { self.suspect };
        }
    }

    /// What the overload would fall by without a task.
    fn share(&self, task: u32, work: &mut u64) -> i128 {
        let own = self.tasks[task as usize];
        if self.width == 2 {
            // With one task at a time, it is the part that any other covers, and they come in order.
            let (mut reached, mut covered) = (own.start, 0);
            for other in self.meeting(own.start, own.end).filter(|&other| other != task) {
                let other = self.tasks[other as usize];
                covered += other.end.min(own.end).saturating_sub(other.start.max(reached)).max(0);
                (reached, *work) = (reached.max(other.end.min(own.end)), *work + 1);
                if reached == own.end {
                    break;
                }
            }
            *work += 6;
            let [before, after] = self.neighbours(task, own.start, |_| true);
            let lack = self.shortfall(before, Some(task)) + self.shortfall(Some(task), after);
            return i128::from(covered) + lack - self.shortfall(before, after);
        }
        let added = |load: i128| {
            (load + i128::from(own.demand) - self.capacity).clamp(0, own.demand.into())
        };
        let mut share = added(0) * i128::from(own.length());
        *work += self.sweep(
            (own.start, own.end),
            |other| other != task,
            |from, to, load| {
                let length = i128::from(to.min(own.end)) - i128::from(from.max(own.start));
                share += (added(load) - added(0)) * length.max(0);
            },
        );
        share
    }

    /// The present tasks that start from one time on and before another.
    pub fn starting(&self, from: i64, to: i64) -> impl Iterator<Item = u32> {
        let first = self.order.partition_point(|it| it.0 < from);
        self.order[first..].iter().take_while(move |it| it.0 < to).map(|it| it.1)
    }

    /// The present tasks that start before a time, the latest first.
    pub fn before(&self, time: i64) -> impl Iterator<Item = u32> {
        self.order[..self.order.partition_point(|it| it.0 < time)].iter().rev().map(|it| it.1)
    }

    pub fn meeting(&self, from: i64, to: i64) -> impl Iterator<Item = u32> {
        let since = from.saturating_sub(self.longest);
        let is_earlier = move |&task: &u32| {
            self.tasks[task as usize].is_present() && self.tasks[task as usize].start < since
        };
        (self.vast.iter().copied().filter(is_earlier))
            .chain(self.starting(since, to))
            .filter(move |&task| self.tasks[task as usize].end > from)
    }

    /// Visits the stretches of equal load that the counted tasks make which meet a window, and gives the steps.
    fn sweep(
        &self,
        (from, to): (i64, i64),
        counts: impl Fn(u32) -> bool,
        mut visit: impl FnMut(i64, i64, i128),
    ) -> u64 {
        let mut steps = SmallVec::<[(i64, i64); 32]>::new();
        for span in
            self.meeting(from, to).filter(|&task| counts(task)).map(|it| self.tasks[it as usize])
        {
            steps.extend([(span.start, span.demand), (span.end, -span.demand)]);
        }
        steps.sort_unstable_by_key(|step| step.0);
        let mut load = 0;
        for pair in steps.windows(2) {
            load += i128::from(pair[0].1);
            if pair[0].0 < pair[1].0 {
                visit(pair[0].0, pair[1].0, load);
            }
        }
        8 + 2 * steps.len() as u64
    }

    /// The first start from `from` on at which a task fits among the others that count.
    pub fn earliest(
        &self,
        task: u32,
        mut from: i64,
        counts: impl Fn(u32) -> bool,
        work: &mut u64,
    ) -> i64 {
        let own = self.tasks[task as usize];
        let room = self.capacity - i128::from(own.demand);
        while self.width == 2 && own.is_present() {
            *work += 6;
            for other in self.meeting(from, i64::MAX) {
                let span = self.tasks[other as usize];
                if span.start >= from.saturating_add(own.length()) {
                    break;
                }
                from =
                    if span.end > from && other != task && counts(other) { span.end } else { from };
                *work += 1;
            }
            let [before, after] = self.neighbours(task, from, &counts);
            let end = from.saturating_add(own.length());
            let is_near = |&it: &u32| {
                end.saturating_add(self.changeover(task, it)) > self.tasks[it as usize].start
            };
            let ready = after.filter(is_near).or(before).map(|other| {
                self.tasks[other as usize].end.saturating_add(self.changeover(other, task))
            });
            match ready.filter(|&ready| ready > from) {
                Some(ready) => from = ready,
                None => return from,
            }
        }
        while own.is_present() && room >= 0 {
            let window = (from, from.saturating_add(own.length()));
            *work += self.sweep(
                window,
                |other| other != task && counts(other),
                |since, until, load| {
                    if load > room && since < window.1 {
                        from = from.max(until);
                    }
                },
            );
            if from == window.0 {
                break;
            }
        }
        from
    }
}

impl Invariant for Resource {
    fn reset(&mut self, values: &[i64]) {
        self.tasks =
            (0..values.len() / self.width).map(|task| self.span(task, |it| values[it])).collect();
        self.capacity = if self.width == 2 { 1 } else { values[values.len() - 1].max(0).into() };
        let present = self.tasks.iter().zip(0..).filter(|it| it.0.is_present());
        let is_vast = |it: &(&Span, u32)| it.0.length() > 1 << 58;
        self.longest = present
            .clone()
            .filter(|it| !is_vast(it))
            .map(|it| it.0.length())
            .fold(self.longest, i64::max);
        self.vast = present.clone().filter(is_vast).map(|it| it.1).collect();
        self.order = present.map(|(span, task)| (span.start, task)).collect();
        self.order.sort_unstable();
        let mut overload = 0_i128;
        self.sweep(
            (i64::MIN, i64::MAX),
            |_| true,
            |from, to, load| {
                overload = overload.wrapping_add(
                    (load - self.capacity).max(0).wrapping_mul(to.abs_diff(from).into()),
                );
            },
        );
        let shortfall = self.changeovers.as_ref().map_or(0, |it| it.shortfall(values));
        self.overload = overload.wrapping_add(shortfall.into());
    }

    fn price(&self, _: Operands, _: &mut u64) -> i64 {
        self.overload.clamp(0, 1 << 61) as i64
    }

    fn commit(&mut self, operands: Operands, work: &mut u64) {
        for (operand, ..) in operands.moves() {
            let task = operand / self.width;
            if task == self.tasks.len() {
                *work += 4 * self.order.len() as u64;
                return self.reset(&operands.all());
            }
            self.shift(task as u32, self.span(task, |it| operands.get(it)), work);
        }
    }

    fn most_changes(&self) -> u32 {
        0
    }

    fn blame(
        &self,
        values: &[i64],
        shift: i64,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<(usize, i64)> {
        let (after, before) = self.order.split_at(random.usize(..self.order.len().max(1)));
        let suspect = Some(self.suspect)
            .filter(|&it| self.tasks.get(it as usize).is_some_and(|it| it.is_present()));
        let mut tasks = suspect
            .into_iter()
            .chain(before.iter().chain(after).map(|it| it.1))
            .take_while(|_| shift < 0);
        let span = self.tasks[tasks.find(|&task| self.share(task, work) > 0)? as usize];
        let meeting: SmallVec<[u32; 16]> = self.meeting(span.start, span.end).collect();
        let (&task, &other) = (random.choice(&meeting)?, random.choice(&meeting)?);
        let (own, first) = (self.tasks[task as usize], task as usize * self.width);
        Some(match random.usize(..3 * self.width) {
            0 => (first + 1, -values[first + 1]),
            6 => (first + 2, -own.demand),
            7 => (values.len() - 1, 1),
            1 => (first, self.tasks[other as usize].start.saturating_sub(own.end)),
            _ => (first, self.earliest(task, own.start, |_| true, work).saturating_sub(own.start)),
        })
    }

    fn step(&self, of_operand: f64) -> f64 {
        of_operand.sqrt()
    }
}
