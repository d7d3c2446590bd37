//! What can stand in an expression.

use super::domain::{Domain, Number, with_integers};
use super::term::{Term, Var};
use crate::model::tree::Tree;

/// A plain value of the type `T`, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a plain value of the type that is needed here",
    label = "expected an integer, a `bool`, or an enum with `#[derive(Domain)]`",
    note = "for other values there are `Solver::choice` and `Automaton::over`"
)]
pub trait Value<T: Domain> {
    #[doc(hidden)]
    fn number(&self) -> Option<i64>;
}

/// Anything with values of the type `T`: a plain value, a [`Var<T>`], a [`Term<T>`], or a
/// reference to one of these.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand here in a constraint",
    label = "expected a variable, an expression, an integer, a `bool`, or an enum with `#[derive(Domain)]`",
    note = "scale a float to a whole number, and make a number or a condition of a listed value with `x.map(|value| ...)`",
    note = "index a matrix as `rows[a][b]`, and where a condition is needed, compare a number with something"
)]
pub trait Operand<T: Domain> {
    /// The operand as an expression.
    fn to_term(&self) -> Term<T::Kind>;

    #[doc(hidden)]
    fn into_term(self) -> Term<T::Kind>
    where
        Self: Sized,
    {
        self.to_term()
    }
}

/// An operand of arithmetic: an integer or a `bool`, be it plain, a variable or an expression, or
/// a reference to one.
#[diagnostic::on_unimplemented(
    message = "there is no arithmetic on `{Self}` in a constraint",
    label = "expected an integer or a condition",
    note = "compare an enum with its variants or cast it with `as`, and scale a float to a whole number"
)]
pub trait Numeric {
    /// The operand as an integer expression.
    fn to_number(&self) -> Term;

    #[doc(hidden)]
    fn into_number(self) -> Term
    where
        Self: Sized,
    {
        self.to_number()
    }

    /// Whether its values have a signed Rust type. Those of a term have no Rust type.
    #[doc(hidden)]
    fn has_signed_type(&self) -> bool {
        false
    }
}

// One impl for any depth of reference would overlap the impl for every `T: Domain`.
macro_rules! behind_references {
    ($([$($reference:tt)*])*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Domain> Value<T> for $($reference)* T {
            fn number(&self) -> Option<i64> {
                T::to_i64(self)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Domain> Operand<T> for $($reference)* T {
            fn to_term(&self) -> Term<T::Kind> {
                Term::constant(T::to_i64(self))
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Domain> Operand<T> for $($reference)* Var<T> {
            fn to_term(&self) -> Term<T::Kind> {
                Term::from_tree(Tree::Var(self.id()))
            }
        }
    )*};
}
behind_references!([] [&] [&&] [&&&] [&mut]);

macro_rules! borrowed_terms {
    ($([$($reference:tt)*])*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Domain> Operand<T> for $($reference)* Term<T> {
            fn to_term(&self) -> Term<T::Kind> {
                Term::from_tree(self.tree().clone())
            }
        }
    )*};
}
borrowed_terms!([&] [&&] [&&&] [&mut]);

#[diagnostic::do_not_recommend]
impl<T: Domain> Operand<T> for Term<T> {
    fn to_term(&self) -> Term<T::Kind> {
        self.clone().into_term()
    }

    fn into_term(self) -> Term<T::Kind> {
        Term::from_tree(self.into_tree())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Number> Numeric for Var<T> {
    fn to_number(&self) -> Term {
        Term::from_tree(Tree::Var(self.id()))
    }

    fn has_signed_type(&self) -> bool {
        T::BOUNDS.0 < 0
    }
}

#[diagnostic::do_not_recommend]
impl<T: Number> Numeric for Term<T> {
    fn to_number(&self) -> Term {
        self.clone().into_number()
    }

    fn into_number(self) -> Term {
        Term::from_tree(self.into_tree())
    }
}

#[diagnostic::do_not_recommend]
impl<N: Numeric + ?Sized> Numeric for &N {
    fn to_number(&self) -> Term {
        (**self).to_number()
    }

    fn has_signed_type(&self) -> bool {
        (**self).has_signed_type()
    }
}

#[diagnostic::do_not_recommend]
impl<N: Numeric + ?Sized> Numeric for &mut N {
    fn to_number(&self) -> Term {
        (**self).to_number()
    }

    fn has_signed_type(&self) -> bool {
        (**self).has_signed_type()
    }
}

macro_rules! plain_numbers {
    ($($type:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Numeric for $type {
            #[inline]
            fn to_number(&self) -> Term {
                Term::constant(self.to_i64())
            }

            fn has_signed_type(&self) -> bool {
                Self::BOUNDS.0 < 0
            }
        }
    )*};
}
with_integers!(plain_numbers);
plain_numbers!(bool);

/// The tree of an operand of arithmetic.
pub(super) fn number(operand: impl Numeric) -> Tree {
    operand.into_number().into_tree()
}

/// The trees of a list of operands.
pub(super) fn trees<T: Domain>(items: impl IntoIterator<Item: Operand<T>>) -> Box<[Tree]> {
    items.into_iter().map(|item| item.into_term().into_tree()).collect()
}
