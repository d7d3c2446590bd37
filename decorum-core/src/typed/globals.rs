//! Conditions on many terms at once, for which the engine has propagators of their own.

use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use super::choice::{Finite, Like, SharedNumbers};
use super::domain::Integer;
use super::family::{GlobalItem, ValueFamily, ValueOf, encode};
use super::operand::{Numeric, number};
use super::term::{Condition, Term};
use super::value_set::fit;
use crate::model::globals::{Global, Quota};
use crate::model::op::Op;
use crate::model::tree::Tree;

/// The condition that no two of the items are equal.
///
/// ```
/// # use decorum_core::{Solver, all_different};
/// let mut solver = Solver::new();
/// let seat = solver.vars("seat", 2, 1..=2)?;
/// solver.add(all_different(&seat) & seat[0].eq(2))?;
/// assert_eq!(solver.solve()?.values(&seat), [2, 1]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn all_different<T: ValueFamily>(items: impl IntoIterator<Item: GlobalItem<T>>) -> Condition {
    let (items, book) = encode(items);
    T::with_numbers(&book, Term::from_op(Op::Global(Global::AllDifferent, items)))
}

/// The condition that no two of the variables are equal, unless both take the value `except`. It is not
/// in the prelude.
///
/// It takes variables and choices, not terms, and goes through their values, so each can have at most 2^20.
/// It is a [`cardinality`], and prints as one where it has neither a name nor a source text.
///
/// ```
/// # use decorum_core::{Solver, all_different_except};
/// let mut solver = Solver::new();
/// let desk = solver.vars("desk", 3, 0..=1)?;
/// solver.add(all_different_except(&desk, 0) & desk[1].eq(1))?;
/// assert_eq!(solver.solve()?.values(&desk), [0, 1, 0]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn all_different_except<T: PartialEq, How>(
    variables: impl IntoIterator<Item: Finite<Value = T>>,
    except: impl Like<T, How>,
) -> Condition {
    let mut choices = Vec::new();
    for variable in variables {
        choices.push(variable.to_choice().sharing(choices.last()));
    }
    let (numbering, items) = SharedNumbers::of(&Vec::from_iter(&choices));
    let seen = numbering.seen();
    let values = numbering.into_values().into_iter().filter(|(_, value)| !except.is(value));
    let quotas = values.map(|(value, _)| Quota { value, least: 0, most: 1 }).collect();
    let tree = Tree::from(Op::Global(Global::Cardinality(Arc::new(quotas)), items.into()));
    Term::from_tree(tree.noted(seen, false))
}

/// The condition that no two tasks run at the same time.
///
/// A task is a tuple `(start, length)`, and runs from `start` up to but not including
/// `start + length`, so one of length 0 clashes with nothing. A length may depend on variables;
/// the solver refuses one that could be negative. [`when`](crate::OptionalTask::when) makes a task
/// optional. [`Machines`](crate::Machines) adds changeovers, closed times and a choice of machine.
///
/// ```
/// # use decorum_core::{Solver, no_overlap};
/// let mut solver = Solver::new();
/// let start = solver.vars("start", 2, 0..=2)?;
/// solver.add(no_overlap(start.iter().zip([3, 2])))?;
/// assert_eq!(solver.solve()?.values(&start), [2, 0]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn no_overlap(tasks: impl IntoIterator<Item: Task<2>>) -> Condition {
    let tasks = tasks.into_iter().flat_map(|task| task.parts().map(Term::into_tree));
    Term::from_op(Op::Global(Global::NoOverlap(None), tasks.collect()))
}

/// The condition that the tasks that run at any one time demand at most `capacity` together.
///
/// A task is a tuple `(start, length, demand)`, or `((start, length), demand)` as two `zip`s make
/// it. Every part may depend on variables; the solver refuses a length, a demand or a capacity
/// that could be negative. [`when`](crate::OptionalTask::when) makes a task optional.
///
/// ```
/// # use decorum_core::{Solver, Term, cumulative};
/// let mut solver = Solver::new();
/// let start = solver.var("start", 0..=3)?;
/// // Three of four workers are busy from 0 to 3, and this task needs two.
/// let tasks = [(Term::from(0), 3, 3), (start.into(), 2, 2)];
/// solver.add(cumulative(tasks, 4))?;
/// assert_eq!(solver.solve()?.value(start), 3);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn cumulative(tasks: impl IntoIterator<Item: Task<3>>, capacity: impl Numeric) -> Condition {
    let tasks = tasks.into_iter().flat_map(|task| task.parts().map(Term::into_tree));
    Term::from_op(Op::Global(Global::Cumulative, tasks.chain([number(capacity)]).collect()))
}

/// The condition that each listed value is taken by a number of items: exactly the one
/// given, or one in the range given.
/// A value that is not listed can be taken any number of times.
///
/// ```
/// # use decorum_core::{Solver, cardinality};
/// let mut solver = Solver::new();
/// let shift = solver.vars("shift", 3, 0..3)?;
/// solver.add(cardinality(&shift, [(0, 0..=0), (1, 3..=5)]))?;
/// assert_eq!(solver.solve()?.values(&shift), [1, 1, 1]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn cardinality<T: ValueFamily, U, N>(
    items: impl IntoIterator<Item: GlobalItem<T>>,
    occurrences: impl IntoIterator<Item = (impl ValueOf<T, U>, impl Times<N>)>,
) -> Condition {
    let (items, book) = encode(items);
    // Past these, a bound means the same as they do, and sums of bounds cannot overflow.
    let len = items.len() as i128;
    let occurrences = occurrences.into_iter().map(|(value, times)| {
        let (least, most) = times.bounds();
        let (least, most) = (least.clamp(0, len + 1) as i64, most.clamp(-1, len) as i64);
        Ok(Quota { value: fit(value.number_in(&book))?, least, most })
    });
    match occurrences.collect() {
        Ok(quotas) => T::with_numbers(
            &book,
            Term::from_op(Op::Global(Global::Cardinality(Arc::new(quotas)), items)),
        ),
        Err(flaw) => Term::flawed(flaw),
    }
}

/// How often a value is to be taken: an integer, or a range of `N`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number of times",
    label = "expected a plain integer or a range of them"
)]
pub trait Times<N> {
    /// The least and the most.
    #[doc(hidden)]
    fn bounds(&self) -> (i128, i128);
}

pub enum Exactly {}

#[diagnostic::do_not_recommend]
impl<I: Integer> Times<Exactly> for I {
    fn bounds(&self) -> (i128, i128) {
        (self.saturated(), self.saturated())
    }
}

#[diagnostic::do_not_recommend]
impl<N: Integer, R: RangeBounds<N>> Times<N> for R {
    fn bounds(&self) -> (i128, i128) {
        let least = match self.start_bound() {
            Bound::Included(least) => least.saturated(),
            Bound::Excluded(below) => below.saturated().saturating_add(1),
            Bound::Unbounded => 0,
        };
        let most = match self.end_bound() {
            Bound::Included(most) => most.saturated(),
            Bound::Excluded(above) => above.saturated().saturating_sub(1),
            Bound::Unbounded => i128::MAX,
        };
        (least, most)
    }
}

/// A tuple or an array of `N` numbers, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a task of {N} numbers",
    note = "`no_overlap` takes tuples `(start, length)`, and `cumulative` takes `(start, length, demand)`"
)]
pub trait Task<const N: usize> {
    #[doc(hidden)]
    fn parts(&self) -> [Term; N];
}

impl<S: Numeric, L: Numeric> Task<2> for (S, L) {
    fn parts(&self) -> [Term; 2] {
        [self.0.to_number(), self.1.to_number()]
    }
}

impl<S: Numeric, L: Numeric, D: Numeric> Task<3> for (S, L, D) {
    fn parts(&self) -> [Term; 3] {
        [self.0.to_number(), self.1.to_number(), self.2.to_number()]
    }
}

#[diagnostic::do_not_recommend]
impl<T: Task<2>, D: Numeric> Task<3> for (T, D) {
    fn parts(&self) -> [Term; 3] {
        let [start, length] = self.0.parts();
        [start, length, self.1.to_number()]
    }
}

impl<P: Numeric, const N: usize> Task<N> for [P; N] {
    fn parts(&self) -> [Term; N] {
        self.each_ref().map(P::to_number)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Task<N>, const N: usize> Task<N> for &T {
    fn parts(&self) -> [Term; N] {
        (**self).parts()
    }
}
