//! A problem that is derived from the user's, with a portfolio of its own.

use super::Portfolio;
use super::call::Options;
use crate::best_first::{Comparator, Failure};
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
    /// Changes over to another problem that descends from the same one. The portfolio keeps
    /// what it knows of the constraints that stay.
    pub fn replace(&mut self, problem: Problem) {
        for edit in self.problem.edits_to(&problem, self.portfolio.values()) {
            self.portfolio.edited(edit);
        }
        self.problem = problem;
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

    /// Solves it unobserved, and as `Weighted` in place of a user's comparator.
    pub fn solve(
        &mut self,
        options: &Options,
        statistics: &mut Statistics,
        budget: &mut Budget,
    ) -> Result<Answer, Failure> {
        let comparator = match &options.comparator {
            Comparator::Custom(_) => Comparator::Weighted,
            built_in => built_in.clone(),
        };
        self.portfolio.memory.statistics = *statistics;
        let options = Options { comparator, ..*options };
        let answer = self.portfolio.solve(&self.problem, &options, budget, None);
        *statistics = self.portfolio.memory.statistics;
        answer
    }
}
