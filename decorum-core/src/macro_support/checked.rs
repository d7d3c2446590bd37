//! Bounds whose failure leaves the result without a type, so that one mistake gives one message.
//!
//! Given a single impl, rustc takes the output from it and checks its bounds later, and then goes
//! on to complain about the uses of that output. So each trait here has a second impl, which never
//! applies, and rustc must check the bounds to choose between the two.

use std::marker::PhantomData;

use super::choices::{ListedLeft, ListedRight};
use super::probe::Symbolic;
use super::variables::Values;
use crate::typed::value_set;
use crate::{Domain, Numeric, Term};

/// No type implements it.
pub trait Impossible {}

/// Mark the two impls.
pub enum Real {}
pub enum Decoy {}

impl Symbolic {
    /// The tag comes again after the operand, so that no impl is chosen before that has its type.
    pub fn number<N, Impl, S: Arithmetic<N, Impl>>(self, operand: N, _: S) -> S::Term {
        S::convert(operand)
    }
}

#[diagnostic::on_unimplemented(
    message = "there is no arithmetic on `{N}` in a constraint",
    label = "expected an integer or a condition",
    note = "compare an enum with its variants or cast it with `as`, and scale a float to a whole number",
    note = "make a number of a listed value with `x.map(|value| ...)`"
)]
pub trait Arithmetic<N, Impl> {
    type Term;

    fn convert(operand: N) -> Self::Term;
}

macro_rules! arithmetic {
    ($($tag:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<N: Numeric> Arithmetic<N, Real> for $tag {
            type Term = Term;

            fn convert(operand: N) -> Term {
                operand.into_number()
            }
        }
    )*};
}
arithmetic!(Symbolic, ListedLeft, ListedRight);

#[diagnostic::do_not_recommend]
impl<N, S: Impossible> Arithmetic<N, Decoy> for S {
    type Term = Term;

    fn convert(_: N) -> Term {
        unreachable!("no type is `Impossible`")
    }
}

/// The type in `var x: T;`.
pub struct Stated<T>(PhantomData<T>);

pub fn stated<T>() -> Stated<T> {
    Stated(PhantomData)
}

impl<T> Stated<T> {
    pub fn all_values<Impl, S: Declarable<T, Impl>>(self, _: S) -> Values<S::Value> {
        S::values()
    }
}

#[diagnostic::on_unimplemented(
    message = "a variable cannot take values of type `{T}`",
    label = "not an integer type, `bool`, or an enum with `#[derive(Domain)]`",
    note = "put `#[derive(Domain)]` on an enum, scale a float to a whole number, and list other values: `var x in &values;`"
)]
pub trait Declarable<T, Impl> {
    type Value;

    fn values() -> Values<Self::Value>;
}

#[diagnostic::do_not_recommend]
impl<T: Domain> Declarable<T, Real> for Symbolic {
    type Value = T;

    fn values() -> Values<T> {
        Values::new(value_set::whole::<T>())
    }
}

#[diagnostic::do_not_recommend]
impl<T, S: Impossible> Declarable<T, Decoy> for S {
    type Value = T;

    fn values() -> Values<T> {
        unreachable!("no type is `Impossible`")
    }
}

impl Symbolic {
    /// The iterator over what follows `in`.
    pub fn listing<I, Impl, S: Listable<I, Impl>>(self, values: I, _: S) -> S::Iterator {
        S::iterate(values)
    }
}

#[diagnostic::on_unimplemented(
    message = "`{I}` does not list the values of a variable",
    label = "expected a range of integers, or something that can be iterated",
    note = "count in a unit, as in `var seconds in 0..3600;`, or list the steps: `var start in (0..12).map(|n| n * Duration::from_secs(300));`"
)]
pub trait Listable<I, Impl> {
    type Iterator;

    fn iterate(values: I) -> Self::Iterator;
}

#[diagnostic::do_not_recommend]
impl<I: IntoIterator> Listable<I, Real> for Symbolic {
    type Iterator = I::IntoIter;

    fn iterate(values: I) -> I::IntoIter {
        values.into_iter()
    }
}

#[diagnostic::do_not_recommend]
impl<I, S: Impossible> Listable<I, Decoy> for S {
    type Iterator = I;

    fn iterate(_: I) -> I {
        unreachable!("no type is `Impossible`")
    }
}
