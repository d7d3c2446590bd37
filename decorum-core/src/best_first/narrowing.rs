//! `propagate`: Algorithm 1 with consistency in the place of a solution. It has a store of its
//! own, in which nothing is learned, so its answer depends on the present constraints alone.

use super::algorithm::{TestResult, explore};
use super::cores::{CoreBase, Cores, Finding, FoundCore};
use super::error::Failure;
use crate::budget::Budget;
use crate::deductions::State;
use crate::lowering::{Mirror, Purpose};
use crate::model::{Problem, Ranking};
use crate::search::Search;
use crate::sorting::Arrange;
use crate::store::Statistics;

#[derive(Clone)]
pub(crate) struct Narrowing(pub Mirror<Cores>);

impl Narrowing {
    pub fn new(problem: &Problem) -> Self {
        Self(Mirror::new(problem, Purpose::Narrowing, Ranking::Ordered))
    }

    /// Finds the best consistent configuration, and gives the slots that it relaxes, oldest first.
    pub fn explore(
        &mut self,
        problem: &Problem,
        statistics: &mut Statistics,
        budget: &mut Budget,
    ) -> Result<Vec<u32>, Failure> {
        self.0.follow(problem, budget)?;
        let mut base = CoreBase { mirror: &mut self.0, problem, search: Search::Learning };
        explore(&mut base, |base| {
            let store = &mut base.mirror.lowering.store;
            let is_consistent = store.is_consistent(budget);
            statistics.add(Statistics { configurations: 1, ..store.take_counts() });
            Ok(match is_consistent? {
                true => TestResult::Satisfiable,
                false => TestResult::Contradictory(Finding::Core(FoundCore::new(
                    &store.contradiction(budget),
                    0,
                ))),
            })
        })?;
        let mut relaxed: Vec<_> =
            self.0.penalties.bound().iter().map(|(rank, _)| (rank.serial, rank.slot)).collect();
        relaxed.arrange();
        Ok(relaxed.into_iter().map(|(_, slot)| slot).collect())
    }

    pub fn remaining<'a>(
        &'a self,
        problem: &'a Problem,
        var: u32,
    ) -> impl Iterator<Item = i64> + 'a {
        let lowering = &self.0.lowering;
        let (variable, domains) = (lowering.lowered(var), lowering.store.domains());
        let listed = variable.and_then(|variable| lowering.listed(variable));
        let (low, high) = variable.map_or((i64::MIN, i64::MAX), |variable| {
            (domains.min(variable), domains.max(variable))
        });
        let ranges = if listed.is_some() { &[] } else { problem.domain(var).ranges() };
        listed
            .into_iter()
            .flatten()
            .chain(ranges.iter().flat_map(move |&(first, last)| first.max(low)..=last.min(high)))
    }

    pub fn why_removed(&self, problem: &Problem, var: u32, value: i64) -> Option<Vec<u32>> {
        let lowering = &self.0.lowering;
        let variable = lowering.lowered(var).filter(|_| problem.domain(var).contains(value))?;
        let absence = lowering.absence(variable, value);
        lowering
            .store
            .domains()
            .holds(absence)
            .then(|| self.0.slots(lowering.store.grounds(&[absence], &[])))
    }
}
