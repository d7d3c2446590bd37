//! `&&` and `||`, which short-circuit on data.

use super::probe::{Plain, Symbolic};
use crate::model::Tree;
use crate::{Condition, Var};

/// A `bool` or a condition, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a condition",
    label = "expected something that is true or false",
    note = "compare it with a value, as in `x > 0`"
)]
pub trait Truth {
    fn to_condition(&self) -> Condition;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a condition",
    label = "expected something that is true or false"
)]
pub trait PlainTruth {
    fn get(&self) -> bool;
}

macro_rules! truths {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Truth for $type {
            fn to_condition(&self) -> Condition {
                self.into()
            }
        }
    )*};
}
truths!(bool, Var<bool>, Condition);

#[diagnostic::do_not_recommend]
impl<T: Truth> Truth for &T {
    fn to_condition(&self) -> Condition {
        (**self).to_condition()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Truth> Truth for &mut T {
    fn to_condition(&self) -> Condition {
        (**self).to_condition()
    }
}

#[diagnostic::do_not_recommend]
impl PlainTruth for bool {
    #[inline]
    fn get(&self) -> bool {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl<T: PlainTruth> PlainTruth for &T {
    fn get(&self) -> bool {
        (**self).get()
    }
}

impl Plain {
    pub fn test(self, value: &impl PlainTruth) -> bool {
        value.get()
    }
}

impl Symbolic {
    pub fn test(self, value: &impl Truth) -> Condition {
        value.to_condition()
    }
}

/// What a tag's `test` gives: a `bool` or a `Condition`.
pub trait Test: Into<Condition> + Clone {
    type Tag;
    const TAG: Self::Tag;

    /// Its value, if data decides it. `i < n && x[i] > 0` is a `Condition` even when `i < n` is
    /// false, and what it protects must not be run then.
    fn known(&self) -> Option<bool>;
}

impl Test for bool {
    type Tag = Plain;
    const TAG: Plain = Plain;

    #[inline]
    fn known(&self) -> Option<bool> {
        Some(*self)
    }
}

impl Test for Condition {
    type Tag = Symbolic;
    const TAG: Symbolic = Symbolic;

    fn known(&self) -> Option<bool> {
        match self.tree() {
            Tree::Const(value) => Some(*value != 0),
            _ => None,
        }
    }
}

pub fn tag_of<T: Test>(_: &T) -> T::Tag {
    T::TAG
}

pub fn may_hold(test: &impl Test) -> bool {
    test.known() != Some(false)
}

pub fn may_fail(test: &impl Test) -> bool {
    test.known() != Some(true)
}

pub fn is_known(test: &impl Test) -> bool {
    test.known().is_some()
}

/// The result of joining two tests: `bool` if both are, and otherwise `Condition`.
pub trait Join<Right>: Test {
    type Output: From<Self>;

    /// `&&` if `decisive` is false, and `||` if it is true. `self` is not known to be `decisive`.
    fn join(self, right: Right, decisive: bool) -> Self::Output;
}

impl<Right: Test + From<bool>> Join<Right> for bool {
    type Output = Right;

    #[inline]
    fn join(self, right: Right, _: bool) -> Right {
        right
    }
}

impl<Right: Test> Join<Right> for Condition {
    type Output = Self;

    fn join(self, right: Right, decisive: bool) -> Self {
        match (self.known(), right.known()) {
            (Some(_), _) => right.into(),
            (None, Some(value)) if value == decisive => right.into(),
            (None, Some(_)) => self,
            (None, None) if decisive => self | right.into(),
            (None, None) => self & right.into(),
        }
    }
}

/// `right` is `None` if `left` decided the result.
pub fn join<L: Join<R>, R>(left: L, right: Option<R>, decisive: bool) -> L::Output {
    match right {
        Some(right) => left.join(right, decisive),
        None => L::Output::from(left),
    }
}

/// What the closure of `Iterator::all` or `Iterator::any` may give.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a condition",
    label = "expected a closure that gives something true or false"
)]
pub trait Quantified: Sized {
    type Output;

    /// `all` if `decisive` is false, and `any` if it is true.
    fn join(tests: impl Iterator<Item = Self>, decisive: bool) -> Self::Output;
}

#[diagnostic::do_not_recommend]
impl Quantified for bool {
    type Output = Self;

    fn join(mut tests: impl Iterator<Item = Self>, decisive: bool) -> Self {
        tests.any(|test| test == decisive) == decisive
    }
}

macro_rules! quantified_conditions {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Quantified for $type {
            type Output = Condition;

            fn join(tests: impl Iterator<Item = Self>, decisive: bool) -> Condition {
                if decisive { crate::any(tests) } else { crate::all(tests) }
            }
        }
    )*};
}
quantified_conditions!(Var<bool>, &Var<bool>, Condition, &Condition);
