//! What a call of `solve` asks, and what it is told.

use super::Search;
use super::incumbent::{Bound, Incumbent};
use super::rank::{Costs, Ranking};
use crate::best_first::Comparator;
use crate::budget::Stopped;
use crate::error::Error;
use crate::model::paged::Paged;
use crate::model::problem::Problem;
use crate::store::Store;
use std::collections::{BTreeMap, BTreeSet};

/// Counts of the work that a solver has done since it was made. They are the same on every run of
/// the same calls, but may differ from one release to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The configurations tried.
    pub configurations: u64,
    /// The contradictions met, in configurations and in the search for values.
    pub conflicts: u64,
    /// The deductions taken back by removals and jumps.
    pub retractions: u64,
    /// The decisions made in the search for values.
    pub decisions: u64,
    /// The times that a constraint was looked at.
    pub propagations: u64,
}

impl Statistics {
    /// Takes over a store's counts.
    pub(super) fn collect(&mut self, store: &mut Store) {
        let counts = store.take_counts();
        self.conflicts += counts.conflicts;
        self.retractions += counts.retractions;
        self.decisions += counts.decisions;
        self.propagations += counts.propagations;
    }
}

pub(crate) struct Options {
    pub comparator: Comparator,
    pub search: Search,
    pub seed: u64,
}

/// A solution that has been checked against the user's formulas.
#[derive(Clone)]
pub(crate) struct Answer {
    pub values: Paged<i64>,
    /// Slots, oldest first.
    pub relaxed: Vec<u32>,
    /// By level. A level that is missing costs 0.
    pub costs: Vec<(u32, i64)>,
    /// Likewise, what the costs are proved to be at least, compared level by level.
    pub bounds: Vec<(u32, i64)>,
    pub optimal: bool,
}

pub(crate) enum Failure {
    /// The slots of required constraints that contradict each other. Some may be spare.
    Infeasible(Vec<u32>),
    Stopped,
    Error(Error),
}

impl From<Stopped> for Failure {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// What an observer hears. Constraints are given by their slots.
pub(crate) enum Notice {
    Improved(Answer, Statistics),
    Contradiction(Vec<u32>),
    Jump { relaxed: Vec<u32>, restored: Vec<u32> },
}

/// One call of `solve`.
pub(super) struct Question<'a, 'o> {
    pub problem: &'a Problem,
    pub ranking: Ranking,
    pub search: Search,
    pub seed: u64,
    /// Costs above which no solution is wanted.
    pub ceiling: Option<Costs>,
    pub statistics: Statistics,
    pub observer: Option<&'o mut dyn FnMut(Notice)>,
    /// The preferences that the observer knows to be relaxed.
    pub relaxed: BTreeSet<u32>,
}

impl<'a, 'o> Question<'a, 'o> {
    pub fn new(
        problem: &'a Problem,
        ranking: Ranking,
        options: &Options,
        statistics: Statistics,
        observer: Option<&'o mut dyn FnMut(Notice)>,
    ) -> Self {
        let (search, seed, relaxed) = (options.search, options.seed, BTreeSet::new());
        Self { problem, ranking, search, seed, ceiling: None, statistics, observer, relaxed }
    }

    /// Makes a notice only if somebody listens.
    pub fn notify(&mut self, notice: impl FnOnce(Statistics) -> Notice) {
        if let Some(observer) = &mut self.observer {
            observer(notice(self.statistics));
        }
    }

    /// Tells the observer what some changes come to. Each says whether a slot is now relaxed, and
    /// the last word on a slot counts.
    pub fn jump(&mut self, changes: impl IntoIterator<Item = (u32, bool)>) {
        let (mut relaxed, mut restored) = (Vec::new(), Vec::new());
        for (slot, is_relaxed) in changes.into_iter().collect::<BTreeMap<_, _>>() {
            if self.problem.get(slot).is_none_or(|entry| entry.is_objective()) {
                continue;
            }
            if is_relaxed && self.relaxed.insert(slot) {
                relaxed.push(slot);
            } else if !is_relaxed && self.relaxed.remove(&slot) {
                restored.push(slot);
            }
        }
        if !(relaxed.is_empty() && restored.is_empty()) {
            self.notify(|_| Notice::Jump { relaxed, restored });
        }
    }

    /// Ends the observer's trace at the answer. A merged core leaves open which of its members
    /// give way, and only the solution settles that.
    pub fn jump_to(&mut self, incumbent: &Incumbent) {
        if self.observer.is_some() {
            let restored: Vec<_> = self.relaxed.iter().map(|&slot| (slot, false)).collect();
            self.jump(
                restored.into_iter().chain(incumbent.tally.marks().map(|(slot, _)| (slot, true))),
            );
        }
    }

    pub fn improved(&mut self, incumbent: &Incumbent, bound: &Costs) {
        let (problem, bound) = (self.problem, Bound::of(incumbent, self.ranking, bound));
        self.notify(|statistics| Notice::Improved(incumbent.answer(problem, bound), statistics));
    }
}
