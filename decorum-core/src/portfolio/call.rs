//! One call of `solve`: what it asks, and who listens.

use std::collections::BTreeMap;

use super::crew::Crew;
use super::enough::Watch;
use super::tuning;
use crate::best_first::Comparator;
use crate::budget::{Budget, Stopped};
use crate::model::{Costs, Problem, Ranking};
use crate::search::Search;
use crate::store::Statistics;
use crate::workers::{Aim, Brief, Incumbent, Observer};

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

impl Options {
    pub fn is_custom(&self) -> bool {
        matches!(self.comparator, Comparator::Custom(_))
    }

    /// The same with `Weighted` in place of a user's comparator.
    pub fn built_in(&self) -> Self {
        Self {
            comparator: if self.is_custom() {
                Comparator::Weighted
            } else {
                self.comparator.clone()
            },
            ..*self
        }
    }

    pub fn ranking(&self) -> Ranking {
        let is_ordered = matches!(self.comparator, Comparator::Ordered);
        if is_ordered { Ranking::Ordered } else { Ranking::Weighted }
    }
}

/// What a call starts from, and leaves for the next.
#[derive(Clone, Default)]
pub(crate) struct Memory {
    pub(super) incumbent: Incumbent,
    /// A call takes the workers out while it runs. So a panic in a user's callback drops them, and the
    /// next call makes new ones, which start from the incumbent.
    pub(super) crew: Option<Box<Crew>>,
    /// Costs above which no solution is wanted.
    pub(super) ceiling: Option<Costs>,
    pub statistics: Statistics,
    /// How often each kind of search has found a better solution, for the tests to see that each takes part.
    pub finds: BTreeMap<&'static str, u64>,
}

pub(super) struct Call<'a> {
    pub options: &'a Options,
    /// What every worker is told. The crew fills in what differs from turn to turn.
    pub brief: Brief<'a>,
    pub observer: Observer<'a>,
    /// The work of the first full turn. All other turns are in proportion to it.
    pub turn: u64,
    pub threads: usize,
    /// Whether the time limit is so short that the improvers cannot wait for a proof to fail.
    pub is_hurried: bool,
    pub incumbent: &'a mut Incumbent,
    pub crew: Box<Crew>,
    pub finds: &'a mut BTreeMap<&'static str, u64>,
    pub watch: Option<Watch<'a>>,
}

impl<'a> Call<'a> {
    /// Brings the incumbent up to date, and takes the crew out of `memory`.
    pub fn begin(
        problem: &'a Problem,
        options: &'a Options,
        memory: &'a mut Memory,
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let Options { ref comparator, search, seed, .. } = *options;
        let Memory { incumbent, crew, ceiling, statistics, finds } = memory;
        let ranking = options.ranking();
        let brief = Brief {
            problem,
            comparator,
            ranking,
            search,
            ceiling: ceiling.as_ref(),
            aim: Aim::Optimum,
            bound: Costs::ZERO,
            by_cores: 0,
            length: 0,
            is_opening: false,
            tuning: tuning::of(0),
            seed,
        };
        incumbent.follow(problem, ranking, budget)?;
        let mut crew = crew.take().unwrap_or_else(|| Box::new(Crew::new(&brief, incumbent)));
        crew.set_ranking(ranking);
        crew.affordance.is_tested = options.turn.is_some_and(|turn| turn == 8);
        let mut observer = Observer::new(problem, ranking);
        observer.statistics = *statistics;
        let size = tuning::TURN_PER_CONSTRAINT * problem.constraint_count() as u64;
        let turn = options.turn.unwrap_or(tuning::FIRST_TURN + size);
        // Dynamic backtracking would begin afresh at each barrier.
        let threads = if search == Search::Learning { 1 + options.extra_threads } else { 1 };
        let is_hurried = budget.deadline().is_some() && budget.horizon() / tuning::HURRY < turn;
        Ok(Self {
            options,
            brief,
            observer,
            turn,
            threads,
            is_hurried,
            incumbent,
            crew,
            finds,
            watch: None,
        })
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

    /// Tells the observer of the incumbent, with the bound so far.
    pub fn announce(&mut self) {
        self.observer.improved(self.incumbent, self.crew.bound());
    }

    /// Runs a search that the user's callback is not to hear of.
    pub fn unobserved<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let (callback, announced) = (self.observer.callback.take(), self.observer.announced);
        let outcome = search(self);
        (self.observer.callback, self.observer.announced) = (callback, announced);
        outcome
    }
}
