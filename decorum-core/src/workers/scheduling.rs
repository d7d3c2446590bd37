//! The part of local search that works on a problem's tasks and resources, with all its other variables held.

use super::local_search::{Offers, Specialist};
use super::{Aim, Brief, Turn};
use crate::analysis::Structure;
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::heuristics::Scheduler;
use crate::model::Costs;

#[derive(Clone)]
pub(super) struct Scheduling {
    scheduler: Scheduler,
    /// What counting work against capacity proves.
    bound: Costs,
    /// The version of the incumbent that the scheduler last had.
    known: Option<u64>,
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
}

impl Specialist for Scheduling {
    fn is_enough(&self) -> bool {
        self.scheduler.is_enough && self.scheduler.has_plan()
    }

    fn has_begun(&self) -> bool {
        self.known.is_some()
    }

    fn bound(&self) -> Option<&Costs> {
        Some(&self.bound)
    }

    fn attempt(&self) -> Vec<(u32, i64)> {
        self.scheduler.best().collect()
    }

    fn tasks(&self) -> usize {
        self.scheduler.shop().tasks.len()
    }

    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let (Brief { aim, seed, .. }, bound) = (turn.brief, turn.bound().clone());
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
                // The rest of the problem may have no solution yet, or another than the scheduler knows.
                let before = turn.incumbent.version();
                let is_feasible = turn.offer_changes(values, budget)?;
                if !is_feasible
                    && cfg!(all(feature = "self-check", debug_assertions))
                    && is_valid
                    && !is_behind
                {
                    return Err(Failure::Bug("a schedule breaks a required constraint"));
                }
                if turn.incumbent.version() != before {
                    self.known = Some(turn.incumbent.version());
                }
                offers.note(start, budget);
            }
            if is_done || *turn.incumbent.costs() == bound {
                scheduler.is_enough &= turn.incumbent.is_feasible();
                return Ok(());
            }
            outcome?;
        }
    }
}
