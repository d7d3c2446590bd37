//! Algorithm 1: best-first exploration of the configurations.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::comparator::weakest_members;
use super::error::Outcome;
use super::hitting_set::cheapest_cover;
use super::{Base, Choose, Comparator, Preference, SearchError, Store, Verdict};

/// One step of the search, as an observer sees it. Constraints come oldest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step<'a, K> {
    /// These active constraints contradict each other.
    Contradiction(&'a [K]),
    /// The search moved to another configuration.
    #[non_exhaustive]
    Jump {
        /// The preferences that it gave up.
        relaxed: &'a [K],
        /// The preferences that came back.
        restored: &'a [K],
    },
}

/// Algorithm 1. It leaves `store` in a best consistent configuration, which `base` then describes.
///
/// The paper's loop starts with the test. This one starts with the jump, because after a removal
/// the current configuration can be consistent without being the best.
pub(crate) fn explore<S: Store>(
    store: &mut S,
    base: &mut Base<S::Constraint>,
    mut choose: impl FnMut(&mut S, &Base<S::Constraint>) -> Outcome<Vec<S::Constraint>, S>,
    observe: &mut dyn FnMut(Step<'_, S::Constraint>),
) -> Outcome<(), S> {
    loop {
        let target = choose(store, base)?;
        let jump = base.jump(store, &target);
        if !(jump.relaxed.is_empty() && jump.restored.is_empty()) {
            observe(Step::Jump { relaxed: &jump.relaxed, restored: &jump.restored });
        }
        match store.check().map_err(SearchError::Store)? {
            Verdict::Consistent => return Ok(()),
            Verdict::Contradiction(members) => observe(Step::Contradiction(base.record(members)?)),
        }
    }
}

/// The preferences that the best promising configuration relaxes.
pub(super) fn best_promising_configuration<S: Store>(
    store: &mut S,
    base: &Base<S::Constraint>,
    comparator: &Comparator<S::Constraint>,
) -> Outcome<Vec<S::Constraint>, S> {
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
    base: &Base<K>,
) -> Result<Vec<K>, SearchError<K, E>> {
    let explanations = base.to_cover()?;
    let chosen = chooser.best_promising_configuration(&base.preferences(), &explanations);
    check_promising(base, &explanations, &chosen)?;
    Ok(chosen)
}

/// Definition 2: a configuration is promising if it relaxes a member of every explanation.
fn check_promising<K: Copy + Eq + Hash, E>(
    base: &Base<K>,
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
