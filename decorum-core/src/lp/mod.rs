//! Linear programming in the service of CDCL. Floating point only advises: each cut, bound and
//! deduction is worked out again in integers.

mod counting;
mod relaxation;
mod simplex;

pub(crate) use relaxation::LinearRelaxation;

use crate::budget::Budget;
use crate::deductions::{Atom, Signature, Source, Sum};
use crate::search::{Theory, Vsids};
use crate::store::{Halt, Store};
use counting::Counting;

/// Any search learns cuts by counting. One for a cheaper solution may have a relaxation too.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lp {
    counting: Counting,
    pub relaxation: Option<Box<LinearRelaxation>>,
}

impl Theory for Lp {
    fn begin(&mut self, is_resumed: bool, budget: &Budget) {
        if !is_resumed {
            self.counting.reset();
        }
        self.counting.start_clock(budget);
    }

    fn propagate(&mut self, store: &mut Store, budget: &mut Budget) -> Result<(), Halt> {
        match &mut self.relaxation {
            Some(relaxation) => relaxation.propagate(store, budget),
            None => store.propagate(budget),
        }
    }

    fn decision(&mut self, store: &Store, vsids: &Vsids) -> Option<Atom> {
        self.relaxation.as_mut()?.decision(store, vsids)
    }

    fn backtracked(&mut self) {
        self.relaxation.iter_mut().for_each(|relaxation| relaxation.backtracked());
    }

    fn note_conflict(&mut self, sources: &[Source]) {
        self.counting.note_conflict(sources);
    }

    fn cut(&mut self, store: &Store, budget: &mut Budget) -> Option<(Sum, Signature)> {
        self.counting.attempt(store, budget)
    }
}
