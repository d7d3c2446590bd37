//! `solve` under a user's comparator. The finite-domain store goes through the same `Store` trait
//! and the same Algorithm 1 as a user's own store.

use rustc_hash::FxHashMap;

use super::incumbent::Incumbent;
use super::{Failure, Notice, Prover, Question, Search};
use crate::best_first::{Base, Comparator, SearchError, Step, Store, Verdict, explore};
use crate::budget::{Budget, Stopped};
use crate::error::Error;
use crate::model::info::ConstraintInfo;
use crate::model::lineage::ConstraintId;
use crate::model::problem::Problem;
use crate::store::WorkList;

#[derive(Clone, Default)]
pub(super) struct Custom {
    prover: Prover,
    base: Base<ConstraintId>,
    /// The constraint in each slot with its key in the prover, and the reverse.
    keys: FxHashMap<u32, (ConstraintId, usize)>,
    ids: FxHashMap<usize, ConstraintId>,
    edited: WorkList,
}

/// The finite-domain store, for the length of one call.
struct FiniteDomains<'a> {
    prover: &'a mut Prover,
    keys: &'a FxHashMap<u32, (ConstraintId, usize)>,
    ids: &'a FxHashMap<usize, ConstraintId>,
    search: Search,
    budget: &'a mut Budget,
    checks: u64,
}

impl Store for FiniteDomains<'_> {
    type Constraint = ConstraintId;
    type Error = Stopped;

    fn activate(&mut self, id: ConstraintId) {
        self.prover.switch(self.keys[&id.slot].1, true);
    }

    fn retract(&mut self, id: ConstraintId) {
        self.prover.switch(self.keys[&id.slot].1, false);
    }

    fn check(&mut self) -> Result<Verdict<ConstraintId>, Stopped> {
        self.checks += 1;
        let contradiction = self.prover.contradiction(self.search, self.budget)?;
        Ok(contradiction.map_or(Verdict::Consistent, |keys| {
            Verdict::Contradiction(keys.iter().map(|key| self.ids[key]).collect())
        }))
    }

    fn keep_going(&mut self) -> Result<(), Stopped> {
        self.budget.spend(64);
        self.budget.check()
    }
}

fn slots(ids: &[ConstraintId]) -> Vec<u32> {
    ids.iter().map(|id| id.slot).collect()
}

impl Custom {
    pub fn new(problem: &Problem) -> Self {
        let mut custom = Self::default();
        (0..problem.slot_count() as u32).for_each(|slot| custom.edited(slot));
        custom
    }

    pub fn edited(&mut self, slot: u32) {
        self.edited.insert(slot as usize);
    }

    fn follow(&mut self, problem: &Problem) {
        let mut entries = Vec::new();
        while let Some(slot) = self.edited.pop() {
            let (slot, entry) =
                (slot as u32, problem.get(slot as u32).filter(|entry| !entry.is_objective()));
            if let Some(&(id, key)) =
                self.keys.get(&slot).filter(|(id, _)| problem.find(*id).is_none())
            {
                self.base.remove(id);
                self.prover.remove(key);
                self.keys.remove(&slot);
            }
            entries.extend(entry);
        }
        entries.sort_unstable_by_key(|entry| entry.serial);
        for entry in entries {
            let id = entry.id();
            let &mut (_, key) = self
                .keys
                .entry(id.slot)
                .or_insert_with(|| (id, self.prover.add(problem, &entry.formula)));
            self.ids.insert(key, id);
            self.base.set(id, entry.level, entry.weight);
        }
    }

    /// The slots that the comparator's best configuration relaxes, and values for it: those of
    /// the incumbent if they will do.
    pub fn explore(
        &mut self,
        question: &mut Question,
        comparator: &Comparator,
        incumbent: &Incumbent,
        budget: &mut Budget,
    ) -> Result<(Vec<u32>, Vec<i64>), Failure> {
        let problem = question.problem;
        self.follow(problem);
        let mut values = incumbent.tally.values().to_vec();
        (0..)
            .zip(&values)
            .for_each(|(var, &value)| self.prover.lowering.suggest_declared(problem, var, value));

        let mut store = FiniteDomains {
            prover: &mut self.prover,
            keys: &self.keys,
            ids: &self.ids,
            search: question.search,
            budget,
            checks: 0,
        };
        let explored = explore(&mut store, &mut self.base, comparator, &mut |step| {
            question.notify(|_| match step {
                Step::Contradiction(ids) => Notice::Contradiction(slots(ids)),
                Step::Jump { relaxed, restored } => {
                    Notice::Jump { relaxed: slots(relaxed), restored: slots(restored) }
                }
            });
        });
        question.statistics.configurations += store.checks;
        let lowering = &mut self.prover.lowering;
        question.statistics.collect(&mut lowering.store);
        explored.map_err(|error| match error {
            SearchError::Store(Stopped) => Failure::Stopped,
            SearchError::Infeasible(ids) => Failure::Infeasible(slots(&ids)),
            SearchError::Uncovered(ids) => {
                let info =
                    |id: ConstraintId| ConstraintInfo::new(problem.entry(id.slot), problem.names());
                Failure::Error(Error::Uncovered(ids.into_iter().map(info).collect()))
            }
            SearchError::NotAPreference(id) => Failure::Error(Error::NotAPreference(id)),
            other => Failure::Error(Error::Internal(format!("{other:?}"))),
        })?;

        let relaxed = slots(&self.base.relaxed());
        let allowed: rustc_hash::FxHashSet<u32> = relaxed.iter().copied().collect();
        if incumbent
            .tally
            .marks()
            .any(|(slot, _)| self.keys.contains_key(&slot) && !allowed.contains(&slot))
        {
            for (var, value) in (0..).zip(&mut values) {
                *value = lowering
                    .lowered(var)
                    .map_or(*value, |variable| lowering.store.reference().value(variable));
            }
        }
        Ok((relaxed, values))
    }
}
