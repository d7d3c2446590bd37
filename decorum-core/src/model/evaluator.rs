//! An incremental evaluator: what an assignment costs by the user's own formulas. When either changes,
//! only the constraints concerned are evaluated again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::Scratch;
use super::occurrences::Occurrences;
use super::paged::Paged;
use super::problem::{Edit, Problem};
use super::rank::{Costs, Rank, Ranking};
use super::revision::Revision;
use super::statement::Role;
use crate::budget::{Budget, Stopped};
use crate::work_list::WorkList;

/// So many constraints are seen to even after a stop, so that a solution in hand is not lost to it.
const GRACE: usize = 20_000;

pub(super) fn next_slot(slots: &mut WorkList, budget: &mut Budget) -> Result<Option<u32>, Stopped> {
    if slots.len() > GRACE {
        budget.check()?;
    }
    Ok(slots.pop().map(|slot| slot as u32))
}

/// A preference that is broken, or an objective that is not 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub rank: Rank,
    /// What it adds to its rank, and to its level's cost as the user sees it.
    cost: i64,
    pub weighted: i64,
    pub serial: u64,
    pub role: Role,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Evaluator {
    values: Paged<i64>,
    ranking: Ranking,
    marks: FxHashMap<u32, Mark>,
    /// For each slot, whether it has a required constraint that is broken.
    broken: Vec<bool>,
    /// Broken required constraints count here too, on level 0.
    costs: Costs,
    /// The slots whose marks are out of date.
    stale: WorkList,
    /// The shared parts whose users are all among those.
    stale_parts: FxHashSet<Revision>,
    scratch: Scratch,
}

impl Evaluator {
    /// One that has yet to hear of any constraint.
    pub fn at(values: Paged<i64>) -> Self {
        Self { values, ..Self::default() }
    }

    pub fn values(&self) -> &Paged<i64> {
        &self.values
    }

    pub fn costs(&self) -> &Costs {
        &self.costs
    }

    pub fn marks(&self) -> impl Iterator<Item = (u32, &Mark)> {
        self.marks.iter().map(|(&slot, mark)| (slot, mark))
    }

    /// What the constraint in a slot adds to its rank.
    pub fn cost_of(&self, slot: u32) -> i128 {
        self.marks.get(&slot).map_or(0, |mark| mark.cost.into())
    }

    /// The preferences that were broken at the last update, and have not been edited since.
    pub fn still_relaxed(&self) -> impl Iterator<Item = u32> {
        let relaxed = |mark: &Mark| mark.role == Role::Condition;
        self.marks()
            .filter(move |&(slot, mark)| relaxed(mark) && !self.stale.contains(slot as usize))
            .map(|(slot, _)| slot)
    }

    pub fn is_feasible(&self) -> bool {
        self.costs.iter().next().is_none_or(|(rank, _)| rank.level > 0)
    }

    pub fn edited(&mut self, edit: Edit) {
        match edit {
            Edit::Constraint(slot) => _ = self.stale.insert(slot as usize),
            Edit::Variable { var, value } => {
                if self.values.get(var as usize).is_some_and(|&old| old != value) {
                    self.values.set(var as usize, value);
                }
            }
        }
    }

    /// Takes in new variables, and a change of comparator.
    pub fn follow(&mut self, problem: &Problem, ranking: Ranking) {
        for domain in &problem.domains()[self.values.len()..] {
            self.values.push(domain.starting_value());
        }
        if std::mem::replace(&mut self.ranking, ranking) != ranking {
            for &slot in self.marks.keys() {
                self.stale.insert(slot as usize);
            }
        }
    }

    pub fn set(&mut self, occurrences: &Occurrences, var: u32, value: i64) {
        if self.values[var as usize] != value {
            self.values.set(var as usize, value);
            let slots = occurrences.through(var, |part| self.stale_parts.insert(part));
            slots.for_each(|slot| _ = self.stale.insert(slot as usize));
        }
    }

    /// Evaluates the constraints that are new, and those whose variables have changed. After a
    /// stop, the costs mean nothing until a later call has finished.
    pub fn update(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        self.stale_parts = FxHashSet::default();
        self.broken.resize(problem.slot_count(), false);
        let mut scratch = std::mem::take(&mut self.scratch);
        let outcome = scratch.under_one_assignment(|it| self.mark(problem, it, budget));
        self.scratch = scratch;
        // Each answer walks the marks, and the first assignment has far more than later ones.
        if self.marks.capacity() > 8 * self.marks.len() + 64 {
            self.marks.shrink_to(2 * self.marks.len());
        }
        outcome
    }

    fn mark(
        &mut self,
        problem: &Problem,
        scratch: &mut Scratch,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        while let Some(slot) = next_slot(&mut self.stale, budget)? {
            // The slot stays on the list in case a closure of the user's panics.
            self.stale.insert(slot as usize);
            let entry = problem.get(slot);
            let penalty = entry.map_or(0, |entry| {
                let penalty = entry.penalty(&self.values, scratch);
                budget.spend(1 + entry.formula.nodes.len() as u64 + scratch.take_shared_work());
                penalty
            });
            self.stale.pop();
            if let Some(mark) = self.marks.remove(&slot) {
                self.costs.add(mark.rank, -i128::from(mark.cost));
            }
            let entry = entry.filter(|_| penalty != 0);
            let is_broken = entry.is_some_and(|entry| entry.level == 0);
            let was_broken = std::mem::replace(&mut self.broken[slot as usize], is_broken);
            self.costs.add(Rank::REQUIRED, i128::from(is_broken) - i128::from(was_broken));
            if let Some(entry) = entry.filter(|_| !is_broken) {
                let (rank, weight) = self.ranking.place(slot, entry);
                let (cost, weighted) =
                    (weight * penalty, (i128::from(entry.weight) * penalty) as i64);
                self.costs.add(rank, cost);
                self.marks.insert(
                    slot,
                    Mark {
                        rank,
                        cost: cost as i64,
                        weighted,
                        serial: entry.serial,
                        role: entry.role,
                    },
                );
            }
        }
        Ok(())
    }
}
