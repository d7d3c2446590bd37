//! Comparisons in which one side is a [`Choice`].

use std::cell::Cell;
use std::cmp::Ordering;
use std::ops::Deref;

use super::checked::Arithmetic;
use super::probe::{Never, Plain, Probe, answers, never};
use crate::typed::choice::Compared;
use crate::{Choice, Condition};

/// A `Choice`, or a reference to one.
pub trait Chosen {
    type Value;

    fn choice(&self) -> &Choice<Self::Value>;
}

impl<T> Chosen for Choice<T> {
    type Value = T;

    fn choice(&self) -> &Self {
        self
    }
}

impl<C: Chosen + ?Sized> Chosen for &C {
    type Value = C::Value;

    fn choice(&self) -> &Choice<C::Value> {
        (**self).choice()
    }
}

/// The tag of operands of which the left one, or else the right, is a choice. What it has no method
/// for, it does as for data.
#[derive(Clone, Copy)]
pub struct Listed<const IS_LEFT: bool> {}
pub type ListedLeft = Listed<true>;
pub type ListedRight = Listed<false>;

impl<const IS_LEFT: bool> Deref for Listed<IS_LEFT> {
    type Target = Plain;

    fn deref(&self) -> &Plain {
        &Plain
    }
}

impl<const IS_LEFT: bool> Listed<IS_LEFT> {
    pub fn copy<T: Clone>(self, choice: &T) -> Option<T> {
        Some(choice.clone())
    }

    pub fn before_move(self) -> Never {
        never()
    }

    /// This is always an error, and the one that says what to write.
    pub fn number<N, Impl, S: Arithmetic<N, Impl>>(self, operand: N, _: S) -> S::Term {
        S::convert(operand)
    }
}

macro_rules! comparisons {
    ($($name:ident $mirrored:ident $bound:ident, $compare:expr;)*) => {
        impl Listed<true> {$(
            pub fn $name<T, How, C>(self, left: &impl Chosen<Value = T>, right: &C) -> Condition
            where
                C: Compared<T, How, Own: $bound<C::Other>>,
            {
                $compare(right, left.choice())
            }
        )*}

        impl Listed<false> {$(
            pub fn $mirrored<T, How, C>(self, left: &C, right: &impl Chosen<Value = T>) -> Condition
            where
                C: Compared<T, How, Own: $bound<C::Other>>,
            {
                Listed::<true> {}.$name(right, left)
            }
        )*}
    };
}
comparisons! {
    equal equal PartialEq, |other, own| C::equals(other, own, true);
    not_equal not_equal PartialEq, |other, own| C::equals(other, own, false);
    less greater PartialOrd, |other, own| C::relates(other, own, PartialOrd::lt);
    less_or_equal greater_or_equal PartialOrd, |other, own| C::relates(other, own, PartialOrd::le);
    greater less PartialOrd, |other, own| C::relates(other, own, PartialOrd::gt);
    greater_or_equal less_or_equal PartialOrd, |other, own| C::relates(other, own, PartialOrd::ge);
}

// Rust gives `Some(..)`, a tuple and the like their types from the left side of a comparison, but only if
// the operator is its own. So there the operator stays, and a choice is replaced by a `Witness`.
answers! {
    subject: [A: PartialEq + ?Sized] Probe<0, A> => Plain;
    subject: ['a, T: ?Sized + 'a, A: Chosen<Value = &'a T>] Probe<1, A> => OfReferents;
    subject: [A: Chosen] Probe<2, A> => OfValues;
    subject: [A: ?Sized] Probe<3, A> => Plain;
}

pub struct OfReferents;
pub struct OfValues;

impl Plain {
    #[inline]
    pub fn stand_in<T: ?Sized>(self, left: &T) -> &T {
        left
    }
}

impl OfReferents {
    pub fn stand_in<'a, T: ?Sized>(self, left: &impl Chosen<Value = &'a T>) -> Box<Witness<'a, T>> {
        Witness::new(left.choice(), |value| *value)
    }
}

impl OfValues {
    pub fn stand_in<'a, T>(self, left: &'a impl Chosen<Value = T>) -> Box<Witness<'a, T>> {
        Witness::new(left.choice(), |value| value)
    }
}

/// Compares as each of a choice's values would, and keeps the condition that results.
pub struct Witness<'a, T: ?Sized> {
    choice: Choice<&'a T>,
    verdict: Cell<Condition>,
}

impl<'a, T: ?Sized> Witness<'a, T> {
    fn new<'b, V>(choice: &'b Choice<V>, view: impl Fn(&'b V) -> &'a T) -> Box<Self> {
        Box::new(Self { choice: choice.viewed(view), verdict: Cell::new(false.into()) })
    }

    fn keep(&self, verdict: Condition) -> bool {
        self.verdict.set(verdict);
        true
    }
}

impl<T: PartialEq<R> + ?Sized, R> PartialEq<R> for Witness<'_, T> {
    fn eq(&self, other: &R) -> bool {
        self.keep(self.choice.equal_to(|&value| value == other, true))
    }

    #[expect(clippy::partialeq_ne_impl, reason = "it keeps another condition")]
    fn ne(&self, other: &R) -> bool {
        self.keep(self.choice.equal_to(|&value| value == other, false))
    }
}

macro_rules! orderings {
    ($($name:ident)*) => {$(
        fn $name(&self, other: &R) -> bool {
            self.keep(self.choice.condition(|&value| T::$name(value, other)))
        }
    )*};
}

impl<T: PartialOrd<R> + ?Sized, R> PartialOrd<R> for Witness<'_, T> {
    /// No operator calls this.
    fn partial_cmp(&self, _: &R) -> Option<Ordering> {
        None
    }

    orderings!(lt le gt ge);
}

/// The left side of a comparison that has been made.
pub trait Comparand {
    type Verdict;

    fn verdict(self, holds: bool) -> Self::Verdict;
}

impl<T: ?Sized> Comparand for &T {
    type Verdict = bool;

    #[inline]
    fn verdict(self, holds: bool) -> bool {
        holds
    }
}

impl<T: ?Sized> Comparand for Box<Witness<'_, T>> {
    type Verdict = Condition;

    fn verdict(self, _: bool) -> Condition {
        self.verdict.into_inner()
    }
}
