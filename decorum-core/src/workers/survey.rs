//! Counts the crowds that a new stratum of wishes has made, before the search runs into them. Its
//! cores would cut across the crowds, and spoil their counts.

use crate::budget::{Budget, Stopped};
use crate::deductions::Variable;
use crate::lp::{Lp, overfull_crowds};
use crate::propagators::Binary;
use crate::search::{Cdcl, Outcome};
use crate::sorting::Arrange;
use crate::store::Store;

/// A stratum of fewer wishes is passed over. Six are the pairs of four variables.
const LEAST_WISHES: usize = 6;
const WORK_PER_WISH: u64 = 200;

/// Adds the crowds' cuts, and empties the list of the wishes' variables. If propagation alone refutes
/// the configuration, it gives that outcome, and leaves the list for the next.
pub(super) fn survey(
    wishes: &mut Vec<Variable>,
    cdcl: &mut Cdcl<Lp>,
    store: &mut Store,
    budget: &mut Budget,
) -> Result<Option<Outcome>, Stopped> {
    if wishes.len() < LEAST_WISHES || store.domains().level() > 0 {
        return Ok(None);
    }
    if !store.is_consistent(budget)? {
        return Ok(Some(Outcome::Contradictory(store.contradiction(budget))));
    }
    let (work, mut roots) = (WORK_PER_WISH * wishes.len() as u64, Vec::new());
    wishes.arrange();
    wishes.dedup();
    for wish in wishes.drain(..) {
        store.sources_on(wish, |source| {
            roots.extend(store.propagator_as::<Binary>(source).map(|it| it.variables[0]));
        });
    }
    let cuts = budget.within(work, |budget| overfull_crowds(store, roots, budget));
    cuts.into_iter().for_each(|(sum, signature)| cdcl.add_cut(store, sum, signature));
    Ok(None)
}
