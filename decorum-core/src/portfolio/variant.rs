//! A problem that is derived from the user's, with a portfolio of its own.

use super::Portfolio;
use super::call::Options;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::model::{Edit, Problem};
use crate::store::Statistics;
use crate::workers::Answer;

#[derive(Clone, Default)]
pub(crate) struct Variant {
    problem: Problem,
    portfolio: Portfolio,
}

impl Variant {
    /// The portfolio is that problem's own.
    pub fn new(problem: Problem, portfolio: Portfolio) -> Self {
        Self { problem, portfolio }
    }

    /// Changes over to another problem that descends from the same one. The portfolio keeps
    /// what it knows of the constraints that stay.
    pub fn replace(&mut self, problem: Problem) {
        for edit in self.problem.edits_to(&problem, self.portfolio.values()) {
            self.portfolio.edited(edit);
        }
        self.problem = problem;
    }

    /// Requires a variable to take a value, and gives the slot of that constraint.
    pub fn pin(&mut self, var: u32, value: i64) -> u32 {
        let slot = self.problem.pin(var, value);
        self.portfolio.edited(Edit::Constraint(slot));
        slot
    }

    pub fn constraints_on(&mut self, var: u32) -> Vec<u32> {
        self.portfolio.constraints_on(&self.problem, var)
    }

    pub fn remove(&mut self, slot: u32) {
        self.problem.remove(slot);
        self.portfolio.edited(Edit::Constraint(slot));
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Gives it values to search from.
    pub fn start_from(&mut self, values: impl IntoIterator<Item = (u32, i64)>) {
        let names = self.problem.names();
        self.portfolio.steps.start.suggest(values.into_iter().map(|it| (names.id(it.0), it.1)));
    }

    /// Whether it is past building its store, or does without one.
    pub fn is_built(&mut self) -> bool {
        self.portfolio
            .memory
            .crew
            .as_mut()
            .is_some_and(|it| it.is_waiting() || it.lead().workbench.mirror.is_current())
    }

    /// Solves it unobserved.
    pub fn solve(
        &mut self,
        options: &Options,
        statistics: &mut Statistics,
        budget: &mut Budget,
    ) -> Result<Answer, Failure> {
        self.portfolio.memory.statistics = *statistics;
        let answer = self.portfolio.solve(&self.problem, (options, &[]), budget, None);
        *statistics = self.portfolio.memory.statistics;
        answer
    }
}
