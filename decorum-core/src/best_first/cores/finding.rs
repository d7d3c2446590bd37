//! From a contradiction to what the cores are to learn of it.

use super::cover::CliqueCover;
use super::{Cores, SoftId};
use crate::budget::{Budget, Stopped};
use crate::deductions::Signature;
use crate::search::Outcome;
use crate::store::{Contradiction, Store};

/// The cores' kind of contradiction explanation.
pub(crate) enum Finding {
    Core(FoundCore),
    Covers(Vec<CliqueCover>),
}

/// Terms that cannot all be as they are assumed, in ascending order.
pub(crate) struct FoundCore {
    pub(super) terms: Vec<SoftId>,
    pub(super) signature: Signature,
    /// So many of those on its weakest rank must give way.
    pub(super) count: u64,
    /// The conflicts that it took to find.
    pub(super) effort: u64,
}

impl FoundCore {
    pub fn new(contradiction: &Contradiction, effort: u64) -> Self {
        let terms = contradiction.assumptions.iter().map(|it| SoftId(it.key)).collect();
        Self { terms, signature: contradiction.signature, count: 1, effort }
    }
}

impl Cores {
    /// Makes the most of the core of the store's conflict at the base.
    pub fn study(
        &mut self,
        store: &mut Store,
        mut core: FoundCore,
        search: impl FnMut(&mut Store, &mut Budget) -> Result<Outcome, Stopped>,
        budget: &mut Budget,
    ) -> Finding {
        let members = self.members(&core);
        if members.len() < 2 {
            return Finding::Core(core);
        }
        if let Some(counted) = self.count(store, budget) {
            return Finding::Core(counted);
        }
        let covers = self.covers(store, &members, budget);
        if !covers.is_empty() {
            return Finding::Covers(covers);
        }
        self.shrink(store, &mut core, search, budget);
        Finding::Core(core)
    }

    /// The terms of a core's weakest rank.
    pub(super) fn members(&self, core: &FoundCore) -> Vec<SoftId> {
        let weakest = core.terms.iter().map(|&id| self.term(id).rank).max();
        core.terms.iter().copied().filter(|&id| Some(self.term(id).rank) == weakest).collect()
    }
}
