//! The current configuration, and the base of contradiction explanations.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::best_first::comparator::Preference;
use crate::best_first::error::SearchError;
use crate::best_first::store::Store;
use crate::sorting::Arrange;

/// The level of a required constraint.
pub(crate) const REQUIRED: u32 = 0;

#[derive(Clone, Copy, Debug)]
struct Member<K> {
    id: K,
    level: u32,
    weight: u64,
    state: Activation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Activation {
    /// Added since the last jump, so the store has not seen it.
    New,
    Active,
    Relaxed,
}

/// What the search knows about one store. It outlives edits: an explanation is a fact about its
/// members alone, whatever their levels, so it stands until one of them is removed.
#[derive(Clone, Debug)]
pub(crate) struct ExplanationBase<K> {
    by_age: BTreeMap<u64, Member<K>>,
    ages: FxHashMap<K, u64>,
    /// Each lists its members oldest first, the required ones included.
    explanations: Vec<Vec<K>>,
}

impl<K> Default for ExplanationBase<K> {
    fn default() -> Self {
        Self { by_age: BTreeMap::new(), ages: FxHashMap::default(), explanations: Vec::new() }
    }
}

/// The preferences that one jump relaxed, and those that it brought back.
pub(super) struct Jump<K> {
    pub relaxed: Vec<K>,
    pub restored: Vec<K>,
}

impl<K: Copy + Eq + Hash> ExplanationBase<K> {
    pub fn contains(&self, id: K) -> bool {
        self.ages.contains_key(&id)
    }

    /// Adds `id` as the youngest constraint, inactive until the next jump, or gives it another
    /// level and weight if it is there already.
    pub fn set(&mut self, id: K, level: u32, weight: u64) {
        let next = self.by_age.last_key_value().map_or(0, |(age, _)| age + 1);
        let age = *self.ages.entry(id).or_insert(next);
        let state = self.by_age.get(&age).map_or(Activation::New, |member| member.state);
        self.by_age.insert(age, Member { id, level, weight, state });
    }

    /// Forgets `id` and the explanations that it is in. True if it was active, in which case the
    /// caller retracts it from the store.
    pub fn remove(&mut self, id: K) -> bool {
        self.explanations.retain(|members| !members.contains(&id));
        let member = self.ages.remove(&id).and_then(|age| self.by_age.remove(&age));
        member.is_some_and(|member| member.state == Activation::Active)
    }

    /// The relaxed constraints of the current configuration, oldest first.
    pub fn relaxed(&self) -> Vec<K> {
        self.by_age.values().filter(|m| m.state == Activation::Relaxed).map(|m| m.id).collect()
    }

    /// The explanations, each oldest member first.
    pub fn explanations(&self) -> &[Vec<K>] {
        &self.explanations
    }

    pub(super) fn preferences(&self) -> Vec<Preference<K>> {
        let preferred = self.by_age.values().filter(|member| member.level != REQUIRED);
        preferred.map(|member| Preference::new(member.id, member.level, member.weight)).collect()
    }

    pub(super) fn is_preference(&self, id: K) -> bool {
        self.member(id).is_some_and(|member| member.level != REQUIRED)
    }

    /// The explanations without their required members: what a promising configuration covers.
    pub(super) fn to_cover<E>(&self) -> Result<Vec<Vec<K>>, SearchError<K, E>> {
        let relaxable = |members: &Vec<K>| {
            let preferences: Vec<K> =
                members.iter().copied().filter(|&id| self.is_preference(id)).collect();
            if preferences.is_empty() {
                return Err(SearchError::Infeasible(members.clone()));
            }
            Ok(preferences)
        };
        self.explanations.iter().map(relaxable).collect()
    }

    /// Adds an explanation of the current configuration. As all its members are active, it is a
    /// new one (Theorem 2), and that is why the search ends.
    pub(super) fn record<E>(&mut self, mut members: Vec<K>) -> Result<&[K], SearchError<K, E>> {
        let is_active =
            |id| self.member(id).is_some_and(|member| member.state == Activation::Active);
        if let Some(&stranger) = members.iter().find(|&&id| !is_active(id)) {
            return Err(SearchError::NotActive(stranger));
        }
        members.arrange_by_key(|id| self.ages[id]);
        members.dedup();
        self.explanations.push(members);
        Ok(&self.explanations[self.explanations.len() - 1])
    }

    /// Moves the store to the configuration that relaxes exactly `target` (section 4.5).
    /// Retractions come first, so that nothing is deduced from a constraint on its way out.
    pub(super) fn jump(&mut self, store: &mut impl Store<Constraint = K>, target: &[K]) -> Jump<K> {
        let target: FxHashSet<K> = target.iter().copied().collect();
        let mut jump = Jump { relaxed: Vec::new(), restored: Vec::new() };
        for member in self.by_age.values_mut() {
            if member.state != Activation::Relaxed && target.contains(&member.id) {
                if member.state == Activation::Active {
                    store.retract(member.id);
                }
                member.state = Activation::Relaxed;
                jump.relaxed.push(member.id);
            }
        }
        for member in self.by_age.values_mut() {
            if member.state != Activation::Active && !target.contains(&member.id) {
                store.activate(member.id);
                if member.state == Activation::Relaxed {
                    jump.restored.push(member.id);
                }
                member.state = Activation::Active;
            }
        }
        jump
    }

    fn member(&self, id: K) -> Option<&Member<K>> {
        self.by_age.get(self.ages.get(&id)?)
    }
}
