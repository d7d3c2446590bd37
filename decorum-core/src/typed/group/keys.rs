//! What can be an item of a group and its key, and how keys become numbers.

use super::super::choice::{Choice, SharedNumbers};
use super::super::domain::{Comparable, Domain};
use super::super::family::{GlobalItem, ValueFamily};
use super::super::operand::{Operand, Value};
use super::super::term::Term;
use crate::model::Tree;

/// A plain item of the type `T`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an item of a group",
    label = "expected an integer, or a reference to something that has `Clone`",
    note = "the solver keeps a clone of each item, so an item owns its data, and is `Send` and `Sync`"
)]
pub trait Item<T> {
    #[doc(hidden)]
    fn owned(self) -> T;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Item<T> for &T {
    fn owned(self) -> T {
        self.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Domain> Item<T> for T {
    fn owned(self) -> T {
        self
    }
}

/// An item with its key, and perhaps with the condition that it is in a group at all.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an item with a key",
    label = "expected pairs such as `shifts.iter().zip(&who)`, or triples `(item, key, is_present)`"
)]
pub trait Member {
    #[doc(hidden)]
    type Item;
    #[doc(hidden)]
    type Key;

    #[doc(hidden)]
    fn parts(self) -> (Self::Item, Self::Key, Term<bool>);
}

#[diagnostic::do_not_recommend]
impl<I, X> Member for (I, X) {
    type Item = I;
    type Key = X;

    fn parts(self) -> (I, X, Term<bool>) {
        (self.0, self.1, true.into())
    }
}

#[diagnostic::do_not_recommend]
impl<I, X, C: Operand<bool>> Member for (I, X, C) {
    type Item = I;
    type Key = X;

    fn parts(self) -> (I, X, Term<bool>) {
        (self.0, self.1, self.2.into_term())
    }
}

/// The type of a key: a [`Domain`], a [`Choice`], or a tuple of those.
pub trait KeyType {
    /// What tells the number of each value that has been met.
    #[doc(hidden)]
    type Book: Default;
    #[doc(hidden)]
    type Expression;

    /// A column for each part of the keys.
    #[doc(hidden)]
    fn columns(keys: Vec<Self::Expression>, book: &mut Self::Book) -> Vec<Vec<Term<()>>>;
}

#[diagnostic::do_not_recommend]
impl<T: Domain> KeyType for T {
    type Book = ();
    type Expression = Term<T::Kind>;

    fn columns(keys: Vec<Term<T::Kind>>, (): &mut ()) -> Vec<Vec<Term<()>>> {
        vec![T::encode(keys.into_iter()).0]
    }
}

#[diagnostic::do_not_recommend]
impl<V: Clone + PartialEq> KeyType for Choice<V> {
    type Book = Vec<(i64, V)>;
    type Expression = Self;

    fn columns(keys: Vec<Self>, book: &mut Self::Book) -> Vec<Vec<Term<()>>> {
        // The values that are known come first, and so keep their numbers.
        let known = Self::numbered(Tree::Const(0), book.clone());
        let (numbering, terms) =
            SharedNumbers::of(&Vec::from_iter([&known].into_iter().chain(&keys)));
        *book = numbering.cloned().into_values();
        let noted = |(term, key): (Tree, &Self)| Term::from_tree(term.noted(key.seen(), false));
        vec![terms.into_iter().skip(1).zip(&keys).map(noted).collect()]
    }
}

/// A key of the type `K`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key of an item",
    label = "expected a variable, a term or a plain integer, or a tuple of up to four of those"
)]
pub trait KeyOf<K: KeyType> {
    #[doc(hidden)]
    fn key(&self) -> K::Expression;
}

#[diagnostic::do_not_recommend]
impl<K, X: GlobalItem<K>> KeyOf<K> for X
where
    K: ValueFamily + KeyType<Expression = <K as ValueFamily>::Expression>,
{
    fn key(&self) -> <K as KeyType>::Expression {
        self.expression()
    }
}

/// A plain value of a key of the type `K`. `How` tells the impls apart.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a plain value of these items' keys",
    label = "expected a value that the keys can take, and a tuple if they are tuples"
)]
pub trait KeyValue<K: KeyType, How> {
    /// Its parts, each `None` if it does not fit `i64`.
    #[doc(hidden)]
    fn numbers(self, book: &mut K::Book) -> Vec<Option<i64>>;
}

#[diagnostic::do_not_recommend]
impl<T: Domain<Kind: Comparable<U::Kind>>, U: Domain, X: Value<U>> KeyValue<T, U> for X {
    fn numbers(self, (): &mut ()) -> Vec<Option<i64>> {
        vec![self.number()]
    }
}

/// A value that no item can take yet gets a number all the same, since a later item may.
fn number_in<V: PartialEq>(book: &mut Vec<(i64, V)>, value: V) -> i64 {
    book.iter().find(|it| it.1 == value).map(|it| it.0).unwrap_or_else(|| {
        let number = book.iter().map(|it| it.0).fold(0, i64::min) - 1;
        book.push((number, value));
        number
    })
}

macro_rules! listed_values {
    ($($how:ident [$($generics:tt)*] $own:ty, $given:ty => $convert:expr;)*) => {$(
        pub enum $how {}

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> KeyValue<Choice<$own>, $how> for $given {
            fn numbers(self, book: &mut Vec<(i64, $own)>) -> Vec<Option<i64>> {
                vec![Some(number_in(book, $convert(self)))]
            }
        }
    )*};
}
listed_values! {
    Itself [V: Clone + PartialEq] V, V => std::convert::identity;
    Cloned [V: Clone + PartialEq] V, &V => V::clone;
    Wrapped [V: Clone + PartialEq] Option<V>, V => Some;
    Spelled [] String, &str => String::from;
}

macro_rules! tuples {
    ($($(($at:tt $K:ident $X:ident $How:ident))*;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($K: KeyType + ValueFamily),*> KeyType for ($($K,)*) {
            type Book = ($(<$K as KeyType>::Book,)*);
            type Expression = ($(<$K as KeyType>::Expression,)*);

            fn columns(keys: Vec<Self::Expression>, book: &mut Self::Book) -> Vec<Vec<Term<()>>> {
                let parts: ($(Vec<<$K as KeyType>::Expression>,)*) = keys.into_iter().collect();
                [$($K::columns(parts.$at, &mut book.$at)),*].concat()
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($K: KeyType + ValueFamily, $X: KeyOf<$K>),*> KeyOf<($($K,)*)> for ($($X,)*) {
            fn key(&self) -> ($(<$K as KeyType>::Expression,)*) {
                ($(self.$at.key(),)*)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($K: KeyType + ValueFamily, $How, $X: KeyValue<$K, $How>),*> KeyValue<($($K,)*), ($($How,)*)>
            for ($($X,)*)
        {
            fn numbers(self, book: &mut ($(<$K as KeyType>::Book,)*)) -> Vec<Option<i64>> {
                [$(self.$at.numbers(&mut book.$at)),*].concat()
            }
        }
    )*};
}
tuples! {
    (0 KA XA HA) (1 KB XB HB);
    (0 KA XA HA) (1 KB XB HB) (2 KC XC HC);
    (0 KA XA HA) (1 KB XB HB) (2 KC XC HC) (3 KD XD HD);
}
