//! A core that proves several violations at once. If twenty wishes overload a sum that has room for
//! five, fifteen must go, and not just one of the first six.

use std::collections::BTreeMap;

use super::finding::FoundCore;
use super::{Cores, SoftId};
use crate::budget::Budget;
use crate::deductions::{Source, State};
use crate::lowering::inequality;
use crate::sorting::Arrange;
use crate::store::Store;

/// The work of tracing the terms of a sum to their assumptions, at most, for each term.
const TRACING: u64 = 64;

impl Cores {
    /// If the conflict is that a sum is exceeded: a wish that is given up lowers the sum by at most the
    /// summands that rest on it, so it may take several.
    pub(super) fn count(&self, store: &Store, budget: &mut Budget) -> Option<FoundCore> {
        let (domains, &[source @ Source::Propagator(_)]) = (store.domains(), store.conflict().1)
        else {
            return None;
        };
        let (guard, sum) = inequality(store, source).filter(|it| domains.holds(it.0))?;
        budget.spend(sum.terms.len() as u64 / 4);
        let mut excess = sum.value(domains);
        let mut raised: Vec<_> = (sum.terms.iter())
            .map(|&(weight, amount)| (weight, amount, i128::from(amount.least(domains))))
            .filter(|&(_, _, least)| least > 0)
            .map(|(weight, amount, least)| (weight * least, amount.at_least(domains, least)))
            .collect();
        if raised.iter().all(|&(share, _)| share >= excess) {
            return None;
        }
        raised.push((excess, guard));

        let (mut signature, mut reliefs) = (store.signature(source), BTreeMap::<_, i128>::new());
        let end = budget.spent() + TRACING * raised.len() as u64;
        for (share, atom) in raised {
            let behind = (budget.spent() < end).then(|| store.trace(&[atom], &[], budget))?;
            signature |= behind.signature;
            behind
                .assumptions
                .iter()
                .for_each(|it| *reliefs.entry(SoftId(it.key)).or_default() += share);
        }
        let weakest = reliefs.keys().map(|&id| self.term(id).rank).max()?;
        let of_members = reliefs.iter().filter(|it| self.term(*it.0).rank == weakest);
        let mut greatest: Vec<_> = of_members.map(|(_, &relief)| relief).collect();
        greatest.arrange_by_key(|relief| -relief);
        let count = 1 + greatest.iter().position(|relief| {
            excess -= relief;
            excess <= 0
        })? as u64;
        (count > 1).then(|| FoundCore {
            terms: reliefs.into_keys().collect(),
            signature,
            count,
            effort: 0,
        })
    }
}
