//! Runs of simulated annealing, each from the incumbent.

use fastrand::Rng;

use super::incumbent::Candidate;
use super::{Brief, Turn, Worker};
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::local_search::Annealer;
use crate::model::Ranking;

/// A run's best solution is offered at most so many times.
const OFFERS: u64 = 16;

/// The inner `None` says that the problem does not suit the annealer.
#[derive(Clone, Default)]
pub(crate) struct LocalSearch(Option<Option<Annealer>>);

impl Worker for LocalSearch {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let Brief { problem, ranking, bound, tuning, seed, run: (done, length), .. } = turn.brief;
        // One scale of costs cannot follow `Ordered`, which has a rank for each preference.
        if ranking == Ranking::Ordered {
            return Ok(());
        }
        if self.0.is_none() {
            self.0 = Some(budget.despite_work_limit(|it| Annealer::new(problem, it))?);
        }
        let Some(Some(annealer)) = &mut self.0 else { return Ok(()) };
        let mut random = Rng::with_seed(seed);
        if done == 0 || !annealer.is_running() {
            annealer.start_from(turn.incumbent.evaluator.values(), tuning.warmth, &mut random);
        }
        let mut candidate = Candidate::at(turn.incumbent);
        let (start, mut offered) = (budget.spent(), budget.spent());
        while turn.incumbent.costs() != bound {
            let outcome = budget.check();
            if (outcome.is_err() || budget.spent() - offered > length / OFFERS)
                && let Some(best) = annealer.take_best()
            {
                best.for_each(|(var, value)| {
                    candidate.set(&turn.incumbent.occurrences, var, value)
                });
                // The last offer of a run is its best, and comes when the budget has run out.
                budget.unstoppable(|budget| candidate.evaluator.update(problem, budget));
                turn.offer(&mut candidate, bound, budget)?;
                offered = budget.spent();
            }
            outcome?;
            annealer.advance(
                (done + budget.spent() - start) as f64 / length as f64,
                &mut random,
                budget,
            );
        }
        Ok(())
    }

    fn prepare_copy(&mut self) -> bool {
        matches!(self.0, Some(Some(_)))
    }
}
