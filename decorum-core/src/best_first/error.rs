//! The ways in which a best-first search, or an edit of its problem, can fail.

use super::Store;
use crate::budget::Stopped;
use crate::model::ConstraintId;

/// The result of a search on the store `S`.
pub(super) type SearchResult<T, S> =
    Result<T, SearchError<<S as Store>::Constraint, <S as Store>::Error>>;

/// An error of [`BestFirst`](super::BestFirst), over constraints `K` and the store's error `E`.
/// None of them loses a constraint or an explanation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SearchError<K, E> {
    /// These required constraints contradict each other.
    #[error("the required constraints {0:?} contradict each other")]
    Infeasible(Vec<K>),
    /// The store could not answer.
    #[error(transparent)]
    Store(E),
    /// The store explained a contradiction with a constraint that is not active.
    #[error("the store blames {0:?}, which is not active")]
    NotActive(K),
    /// The comparator relaxed none of these preferences, although they cannot all hold.
    #[error("the comparator relaxes none of {0:?}, which cannot all hold")]
    Uncovered(Vec<K>),
    /// The comparator relaxed something that is not among the preferences.
    #[error("the comparator relaxes {0:?}, which is not a preference")]
    NotAPreference(K),
    /// The constraint is in the problem already.
    #[error("{0:?} is in the problem already")]
    Duplicate(K),
    /// The constraint was never added, or has been removed.
    #[error("{0:?} is not in the problem")]
    Unknown(K),
    /// A preference was given the level 0 or the weight 0.
    #[error("the level and the weight of {0:?} must be at least 1")]
    ZeroRank(K),
}

/// Why a search of the solver's own has no answer. The solver turns it into an error for its user.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The slots of required constraints that contradict each other. Some may be spare.
    Infeasible(Vec<u32>),
    Stopped,
    /// A user's comparator has relaxed none of the preferences in these slots.
    Uncovered(Vec<u32>),
    NotAPreference(ConstraintId),
    /// One of the solver's own checks has failed.
    Bug(&'static str),
    /// A worker has panicked beside others. The incumbent is sound, but no store can be trusted.
    Panicked,
}

impl From<Stopped> for Failure {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}
