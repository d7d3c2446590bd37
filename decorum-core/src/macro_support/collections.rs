//! `contains` with a variable as its argument, and `==` on lists of variables.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::marker::PhantomData;
use std::ops::{Deref, Range, RangeFrom, RangeInclusive};

use super::choices::Chosen;
use super::probe::{Expression, Never, Plain, Probe, Symbolic, Target, answers, conjure, never};
use crate::typed::choice::Like;
use crate::{Comparable, Condition, Domain, Operand, Value};

/// Borrows the receiver of a method as a call does, so that a closure captures no more than for the call.
pub trait Receiver {
    fn __receiver(&self) -> &Self {
        self
    }
}

impl<T: ?Sized> Receiver for T {}

/// One of the standard library's types that have `contains`.
pub trait Collection {
    type Item;
    type Items<'a>: IntoIterator
    where
        Self: 'a;

    fn items(&self) -> Self::Items<'_>;
}

/// One whose items have places.
pub trait AsSlice {
    type Item;

    fn slice(&self) -> &[Self::Item];
}

macro_rules! collections {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<T, $($generics)*> Collection for $type {
            type Item = T;
            type Items<'a> = &'a Self where Self: 'a;

            fn items(&self) -> &Self {
                self
            }
        }
    )*};
}
collections!([] [T]; [const N: usize] [T; N]; [] Vec<T>; [] VecDeque<T>; [] BTreeSet<T>; [S] HashSet<T, S>;);

macro_rules! ranges {
    ($($type:ident)*) => {$(
        impl<T: Clone> Collection for $type<T>
        where
            Self: Iterator,
        {
            type Item = T;
            type Items<'a> = Self where Self: 'a;

            fn items(&self) -> Self {
                self.clone()
            }
        }
    )*};
}
ranges!(Range RangeInclusive RangeFrom);

macro_rules! pointers {
    ($($type:ty),*) => {$(
        impl<C: Collection + ?Sized> Collection for $type {
            type Item = C::Item;
            type Items<'a> = C::Items<'a> where Self: 'a;

            fn items(&self) -> C::Items<'_> {
                (**self).items()
            }
        }
    )*};
}
pointers!(&C, &mut C, Box<C>);

impl<A: ?Sized> Target<A> {
    pub fn beside<B>(&self, _: &B) -> Probe<0, A, B> {
        Probe(PhantomData)
    }
}

answers! {
    membership: [A: ?Sized, B: PartialEq] Probe<0, A, B> => Plain;
    membership: [A: ?Sized, B] Probe<3, A, B> => Plain;
}

impl<A: Collection + ?Sized, B: Expression> Probe<1, A, B> {
    pub fn membership(&self) -> Among<A::Item, false> {
        Among(PhantomData)
    }
}

impl<A: Collection + ?Sized, B: Chosen> Probe<2, A, B> {
    pub fn membership(&self) -> Among<A::Item, true> {
        Among(PhantomData)
    }
}

/// The tag of a collection of `T` that is asked for an expression, or for a choice.
pub struct Among<T, const IS_CHOICE: bool>(PhantomData<T>);

// The macro emits Rust's own call for data and `among` for variables. The other is never reached.
impl Plain {
    super::operands::identities!(argument answer);

    pub fn is_data(self) -> bool {
        true
    }

    pub fn among<A: ?Sized, B, R>(self, _: &A, _: B) -> R {
        conjure()
    }

    pub fn before_among(self) -> Never {
        never()
    }
}

impl<T, const IS_CHOICE: bool> Among<T, IS_CHOICE> {
    pub fn argument<'a, B>(&self, _: B) -> &'a T {
        conjure()
    }

    pub fn answer(&self, holds: bool) -> Condition {
        holds.into()
    }

    pub fn is_data(&self) -> bool {
        false
    }

    pub fn before_among(&self) {}
}

impl<I> Among<I, false> {
    pub fn among<'a, A, T: Domain, U: Domain>(
        &self,
        collection: &'a A,
        item: impl Operand<T>,
    ) -> Condition
    where
        A: Collection<Items<'a>: IntoIterator<Item: Value<U>>> + ?Sized,
        T::Kind: Comparable<U::Kind>,
    {
        item.into_term().is_in(collection.items())
    }
}

impl<I> Among<I, true> {
    pub fn among<'a, A, T, How>(&self, collection: &'a A, item: impl Chosen<Value = T>) -> Condition
    where
        A: Collection<Items<'a>: IntoIterator<Item: Like<T, How>>> + ?Sized,
    {
        item.choice().is_in(collection.items())
    }
}

macro_rules! sequences {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<T, $($generics)*> AsSlice for $type {
            type Item = T;

            fn slice(&self) -> &[T] {
                self
            }
        }
    )*};
}
sequences!([] [T]; [const N: usize] [T; N]; [] Vec<T>;);

impl<S: AsSlice + ?Sized> AsSlice for &S {
    type Item = S::Item;

    fn slice(&self) -> &[S::Item] {
        (**self).slice()
    }
}

/// The tag of two lists, of which the left has expressions. But for `==` and `!=`, they are data.
#[derive(Clone, Copy)]
pub struct Pairwise;

impl Deref for Pairwise {
    type Target = Plain;

    fn deref(&self) -> &Plain {
        &Plain
    }
}

macro_rules! equalities {
    ($($name:ident [$($not:tt)?])*) => {$(
        pub fn $name<T: Domain, U: Domain>(
            self,
            left: &(impl AsSlice<Item: Operand<T>> + ?Sized),
            right: &(impl AsSlice<Item: Operand<U>> + ?Sized),
        ) -> Condition
        where
            T::Kind: Comparable<U::Kind>,
        {
            let (left, right) = (left.slice(), right.slice());
            let pairs = left.iter().zip(right).map(|(left, right)| Symbolic.equal(left, right));
            $($not)? if left.len() == right.len() { crate::all(pairs) } else { Condition::from(false) }
        }
    )*};
}

impl Pairwise {
    equalities!(equal [] not_equal [!]);
}
