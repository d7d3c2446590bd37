//! The best solution so far, which lasts from one question to the next.

use std::collections::BTreeMap;

use super::rank::{Costs, Ranking};
use super::tally::{Occurrences, Tally};
use super::{Answer, Failure};
use crate::budget::{Budget, Stopped};
use crate::error::Error;
use crate::lowering::{Lowering, starting_value};
use crate::model::paged::Paged;
use crate::model::problem::Problem;
use crate::model::statement::Role;
use crate::store::WorkList;

#[derive(Clone, Debug, Default)]
pub(super) struct Incumbent {
    pub occurrences: Occurrences,
    pub tally: Tally,
    /// How often its values have changed.
    version: u64,
    /// How many of its solutions each kind of search has found.
    #[cfg(feature = "self-check")]
    pub finds: BTreeMap<&'static str, u64>,
}

/// What is proved about the incumbent.
#[derive(Clone, Copy)]
pub(super) enum Bound<'a> {
    Met,
    /// A lower bound that it does not meet.
    Proved(Ranking, &'a Costs),
    Unknown,
}

impl<'a> Bound<'a> {
    pub fn of(incumbent: &Incumbent, ranking: Ranking, bound: &'a Costs) -> Self {
        if incumbent.tally.costs() == bound { Self::Met } else { Self::Proved(ranking, bound) }
    }
}

/// The user's variables as some store's reference has them.
#[derive(Clone, Debug, Default)]
pub(super) struct Candidate {
    pub tally: Tally,
    /// The variables in which it may differ from this version of the incumbent.
    differing: WorkList,
    version: u64,
}

impl Candidate {
    pub fn at(incumbent: &Incumbent) -> Self {
        Self {
            tally: incumbent.tally.clone(),
            differing: WorkList::default(),
            version: incumbent.version,
        }
    }

    /// Every variable at the value that it has in a new solver. It has yet to be evaluated.
    pub fn at_starting_values(problem: &Problem, incumbent: &Incumbent) -> Self {
        let mut candidate = Self::at(incumbent);
        for (var, domain) in (0..).zip(problem.domains()) {
            candidate.set(&incumbent.occurrences, var, starting_value(domain));
        }
        candidate
    }

    /// Catches up with the reference.
    pub fn read(&mut self, lowering: &mut Lowering, occurrences: &Occurrences) {
        while let Some(variable) = lowering.store.take_moved() {
            if let Some(var) = lowering.declared(variable) {
                self.set(occurrences, var, lowering.store.reference().value(variable));
            }
        }
    }

    pub fn set(&mut self, occurrences: &Occurrences, var: u32, value: i64) {
        self.tally.set(occurrences, var, value);
        self.differing.insert(var as usize);
    }
}

impl Incumbent {
    pub fn edited(&mut self, slot: u32) {
        self.occurrences.edited(slot);
        self.tally.edited(slot);
    }

    pub fn follow(
        &mut self,
        problem: &Problem,
        ranking: Ranking,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        self.occurrences.follow(problem, budget)?;
        self.tally.follow(problem, ranking);
        self.tally.update(problem, budget)
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    /// Notes which kind of search found it, for the tests to see that each takes part.
    #[cfg_attr(not(feature = "self-check"), expect(unused_variables))]
    pub fn credit(&mut self, search: &'static str) {
        #[cfg(feature = "self-check")]
        {
            *self.finds.entry(search).or_default() += 1;
        }
    }

    /// Evaluates a solution from elsewhere. Variables that it lacks keep the incumbent's values.
    pub fn evaluate(
        &self,
        problem: &Problem,
        values: &Paged<i64>,
        budget: &mut Budget,
    ) -> Result<Candidate, Failure> {
        let mut candidate = Candidate::at(self);
        for (var, (&value, ours)) in (0..).zip(values.iter().zip(self.tally.values().iter())) {
            if value != *ours {
                candidate.set(&self.occurrences, var, value);
            }
        }
        budget.despite_work_limit(|budget| self.check(problem, &mut candidate, budget))?;
        Ok(candidate)
    }

    /// Checks a solution from elsewhere, and takes it whatever it costs.
    pub fn replace(
        &mut self,
        problem: &Problem,
        values: &Paged<i64>,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let mut candidate = self.evaluate(problem, values, budget)?;
        self.take(problem, &mut candidate, budget);
        Ok(())
    }

    /// Evaluates what a store says is a solution.
    pub fn check(
        &self,
        problem: &Problem,
        candidate: &mut Candidate,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        candidate.tally.update(problem, budget)?;
        if !candidate.tally.is_feasible() {
            return Err(Failure::Error(Error::Internal(
                "a solution breaks a required constraint".into(),
            )));
        }
        Ok(())
    }

    /// Checks a solution, and takes it if it is strictly better.
    pub fn consider(
        &mut self,
        problem: &Problem,
        candidate: &mut Candidate,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        self.check(problem, candidate, budget)?;
        let better = candidate.tally.costs().compare(self.tally.costs()).is_lt();
        if better {
            self.take(problem, candidate, budget);
        }
        Ok(better)
    }

    pub fn take(&mut self, problem: &Problem, candidate: &mut Candidate, budget: &mut Budget) {
        let differs = |&var: &usize| candidate.tally.values()[var] != self.tally.values()[var];
        if candidate.version != self.version {
            for var in (0..problem.variable_count()).filter(differs) {
                candidate.differing.insert(var);
            }
        }
        self.version += u64::from(candidate.differing.iter().any(|var| differs(&var)));
        candidate.version = self.version;
        if 32 * candidate.differing.len() > problem.variable_count() {
            self.tally.clone_from(&candidate.tally);
        }
        while let Some(var) = candidate.differing.pop() {
            self.tally.set(&self.occurrences, var as u32, candidate.tally.values()[var]);
        }
        // The incumbent must never be left half evaluated.
        budget.unstoppable(|budget| self.tally.update(problem, budget));
    }

    /// The incumbent as an answer.
    pub fn answer(&self, problem: &Problem, bound: Bound) -> Answer {
        let mut relaxed: Vec<_> = self
            .tally
            .marks()
            .filter(|(_, mark)| mark.role == Role::Condition)
            .map(|(slot, mark)| (mark.serial, slot))
            .collect();
        relaxed.sort_unstable();
        let costs = by_level(self.tally.marks().map(|(_, mark)| (mark.rank.level, mark.weighted)));
        let bounds = match bound {
            Bound::Met => costs.clone(),
            Bound::Proved(Ranking::Weighted, bound) => {
                by_level(bound.iter().map(|(rank, cost)| (rank.level, cost as i64)))
            }
            Bound::Proved(Ranking::Ordered, _) | Bound::Unknown => {
                // The ranks before the first gap are settled. Of the others, nothing is known.
                let gap = if let Bound::Proved(_, bound) = bound {
                    bound.first_difference(self.tally.costs())
                } else {
                    None
                };
                let settled = self
                    .tally
                    .marks()
                    .filter(|(_, mark)| Some(mark.rank) < gap)
                    .map(|(_, mark)| (mark.rank.level, mark.weighted));
                let open = problem
                    .iter()
                    .filter(|entry| entry.level > 0)
                    .filter(|entry| Some(Ranking::Ordered.place(entry.id().slot, entry).0) >= gap);
                by_level(settled.chain(open.map(|entry| (entry.level, problem.least_cost(entry)))))
            }
        };
        Answer {
            values: self.tally.values().clone(),
            relaxed: relaxed.into_iter().map(|(_, slot)| slot).collect(),
            costs,
            bounds,
            optimal: matches!(bound, Bound::Met),
        }
    }
}

fn by_level(costs: impl Iterator<Item = (u32, i64)>) -> Vec<(u32, i64)> {
    let mut levels = BTreeMap::new();
    costs
        .filter(|&(_, cost)| cost != 0)
        .for_each(|(level, cost)| *levels.entry(level).or_insert(0) += cost);
    levels.into_iter().collect()
}
