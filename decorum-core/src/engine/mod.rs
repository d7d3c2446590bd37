//! The engine: it keeps the stores in step with the problem, and answers the two questions.

mod alternation;
mod annealer;
mod bounder;
mod cores;
mod custom;
mod improver;
mod incumbent;
mod mirror;
mod narrowing;
mod objective;
mod optimizer;
mod probe;
mod prover;
mod question;
mod rank;
mod schedule;
mod tally;
#[cfg(test)]
mod tests;
mod workbench;

pub use crate::enumeration::Search;
pub(crate) use prover::Prover;
pub use question::Statistics;
pub(crate) use question::{Answer, Failure, Notice, Options};

use crate::best_first::Comparator;
use crate::budget::Budget;
use crate::model::problem::{Problem, Rank};
use alternation::Alternation;
use custom::Custom;
use incumbent::{Bound, Candidate, Incumbent};
use narrowing::Narrowing;
use optimizer::Optimizer;
use question::Question;
use rank::{Costs, Ranking};

/// Each store is built when a question first needs it. A question takes its store out while it
/// runs, so a panic in a user's callback drops that store, and the next question builds it anew.
#[derive(Clone, Default)]
pub(crate) struct Engine {
    incumbent: Incumbent,
    optimizer: Option<Box<Optimizer>>,
    alternation: Alternation,
    narrowing: Option<Box<Narrowing>>,
    custom: Option<Box<Custom>>,
    /// A plan from elsewhere, for the next `solve`.
    start: Vec<(u32, i64)>,
    /// Costs above which no solution is wanted.
    ceiling: Option<Costs>,
    statistics: Statistics,
}

impl Engine {
    /// Notes that a slot's constraint was added, removed, or given another level or weight.
    pub fn edited(&mut self, slot: u32) {
        self.incumbent.edited(slot);
        self.optimizer.iter_mut().for_each(|optimizer| optimizer.edited(slot));
        self.alternation.edited(slot);
        self.narrowing.iter_mut().for_each(|narrowing| narrowing.0.edited(slot));
        self.custom.iter_mut().for_each(|custom| custom.edited(slot));
    }

    pub fn start_from(&mut self, values: Vec<(u32, i64)>) {
        self.start.extend(values);
    }

    /// From now on, a problem whose solutions all cost more than the last one counts as infeasible.
    pub fn hold_costs(&mut self) {
        self.ceiling = Some(self.incumbent.tally.costs().clone());
    }

    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        options: &Options,
        budget: &mut Budget,
        observer: Option<&mut dyn FnMut(Notice)>,
    ) -> Result<Answer, Failure> {
        let ranking = if matches!(options.comparator, Comparator::Ordered) {
            Ranking::Ordered
        } else {
            Ranking::Weighted
        };
        let mut question = Question::new(problem, ranking, options, self.statistics, observer);
        question.ceiling = self.ceiling.clone();
        if question.observer.is_some() {
            question.relaxed.extend(self.incumbent.tally.still_relaxed());
        }
        self.incumbent.follow(problem, ranking, budget)?;
        let optimizer = self.optimizer.take();
        let mut optimizer = optimizer
            .unwrap_or_else(|| Box::new(Optimizer::new(problem, ranking, &self.incumbent)));
        optimizer.set_ranking(ranking);
        optimizer.workbench.mirror.cores.changes = question.observer.is_some().then(Vec::new);
        let is_custom = matches!(options.comparator, Comparator::Custom(_));
        let outcome = self.prepare(&mut optimizer, &mut question, budget).and_then(|()| {
            if is_custom {
                self.solve_custom(&mut optimizer, &mut question, &options.comparator, budget)
            } else {
                self.optimize(&mut optimizer, &mut question, budget)
            }
        });
        let answer = match outcome {
            Ok(()) => Ok(self.incumbent.answer(problem, Bound::Met)),
            Err(Failure::Stopped) if self.incumbent.tally.is_feasible() => {
                // Nothing is proved under a user's comparator, nor by a store that is not up to date.
                let known = !is_custom && optimizer.workbench.mirror.is_current();
                Ok(self.incumbent.answer(
                    problem,
                    if known {
                        Bound::of(&self.incumbent, ranking, optimizer.bound())
                    } else {
                        Bound::Unknown
                    },
                ))
            }
            Err(failure) => Err(failure),
        };
        self.optimizer = Some(optimizer);
        self.statistics = question.statistics;
        answer
    }

    /// Takes in the edits and the starting point. A starting point that is no worse than the
    /// incumbent replaces it.
    fn prepare(
        &mut self,
        optimizer: &mut Optimizer,
        question: &mut Question,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let (problem, workbench) = (question.problem, &mut optimizer.workbench);
        if !self.start.is_empty() {
            workbench.candidate.tally.follow(problem, question.ranking);
            workbench.start_from(problem, &self.incumbent, self.start.drain(..));
            let candidate = &mut workbench.candidate;
            candidate.tally.update(problem, budget)?;
            if candidate.tally.costs().compare(self.incumbent.tally.costs()).is_le() {
                self.incumbent.take(problem, candidate, budget);
            }
        }
        Ok(workbench.follow(problem, question.ranking, budget)?)
    }

    fn optimize(
        &mut self,
        optimizer: &mut Optimizer,
        question: &mut Question,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let mut alternation = std::mem::take(&mut self.alternation);
        let outcome = alternation.optimize(optimizer, question, &mut self.incumbent, budget);
        self.alternation = alternation;
        if self.incumbent.tally.is_feasible() {
            question.jump_to(&self.incumbent);
        }
        outcome
    }

    /// The comparator chooses what to relax. The objectives are then optimised, level by level,
    /// within that configuration.
    fn solve_custom(
        &mut self,
        optimizer: &mut Optimizer,
        question: &mut Question,
        comparator: &Comparator,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        // A solution of the required constraints is there to return if the budget runs out.
        optimizer.explore_quietly(
            question,
            &mut self.incumbent,
            |incumbent| incumbent.tally.is_feasible(),
            budget,
        )?;
        let problem = question.problem;
        let mut custom = self.custom.take().unwrap_or_else(|| Box::new(Custom::new(problem)));
        let explored = custom.explore(question, comparator, &self.incumbent, budget);
        self.custom = Some(custom);
        let (relaxed, mut values) = explored?;

        let mut outcome = Ok(());
        if problem.entries().iter().any(|entry| entry.is_objective()) {
            let mut configuration = problem.clone();
            relaxed.into_iter().for_each(|slot| configuration.remove(slot));
            let mut engine = Self::default();
            for entry in problem.entries() {
                if configuration.get(entry.id().slot).is_some() && !entry.is_objective() {
                    let required =
                        configuration.rerank(entry.id().slot, Rank { level: 0, weight: 1 });
                    debug_assert!(required.is_ok());
                }
                engine.edited(entry.id().slot);
            }
            engine.start_from((0..).zip(values).collect());
            let options = Options {
                comparator: Comparator::Weighted,
                search: question.search,
                seed: question.seed,
            };
            let answer = engine.solve(&configuration, &options, budget, None)?;
            values = answer.values.to_vec();
            outcome = if answer.optimal { Ok(()) } else { Err(Failure::Stopped) };
        }
        let mut candidate = Candidate::at(&self.incumbent);
        (0..)
            .zip(values)
            .for_each(|(var, value)| candidate.set(&self.incumbent.occurrences, var, value));
        self.incumbent.check(problem, &mut candidate, budget)?;
        self.incumbent.take(problem, &mut candidate, budget);
        optimizer.workbench.candidate.compare_with(&self.incumbent);
        if outcome.is_ok() {
            question.notify(|statistics| {
                Notice::Improved(self.incumbent.answer(problem, Bound::Met), statistics)
            });
        }
        outcome
    }

    /// Finds the best consistent configuration, and gives its relaxed slots, oldest first.
    pub fn propagate(
        &mut self,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Result<Vec<u32>, Failure> {
        let narrowing = self.narrowing.get_or_insert_with(|| Box::new(Narrowing::new(problem)));
        narrowing.explore(problem, &mut self.statistics, budget)
    }

    /// The values that `propagate` has left to a variable, in ascending order.
    pub fn remaining<'a>(
        &'a self,
        problem: &'a Problem,
        var: u32,
    ) -> impl Iterator<Item = i64> + 'a {
        self.narrowing.iter().flat_map(move |narrowing| narrowing.remaining(problem, var))
    }

    /// The slots of the constraints by which `propagate` has removed a value, if it has.
    pub fn why_removed(&self, problem: &Problem, var: u32, value: i64) -> Option<Vec<u32>> {
        self.narrowing.as_ref()?.why_removed(problem, var, value)
    }
}
