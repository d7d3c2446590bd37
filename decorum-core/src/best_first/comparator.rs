//! Comparators: which of the promising configurations is the best.

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::ConstraintId;
use crate::sorting::Arrange;

/// What "best" means. `K` is the handle on a constraint: [`ConstraintId`] for the
/// [`Solver`](crate::Solver), and the store's own for [`BestFirst`](super::BestFirst).
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Comparator<K = ConstraintId> {
    /// The least total weight relaxed on level 1, then on level 2, and so on.
    #[default]
    Weighted,
    /// By level, then oldest first: keep each preference that can hold with those kept before it.
    /// Weights play no part, but one that is a term is made as small as it can be, just after its preference.
    Ordered,
    /// Your own; see [`Comparator::custom`].
    Custom(Arc<dyn Choose<K>>),
}

impl<K> Comparator<K> {
    /// The comparator that leaves every choice to `chooser`. It does not see objectives: the
    /// [`Solver`](crate::Solver) optimises them within the configuration that it chooses. A limit
    /// interrupts a choice only within [`min_cost_hitting_set`](super::min_cost_hitting_set).
    pub fn custom(chooser: impl Choose<K> + 'static) -> Self {
        Self::Custom(Arc::new(chooser))
    }
}

impl<K> fmt::Debug for Comparator<K> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Weighted => "Weighted",
            Self::Ordered => "Ordered",
            Self::Custom(_) => "Custom",
        })
    }
}

/// A constraint that may be relaxed, as a comparator sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preference<K = ConstraintId> {
    /// The constraint.
    pub id: K,
    /// Its level; 1 is the strongest.
    pub level: u32,
    /// Its weight within the level.
    pub weight: u64,
}

impl<K> Preference<K> {
    /// The preference for `id`.
    pub fn new(id: K, level: u32, weight: u64) -> Self {
        Self { id, level, weight }
    }
}

/// A comparator of your own, given as the paper's *best-promising-configuration* function.
///
/// The answer of a search is best by your ranking provided that each choice is the best cover of
/// the explanations given, and that relaxing one more preference never makes a configuration better.
///
/// ```
/// use decorum_core::best_first::{Choose, Comparator, Preference, min_cost_hitting_set};
/// use decorum_core::ConstraintId;
///
/// /// Relaxes as few preferences as it can, whatever their levels and weights.
/// struct Fewest;
///
/// impl Choose for Fewest {
///     fn best_promising_configuration(
///         &self,
///         preferences: &[Preference],
///         explanations: &[Vec<ConstraintId>],
///     ) -> Vec<ConstraintId> {
///         let equals: Vec<_> = preferences.iter().map(|p| Preference::new(p.id, 1, 1)).collect();
///         min_cost_hitting_set(&equals, explanations).expect("no explanation is empty")
///     }
/// }
///
/// let comparator = Comparator::custom(Fewest);
/// ```
pub trait Choose<K = ConstraintId>: Send + Sync {
    /// The preferences to relax: at least one of each explanation (Definition 2).
    ///
    /// `preferences` come oldest first. Each of the `explanations` lists one or more of them that
    /// cannot all hold beside the required constraints. An answer that misses an explanation, or
    /// names anything but a preference, ends the search with an error.
    fn best_promising_configuration(
        &self,
        preferences: &[Preference<K>],
        explanations: &[Vec<K>],
    ) -> Vec<K>;
}

/// The best cover under [`Comparator::Ordered`]. As in section 4.4 of the paper, an explanation
/// gives up its weakest member, but only if no stronger one has had to go already.
pub(super) fn weakest_members<K: Copy + Eq + Hash>(
    preferences: &[Preference<K>],
    explanations: &[Vec<K>],
) -> Vec<K> {
    let place: FxHashMap<K, (u32, usize)> =
        preferences.iter().enumerate().map(|(age, p)| (p.id, (p.level, age))).collect();
    let mut by_weakest: Vec<_> = explanations
        .iter()
        .filter_map(|members| Some((members.iter().map(|id| place[id]).max()?, members)))
        .collect();
    by_weakest.arrange_by_key(|&(weakest, _)| weakest);

    let mut relaxed = FxHashSet::default();
    for ((_, age), members) in by_weakest {
        if !members.iter().any(|id| relaxed.contains(id)) {
            relaxed.insert(preferences[age].id);
        }
    }
    preferences.iter().map(|p| p.id).filter(|id| relaxed.contains(id)).collect()
}
