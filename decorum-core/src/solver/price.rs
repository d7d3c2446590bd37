//! The price of insisting on a wish: the best plan near the last one that keeps it.
//!
//! In a clone of the solver the wish is required, and every other variable is pinned. Pins that contradict
//! it are lifted until there is a plan. Then the variables around those that moved are freed too, to mend
//! what that broke.

use std::collections::{BTreeMap, VecDeque};

use super::Solver;
use super::error::Error;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::explanations::{Diff, Subject};
use crate::typed::{Constraint, Term, count};
use crate::model::{ConstraintId, Solution, Standing, Tree};
use crate::sorting::Arrange;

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
        let mut scenario = Scenario::new(self, &last, id)?;
        scenario.free(wish.entry.variables())?;
        let first = match scenario.find(&mut budget) {
            Ok(first) => first,
            Err(Failure::Infeasible(mut slots)) => {
                slots.retain(|&slot| slot != id.slot);
                return Err(self.ruled_out(Subject::Preference(wish), &slots, &mut budget));
            }
            Err(failure) => return Err(scenario.solver.diagnose(failure, &mut budget)),
        };
        let moved =
            first.fitting(&self.problem).filter(|it| last.fit(&self.problem, it.0) != Some(it.1));
        scenario.free_around(moved.map(|it| it.0).collect())?;
        let best = scenario.find(&mut budget).unwrap_or(first);
        let values = best.fitting(&self.problem);
        let solution =
            Solution::of_values(&self.problem, values, (Standing::Unproved, self.revision));
        Ok(Price { diff: Diff::new(&self.problem, &last, &solution), solution })
    }
}

struct Scenario {
    solver: Solver,
    pins: BTreeMap<u32, ConstraintId>,
}

impl Scenario {
    fn new(solver: &Solver, plan: &Solution, wish: ConstraintId) -> Result<Self, Error> {
        let (problem, mut solver) = (&solver.problem, solver.scenario());
        solver.set_required(wish)?;
        let moves = count(solver.moves(plan, &problem.names().ids())?);
        let weakest = problem.iter().map(|entry| entry.level).max().unwrap_or(0);
        solver.add(Constraint::minimize(moves).pref(weakest.saturating_add(1)))?;
        let mut pins = BTreeMap::new();
        for (var, value) in plan.fitting(problem) {
            let variable = Term::<i64>::from_tree(Tree::Var(problem.names().id(var)));
            pins.insert(var, solver.add(variable.eq(value))?);
        }
        Ok(Self { solver, pins })
    }

    fn free(&mut self, vars: impl IntoIterator<Item = u32>) -> Result<(), Error> {
        self.solver.remove_all(vars.into_iter().filter_map(|var| self.pins.remove(&var)))
    }

    /// Frees the nearest variables, breadth first. Small constraints go first, since they bind closest.
    fn free_around(&mut self, mut open: VecDeque<u32>) -> Result<(), Error> {
        if self.pins.len() <= NEARBY {
            return self.free(self.pins.keys().copied().collect::<Vec<_>>());
        }
        let mut left = NEARBY;
        while let Some(var) = open.pop_front().filter(|_| left > 0) {
            let Solver { problem, portfolio, .. } = &mut self.solver;
            let slots = portfolio.constraints_on(problem, var).into_iter();
            let mut scopes: Vec<_> =
                slots.map(|slot| problem.entry(slot).formula.variables()).collect();
            scopes.arrange_by_key(Vec::len);
            // Each of the variables that wait gets a share.
            let share = left.div_ceil(open.len() + 1);
            let mut near = Vec::new();
            for other in scopes.into_iter().flatten().filter(|it| self.pins.contains_key(it)) {
                near.extend((near.len() < share && !near.contains(&other)).then_some(other));
            }
            left -= near.len();
            open.extend(&near);
            self.free(near)?;
        }
        Ok(())
    }

    /// The best plan that it finds, once it has lifted the pins that leave none.
    fn find(&mut self, budget: &mut Budget) -> Result<Solution, Failure> {
        loop {
            let slots = match budget
                .within(WORK + self.solver.problem.size(), |it| self.solver.search(it, None))
            {
                Err(Failure::Infeasible(slots)) => slots,
                outcome => return outcome,
            };
            let is_blamed = |pin: &ConstraintId| slots.contains(&pin.slot);
            let blamed: Vec<_> =
                self.pins.iter().filter(|it| is_blamed(it.1)).map(|it| *it.0).collect();
            if blamed.is_empty() {
                return Err(Failure::Infeasible(slots));
            }
            self.free(blamed)?;
        }
    }
}
