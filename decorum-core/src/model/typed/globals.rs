//! Conditions on many terms at once, for which the engine has propagators of their own.

use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use super::domain::{Comparable, Domain, Integer};
use super::operand::{Numeric, Operand, Value, number, trees};
use super::term::{Condition, Term};
use super::value_set::fit;
use crate::model::globals::{Global, Quota};
use crate::model::op::Op;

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
pub fn all_different<T: Domain>(items: impl IntoIterator<Item: Operand<T>>) -> Condition {
    Term::from_op(Op::Global(Global::AllDifferent, trees(items)))
}

/// The condition that no two tasks run at the same time.
///
/// A task is a tuple `(start, length)`, and runs from `start` up to but not including
/// `start + length`, so one of length 0 clashes with nothing. A length may depend on variables;
/// the solver refuses one that could be negative. [`when`](crate::OptionalTask::when) makes a task
/// optional.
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
    Term::from_op(Op::Global(Global::NoOverlap, tasks.collect()))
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

/// The condition that each listed value is taken by a number of items that lies in its range.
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
pub fn cardinality<T: Domain, U: Domain, N: Integer>(
    items: impl IntoIterator<Item: Operand<T>>,
    occurrences: impl IntoIterator<Item = (impl Value<U>, impl RangeBounds<N>)>,
) -> Condition
where
    T::Kind: Comparable<U::Kind>,
{
    let items = trees(items);
    // Past these, a bound means the same as they do, and sums of bounds cannot overflow.
    let len = items.len() as i128;
    let occurrences = occurrences.into_iter().map(|(value, times)| {
        let least = match times.start_bound() {
            Bound::Included(least) => least.saturated(),
            Bound::Excluded(below) => below.saturated().saturating_add(1),
            Bound::Unbounded => 0,
        };
        let most = match times.end_bound() {
            Bound::Included(most) => most.saturated(),
            Bound::Excluded(above) => above.saturated().saturating_sub(1),
            Bound::Unbounded => len,
        };
        let (least, most) = (least.clamp(0, len + 1) as i64, most.clamp(-1, len) as i64);
        Ok(Quota { value: fit(value.number())?, least, most })
    });
    match occurrences.collect() {
        Ok(quotas) => Term::from_op(Op::Global(Global::Cardinality(Arc::new(quotas)), items)),
        Err(flaw) => Term::flawed(flaw),
    }
}

/// A tuple or an array of `N` numbers, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a task of {N} numbers",
    note = "`no_overlap` takes tuples `(start, length)`, and `cumulative` takes `(start, length, demand)`"
)]
pub trait Task<const N: usize> {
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
