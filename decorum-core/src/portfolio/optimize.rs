//! From a plan to the best one, in rounds.
//!
//! Best-first search finds few solutions before the best one, and its cores suit some costs better
//! than others. So on a hard problem it shares the work with branch and bound, local search and LNS.

use super::batch::Job;
use super::call::Call;
use super::crew::Kind;
use super::round::Round;
use super::tuning;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::model::Ranking;
use crate::search::Search;
use crate::workers::Aim;

#[derive(Clone, Default)]
pub(super) struct Schedule {
    /// A round that was stopped, with the ranking and the threads that it was planned for.
    round: Option<(Round, (Ranking, usize))>,
    /// Local search's share of the improvers' work, if the last call ended without a proof after the opening.
    annealing: Option<u64>,
}

impl Schedule {
    pub fn edited(&mut self) {
        self.round = None;
    }

    /// Goes on until the incumbent, which is feasible, is proved to be optimal.
    pub fn optimize(&mut self, call: &mut Call, budget: &mut Budget) -> Result<(), Failure> {
        let (purpose, most_copies) =
            ((call.brief.ranking, call.threads), call.crew.most_copies(call.brief.problem));
        self.round.take_if(|round| round.1 != purpose);
        call.stop_if_enough(budget);
        let mut length = call.turn;
        while call.incumbent.costs() != call.crew.bound() {
            budget.check()?;
            if call.crew.is_waiting() {
                call.crew.build_store(&call.brief, budget)?;
                if call.incumbent.costs() == call.crew.bound() {
                    break;
                }
            }
            if call.brief.search == Search::DynamicBacktracking {
                // It begins afresh after each look at whether the plan is enough, so those get ever rarer.
                length = if call.watch.is_some() { length.saturating_mul(2) } else { u64::MAX };
                let job = Job::new(Kind::CoreGuided, 0, length);
                call.play(&mut [job], Aim::Optimum, budget)?;
                continue;
            }
            let annealing = self
                .annealing
                .or(call.crew.is_waiting().then_some(tuning::ANNEALING_WITHOUT_STORE));
            let first = || (Round::first(call, most_copies, annealing), purpose);
            let (round, _) = self.round.get_or_insert_with(first);
            call.brief.is_opening = round.is_opening;
            let jobs = round.due(call);
            call.play(jobs, Aim::Optimum, budget)?;
            if jobs.iter().any(|job| job.findings.settled.is_some()) {
                // What was hard has been settled, and the next rank may be easy.
                *round = Round::first(call, most_copies, None);
            } else {
                round.advance(&call.crew, call.incumbent.costs());
                self.annealing =
                    if round.is_opening { self.annealing } else { Some(round.annealing) };
            }
        }
        *self = Self::default();
        call.crew.keep_proof(call.brief.problem, call.incumbent);
        Ok(())
    }
}
