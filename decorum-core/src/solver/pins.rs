//! Holding variables at their values in a plan.

use super::Solver;
use super::error::Error;
use super::replan::planned;
use crate::model::{Mistake, Solution, VarId};
use crate::typed::Constraint;

impl Solver {
    /// Requires `vars` to keep the values that they have in `plan`, until they are [unpinned](Self::unpin)
    /// or pinned anew. Each pin is a required constraint, which explanations name.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let hour = solver.var("hour", 9..=12)?;
    /// let plan = solver.solve()?;
    /// solver.pin(&plan, [hour])?;
    ///
    /// let later = solver.add(Constraint::new(hour.gt(plan.value(hour))).pref(1))?;
    /// assert_eq!(solver.solve()?.relaxed(), [later]);
    /// assert!(solver.why(later)?.to_string().contains("hour is pinned to 9"));
    /// solver.unpin([hour])?;
    /// assert!(solver.solve()?.relaxed().is_empty());
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a variable is not in the plan, or can no longer take its value there. Nothing is pinned then.
    #[track_caller]
    pub fn pin(
        &mut self,
        plan: &Solution,
        vars: impl IntoIterator<Item: Into<VarId>>,
    ) -> Result<(), Error> {
        let mut pins = Vec::new();
        for id in self.distinct(vars)? {
            let var = self.variable(id)?;
            let value = plan
                .number_in(self.problem.names(), id)
                .ok_or_else(|| Mistake::NotInSolution.about_variable(&var))?;
            if !self.problem.domain(id.index()).contains(value) {
                return Err(var.outside(value).about_variable(&var));
            }
            let name = format!("{var} is pinned to {}", var.spell(value));
            pins.push((id, Constraint::new(planned(plan, id).eq(value)).name(name)));
        }
        for (var, pin) in pins {
            self.unpin([var])?;
            let pin = self.add(pin)?;
            self.pins.insert(var, pin);
        }
        Ok(())
    }

    /// Frees those of `vars` that are [pinned](Self::pin).
    ///
    /// # Errors
    ///
    /// If a variable has been removed, or is another solver's. Nothing is freed then.
    #[track_caller]
    pub fn unpin(&mut self, vars: impl IntoIterator<Item: Into<VarId>>) -> Result<(), Error> {
        for var in self.distinct(vars)? {
            if let Some(pin) = self.pins.remove(&var).filter(|&it| self.problem.find(it).is_some())
            {
                self.remove(pin)?;
            }
        }
        Ok(())
    }
}
