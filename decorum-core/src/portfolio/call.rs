//! One call of `solve`: what it asks, and who listens.

use std::collections::BTreeMap;

use super::tuning;
use crate::best_first::Comparator;
use crate::model::problem::Problem;
use crate::model::rank::{Costs, Ranking};
use crate::search::Search;
use crate::workers::{Aim, Brief, Findings, Incumbent, Observer, Turn};

/// How often each kind of search has found a better solution, for the tests to see that each takes part.
pub(crate) type Finds = BTreeMap<&'static str, u64>;

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub comparator: Comparator,
    pub search: Search,
    pub seed: u64,
    /// The threads beside the caller's.
    pub extra_threads: usize,
    /// The work of the first turn, if a test has set it.
    pub turn: Option<u64>,
}

pub(super) struct Call<'a> {
    pub options: &'a Options,
    /// What every worker is told. The crew fills in what differs from turn to turn.
    pub brief: Brief<'a>,
    pub observer: Observer<'a>,
    /// The work of the first full turn. All other turns are in proportion to it.
    pub turn: u64,
    pub threads: usize,
    pub finds: Finds,
}

impl<'a> Call<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, ceiling: Option<&'a Costs>) -> Self {
        let Options { ref comparator, search, seed, .. } = *options;
        let is_ordered = matches!(comparator, Comparator::Ordered);
        let ranking = if is_ordered { Ranking::Ordered } else { Ranking::Weighted };
        let first_turn =
            tuning::FIRST_TURN + tuning::TURN_PER_CONSTRAINT * problem.constraint_count() as u64;
        Self {
            options,
            brief: Brief {
                problem,
                comparator,
                ranking,
                search,
                ceiling,
                aim: Aim::Optimum,
                bound: Costs::ZERO,
                by_cores: 0,
                tuning: tuning::of(0),
                seed,
                run: (0, 0),
            },
            observer: Observer::new(problem, ranking),
            turn: options.turn.unwrap_or(first_turn),
            finds: Finds::new(),
            // Dynamic backtracking begins afresh at each barrier.
            threads: if search == Search::Learning { 1 + options.extra_threads } else { 1 },
        }
    }

    pub fn is_custom(&self) -> bool {
        matches!(self.options.comparator, Comparator::Custom(_))
    }

    /// The work within which an easy problem is settled.
    pub fn opening(&self) -> u64 {
        self.turn / tuning::OPENING
    }

    /// The work of each thread between two barriers, in a round of this length.
    pub fn slice(&self, length: u64) -> u64 {
        length.min(self.turn.max(tuning::FIRST_TURN)).div_ceil(tuning::SLICES)
    }

    pub fn credit(&mut self, search: &'static str) {
        *self.finds.entry(search).or_default() += 1;
    }

    /// A turn for a worker that has no other beside it.
    pub fn turn<'t>(&'t mut self, aim: Aim<'t>, incumbent: &'t mut Incumbent) -> Turn<'t, 'a> {
        Turn {
            brief: Brief { aim, ..self.brief },
            incumbent,
            observer: &mut self.observer,
            findings: Findings::default(),
        }
    }

    /// Runs a search that the user's callback is not to hear of.
    pub fn unobserved<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let (callback, announced) = (self.observer.callback.take(), self.observer.announced);
        let outcome = search(self);
        (self.observer.callback, self.observer.announced) = (callback, announced);
        outcome
    }
}
