//! The least and the greatest value of a term in the solutions of a configuration.

use std::ops::RangeInclusive;

use crate::best_first::{Comparator, Failure};
use crate::budget::Budget;
use crate::model::{Mistake, Problem, Role, Solution, Tree};
use crate::portfolio::{Options, Variant};
use crate::store::Statistics;

/// The work of each end's first turn. The turns double, so that under a limit neither starves the other.
const FIRST_TURN: u64 = 1_000_000;

/// How low and how high a term can go. See [`Solver::possible_range`](crate::Solver::possible_range).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PossibleRange {
    /// Some solution has the term at each end of this.
    pub reached: RangeInclusive<i64>,
    /// No solution has it outside of this. The values between the two ranges are undecided.
    pub bounds: RangeInclusive<i64>,
}

impl PossibleRange {
    /// Whether the two ranges are the same. Only a limit makes this false.
    pub fn is_exact(&self) -> bool {
        self.reached == self.bounds
    }
}

/// One problem that minimises the term, and one that maximises it. Each keeps what it has learned.
#[derive(Default)]
pub(crate) struct Extremes([Variant; 2]);

impl Extremes {
    #[track_caller]
    pub fn follow(&mut self, configuration: &Problem, term: &Tree) -> Result<(), Mistake> {
        for (variant, role) in self.0.iter_mut().zip([Role::Minimize, Role::Maximize]) {
            variant.replace(configuration.with_objective(role, term, variant.problem())?);
        }
        Ok(())
    }

    /// `solution` is one of the configuration.
    pub fn range(
        &mut self,
        solution: &Solution,
        options: &Options,
        statistics: &mut Statistics,
        budget: &mut Budget,
    ) -> Result<PossibleRange, Failure> {
        let options = Options { comparator: Comparator::Weighted, ..*options };
        // The cost of a solution, and a bound below it.
        let mut ends = self.0.each_mut().map(|variant| {
            let values = solution.completed(variant.problem());
            variant.start_from((0..).zip(values.iter().copied()));
            let problem = variant.problem();
            let objective = problem.iter().find(|entry| entry.is_objective());
            objective.map_or((0, 0), |it| {
                (it.penalty(&values, &mut Default::default()) as i64, problem.least_cost(it))
            })
        });
        let mut work = FIRST_TURN;
        while ends.iter().any(|end| end.0 != end.1) && budget.check().is_ok() {
            for (variant, end) in self.0.iter_mut().zip(&mut ends).filter(|it| it.1.0 != it.1.1) {
                let amount = |levels: &[(u32, i64)]| levels.first().map_or(0, |it| it.1);
                match budget.within(work, |it| variant.solve(&options, statistics, it)) {
                    Ok(it) => *end = (end.0.min(amount(&it.costs)), end.1.max(amount(&it.bounds))),
                    Err(Failure::Stopped) => {}
                    Err(Failure::Infeasible(_)) => return Err(Failure::Bug("a solution was lost")),
                    Err(failure) => return Err(failure),
                }
            }
            work = work.saturating_mul(2);
        }
        let [low, high] = ends;
        Ok(PossibleRange {
            reached: low.0..=high.0.saturating_neg(),
            bounds: low.1..=high.1.saturating_neg(),
        })
    }
}
