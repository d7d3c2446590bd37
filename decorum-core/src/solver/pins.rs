//! Holding variables at their values in a plan.

use super::Solver;
use super::error::Error;
use super::replan::planned;
use crate::model::list::Roster;
use crate::model::{Comparison, Mistake, Op, Solution, Tree, VarId};
use crate::typed::{Constraint, Term};

impl Solver {
    /// Requires `vars` to keep the values that they have in `plan`, until they are [unpinned](Self::unpin)
    /// or pinned anew. Each pin is a required constraint, which explanations name. To pin the beginning of a list, pin the
    /// [variables](crate::Lists::variables) of its first items.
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
        let (mut pins, vars) = (Vec::new(), self.distinct(vars)?);
        let read = |var| plan.number_in(self.problem.names(), var);
        let is_in_list = vars.iter().any(|var| self.problem.names().part(var.index()).is_some());
        let ranks = if is_in_list { self.problem.closed_ranks(read) } else { Default::default() };
        for id in vars {
            let var = self.variable(id)?;
            let value = ranks
                .get(&id)
                .copied()
                .or(read(id))
                .ok_or_else(|| Mistake::NotInSolution.about_variable(&var))?;
            if !self.problem.domain(id.index()).contains(value) {
                return Err(var.outside(value).about_variable(&var));
            }
            pins.push((id, planned(plan, id), value));
        }
        // A closure would not pass the caller's place on.
        for (id, term, value) in pins {
            self.pin_at(id, term, value)?;
        }
        Ok(())
    }

    #[track_caller]
    fn pin_at(&mut self, id: VarId, term: Term, value: i64) -> Result<(), Error> {
        let var = self.variable(id)?;
        self.unpin([id])?;
        let name = format!("{var} is pinned to {}", var.spell(value));
        let pin = self.add(Constraint::new(term.eq(value)).name(name))?;
        self.pins.insert(id, pin);
        Ok(())
    }

    pub(super) fn pinned_value(&self, var: VarId) -> Option<i64> {
        let formula = &self.problem.find(*self.pins.get(&var)?)?.formula;
        match formula.op(formula.root)? {
            Op::Compare(Comparison::Equal, [_, value]) => value.as_constant(),
            _ => None,
        }
    }

    /// Has the pinned items of lists close up, before some that are pinned ahead of them go.
    #[track_caller]
    pub(super) fn close_pins(
        &mut self,
        roster: &Roster,
        stays: impl Fn(&[VarId; 2]) -> bool,
    ) -> Result<(), Error> {
        let pinned = |it: &(_, [VarId; 2])| {
            Some((self.pinned_value(it.1[0])?, self.pinned_value(it.1[1])?, it.1))
        };
        let mut rows =
            Vec::from_iter(roster.items.iter().filter_map(pinned).filter(|it| it.0 != roster.none));
        rows.sort_unstable();
        for list in rows.chunk_by(|a, b| a.0 == b.0) {
            let mut gone = 0;
            for (_, position, vars) in list {
                if !stays(vars) {
                    gone += 1;
                } else if gone > 0 {
                    self.pin_at(
                        vars[1],
                        Term::from_tree(Tree::Var(vars[1])),
                        (position - gone).max(0),
                    )?;
                }
            }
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
