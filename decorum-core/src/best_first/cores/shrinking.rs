//! Makes a core smaller before it is merged, by trying to do without each member in turn
//! (Marques-Silva and Lynce, 2011). A spare member would weigh on every later core.

use super::finding::FoundCore;
use super::{Cores, SoftId};
use crate::budget::{Budget, Stopped};
use crate::search::Outcome;
use crate::sorting::Arrange;
use crate::store::Store;

/// A core of fewer members is left as it is. With 3 or 8 here, `scen09-weights` took 1.4 or 1.2
/// times the work. The tests' cores are small, and are to be shrunk too.
const LARGE: usize = if cfg!(all(feature = "self-check", debug_assertions)) { 3 } else { 12 };

/// The work of one try, and the tries in a row that may run out of it. Half the first, or half the
/// second: up to twice the work on `duplex-sub0`.
const TRY: u64 = 3_000;
const UNDECIDED: u32 = 4;

/// A core may take so much work, and so much more for each conflict that it or an earlier one took to
/// find, up to `MOST_CREDIT`. That keeps a large and easy problem from paying for it.
const LEAST_WORK: u64 = 30_000;
const WORK_PER_CONFLICT: u64 = 4_000;
const MOST_CREDIT: u64 = 1_000_000;

/// About the work of taking a term out of the configuration and putting it back.
const WORK_PER_TERM: u64 = 4;

impl Cores {
    /// Leaves the same terms assumed as before.
    pub(super) fn shrink(
        &mut self,
        store: &mut Store,
        core: &mut FoundCore,
        mut search: impl FnMut(&mut Store, &mut Budget) -> Result<Outcome, Stopped>,
        budget: &mut Budget,
    ) {
        self.credit = MOST_CREDIT.min(self.credit + WORK_PER_CONFLICT * core.effort);
        let (mut open, switching) = (self.members(core), WORK_PER_TERM * self.terms.len() as u64);
        if open.len() < LARGE || switching > LEAST_WORK + self.credit || budget.check().is_err() {
            return;
        }
        let (rank, start) = (self.term(open[0]).rank, budget.spent());
        let assumed = self.terms.iter().filter(|(_, it)| it.rank >= rank && it.assumed.is_some());
        let assumed: Vec<_> = assumed.map(|(id, _)| SoftId(id as u32)).collect();
        budget.spend(self.terms.len() as u64 / 4);
        self.suspend(store, assumed.iter().copied().filter(|id| open.binary_search(id).is_err()));

        // The lightest are tried first, since the least weight is what a core proves.
        open.arrange_by_key(|&id| -self.term(id).weight);
        let (mut kept, mut undecided) = (Vec::new(), 0);
        while undecided < UNDECIDED
            && budget.spent() - start < LEAST_WORK + self.credit
            && budget.check().is_ok()
            && let Some(spare) = open.pop()
        {
            self.suspend(store, [spare]);
            let outcome = budget.within(TRY, |budget| search(store, budget));
            if let Ok(Outcome::Contradictory(contradiction)) = outcome {
                (*core, undecided) = (FoundCore::new(&contradiction, core.effort), 0);
                let is_out = |id: &mut SoftId| core.terms.binary_search(id).is_err();
                self.suspend(store, open.extract_if(.., is_out).chain(kept.extract_if(.., is_out)));
            } else {
                undecided += u32::from(outcome.is_err());
                kept.push(spare);
                self.reinstate(store, spare);
            }
        }
        assumed.into_iter().for_each(|id| self.reinstate(store, id));
        self.credit = self.credit.saturating_sub(budget.spent() - start + switching);
    }

    /// Takes the assumptions of some terms out of the store, though they still count as assumed.
    fn suspend(&mut self, store: &mut Store, ids: impl IntoIterator<Item = SoftId>) {
        let source = |id: SoftId| self.terms[id.0 as usize].assumed.as_mut()?.1.take();
        store.retract(&ids.into_iter().filter_map(source).collect::<Vec<_>>());
    }

    fn reinstate(&mut self, store: &mut Store, id: SoftId) {
        let term = &mut self.terms[id.0 as usize];
        if let Some((limit, source @ None)) = &mut term.assumed {
            *source = store.assume(term.amount.at_most(store.domains(), (*limit).into()), id.0);
        }
    }
}
