//! `var` statements, and the sets of values that they and `is_in` take.

use std::borrow::{Borrow, Cow};
use std::cell::OnceCell;
use std::fmt::Write;
use std::marker::PhantomData;
use std::ops::{Range, RangeInclusive, RangeTo, RangeToInclusive};

use super::probe::{Plain, Probe, answers};
use crate::Choice;
use crate::model::mistake::MOST_COMBINATIONS;
use crate::model::value_list::TextFunction;
use crate::model::{Flaw, IntSet};
use crate::typed::choice::Circle;
use crate::typed::value_set;
use crate::{Domain, Error, Integer, Solver, Value, Var};

/// A domain that the variables of an array share.
pub struct Values<T>(Result<IntSet, Flaw>, PhantomData<T>);

impl<T> Values<T> {
    pub(super) fn new(values: Result<IntSet, Flaw>) -> Self {
        Self(values, PhantomData)
    }
}

/// Values of any other type, with the ways to write and to compare them.
pub struct OwnValues<T> {
    values: Vec<T>,
    text: fn(&T) -> String,
    is_same: fn(&T, &T) -> bool,
    /// The first variable that was declared with them.
    first: OnceCell<Choice<T>>,
}

/// The probe of a domain's items, and of the [`Domain`] that they are values of, if there is one.
pub fn items_of<I: Iterator, T>(_: &I) -> Probe<0, I::Item, T> {
    Probe(PhantomData)
}

/// The same for a type that the statement names.
pub fn items_as<T>() -> Probe<0, T, T> {
    Probe(PhantomData)
}

impl<A: Value<T>, T: Domain> Probe<0, A, T> {
    pub fn variables(&self) -> OfDomain<T> {
        OfDomain(PhantomData)
    }
}

impl<A> Probe<1, A, A> {
    pub fn variables(&self) -> OfOwnType<A> {
        OfOwnType(PhantomData)
    }
}

pub struct OfDomain<T>(PhantomData<T>);
pub struct OfOwnType<T>(PhantomData<T>);

impl<T: Domain> OfDomain<T> {
    /// The type to write and compare. A `Domain` needs neither, and may not be inferred yet.
    pub fn probe(&self) -> Probe<0, u8> {
        Probe(PhantomData)
    }

    pub fn values<A, B>(&self, values: impl Iterator<Item: Value<T>>, _: A, _: B) -> Values<T> {
        Values::new(value_set::collect(values))
    }
}

impl<T> OfOwnType<T> {
    pub fn probe(&self) -> Probe<0, T> {
        Probe(PhantomData)
    }

    pub fn values(
        &self,
        values: impl Iterator<Item: Borrow<T>>,
        text: fn(&T) -> String,
        is_same: fn(&T, &T) -> bool,
    ) -> OwnValues<T>
    where
        T: Clone,
    {
        let values =
            values.take(MOST_COMBINATIONS + 1).map(|value| value.borrow().clone()).collect();
        OwnValues { values, text, is_same, first: OnceCell::new() }
    }
}

/// The values of a variable of either kind.
pub trait Declares {
    type Handle;
    /// What is kept from one variable of an array to the next.
    type Memory;

    #[track_caller]
    fn declare(
        &self,
        solver: &mut Solver,
        name: Cow<'static, str>,
        memory: &mut Option<Self::Memory>,
    ) -> Result<Self::Handle, Error>;
}

impl<T: Domain> Declares for Values<T> {
    type Handle = Var<T>;
    type Memory = ();

    fn declare(
        &self,
        solver: &mut Solver,
        name: Cow<'static, str>,
        _: &mut Option<()>,
    ) -> Result<Var<T>, Error> {
        solver.declare_typed(name, self.0.clone())
    }
}

impl<T: Clone> Declares for OwnValues<T> {
    type Handle = Choice<T>;
    type Memory = Circle<T>;

    fn declare(
        &self,
        solver: &mut Solver,
        name: Cow<'static, str>,
        memory: &mut Option<Self::Memory>,
    ) -> Result<Choice<T>, Error> {
        let Self { values, text, is_same, first } = self;
        if let Some(first) = first.get() {
            return solver.declare_like(name, first);
        }
        let text = (TextFunction::of(text), text);
        let mut choice = solver.declare_listed(name, values.iter().cloned(), text, *is_same)?;
        Circle::admit(memory, &mut choice, *is_same);
        Ok(first.get_or_init(|| choice).clone())
    }
}

/// A variable's name, and its indices in an array.
pub struct Name<'a, S>(pub S, pub &'a [usize]);

impl<S: Into<Cow<'static, str>> + Clone> Name<'_, S> {
    #[track_caller]
    pub fn declare<D: Declares>(
        self,
        solver: &mut Solver,
        values: &D,
        memory: &mut Option<D::Memory>,
    ) -> Result<D::Handle, Error> {
        values.declare(solver, self.text(), memory)
    }

    /// The indices of an array of this size.
    #[track_caller]
    pub fn indices(self, solver: &mut Solver, size: i128) -> Result<Range<usize>, Error> {
        if size < 0 {
            solver.declare_typed::<bool>(self.text(), Err(Flaw::NegativeSize))?;
        }
        let len = size.try_into().unwrap_or(usize::MAX);
        solver.check_room(&self.text(), len)?;
        Ok(0..len)
    }

    fn text(&self) -> Cow<'static, str> {
        let mut text = self.0.clone().into();
        for index in self.1 {
            // Writing to a string cannot fail.
            let _ = write!(text.to_mut(), "[{index}]");
        }
        text
    }
}

// Some ranges that make good sets of values are not iterators.
answers! {
    iterable: [A: IntoIterator] Probe<0, A> => Plain;
    iterable: [A: IntoRange] Probe<1, A> => OtherRange;
    iterable: [A] Probe<2, A> => Plain;
}

pub struct OtherRange;

impl Plain {
    pub fn iterate<T>(self, values: T) -> T {
        values
    }
}

impl OtherRange {
    pub fn iterate<R: IntoRange>(self, range: R) -> R::Range {
        range.into_range()
    }
}

pub trait IntoRange {
    type Range;

    fn into_range(self) -> Self::Range;
}

macro_rules! ranges {
    ($($type:ty => $range:ty, $convert:expr;)*) => {$(
        impl<T: Domain + Integer + Clone> IntoRange for $type {
            type Range = $range;

            fn into_range(self) -> $range {
                $convert(self)
            }
        }
    )*};
}
ranges! {
    &Range<T> => Range<T>, Clone::clone;
    &RangeInclusive<T> => RangeInclusive<T>, Clone::clone;
    RangeTo<T> => Range<T>, |range: Self| least()..range.end;
    RangeToInclusive<T> => RangeInclusive<T>, |range: Self| least()..=range.end;
}

/// The least value of the type that an expression can have.
fn least<T: Domain + Integer>() -> T {
    let least = T::BOUNDS.0.try_into().unwrap_or(i64::MIN);
    T::from_i64(least).expect("an integer type holds its own lower bound")
}
