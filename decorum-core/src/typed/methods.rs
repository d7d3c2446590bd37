//! The methods that variables and terms share.

use super::choice::{Finite, FunctionResult};
use super::domain::{Comparable, Domain, Number};
use super::operand::{Numeric, Operand, Value, number};
use super::term::{Condition, Term, TermMethods, Var, VarMethods};
use super::value_set;
use crate::model::op::{Comparison, Op};
use crate::model::tree::Tree;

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

/// No type implements it.
#[diagnostic::on_unimplemented(
    message = "arithmetic on variables never overflows, so it has no limit to stop at",
    label = "write `a + b` or `a * b`, or `(a + b).min(limit)` for a limit of your own"
)]
pub trait Overflows {}

/// If these methods were missing, rustc would suggest `saturating_sub` in their place.
macro_rules! refused {
    ($($name:ident)*) => {$(
        #[doc(hidden)]
        pub fn $name(&self, _: impl Numeric) -> Term where Self: Overflows {
            unreachable!("no type `Overflows`")
        }
    )*};
}

macro_rules! methods {
    ($type:ident, $more:ident) => {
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

        impl<T: Number> $more<T> {
            /// This to the power of `exponent`.
            pub fn pow(&self, exponent: u32) -> Term {
                power(self.whole().into_number(), exponent)
            }

            /// This, but at least `low` and then at most `high`.
            pub fn clamp(&self, low: impl Numeric, high: impl Numeric) -> Term {
                self.whole().max(low).min(high)
            }

            /// This less `other`, but at least 0 unless both have signed types.
            ///
            /// A [`Term`] has no Rust type and counts as unsigned, so `sum(hours).saturating_sub(40)` is the
            /// overtime. Between signed variables and values this is `self - other`: like all arithmetic
            /// on variables it cannot overflow, so it does not stop at the type's `MIN` or `MAX`.
            pub fn saturating_sub(&self, other: impl Numeric) -> Term {
                saturating_sub(self.whole(), other)
            }

            refused!(saturating_add saturating_mul);
        }

        impl $type<bool> {
            /// The condition that `consequence` holds whenever this does.
            pub fn implies(&self, consequence: impl Operand<bool>) -> Condition {
                !self | consequence
            }
        }
    };
}
methods!(Var, VarMethods);
methods!(Term, TermMethods);

pub(crate) fn saturating_sub(left: impl Numeric, right: impl Numeric) -> Term {
    let is_signed = left.has_signed_type() && right.has_signed_type();
    let difference = left.into_number() - right;
    if is_signed { difference } else { difference.max(0) }
}

fn power(base: Term, exponent: u32) -> Term {
    match exponent {
        // This is undefined wherever the base is.
        0 => Term::from_op(Op::Sum([(0, base.into_tree()), (1, Tree::Const(1))].into())),
        1 => base,
        _ => {
            let root = power(base.clone(), exponent / 2);
            if exponent.is_multiple_of(2) { &root * &root } else { &root * &root * base }
        }
    }
}

impl<T: Domain + Clone> VarMethods<T> {
    /// The condition that `test` holds for its value.
    ///
    /// `test` is called at once, on each value of the domain. The solver refuses the constraint if
    /// there are more than 2^20.
    ///
    /// Outside `model!` it is not yet known which solver the condition is for. So if clones that are in use
    /// differ in the domain, `test` is called on the values of each. A panic on a value that some of them lack is
    /// caught, and the clones that have the value refuse the condition. A clone is in use from its first edit
    /// or question on.
    ///
    /// ```
    /// # use decorum_core::Solver;
    /// let mut solver = Solver::new();
    /// let size = solver.var("size", 100..200_u32)?;
    /// solver.add(size.satisfies(u32::is_power_of_two))?;
    /// assert_eq!(solver.solve()?.value(size), 128);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    pub fn satisfies(&self, test: impl FnMut(T) -> bool) -> Condition {
        self.map(test)
    }

    /// A function of its value, called as by [`satisfies`](Self::satisfies). See
    /// [`Choice::map`](crate::Choice::map) for what it may give.
    pub fn map<U: FunctionResult<How>, How>(&self, function: impl FnMut(T) -> U) -> U::Expression {
        self.whole().to_choice().map(function)
    }
}
