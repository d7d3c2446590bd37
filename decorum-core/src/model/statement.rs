//! What the typed layer hands to the solver.

use std::borrow::Cow;
use std::panic::Location;

use super::int_set::IntSet;
use super::tree::{Flaw, Tree};

/// How the values of a variable are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Integer,
    Bool,
    /// The names of the variants; a value is an index into them.
    Enum(&'static [&'static str]),
}

/// A variable to declare.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub domain: Result<IntSet, Flaw>,
    pub sort: Sort,
    /// With its indices, as in `room[3]`.
    pub name: Cow<'static, str>,
    pub location: &'static Location<'static>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Condition,
    Minimize,
    Maximize,
}

/// A constraint or an objective to add. Its level and weight are not yet checked.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub role: Role,
    pub tree: Tree,
    /// `None` for a required constraint.
    pub level: Option<i128>,
    pub weight: Option<i128>,
    pub name: Option<Cow<'static, str>>,
    pub location: &'static Location<'static>,
}
