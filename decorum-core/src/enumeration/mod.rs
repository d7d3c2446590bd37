//! Decisions on top of the store, until every constraint holds or the configuration is refuted.

mod analysis;
mod counting;
mod descent;
mod dynamic_backtracking;
mod heap;
mod learning;
mod linear_relaxation;
mod order;
mod repair;
mod restarts;
mod simplex;

pub(crate) use descent::{Descent, Start};
pub(crate) use learning::Learner;
pub(crate) use linear_relaxation::LinearRelaxation;

use crate::budget::{Budget, Stopped};
use crate::store::{Contradiction, Store};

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

impl Learner {
    /// Searches the store's configuration in either way.
    pub fn enumerate(
        &mut self,
        store: &mut Store,
        search: Search,
        budget: &mut Budget,
    ) -> Result<Outcome, Stopped> {
        match search {
            Search::Learning => self.solve(store, budget),
            Search::DynamicBacktracking => {
                dynamic_backtracking::dynamic_backtracking(store, budget)
            }
        }
    }
}

/// What a search of one configuration finds.
pub(crate) enum Outcome {
    /// The store's reference is now a solution.
    Solved,
    Contradictory(Contradiction),
}
