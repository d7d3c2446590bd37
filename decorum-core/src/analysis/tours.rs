//! Successor variables: those of `circuit` and `routes`, and those of an `all_different` that are used so.

use std::sync::Arc;

use super::GlobalId;
use super::linear::shifted;
use crate::model::bounds::Known;
use crate::model::{Depots, Global, Operand};

#[derive(Clone)]
pub(crate) struct Tour {
    pub constraint: GlobalId,
    /// For each stop, its variable, and what is added to another stop's number to make a value of that.
    pub successors: Box<[(u32, i64)]>,
    /// Those of `circuit` or `routes`. An `all_different` has none.
    pub depots: Option<Arc<Depots>>,
}

impl Tour {
    /// An `all_different` may turn out to be none.
    pub(super) fn find(
        known: Known,
        constraint: GlobalId,
        global: &Global,
        operands: &[Operand],
    ) -> Option<Self> {
        let depots = match global {
            Global::Circuit(depots) => Some(depots.clone()),
            Global::AllDifferent => None,
            _ => return None,
        };
        let count = operands.len() as i128;
        let (low, high) = operands
            .iter()
            .map(|&it| known.bounds(it))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        if depots.is_none() && (low < 0 || high > 2 * count) {
            return None;
        }
        let origin = i64::from(depots.is_none() && (low, high) == (1, count));
        let successor = |&operand| {
            shifted(known.nodes, operand).map(|(var, shift)| (var, origin.wrapping_sub(shift)))
        };
        let successors = operands.iter().map(successor).collect::<Option<_>>()?;
        Some(Self { constraint, successors, depots })
    }
}
