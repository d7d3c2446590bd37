//! Variables and constraints as a person is told of them.

use std::borrow::Cow;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::entry::{Entry, Tie};
use super::formula::Formula;
use super::lineage::{ConstraintId, VarId};
use super::mistake::Mistake;
use super::names::Names;
use super::op::Comparison;
use super::print;
use super::problem::Problem;
use super::statement::{Role, Sort};

/// What there is to say about a constraint or an objective, as it was when this was made.
///
/// It prints as its name, or else as its expression, with its level and its place in the source:
/// `room[3] == Large (level 2, src/main.rs:14)`.
#[derive(Clone)]
pub struct ConstraintInfo {
    pub(crate) entry: Arc<Entry>,
    names: Names,
    held_at: Option<i64>,
    /// If `entry` is a relaxed preference whose weight is held, the objective that holds it.
    surcharge: Option<Arc<Entry>>,
}

impl ConstraintInfo {
    pub(crate) fn new(entry: &Arc<Entry>, names: &Names) -> Self {
        Self { entry: entry.clone(), names: names.clone(), held_at: None, surcharge: None }
    }

    /// An objective, held at a value. A surcharge goes by the name of its preference.
    pub(crate) fn held(self, value: i64, problem: &Problem) -> Self {
        match self.entry.owner().and_then(|owner| problem.find(owner)) {
            Some(owner) => Self {
                entry: owner.clone(),
                surcharge: Some(self.entry),
                held_at: Some(value + 1),
                ..self
            },
            None => Self { held_at: Some(value), ..self },
        }
    }

    /// Whether the problem still has it, as it was.
    pub(crate) fn is_current(&self, problem: &Problem) -> bool {
        problem.find(self.id()).is_some_and(|it| it.version == self.entry.version)
    }

    /// The same constraint, which may have been replaced or removed since, on the present variables.
    pub(crate) fn in_terms_of(&self, problem: &Problem) -> Option<Self> {
        if self.is_current(problem) {
            return Some(self.clone());
        }
        let formula = Formula::compile(&self.entry.tree(&self.names), problem).ok()?;
        Some(Self {
            entry: Arc::new(Entry { formula, ..Entry::clone(&self.entry) }),
            ..self.clone()
        })
    }

    /// The condition that it stands for in an explanation.
    pub(crate) fn condition(&self) -> Cow<'_, Formula> {
        let formula = &self.entry.formula;
        if let Some((surcharge, at)) = self.surcharge.as_ref().zip(self.held_at) {
            return Cow::Owned(surcharge.formula.compared(Comparison::Less, at));
        }
        match (self.entry.role, self.held_at) {
            (Role::Minimize, Some(at)) => Cow::Owned(formula.compared(Comparison::LessOrEqual, at)),
            (Role::Maximize, Some(at)) => {
                Cow::Owned(formula.compared(Comparison::GreaterOrEqual, at))
            }
            _ => Cow::Borrowed(formula),
        }
    }

    /// The slot of the formula behind its condition.
    pub(crate) fn slot(&self) -> u32 {
        self.surcharge.as_ref().unwrap_or(&self.entry).id().slot
    }

    /// Its name, or else its expression.
    pub(crate) fn title(&self) -> Cow<'_, str> {
        self.name().map_or_else(|| self.expression().into(), Cow::Borrowed)
    }

    /// Its handle.
    pub fn id(&self) -> ConstraintId {
        self.entry.id()
    }

    /// Its `#[name]` or label, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.entry.caption.name.as_deref()
    }

    /// Its `#[key]`, if it has one.
    pub fn key(&self) -> Option<&str> {
        self.entry.caption.key.as_deref().map(String::as_str)
    }

    /// Its expression, with the names of the variables. A very long one is cut short with `...`.
    ///
    /// If a Rust function, a field or an index made a table of a part of it, the macros give it as it was
    /// written, followed by the variables that it is on.
    pub fn expression(&self) -> String {
        let Entry { formula, role, tabulation, .. } = &*self.entry;
        tabulation.as_ref().and_then(|it| it.source.as_ref()).map_or_else(
            || print::formula(formula, *role, &self.names),
            |source| print::source(source, formula, &self.names),
        )
    }

    /// Its level, or `None` if it is required.
    pub fn level(&self) -> Option<u32> {
        Some(self.entry.level).filter(|&level| level > 0)
    }

    /// Its weight, which plays no part while it is required. It is 1 if the weight is a term.
    pub fn weight(&self) -> u64 {
        self.entry.weight
    }

    /// Whether it is a `minimize` or a `maximize`.
    pub fn is_objective(&self) -> bool {
        self.entry.is_objective()
    }

    /// For an objective in an explanation, the value that it may not get worse than. For a relaxed
    /// preference whose weight is a term, the cost that it may not exceed.
    pub fn held_at(&self) -> Option<i64> {
        self.held_at
    }

    /// Where it was written.
    pub fn location(&self) -> &'static Location<'static> {
        self.entry.location
    }
}

impl fmt::Display for ConstraintInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title())?;
        if let Some(value) = self.held_at {
            let what =
                if self.is_objective() { "held at" } else { "missed at a cost of no more than" };
            write!(f, ", {what} {value}")?;
        }
        match (self.level(), self.entry.tie.as_deref(), self.weight()) {
            (None, ..) => f.write_str(" (required, "),
            (Some(level), Some(Tie::Preference { text, .. }), _) => {
                write!(f, " (level {level}, weight {text}, ")
            }
            (Some(level), _, 1) => write!(f, " (level {level}, "),
            (Some(level), _, weight) => write!(f, " (level {level}, weight {weight}, "),
        }?;
        write!(f, "{})", Place(self.location()))
    }
}

/// A variable's name and place in the source. It prints as its name.
#[derive(Clone)]
pub struct VarInfo {
    id: VarId,
    names: Names,
}

impl VarInfo {
    pub(crate) fn new(id: VarId, names: &Names) -> Self {
        Self { id, names: names.clone() }
    }

    /// Its handle, without its type.
    pub fn id(&self) -> VarId {
        self.id
    }

    /// Its name, with its indices: `room[3]`.
    pub fn name(&self) -> &str {
        self.names.name(self.id.index())
    }

    /// Where it was declared.
    pub fn location(&self) -> &'static Location<'static> {
        self.names.label(self.id.index()).location
    }

    /// One of its values as reports write it, from the number that [`Solution::assignment`](crate::Solution::assignment)
    /// or a [`Given`](crate::Given) has for it.
    pub fn text(&self, value: i64) -> String {
        self.spell(value).into()
    }

    pub(crate) fn sort(&self) -> Sort {
        self.names.label(self.id.index()).sort
    }

    /// The mistake of giving it a value that is not in its domain.
    pub(crate) fn outside(&self, value: i64) -> Mistake {
        if self.sort() == Sort::Listed { Mistake::NotListed } else { Mistake::OutsideDomain(value) }
    }

    /// `value` as this variable's type writes it.
    pub(crate) fn spell(&self, value: i64) -> Cow<'static, str> {
        self.names.value(self.id.index(), value)
    }
}

impl fmt::Display for VarInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Makes `{:?}` print as `{}` does, so that a failed assertion or an error that `main` returns
/// can be read.
macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    )*};
}
pub(crate) use debug_as_display;

debug_as_display!(ConstraintInfo, VarInfo);

impl<V: Copy + Into<VarId>> From<&V> for VarId {
    fn from(var: &V) -> Self {
        (*var).into()
    }
}

/// Prints as `file:line`.
pub(crate) struct Place(pub &'static Location<'static>);

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.0.file(), self.0.line())
    }
}
