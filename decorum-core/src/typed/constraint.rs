//! A condition or an objective, with its level, weight and name.

use std::borrow::Cow;
use std::fmt;
use std::panic::Location;

use super::domain::{Integer, Number};
use super::operand::{Numeric, number};
use super::term::{Condition, Term, Var};
use crate::model::statement::{Caption, Role, Rule, Statement};
use crate::model::tree::Tree;

/// A constraint or an objective that is ready for [`Solver::add`](crate::Solver::add). Reports
/// give the file and line where it was made.
///
/// ```
/// # use decorum_core::{Constraint, Solver};
/// let mut solver = Solver::new();
/// let start = solver.var("start", 8..=17)?;
/// solver.add(start.ge(10))?;
/// let early = solver.add(Constraint::new(start.le(9)).pref(1).weight(5).name("an early start"))?;
/// solver.add(Constraint::minimize(start).pref(2))?;
///
/// let solution = solver.solve()?;
/// assert_eq!(solution.value(start), 10);
/// assert_eq!(solution.relaxed(), [early]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a constraint does nothing until a solver is given it"]
pub struct Constraint(Statement);

impl Constraint {
    /// A constraint that the condition holds. It is required unless it is given a level.
    #[track_caller]
    pub fn new(condition: impl Into<Condition>) -> Self {
        Self::with_role(Role::Condition, condition.into().into_tree())
    }

    /// An objective that adds weight × value to the cost of its level. It needs a level.
    #[track_caller]
    pub fn minimize(term: impl Numeric) -> Self {
        Self::with_role(Role::Minimize, number(term))
    }

    /// An objective that subtracts weight × value from the cost of its level. It needs a level.
    #[track_caller]
    pub fn maximize(term: impl Numeric) -> Self {
        Self::with_role(Role::Maximize, number(term))
    }

    /// Makes it a preference on this level. Level 1 is the strongest, and no number of weaker
    /// preferences outweighs a stronger one.
    pub fn pref(mut self, level: impl Integer) -> Self {
        self.0.level = Some(level.saturated());
        self
    }

    /// Sets what it costs to relax the preference, which is 1 unless set.
    ///
    /// A weight that depends on variables is what it costs in the solution at hand, but at least 1. So
    /// `Constraint::new(end.le(due)).pref(1).weight(end - due)` costs by how much it is missed.
    pub fn weight(mut self, weight: impl Weight) -> Self {
        self.0.sources[1] = weight.source().map(Cow::Borrowed);
        let (weight, term) = weight.parts();
        (self.0.weight, self.0.term_weight) = (Some(weight), term.map(Term::into_tree));
        self
    }

    /// Sets its name in reports, which otherwise show its expression.
    pub fn name(mut self, name: impl Into<Cow<'static, str>>) -> Self {
        self.0.caption.name = Some(name.into());
        self
    }

    /// Says whom or what it is about, for [`Score::by_key`](crate::Score::by_key).
    pub fn key(mut self, key: impl fmt::Display) -> Self {
        self.0.caption.key = Some(key.to_string().into());
        self
    }

    #[doc(hidden)]
    pub fn __rule(mut self, rule: &'static Rule) -> Self {
        self.0.caption.rule = Some(rule);
        self
    }

    #[track_caller]
    fn with_role(role: Role, tree: Tree) -> Self {
        let location = Location::caller();
        Self(Statement {
            role,
            tree,
            level: None,
            weight: None,
            term_weight: None,
            sources: [None, None],
            caption: Caption::default(),
            location,
        })
    }

    pub(crate) fn written(mut self, source: Cow<'static, str>) -> Self {
        self.0.sources[0] = Some(source);
        self
    }

    pub(crate) fn into_statement(self) -> Statement {
        self.0
    }
}

/// An integer of any type, be it plain, a variable or an expression, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a weight",
    label = "expected an integer, plain or on variables",
    note = "scale a float to a whole number, and all the other weights of its level with it"
)]
pub trait Weight {
    /// The plain weight, or 1 and the term.
    #[doc(hidden)]
    fn parts(&self) -> (i128, Option<Term>);

    #[doc(hidden)]
    fn source(&self) -> Option<&'static str> {
        None
    }
}

#[diagnostic::do_not_recommend]
impl<I: Integer> Weight for I {
    fn parts(&self) -> (i128, Option<Term>) {
        (self.saturated(), None)
    }
}

macro_rules! term_weights {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Number> Weight for $type {
            fn parts(&self) -> (i128, Option<Term>) {
                (1, Some(self.to_number()))
            }
        }
    )*};
}
term_weights!(Var<T>, &Var<T>, &&Var<T>, Term<T>, &Term<T>, &&Term<T>);

/// A required constraint.
impl<C: Into<Condition>> From<C> for Constraint {
    #[track_caller]
    fn from(condition: C) -> Self {
        Self::new(condition)
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Statement { role, level, weight, caption: Caption { name, .. }, .. } = &self.0;
        (formatter.debug_struct("Constraint").field("role", role).field("name", name))
            .field("level", level)
            .field("weight", weight)
            .finish_non_exhaustive()
    }
}
