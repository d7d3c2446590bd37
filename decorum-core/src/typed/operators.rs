//! Rust's operators on variables and terms. Each makes one node, whatever the size of its operands.

use std::ops::{
    Add, AddAssign, BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Div, DivAssign,
    Mul, MulAssign, Neg, Not, Rem, RemAssign, Sub, SubAssign,
};

use super::domain::Number;
use super::operand::{Numeric, Operand, number};
use super::term::{Condition, Term, Var};
use crate::model::op::{Comparison, Op};
use crate::model::tree::Tree;

// Only `i64` stands on the left: with an impl for each integer type, `2 * x` would have no type.
macro_rules! arithmetic {
    ($trait:ident $method:ident $assign:ident $assign_method:ident, $op:expr) => {
        arithmetic!(@each $trait $method $op; Var<T>, &Var<T>, Term<T>, &Term<T>);

        impl<R: Numeric> $assign<R> for Term {
            fn $assign_method(&mut self, other: R) {
                *self = std::mem::take(self).$method(other);
            }
        }
    };
    (@each $trait:ident $method:ident $op:expr; $($type:ty),*) => {$(
        impl<T: Number, R: Numeric> $trait<R> for $type {
            type Output = Term;

            fn $method(self, other: R) -> Term {
                Term::from_op($op([number(self), number(other)]))
            }
        }

        impl<T: Number> $trait<$type> for i64 {
            type Output = Term;

            fn $method(self, other: $type) -> Term {
                self.into_number().$method(other)
            }
        }
    )*};
}
arithmetic!(Add add AddAssign add_assign, |[a, b]: [_; 2]| Op::Sum([(1, a), (1, b)].into()));
arithmetic!(Sub sub SubAssign sub_assign, |[a, b]: [_; 2]| Op::Sum([(1, a), (-1, b)].into()));
arithmetic!(Mul mul MulAssign mul_assign, Op::Product);
arithmetic!(Div div DivAssign div_assign, Op::Quotient);
arithmetic!(Rem rem RemAssign rem_assign, Op::Remainder);

macro_rules! logic {
    ($trait:ident $method:ident $assign:ident $assign_method:ident, $op:expr) => {
        logic!(@each $trait $method $op; Var<bool>, &Var<bool>, Condition, &Condition);

        impl<R: Operand<bool>> $assign<R> for Condition {
            fn $assign_method(&mut self, other: R) {
                *self = std::mem::replace(self, false.into()).$method(other);
            }
        }
    };
    (@each $trait:ident $method:ident $op:expr; $($type:ty),*) => {$(
        impl<R: Operand<bool>> $trait<R> for $type {
            type Output = Condition;

            fn $method(self, other: R) -> Condition {
                Term::from_op($op([number(self), other.into_term().into_tree()]))
            }
        }

        impl $trait<$type> for bool {
            type Output = Condition;

            fn $method(self, other: $type) -> Condition {
                Condition::from(self).$method(other)
            }
        }
    )*};
}
logic!(BitAnd bitand BitAndAssign bitand_assign, |sides: [_; 2]| Op::And(sides.into()));
logic!(BitOr bitor BitOrAssign bitor_assign, |sides: [_; 2]| Op::Or(sides.into()));
logic!(BitXor bitxor BitXorAssign bitxor_assign, |sides| Op::Compare(Comparison::NotEqual, sides));

macro_rules! unary {
    ($([$($reference:tt)?] $type:ident),*) => {$(
        impl<T: Number> Neg for $($reference)? $type<T> {
            type Output = Term;

            fn neg(self) -> Term {
                Term::from_op(Op::Sum([(-1, number(self))].into()))
            }
        }

        impl Not for $($reference)? $type<bool> {
            type Output = Condition;

            fn not(self) -> Condition {
                match number(self) {
                    Tree::Const(value) => (value == 0).into(),
                    condition => Term::from_op(Op::Not(condition)),
                }
            }
        }
    )*};
}
unary!([] Var, [&] Var, [] Term, [&] Term);
