//! The price of insisting on a wish: the best plan near the last one that keeps it.
//!
//! In a clone of the solver the wish is required, and every other variable is pinned. Pins that contradict
//! it are lifted until there is a plan. Then the variables around those that moved are freed too, to mend
//! what that broke.

use std::collections::VecDeque;

use super::Solver;
use super::error::Error;
use crate::best_first::Failure;
use crate::explanations::{Diff, Subject};
use crate::model::{ConstraintId, Solution, Standing, VarId};
use crate::portfolio::{Pinned, Variant};
use crate::sorting::Arrange;
use crate::store::Statistics;
use crate::typed::{Constraint, count};

/// So many variables are freed around those that had to move.
const NEARBY: usize = 40;
/// The work of one search among the free variables: some tenths of a second.
const WORK: u64 = 3_000_000;

/// What it takes to keep a preference. See [`Solver::price_of`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Price {
    /// The plan that keeps it.
    pub solution: Solution,
    /// What changes from the last solution to that plan.
    pub diff: Diff,
}

impl Solver {
    /// The price of insisting on `id`, which the last solution relaxes: the best plan nearby that keeps it,
    /// and among those the one that moves least. The solver stays as it is.
    ///
    /// Only the variables that have to move, and some forty around them, are searched, and for a fixed
    /// effort. So it is quick at any size, but [`what_if`](Self::what_if) may find a better plan further off.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let hour = solver.var("hour", 9..=10)?;
    /// let late = solver.add(Constraint::new(hour.eq(10)).pref(1).weight(5))?;
    /// let early = solver.add(Constraint::new(hour.eq(9)).pref(1).weight(2))?;
    /// solver.solve()?;
    ///
    /// let price = solver.price_of(early)?;
    /// assert_eq!(price.diff.moved[0].to_string(), "hour: 10 -> 9");
    /// assert_eq!((price.diff.relaxed[0].id(), price.solution.cost(1)), (late, 5));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Infeasible`] holds the required constraints that rule it out. [`Error::Stopped`] if no plan
    /// was found with that effort, or within a limit. [`Error::NoSolution`] if there is no last solution, and
    /// [`Error::NotRelaxed`] if it keeps `id`.
    #[track_caller]
    pub fn price_of(&self, id: ConstraintId) -> Result<Price, Error> {
        let (mut budget, (wish, last)) = (self.budget()?, self.relaxed_wish(id)?);
        let mut scenario = self.scenario();
        scenario.restate_anchor();
        scenario.set_required(id)?;
        let moves = count(scenario.moves(&last, &self.problem.names().ids())?);
        let weakest = self.problem.iter().map(|entry| entry.level).max().unwrap_or(0);
        scenario.add(Constraint::minimize(moves).pref(weakest.saturating_add(1)))?;
        let variant =
            Variant::new(scenario.problem.clone(), std::mem::take(&mut scenario.portfolio));
        let (mut pinned, work) =
            (Pinned::new(variant, last.fitting(&self.problem)), WORK + self.problem.size());
        let mut solve = |pinned: &mut Pinned| {
            pinned.solve(&self.options, &mut Statistics::default(), work, &mut budget)
        };

        pinned.free(wish.entry.variables());
        let first = match solve(&mut pinned) {
            Ok(first) => first.values,
            Err(Failure::Infeasible(mut slots)) => {
                slots.retain(|&slot| slot != id.slot);
                return Err(self.ruled_out(Subject::Preference(wish), &slots, &mut budget));
            }
            Err(failure) => {
                scenario.problem = pinned.variant.problem().clone();
                return Err(scenario.diagnose(failure, &mut budget));
            }
        };
        let present = self.problem.names().ids().into_iter().map(VarId::index);
        let moved = present
            .clone()
            .filter(|&var| last.fit(&self.problem, var) != Some(first[var as usize]));
        free_around(&mut pinned, moved.collect());
        let best = solve(&mut pinned).map_or(first, |answer| answer.values);
        let values = present.map(|var| (var, best[var as usize]));
        let solution =
            Solution::of_values(&self.problem, values, (Standing::Unproved, self.revision));
        Ok(Price { diff: Diff::new(&self.problem, &last, &solution), solution })
    }
}

/// Frees the nearest variables, breadth first. Small constraints go first, since they bind closest.
fn free_around(pinned: &mut Pinned, mut open: VecDeque<u32>) {
    if pinned.pins.len() <= NEARBY {
        return pinned.free(pinned.pins.keys().copied().collect::<Vec<_>>());
    }
    let mut left = NEARBY;
    while let Some(var) = open.pop_front().filter(|_| left > 0) {
        let slots = pinned.variant.constraints_on(var).into_iter();
        let mut scopes: Vec<_> =
            slots.map(|slot| pinned.variant.problem().entry(slot).formula.variables()).collect();
        scopes.arrange_by_key(Vec::len);
        // Each of the variables that wait gets a share.
        let share = left.div_ceil(open.len() + 1);
        let mut near = Vec::new();
        for other in scopes.into_iter().flatten().filter(|it| pinned.pins.contains_key(it)) {
            near.extend((near.len() < share && !near.contains(&other)).then_some(other));
        }
        left -= near.len();
        open.extend(&near);
        pinned.free(near);
    }
}
