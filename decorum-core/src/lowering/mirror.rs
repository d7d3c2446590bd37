//! A store that follows the problem. Edits wait until a question needs them.

use std::collections::{BTreeMap, VecDeque};

use super::{Lowering, Parts, Purpose};
use crate::budget::{Budget, Stopped};
use crate::deductions::{Signature, Sum};
use crate::model::{Edit, Entry, Problem, Rank, Ranking, Role};
use crate::store::{Grounds, Origin, Removal, Store};
use crate::work_list::WorkList;

/// Keeps what each preference and objective adds to the cost, in the form that a search needs.
pub(crate) trait Penalties: Default {
    /// The constraint in `slot` costs this sum on this rank.
    fn add(&mut self, store: &Store, slot: u32, rank: Rank, penalty: Sum);

    fn remove(&mut self, slot: u32);

    /// Takes out of the store what it had built on removed penalties, or on a removal.
    fn forget(&mut self, _: &mut Lowering, _: &Removal) {}

    /// The slots behind the assumptions that it has made under these keys.
    fn slots(&self, _keys: impl Iterator<Item = u32>) -> Vec<u32> {
        Vec::new()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LoweredAs {
    /// With its number in signatures.
    Required(u32),
    Penalty,
}

#[derive(Clone)]
pub(crate) struct Mirror<P> {
    pub lowering: Lowering,
    pub penalties: P,
    ranking: Ranking,
    /// For each slot.
    lowered: Vec<Option<(LoweredAs, Parts)>>,
    edited: WorkList,
    /// The variables whose domains have changed, each with the value that it is to start at.
    redeclared: BTreeMap<u32, i64>,
    /// The slots that have been emptied, and may have something new to lower.
    waiting: VecDeque<u32>,
    /// The number of the required constraint that was lowered last. It stops at `u32::MAX`.
    newest: u32,
}

impl<P: Penalties> Mirror<P> {
    pub fn new(problem: &Problem, purpose: Purpose, ranking: Ranking) -> Self {
        Self {
            lowering: Lowering::new(purpose),
            penalties: P::default(),
            ranking,
            lowered: Vec::new(),
            edited: WorkList::default(),
            redeclared: BTreeMap::new(),
            waiting: (0..problem.slot_count() as u32).collect(),
            newest: 0,
        }
    }

    pub fn edited(&mut self, edit: Edit) {
        match edit {
            Edit::Constraint(slot) => _ = self.edited.insert(slot as usize),
            Edit::Variable { var, value } => _ = self.redeclared.insert(var, value),
        }
    }

    pub fn ranking(&self) -> Ranking {
        self.ranking
    }

    pub fn set_ranking(&mut self, ranking: Ranking) {
        if std::mem::replace(&mut self.ranking, ranking) != ranking {
            for (slot, lowered) in self.lowered.iter().enumerate() {
                if let Some((LoweredAs::Penalty, _)) = lowered {
                    self.edited.insert(slot);
                }
            }
        }
    }

    /// The signature of all its required constraints.
    pub fn signature(&self) -> Signature {
        Signature::up_to(self.newest)
    }

    pub fn has_begun(&self) -> bool {
        !self.lowered.is_empty()
    }

    pub fn is_current(&self) -> bool {
        self.edited.len() == 0 && self.redeclared.is_empty() && self.waiting.is_empty()
    }

    /// Brings the store up to date. If it is stopped, the next call carries on.
    pub fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        self.redeclare(problem);
        self.retract_edited();
        self.lowered.resize(problem.slot_count(), None);
        while let Some(&slot) = self.waiting.front() {
            budget.check()?;
            let entry = problem.get(slot).filter(|entry| match self.lowering.purpose() {
                Purpose::Search => true,
                Purpose::Feasibility => entry.level == 0,
                Purpose::Narrowing => !entry.is_objective(),
            });
            if let Some(entry) = entry.filter(|_| self.lowered[slot as usize].is_none()) {
                self.lowered[slot as usize] = Some(self.lower(problem, entry, budget)?);
                budget.spend(self.lowering.take_effort() + entry.formula.nodes.len() as u64);
            }
            self.waiting.pop_front();
        }
        self.waiting.shrink_to(1 << 12);
        Ok(())
    }

    /// Gives up the store's variables for those whose domains have changed, and the constraints on them.
    pub fn redeclare(&mut self, problem: &Problem) {
        if !self.redeclared.is_empty() {
            self.retract_edited();
        }
        while let Some((var, value)) = self.redeclared.pop_first() {
            self.lowering.undeclare(var);
            if value != problem.domain(var).starting_value() {
                self.lowering.suggest_declared(problem, var, value);
            }
        }
    }

    fn retract_edited(&mut self) {
        self.lowering.tidy();
        let mut removed = Vec::new();
        for slot in self.edited.iter() {
            self.waiting.push_back(slot as u32);
            let Some((role, parts)) = self.lowered.get_mut(slot).and_then(Option::take) else {
                continue;
            };
            removed.push(parts);
            if role == LoweredAs::Penalty {
                self.penalties.remove(slot as u32);
            }
        }
        self.edited.clear();
        let store = &mut self.lowering.store;
        let removal = store.removal(removed.iter().flat_map(Parts::sources));
        if !removal.is_empty() {
            store.forget(&removal);
        }
        self.penalties.forget(&mut self.lowering, &removal);
        if !removed.is_empty() {
            self.lowering.release(removed);
        }
        self.lowering.store.collect_garbage();
    }

    fn lower(
        &mut self,
        problem: &Problem,
        entry: &Entry,
        budget: &mut Budget,
    ) -> Result<(LoweredAs, Parts), Stopped> {
        let (lowering, formula, slot) =
            (&mut self.lowering, (problem, &entry.formula), entry.id().slot);
        let (penalty, parts) = match entry.role {
            Role::Condition if entry.level == 0 => {
                let number = self.newest.saturating_add(1);
                let parts = lowering.require(formula, Origin::Required { slot, number }, budget)?;
                self.newest = number;
                return Ok((LoweredAs::Required(number), parts));
            }
            Role::Condition => {
                let (guard, parts) = lowering.guard(formula, budget)?;
                (Sum::from(!guard).normal(lowering.store.domains()), parts)
            }
            Role::Minimize => lowering.cost(formula, 1, budget)?,
            Role::Maximize => lowering.cost(formula, -1, budget)?,
        };
        let (rank, weight) = self.ranking.place(slot, entry);
        self.penalties.add(&lowering.store, slot, rank, penalty * weight);
        Ok((LoweredAs::Penalty, parts))
    }

    /// The slots of the constraints that some deductions may rest on.
    pub fn slots(&self, grounds: Grounds) -> Vec<u32> {
        let mut slots = self.penalties.slots(grounds.assumptions.iter().map(|it| it.key));
        slots.extend(grounds.required);
        if grounds.behind_nogoods != Signature::default() {
            for (slot, lowered) in (0..).zip(&self.lowered) {
                let Some((LoweredAs::Required(number), _)) = *lowered else { continue };
                slots.extend(grounds.behind_nogoods.meets(Signature::of(number)).then_some(slot));
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }
}
