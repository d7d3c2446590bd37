//! The ways in which a best-first search, or an edit of its problem, can fail.

use std::fmt;

use super::Store;
use crate::budget::Stopped;
use crate::model::ConstraintId;

/// The result of a search on the store `S`.
pub(super) type SearchResult<T, S> =
    Result<T, SearchError<<S as Store>::Constraint, <S as Store>::Error>>;

/// An error of [`BestFirst`](super::BestFirst), over constraints `K` and the store's error `E`.
/// None of them loses a constraint or an explanation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SearchError<K, E> {
    /// These required constraints contradict each other.
    Infeasible(Vec<K>),
    /// The store could not answer.
    Store(E),
    /// The store explained a contradiction with a constraint that is not active.
    NotActive(K),
    /// The comparator relaxed none of these preferences, although they cannot all hold.
    Uncovered(Vec<K>),
    /// The comparator relaxed something that is not among the preferences.
    NotAPreference(K),
    /// The constraint is in the problem already.
    Duplicate(K),
    /// The constraint was never added, or has been removed.
    Unknown(K),
    /// A preference was given the level 0 or the weight 0.
    ZeroRank(K),
}

impl<K: fmt::Debug, E: std::error::Error> std::error::Error for SearchError<K, E> {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Self::Store(error) = self { error.source() } else { None }
    }
}

impl<K: fmt::Debug, E: fmt::Display> fmt::Display for SearchError<K, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infeasible(it) => {
                write!(f, "the required constraints {it:?} contradict each other")
            }
            Self::Store(it) => it.fmt(f),
            Self::NotActive(it) => write!(f, "the store blames {it:?}, which is not active"),
            Self::Uncovered(it) => {
                write!(f, "the comparator relaxes none of {it:?}, which cannot all hold")
            }
            Self::NotAPreference(it) => {
                write!(f, "the comparator relaxes {it:?}, which is not a preference")
            }
            Self::Duplicate(it) => write!(f, "{it:?} is in the problem already"),
            Self::Unknown(it) => write!(f, "{it:?} is not in the problem"),
            Self::ZeroRank(it) => {
                write!(f, "the level and the weight of {it:?} must be at least 1")
            }
        }
    }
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
