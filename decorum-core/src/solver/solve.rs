//! The best configuration that has a solution.

use std::sync::Arc;

use super::error::Error;
use super::listing::describe;
use super::{Solver, using};
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::explanations::{MinimalConflict, Subject};
use crate::model::{ConstraintInfo, Problem, Quality, Relaxed, Revision, Solution, Standing};
use crate::portfolio::Enough;
use crate::store::Statistics;
use crate::workers::{Answer, Notice};

/// The work that is spent, unasked, on shrinking the conflict of an infeasible problem.
pub(super) const SHRINKING_ALLOWANCE: u64 = 150_000;

/// Something that happened during [`Solver::solve_with`]. Lists come oldest first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A solution that is better than the earlier ones of this call. A plan that the call begins
    /// with, carried over or given, comes at once, and the last has the values that the call returns.
    /// A comparator of your own may end at another that is merely as good.
    #[non_exhaustive]
    Improved {
        /// The solution, with the [bound](Solution::bound) proved so far.
        solution: Solution,
        /// The work done so far.
        statistics: Statistics,
    },
    /// A contradiction explanation: these constraints cannot all hold beside the required ones.
    Contradiction(Vec<ConstraintInfo>),
    /// A jump to another configuration.
    #[non_exhaustive]
    Jump {
        /// The preferences that were active and are now relaxed.
        relaxed: Vec<ConstraintInfo>,
        /// The preferences that were relaxed and have come back.
        restored: Vec<ConstraintInfo>,
    },
}

impl Solver {
    /// Finds the best solution under the comparator: one that meets every required constraint and
    /// gives up as little as it can. If the last solution is still optimal, it is returned again;
    /// under a comparator of your own, if that chooses a configuration which the solution fits.
    ///
    /// # Errors
    ///
    /// [`Error::Infeasible`] if the required constraints contradict each other, and
    /// [`Error::Stopped`] if a limit is reached before any solution is found.
    pub fn solve(&mut self) -> Result<Solution, Error> {
        let (mut budget, enough) = self.allowance()?;
        self.search(&mut budget, &enough, None)
            .map_err(|failure| self.diagnose(failure, &mut budget))
    }

    /// Solves as [`solve`](Self::solve) does, and tells `observer` of each better solution, each
    /// contradiction and each jump. If `observer` panics, the solver stays usable.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Event, Solver};
    /// let mut solver = Solver::new();
    /// let x = solver.var("x", 3..10)?;
    /// solver.add(Constraint::minimize(x).pref(1))?;
    ///
    /// let mut costs = Vec::new();
    /// solver.solve_with(|event| {
    ///     if let Event::Improved { solution, .. } = event {
    ///         costs.push(solution.cost(1));
    ///     }
    /// })?;
    /// assert_eq!(costs.last(), Some(&3));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    pub fn solve_with(&mut self, mut observer: impl FnMut(Event)) -> Result<Solution, Error> {
        let (mut budget, enough) = self.allowance()?;
        let outcome = self.search(&mut budget, &enough, Some(&mut observer));
        outcome.map_err(|failure| self.diagnose(failure, &mut budget))
    }

    /// The budget of a search for a plan that starts now, and what is enough for it.
    pub(super) fn allowance(&self) -> Result<(Budget, Arc<[Enough]>), Error> {
        let (budget, enough) = (self.budget()?, self.limits.enough.clone());
        Ok((if enough.is_empty() { budget } else { budget.uncertain() }, enough))
    }

    pub(super) fn search(
        &mut self,
        budget: &mut Budget,
        enough: &[Enough],
        observer: Option<&mut dyn FnMut(Event)>,
    ) -> Result<Solution, Failure> {
        self.restate_anchor();
        // These share the engine's values, which it would otherwise have to copy.
        (self.solution, self.better, self.explainer) = (None, None, None);
        let Self { problem, portfolio, options, relaxed, revision, .. } = self;
        let answer = match observer {
            Some(observer) => {
                let mut relay = |notice| observer(event(problem, relaxed, *revision, notice));
                portfolio.solve(problem, (options, enough), budget, Some(&mut relay))
            }
            None => portfolio.solve(problem, (options, enough), budget, None),
        }?;
        Ok(self.adopt(answer))
    }

    /// The last solution, unless the problem has changed since.
    pub(super) fn current_solution(&self) -> Option<&Solution> {
        self.solution.as_ref().filter(|it| it.quality().revision == self.revision)
    }

    /// Makes an answer the last solution.
    pub(super) fn adopt(&mut self, answer: Answer) -> Solution {
        let solution = solution(&self.problem, &mut self.relaxed, self.revision, answer);
        self.solution.insert(solution).clone()
    }

    pub(super) fn diagnose(&mut self, failure: Failure, budget: &mut Budget) -> Error {
        match failure {
            Failure::Infeasible(slots) => {
                let problem = &self.problem;
                let new = || MinimalConflict::new(Subject::AnySolution, describe(problem, &slots));
                Error::Infeasible(using(&mut self.conflict, new, |conflict| {
                    budget.within(SHRINKING_ALLOWANCE, |budget| conflict.explain(problem, budget))
                }))
            }
            Failure::Stopped => Error::Stopped,
            Failure::Uncovered(slots) => Error::Uncovered(describe(&self.problem, &slots)),
            Failure::NotAPreference(id) => Error::NotAPreference(id),
            Failure::Bug(what) => Error::Internal(what.into()),
            Failure::Panicked => {
                Error::Internal("a worker panicked before there was a plan".into())
            }
        }
    }
}

pub(super) fn solution(
    problem: &Problem,
    last_relaxed: &mut Arc<Relaxed>,
    revision: Revision,
    answer: Answer,
) -> Solution {
    let Answer { values, relaxed, costs, bounds, optimal } = answer;
    *last_relaxed = last_relaxed.update(problem, &relaxed);
    let standing = if optimal { Standing::Optimal } else { Standing::Unproved };
    Solution::new(
        problem,
        values,
        last_relaxed.clone(),
        Quality { costs, bounds, standing, revision },
    )
}

fn event(
    problem: &Problem,
    last_relaxed: &mut Arc<Relaxed>,
    revision: Revision,
    notice: Notice,
) -> Event {
    match notice {
        Notice::Improved(answer, statistics) => Event::Improved {
            solution: solution(problem, last_relaxed, revision, answer),
            statistics: Statistics { expanded_terms: problem.expanded_terms(), ..statistics },
        },
        Notice::Contradiction(slots) => Event::Contradiction(describe(problem, &slots)),
        Notice::Jump { relaxed, restored } => Event::Jump {
            relaxed: describe(problem, &relaxed),
            restored: describe(problem, &restored),
        },
    }
}
