//! The methods that variables and terms share.

use super::domain::{Comparable, Domain, Number};
use super::operand::{Numeric, Operand, Value, number};
use super::term::{Condition, Term, Var};
use super::value_set;
use crate::model::op::{Comparison, Op};

macro_rules! comparisons {
    ($($name:ident $comparison:ident $symbol:literal)*) => {$(
        #[doc = concat!("The condition `self ", $symbol, " other`.")]
        pub fn $name<U: Domain>(&self, other: impl Operand<U>) -> Condition
        where
            T::Kind: Comparable<U::Kind>,
        {
            let sides = [Operand::<T>::to_term(self).into_tree(), other.into_term().into_tree()];
            Term::from_op(Op::Compare(Comparison::$comparison, sides))
        }
    )*};
}

macro_rules! methods {
    ($type:ident) => {
        impl<T: Domain> $type<T> {
            comparisons! {
                eq Equal "=="
                ne NotEqual "!="
                lt Less "<"
                le LessOrEqual "<="
                gt Greater ">"
                ge GreaterOrEqual ">="
            }

            /// The condition that this is one of `values`: a range of any size, or a list.
            pub fn is_in<U: Domain>(&self, values: impl IntoIterator<Item: Value<U>>) -> Condition
            where
                T::Kind: Comparable<U::Kind>,
            {
                let tree = Operand::<T>::to_term(self).into_tree();
                value_set::collect(values)
                    .map_or_else(Term::flawed, |values| Term::from_op(Op::In(tree, values)))
            }
        }

        impl<T: Number> $type<T> {
            /// The absolute value.
            pub fn abs(&self) -> Term {
                Term::from_op(Op::Abs(number(self)))
            }

            /// The distance between this and `other`.
            pub fn abs_diff(&self, other: impl Numeric) -> Term {
                Term::from_op(Op::Abs(number(self - other)))
            }

            /// The lesser of this and `other`.
            pub fn min(&self, other: impl Numeric) -> Term {
                Term::from_op(Op::Min([number(self), number(other)].into()))
            }

            /// The greater of this and `other`.
            pub fn max(&self, other: impl Numeric) -> Term {
                Term::from_op(Op::Max([number(self), number(other)].into()))
            }
        }

        impl $type<bool> {
            /// The condition that `consequence` holds whenever this does.
            pub fn implies(&self, consequence: impl Operand<bool>) -> Condition {
                !self | consequence
            }
        }
    };
}
methods!(Var);
methods!(Term);
