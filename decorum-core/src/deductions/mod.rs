//! Domains, the atoms that describe them, and a reason for each atom that holds.
//!
//! A variable is either *small*, a bit set over at most 64 values, or *wide*, a pair of bounds.
//! An atom on a small variable is any subset of its values, so `x ≤ v`, `x ≥ v`, `x = v`, `x ≠ v`
//! and every other condition on one variable are single atoms, and a 0/1 variable is the case of
//! two values.

mod amount;
mod atom;
mod domains;
mod growth;
mod ledger;
mod signature;
mod state;
mod sum;

pub(crate) use amount::{Amount, View};
pub(crate) use atom::{Atom, Side, Variable};
pub(crate) use domains::{Conflict, DomainEvent, Domains, Reason};
pub(crate) use growth::{lengthen, push_sparingly};
pub(crate) use ledger::{DeductionId, Ledger};
pub(crate) use signature::Signature;
pub(crate) use state::{Past, Point, State};
pub(crate) use sum::Sum;

pub(crate) use crate::model::ones;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClauseId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PropagatorId(pub u32);

/// What can make a deduction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Clause(ClauseId),
    Propagator(PropagatorId),
}
