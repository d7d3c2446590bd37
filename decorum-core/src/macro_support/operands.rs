//! What each tag does with the operands of an operation.

use super::probe::{Never, Plain, Symbolic, Target, never};
use crate::model::Tree;
use crate::typed::methods::saturating_sub;
use crate::{Comparable, Condition, Domain, Numeric, Operand, Term, Var};

macro_rules! comparisons {
    ($($name:ident $method:ident $trait:ident,)*) => {
        impl Plain {$(
            #[inline]
            pub fn $name<A: $trait<B> + ?Sized, B: ?Sized>(self, left: &A, right: &B) -> bool {
                left.$method(right)
            }
        )*}

        impl Symbolic {$(
            pub fn $name<T: Domain, U: Domain>(
                self,
                left: &impl Operand<T>,
                right: &impl Operand<U>,
            ) -> Condition
            where
                T::Kind: Comparable<U::Kind>,
            {
                left.to_term().$method::<U::Kind>(right.to_term())
            }
        )*}
    };
}
comparisons! {
    equal eq PartialEq,
    not_equal ne PartialEq,
    less lt PartialOrd,
    less_or_equal le PartialOrd,
    greater gt PartialOrd,
    greater_or_equal ge PartialOrd,
}

macro_rules! identities {
    ($($name:ident)*) => {$(
        #[inline]
        pub fn $name<T>(self, value: T) -> T {
            value
        }
    )*};
}

pub(super) use identities;

impl Plain {
    identities!(condition term index minuend);

    #[inline]
    pub fn number<T>(self, value: T, _: Self) -> T {
        value
    }

    pub fn literal<T>(self, _: &T) {}

    pub fn optional_literal<T>(self, _: &T) {}

    /// Data is not copied, but moved as in Rust.
    pub fn copy<T>(self, _: &T) -> Option<T> {
        None
    }

    pub fn before_move(self) {}

    pub fn before_cast<T>(self, value: T) -> ((), T) {
        ((), value)
    }

    pub fn after_cast<T>(self, (): (), value: T) -> T {
        value
    }

    pub fn assign<T>(self, _: Target<T>, value: T) -> T {
        value
    }
}

impl Symbolic {
    pub fn condition(self, operand: impl super::Truth) -> Condition {
        operand.to_condition()
    }

    pub fn term<T: Domain>(self, operand: impl Operand<T>) -> Term<T::Kind> {
        operand.into_term()
    }

    pub fn index(self, index: impl PlainIndex) -> usize {
        index.position()
    }

    pub fn minuend<N>(self, operand: N) -> Minuend<N> {
        Minuend(operand)
    }

    /// Beside a variable, an untyped literal is an `i64`.
    pub fn literal(self, _: &i64) {}

    pub fn optional_literal(self, _: &Option<i64>) {}

    pub fn copy<T: Clone>(self, expression: &T) -> Option<T> {
        Some(expression.clone())
    }

    pub fn before_move(self) -> Never {
        never()
    }

    /// A cast never wraps: it makes a number of a condition or an enum, and does nothing else.
    /// The second value is for the `as` that the macro has to emit.
    pub fn before_cast<T: Domain>(self, operand: impl Operand<T>) -> (Term, u8) {
        let tree = operand.into_term().into_tree();
        if T::DISCRIMINANTS.iter().copied().eq(0..T::DISCRIMINANTS.len() as i128) {
            return (Term::from_tree(tree), 0);
        }
        let values = T::DISCRIMINANTS.iter().map(|value| value.to_number().into_tree());
        (Term::from_tree(Tree::pick(values.collect(), tree)), 0)
    }

    pub fn after_cast<T>(self, term: Term, _: T) -> Term {
        term
    }

    pub fn assign<T>(self, _: Target<T>, value: impl Assignable<T>) -> T {
        value.assigned()
    }
}

/// The receiver of `saturating_sub`, where it or the argument is an expression.
pub struct Minuend<N>(N);

impl<N> Minuend<N> {
    pub fn saturating_sub(self, other: impl Numeric) -> Term
    where
        N: Numeric,
    {
        saturating_sub(self.0, other)
    }
}

#[diagnostic::on_unimplemented(
    message = "here an index cannot depend on a variable",
    label = "this item may be changed or lent, and it is not known before solving",
    note = "to call a method of the item, use a function: `x.map(|i| items[i].method())`",
    note = "to pass the item on, name it first: `let item = items[x];`"
)]
pub trait PlainIndex {
    fn position(self) -> usize;
}

/// What `=` can store in a place that holds a variable or an expression.
#[diagnostic::on_unimplemented(
    message = "`=` assigns, and does not compare",
    label = "write `==` to require that the two sides are equal"
)]
pub trait Assignable<Place> {
    fn assigned(self) -> Place;
}

#[diagnostic::do_not_recommend]
impl<T> Assignable<Var<T>> for Var<T> {
    fn assigned(self) -> Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<K, X: Into<Term<K>>> Assignable<Term<K>> for X {
    fn assigned(self) -> Term<K> {
        self.into()
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T> Assignable<&'a T> for &'a T {
    fn assigned(self) -> Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T> Assignable<&'a mut T> for &'a mut T {
    fn assigned(self) -> Self {
        self
    }
}

/// The value of `expr!`.
pub fn expression<T: Domain>(operand: &impl Operand<T>) -> Term<T::Kind> {
    operand.to_term()
}
