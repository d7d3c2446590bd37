//! `circuit` and `routes`.

use std::sync::Arc;

use super::Builder;
use crate::deductions::{Atom, View};
use crate::model::{Depots, IntSet};
use crate::propagators::{Circuit, Successors};

impl Builder<'_> {
    pub fn require_circuit(&mut self, guard: Atom, next: &[View], depots: &Arc<Depots>) {
        if next.is_empty() {
            return;
        }
        let stops = IntSet::range(0, next.len() as i64 - 1);
        next.iter().for_each(|view| self.require_in(guard, view, &stops));
        self.require_distinct(guard, next);
        let successors = if next.iter().all(|view| self.can_encode(view)) {
            Successors::Listed(next.iter().map(|view| self.column(view)).collect())
        } else {
            Successors::Bounded(next.into())
        };
        self.post(Circuit { guard, successors, depots: depots.clone(), positive: true });
    }

    pub fn require_no_circuit(&mut self, guard: Atom, next: &[View], depots: &Arc<Depots>) {
        let successors = Successors::Bounded(next.into());
        self.post(Circuit { guard, successors, depots: depots.clone(), positive: false });
    }
}
