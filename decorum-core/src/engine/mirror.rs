//! A store that follows the problem. Edits wait until a question needs them.

use std::collections::{BTreeMap, VecDeque};

use smallvec::SmallVec;

use super::Search;
use super::cores::{Cores, TermId};
use super::rank::{Rank, Ranking};
use crate::budget::{Budget, Stopped};
use crate::deductions::{Signature, Sum};
use crate::lowering::{Lowering, Parts, Purpose};
use crate::model::problem::{Entry, Problem};
use crate::model::statement::Role;
use crate::store::{Contradiction, Grounds, Origin, WorkList};

/// What a preference or an objective adds to the cost.
#[derive(Clone)]
struct Cost {
    rank: Rank,
    constant: i128,
    terms: SmallVec<[TermId; 2]>,
}

#[derive(Clone)]
enum Standing {
    /// With its number in signatures.
    Required(u32),
    Costed(Box<Cost>),
}

#[derive(Clone)]
pub(super) struct Mirror {
    pub lowering: Lowering,
    pub cores: Cores,
    ranking: Ranking,
    /// For each slot.
    lowered: Vec<Option<(Standing, Parts)>>,
    edited: WorkList,
    /// The slots that have been emptied, and may have something new to lower.
    waiting: VecDeque<u32>,
    /// The number of the required constraint that was lowered last. It stops at `u32::MAX`.
    newest: u32,
}

/// Lowers a preference or an objective to a normal sum that is at least its penalty.
pub(super) fn lower_penalty(
    lowering: &mut Lowering,
    problem: &Problem,
    entry: &Entry,
) -> (Sum, Parts) {
    match entry.role {
        Role::Condition => {
            let (guard, parts) = lowering.guard(problem, &entry.formula);
            (Sum::from(!guard).normal(lowering.store.domains()), parts)
        }
        Role::Minimize => lowering.cost(problem, &entry.formula, 1),
        Role::Maximize => lowering.cost(problem, &entry.formula, -1),
    }
}

impl Mirror {
    pub fn new(problem: &Problem, purpose: Purpose, ranking: Ranking) -> Self {
        Self {
            lowering: Lowering::new(purpose),
            cores: Cores::default(),
            ranking,
            lowered: Vec::new(),
            edited: WorkList::default(),
            waiting: (0..problem.slot_count() as u32).collect(),
            newest: 0,
        }
    }

    pub fn edited(&mut self, slot: u32) {
        self.edited.insert(slot as usize);
    }

    pub fn ranking(&self) -> Ranking {
        self.ranking
    }

    pub fn set_ranking(&mut self, ranking: Ranking) {
        if std::mem::replace(&mut self.ranking, ranking) != ranking {
            for (slot, _) in self
                .lowered
                .iter()
                .enumerate()
                .filter(|(_, lowered)| matches!(lowered, Some((Standing::Costed(_), _))))
            {
                self.edited.insert(slot);
            }
        }
    }

    /// Each preference and objective: its slot, its rank, and what it costs if there are no cores.
    pub fn penalties(&self) -> impl Iterator<Item = (u32, Rank, Sum)> {
        (0..).zip(&self.lowered).filter_map(|(slot, lowered)| {
            let Some((Standing::Costed(cost), _)) = lowered else { return None };
            let terms = cost.terms.iter().map(|&term| self.cores.weighted(term)).collect();
            Some((slot, cost.rank, Sum { terms, constant: cost.constant }))
        })
    }

    pub fn has_begun(&self) -> bool {
        !self.lowered.is_empty()
    }

    pub fn is_current(&self) -> bool {
        self.edited.len() == 0 && self.waiting.is_empty()
    }

    /// Brings the store up to date. If it is stopped, the next call carries on.
    pub fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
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
                self.lowering.prepare(problem, &entry.formula, budget)?;
                self.lowered[slot as usize] = Some(self.lower(problem, slot, entry));
                budget.spend(self.lowering.take_effort() + entry.formula.nodes.len() as u64);
            }
            self.waiting.pop_front();
        }
        self.waiting.shrink_to(1 << 12);
        Ok(())
    }

    fn retract_edited(&mut self) {
        let mut removed = Vec::new();
        for slot in self.edited.iter() {
            self.waiting.push_back(slot as u32);
            let Some((standing, parts)) = self.lowered.get_mut(slot).and_then(Option::take) else {
                continue;
            };
            removed.push(parts);
            if let Standing::Costed(cost) = standing {
                self.cores.add_constant(cost.rank, -cost.constant);
                cost.terms.into_iter().for_each(|term| self.cores.remove_term(term));
            }
        }
        self.edited.clear();
        let store = &mut self.lowering.store;
        let removal = store.removal(removed.iter().flat_map(Parts::sources));
        if !removal.is_empty() {
            self.cores.forget(store, &removal);
            store.forget(&removal);
        }
        self.cores.flush(&mut self.lowering);
        if !removed.is_empty() {
            self.lowering.release(removed);
        }
        self.lowering.store.collect_garbage();
    }

    fn lower(&mut self, problem: &Problem, slot: u32, entry: &Entry) -> (Standing, Parts) {
        if entry.level == 0 {
            self.newest = self.newest.saturating_add(1);
            let origin = Origin::Required { slot, number: self.newest };
            let parts = self.lowering.require(problem, &entry.formula, origin);
            return (Standing::Required(self.newest), parts);
        }
        let (penalty, parts) = lower_penalty(&mut self.lowering, problem, entry);
        let (rank, weight) = self.ranking.place(slot, entry);
        let Sum { terms, constant } = penalty * weight;
        self.cores.add_constant(rank, constant);
        let terms = terms
            .into_iter()
            .map(|term| self.cores.add_term(&self.lowering.store, slot, rank, term))
            .collect();
        (Standing::Costed(Box::new(Cost { rank, constant, terms })), parts)
    }

    /// Takes over a proof that an assignment is the best as far as `rank`, given what each slot
    /// costs in it. It is then the best in each region, and each gets a core of its own, so that
    /// an edit of one leaves the others proved.
    pub fn accept(&mut self, problem: &Problem, rank: Rank, cost_of: impl Fn(u32) -> i128) {
        let (store, mut shares) = (&mut self.lowering.store, Vec::new());
        for (slot, lowered) in (0..).zip(&self.lowered) {
            let Some((Standing::Costed(cost), _)) = lowered else { continue };
            let mut variables = cost.terms.iter().map(|&it| self.cores.weighted(it).1.variable());
            if let Some(first) = variables.next().filter(|_| cost.rank == rank) {
                variables.for_each(|other| store.join_regions(first, other));
                shares.push((first, cost_of(slot) - cost.constant));
            }
        }
        let mut costs = BTreeMap::new();
        for (variable, share) in shares {
            *costs.entry(store.region(variable)).or_default() += share;
        }
        self.cores.accept(&mut self.lowering, problem, rank, &costs, Signature::up_to(self.newest));
    }

    /// The slots of the constraints that the store's conflict at the base may rest on.
    pub fn blamed(&self) -> Vec<u32> {
        self.slots(self.lowering.store.conflict_grounds())
    }

    /// Likewise after a search. Dynamic backtracking has retracted what its conflict rested on, so
    /// only the signature is left to go by.
    pub fn blamed_after(&self, search: Search, contradiction: &Contradiction) -> Vec<u32> {
        if search == Search::Learning {
            return self.blamed();
        }
        let Contradiction { assumptions, signature } = contradiction.clone();
        self.slots(Grounds { assumptions, required: Vec::new(), behind_nogoods: signature })
    }

    pub fn slots(&self, grounds: Grounds) -> Vec<u32> {
        let mut slots =
            self.cores.slots(grounds.assumptions.iter().map(|assumption| assumption.key));
        slots.extend(grounds.required);
        if grounds.behind_nogoods != Signature::default() {
            let behind = |lowered: &Option<_>| matches!(*lowered, Some((Standing::Required(it), _)) if grounds.behind_nogoods.meets(Signature::of(it)));
            slots.extend(
                (0..)
                    .zip(&self.lowered)
                    .filter(|(_, lowered)| behind(lowered))
                    .map(|(slot, _)| slot),
            );
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }
}
