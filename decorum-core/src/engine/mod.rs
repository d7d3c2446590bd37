//! The engine: it keeps the stores in step with the problem, and answers the two questions.

mod alternation;
mod annealer;
mod bounder;
mod cores;
mod custom;
mod first_plan;
mod hold;
mod improver;
mod incumbent;
mod listing;
mod mirror;
mod narrowing;
mod objective;
mod optimizer;
mod probe;
mod prover;
mod question;
mod rank;
mod schedule;
mod start;
mod tally;
#[cfg(test)]
mod tests;
mod turns;
mod variant;
mod workbench;

pub use crate::enumeration::Search;
pub(crate) use listing::{Listed, Listing};
pub(crate) use prover::Prover;
pub use question::Statistics;
pub(crate) use question::{Answer, Failure, Notice, Options};

use crate::best_first::Comparator;
use crate::budget::Budget;
use crate::model::problem::Problem;
use alternation::Alternation;
use custom::Custom;
use first_plan::FirstPlan;
use incumbent::{Bound, Incumbent};
use narrowing::Narrowing;
use optimizer::Optimizer;
use question::Question;
use rank::Costs;
use start::Start;

/// Each store is built when a question first needs it. A question takes its store out while it
/// runs, so a panic in a user's callback drops that store, and the next question builds it anew.
#[derive(Clone, Default)]
pub(crate) struct Engine {
    incumbent: Incumbent,
    optimizer: Option<Box<Optimizer>>,
    first_plan: FirstPlan,
    alternation: Alternation,
    narrowing: Option<Box<Narrowing>>,
    custom: Option<Box<Custom>>,
    start: Start,
    /// Costs above which no solution is wanted.
    ceiling: Option<Costs>,
    statistics: Statistics,
}

impl Engine {
    /// Notes that a slot's constraint was added, removed, or given another level or weight.
    pub fn edited(&mut self, slot: u32) {
        self.incumbent.edited(slot);
        self.optimizer.iter_mut().for_each(|optimizer| optimizer.edited(slot));
        self.start.edited();
        self.first_plan.edited(slot);
        self.alternation.edited(slot);
        self.narrowing.iter_mut().for_each(|narrowing| narrowing.0.edited(slot));
        self.custom.iter_mut().for_each(|custom| custom.edited(slot));
    }

    pub fn start_from(&mut self, values: impl IntoIterator<Item = (u32, i64)>) {
        self.start.give(values);
    }

    /// From now on, a problem whose solutions all cost more than the last one counts as infeasible.
    pub fn hold_costs(&mut self) {
        self.ceiling = Some(self.incumbent.tally.costs().clone());
    }

    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    #[cfg(feature = "self-check")]
    pub fn finds(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.incumbent.finds.iter().map(|(&search, &count)| (search, count))
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        options: &Options,
        budget: &mut Budget,
        observer: Option<&mut dyn FnMut(Notice)>,
    ) -> Result<Answer, Failure> {
        let mut question = Question::new(problem, options, self.statistics, observer);
        question.ceiling = self.ceiling.clone();
        if question.observer.is_some() {
            question.relaxed.extend(self.incumbent.tally.still_relaxed());
        }
        let mut optimizer = self.take_optimizer(&question, budget)?;
        let outcome = self.search(&mut optimizer, &mut question, budget);
        if matches!(outcome, Err(Failure::Stopped)) && !self.incumbent.tally.is_feasible() {
            self.first_plan.fall_back(problem, &mut self.incumbent, budget);
        }
        // Nothing is proved under a user's comparator, nor by a store that is not up to date.
        let is_bounded = !question.is_custom() && optimizer.workbench.mirror.is_current();
        let bound = match outcome {
            Ok(()) => Ok(Bound::Met),
            Err(Failure::Stopped) if !self.incumbent.tally.is_feasible() => Err(Failure::Stopped),
            Err(Failure::Stopped) if is_bounded => {
                Ok(Bound::of(&self.incumbent, question.ranking, optimizer.bound()))
            }
            Err(Failure::Stopped) => Ok(Bound::Unknown),
            Err(failure) => Err(failure),
        };
        self.statistics = question.statistics;
        let answer = bound.map(|bound| {
            question.announce(&self.incumbent, bound);
            self.incumbent.answer(problem, bound)
        });

        self.optimizer = Some(optimizer);
        let exceeds = |it: &Costs| self.incumbent.tally.costs().compare(it).is_gt();
        match answer {
            Ok(answer) if answer.optimal && self.ceiling.as_ref().is_some_and(exceeds) => {
                Err(Failure::Infeasible(Vec::new()))
            }
            answer => answer,
        }
    }

    /// Brings the incumbent up to date, and gives the optimizer, which is to be put back.
    fn take_optimizer(
        &mut self,
        question: &Question,
        budget: &mut Budget,
    ) -> Result<Box<Optimizer>, Failure> {
        let Question { problem, ranking, .. } = *question;
        self.incumbent.follow(problem, ranking, budget)?;
        let new = || Box::new(Optimizer::new(problem, ranking, &self.incumbent));
        let mut optimizer = self.optimizer.take().unwrap_or_else(new);
        optimizer.set_ranking(ranking);
        optimizer.workbench.rejoin(question);
        optimizer.workbench.mirror.cores.changes = question.observer.is_some().then(Vec::new);
        Ok(optimizer)
    }

    /// First the start, if there is one; then any plan; then the best.
    fn search(
        &mut self,
        optimizer: &mut Optimizer,
        question: &mut Question,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let problem = question.problem;
        if let Some(values) = self.start.begin(question, &mut self.incumbent, budget)? {
            let values = (0..).zip(values.iter().copied());
            optimizer.workbench.start_from(problem, &self.incumbent, values);
            self.first_plan.started();
        }
        self.complete(optimizer, question, false, budget)?;
        if question.is_custom() || !optimizer.workbench.mirror.has_begun() {
            question.announce(&self.incumbent, Bound::Unknown);
        }
        optimizer.workbench.follow(problem, question.ranking, budget)?;

        let Self { first_plan, incumbent, .. } = self;
        if question.is_custom() {
            question
                .unobserved(|question| first_plan.find(optimizer, question, incumbent, budget))?;
        } else {
            question.improved(incumbent, optimizer.bound());
            first_plan.find(optimizer, question, incumbent, budget)?;
        }
        self.complete(optimizer, question, true, budget)?;

        let (mut alternation, incumbent) =
            (std::mem::take(&mut self.alternation), &mut self.incumbent);
        let outcome = if let Comparator::Custom(chooser) = &question.options.comparator {
            let mut custom = self.custom.take().unwrap_or_else(|| Box::new(Custom::new(problem)));
            let outcome = custom.solve(
                question,
                &**chooser,
                incumbent,
                budget,
                |question, incumbent, budget| {
                    alternation.optimize(optimizer, question, incumbent, budget)
                },
            );
            self.custom = Some(custom);
            outcome
        } else {
            let outcome = alternation.optimize(optimizer, question, incumbent, budget);
            question.jump_to(incumbent);
            outcome
        };
        self.alternation = alternation;
        outcome
    }

    fn complete(
        &mut self,
        optimizer: &mut Optimizer,
        question: &mut Question,
        is_patient: bool,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let version = self.incumbent.version();
        let outcome = self.start.complete(question, &mut self.incumbent, is_patient, budget);
        if self.incumbent.version() != version {
            optimizer.workbench.start_from_incumbent(question.problem, &self.incumbent);
        }
        outcome
    }

    /// The next solution of a listing, which has begun at the last solution of `solve`.
    pub fn list(
        &mut self,
        problem: &Problem,
        options: &Options,
        listing: &mut Listing,
        budget: &mut Budget,
    ) -> Result<Listed, Failure> {
        let mut question = Question::new(problem, options, self.statistics, None);
        question.ceiling = self.ceiling.clone();
        let mut optimizer = self.take_optimizer(&question, budget)?;
        let followed =
            optimizer.workbench.follow(problem, question.ranking, budget).map_err(Failure::from);
        let listed = followed
            .and_then(|()| listing.next(&mut optimizer, &question, &mut self.incumbent, budget));
        self.optimizer = Some(optimizer);
        listed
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
