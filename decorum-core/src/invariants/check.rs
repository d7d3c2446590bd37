//! Holds the price of a trial against the user's formulas, evaluated from nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::groups::Change;
use super::{Graph, Tier, tier};
use crate::model::{Problem, Ranking, Role, Scratch};

/// Whether the required constraints hold, and the cost of each tier.
pub(crate) fn from_nothing(
    problem: &Problem,
    ranking: Ranking,
    values: &[i64],
) -> (bool, BTreeMap<Tier, i128>) {
    let (mut holds, mut costs, mut scratch) = (true, BTreeMap::new(), Scratch::default());
    for entry in problem.iter() {
        let value = i128::from(entry.formula.evaluate(|var| values[var as usize], &mut scratch));
        let (rank, weight) = ranking.place(entry.id().slot, entry);
        match entry.role {
            _ if entry.level == 0 => holds &= value == 1,
            Role::Condition => *costs.entry(tier(rank)).or_default() += weight * (1 - value),
            Role::Minimize => *costs.entry(tier(rank)).or_default() += weight * value,
            Role::Maximize => *costs.entry(tier(rank)).or_default() -= weight * value,
        }
    }
    (holds, costs)
}

impl Graph {
    /// Panics unless the present trial is priced rightly.
    pub fn check_price(&self, problem: &Problem) {
        // The formulas know nothing of lifted variables, before the trial or after it.
        let mut toggled = BTreeSet::new();
        for change in &self.state.log.groups {
            if let Change::Toggled(var) = change
                && !toggled.remove(var)
            {
                toggled.insert(var);
            }
        }
        if self.has_lifted() || !toggled.is_empty() {
            return;
        }
        let mut kept = self.values.clone();
        self.state.log.variables.iter().rev().for_each(|&(var, value)| kept[var as usize] = value);
        let [(_, before), (holds, after)] =
            [&kept, &self.values].map(|it| from_nothing(problem, self.ranking(), it));
        let roots = self.broken.iter().copied().chain(self.state.log.roots.iter().map(|it| it.0));
        let is_broken =
            roots.map(|root| self.node(root)).any(|root| root.is_required() && root.value != 0);
        assert_eq!(!is_broken, holds, "from {kept:?} to {:?}", self.values);
        // Prices are summed in floating point, which is exact only for moderate terms.
        let size = |&(root, old, new): &(u32, i64, i64)| {
            self.node(root).weight.abs() * ((old as f64).abs() + (new as f64).abs())
        };
        let (price, error) =
            (self.price(), 1e-14 * self.state.log.roots.iter().map(size).sum::<f64>());
        for (tier, cost) in after {
            let priced = price.costs.iter().find(|it| it.tier == tier).map_or(0.0, |it| it.exact);
            let change = (cost - before[&tier]) as f64;
            assert!(
                (priced - change).abs() <= error,
                "{priced} for {change}, from {kept:?} to {:?}",
                self.values
            );
        }
    }
}
