//! The types that a variable can have.

use std::any::TypeId;

use crate::model::statement::{Sort, Writer};

/// A type that a [`Var`](crate::Var) can have: any integer type, `bool`, an enum without fields, or a newtype
/// around an integer. For values of any other type there is [`Choice`](crate::Choice).
///
/// `#[derive(Domain)]` implements it for an enum or a newtype. Without the macros, number the variants from 0:
///
/// ```
/// use decorum_core::Domain;
///
/// #[derive(Clone, Copy)]
/// enum Room {
///     Small,
///     Large,
/// }
///
/// impl Domain for Room {
///     type Kind = Self;
///     const VARIANTS: &'static [&'static str] = &["Small", "Large"];
///
///     fn to_i64(&self) -> Option<i64> {
///         Some(*self as i64)
///     }
///
///     fn from_i64(value: i64) -> Option<Self> {
///         [Self::Small, Self::Large].get(usize::try_from(value).ok()?).copied()
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "a variable cannot take values of type `{Self}`",
    label = "not an integer type, `bool`, or an enum with `#[derive(Domain)]`",
    note = "scale a float to a whole number; a variable over other data lists it: `var x in &values;`"
)]
pub trait Domain: Sized + 'static {
    /// The `T` of the [`Term<T>`](crate::Term) that holds such a value: `i64` for every integer
    /// type, and otherwise `Self`.
    type Kind: Domain<Kind = Self::Kind>;

    /// The names of an enum's variants, in the order of their numbers. Empty for other types.
    const VARIANTS: &'static [&'static str];

    #[doc(hidden)]
    const BOUNDS: (i128, i128) = (0, Self::VARIANTS.len() as i128 - 1);

    /// What `as` makes of each variant, if that is not its number.
    #[doc(hidden)]
    const DISCRIMINANTS: &'static [i128] = &[];

    /// The number that stands for this value, or `None` if it does not fit.
    fn to_i64(&self) -> Option<i64>;

    /// The value that this number stands for, if there is one.
    fn from_i64(value: i64) -> Option<Self>;

    /// How a value of a type without variants is written, if not as its number.
    #[doc(hidden)]
    fn __text(&self) -> Option<String> {
        None
    }
}

/// How the values of `T` are written.
pub(crate) fn sort_of<T: Domain>() -> Sort {
    match TypeId::of::<T::Kind>() {
        kind if kind == TypeId::of::<i64>() => Sort::Integer,
        kind if kind == TypeId::of::<bool>() => Sort::Bool,
        kind if T::VARIANTS.is_empty() => {
            Sort::Newtype(Writer(kind, |number| T::from_i64(number)?.__text()))
        }
        _ => Sort::Enum(T::VARIANTS),
    }
}

/// A [`Domain`] with arithmetic: an integer type, or `bool`, which counts as 0 or 1.
#[diagnostic::on_unimplemented(
    message = "there is no arithmetic on `{Self}`",
    label = "not a number",
    note = "compare an enum with one of its variants, or give each variant a number with `if`"
)]
pub trait Number: Domain + sealed::Number {}

/// A plain integer of any type, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "expected a plain integer, found `{Self}`",
    label = "this must be an integer that is known before solving"
)]
pub trait Integer: sealed::Integer {}

/// The kinds that can be compared: a number with a number, and an enum with the same enum.
#[diagnostic::on_unimplemented(
    message = "cannot compare `{Self}` with `{Other}`",
    label = "the two sides are of different kinds",
    note = "compare a number with a number, and an enum with a value of the same enum"
)]
pub trait Comparable<Other> {}

pub(crate) mod sealed {
    pub trait Number {}

    pub trait Integer {
        /// The value, or the nearest one that fits.
        fn saturated(&self) -> i128;
    }

    /// Gives each kind a second impl of `Comparable`. With only one, rustc would infer the other
    /// side from it and report a mismatch in place of our message.
    pub enum Decoy {}
}

#[diagnostic::do_not_recommend]
impl<T: Domain> Comparable<T> for T {}
#[diagnostic::do_not_recommend]
impl<T: Domain> Comparable<sealed::Decoy> for T {}
#[diagnostic::do_not_recommend]
impl Comparable<bool> for i64 {}
#[diagnostic::do_not_recommend]
impl Comparable<i64> for bool {}

impl Domain for bool {
    type Kind = Self;
    const VARIANTS: &'static [&'static str] = &[];
    const BOUNDS: (i128, i128) = (0, 1);

    fn to_i64(&self) -> Option<i64> {
        Some(i64::from(*self))
    }

    fn from_i64(value: i64) -> Option<Self> {
        matches!(value, 0 | 1).then_some(value == 1)
    }
}

impl sealed::Number for bool {}
#[diagnostic::do_not_recommend]
impl Number for bool {}

impl<I: Integer + ?Sized> sealed::Integer for &I {
    fn saturated(&self) -> i128 {
        (**self).saturated()
    }
}
#[diagnostic::do_not_recommend]
impl<I: Integer + ?Sized> Integer for &I {}

/// Calls a macro with every integer type.
macro_rules! with_integers {
    ($callback:ident) => {
        $callback!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
    };
}
pub(crate) use with_integers;

macro_rules! integer_domains {
    ($($type:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Domain for $type {
            type Kind = i64;
            const VARIANTS: &'static [&'static str] = &[];
            const BOUNDS: (i128, i128) =
                (Self::MIN as i128, (Self::MAX as u128 & i128::MAX as u128) as i128);

            #[inline]
            fn to_i64(&self) -> Option<i64> {
                i64::try_from(*self).ok()
            }

            #[inline]
            fn from_i64(value: i64) -> Option<Self> {
                Self::try_from(value).ok()
            }
        }

        impl sealed::Number for $type {}
        #[diagnostic::do_not_recommend]
        impl Number for $type {}

        impl sealed::Integer for $type {
            #[inline]
            fn saturated(&self) -> i128 {
                i128::try_from(*self).unwrap_or(i128::MAX)
            }
        }
        #[diagnostic::do_not_recommend]
        impl Integer for $type {}
    )*};
}
with_integers!(integer_domains);
