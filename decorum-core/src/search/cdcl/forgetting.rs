//! Which of the learned nogoods and cuts to delete, so that they do not slow propagation down.

use crate::deductions::Source;
use crate::sorting::Arrange;
use crate::store::Store;

/// The most cuts that a store keeps, apart from restated sums.
const CUTS: usize = 64;

/// Once the base has twice `keep` nogoods, deletes all but about `keep`. Those of low LBD
/// (Audemard and Simon, 2009) stay first, and then those that were used most lately.
pub(super) fn forget_nogoods(store: &mut Store, keep: usize) {
    if store.nogoods().len() <= 2 * keep {
        return;
    }
    let (mut ranked, now): (Vec<_>, _) = (store.nogoods().collect(), store.conflicts());
    ranked.arrange_by_key(|(_, it)| (now - it.used + 100) * u64::from(it.lbd.clamp(1, 8)).pow(2));
    let doomed = ranked.into_iter().skip(keep).filter(|&(id, _)| !store.is_reason(id));
    store.retract(&doomed.map(|(id, _)| Source::Clause(id)).collect::<Vec<_>>());
}

/// If the base has its fill of cuts, deletes the one that has lain unused the longest.
pub(super) fn make_room_for_cut(store: &mut Store) {
    let found = || store.cuts().filter(|(_, cut)| cut.restates.is_none());
    let idlest = found().min_by_key(|(_, cut)| cut.used).filter(|_| found().count() >= CUTS);
    store.retract(idlest.map(|(id, _)| Source::Propagator(id)).as_slice());
}
