//! From a statement to a constraint.

use std::borrow::Cow;

use super::logic::{Test, Truth};
use super::probe::{Plain, Probe, answers};
use crate::model::Tree;
pub use crate::model::statement::Rule;
use crate::typed::constraint::Weight;
use crate::{Condition, Constraint, ConstraintId, Integer, Numeric, Solver, Term, Var, if_else};

impl Solver {
    /// Borrows a `Solver`, or borrows again through anything that dereferences to one.
    #[doc(hidden)]
    pub fn __borrow(&mut self) -> &mut Self {
        self
    }
}

/// Ends the life of a lock guard or the like that held the solver.
pub fn release<T>(_: T) {}

/// A level or a size.
pub fn integer(value: &impl Integer) -> i128 {
    value.saturated()
}

/// A weight that has been evaluated.
pub struct Weighed(i128, Option<Term>, &'static str);

pub fn weight(value: &impl Weight, text: &'static str) -> Weighed {
    let (plain, term) = value.parts();
    Weighed(plain, term, text)
}

impl Weight for &Weighed {
    fn parts(&self) -> (i128, Option<Term>) {
        (self.0, self.1.clone())
    }

    fn source(&self) -> Option<&'static str> {
        Some(self.2)
    }
}

pub fn number(term: &impl Numeric) -> Term {
    term.to_number()
}

/// The number of operands in a condition, or about `limit` if that is less.
pub fn size(condition: &Condition, limit: usize) -> usize {
    let (mut size, mut unvisited) = (0, vec![condition.tree()]);
    while let Some(tree) = unvisited.pop().filter(|_| size + unvisited.len() < limit) {
        size += 1;
        if let Tree::Op(op) = tree.bare() {
            unvisited.extend(op.operands());
        }
    }
    size + unvisited.len()
}

pub fn copy_of(name: &str) -> String {
    name.to_owned()
}

pub fn key(key: &(impl std::fmt::Display + ?Sized)) -> String {
    key.to_string()
}

/// The ids of the constraints in a labelled loop or block.
pub fn group() -> Vec<ConstraintId> {
    Vec::new()
}

/// The `if`s on variables around a statement, as the condition under which it does not apply.
pub struct Guard(Option<Condition>);

pub const UNGUARDED: &Guard = &Guard(None);

impl Guard {
    pub fn when(&self, test: &impl Test) -> Self {
        self.excused(test, |condition| !condition)
    }

    pub fn unless(&self, test: &impl Test) -> Self {
        self.excused(test, |condition| condition)
    }

    fn excused(&self, test: &impl Test, excuse: fn(Condition) -> Condition) -> Self {
        match test.known() {
            Some(_) => Self(self.0.clone()),
            None => Self(Some(self.apply(excuse(test.clone().into())))),
        }
    }

    fn apply(&self, condition: Condition) -> Condition {
        match &self.0 {
            Some(excuse) => excuse | condition,
            None => condition,
        }
    }

    /// An objective counts as 0 where it does not apply.
    fn objective(&self, term: Term) -> Term {
        match &self.0 {
            Some(excuse) => if_else(excuse, 0_i64, term),
            None => term,
        }
    }

    fn source(&self, text: &'static str) -> Cow<'static, str> {
        if self.0.is_some() { format!("{text} in a branch").into() } else { text.into() }
    }

    #[track_caller]
    pub fn require(&self, condition: Condition, text: &'static str) -> Constraint {
        Constraint::new(self.apply(condition)).written(self.source(text))
    }

    #[track_caller]
    pub fn minimize(&self, term: Term, text: &'static str) -> Constraint {
        Constraint::minimize(self.objective(term)).written(self.source(text))
    }

    #[track_caller]
    pub fn maximize(&self, term: Term, text: &'static str) -> Constraint {
        Constraint::maximize(self.objective(term)).written(self.source(text))
    }
}

pub fn condition(statement: &impl Truth) -> Condition {
    statement.to_condition()
}

/// What a call gives if it is a constraint. A `bool` is not enough, or `seen.insert(k);` would
/// pass for one.
#[diagnostic::on_unimplemented(
    message = "this call gives `{Self}`, which is not a condition on variables",
    label = "a label or an attribute needs a constraint to stand on"
)]
pub trait CallCondition {
    fn condition(&self) -> Condition;
}

/// What a call without a label or an attribute may give: a constraint, or nothing.
#[diagnostic::on_unimplemented(
    message = "this call gives `{Self}`, which is not a condition on variables",
    label = "this statement is no constraint",
    note = "to make it one, compare it with a value; to drop the result, write `let _ = ...;`"
)]
pub trait CallOutcome {
    fn outcome(&self) -> Option<Condition>;
}

macro_rules! call_conditions {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl CallCondition for $type {
            fn condition(&self) -> Condition {
                self.to_condition()
            }
        }

        #[diagnostic::do_not_recommend]
        impl CallOutcome for $type {
            fn outcome(&self) -> Option<Condition> {
                Some(self.to_condition())
            }
        }
    )*};
}
call_conditions!(Var<bool>, &Var<bool>, &&Var<bool>, Condition, &Condition, &&Condition);

#[diagnostic::do_not_recommend]
impl CallOutcome for () {
    fn outcome(&self) -> Option<Condition> {
        None
    }
}

/// Names the type `!`, which stable Rust allows only as what a function returns.
pub trait Returns {
    type Output;
}

impl<T> Returns for fn() -> T {
    type Output = T;
}

#[diagnostic::do_not_recommend]
impl CallOutcome for <fn() -> ! as Returns>::Output {
    fn outcome(&self) -> Option<Condition> {
        None
    }
}

pub fn call_condition(value: &impl CallCondition) -> Condition {
    value.condition()
}

pub fn call_outcome(value: &impl CallOutcome) -> Option<Condition> {
    value.outcome()
}

// What a map's `insert` gives back can be no constraint.
answers! {
    inserted: [A] Probe<0, Option<A>> => Displaced;
    inserted: [A: ?Sized] Probe<1, A> => Plain;
}

pub struct Displaced;

impl Displaced {
    pub fn outcome<T>(self, _: &T) -> Option<Condition> {
        None
    }
}

impl Plain {
    pub fn outcome(self, value: &impl CallOutcome) -> Option<Condition> {
        value.outcome()
    }
}
