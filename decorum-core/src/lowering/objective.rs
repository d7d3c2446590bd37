//! The cost of each rank as one amount of the store, which a search can bound.

use std::collections::BTreeMap;

use super::Parts;
use super::mirror::{Mirror, Penalties};
use crate::deductions::{Amount, Atom, Sum};
use crate::model::{Problem, Rank};
use crate::store::{Origin, Store};

/// The rank and the penalty of each preference and objective, by slot.
pub(crate) type PenaltyList = BTreeMap<u32, (Rank, Sum)>;

impl Penalties for PenaltyList {
    fn add(&mut self, _: &Store, slot: u32, rank: Rank, penalty: Sum) {
        self.insert(slot, (rank, penalty));
    }

    fn remove(&mut self, slot: u32) {
        self.remove(&slot);
    }
}

/// A part of the cost of the constraint in `slot`.
#[derive(Clone, Copy)]
pub(crate) struct CostPart {
    pub slot: u32,
    pub weight: i128,
    pub amount: Amount,
}

impl CostPart {
    /// The atom that puts it below its value in the store's reference.
    pub fn lowered(&self, store: &Store) -> Atom {
        self.amount.at_most(store.domains(), i128::from(self.amount.least(&store.reference())) - 1)
    }
}

/// A rank's cost is at most `constant + scale × total`, and can always equal that.
#[derive(Clone)]
pub(crate) struct Goal {
    pub rank: Rank,
    pub terms: Vec<CostPart>,
    /// The terms in units of `scale`, and an amount that is at least their sum.
    pub sum: Sum,
    pub total: Amount,
    scale: i128,
    constant: i128,
}

#[derive(Clone, Default)]
pub(crate) struct Objective {
    /// The strongest first.
    pub goals: Vec<Goal>,
    pub parts: Vec<Parts>,
}

impl Objective {
    /// The goals of all ranks, or only as far as `last`.
    pub fn up_to(mirror: &mut Mirror<PenaltyList>, problem: &Problem, last: Option<Rank>) -> Self {
        let mut ranks = BTreeMap::<Rank, (Vec<CostPart>, i128)>::new();
        for (&slot, (rank, Sum { terms, constant })) in &mirror.penalties {
            let (all, constants) = ranks.entry(*rank).or_default();
            all.extend(terms.iter().map(|&(weight, amount)| CostPart { slot, weight, amount }));
            *constants += constant;
        }
        let mut objective = Self::default();
        let is_wanted = |rank: &Rank| last.is_none_or(|last| *rank <= last);
        for (rank, (terms, constant)) in ranks.into_iter().filter(|(rank, _)| is_wanted(rank)) {
            let sum = Sum {
                terms: terms.iter().map(|term| (term.weight, term.amount)).collect(),
                constant,
            };
            let mut sum = sum.normal(mirror.lowering.store.domains());
            let (scale, constant) = (sum.divisor().max(1), std::mem::take(&mut sum.constant));
            sum.terms.iter_mut().for_each(|term| term.0 /= scale);
            let span = sum.max(mirror.lowering.store.domains());
            let total = match sum.as_view() {
                Some(view) => view.amount,
                None if span > u64::MAX.into() => break,
                None => {
                    let (total, parts) =
                        mirror.lowering.build(problem, Origin::Definition, |builder| {
                            builder.ceiling(sum.clone(), span)
                        });
                    objective.parts.push(parts);
                    total
                }
            };
            objective.goals.push(Goal { rank, terms, sum, total, scale, constant });
        }
        objective
    }

    /// The totals and the terms.
    pub fn amounts(&self) -> impl Iterator<Item = Amount> {
        self.goals
            .iter()
            .flat_map(|goal| goal.terms.iter().map(|term| term.amount).chain([goal.total]))
    }
}

impl Goal {
    /// What the store's reference costs on this rank.
    pub fn cost(&self, store: &Store) -> i128 {
        self.cost_of(self.total.least(&store.reference()).into())
    }

    pub fn cost_of(&self, units: i128) -> i128 {
        self.constant + self.scale * units
    }

    /// The greatest total that costs no more than this.
    pub fn units(&self, cost: i128) -> i128 {
        (cost - self.constant).div_euclid(self.scale)
    }

    pub fn at_most(&self, store: &Store, cost: i128) -> Atom {
        self.total.at_most(store.domains(), self.units(cost))
    }

    /// The terms that the reference pays for, and that could be lower.
    pub fn paid(&self, store: &Store) -> Vec<CostPart> {
        let is_paid = |term: &&CostPart| {
            term.amount.least(&store.reference()) > term.amount.least(store.domains())
        };
        self.terms.iter().filter(is_paid).copied().collect()
    }
}
