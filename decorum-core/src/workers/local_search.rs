//! Local search: it builds a first plan, mends one that an edit has broken, and improves the incumbent.

use super::incumbent::Candidate;
use super::{Aim, Brief, Turn, Worker};
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::heuristics::Annealer;
use crate::model::Edit;

/// The work between two offers of a better plan: a fixed part, and a multiple of what the last offer took.
const OFFER_INTERVAL: u64 = 100_000;
const OFFER_SHARE: u64 = 16;

#[derive(Clone)]
pub(crate) struct LocalSearch {
    annealer: Annealer,
    /// The version of the incumbent that the annealer last had. After an edit there is none.
    known: Option<u64>,
    edits: usize,
    /// If a greedy plan breaks constraints, mending it gets as much work as building it took before
    /// the others have their turn. This is what is left of that.
    patience: Option<u64>,
}

impl LocalSearch {
    pub fn new(brief: &Brief) -> Self {
        Self { annealer: Annealer::new(brief.ranking), known: None, edits: 0, patience: None }
    }

    /// Offers the annealer's best plan, if that is new.
    fn offer(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let Some(values) = self.annealer.take_best() else { return Ok(()) };
        let mut candidate = Candidate::with(turn.incumbent, values.iter().copied());
        budget.spend(values.len() as u64 / 4);
        // The last offer of a turn is its best, and comes when the budget has run out.
        budget.unstoppable(|budget| candidate.evaluator.update(turn.brief.problem, budget));
        if turn.offer(&mut candidate, turn.brief.bound, budget)? {
            self.known = Some(turn.incumbent.version());
        }
        Ok(())
    }
}

impl Worker for LocalSearch {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let Brief { problem, ranking, bound, aim, seed, .. } = turn.brief;
        // Removed constraints leave their tables behind, so now and then it starts afresh.
        if self.annealer.ranking() != ranking || self.edits > 4 * problem.slot_count() + 1000 {
            *self = Self::new(&turn.brief);
        }
        self.annealer.follow(problem, budget)?;
        self.annealer.seed(seed);
        let mut next_offer = budget.spent() + OFFER_INTERVAL;
        loop {
            let is_behind =
                self.known != Some(turn.incumbent.version()) && turn.incumbent.is_feasible();
            let can_follow = self.annealer.is_at_rest()
                || !(self.annealer.has_plan() || self.annealer.has_lifted());
            if self.known.is_none() || is_behind && can_follow {
                self.offer(turn, budget)?;
                let values = turn.incumbent.evaluator.values();
                let is_edited = self.known.replace(turn.incumbent.version()).is_none();
                let has_lifted = if !is_edited {
                    self.annealer.start_from(values);
                    false
                } else if matches!(aim, Aim::AnyPlan) {
                    self.patience = Some(problem.size());
                    self.annealer.construct(values)
                } else {
                    self.annealer.resume(values)
                };
                // With items lifted, it does not have the incumbent to fall back on.
                self.known = if has_lifted { Some(u64::MAX) } else { self.known };
            }
            let (outcome, start) = (budget.check(), budget.spent());
            let is_done = !matches!(aim, Aim::Optimum) && self.annealer.is_at_rest();
            if outcome.is_err() || is_done || start >= next_offer {
                self.offer(turn, budget)?;
                next_offer =
                    budget.spent() + OFFER_INTERVAL + OFFER_SHARE * (budget.spent() - start);
            }
            if is_done
                || !self.annealer.can_move()
                || matches!(aim, Aim::Optimum) && turn.incumbent.costs() == bound
            {
                return Ok(());
            }
            outcome?;
            let (is_building, start) = (self.annealer.is_building(), budget.spent());
            self.annealer.advance(problem, bound.first_difference(turn.incumbent.costs()), budget);
            if let Some(left) = self.patience.filter(|_| !self.annealer.has_plan()) {
                let work = budget.spent() - start;
                self.patience =
                    if is_building { Some(left + work) } else { left.checked_sub(work) };
                if self.patience.is_none() {
                    return Ok(());
                }
            }
        }
    }

    fn edited(&mut self, edit: Edit) -> bool {
        self.annealer.edited(edit);
        (self.known, self.edits, self.patience) = (None, self.edits + 1, None);
        true
    }

    fn annealer(&mut self) -> Option<&mut Annealer> {
        self.known.map(|_| &mut self.annealer)
    }

    fn prepare_copy(&mut self) -> bool {
        self.known.is_some()
    }
}
