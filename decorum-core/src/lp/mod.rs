//! Linear programming in the service of CDCL. Floating point only advises: each cut, bound and
//! deduction is worked out again in integers.

mod counting;
mod relaxation;
mod side_search;
mod simplex;

pub(crate) use counting::{Adjacency, Vertices, overfull_crowds};
pub(crate) use relaxation::LinearRelaxation;

use crate::budget::Budget;
use crate::deductions::{Atom, Source};
use crate::search::{Theory, Vsids};
use crate::store::{Halt, Lemma, Store};
use counting::Counting;
use side_search::SideSearch;

/// Any search learns cuts by counting. One in a store that never loses a constraint may have a
/// relaxation too, and any other has a side search.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lp {
    counting: Counting,
    side_search: SideSearch,
    pub relaxation: Option<Box<LinearRelaxation>>,
}

impl Theory for Lp {
    fn begin(&mut self, is_resumed: bool, budget: &Budget) {
        if !is_resumed {
            self.counting.reset();
        }
        self.counting.start_clock(budget);
        self.side_search.begin(is_resumed, budget);
    }

    fn propagate(&mut self, store: &mut Store, budget: &mut Budget) -> Result<(), Halt> {
        match &mut self.relaxation {
            Some(relaxation) => relaxation.propagate(store, budget),
            None => self.side_search.propagate(store, budget),
        }
    }

    fn decision(&mut self, store: &Store, vsids: &Vsids) -> Option<Atom> {
        match &mut self.relaxation {
            Some(relaxation) => relaxation.decision(store, vsids),
            None => self.side_search.decision(store),
        }
    }

    fn backtracked(&mut self) {
        self.relaxation.iter_mut().for_each(|relaxation| relaxation.backtracked());
        self.side_search.backtracked();
    }

    fn wants_restart(&self) -> bool {
        self.relaxation.is_none() && self.side_search.is_due()
    }

    fn note_conflict(&mut self, sources: &[Source]) {
        self.counting.note_conflict(sources);
        self.side_search.note_conflict(sources);
    }

    fn lemmas(&mut self, store: &Store, unit: u64, budget: &mut Budget) -> Vec<Lemma> {
        self.counting.attempt(store, unit, budget)
    }
}
