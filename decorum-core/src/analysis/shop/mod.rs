//! A *shop*: the tasks, resources and precedences among the required constraints, however they are written, as tables
//! that a search for schedules reads without a formula. All else that is on its variables is its *rest*.
//!
//! - `symbolic` evaluates a formula as far as it goes once the decisions are known, `reading` takes constraints apart by that,
//!   and `assembly` puts the shop together.
//! - `rest` picks out the other constraints and the costs, `bounds` counts work against capacity, and `mirror` reverses time.

mod assembly;
mod bounds;
mod mirror;
mod reading;
mod rest;
mod symbolic;

use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use rest::Rest;

use super::Decision;
use crate::model::{Breaks, IntSet, Legs, Rank};

/// No task of a shop has a window beyond ±`LATEST`, no lag is beyond ±`LONGEST`, and there are at most `MOST_TASKS`.
/// So sums of times stay far within `i64`, and one that starts at `TOO_LATE` is outside its window.
const LATEST: i64 = 1 << 50;
const LONGEST: i64 = 1 << 41;
const MOST_TASKS: usize = 1 << 17;
pub(crate) const TOO_LATE: i64 = 1 << 52;
/// The lag of a precedence that does not apply.
pub(crate) const NEVER: i64 = -(1 << 61);
/// The task that stands for time 0. A release date that depends on a choice is a precedence from it, and such a deadline one to it.
pub(crate) const ORIGIN: u32 = 0;

#[derive(Clone, Default)]
pub(crate) struct Shop {
    pub tasks: Vec<Task>,
    pub choices: Vec<Choice>,
    pub resources: Vec<Resource>,
    pub calendars: Vec<Arc<Breaks>>,
    /// The terms of the costs that are the latest of some times.
    pub makespans: Vec<Makespan>,
}

/// A time, with what starts at it. One that needs no resource is a milestone.
#[derive(Clone, Default)]
pub(crate) struct Task {
    /// The origin has none, nor has a task at a constant time.
    pub var: Option<u32>,
    /// Its domain, less what the constraints on it alone rule out, and the bounds of that.
    pub window: IntSet,
    pub earliest: i64,
    pub latest: i64,
    /// The slot of the constraint that `earliest` comes of.
    pub release: Option<u32>,
    /// The choices that must be made before it is placed.
    pub choices: SmallVec<[u32; 2]>,
    pub needs: SmallVec<[Table<Uses>; 1]>,
    /// The precedences into it, and those out of it that are not ordering.
    pub leaders: SmallVec<[Precedence; 1]>,
    pub limits: Vec<Precedence>,
    /// The tasks that ordering precedences lead to.
    pub followers: SmallVec<[u32; 2]>,
    /// The task until which it holds some of its resources, as a ship does its berth until it leaves. And the reverse.
    pub releaser: Option<u32>,
    pub holders: SmallVec<[u32; 2]>,
}

impl Task {
    #[inline]
    pub fn is_fixed(&self) -> bool {
        self.earliest == self.latest
    }

    #[inline]
    pub fn uses<'a>(&'a self, picks: &[u32]) -> impl Iterator<Item = &'a Use> {
        self.needs.iter().flat_map(|table| table.get(picks))
    }

    /// The tasks that ordering precedences come from.
    pub fn predecessors(&self) -> impl Iterator<Item = u32> {
        self.leaders.iter().filter(|it| it.is_ordering).map(|it| it.from)
    }
}

/// A decision that tasks or precedences depend on. Its *options* count from 0, and a *pick* is one of them.
#[derive(Clone)]
pub(crate) struct Choice {
    pub decision: Decision,
    /// The value of each option, and the options that the constraints on it alone allow.
    pub values: Vec<i64>,
    pub allowed: Vec<u32>,
    pub tasks: SmallVec<[u32; 1]>,
    /// An allowed option under which those tasks need nothing.
    pub refusal: Option<u32>,
}

impl Choice {
    /// The value of each of its variables.
    pub fn assignment(&self, pick: u32) -> impl Iterator<Item = (u32, i64)> {
        self.decision.assignment(self.values[pick as usize])
    }

    /// The option that some values stand for.
    pub fn pick(&self, value_of: impl Fn(u32) -> i64) -> Option<u32> {
        let value = self.decision.value(value_of);
        self.values.binary_search(&value).ok().map(|it| it as u32)
    }
}

/// Something for each combination of the options of a few choices.
#[derive(Clone, PartialEq)]
pub(crate) struct Table<T> {
    /// Each with the cells from one option to the next.
    pub choices: SmallVec<[(u32, u32); 2]>,
    pub cells: SmallVec<[T; 1]>,
}

impl<T> Table<T> {
    #[inline]
    pub fn get(&self, picks: &[u32]) -> &T {
        let place = self.choices.iter().map(|&(choice, stride)| picks[choice as usize] * stride);
        &self.cells[place.sum::<u32>() as usize]
    }

    fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Table<U> {
        Table { choices: self.choices.clone(), cells: self.cells.iter().map(convert).collect() }
    }
}

/// From a task's start to a later time: a constant, after some work that pauses over a calendar's breaks.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Lag {
    pub plus: i64,
    pub work: i64,
    pub calendar: u32,
}

impl Lag {
    /// What it is if no break falls in it.
    #[inline]
    pub fn least(&self) -> i64 {
        self.plus + self.work
    }
}

#[derive(Clone)]
pub(crate) struct Precedence {
    pub from: u32,
    pub to: u32,
    pub lags: Table<Lag>,
    /// Whether a list has to have the two in this order. These precedences form no cycle, and touch no fixed task.
    pub is_ordering: bool,
    pub slot: u32,
}

pub(crate) type Uses = SmallVec<[Use; 1]>;

/// A task's stay on a resource, where it has this number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Use {
    pub resource: u32,
    pub number: u32,
    pub offset: i64,
    pub length: Lag,
    pub demand: i64,
    /// Whether it is longer than that by the time from its task's start to its releaser's.
    pub is_held: bool,
}

impl Use {
    /// The stay if that time is so long. It is never empty, to be on the safe side.
    #[inline]
    pub fn held_for(mut self, time: impl FnOnce() -> i64) -> Self {
        if self.is_held {
            self.length.plus = (self.length.plus + time()).clamp(1, TOO_LATE);
        }
        self
    }
}

#[derive(Clone)]
pub(crate) struct Resource {
    pub slot: u32,
    /// A *machine* takes one task at a time, and has none.
    pub capacity: Option<i64>,
    pub changeovers: Option<Arc<Legs>>,
    /// The start, the end and the demand of what is there in any case, in order. On a machine, these are its closed times.
    pub taken: Vec<(i64, i64, i64)>,
}

/// A term of a cost: its weight times the latest of some times, each a lag after a task's start.
#[derive(Clone)]
pub(crate) struct Makespan {
    pub rank: Rank,
    pub weight: i128,
    /// The least value that the term's bounds allow.
    pub least: i64,
    pub ends: Vec<(u32, Table<Lag>)>,
    /// Whether it is what its rank is mostly about, and not one of many such terms.
    pub is_chief: bool,
}

impl Shop {
    #[inline]
    pub fn task(&self, task: u32) -> &Task {
        &self.tasks[task as usize]
    }

    /// Whether a task that is placed too late can have earlier ones placed again, or left out.
    pub fn goes_back(&self) -> bool {
        let is_tie = |from, to| !self.task(from).is_fixed() && !self.task(to).is_fixed();
        self.choices.iter().any(|it| it.refusal.is_some())
            || self.tasks.iter().flat_map(|it| &it.limits).any(|it| is_tie(it.from, it.to))
    }

    pub fn has_holds(&self) -> bool {
        self.tasks.iter().any(|it| it.releaser.is_some())
    }

    /// The time a lag after a start.
    #[inline]
    pub fn after(&self, start: i64, lag: &Lag) -> i64 {
        match lag.work {
            0 => start + lag.plus,
            work => {
                let end = self.calendars[lag.calendar as usize].end(start.into(), work.into());
                end.min((TOO_LATE + LONGEST).into()) as i64 + lag.plus
            }
        }
    }

    /// The least that a table has under options that are allowed.
    pub fn least<T>(&self, table: &Table<T>, of: impl Fn(&T) -> i64) -> i64 {
        self.allowed(table).map(of).min().unwrap_or(0)
    }

    pub fn allowed<'a, T>(&'a self, table: &'a Table<T>) -> impl Iterator<Item = &'a T> {
        let is_allowed = move |cell: u32| {
            table.choices.iter().all(|&(choice, stride)| {
                let Choice { values, allowed, .. } = &self.choices[choice as usize];
                allowed.len() == values.len()
                    || allowed.contains(&(cell / stride % values.len() as u32))
            })
        };
        table.cells.iter().zip(0..).filter(move |it| is_allowed(it.1)).map(|it| it.0)
    }

    /// All the tasks by a key, but the fixed ones first, and each after its predecessors.
    pub fn order_by<K: Ord>(&self, key: impl Fn(u32) -> K) -> Vec<u32> {
        let key = |task: u32| (!self.task(task).is_fixed(), key(task), task);
        let mut keyed = Vec::from_iter((0..self.tasks.len() as u32).map(key));
        keyed.sort_unstable();
        let (mut order, mut is_listed) =
            (Vec::with_capacity(keyed.len()), vec![false; keyed.len()]);
        let mut path = Vec::new();
        for (.., task) in keyed {
            path.push(task);
            while let Some(&task) = path.last() {
                let depth = path.len();
                path.extend(self.task(task).predecessors().filter(|&it| !is_listed[it as usize]));
                if path.len() == depth {
                    path.pop();
                    order.extend(
                        (!std::mem::replace(&mut is_listed[task as usize], true)).then_some(task),
                    );
                }
            }
        }
        order
    }

    /// Gives the tasks their precedences.
    fn link(&mut self, precedences: impl IntoIterator<Item = Precedence>) {
        for precedence in precedences {
            let leader = &mut self.tasks[precedence.from as usize];
            match precedence.is_ordering {
                true => leader.followers.push(precedence.to),
                false => leader.limits.push(precedence.clone()),
            }
            self.tasks[precedence.to as usize].leaders.push(precedence);
        }
    }
}
