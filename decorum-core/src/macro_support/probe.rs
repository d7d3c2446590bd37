//! Tells data from variables by their types, at compile time.
//!
//! A [`Probe`] dereferences to the probe of the next tier, so a method call finds the first tier
//! whose bounds may hold. A type that is not yet inferred may satisfy any bound. That is why the
//! tier for `PartialEq`, which no expression type implements, comes before the tiers for
//! expressions: it sends such a type to data, which closures over data need.

use std::marker::PhantomData;
use std::ops::Deref;

use super::choices::{Chosen, ListedLeft, ListedRight};
use super::collections::{AsSlice, Pairwise};

use crate::{Domain, Term, Var};

/// The tag of data: the operation keeps its Rust meaning.
#[derive(Clone, Copy)]
pub struct Plain;

/// The tag of variables and expressions: the operation builds an expression.
#[derive(Clone, Copy)]
pub struct Symbolic;

// These find one tag for many values, two at a time.
impl Plain {
    pub fn with<A, B>(self, _: &A, _: &B) -> Probe<0, A, B> {
        Probe(PhantomData)
    }

    pub fn with_options<A, B>(self, _: &Option<A>, _: &Option<B>) -> Probe<0, A, B> {
        Probe(PhantomData)
    }
}

impl Symbolic {
    pub fn with<A, B>(self, _: &A, _: &B) -> Probe<0, Term> {
        Probe(PhantomData)
    }

    pub fn with_options<A, B>(self, _: &A, _: &B) -> Probe<0, Term> {
        Probe(PhantomData)
    }
}

/// A variable, an expression, or a reference to one.
pub trait Expression {}
impl<T> Expression for Var<T> {}
impl<T> Expression for Term<T> {}
impl<E: Expression + ?Sized> Expression for &E {}
impl<E: Expression + ?Sized> Expression for &mut E {}

pub struct Probe<const TIER: u8, A: ?Sized, B: ?Sized = ()>(pub(super) PhantomData<fn(&A, &B)>);

pub fn probe<A: ?Sized>(_: &A) -> Probe<0, A> {
    Probe(PhantomData)
}

pub fn probe_pair<A: ?Sized, B: ?Sized>(_: &A, _: &B) -> Probe<0, A, B> {
    Probe(PhantomData)
}

macro_rules! tiers {
    ($($tier:literal => $next:literal),*) => {$(
        impl<A: ?Sized, B: ?Sized> Deref for Probe<$tier, A, B> {
            type Target = Probe<$next, A, B>;

            fn deref(&self) -> &Self::Target {
                &Probe(PhantomData)
            }
        }
    )*};
}
tiers!(0 => 1, 1 => 2, 2 => 3, 3 => 4, 4 => 5, 5 => 6);

/// Gives the probes of a tier a method that returns a tag.
macro_rules! answers {
    ($($question:ident: [$($generics:tt)*] $probe:ty => $tag:ident;)*) => {$(
        impl<$($generics)*> $probe {
            pub fn $question(&self) -> $tag {
                $tag {}
            }
        }
    )*};
}
pub(super) use answers;

// Is either operand an expression?
answers! {
    tag: [A: PartialEq + ?Sized, B: PartialEq + ?Sized] Probe<0, A, B> => Plain;
    tag: [A: Expression, B: ?Sized] Probe<1, A, B> => Symbolic;
    tag: [A: ?Sized, B: Expression] Probe<2, A, B> => Symbolic;
    tag: [A: Chosen, B: ?Sized] Probe<3, A, B> => ListedLeft;
    tag: [A: ?Sized, B: Chosen] Probe<4, A, B> => ListedRight;
    tag: [A: AsSlice<Item: Expression> + ?Sized, B: AsSlice + ?Sized] Probe<5, A, B> => Pairwise;
    tag: [A: ?Sized, B: ?Sized] Probe<6, A, B> => Plain;
}

// Must two values become expressions before they can share a type?
answers! {
    common: [A] Probe<0, A, A> => Plain;
    common: [A: PartialEq, B: PartialEq] Probe<1, A, B> => Plain;
    common: [A: Expression, B] Probe<2, A, B> => Symbolic;
    common: [A, B: Expression] Probe<3, A, B> => Symbolic;
    common: [A, B] Probe<4, A, B> => Plain;
}

// How to read a place that must stay usable.
answers! {
    reader: [A: Clone] Probe<0, A> => Cloned;
    reader: [A: ?Sized] Probe<1, A> => Borrowed;
}

// How to read the receiver of `min` or the like. A method of the user's own must not get a clone,
// which it might change.
answers! {
    comparand: [A: Clone + PartialOrd] Probe<0, A> => Cloned;
    comparand: [A: ?Sized] Probe<1, A> => Borrowed;
}

// `is_in` and `implies` work on plain values too, but other data keeps its own methods.
answers! {
    receiver: [A: Domain] Probe<0, A> => Constant;
    receiver: [A: Domain] Probe<1, &A> => Constant;
    receiver: [A: ?Sized] Probe<2, A> => Borrowed;
}

pub struct Cloned;
pub struct Borrowed;
pub struct Constant;

impl Cloned {
    pub fn read<T: Clone>(self, place: &T) -> T {
        place.clone()
    }
}

impl Borrowed {
    pub fn read<T: ?Sized>(self, place: &T) -> &T {
        place
    }
}

impl Constant {
    pub fn read<T: Domain>(self, value: &impl crate::Operand<T>) -> Term<T::Kind> {
        value.to_term()
    }
}

/// The result of a call that never returns. The borrow checker takes the code after such a call
/// to be dead, so a move there is no move.
pub enum Never {}

pub fn never() -> Never {
    conjure()
}

/// A value of any type, on a path that is never taken.
pub fn conjure<T>() -> T {
    unreachable!("the macros call this only on paths that are never taken")
}

/// Lets the macros look at the type of a place without using it: it may not be initialised yet.
pub struct Target<T: ?Sized>(PhantomData<fn(Box<T>) -> Box<T>>);

pub fn target<T: ?Sized>() -> Target<T> {
    Target(PhantomData)
}

impl<T: ?Sized> Target<T> {
    pub fn is(&self, _: &T) {}

    pub fn probe(&self) -> Probe<0, T> {
        Probe(PhantomData)
    }
}
