//! Which worker runs when, and on which thread. The portfolio keeps the incumbent and the bound from
//! one call to the next.
//!
//! A call completes a given start, then finds any plan, and then the best. Each step is a sequence of
//! *batches*, in which workers of the `Crew` take one turn each. With one thread a batch is one turn.

mod affordance;
mod alternation;
mod batch;
mod call;
mod crew;
mod custom;
mod enough;
mod first_plan;
mod optimize;
mod pinned;
mod round;
mod start;
#[cfg(test)]
mod tests;
mod threads;
pub(crate) mod tuning;
mod variant;

pub(crate) use call::Options;
pub use enough::Enough;
pub(crate) use pinned::Pinned;
pub(crate) use threads::STACK;
pub(crate) use variant::Variant;

use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::model::{Edit, Evaluator, Paged, Problem, VarId};
use crate::workers::{Answer, Bound, Candidate, Listing, Notice, Successor, Turn};
use call::{Call, Memory};
use custom::Custom;
use enough::{Stall, Watch};
use first_plan::FirstPlan;
use optimize::Schedule;
use start::Start;

#[derive(Clone, Default)]
pub(crate) struct Portfolio {
    pub memory: Memory,
    steps: Steps,
    stall: Stall,
}

/// How far each step of a call has come, so that the next carries on from there.
#[derive(Clone, Default)]
struct Steps {
    start: Start,
    first_plan: FirstPlan,
    schedule: Schedule,
    custom: Option<Box<Custom>>,
}

impl Portfolio {
    pub fn edited(&mut self, edit: Edit) {
        self.memory.incumbent.edited(edit);
        self.memory.crew.iter_mut().for_each(|crew| crew.edited(edit));
        self.steps.start.edited();
        self.steps.first_plan.edited(edit);
        self.steps.schedule.edited();
        self.stall = Stall::default();
        self.steps.custom.iter_mut().for_each(|custom| custom.edited(edit));
    }

    /// One that has the same plan and start, and has yet to hear of any constraint.
    pub fn plan_alone(&self) -> Self {
        let mut new = Self::default();
        new.memory.incumbent.evaluator = Evaluator::at(self.values().clone());
        new.steps.start = self.steps.start.given_alone();
        new
    }

    pub fn take_start(&mut self, other: Self) {
        self.steps.start = other.steps.start;
    }

    /// The incumbent's values. The newest variables may have none yet.
    pub fn values(&self) -> &Paged<i64> {
        self.memory.incumbent.evaluator.values()
    }

    pub fn constraints_on(&mut self, problem: &Problem, var: u32) -> Vec<u32> {
        self.memory.incumbent.constraints_on(problem, var)
    }

    pub fn start_from(&mut self, values: impl IntoIterator<Item = (VarId, i64)>) {
        self.steps.start.give(values);
    }

    /// Makes each of some changes to the incumbent that gives a better plan. If any does, this is the last.
    pub fn offer(
        &mut self,
        problem: &Problem,
        options: &Options,
        changes: &[Vec<(u32, i64)>],
    ) -> Result<Option<Answer>, Stopped> {
        let (incumbent, budget) = (&mut self.memory.incumbent, &mut Budget::new(None, None, None));
        incumbent.follow(problem, options.ranking(), budget)?;
        let before = incumbent.version();
        for change in changes {
            let mut candidate = Candidate::at(incumbent);
            change
                .iter()
                .for_each(|&(var, value)| candidate.set(&incumbent.occurrences, var, value));
            candidate.evaluator.update(problem, budget)?;
            if candidate.evaluator.is_feasible()
                && candidate.evaluator.costs().beats(incumbent.costs())
            {
                incumbent.take(problem, &mut candidate, budget);
            }
        }
        Ok((incumbent.version() != before).then(|| incumbent.answer(problem, Bound::Unknown)))
    }

    /// From now on, a problem whose solutions all cost more than the last one counts as infeasible.
    pub fn hold_costs(&mut self) {
        self.memory.ceiling = Some(self.memory.incumbent.costs().clone());
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        (options, enough): (&Options, &[Enough]),
        budget: &mut Budget,
        callback: Option<&mut dyn FnMut(Notice)>,
    ) -> Result<Answer, Failure> {
        let relaxed =
            callback.iter().flat_map(|_| self.memory.incumbent.evaluator.still_relaxed()).collect();
        self.steps.start.follow(problem, options, &mut self.memory.incumbent, budget);
        let mut call = Call::begin(problem, options, &mut self.memory, budget)?;
        call.watch = Watch::new(enough, &mut self.stall, budget);
        call.crew.lead().workbench.mirror.penalties.changes = callback.is_some().then(Vec::new);
        (call.observer.callback, call.observer.relaxed) = (callback.map(|it| it as _), relaxed);

        let outcome = self.steps.search(&mut call, budget);
        let is_sound = !matches!(outcome, Err(Failure::Panicked));
        if !is_sound {
            call.credit("a panic");
        }
        let Call { brief, incumbent, mut crew, mut observer, .. } = call;
        if matches!(outcome, Err(Failure::Stopped)) && !incumbent.is_feasible() {
            self.steps.first_plan.fall_back(problem, incumbent, budget);
        }
        // Nothing is proved under a user's comparator, nor by a store that is not up to date.
        let is_bounded = is_sound
            && !options.is_custom()
            && (crew.is_waiting() || crew.lead().workbench.mirror.is_current());
        let bound = match outcome {
            Ok(()) => Ok(Bound::Met),
            Err(Failure::Stopped | Failure::Panicked) if incumbent.is_feasible() => {
                Ok(if is_bounded {
                    Bound::of(incumbent, brief.ranking, crew.bound())
                } else {
                    Bound::Unknown
                })
            }
            Err(failure) => Err(failure),
        };
        let answer = bound.and_then(|bound| {
            observer.announce(incumbent, bound);
            match (bound, brief.ceiling) {
                (Bound::Met, Some(it)) if it.beats(incumbent.costs()) => {
                    Err(Failure::Infeasible(Vec::new()))
                }
                _ => Ok(incumbent.answer(problem, bound)),
            }
        });
        (self.memory.statistics, self.memory.crew) =
            (observer.statistics, is_sound.then_some(crew));
        answer
    }

    /// Values that may come near to a plan: the incumbent's first, and then the least broken that local search has met.
    pub fn attempts(
        &mut self,
        problem: &Problem,
        options: &Options,
        budget: &mut Budget,
    ) -> Result<Vec<Paged<i64>>, Failure> {
        let mut call = Call::begin(problem, options, &mut self.memory, budget)?;
        let attempts = self.steps.first_plan.attempts(&mut call, budget)?;
        self.memory.crew = Some(call.crew);
        Ok(attempts)
    }

    /// The next solution of a listing, which has begun at the last solution of `solve`.
    pub fn list(
        &mut self,
        problem: &Problem,
        options: &Options,
        listing: &mut Listing,
        budget: &mut Budget,
    ) -> Result<Successor, Failure> {
        let mut call = Call::begin(problem, options, &mut self.memory, budget)?;
        let allowance = call.opening();
        let mut turn = Turn::new(call.brief, call.incumbent, &mut call.observer);
        let successor = listing.next(call.crew.lead(), &mut turn, allowance, budget);
        self.memory.crew = Some(call.crew);
        successor
    }
}

impl Steps {
    /// First the start, if there is one; then any plan; then the best.
    fn search(&mut self, call: &mut Call, budget: &mut Budget) -> Result<(), Failure> {
        let is_custom = call.options.is_custom();
        if let Some(values) = self.start.begin(call, budget)? {
            call.crew.lead().workbench.start_from(&call.brief, call.incumbent, &values);
            self.first_plan.started();
        }
        self.start.complete(call, false, budget)?;
        if is_custom || !call.crew.lead().workbench.mirror.has_begun() {
            call.observer.announce(call.incumbent, Bound::Unknown);
        }
        if is_custom {
            call.unobserved(|call| self.first_plan.open(call, budget))?;
        } else {
            self.first_plan.open(call, budget)?;
        }
        call.crew.build_store(&call.brief, budget)?;
        if is_custom {
            call.unobserved(|call| self.first_plan.find(call, budget))?;
        } else {
            call.announce();
            self.first_plan.find(call, budget)?;
        }
        self.start.complete(call, true, budget)?;
        if !is_custom {
            let outcome = self.schedule.optimize(call, budget);
            call.observer.jump_to(call.incumbent);
            return outcome;
        }
        let mut custom =
            self.custom.take().unwrap_or_else(|| Box::new(Custom::new(call.brief.problem)));
        let outcome = custom.solve(call, &mut self.schedule, budget);
        self.custom = Some(custom);
        outcome
    }
}
