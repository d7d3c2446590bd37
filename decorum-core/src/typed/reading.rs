//! From numbers back to the user's values.

use std::borrow::Borrow;

use super::choice::Choice;
use super::domain::Domain;
use super::term::{Term, Var};
use crate::model::formula::Formula;
use crate::model::lineage::VarId;
use crate::model::mistake::Mistake;
use crate::model::names::Names;
use crate::model::solution::Solution;
use crate::model::tree::Tree;

/// A variable with values of the type `T`, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a variable",
    label = "expected a `Var` or a `Choice`"
)]
pub trait Handle<T> {
    #[doc(hidden)]
    fn var_id(&self) -> VarId;

    /// The value that a number stands for in a plan or a solver.
    #[doc(hidden)]
    fn value_of(&self, number: i64, names: Numbering) -> Option<T>;

    #[doc(hidden)]
    fn number_of(&self, value: &T, names: Numbering) -> Result<i64, Mistake>;
}

/// What has a value of the type `T` in a solution.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no value in a solution",
    label = "expected a variable, a term, a condition, or a list of them"
)]
pub trait Readable<T> {
    #[doc(hidden)]
    fn read(&self, solution: &Solution) -> Result<T, Unreadable>;
}

pub enum Unreadable {
    /// The solution has no value for it, or one that the handle or the term does not know.
    Variable(VarId),
    Undefined,
}

/// The lists of values that a plan or a solver has.
#[derive(Clone, Copy)]
pub struct Numbering<'a>(pub(crate) &'a Names);

#[diagnostic::do_not_recommend]
impl<T: Domain, B: Borrow<Var<T>>> Handle<T> for B {
    fn var_id(&self) -> VarId {
        self.borrow().id()
    }

    fn value_of(&self, number: i64, _: Numbering) -> Option<T> {
        T::from_i64(number)
    }

    fn number_of(&self, value: &T, _: Numbering) -> Result<i64, Mistake> {
        value.to_i64().ok_or(Mistake::Overflow)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Domain, B: Borrow<Var<T>>> Readable<T> for B {
    #[inline]
    fn read(&self, solution: &Solution) -> Result<T, Unreadable> {
        let var = self.borrow().id();
        solution.number(var).and_then(T::from_i64).ok_or(Unreadable::Variable(var))
    }
}

impl Solution {
    /// The value of a variable, a term or a condition. Of a list of them, it is a `Vec`.
    ///
    /// # Panics
    ///
    /// If a variable belongs to another solver or was not there when this solution was found, if a term is
    /// undefined, or if a [`Choice`](crate::Choice) is older than the value. [`get`](Self::get) does not panic.
    #[inline]
    #[track_caller]
    pub fn value<T>(&self, var: impl Readable<T>) -> T {
        match var.read(self) {
            Ok(value) => value,
            Err(cause) => panic!("{}", self.word(cause)),
        }
    }

    #[cold]
    fn word(&self, cause: Unreadable) -> String {
        match cause {
            Unreadable::Undefined => "the term is undefined in this solution".into(),
            Unreadable::Variable(var) => match self.number(var) {
                Some(number) => {
                    let var = self.variable(var);
                    let value = var.spell(number);
                    format!("`{var}` is {value} in this solution, but the handle or term was made without that value")
                }
                None if self.lineage().has_variable(var) => {
                    "the variable was removed before this solution was found, or was not restored with it".into()
                }
                None => "the variable is newer than this solution, or is another solver's".into(),
            },
        }
    }

    /// The values of `vars`, in their order. Those of a grid come row by row.
    ///
    /// # Panics
    ///
    /// As [`value`](Self::value) does.
    #[track_caller]
    pub fn values<T>(&self, vars: impl IntoIterator<Item: Readable<T>>) -> Vec<T> {
        let vars = vars.into_iter();
        let mut values = Vec::with_capacity(vars.size_hint().0.min(self.numbers().len()));
        for var in vars {
            values.push(self.value(var));
        }
        values
    }

    /// The value of `var`, or `None` where [`value`](Self::value) would panic.
    #[inline]
    pub fn get<T>(&self, var: impl Readable<T>) -> Option<T> {
        var.read(self).ok()
    }
}

fn evaluate(tree: &Tree, solution: &Solution) -> Result<i64, Unreadable> {
    let value = match tree {
        Tree::Var(var) => solution.number(*var).ok_or(Some(*var)),
        _ => Formula::value_of(tree, solution),
    };
    value.map_err(|var| var.map_or(Unreadable::Undefined, Unreadable::Variable))
}

impl<T: Clone> Choice<T> {
    fn read_from(&self, solution: &Solution) -> Result<T, Unreadable> {
        if self.list().is_some() {
            let value =
                solution.number(self.id()).and_then(|it| self.value_in(solution.names(), it));
            return value.cloned().ok_or(Unreadable::Variable(self.id()));
        }
        let mut cause = Unreadable::Undefined;
        let value = self.at(|key| evaluate(key, solution).map_err(|it| cause = it).ok());
        value.cloned().ok_or(cause)
    }
}

macro_rules! behind_references {
    ($([$($reference:tt)*])*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Clone + PartialEq> Handle<T> for $($reference)* Choice<T> {
            fn var_id(&self) -> VarId {
                self.id()
            }

            fn value_of(&self, number: i64, names: Numbering) -> Option<T> {
                self.value_in(names.0, number).cloned()
            }

            fn number_of(&self, value: &T, names: Numbering) -> Result<i64, Mistake> {
                self.number_in(names.0, value).ok_or(Mistake::NotListed)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Clone> Readable<T> for $($reference)* Choice<T> {
            fn read(&self, solution: &Solution) -> Result<T, Unreadable> {
                self.read_from(solution)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Domain> Readable<T> for $($reference)* Term<T> {
            fn read(&self, solution: &Solution) -> Result<T, Unreadable> {
                T::from_i64(evaluate(self.tree(), solution)?).ok_or(Unreadable::Undefined)
            }
        }
    )*};
}
behind_references!([] [&] [&&]);

macro_rules! lists {
    ($($list:ty $(, $len:ident)?;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T, R: Readable<T> $(, const $len: usize)?> Readable<Vec<T>> for $list {
            fn read(&self, solution: &Solution) -> Result<Vec<T>, Unreadable> {
                self.iter().map(|item| item.read(solution)).collect()
            }
        }
    )*};
}
lists!(Vec<R>; &Vec<R>; &[R]; [R; N], N; &[R; N], N;);
