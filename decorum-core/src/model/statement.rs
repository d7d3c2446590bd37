//! What the typed layer hands to the solver.

use std::any::TypeId;
use std::borrow::Cow;
use std::panic::Location;

use super::tree::Tree;

/// How the values of a variable are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sort {
    Integer,
    Bool,
    /// The names of the variants; a value is an index into them.
    Enum(&'static [&'static str]),
    /// A newtype around an integer, which writes itself.
    Newtype(Writer),
    /// The solver has the text of each value.
    Listed,
}

/// A type, and the text of its value with some number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Writer(pub TypeId, pub fn(i64) -> Option<String>);

impl PartialEq for Writer {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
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
    /// A weight that depends on variables. `weight` is then 1.
    pub term_weight: Option<Tree>,
    /// The source text of the expression and of the weight, if a macro has seen them.
    pub sources: [Option<Cow<'static, str>>; 2],
    pub name: Option<Cow<'static, str>>,
    pub location: &'static Location<'static>,
}
