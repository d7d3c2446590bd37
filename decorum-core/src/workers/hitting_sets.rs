//! Algorithm 1 under a user's comparator. The finite-domain store goes through the same `Store` trait
//! and the same base of explanations as a user's own store.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::incumbent::Answer;
use super::observer::Notice;
use super::{Aim, Brief, Turn, Worker};
use crate::best_first::{
    Comparator, Covers, ExplanationBase, Failure, Oracle, SearchError, Step, Store, Verdict, ask,
};
use crate::budget::{Budget, Stopped};
use crate::model::{ConstraintId, Edit, Paged, Problem, Revision};
use crate::work_list::WorkList;

#[derive(Clone, Default)]
pub(crate) struct HittingSets {
    oracle: Oracle,
    base: ExplanationBase<ConstraintId>,
    /// The version of the constraint in each slot with its key in the oracle, and each key's constraint.
    keys: FxHashMap<u32, (Revision, usize)>,
    ids: FxHashMap<usize, ConstraintId>,
    edited: WorkList,
    redeclared: WorkList,
    /// The constraints that are new or have another rank, and that the base has yet to hear of.
    waiting: BTreeSet<ConstraintId>,
    covers: Covers,
    /// Whether the oracle has been given values to begin at since the last edit.
    is_guided: bool,
}

/// The finite-domain store, for the length of one call.
struct FiniteDomains<'a> {
    oracle: &'a mut Oracle,
    keys: &'a FxHashMap<u32, (Revision, usize)>,
    ids: &'a FxHashMap<usize, ConstraintId>,
    brief: Brief<'a>,
    budget: &'a mut Budget,
    checks: u64,
}

impl Store for FiniteDomains<'_> {
    type Constraint = ConstraintId;
    type Error = Stopped;

    fn activate(&mut self, id: ConstraintId) {
        self.oracle.switch(self.keys[&id.slot].1, true);
    }

    fn retract(&mut self, id: ConstraintId) {
        self.oracle.switch(self.keys[&id.slot].1, false);
    }

    fn check(&mut self) -> Result<Verdict<ConstraintId>, Stopped> {
        self.checks += 1;
        let contradiction =
            self.oracle.contradiction(self.brief.search, &self.brief.tuning.cdcl, self.budget)?;
        // The choice that follows is paid for here, so that a resumed call can get to its search.
        self.budget.spend(contradiction.as_ref().map_or(0, |_| 4 * self.keys.len() as u64));
        Ok(contradiction.map_or(Verdict::Consistent, |keys| {
            Verdict::Contradiction(keys.iter().map(|key| self.ids[key]).collect())
        }))
    }
}

fn slots(ids: &[ConstraintId]) -> Vec<u32> {
    ids.iter().map(|id| id.slot).collect()
}

impl HittingSets {
    pub fn new(problem: &Problem) -> Self {
        let mut worker = Self::default();
        for slot in 0..problem.slot_count() {
            worker.edited.insert(slot);
        }
        worker
    }

    /// Takes in the edits, the oldest constraint first. If it is stopped, the next call carries on.
    fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        while let Some(slot) = self.edited.pop() {
            let slot = slot as u32;
            let version = problem.get(slot).map(|entry| entry.version);
            if let Some(&(_, key)) = self.keys.get(&slot).filter(|it| Some(it.0) != version) {
                self.base.remove(self.ids[&key]);
                self.oracle.remove(key);
                self.keys.remove(&slot);
            }
            self.waiting
                .extend(problem.get(slot).filter(|it| !it.is_objective()).map(|it| it.id()));
            budget.spend(1);
            budget.check()?;
        }
        while let Some(var) = self.redeclared.pop() {
            self.oracle.undeclare(var as u32);
        }
        while let Some(&id) = self.waiting.first() {
            if let Some(entry) = problem.find(id).filter(|entry| !entry.is_objective()) {
                if !self.keys.contains_key(&id.slot) {
                    let key = self.oracle.add(problem, &entry.formula, budget)?;
                    self.keys.insert(id.slot, (entry.version, key));
                    self.ids.insert(key, id);
                }
                self.base.set(id, entry.level, entry.weight);
            }
            self.waiting.pop_first();
        }
        Ok(())
    }

    /// The slots that the best configuration relaxes, and values for it: the carried ones if they will do.
    pub fn solution(&self, carried: Answer) -> (Vec<u32>, Paged<i64>) {
        let relaxed = slots(&self.base.relaxed());
        let (allowed, mut values): (FxHashSet<_>, _) = (relaxed.iter().collect(), carried.values);
        if !carried.relaxed.iter().all(|slot| allowed.contains(slot)) {
            for var in 0..values.len() {
                self.oracle.value(var as u32).into_iter().for_each(|value| values.set(var, value));
            }
        }
        (relaxed, values)
    }
}

impl Worker for HittingSets {
    /// The search for values begins at those of `Aim::Near`.
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let brief @ Brief { problem, .. } = turn.brief;
        let Comparator::Custom(chooser) = brief.comparator else { return Ok(()) };
        self.follow(problem, budget)?;
        if let (Aim::Near(guide), false) = (brief.aim, std::mem::replace(&mut self.is_guided, true))
        {
            (0..).zip(guide.iter()).for_each(|(var, &it)| self.oracle.suggest(problem, var, it));
        }
        let Self { oracle, keys, ids, .. } = self;
        let mut store = FiniteDomains { oracle, keys, ids, brief, budget, checks: 0 };
        let choose = |store: &mut FiniteDomains, base: &ExplanationBase<ConstraintId>| {
            self.covers
                .within(store.budget, || ask(&**chooser, base))
                .map_err(SearchError::Store)?
        };
        let explored = self.base.explore(&mut store, choose, &mut |step| {
            turn.observer.notify(|_| match step {
                Step::Contradiction(ids) => Notice::Contradiction(slots(ids)),
                Step::Jump { relaxed, restored } => {
                    Notice::Jump { relaxed: slots(relaxed), restored: slots(restored) }
                }
            });
        });
        turn.observer.statistics.configurations += store.checks;
        turn.observer.count(&mut self.oracle.lowering.store);
        explored.map_err(|error| match error {
            SearchError::Store(Stopped) => Failure::Stopped,
            SearchError::Infeasible(ids) => Failure::Infeasible(slots(&ids)),
            SearchError::Uncovered(ids) => Failure::Uncovered(slots(&ids)),
            SearchError::NotAPreference(id) => Failure::NotAPreference(id),
            _ => Failure::Bug("a contradiction has a constraint that is not active"),
        })
    }

    fn edited(&mut self, edit: Edit) -> bool {
        match edit {
            Edit::Constraint(slot) => self.edited.insert(slot as usize),
            Edit::Variable { var, .. } => self.redeclared.insert(var as usize),
        };
        self.is_guided = false;
        true
    }
}
