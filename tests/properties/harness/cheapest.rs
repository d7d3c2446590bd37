//! A comparator of a user's that must agree with `Weighted`.

use decorum::ConstraintId;
use decorum::best_first::{Choose, Preference, min_cost_hitting_set};

pub struct Cheapest;

impl Choose for Cheapest {
    fn best_promising_configuration(
        &self,
        preferences: &[Preference],
        explanations: &[Vec<ConstraintId>],
    ) -> Vec<ConstraintId> {
        min_cost_hitting_set(preferences, explanations).unwrap()
    }
}
