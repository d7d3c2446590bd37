//! What the typed layer hands to the solver.

use std::any::TypeId;
use std::borrow::Cow;
use std::panic::Location;
use std::sync::Arc;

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

/// What the constraints of one statement, or of one label, have in common.
#[doc(hidden)]
#[derive(Debug)]
pub struct Rule {
    /// The labels that they are under, the innermost last.
    pub labels: &'static [&'static str],
    /// The pattern of their names, or else their source text.
    pub text: &'static str,
}

impl Rule {
    pub(crate) fn title(&self) -> &'static str {
        self.labels.last().unwrap_or(&self.text)
    }

    pub(crate) fn is_called(&self, title: &str) -> bool {
        self.text == title || self.labels.contains(&title)
    }
}

/// What a constraint is called, and what it is filed under. The last two take one word each, since every entry has them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Caption {
    pub name: Option<Cow<'static, str>>,
    pub rule: Option<&'static Rule>,
    pub key: Option<Arc<String>>,
}

impl Caption {
    /// With what it lacks from another.
    pub fn or(self, other: &Self) -> Self {
        let Self { name, rule, key } = other.clone();
        Self { name: self.name.or(name), rule: self.rule.or(rule), key: self.key.or(key) }
    }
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
    pub caption: Caption,
    pub location: &'static Location<'static>,
}
