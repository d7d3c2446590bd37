//! Tasks that count only when a condition holds.

use super::aggregates::if_else;
use super::operand::{Numeric, Operand};
use super::term::Term;

/// Makes a task of [`no_overlap`](crate::no_overlap) or [`cumulative`](crate::cumulative) optional.
/// The prelude brings its method into scope, but not its name.
pub trait OptionalTask {
    /// A tuple of as many [`Term`]s as the task has parts.
    type Terms;

    /// The task, counted only when `condition` holds. Its length is 0 otherwise.
    ///
    /// The result's type does not depend on those of the parts, so fixed and variable tasks fit in
    /// one list. Give a mandatory one the condition `true`.
    ///
    /// ```
    /// # use decorum_core::{OptionalTask, Solver, no_overlap};
    /// let mut solver = Solver::new();
    /// let start = solver.var("start", 0..=4)?;
    /// let taken = solver.var("taken", [false, true])?;
    /// // The machine is serviced from 2 to 5, which leaves no room for the job.
    /// solver.add(no_overlap([(start, 3).when(taken), (2, 3).when(true)]))?;
    /// assert!(solver.propagate()?.domain(taken).eq([false]));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    fn when(&self, condition: impl Operand<bool>) -> Self::Terms;
}

impl<S: Numeric, L: Numeric> OptionalTask for (S, L) {
    type Terms = (Term, Term);

    fn when(&self, condition: impl Operand<bool>) -> Self::Terms {
        (self.0.to_number(), if_else(condition, self.1.to_number(), 0_i64))
    }
}

impl<S: Numeric, L: Numeric, D: Numeric> OptionalTask for (S, L, D) {
    type Terms = (Term, Term, Term);

    fn when(&self, condition: impl Operand<bool>) -> Self::Terms {
        let (start, length) = (&self.0, &self.1).when(condition);
        (start, length, self.2.to_number())
    }
}
