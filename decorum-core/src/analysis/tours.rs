//! Successor variables: those of `circuit` and `routes`, and those of an `all_different` that are used so.

use super::GlobalId;
use super::linear::shifted;
use crate::model::bounds::Known;
use crate::model::{Global, Operand};

#[derive(Clone)]
pub(crate) struct Tour {
    pub constraint: GlobalId,
    /// For each stop, its variable, and what is added to another stop's number to make a value of that.
    pub successors: Box<[(u32, i64)]>,
    /// The value that stands for stop 0 among the constraint's operands.
    pub origin: i64,
}

/// A tour, or an `all_different` that may be one.
#[derive(Clone)]
pub(super) struct Successors {
    pub tour: Tour,
    pub is_declared: bool,
}

impl Successors {
    pub fn find(
        known: Known,
        constraint: GlobalId,
        global: &Global,
        operands: &[Operand],
    ) -> Option<Self> {
        let is_declared = match global {
            Global::Circuit(_) => true,
            Global::AllDifferent => false,
            _ => return None,
        };
        let count = operands.len() as i128;
        let (low, high) = operands
            .iter()
            .map(|&it| known.bounds(it))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        if !is_declared && (low < 0 || high > 2 * count) {
            return None;
        }
        let origin = i64::from(!is_declared && (low, high) == (1, count));
        let successor = |&operand| {
            shifted(known.nodes, operand).map(|(var, shift)| (var, origin.wrapping_sub(shift)))
        };
        let successors = operands.iter().map(successor).collect::<Option<_>>()?;
        Some(Self { tour: Tour { constraint, successors, origin }, is_declared })
    }
}
