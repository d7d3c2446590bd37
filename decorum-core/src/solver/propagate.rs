//! The best configuration that is consistent, and the values that it leaves.

use std::fmt;

use super::error::Error;
use super::listing::describe;
use super::{Solver, using};
use crate::best_first::Narrowing;
use crate::explanations::{Explanation, Subject};
use crate::model::ConstraintId;
use crate::typed::reading::{Handle, Numbering};

/// The values that remain after [`Solver::propagate`], and why the others are gone.
pub struct Propagation<'a> {
    solver: &'a Solver,
    relaxed: Vec<ConstraintId>,
}

impl Solver {
    /// Removes the values that the constraints rule out one at a time, without any search, as a
    /// product configurator needs.
    ///
    /// Preferences are taken as [`Ordered`](crate::Comparator::Ordered) takes them, and each is
    /// relaxed if it would empty a domain. Objectives are ignored. A value that remains need not
    /// be part of a solution.
    ///
    /// Tables, `all_different` and constraints on one or two variables are each made arc
    /// consistent, for domains of up to 1,024 values. The others reason on bounds, by the rules
    /// that the manual's architecture page lists.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver, table};
    /// let mut solver = Solver::new();
    /// let engine = solver.var("engine", [90, 120, 150])?;
    /// let gears = solver.var("gears", 5..=7)?;
    /// let fits = solver.add(table([engine, gears], [[90, 5], [120, 5], [120, 6], [150, 7]]))?;
    /// let pick = solver.add(Constraint::new(gears.eq(5)).pref(1))?;
    ///
    /// let narrowed = solver.propagate()?;
    /// assert_eq!(narrowed.domain(engine).collect::<Vec<_>>(), [90, 120]);
    /// assert_eq!(narrowed.why_removed(engine, 150).unwrap().constraints(), [fits, pick]);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Infeasible`] if the required constraints empty a domain, and [`Error::Stopped`] if
    /// a limit is reached.
    pub fn propagate(&mut self) -> Result<Propagation<'_>, Error> {
        let mut budget = self.budget()?;
        let Self { problem, narrowing, portfolio, .. } = self;
        let explore =
            |it: &mut Narrowing| it.explore(problem, &mut portfolio.memory.statistics, &mut budget);
        match using(narrowing, || Narrowing::new(problem), explore) {
            Ok(slots) => {
                let relaxed = slots.into_iter().map(|slot| self.problem.id(slot)).collect();
                Ok(Propagation { solver: self, relaxed })
            }
            Err(failure) => Err(self.diagnose(failure, &mut budget)),
        }
    }
}

impl<'a> Propagation<'a> {
    /// The values that remain for `var`, in ascending order. Listed values come in the order in which
    /// the solver first met them. A variable that is removed, or of another solver, has none, and nor has a
    /// function of variables.
    pub fn domain<T, V: Handle<T>>(&self, var: V) -> impl Iterator<Item = T> + use<'a, T, V> {
        let Solver { problem, narrowing, .. } = self.solver;
        let id = Some(var.var_id()).filter(|&var| problem.names().has(var));
        let values = narrowing.as_ref().zip(id).map(|(it, var)| it.remaining(problem, var.index()));
        values
            .into_iter()
            .flatten()
            .filter_map(move |number| var.value_of(number, Numbering(problem.names())))
    }

    /// The preferences that had to be relaxed, oldest first.
    pub fn relaxed(&self) -> &[ConstraintId] {
        &self.relaxed
    }

    /// The constraints from which the removal of `value` was deduced; they are not shrunk. `None`
    /// if the value remains, or was never in the domain of `var`.
    pub fn why_removed<T>(&self, var: impl Handle<T>, value: T) -> Option<Explanation> {
        let Solver { problem, narrowing, .. } = self.solver;
        let (value, var) = (
            var.number_of(&value, Numbering(problem.names())).ok(),
            self.solver.variable(var.var_id()).ok()?,
        );
        let index = var.id().index();
        let value = value.filter(|&value| problem.domain(index).contains(value))?;
        let slots = narrowing.as_ref()?.why_removed(problem, index, value)?;
        Some(Explanation::new(Subject::Value(var, value), describe(problem, &slots), false))
    }
}

impl fmt::Debug for Propagation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Propagation").field("relaxed", &self.relaxed).finish_non_exhaustive()
    }
}
