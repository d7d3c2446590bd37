//! Comparisons of a [`Choice`] with values and with other choices.

use std::sync::Arc;

use super::grid::compare;
use super::numbering::compared;
use super::{Choice, SharedNumbers};
use crate::model::int_set::IntSet;
use crate::model::op::{Comparison, Op};
use crate::model::tree::Tree;
use crate::typed::term::{Condition, Term};

/// A plain value that can be compared with a `T`, give or take a reference. `How` tells the impls apart.
#[diagnostic::on_unimplemented(
    message = "cannot compare `{Self}` with values of type `{T}`",
    label = "expected one of the variable's values"
)]
pub trait Like<T, How> {
    #[doc(hidden)]
    type Own: PartialEq<Self::Other>;
    #[doc(hidden)]
    type Other;

    #[doc(hidden)]
    fn sides<'a>(&'a self, own: &'a T) -> (&'a Self::Own, &'a Self::Other);

    #[doc(hidden)]
    fn is(&self, own: &T) -> bool {
        let (own, other) = self.sides(own);
        own == other
    }
}

macro_rules! likes {
    ($($how:ident [$($generics:tt)*] $own:ty, $given:ty => $left:ty, $right:ty;)*) => {$(
        pub enum $how {}

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Like<$own, $how> for $given {
            type Own = $left;
            type Other = $right;

            fn sides<'a>(&'a self, own: &'a $own) -> (&'a $left, &'a $right) {
                (own, self)
            }
        }
    )*};
}
likes! {
    AsInRust [T: PartialEq<V>, V] T, V => T, V;
    ByReference [T: PartialEq] T, &T => T, T;
    ByTwoReferences [T: PartialEq] T, &&T => T, T;
    ByReferent [T: PartialEq] &T, T => T, T;
    ByLiteral ['s] String, &&'s str => String, &'s str;
}

/// The other side of a comparison with a `Choice<T>`: a plain value, or another `Choice<T>`.
#[diagnostic::on_unimplemented(
    message = "cannot compare `{Self}` with a variable over `{T}`",
    label = "expected one of its values, or a variable over the same type, which has `PartialEq`",
    note = "for any other relation, write `(a, b).satisfies(|(a, b)| ...)`"
)]
pub trait Compared<T, How> {
    #[doc(hidden)]
    type Own;
    #[doc(hidden)]
    type Other;

    #[doc(hidden)]
    fn equals(&self, choice: &Choice<T>, is_equal: bool) -> Condition;

    #[doc(hidden)]
    fn relates(&self, choice: &Choice<T>, test: fn(&Self::Own, &Self::Other) -> bool) -> Condition;
}

#[diagnostic::do_not_recommend]
impl<T, How, V: Like<T, How>> Compared<T, (How,)> for V {
    type Own = V::Own;
    type Other = V::Other;

    fn equals(&self, choice: &Choice<T>, is_equal: bool) -> Condition {
        choice.equal_to(|own| self.is(own), is_equal)
    }

    fn relates(&self, choice: &Choice<T>, test: fn(&V::Own, &V::Other) -> bool) -> Condition {
        choice.condition(|own| {
            let (own, other) = self.sides(own);
            test(own, other)
        })
    }
}

macro_rules! choices {
    ($([$($reference:tt)*])*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: PartialEq> Compared<T, ()> for $($reference)* Choice<T> {
            type Own = T;
            type Other = T;

            fn equals(&self, choice: &Choice<T>, is_equal: bool) -> Condition {
                choice.same_as(self, is_equal)
            }

            fn relates(&self, choice: &Choice<T>, test: fn(&T, &T) -> bool) -> Condition {
                choice.join(self, |own, other| Some(test(own, other))).condition(|&holds| holds)
            }
        }
    )*};
}
choices!([] [&] [&&] [&&&]);

fn equality(is_equal: bool) -> Comparison {
    if is_equal { Comparison::Equal } else { Comparison::NotEqual }
}

macro_rules! orderings {
    ($($name:ident $symbol:literal)*) => {$(
        #[doc = concat!("The condition `self ", $symbol, " other`, in the values' own order.")]
        pub fn $name<C: Compared<T, How, Own: PartialOrd<C::Other>>, How>(&self, other: C) -> Condition {
            other.relates(self, PartialOrd::$name)
        }
    )*};
}

impl<T> Choice<T> {
    /// The condition `self == other`, for a plain value or another choice, whose list may differ.
    pub fn eq<How>(&self, other: impl Compared<T, How>) -> Condition {
        other.equals(self, true)
    }

    /// The condition `self != other`.
    pub fn ne<How>(&self, other: impl Compared<T, How>) -> Condition {
        other.equals(self, false)
    }

    orderings!(lt "<" le "<=" gt ">" ge ">=");

    /// The condition that its value is one of `values`.
    pub fn is_in<How>(&self, values: impl IntoIterator<Item: Like<T, How>>) -> Condition {
        let values: Vec<_> = values.into_iter().collect();
        let is_among = |own: &T| values.iter().any(|value| value.is(own));
        let Some(listing) = self.listing() else { return self.condition(is_among) };
        if !values.iter().all(|value| listing.clone().any(|(_, own)| value.is(own))) {
            return self.plain_condition(is_among);
        }
        // No value that the variable may get later is among these.
        let numbers: IntSet = listing.filter(|(_, own)| is_among(own)).map(|it| it.0).collect();
        let among = Tree::from(Op::In(self.axes[0].key.clone(), numbers.clone()));
        Term::from_tree(among.noted(self.axes[0].named(numbers), false))
    }

    /// The condition that it is, or is not, the value that `is_it`. A report then words it as it was
    /// written, also on a list of two.
    pub(crate) fn equal_to(&self, mut is_it: impl FnMut(&T) -> bool, is_equal: bool) -> Condition {
        let matches = self.derive(|own| Some(is_it(own)));
        let mut found = (0..).zip(&*matches.cells).filter(|(_, it)| **it == Some(true));
        match (found.next(), found.next(), &self.axes[0]) {
            (Some((at, _)), None, axis) if self.is_variable => {
                let (number, comparison) = (axis.keys[at], equality(is_equal));
                let seen = axis.named(IntSet::range(number, number));
                Term::from_tree(compare(&axis.key, comparison, number).noted(seen, false))
            }
            _ => matches.condition(|&matches| matches == is_equal),
        }
    }

    fn same_as(&self, other: &Self, is_equal: bool) -> Condition
    where
        T: PartialEq,
    {
        let sides = if self
            .circle
            .as_ref()
            .zip(other.circle.as_ref())
            .is_some_and(|(a, b)| Arc::ptr_eq(a, b))
        {
            [self, other].map(|side| side.axes[0].key.clone())
        } else {
            let (_, terms) = SharedNumbers::of(&[self, other]);
            [0, 1].map(|side| terms[side].clone())
        };
        let seen = compared([self, other].into_iter().flat_map(Self::axes));
        Term::from_tree(Tree::from(Op::Compare(equality(is_equal), sides)).noted(seen, false))
    }
}
