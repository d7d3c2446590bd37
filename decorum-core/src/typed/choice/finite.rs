//! What a Rust function can be applied to, and what it can give.

use std::time::Duration;

use super::Choice;
use crate::model::int_set::IntSet;
use crate::model::mistake::MOST_COMBINATIONS;
use crate::model::op::{Comparison, Op};
use crate::model::statement::Sort;
use crate::model::tree::{Flaw, Tree};
use crate::typed::directory::listable_domain_of;
use crate::typed::domain::{Domain, sort_of};
use crate::typed::operand::Operand;
use crate::typed::term::{Condition, Term, Var};

/// Something whose values can be listed: a variable of either kind, or a tuple of them.
#[diagnostic::on_unimplemented(
    message = "the values of `{Self}` cannot be listed",
    label = "expected a variable",
    note = "apply the function to the variables that a term is made of: `(x, y).map(|(x, y)| ...)`"
)]
pub trait Finite {
    #[doc(hidden)]
    type Value: Clone;

    #[doc(hidden)]
    fn to_choice(&self) -> Choice<Self::Value>;
}

impl<T: Domain> Choice<T> {
    /// A term whose values are among `numbers`.
    pub(crate) fn over(key: Tree, numbers: &IntSet) -> Self {
        if numbers.size() > MOST_COMBINATIONS as u128 {
            return Self::flawed(Flaw::TooManyCombinations);
        }
        Self::numbered(
            key,
            numbers.values().filter_map(|it| Some((it, T::from_i64(it)?))).collect(),
        )
    }
}

#[diagnostic::do_not_recommend]
impl<T: Domain + Clone> Finite for Var<T> {
    type Value = T;

    fn to_choice(&self) -> Choice<T> {
        Choice::over(Tree::Var(self.id()), &listable_domain_of(self.id()))
    }
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Finite for Choice<T> {
    type Value = T;

    fn to_choice(&self) -> Self {
        self.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<F: Finite> Finite for &F {
    type Value = F::Value;

    fn to_choice(&self) -> Choice<F::Value> {
        (**self).to_choice()
    }
}

/// Applies a Rust function to a tuple of two to six variables. The prelude brings its methods into
/// scope, but not its name. They take `&mut self` only so that those of your own traits come first.
///
/// The function is called at once, on each combination of values. The solver refuses a constraint with
/// more than 2^20 of them.
///
/// ```
/// # use decorum_core::{VarTuple, Solver};
/// let mut solver = Solver::new();
/// let width = solver.var("width", 1..=20_u32)?;
/// let height = solver.var("height", 1..=20_u32)?;
/// solver.add((width, height).satisfies(|(w, h)| f64::from(w).hypot(h.into()) == 13.0))?;
/// solver.add(width.gt(height))?;
/// assert_eq!(solver.solve()?.value(width), 12);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub trait VarTuple: Finite {
    /// The condition that `test` holds for their values.
    fn satisfies(&mut self, test: impl FnMut(Self::Value) -> bool) -> Condition {
        self.to_choice().satisfies(test)
    }

    /// A function of their values. See [`Choice::map`].
    fn map<U: FunctionResult<How>, How>(
        &mut self,
        function: impl FnMut(Self::Value) -> U,
    ) -> U::Expression {
        self.to_choice().map(function)
    }
}

/// What a function of variables may give. `How` tells the impls apart.
#[diagnostic::on_unimplemented(
    message = "a function of variables cannot give `{Self}`",
    label = "expected an integer, a `bool`, an enum with `#[derive(Domain)]`, a reference or an `Option`",
    note = "round a float to a whole number, and give other data by reference or in `Some(...)`"
)]
pub trait FunctionResult<How>: Sized {
    #[doc(hidden)]
    type Expression;

    #[doc(hidden)]
    fn expression(choice: Choice<Self>) -> Self::Expression;
}

pub enum AsTerm {}
pub enum AsChoice {}

#[diagnostic::do_not_recommend]
impl<T: Domain> FunctionResult<AsTerm> for T {
    type Expression = Term<T::Kind>;

    fn expression(choice: Choice<T>) -> Term<T::Kind> {
        choice.to_term(Operand::<T>::to_term)
    }
}

impl<V> Choice<V> {
    /// The term that is `term` of its value.
    pub(crate) fn to_term<K: Domain>(&self, term: impl Fn(&V) -> Term<K>) -> Term<K> {
        if sort_of::<K>() != Sort::Bool
            && let Some(matrix) = self.matrix(|value| term(value).tree().as_constant())
        {
            return Term::from_tree(matrix);
        }
        let trees = self.derive(|value| Some(term(value).into_tree()));
        if sort_of::<K>() != Sort::Bool {
            return Term::from_tree(trees.lookup(Tree::clone));
        }
        if trees.cells.iter().flatten().all(|tree| matches!(tree, Tree::Const(_))) {
            return Term::from_tree(
                trees.condition(|tree| matches!(tree, Tree::Const(1))).into_tree(),
            );
        }
        // A condition is never undefined, so this one is its own nearest condition.
        Term::from_op(Op::Compare(Comparison::Equal, [trees.lookup(Tree::clone), Tree::Const(1)]))
    }
}

macro_rules! listed_outcomes {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> FunctionResult<AsChoice> for $type {
            type Expression = Choice<Self>;

            fn expression(choice: Choice<Self>) -> Choice<Self> {
                choice
            }
        }
    )*};
}
listed_outcomes!([T: ?Sized] &T; [T] Option<T>; [] String; [] char; [] Duration;);

/// A tuple is its last part, joined to the tuple of the others.
macro_rules! tuples {
    ($(($($part:ident $F:ident),*) $last:ident $L:ident;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($F: Finite,)* $L: Finite> Finite for ($($F,)* $L) {
            type Value = ($($F::Value,)* $L::Value);

            #[allow(unused_parens)]
            fn to_choice(&self) -> Choice<Self::Value> {
                let ($($part,)* $last) = self;
                ($($part),*).to_choice().join(&$last.to_choice(), |($($part),*), $last| {
                    Some(($($part.clone(),)* $last.clone()))
                })
            }
        }

        impl<$($F: Finite,)* $L: Finite> VarTuple for ($($F,)* $L) {}

        listed_outcomes!([$($F,)* $L] ($($F,)* $L););
    )*};
}
tuples! {
    (a A) b B;
    (a A, b B) c C;
    (a A, b B, c C) d D;
    (a A, b B, c C, d D) e E;
    (a A, b B, c C, d D, e E) f F;
}
