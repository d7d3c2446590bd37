//! The global constraints. Each has a file for its meaning, the bounds that it demands of its
//! operands, and its text. `docs/architecture.md` says how to add one.

mod all_different;
mod cardinality;
mod circuit;
mod regular;
mod resource;
mod table;

use std::sync::Arc;

pub(crate) use cardinality::{Quota, Quotas};
pub(crate) use circuit::Depots;
pub(crate) use regular::Transitions;
pub(crate) use table::Rows;

use super::bounds::Interval;
use super::legs::Legs;
use super::mistake::Mistake;
use super::print::Argument;
use super::statement::Sort;

/// A global constraint with its constant data. Its operands stand beside it, in one flat list.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Global {
    AllDifferent,
    Table(Arc<Rows>),
    /// The operands are each task's start and length. Changeovers are between the tasks that they have numbers for,
    /// which come first, and may overlap the others.
    NoOverlap(Option<Arc<Legs>>),
    /// The operands are each task's start, length and demand, and then the capacity.
    Cumulative,
    Regular(Arc<Transitions>),
    Cardinality(Arc<Quotas>),
    /// The operands are the successors of the stops.
    Circuit(Arc<Depots>),
}

/// All that the model knows of a global constraint. No method has a default, so none is forgotten.
pub(super) trait Meaning {
    /// How far the operands' values are from satisfying it: 0 exactly if they do. It may use
    /// `values` as scratch space.
    fn violation(&self, values: &mut Vec<i64>) -> u64;

    /// Refuses operands whose bounds allow values that have no meaning, or that would overflow.
    fn check(&self, bounds: &[Interval]) -> Result<(), Mistake>;

    /// The call that a user would write, given the sort of the operands.
    fn text(&self, sort: Sort) -> (&'static str, Vec<Argument>);
}

impl Global {
    /// How many operands each of its tasks has, if it is on tasks.
    pub fn task_width(&self) -> Option<usize> {
        match self {
            Self::NoOverlap(_) => Some(2),
            Self::Cumulative => Some(3),
            _ => None,
        }
    }

    pub(super) fn meaning(&self) -> &dyn Meaning {
        match self {
            Self::AllDifferent => &all_different::AllDifferent,
            Self::Table(rows) => &**rows,
            Self::NoOverlap(changeovers) => changeovers,
            Self::Cumulative => &resource::SharedResource,
            Self::Regular(transitions) => &**transitions,
            Self::Cardinality(quotas) => &**quotas,
            Self::Circuit(depots) => &**depots,
        }
    }
}
