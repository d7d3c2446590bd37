//! Which worker runs when, and on which thread. The portfolio keeps the incumbent and the bound from
//! one call to the next.
//!
//! A call completes a given start, then finds any plan, and then the best. Each step is a sequence of
//! *batches*, in which workers of the `Crew` take one turn each. With one thread a batch is one turn.

mod alternation;
mod batch;
mod call;
mod crew;
mod custom;
mod first_plan;
mod optimize;
mod round;
mod start;
#[cfg(test)]
mod tests;
pub(crate) mod tuning;
mod variant;

pub(crate) use call::Options;

use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::model::problem::Problem;
use crate::model::rank::Costs;
use crate::store::Statistics;
use crate::workers::{Aim, Answer, Bound, Brief, Incumbent, Listing, Notice, Successor};
use call::{Call, Finds};
use crew::Crew;
use custom::Custom;
use first_plan::FirstPlan;
use optimize::Schedule;
use start::Start;

/// A call takes the workers out while it runs. So a panic in a user's callback drops them, and the
/// next call makes new ones, which start from the incumbent.
#[derive(Clone, Default)]
pub(crate) struct Portfolio {
    incumbent: Incumbent,
    crew: Option<Box<Crew>>,
    start: Start,
    first_plan: FirstPlan,
    schedule: Schedule,
    custom: Option<Box<Custom>>,
    /// Costs above which no solution is wanted.
    ceiling: Option<Costs>,
    pub statistics: Statistics,
    pub finds: Finds,
}

impl Portfolio {
    /// Notes that a slot's constraint was added, removed, or given another level or weight.
    pub fn edited(&mut self, slot: u32) {
        self.incumbent.edited(slot);
        self.crew.iter_mut().for_each(|crew| crew.edited(slot));
        self.start.edited();
        self.first_plan.edited();
        self.schedule.edited();
        self.custom.iter_mut().for_each(|custom| custom.edited(slot));
    }

    pub fn start_from(&mut self, values: impl IntoIterator<Item = (u32, i64)>) {
        self.start.give(values);
    }

    /// From now on, a problem whose solutions all cost more than the last one counts as infeasible.
    pub fn hold_costs(&mut self) {
        self.ceiling = Some(self.incumbent.costs().clone());
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        options: &Options,
        budget: &mut Budget,
        callback: Option<&mut dyn FnMut(Notice)>,
    ) -> Result<Answer, Failure> {
        let ceiling = self.ceiling.clone();
        let mut call = Call::new(problem, options, ceiling.as_ref());
        (call.observer.statistics, call.finds) = (self.statistics, std::mem::take(&mut self.finds));
        if let Some(callback) = callback {
            call.observer.callback = Some(callback);
            call.observer.relaxed.extend(self.incumbent.evaluator.still_relaxed());
        }
        let mut crew = self.take_crew(&call, budget)?;
        let outcome = self.search(&mut crew, &mut call, budget);
        if matches!(outcome, Err(Failure::Stopped)) && !self.incumbent.is_feasible() {
            self.first_plan.fall_back(problem, &mut self.incumbent, budget);
        }
        let is_sound = !matches!(outcome, Err(Failure::Panicked));
        // Nothing is proved under a user's comparator, nor by a store that is not up to date.
        let is_bounded = is_sound && !call.is_custom() && crew.lead().workbench.mirror.is_current();
        let bound = match outcome {
            Ok(()) => Ok(Bound::Met),
            Err(Failure::Stopped | Failure::Panicked) if self.incumbent.is_feasible() => {
                Ok(match is_bounded {
                    true => Bound::of(&self.incumbent, call.brief.ranking, crew.bound()),
                    false => Bound::Unknown,
                })
            }
            Err(failure) => Err(failure),
        };
        if !is_sound {
            call.credit("a panic");
        }
        (self.statistics, self.finds) = (call.observer.statistics, call.finds);
        let answer = bound.map(|bound| {
            call.observer.announce(&self.incumbent, bound);
            self.incumbent.answer(problem, bound)
        });
        self.crew = is_sound.then_some(crew);
        match answer {
            Ok(answer)
                if answer.optimal
                    && call.brief.ceiling.is_some_and(|it| it.beats(self.incumbent.costs())) =>
            {
                Err(Failure::Infeasible(Vec::new()))
            }
            answer => answer,
        }
    }

    /// Brings the incumbent up to date, and gives the crew, which is to be put back.
    fn take_crew(&mut self, call: &Call, budget: &mut Budget) -> Result<Box<Crew>, Stopped> {
        let Brief { problem, ranking, .. } = call.brief;
        self.incumbent.follow(problem, ranking, budget)?;
        let new = || Box::new(Crew::new(&call.brief, &self.incumbent));
        let mut crew = self.crew.take().unwrap_or_else(new);
        if crew.lead().workbench.mirror.ranking() != ranking {
            crew.dismiss_copies();
        }
        let mirror = &mut crew.lead().workbench.mirror;
        mirror.set_ranking(ranking);
        mirror.penalties.changes = call.observer.callback.is_some().then(Vec::new);
        Ok(crew)
    }

    /// First the start, if there is one; then any plan; then the best.
    fn search(
        &mut self,
        crew: &mut Crew,
        call: &mut Call,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let Self { incumbent, start, first_plan, schedule, .. } = self;
        if let Some(values) = start.begin(call, incumbent, budget)? {
            crew.lead().workbench.start_from(&call.brief, incumbent, &values);
            first_plan.started();
        }
        start.complete(call, incumbent, false, budget)?;
        if call.is_custom() || !crew.lead().workbench.mirror.has_begun() {
            call.observer.announce(incumbent, Bound::Unknown);
        }
        crew.lead().workbench.follow(&call.brief, budget)?;
        if call.is_custom() {
            call.unobserved(|call| first_plan.find(crew, call, incumbent, budget))?;
        } else {
            call.observer.improved(incumbent, crew.bound());
            first_plan.find(crew, call, incumbent, budget)?;
        }
        start.complete(call, incumbent, true, budget)?;
        if !call.is_custom() {
            let outcome = schedule.optimize(crew, call, incumbent, budget);
            call.observer.jump_to(incumbent);
            return outcome;
        }
        let mut custom =
            self.custom.take().unwrap_or_else(|| Box::new(Custom::new(call.brief.problem)));
        let outcome = custom.solve(call, incumbent, budget, |call, incumbent, budget| {
            schedule.optimize(crew, call, incumbent, budget)
        });
        self.custom = Some(custom);
        outcome
    }

    /// The next solution of a listing, which has begun at the last solution of `solve`.
    pub fn list(
        &mut self,
        problem: &Problem,
        options: &Options,
        listing: &mut Listing,
        budget: &mut Budget,
    ) -> Result<Successor, Failure> {
        let ceiling = self.ceiling.clone();
        let mut call = Call::new(problem, options, ceiling.as_ref());
        let (mut crew, allowance) = (self.take_crew(&call, budget)?, call.opening());
        let turn = &mut call.turn(Aim::AnyPlan, &mut self.incumbent);
        let successor = listing.next(crew.lead(), turn, allowance, budget);
        self.crew = Some(crew);
        successor
    }
}
