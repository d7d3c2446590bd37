//! `propagate`: Algorithm 1 with consistency in the place of a solution. It has a store of its
//! own, in which nothing is learned, so its answer depends on the present constraints alone.

use super::mirror::Mirror;
use super::rank::Ranking;
use super::{Failure, Statistics};
use crate::budget::Budget;
use crate::deductions::State;
use crate::lowering::Purpose;
use crate::model::problem::Problem;
use crate::store::Halt;

#[derive(Clone)]
pub(super) struct Narrowing(pub Mirror);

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
        loop {
            let Mirror { lowering, cores, .. } = &mut self.0;
            let consistency = lowering.store.propagate(budget);
            statistics.configurations += 1;
            statistics.collect(&mut lowering.store);
            match consistency {
                Err(Halt::Stopped) => return Err(Failure::Stopped),
                Err(Halt::Conflict) => {
                    let contradiction = lowering.store.contradiction(budget);
                    if contradiction.assumptions.is_empty() {
                        return Err(Failure::Infeasible(self.0.blamed()));
                    }
                    cores.absorb(lowering, problem, &contradiction, 0);
                }
                Ok(()) if cores.assume_stratum(&mut lowering.store) => {}
                Ok(()) => break,
            }
        }
        let mut relaxed: Vec<_> =
            self.0.cores.bound().iter().map(|(rank, _)| (rank.serial, rank.slot)).collect();
        relaxed.sort_unstable();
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
