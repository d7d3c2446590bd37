//! From numbers back to the user's values.

use std::borrow::Borrow;

use super::choice::Choice;
use super::domain::Domain;
use super::term::{Term, Var};
use crate::model::formula::Formula;
use crate::model::lineage::VarId;
use crate::model::mistake::Mistake;
use crate::model::solution::Solution;
use crate::model::tree::Tree;

/// A variable with values of the type `T`, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a variable",
    label = "expected a `Var` or a `Choice`"
)]
pub trait Handle<T> {
    fn var_id(&self) -> VarId;

    fn value_of(&self, number: i64) -> Option<T>;

    fn number_of(&self, value: &T) -> Result<i64, Mistake>;
}

/// What has a value of the type `T` in a solution.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no value in a solution",
    label = "expected a variable, a term, a condition, or a list of them"
)]
pub trait Readable<T> {
    fn read(&self, solution: &Solution) -> Option<T>;
}

#[diagnostic::do_not_recommend]
impl<T: Domain, B: Borrow<Var<T>>> Handle<T> for B {
    fn var_id(&self) -> VarId {
        self.borrow().id()
    }

    fn value_of(&self, number: i64) -> Option<T> {
        T::from_i64(number)
    }

    fn number_of(&self, value: &T) -> Result<i64, Mistake> {
        value.to_i64().ok_or(Mistake::Overflow)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Domain, B: Borrow<Var<T>>> Readable<T> for B {
    #[inline]
    fn read(&self, solution: &Solution) -> Option<T> {
        T::from_i64(solution.number(self.borrow().id())?)
    }
}

fn evaluate(tree: &Tree, solution: &Solution) -> Option<i64> {
    match tree {
        Tree::Var(var) => solution.number(*var),
        _ => Formula::value_of(tree, |var| solution.number(var)),
    }
}

macro_rules! behind_references {
    ($([$($reference:tt)*])*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Clone + PartialEq> Handle<T> for $($reference)* Choice<T> {
            fn var_id(&self) -> VarId {
                self.id()
            }

            fn value_of(&self, number: i64) -> Option<T> {
                self.at(|_| Some(number)).cloned()
            }

            fn number_of(&self, value: &T) -> Result<i64, Mistake> {
                let mut values = self.axes()[0].keys.iter().zip(self.cells());
                let found = values.find(|(_, cell)| cell.as_ref() == Some(value));
                found.map(|(&number, _)| number).ok_or(Mistake::NotListed)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Clone> Readable<T> for $($reference)* Choice<T> {
            fn read(&self, solution: &Solution) -> Option<T> {
                self.at(|key| evaluate(key, solution)).cloned()
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Domain> Readable<T> for $($reference)* Term<T> {
            fn read(&self, solution: &Solution) -> Option<T> {
                T::from_i64(evaluate(self.tree(), solution)?)
            }
        }
    )*};
}
behind_references!([] [&] [&&]);

macro_rules! lists {
    ($($list:ty $(, $len:ident)?;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T, R: Readable<T> $(, const $len: usize)?> Readable<Vec<T>> for $list {
            fn read(&self, solution: &Solution) -> Option<Vec<T>> {
                self.iter().map(|item| item.read(solution)).collect()
            }
        }
    )*};
}
lists!(Vec<R>; &Vec<R>; &[R]; [R; N], N; &[R; N], N;);
