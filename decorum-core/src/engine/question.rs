//! What a call of `solve` asks, and what it is told.

use super::Search;
use super::incumbent::{Bound, Incumbent};
use super::rank::{Costs, Ranking};
use super::schedule::{OPENING, first_turn};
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

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub comparator: Comparator,
    pub search: Search,
    pub seed: u64,
    /// The work of the first turn, if a test has set it.
    pub turn: Option<u64>,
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

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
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
    pub options: &'a Options,
    pub ranking: Ranking,
    pub search: Search,
    /// The work of the first full turn. All other turns are in proportion to it.
    pub turn: u64,
    /// Costs above which no solution is wanted.
    pub ceiling: Option<Costs>,
    pub statistics: Statistics,
    pub observer: Option<&'o mut dyn FnMut(Notice)>,
    /// The preferences that the observer knows to be relaxed.
    pub relaxed: BTreeSet<u32>,
    /// The version of the incumbent that it was last told of, or would have been if there were one.
    pub announced: Option<u64>,
}

impl<'a, 'o> Question<'a, 'o> {
    pub fn new(
        problem: &'a Problem,
        options: &'a Options,
        statistics: Statistics,
        observer: Option<&'o mut dyn FnMut(Notice)>,
    ) -> Self {
        let is_ordered = matches!(options.comparator, Comparator::Ordered);
        Self {
            problem,
            options,
            ranking: if is_ordered { Ranking::Ordered } else { Ranking::Weighted },
            search: options.search,
            turn: options.turn.unwrap_or(first_turn(problem.constraint_count())),
            ceiling: None,
            statistics,
            observer,
            relaxed: BTreeSet::new(),
            announced: None,
        }
    }

    pub fn is_custom(&self) -> bool {
        matches!(self.options.comparator, Comparator::Custom(_))
    }

    /// The work within which an easy problem is settled.
    pub fn opening(&self) -> u64 {
        self.turn / OPENING
    }

    /// Runs a search that the observer is not to hear of.
    pub fn unobserved<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let (observer, announced) = (self.observer.take(), self.announced);
        let outcome = search(self);
        (self.observer, self.announced) = (observer, announced);
        outcome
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

    /// Tells the observer of the incumbent, if that is a solution and news.
    pub fn announce(&mut self, incumbent: &Incumbent, bound: Bound) {
        let (problem, version) = (self.problem, Some(incumbent.version()));
        if incumbent.tally.is_feasible()
            && std::mem::replace(&mut self.announced, version) != version
        {
            self.notify(|statistics| {
                Notice::Improved(incumbent.answer(problem, bound), statistics)
            });
        }
    }

    pub fn improved(&mut self, incumbent: &Incumbent, bound: &Costs) {
        self.announce(incumbent, Bound::of(incumbent, self.ranking, bound));
    }
}
