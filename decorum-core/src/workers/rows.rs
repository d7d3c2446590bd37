//! The part of local search that replaces whole rows.

use super::local_search::{Offers, Specialist};
use super::{Aim, Turn};
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::heuristics::RowSearch;

/// With so many cells, the annealer's graph is not worth building.
const MANY_CELLS: usize = 500;

#[derive(Clone)]
pub(super) struct Rows {
    search: RowSearch,
    has_begun: bool,
    /// Whether the formulas have refused a plan that it took for one of the whole problem.
    has_erred: bool,
}

impl Rows {
    pub fn new(search: RowSearch) -> Self {
        Self { search, has_begun: false, has_erred: false }
    }
}

impl Specialist for Rows {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let (search, aim, mut offers) = (&mut self.search, turn.brief.aim, Offers::default());
        search.seed(turn.brief.seed ^ budget.spent());
        if !std::mem::replace(&mut self.has_begun, true) {
            search.start_from(turn.incumbent.evaluator.values(), !matches!(aim, Aim::AnyPlan));
        }
        while !search.is_stuck() {
            search.advance(budget);
            let (outcome, start) = (budget.check(), budget.spent());
            let is_done = !matches!(aim, Aim::Optimum) && search.has_plan();
            if (outcome.is_err() || is_done || offers.is_due(budget))
                && let Some(values) = search.take_best()
            {
                let is_valid = turn.offer_changes(values.into_iter(), budget)?;
                self.has_erred |= !is_valid && search.whole_size() > 0;
                if self.has_erred && cfg!(all(feature = "self-check", debug_assertions)) {
                    return Err(Failure::Bug("a plan of rows breaks a required constraint"));
                }
                offers.note(start, budget);
            }
            if is_done || turn.incumbent.costs() == turn.bound() {
                break;
            }
            outcome?;
        }
        Ok(())
    }

    fn is_enough(&self) -> bool {
        self.search.whole_size() >= MANY_CELLS && self.search.has_plan()
    }

    fn run(&self) -> Option<u64> {
        Some(self.search.runs)
    }

    fn is_building(&self) -> bool {
        self.search.is_building()
    }

    fn is_stuck(&self) -> bool {
        self.has_erred || self.search.is_stuck()
    }

    fn has_begun(&self) -> bool {
        self.has_begun
    }
}
