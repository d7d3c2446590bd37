//! An inequality for the linear relaxation alone. Another propagator, which is not linear, enforces more.

use super::{Context, Propagator, Subscriptions};
use crate::deductions::{Atom, Conflict, Domains, Point, Sum};

/// A normal sum on small variables, which is at most zero.
#[derive(Clone)]
pub(crate) struct Remark(pub Sum);

impl Propagator for Remark {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.0.terms.iter().for_each(|term| to.mention(term.1.variable()));
    }

    fn holds(&self, _: &Point) -> bool {
        true
    }

    fn linear_part(&self, _: &Domains) -> Option<(Atom, Sum)> {
        Some((Atom::TRUE, self.0.clone()))
    }

    fn propagate(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }
}
