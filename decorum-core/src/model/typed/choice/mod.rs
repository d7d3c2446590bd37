//! Variables over values of any type, and Rust functions of variables.
//!
//! The solver sees only numbers. The values may borrow, so they stay with the handle, and whatever
//! looks at them does so while the expression is built.

mod compare;
mod finite;
mod grid;
mod numbering;

use std::fmt;
use std::sync::Arc;

pub use compare::{Compared, Like};
pub use finite::{Finite, Outcome, Several};
pub(crate) use grid::Axis;
pub use numbering::Numbering;

use super::term::Condition;
use crate::model::tree::{Tree, VarId};

/// A variable that takes one of some listed values, of any type: a string, a struct, a reference,
/// an `Option`. `var x in values;` declares one if the values are no [`Domain`](crate::Domain).
///
/// It is also what a function of variables gives, if that is no number, `bool` or enum. It holds its
/// values, so it is not `Copy`, but cloning it is cheap.
///
/// ```
/// # use decorum_core::{Constraint, Solver};
/// let vans = [("small", 4, 50), ("medium", 9, 70), ("large", 14, 120)];
/// let mut solver = Solver::new();
/// let van = solver.choice("van", &vans, |van| van.0)?;
/// solver.add(van.satisfies(|&(_, room, _)| room >= 6))?;
/// solver.add(Constraint::minimize(van.map(|&(.., price)| price)).pref(1))?;
/// assert_eq!(solver.solve()?.value(&van), &vans[1]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub struct Choice<T> {
    /// What it depends on. There is at least one.
    axes: Arc<[Axis]>,
    /// Its value for each combination of the axes' keys, the last axis running fastest. It is
    /// undefined where there is none.
    cells: Arc<[Option<T>]>,
    /// There is one axis, and its keys stand for the values, which all differ.
    is_variable: bool,
}

impl<T> Choice<T> {
    /// A term that stands for one of `values`, each with its number. No two share either.
    pub(crate) fn numbered(key: Tree, mut values: Vec<(i64, T)>) -> Self {
        values.sort_by_key(|&(number, _)| number);
        let keys = values.iter().map(|&(number, _)| number).collect();
        Self {
            axes: Arc::new([Axis { key, keys, is_total: true }]),
            cells: values.into_iter().map(|(_, value)| Some(value)).collect(),
            is_variable: true,
        }
    }

    /// Another variable with the same values.
    pub(crate) fn of_variable(&self, var: VarId) -> Self {
        let axis = Axis { key: Tree::Var(var), ..self.axes[0].clone() };
        Self { axes: Arc::new([axis]), ..self.clone() }
    }

    pub(crate) fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub(crate) fn cells(&self) -> &[Option<T>] {
        &self.cells
    }

    /// A function of its value, which is undefined where the function gives `None`.
    pub(crate) fn derive<'a, U>(
        &'a self,
        mut function: impl FnMut(&'a T) -> Option<U>,
    ) -> Choice<U> {
        let cells = self.cells.iter().map(|cell| function(cell.as_ref()?)).collect();
        Choice { axes: self.axes.clone(), cells, is_variable: false }
    }

    /// The same choice with other values, which differ wherever its own do.
    pub(crate) fn viewed<'a, U>(&'a self, view: impl Fn(&'a T) -> U) -> Choice<U> {
        Choice { is_variable: self.is_variable, ..self.derive(|value| Some(view(value))) }
    }

    /// The variable that decides it, or one that no solver has if there are several.
    pub(crate) fn id(&self) -> VarId {
        match &self.axes[..] {
            [Axis { key: Tree::Var(var), .. }] => *var,
            _ => VarId::NONE,
        }
    }
}

impl<T: Clone> Choice<T> {
    /// The condition that `test` holds for its value. `test` is called at once, on each of the values.
    pub fn satisfies(&self, test: impl FnMut(T) -> bool) -> Condition {
        self.map(test)
    }

    /// A function of its value, which is called at once on each of the values. It is a
    /// [`Term`](crate::Term) if the function gives a number, a `bool` or an enum with
    /// [`Domain`](crate::Domain), and a `Choice` if it gives a reference, an `Option`, a tuple or a string.
    pub fn map<U: Outcome<How>, How>(&self, mut function: impl FnMut(T) -> U) -> U::Expression {
        U::expression(self.derive(|value| Some(function(value.clone()))))
    }
}

impl<T> Clone for Choice<T> {
    fn clone(&self) -> Self {
        Self { axes: self.axes.clone(), cells: self.cells.clone(), is_variable: self.is_variable }
    }
}

impl<T> fmt::Debug for Choice<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = formatter.debug_tuple("Choice");
        self.axes.iter().fold(&mut tuple, |tuple, axis| tuple.field(&axis.key)).finish()
    }
}

impl<T> From<&Choice<T>> for VarId {
    fn from(choice: &Choice<T>) -> Self {
        choice.id()
    }
}

impl<T> From<Choice<T>> for VarId {
    fn from(choice: Choice<T>) -> Self {
        choice.id()
    }
}
