//! A note that some variables differ, beside the propagators that see to it. Those work on words,
//! on bounds or on tasks, from which a counting argument could not read it back.

use super::{Context, Propagator, Subscriptions};
use crate::deductions::{Atom, Conflict, Point, Variable};

#[derive(Clone)]
pub(crate) struct Apart {
    pub guard: Atom,
    pub variables: Box<[Variable]>,
}

impl Propagator for Apart {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.variables.iter().for_each(|&variable| to.mention(variable));
        to.mention(self.guard.variable());
    }

    fn holds(&self, _: &Point) -> bool {
        true
    }

    fn propagate(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }
}
