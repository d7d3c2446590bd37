//! What a call of `solve` tells of its progress.

use std::collections::{BTreeMap, BTreeSet};

use super::incumbent::{Answer, Bound, Incumbent};
use crate::model::{Costs, Problem, Ranking};
use crate::store::{Statistics, Store};

/// What an observer hears. Constraints are given by their slots.
pub(crate) enum Notice {
    Improved(Answer, Statistics),
    Contradiction(Vec<u32>),
    Jump { relaxed: Vec<u32>, restored: Vec<u32> },
}

/// Counts the work, and passes notices on to the user's callback, if there is one.
pub(crate) struct Observer<'a> {
    problem: &'a Problem,
    ranking: Ranking,
    pub statistics: Statistics,
    pub callback: Option<&'a mut dyn FnMut(Notice)>,
    /// Whether the callback is running. After a panic, it tells whose that was.
    pub is_in_callback: bool,
    /// Whether the stores have followed the edits, so that their bound holds.
    pub is_bounded: bool,
    /// The preferences that the callback knows to be relaxed.
    pub relaxed: BTreeSet<u32>,
    /// The version of the incumbent that it was last told of, or would have been if there were one.
    pub announced: Option<u64>,
}

impl<'a> Observer<'a> {
    /// One without a callback.
    pub fn new(problem: &'a Problem, ranking: Ranking) -> Self {
        Self {
            problem,
            ranking,
            statistics: Statistics::default(),
            callback: None,
            is_in_callback: false,
            is_bounded: true,
            relaxed: BTreeSet::new(),
            announced: None,
        }
    }

    /// Takes over a store's counts.
    pub fn count(&mut self, store: &mut Store) {
        self.statistics.add(store.take_counts());
    }

    /// Makes a notice only if somebody listens.
    pub fn notify(&mut self, notice: impl FnOnce(Statistics) -> Notice) {
        if let Some(callback) = &mut self.callback {
            let notice = notice(self.statistics);
            self.is_in_callback = true;
            callback(notice);
            self.is_in_callback = false;
        }
    }

    /// Tells what some changes come to. Each says whether a slot is now relaxed, and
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

    /// Ends the trace of jumps at the answer. A merged core leaves open which of its members
    /// give way, and only the solution settles that.
    pub fn jump_to(&mut self, incumbent: &Incumbent) {
        if self.callback.is_some() {
            let restored: Vec<_> = self.relaxed.iter().map(|&slot| (slot, false)).collect();
            self.jump(
                restored
                    .into_iter()
                    .chain(incumbent.evaluator.marks().map(|(slot, _)| (slot, true))),
            );
        }
    }

    /// Tells of the incumbent, if that is a solution and news.
    pub fn announce(&mut self, incumbent: &Incumbent, bound: Bound) {
        let (problem, version) = (self.problem, Some(incumbent.version()));
        if incumbent.is_feasible() && std::mem::replace(&mut self.announced, version) != version {
            self.notify(|statistics| {
                Notice::Improved(incumbent.answer(problem, bound), statistics)
            });
        }
    }

    pub fn improved(&mut self, incumbent: &Incumbent, bound: &Costs) {
        self.announce(
            incumbent,
            if self.is_bounded {
                Bound::of(incumbent, self.ranking, bound)
            } else {
                Bound::Unknown
            },
        );
    }
}
