//! Decisions on top of the store, until every constraint holds or the configuration is refuted.

mod cdcl;
mod dynamic_backtracking;
mod holding;

pub(crate) use cdcl::{Cdcl, CdclTuning, Descent, Exchange, FirstValues, Theory, Vsids};
pub(crate) use holding::{at_reference, hold, insist, try_decide};

use crate::budget::{Budget, Stopped};
use crate::lowering::{Mirror, Penalties};
use crate::store::{Contradiction, Grounds, Store};

/// How values are enumerated within one configuration. Both ways give the same costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Learns a nogood from each failure, and repairs the last solution after an edit.
    #[default]
    Learning,
    /// The paper's own: a failure retracts only the latest decision that it rests on, and no
    /// nogood outlives its decisions. It is much slower on hard problems, and a call that is
    /// stopped begins its configuration afresh.
    DynamicBacktracking,
}

impl Search {
    /// Searches the store's configuration.
    pub(crate) fn run(
        self,
        cdcl: &mut Cdcl<impl Theory>,
        store: &mut Store,
        tuning: &CdclTuning,
        budget: &mut Budget,
    ) -> Result<Outcome, Stopped> {
        match self {
            Self::Learning => cdcl.solve(store, tuning, budget),
            Self::DynamicBacktracking => dynamic_backtracking::dynamic_backtracking(store, budget),
        }
    }

    /// The slots of the constraints that the contradiction just found may rest on. Dynamic
    /// backtracking has retracted the deductions by then, so only their signature is left to go by.
    pub(crate) fn blame(
        self,
        mirror: &Mirror<impl Penalties>,
        contradiction: &Contradiction,
    ) -> Vec<u32> {
        if self == Self::Learning {
            return mirror.slots(mirror.lowering.store.conflict_grounds());
        }
        let Contradiction { assumptions, signature } = contradiction.clone();
        mirror.slots(Grounds { assumptions, required: Vec::new(), behind_nogoods: signature })
    }
}

/// What a search of one configuration finds.
pub(crate) enum Outcome {
    /// The store's reference is now a solution.
    Solved,
    Contradictory(Contradiction),
}
