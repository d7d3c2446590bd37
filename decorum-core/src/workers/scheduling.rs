//! The part of local search that works on a problem's tasks and resources, with all its other variables held.

use super::incumbent::Candidate;
use super::local_search::Offers;
use super::{Aim, Brief, Turn};
use crate::analysis::Structure;
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::heuristics::Scheduler;
use crate::model::Costs;

#[derive(Clone)]
pub(super) struct Scheduling {
    pub scheduler: Scheduler,
    /// What counting work against capacity proves.
    pub bound: Costs,
    /// The version of the incumbent that the scheduler last had.
    pub known: Option<u64>,
}

impl Scheduling {
    pub fn new(
        &Brief { problem, ranking, .. }: &Brief,
        structure: &Structure,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        let scheduler =
            budget.despite_work_limit(|it| Scheduler::new(problem, structure, ranking, it))?;
        Ok(scheduler.map(|scheduler| {
            let mut bound = problem.least_costs(ranking);
            scheduler
                .shop()
                .cost_of_work(budget)
                .iter()
                .for_each(|(rank, rise)| bound.add(rank, rise));
            Self { scheduler, bound, known: None }
        }))
    }

    /// It returns `Ok` once the incumbent meets the bound or, if any plan will do, once the shop has one.
    pub fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let (Brief { problem, aim, seed, .. }, bound) = (turn.brief, turn.bound().clone());
        let (scheduler, mut offers) = (&mut self.scheduler, Offers::default());
        scheduler.begin_turn(seed ^ budget.spent(), budget);
        loop {
            let (values, is_valid) =
                (turn.incumbent.evaluator.values(), turn.incumbent.is_feasible());
            let is_behind = is_valid && self.known != Some(turn.incumbent.version());
            if self.known.is_none()
                || is_behind && (scheduler.is_at_rest() || !scheduler.has_plan())
            {
                match (self.known.replace(turn.incumbent.version()), aim) {
                    (None, Aim::AnyPlan) => scheduler.construct(values, budget),
                    _ => scheduler.start_from(values, is_valid, budget),
                }
            } else {
                scheduler.advance(bound.first_difference(turn.incumbent.costs()), budget);
            }
            let (outcome, start) = (budget.check(), budget.spent());
            let is_done = !matches!(aim, Aim::Optimum) && scheduler.has_plan();
            if (outcome.is_err() || is_done || scheduler.is_at_rest() || offers.is_due(budget))
                && let Some(values) = scheduler.take_best()
            {
                let mut candidate = Candidate::at(turn.incumbent);
                values.for_each(|(var, value)| {
                    candidate.set(&turn.incumbent.occurrences, var, value)
                });
                budget.unstoppable(|budget| candidate.evaluator.update(problem, budget));
                // The rest of the problem may have no solution yet, or another than the scheduler knows.
                let is_feasible = candidate.evaluator.is_feasible();
                if !is_feasible
                    && cfg!(all(feature = "self-check", debug_assertions))
                    && is_valid
                    && !is_behind
                {
                    return Err(Failure::Bug("a schedule breaks a required constraint"));
                }
                if is_feasible && turn.offer(&mut candidate, &bound, budget)? {
                    self.known = Some(turn.incumbent.version());
                }
                offers.note(start, budget);
            }
            if is_done || *turn.incumbent.costs() == bound {
                return Ok(());
            }
            outcome?;
        }
    }
}
