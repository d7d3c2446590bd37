//! What a solution costs, what it gives up, and why.

use std::collections::BTreeSet;

use super::explainer::Explainer;
use super::explanation::Explanation;
use crate::best_first::Comparator;
use crate::budget::Budget;
use crate::model::{ConstraintInfo, Problem, Quality, Revision, Solution, Standing};

/// The cost of a solution on each level, and each relaxed preference with the constraints that
/// rule it out. See [`Solver::report`](crate::Solver::report).
///
/// It prints as text for people; `{:#}` does not fold long explanations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Whether the solution is proved optimal, for the problem as it is now.
    pub optimal: bool,
    /// Whether a constraint or the comparator has changed since the solution was found. Its costs,
    /// its bounds and what it relaxes are then those of that time, and it may no longer be valid.
    pub outdated: bool,
    /// Each level that is in use, strongest first.
    pub levels: Vec<LevelCost>,
    /// The relaxed preferences, oldest first.
    pub relaxed: Vec<Relaxation>,
    pub(super) standing: Standing,
}

/// One level of a [`Report`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LevelCost {
    /// The level; 1 is the strongest.
    pub level: u32,
    /// See [`Solution::cost`](crate::Solution::cost).
    pub cost: i64,
    /// See [`Solution::bound`](crate::Solution::bound).
    pub bound: i64,
}

impl LevelCost {
    /// The given levels, and any other on which `solution` has a cost or a bound.
    pub(crate) fn list(solution: &Solution, levels: impl IntoIterator<Item = u32>) -> Vec<Self> {
        let Quality { costs, bounds, .. } = solution.quality();
        let levels: BTreeSet<u32> =
            costs.iter().chain(bounds).map(|&(level, _)| level).chain(levels).collect();
        let amounts =
            |level| Self { level, cost: solution.cost(level), bound: solution.bound(level) };
        levels.into_iter().map(amounts).collect()
    }
}

/// One relaxed preference of a [`Report`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relaxation {
    /// The preference.
    pub preference: ConstraintInfo,
    /// The kept constraints that rule it out, or `None` if relaxing it is not proved necessary.
    pub explanation: Option<Explanation>,
    /// Whether a limit cut the search for a minimal explanation short.
    pub stopped: bool,
}

impl Explainer {
    pub fn report(
        &mut self,
        problem: &Problem,
        comparator: &Comparator,
        revision: Revision,
        budget: &mut Budget,
    ) -> Report {
        let solution = self.solution().clone();
        let preferences: Vec<_> = solution.relaxed_info().collect();

        let in_use = self.kept().iter().chain(&preferences).filter_map(ConstraintInfo::level);
        let levels = LevelCost::list(&solution, in_use);

        // Under a limit, a reason for each preference is worth more than minimal ones for a few.
        // Going level by level also changes the oracle's configuration least.
        let mut by_level: Vec<_> = preferences.iter().collect();
        by_level.sort_by_key(|preference| preference.level());
        for preference in by_level {
            if self.conflict(problem, comparator, preference, budget).is_err() {
                break;
            }
        }
        let relaxed = preferences.into_iter().map(|preference| {
            let outcome = self.conflict(problem, comparator, &preference, budget);
            let outcome = outcome.map(|found| found.map(|found| found.explain(problem, budget)));
            let stopped = match &outcome {
                Ok(explanation) => explanation.as_ref().is_some_and(|found| !found.is_minimal()),
                Err(_) => true,
            };
            Relaxation { preference, explanation: outcome.ok().flatten(), stopped }
        });
        let Quality { standing, revision: found_in, .. } = *solution.quality();
        let outdated = found_in != revision;
        let optimal = solution.is_optimal() && !outdated;
        Report { optimal, outdated, levels, relaxed: relaxed.collect(), standing }
    }
}
