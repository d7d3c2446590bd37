//! Variables over values of any type, and Rust functions of variables.
//!
//! The solver sees only numbers. The values may borrow, so they stay with the handle, and whatever
//! looks at them does so while the expression is built.

pub(super) mod compare;
pub(super) mod finite;
mod grid;
mod memory;
mod numbering;

use std::convert::Infallible;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

pub use compare::{Compared, Like};
pub use finite::{Finite, FunctionResult, VarTuple};
pub(crate) use grid::Axis;
pub use numbering::{Circle, SharedNumbers};

use self::memory::Former;
use super::term::Condition;
use crate::model::formula::Formula;
use crate::model::lineage::VarId;
use crate::model::tree::Tree;
use crate::sorting::Arrange;

/// A variable that takes one of some listed values, of any type: a string, a struct, a reference,
/// an `Option`. `var x in values;` declares one if the values are no [`Domain`](crate::Domain).
///
/// It is also what a function of variables gives, if that is no number, `bool` or enum. It holds its
/// values, so it is not `Copy`, but cloning it is cheap. A call that takes a variable refuses such a
/// function with [`Mistake::NotAVariable`](crate::Mistake::NotAVariable).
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
    /// Where a pattern such as `Some(e)` meets a choice, rustc suggests the first field that is an `Option`.
    /// The macros take `choice.for_each_value` for a `match` on the choice, so that suggestion is the mend.
    #[expect(dead_code, reason = "only its name is of use")]
    for_each_value: Option<Infallible>,
    /// What it depends on. There is at least one.
    axes: Arc<[Axis]>,
    /// Its value for each combination of the axes' keys, the last axis running fastest. It is
    /// undefined where there is none.
    cells: Arc<[Option<T>]>,
    /// There is one axis, and its keys stand for the values, which all differ.
    is_variable: bool,
    /// Variables that share this give equal values one number, and unequal values two.
    circle: Option<Arc<()>>,
    former: Option<Arc<[Former<T>]>>,
    /// No part of the interface: do not name it. Where the macros cannot read `who.wage`, rustc's error names this field, and so
    /// points to `who.map(|e| e.wage)`.
    pub use_map_to_read_a_field_of_the_value: (),
}

impl<T> Choice<T> {
    fn new(axes: Arc<[Axis]>, cells: Arc<[Option<T>]>) -> Self {
        Self {
            for_each_value: None,
            axes,
            cells,
            is_variable: false,
            circle: None,
            former: None,
            use_map_to_read_a_field_of_the_value: (),
        }
    }

    /// A term that stands for one of `values`, each with its number. No two share either.
    pub(crate) fn numbered(key: Tree, mut values: Vec<(i64, T)>) -> Self {
        values.arrange_by_key(|&(number, _)| number);
        let keys = values.iter().map(|&(number, _)| number).collect();
        let cells = values.into_iter().map(|(_, value)| Some(value)).collect();
        let seen =
            matches!(key, Tree::Op(_) | Tree::Noted(_)).then(|| Formula::range_of(&key).1.into());
        Self::variable(Axis { key, keys, is_total: true, seen, list: None }, cells)
    }

    fn variable(axis: Axis, cells: Arc<[Option<T>]>) -> Self {
        Self {
            is_variable: true,
            circle: Some(Arc::default()),
            ..Self::new(Arc::new([axis]), cells)
        }
    }

    /// Another variable with the same values.
    pub(crate) fn of_variable(&self, var: VarId) -> Self {
        self.of_key(Tree::Var(var))
    }

    pub(crate) fn of_key(&self, key: Tree) -> Self {
        let axis = Axis { key, ..self.axes[0].clone() };
        Self { axes: Arc::new([axis]), ..self.clone() }
    }

    /// The same, in another variable's memory if that has the same values under the same numbers.
    pub(crate) fn sharing(self, other: Option<&Self>) -> Self
    where
        T: PartialEq,
    {
        let is_same = |it: &&Self| {
            it.is_variable
                && self.is_variable
                && it.axes[0].keys == self.axes[0].keys
                && it.cells == self.cells
        };
        let Some(other) = other.filter(is_same) else { return self };
        let axis = Axis { keys: other.axes[0].keys.clone(), ..self.axes[0].clone() };
        Self { axes: Arc::new([axis]), cells: other.cells.clone(), ..self }
    }

    pub(crate) fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub(crate) fn cells(&self) -> &[Option<T>] {
        &self.cells
    }

    /// A function of its value, which is undefined where the function gives `None`.
    ///
    /// A function that panics on a value which only some clones of a solver have is not meant for those, and
    /// the value is left out.
    pub(crate) fn derive<'a, U>(
        &'a self,
        mut function: impl FnMut(&'a T) -> Option<U>,
    ) -> Choice<U> {
        let (mut cells, mut failed) = (Vec::with_capacity(self.cells.len()), Vec::new());
        let mut disputed = None;
        while let Err(panic) = catch_unwind(AssertUnwindSafe(|| {
            for cell in &self.cells[cells.len()..] {
                let is_left_out =
                    !failed.is_empty() && self.places(cells.len()).any(|it| failed.contains(&it));
                cells.push(cell.as_ref().filter(|_| !is_left_out).and_then(&mut function));
            }
        })) {
            let disputed = disputed.get_or_insert_with(|| self.disputed());
            let before = failed.len();
            failed.extend(
                self.places(cells.len()).filter(|&(axis, key)| disputed[axis].contains(key)),
            );
            if failed.len() == before {
                resume_unwind(panic);
            }
        }
        if failed.is_empty() {
            return Choice::new(self.axes.clone(), cells.into());
        }
        self.narrowed(cells, |place| !failed.contains(&place))
    }

    /// The same choice with other values, which differ wherever its own do.
    pub(crate) fn viewed<'a, U>(&'a self, view: impl Fn(&'a T) -> U) -> Choice<U> {
        Choice { is_variable: self.is_variable, ..self.derive(|value| Some(view(value))) }
    }

    /// The numbers and the values of a variable. A function of variables has none.
    pub(crate) fn listing(&self) -> Option<impl Iterator<Item = (i64, &T)> + Clone> {
        let values = self.axes[0].keys.iter().copied().zip(self.cells.iter().flatten());
        self.is_variable.then_some(values)
    }

    /// The variable that it is, or `VarId::NONE` if it is a function of variables.
    pub(crate) fn id(&self) -> VarId {
        match &self.axes[..] {
            [Axis { key: Tree::Var(var), .. }] if self.is_variable => *var,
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
    pub fn map<U: FunctionResult<How>, How>(
        &self,
        mut function: impl FnMut(T) -> U,
    ) -> U::Expression {
        U::expression(self.derive(|value| Some(function(value.clone()))))
    }
}

impl<T> Choice<Option<T>> {
    /// The condition that its value is not `None`.
    pub fn is_some(&self) -> Condition {
        self.equal_to(Option::is_none, false)
    }

    /// The condition that its value is `None`.
    pub fn is_none(&self) -> Condition {
        self.equal_to(Option::is_none, true)
    }

    /// The condition that its value is `Some`, of something that passes `test`.
    pub fn is_some_and(&self, mut test: impl FnMut(T) -> bool) -> Condition
    where
        T: Clone,
    {
        self.satisfies(|it| it.is_some_and(&mut test))
    }

    /// The condition that its value is `None`, or `Some` of something that passes `test`.
    pub fn is_none_or(&self, mut test: impl FnMut(T) -> bool) -> Condition
    where
        T: Clone,
    {
        self.satisfies(|it| it.is_none_or(&mut test))
    }
}

impl<T> Clone for Choice<T> {
    fn clone(&self) -> Self {
        Self {
            axes: self.axes.clone(),
            cells: self.cells.clone(),
            circle: self.circle.clone(),
            former: self.former.clone(),
            ..*self
        }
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
