//! A problem that is derived from the user's, with an engine of its own.

use super::{Answer, Engine, Failure, Options, Question};
use crate::best_first::Comparator;
use crate::budget::Budget;
use crate::model::paged::Paged;
use crate::model::problem::Problem;

#[derive(Clone, Default)]
pub(super) struct Variant {
    problem: Problem,
    engine: Engine,
}

impl Variant {
    /// Changes over to another problem on the same variables and perhaps more. The engine keeps
    /// what it knows of the constraints that stay.
    pub fn replace(&mut self, problem: Problem) {
        let rank = |it: &Problem, slot| it.get(slot).map(|it| (it.id(), it.level, it.weight));
        let slots = 0..problem.slot_count().max(self.problem.slot_count()) as u32;
        for slot in slots.filter(|&slot| rank(&problem, slot) != rank(&self.problem, slot)) {
            self.engine.edited(slot);
        }
        self.problem = problem;
    }

    pub fn remove(&mut self, slot: u32) {
        self.problem.remove(slot);
        self.engine.edited(slot);
    }

    /// Gives it a value for every variable to start from.
    pub fn start_from(&mut self, values: &Paged<i64>) {
        self.engine.start.suggest((0..).zip(values.iter().copied()));
    }

    /// Whether its store has been built.
    pub fn is_built(&self) -> bool {
        self.engine.optimizer.as_ref().is_some_and(|it| it.workbench.mirror.is_current())
    }

    /// Solves it as the question asks, but unobserved, and as `Weighted` in place of a user's
    /// comparator.
    pub fn solve(
        &mut self,
        question: &mut Question,
        budget: &mut Budget,
    ) -> Result<Answer, Failure> {
        let comparator = match &question.options.comparator {
            Comparator::Custom(_) => Comparator::Weighted,
            built_in => built_in.clone(),
        };
        self.engine.statistics = question.statistics;
        let options = Options { comparator, ..*question.options };
        let answer = self.engine.solve(&self.problem, &options, budget, None);
        question.statistics = self.engine.statistics;
        answer
    }
}
