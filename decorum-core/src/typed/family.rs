//! Lets a global constraint take either kind of variable. Its *family* is a [`Domain`], whose values
//! have numbers of their own, or a [`Choice`], whose values are numbered for the occasion.

use super::choice::{Choice, Like, SharedNumbers};
use super::domain::{Comparable, Domain};
use super::operand::{Operand, Value};
use super::term::{Condition, Term};
use crate::model::tree::Tree;

/// The type of the values of a global constraint's items: a [`Domain`], or a [`Choice`].
pub trait ValueFamily {
    #[doc(hidden)]
    type Expression;
    /// What tells the number of a value.
    #[doc(hidden)]
    type Book;

    #[doc(hidden)]
    fn encode(items: impl Iterator<Item = Self::Expression>) -> (Vec<Term<()>>, Self::Book);

    /// `condition`, whose items were numbered with `book`, and which has had any plain values looked up there.
    #[doc(hidden)]
    fn with_numbers(_book: &Self::Book, condition: Condition) -> Condition {
        condition
    }
}

#[diagnostic::do_not_recommend]
impl<T: Domain> ValueFamily for T {
    type Expression = Term<T::Kind>;
    type Book = ();

    fn encode(items: impl Iterator<Item = Term<T::Kind>>) -> (Vec<Term<()>>, ()) {
        (items.map(|item| Term::from_tree(item.into_tree())).collect(), ())
    }
}

#[diagnostic::do_not_recommend]
impl<V: Clone + PartialEq> ValueFamily for Choice<V> {
    type Expression = Self;
    type Book = SharedNumbers<V>;

    fn encode(items: impl Iterator<Item = Self>) -> (Vec<Term<()>>, SharedNumbers<V>) {
        let items: Vec<_> = items.collect();
        let (numbering, terms) = SharedNumbers::of(&Vec::from_iter(&items));
        (terms.into_iter().map(Term::from_tree).collect(), numbering.cloned())
    }

    fn with_numbers(book: &SharedNumbers<V>, condition: Condition) -> Condition {
        Term::from_tree(condition.into_tree().noted(book.relied_on(), false))
    }
}

/// An item of a global constraint.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand here in a constraint",
    label = "expected a variable, an expression, an integer, a `bool`, or an enum with `#[derive(Domain)]`",
    note = "scale a float to a whole number; listed values need `Clone` and `PartialEq`"
)]
pub trait GlobalItem<T: ValueFamily> {
    #[doc(hidden)]
    fn expression(&self) -> T::Expression;
}

#[diagnostic::do_not_recommend]
impl<T: Domain, X: Operand<T>> GlobalItem<T> for X {
    fn expression(&self) -> Term<T::Kind> {
        self.to_term()
    }
}

macro_rules! choices {
    ($([$($reference:tt)*])*) => {$(
        #[diagnostic::do_not_recommend]
        impl<V: Clone + PartialEq> GlobalItem<Choice<V>> for $($reference)* Choice<V> {
            fn expression(&self) -> Choice<V> {
                Choice::clone(self)
            }
        }
    )*};
}
choices!([] [&] [&&] [&&&]);

/// The trees of a list of items, and what tells the numbers of their values.
pub(super) fn encode<T: ValueFamily>(
    items: impl IntoIterator<Item: GlobalItem<T>>,
) -> (Box<[Tree]>, T::Book) {
    let (terms, book) = T::encode(items.into_iter().map(|item| item.expression()));
    (terms.into_iter().map(Term::into_tree).collect(), book)
}

/// A plain value that the items of the family `T` may take. `U` is its own domain, or how it compares.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a plain value of the kind that these variables take",
    label = "expected a value that can be compared with them"
)]
pub trait ValueOf<T: ValueFamily, U> {
    /// `None` if it does not fit `i64`. A value that no item can take has a number that none can.
    #[doc(hidden)]
    fn number_in(&self, book: &T::Book) -> Option<i64>;
}

#[diagnostic::do_not_recommend]
impl<T: Domain<Kind: Comparable<U::Kind>>, U: Domain, X: Value<U>> ValueOf<T, U> for X {
    fn number_in(&self, (): &()) -> Option<i64> {
        self.number()
    }
}

#[diagnostic::do_not_recommend]
impl<V: Clone + PartialEq, How, X: Like<V, How>> ValueOf<Choice<V>, How> for X {
    fn number_in(&self, book: &SharedNumbers<V>) -> Option<i64> {
        Some(book.find(|value| self.is(value)).unwrap_or(book.unused()))
    }
}
