//! Chains of indices and fields, such as `staff[who].wage`, in which an index may depend on variables.
//!
//! The chain is followed one step at a time. On data each step gives a [`Datum`], which is Rust's own
//! reference. An index on variables takes the whole list with `..`, and from there on each step is taken
//! for all the items at once. The macro ends with a `*`, which makes a place of a reference again, and
//! moves an expression out of its `Box`.

use std::marker::PhantomData;
use std::ops::{Deref, RangeFull};

use super::choices::Chosen;
use super::probe::{Plain, Symbolic};
use crate::model::Tree;
use crate::typed::choice::{Finite, SharedNumbers};
use crate::{Choice, Domain, Numeric, Operand, Term};

impl Plain {
    /// What goes between the brackets, and what picks the item from the result.
    #[inline]
    pub fn split<I>(self, index: I) -> (I, Self) {
        (index, self)
    }

    #[inline]
    pub fn pick<S>(self, step: S) -> S {
        step
    }
}

impl Symbolic {
    pub fn split(self, index: impl Numeric) -> (RangeFull, Position) {
        (.., Position(index.into_number()))
    }
}

pub struct Position(Term);

impl Position {
    pub fn pick<L: Lists, K>(self, lists: L) -> Picked<L::Item, K> {
        Picked::new(lists.pick(self.0))
    }
}

#[diagnostic::on_unimplemented(
    message = "only a slice, an array or a `Vec` can be indexed by a variable",
    note = "look up anything else with a function: `x.map(|key| items[&key])`"
)]
pub trait Lists {
    type Item;

    fn pick(self, index: Term) -> Choice<Self::Item>;
}

impl<'a, T> Lists for Datum<'a, [T]> {
    type Item = &'a T;

    fn pick(self, index: Term) -> Choice<&'a T> {
        Choice::indexed(index.into_tree(), self.0.0.iter())
    }
}

impl<'a, T> Lists for Picked<&'a [T], ()> {
    type Item = &'a T;

    fn pick(self, index: Term) -> Choice<&'a T> {
        let rows = self.choice.reachable();
        let width = rows.cells().iter().flatten().map(|row| row.len()).max().unwrap_or(0);
        rows.join(&Choice::indexed(index.into_tree(), 0..width).reachable(), |row, &column| {
            row.get(column)
        })
    }
}

/// Data, which may itself be a choice. It dereferences to what has the methods for any other.
pub struct Datum<'a, T: ?Sized>(PlainDatum<'a, T>);
pub struct PlainDatum<'a, T: ?Sized>(&'a T);

#[inline]
pub fn datum<T: ?Sized>(place: &T) -> Datum<'_, T> {
    Datum(PlainDatum(place))
}

impl<'a, T: ?Sized> Datum<'a, T> {
    #[inline]
    pub fn end(self) -> &'a T {
        self.0.0
    }
}

impl<'a, C: Chosen> Datum<'a, C> {
    pub fn data_or<B>(&self, blank: B) -> B {
        blank
    }

    pub fn step<I: Clone, R, K>(self, key: I, step: impl Fn(&'a C::Value, I) -> R) -> Picked<R, K> {
        Picked::new(self.0.0.choice().derive(|value| Some(step(value, key.clone()))))
    }
}

impl<'a, T: ?Sized> PlainDatum<'a, T> {
    #[inline]
    pub fn data_or<B>(&self, _: B) -> &'a T {
        self.0
    }

    #[inline]
    pub fn step<'b, I, R: ?Sized>(
        &self,
        key: I,
        step: impl FnOnce(&'a T, I) -> &'b R,
    ) -> Datum<'b, R> {
        datum(step(self.0, key))
    }
}

/// `items[&key]`, for each value of a variable.
pub fn keyed<F: Finite, R, K>(key: &F, item: impl Fn(&F::Value) -> R) -> Picked<R, K> {
    Picked::new(key.to_choice().derive(|key| Some(item(key))))
}

/// An item that depends on variables. It ends as a term of the domain `K` if it is an operand, and
/// otherwise as a choice: each type dereferences to the one that is tried next.
pub struct Picked<A, K>(PickedChoice<A, K>);
pub struct PickedChoice<A, K>(PickedReference<A, K>);
pub struct PickedReference<A, K>(PickedValue<A, K>);
pub struct PickedValue<A, K> {
    choice: Choice<A>,
    domain: PhantomData<K>,
}

macro_rules! tiers {
    ($([$($generics:tt)*] $tier:ty => $next:ty;)*) => {$(
        impl<$($generics)*> Deref for $tier {
            type Target = $next;

            #[inline]
            fn deref(&self) -> &$next {
                &self.0
            }
        }
    )*};
}
tiers! {
    ['a, T: ?Sized] Datum<'a, T> => PlainDatum<'a, T>;
    [A, K] Picked<A, K> => PickedChoice<A, K>;
    [A, K] PickedChoice<A, K> => PickedReference<A, K>;
    [A, K] PickedReference<A, K> => PickedValue<A, K>;
}

impl<A, K> Picked<A, K> {
    pub fn data_or<B>(&self, blank: B) -> B {
        blank
    }

    fn new(choice: Choice<A>) -> Self {
        Self(PickedChoice(PickedReference(PickedValue { choice, domain: PhantomData })))
    }
}

impl<A: Operand<K>, K: Domain> Picked<A, K> {
    pub fn end(&self) -> Box<Term<K::Kind>> {
        Box::new(self.choice.to_term(A::to_term))
    }
}

impl<'a, C: Chosen<Value: PartialEq>> PickedChoice<&'a C, ()> {
    /// The value of whichever choice is picked.
    fn flattened(&self) -> Choice<&'a C::Value> {
        let choices = self.choice.reachable();
        let items: Vec<_> = choices.cells().iter().flatten().map(|&item| item.choice()).collect();
        let (numbering, terms) = SharedNumbers::of(&items);
        let mut terms = terms.into_iter();
        let key = choices.lookup(|_| terms.next().unwrap_or(Tree::Const(0)));
        Choice::numbered(key.noted(numbering.seen(), false), numbering.into_values())
    }

    pub fn step<I: Clone, R, K>(
        &self,
        key: I,
        step: impl Fn(&'a C::Value, I) -> R,
    ) -> Picked<R, K> {
        Picked::new(self.flattened().derive(|&value| Some(step(value, key.clone()))))
    }

    pub fn end(&self) -> Box<Choice<C::Value>>
    where
        C::Value: Clone,
    {
        Box::new(self.flattened().viewed(|&value| value.clone()))
    }
}

impl<'a, T: ?Sized> PickedReference<&&'a T, ()> {
    pub fn end(&self) -> Box<Choice<&'a T>> {
        Box::new(self.choice.reachable().derive(|item| Some(**item)))
    }
}

impl<A: Clone> PickedValue<A, ()> {
    pub fn step<I: Clone, R, K>(&self, key: I, step: impl Fn(A, I) -> R) -> Picked<R, K> {
        Picked::new(self.choice.reachable().derive(|item| Some(step(item.clone(), key.clone()))))
    }

    pub fn end(&self) -> Box<Choice<A>> {
        Box::new(self.choice.reachable())
    }
}
