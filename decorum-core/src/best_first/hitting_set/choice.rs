//! The best promising configuration of a base of explanations, under each comparator.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::base::ExplanationBase;
use super::cheapest_cover;
use crate::best_first::comparator::{Choose, Comparator, Preference, weakest_members};
use crate::best_first::error::{SearchError, SearchResult};
use crate::best_first::store::Store;

/// The preferences that the best promising configuration relaxes.
pub(crate) fn best_promising_configuration<S: Store>(
    store: &mut S,
    base: &ExplanationBase<S::Constraint>,
    comparator: &Comparator<S::Constraint>,
) -> SearchResult<Vec<S::Constraint>, S> {
    match comparator {
        Comparator::Ordered => Ok(weakest_members(&base.preferences(), &base.to_cover()?)),
        Comparator::Weighted => {
            let (preferences, explanations) = (base.preferences(), base.to_cover()?);
            let cheapest = cheapest_cover(&preferences, &explanations, &mut || store.keep_going())
                .map_err(SearchError::Store)?
                .expect("every explanation holds a preference");
            // Among equals, stay: an edit should not move a configuration that is still a best one.
            let current = base.relaxed();
            let stay = check_promising::<_, ()>(base, &explanations, &current).is_ok()
                && costs(&preferences, &current) == costs(&preferences, &cheapest);
            Ok(if stay { current } else { cheapest })
        }
        Comparator::Custom(chooser) => ask(&**chooser, base),
    }
}

/// The choice of a user's comparator, if it is a promising configuration.
pub(crate) fn ask<K: Copy + Eq + Hash, E>(
    chooser: &dyn Choose<K>,
    base: &ExplanationBase<K>,
) -> Result<Vec<K>, SearchError<K, E>> {
    let explanations = base.to_cover()?;
    let chosen = chooser.best_promising_configuration(&base.preferences(), &explanations);
    check_promising(base, &explanations, &chosen)?;
    Ok(chosen)
}

/// Definition 2: a configuration is promising if it relaxes a member of every explanation.
fn check_promising<K: Copy + Eq + Hash, E>(
    base: &ExplanationBase<K>,
    explanations: &[Vec<K>],
    relaxed: &[K],
) -> Result<(), SearchError<K, E>> {
    if let Some(&stranger) = relaxed.iter().find(|&&id| !base.is_preference(id)) {
        return Err(SearchError::NotAPreference(stranger));
    }
    let relaxed: FxHashSet<K> = relaxed.iter().copied().collect();
    match explanations.iter().find(|members| !members.iter().any(|id| relaxed.contains(id))) {
        Some(missed) => Err(SearchError::Uncovered(missed.clone())),
        None => Ok(()),
    }
}

/// The weight relaxed on each level.
fn costs<K: Copy + Eq + Hash>(preferences: &[Preference<K>], relaxed: &[K]) -> BTreeMap<u32, u128> {
    let relaxed: FxHashSet<K> = relaxed.iter().copied().collect();
    let mut costs = BTreeMap::new();
    for preference in preferences.iter().filter(|preference| relaxed.contains(&preference.id)) {
        *costs.entry(preference.level).or_default() += u128::from(preference.weight);
    }
    costs
}
