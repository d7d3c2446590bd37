//! `var` statements, and the sets of values that they and `is_in` take.

use std::borrow::Cow;
use std::fmt::Write;
use std::marker::PhantomData;
use std::ops::{Range, RangeInclusive, RangeTo, RangeToInclusive};

use super::probe::{Plain, Probe, answers};
use crate::model::typed::value_set;
use crate::model::{Flaw, IntSet};
use crate::{Domain, Error, Integer, Solver, Value, Var};

/// A domain that the variables of an array share.
pub struct Values<T>(Result<IntSet, Flaw>, PhantomData<T>);

impl<T> Values<T> {
    pub(super) fn new(values: Result<IntSet, Flaw>) -> Self {
        Self(values, PhantomData)
    }
}

pub fn listed_values<T: Domain>(values: impl IntoIterator<Item: Value<T>>) -> Values<T> {
    Values::new(value_set::collect(values))
}

/// A variable's name, and its indices in an array.
pub struct Name<'a>(pub &'static str, pub &'a [usize]);

impl Name<'_> {
    #[track_caller]
    pub fn declare<T: Domain>(
        self,
        solver: &mut Solver,
        values: &Values<T>,
    ) -> Result<Var<T>, Error> {
        solver.declare_typed(self.text(), values.0.clone())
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
        let mut text = Cow::Borrowed(self.0);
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
