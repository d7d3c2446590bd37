//! A problem that is derived from the user's, with a portfolio of its own.

use super::Portfolio;
use super::call::{Call, Options};
use crate::best_first::{Comparator, Failure};
use crate::budget::Budget;
use crate::model::{Paged, Problem};
use crate::workers::Answer;

#[derive(Clone, Default)]
pub(super) struct Variant {
    problem: Problem,
    portfolio: Portfolio,
}

impl Variant {
    /// Changes over to another problem on the same variables and perhaps more. The portfolio keeps
    /// what it knows of the constraints that stay.
    pub fn replace(&mut self, problem: Problem) {
        let rank = |it: &Problem, slot| it.get(slot).map(|it| (it.id(), it.level, it.weight));
        let slots = 0..problem.slot_count().max(self.problem.slot_count()) as u32;
        for slot in slots.filter(|&slot| rank(&problem, slot) != rank(&self.problem, slot)) {
            self.portfolio.edited(slot);
        }
        self.problem = problem;
    }

    pub fn remove(&mut self, slot: u32) {
        self.problem.remove(slot);
        self.portfolio.edited(slot);
    }

    /// Gives it a value for every variable to start from.
    pub fn start_from(&mut self, values: &Paged<i64>) {
        self.portfolio.steps.start.suggest((0..).zip(values.iter().copied()));
    }

    /// Whether its store has been built.
    pub fn is_built(&mut self) -> bool {
        self.portfolio
            .memory
            .crew
            .as_mut()
            .is_some_and(|it| it.lead().workbench.mirror.is_current())
    }

    /// Solves it as the call asks, but unobserved, and as `Weighted` in place of a user's
    /// comparator.
    pub fn solve(&mut self, call: &mut Call, budget: &mut Budget) -> Result<Answer, Failure> {
        let comparator = match &call.options.comparator {
            Comparator::Custom(_) => Comparator::Weighted,
            built_in => built_in.clone(),
        };
        self.portfolio.memory.statistics = call.observer.statistics;
        let options = Options { comparator, ..*call.options };
        let answer = self.portfolio.solve(&self.problem, &options, budget, None);
        call.observer.statistics = self.portfolio.memory.statistics;
        answer
    }
}
