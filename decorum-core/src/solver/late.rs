//! Why a task is late.

use super::Solver;
use super::error::Error;
use crate::analysis::Analysis;
use crate::analysis::shop::Shop;
use crate::budget::Budget;
use crate::explanations::{Holdup, Timetable};
use crate::model::{Mistake, Ranking, Solution, VarId};

impl Solver {
    /// Why a task starts no earlier in `plan`: the chain of tasks, changeovers and closed times that holds it up, from
    /// that task back to a release date. Each link is true of the plan, with the other tasks where they are. It does not say
    /// that no other plan has the task earlier; [`what_if`](Self::what_if) looks for one. A task that is left out
    /// needs no resource, so ask [`why`](Self::why) of the wish for it.
    ///
    /// It goes by the required `no_overlap`s, `cumulative`s and precedences as they now stand, so ask before an edit. It reads them
    /// anew, in about the time that stating them took, and does not search.
    ///
    /// ```
    /// # use decorum_core::{Calendar, Constraint, Solver, machine};
    /// let mut solver = Solver::new();
    /// let (bread, cake) = (solver.var("bread", 6..=6)?, solver.var("cake", 6..24)?);
    /// let oven = machine([(bread, 3), (cake, 2)]).changeover(|_, _| 1).closed(&Calendar::closed([11..13]));
    /// solver.add(Constraint::new(oven.no_overlap()).name("the oven"))?;
    /// solver.add(Constraint::minimize(cake).pref(1))?;
    /// let plan = solver.solve()?;
    ///
    /// let chain = Vec::from_iter(solver.why_late(&plan, cake)?.iter().map(|it| it.to_string()));
    /// assert_eq!(chain, [
    ///     "cake waits out a closed time from 11 to 13 (the oven)",
    ///     "cake waits for a changeover from 9 to 10 (the oven)",
    ///     "cake waits for bread, which is there from 6 to 9 (the oven)",
    ///     "bread cannot start before 6",
    /// ]);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Mistake::NotATask`] unless `start` is that of a task on such a resource, or a time that precedences link to one.
    /// [`Mistake::NotInSolution`] if `plan` is older than one of the tasks.
    #[track_caller]
    pub fn why_late(&self, plan: &Solution, start: impl Into<VarId>) -> Result<Vec<Holdup>, Error> {
        self.recognise(plan)?;
        let (start, problem, names) = (self.variable(start)?, &self.problem, self.problem.names());
        // It is as quick as a pass over the model, so no limit applies.
        let (mut shop, mut unlimited) = (None, Budget::new(None, None, None));
        unlimited.unstoppable(|budget| {
            let structure = Analysis::default().follow(problem, budget)?.unwrap_or_default();
            shop = Shop::read(problem, &structure, Ranking::Weighted, budget)?.map(|it| it.0);
            Ok(())
        });
        let shop = shop.unwrap_or_default();
        let Some(task) = shop.tasks.iter().position(|it| it.var == Some(start.id().index())) else {
            return Err(Mistake::NotATask.about_variable(&start));
        };
        let value_of = |var: u32| plan.number_in(names, names.id(var));
        let chosen = shop.choices.iter().flat_map(|it| it.decision.variables());
        if let Some(&var) = shop
            .tasks
            .iter()
            .flat_map(|it| &it.var)
            .chain(chosen)
            .find(|&&it| value_of(it).is_none())
        {
            return Err(Mistake::NotInSolution.about_variable(&self.variable(names.id(var))?));
        }
        Ok(Timetable::new(&shop, |var| value_of(var).unwrap_or(0)).chain(problem, task as u32))
    }
}
