//! How the cores follow edits, and serve Algorithm 1 as its base.

use std::collections::{BTreeMap, BTreeSet};

use super::Cores;
use super::{CoreId, Finding, Maker, Penalty, SoftId};
use crate::best_first::algorithm::Base;
use crate::best_first::error::Failure;
use crate::deductions::{Sum, lengthen};
use crate::lowering::{Lowering, Mirror, Penalties};
use crate::model::{Problem, Rank};
use crate::search::Search;
use crate::store::{Contradiction, Removal, Store};

pub(crate) struct CoreBase<'a> {
    pub mirror: &'a mut Mirror<Cores>,
    pub problem: &'a Problem,
    pub search: Search,
}

impl Base for CoreBase<'_> {
    type Explanation = Finding;
    type Error = Failure;

    /// The best promising configuration has every term at its floor. What is above it is retracted
    /// here, and `widen` assumes the rest.
    fn jump(&mut self) -> Result<(), Failure> {
        self.mirror.penalties.flush(&mut self.mirror.lowering);
        Ok(())
    }

    fn record(&mut self, finding: Finding) -> Result<(), Failure> {
        let Mirror { lowering, penalties: cores, .. } = &mut *self.mirror;
        match finding {
            Finding::Core(core) if core.terms.is_empty() => {
                let contradiction =
                    Contradiction { assumptions: Vec::new(), signature: core.signature };
                return Err(Failure::Infeasible(self.search.blame(self.mirror, &contradiction)));
            }
            Finding::Core(core) => cores.absorb(lowering, self.problem, core),
            Finding::Covers(covers) => {
                covers.into_iter().for_each(|cover| cores.restate(lowering, self.problem, cover));
            }
        }
        Ok(())
    }

    /// Terms are assumed a stratum at a time (Ansótegui and others, 2012). That gives solutions on
    /// the way, and finds the cores of strong preferences before those of the weak.
    fn widen(&mut self) -> bool {
        self.mirror.penalties.assume_stratum(&mut self.mirror.lowering.store)
    }
}

impl Penalties for Cores {
    fn add(&mut self, store: &Store, slot: u32, rank: Rank, Sum { terms, constant }: Sum) {
        self.bound.add(rank, constant);
        let insert = |term| self.insert(store, Maker::Constraint(slot), rank, term, 0);
        let terms = terms.into_iter().map(insert).collect();
        if self.penalties.len() <= slot as usize {
            lengthen(&mut self.penalties, slot as usize + 1, None);
        }
        self.penalties[slot as usize] = Some(Box::new(Penalty { rank, constant, terms }));
    }

    fn remove(&mut self, slot: u32) {
        let Some(penalty) = self.penalties[slot as usize].take() else { return };
        self.bound.add(penalty.rank, -penalty.constant);
        penalty.terms.into_iter().for_each(|term| self.remove_term(term));
    }

    fn forget(&mut self, lowering: &mut Lowering, removal: &Removal) {
        if !removal.is_empty() {
            let suspects = self.cores.iter().filter(|(_, core)| {
                let variable = self.term(core.members[0]).amount.variable();
                lowering.store.may_rest_on(removal, core.signature, variable)
            });
            self.dissolve(suspects.map(|(id, _)| CoreId(id as u32)).collect());
        }
        self.flush(lowering);
    }

    fn slots(&self, keys: impl Iterator<Item = u32>) -> Vec<u32> {
        let (mut open, mut seen, mut slots): (Vec<_>, BTreeSet<_>, Vec<_>) =
            (keys.map(SoftId).collect(), BTreeSet::new(), Vec::new());
        while let Some(id) = open.pop() {
            match self.term(id).maker {
                _ if !seen.insert(id) => {}
                Maker::Constraint(slot) => slots.push(slot),
                Maker::Core(core) => open.extend(&self.cores[core.0 as usize].members),
            }
        }
        slots
    }
}

impl Mirror<Cores> {
    /// Takes over a proof that an assignment is the best as far as `rank`, given what each slot
    /// costs in it. It is then the best in each region, and each gets a core of its own, so that
    /// an edit of one leaves the others proved.
    pub fn accept(&mut self, problem: &Problem, rank: Rank, cost_of: impl Fn(u32) -> i128) {
        let (signature, mut shares) = (self.signature(), Vec::new());
        let (store, cores) = (&mut self.lowering.store, &mut self.penalties);
        for (slot, penalty) in (0..).zip(&cores.penalties) {
            let Some(penalty) = penalty.as_ref().filter(|it| it.rank == rank) else { continue };
            let mut variables = penalty.terms.iter().map(|&it| cores.term(it).amount.variable());
            if let Some(first) = variables.next() {
                variables.for_each(|other| store.join_regions(first, other));
                shares.push((first, cost_of(slot) - penalty.constant));
            }
        }
        let mut costs = BTreeMap::new();
        for (variable, share) in shares {
            *costs.entry(store.region(variable)).or_default() += share;
        }
        cores.accept(&mut self.lowering, problem, rank, &costs, signature);
    }
}
