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
    /// Each constraint is taken alone.
    ///
    /// | Constraint | Rule |
    /// |---|---|
    /// | any on one or two variables, `table`, `all_different`, `regular` | arc consistency, for variables of up to 1,024 values |
    /// | a linear inequality | bounds consistency; several terms on one small variable count as one |
    /// | `x * x` | the square is never negative, and its bounds and those of `x` follow each other |
    /// | a linear equation | each of its two inequalities alone |
    /// | `*`, `/`, `%`, `abs`, `min`, `max`, `element`, value `if` | interval arithmetic on an auxiliary variable |
    /// | `\|\|`, `implies`, a counted condition | a part is enforced once the others are refuted |
    /// | `cardinality` | the count of each value alone |
    /// | a term on a group | as the sums, counts and extremes that it unfolds to |
    /// | a term on a list | as on a group; legs and clocks of up to 128 stops as `routes` with sums and precedences |
    /// | a closure that the solver keeps | nothing until its arguments are fixed, unless they are one or two small variables |
    /// | `no_overlap` | each pair's order (above 128 tasks, that of some pairs, and time-tabling), overloaded windows, edge finding and detectable precedences |
    /// | changeovers, `legs`, `pausing` | as the precedences, choices and sums that they unfold to |
    /// | `cumulative` | time-tabling, and overloaded windows |
    /// | an optional task | ruled out when the rules of its constraint leave it no room; in `cumulative`, by time-tabling alone |
    /// | `circuit`, `routes` | as `all_different`, and no chain of fixed successors closes too early or joins two depots; above 1,024 values, wrong cycles are only detected |
    /// | `table` and `all_different` on larger domains | bounds, and clashes between fixed terms; up to 128 terms of an `all_different`, as `no_overlap` |
    ///
    /// Bounds that chase each other round a cycle of precedences are recognised as a contradiction at once. In
    /// any other cycle, such as `2x < y, y < 2x` over huge domains, the constraints of that cycle stop taking
    /// small steps. Only then can a domain, of the cycle's variables and of those that they push, depend on the
    /// order of earlier edits.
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
