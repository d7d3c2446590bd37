//! A search for any plan, in a store without wishes, from where a new solver would begin. After an
//! edit, the last plan can be a worse place to start from than none at all.

use super::incumbent::{Candidate, Incumbent};
use super::workbench::Workbench;
use super::{Brief, Turn, Worker};
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::lowering::{Mirror, PenaltyList, Purpose};
use crate::model::Edit;
use crate::search::{Cdcl, Exchange, Outcome};

#[derive(Clone)]
pub(crate) struct FreshStart(Workbench<PenaltyList>);

impl FreshStart {
    pub fn new(brief: &Brief, incumbent: &Incumbent) -> Self {
        Self(Workbench {
            mirror: Mirror::new(brief.problem, Purpose::Feasibility, brief.ranking),
            candidate: Candidate::at_starting_values(brief.problem, incumbent),
            cdcl: Cdcl::default(),
        })
    }
}

impl Worker for FreshStart {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        self.0.follow(&turn.brief, budget)?;
        match self.0.search(turn, budget)? {
            Outcome::Solved => self.0.offer(turn, budget).map(drop),
            Outcome::Contradictory(it) => {
                Err(Failure::Infeasible(turn.brief.search.blame(&self.0.mirror, &it)))
            }
        }
    }

    fn edited(&mut self, edit: Edit) -> bool {
        self.0.edited(edit);
        true
    }

    fn prepare_copy(&mut self) -> bool {
        self.0.prepare_copy()
    }

    fn exchange(&mut self) -> Option<&mut Exchange> {
        Some(&mut self.0.cdcl.exchange)
    }
}
