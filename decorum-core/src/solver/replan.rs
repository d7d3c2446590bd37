//! From one plan to the next: what a change would cost, and how to upset the fewest.

use std::panic::Location;

use super::Solver;
use super::error::Error;
use super::listing::describe;
use super::solve::SHRINKING_ALLOWANCE;
use crate::best_first::Failure;
use crate::explanations::{Diff, MinimalConflict};
use crate::model::typed::reading::Handle;
use crate::model::typed::{Condition, Constraint, Term, count};
use crate::model::{ConstraintId, Mistake, Solution, Standing, Tree, VarId};

impl Solver {
    /// The best solution in which `condition` holds too. It is found in a clone, so the solver
    /// stays as it is, and is [optimal](Solution::is_optimal) if none is better under the
    /// condition. To carry on after a limit, add the condition to a clone of your own.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let hour = solver.var("hour", 9..=12)?;
    /// let late = solver.add(Constraint::new(hour.ge(11)).pref(1).weight(5))?;
    /// let early = solver.add(Constraint::new(hour.le(10)).pref(1).weight(2))?;
    /// assert_eq!(solver.solve()?.relaxed(), [early]);
    ///
    /// let insisting = solver.what_if(solver.condition(early)?)?;
    /// assert_eq!((insisting.relaxed(), insisting.cost(1)), (&[late][..], 5));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Infeasible`] holds the required constraints that rule the condition out.
    #[track_caller]
    pub fn what_if(&self, condition: impl Into<Condition>) -> Result<Solution, Error> {
        let mut budget = self.limits.budget();
        let condition = condition.into();
        let subject = self.subject(condition.tree())?;
        let mut scenario = self.clone();
        let supposed = scenario.require(condition)?;

        match scenario.search(&mut budget, None) {
            Ok(best) if best.is_optimal() => Ok(best.with(Standing::Conditional, &best)),
            Ok(solution) => Ok(solution),
            Err(Failure::Infeasible(mut slots)) => {
                slots.retain(|&slot| slot != supposed.slot);
                let mut conflict = MinimalConflict::new(subject, describe(&self.problem, &slots));
                let explanation = budget
                    .within(SHRINKING_ALLOWANCE, |budget| conflict.explain(&self.problem, budget));
                Err(Error::Infeasible(explanation))
            }
            Err(failure) => Err(scenario.diagnose(failure, &mut budget)),
        }
    }

    /// The condition of the constraint `id`, to [insist on](Self::what_if) or to build others from.
    #[track_caller]
    pub fn condition(&self, id: ConstraintId) -> Result<Condition, Error> {
        let constraint = self.constraint(id)?;
        if constraint.is_objective() {
            return Err(Mistake::NotACondition.about_constraint(&constraint));
        }
        Ok(Term::from_tree(self.problem.tree(&constraint.entry.formula)))
    }

    /// Asks that `vars` keep the values that they have in `solution`. This adds one objective on
    /// `level`, which counts those that move, and which can be removed like any other.
    ///
    /// ```
    /// # use decorum_core::{Solver, all_different};
    /// let mut solver = Solver::new();
    /// let slots = solver.vars("slot", 3, 0..4)?;
    /// solver.add(all_different(&slots))?;
    /// let plan = solver.solve()?;
    ///
    /// solver.add(slots[0].ne(plan.value(slots[0])))?;
    /// solver.minimize_moves(1, &plan, &slots)?;
    /// let new_plan = solver.solve()?;
    /// assert_eq!(solver.diff(&plan, &new_plan)?.moved.len(), 1);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    #[track_caller]
    pub fn minimize_moves(
        &mut self,
        level: u32,
        solution: &Solution,
        vars: impl IntoIterator<Item: Into<VarId>>,
    ) -> Result<ConstraintId, Error> {
        let vars = self.distinct(vars)?;
        let moves = count(self.moves(solution, &vars)?);
        self.post(Constraint::minimize(moves).pref(level).name("fewest moves").into_statement())
    }

    /// Gives the next [`solve`](Self::solve) a plan from elsewhere to start from. It can change
    /// which best solution is found, and how soon, but not its cost. For variables of several types,
    /// call this once for each.
    ///
    /// A plan that is partial or breaks constraints is completed first: the given values stay,
    /// apart from those that contradict the required constraints, and the rest are optimised
    /// around them for some tenths of a second at most. The search then goes on without them.
    ///
    /// ```
    /// # use decorum_core::{Solver, all_different};
    /// let mut solver = Solver::new();
    /// let seats = solver.vars("seat", 3, 0..3)?;
    /// solver.add(all_different(&seats))?;
    /// solver.start_from(seats.iter().zip([2, 0, 1]))?;
    /// assert_eq!(solver.solve()?.values(&seats), [2, 0, 1]);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    #[track_caller]
    pub fn start_from<T>(
        &mut self,
        plan: impl IntoIterator<Item = (impl Handle<T>, T)>,
    ) -> Result<(), Error> {
        let mut start = Vec::new();
        for (var, value) in plan {
            let (value, var) = (var.number_of(&value), self.variable(var.var_id())?);
            let index = var.id().index;
            match value {
                Ok(value) if self.problem.domain(index).contains(value) => {
                    start.push((index, value));
                }
                Ok(value) => return Err(Mistake::OutsideDomain(value).about_variable(&var)),
                Err(mistake) => return Err(mistake.about_variable(&var)),
            }
        }
        self.portfolio.start_from(start);
        Ok(())
    }

    /// What changed from `before` to `after`: the variables that moved, and the preferences that
    /// are newly relaxed or restored.
    #[track_caller]
    pub fn diff(&self, before: &Solution, after: &Solution) -> Result<Diff, Error> {
        self.recognise(before)?;
        self.recognise(after)?;
        Ok(Diff::new(&self.problem, before, after))
    }

    /// Refuses a solution with variables that are not this solver's.
    #[track_caller]
    pub(super) fn recognise(&self, solution: &Solution) -> Result<(), Error> {
        let is_ours = self.problem.lineage().has_variables_of(solution.lineage());
        is_ours.then_some(()).ok_or(Error::Foreign(Location::caller()))
    }

    /// Narrows a clone for the sake of one question. Its answers still speak of the original.
    #[track_caller]
    pub(super) fn require(&mut self, condition: Condition) -> Result<ConstraintId, Error> {
        let revision = self.revision;
        let id = self.post(Constraint::new(condition).into_statement());
        self.revision = revision;
        id
    }

    /// Each of `vars` once, if all are this solver's.
    #[track_caller]
    pub(super) fn distinct(
        &self,
        vars: impl IntoIterator<Item: Into<VarId>>,
    ) -> Result<Vec<VarId>, Error> {
        let mut vars: Vec<VarId> = vars.into_iter().map(Into::into).collect();
        if !vars.iter().all(|&var| self.problem.lineage().has_variable(var)) {
            return Err(Error::Foreign(Location::caller()));
        }
        vars.sort_unstable();
        vars.dedup();
        Ok(vars)
    }

    /// For each of `vars`, the condition that its value is not the one in `solution`.
    fn moves(&self, solution: &Solution, vars: &[VarId]) -> Result<Vec<Condition>, Error> {
        let moves = vars.iter().map(|&var| match solution.number(var) {
            Some(value) => Ok(Term::<i64>::from_tree(Tree::Var(var)).ne(value)),
            None => Err(Mistake::NotInSolution.about_variable(&self.variable(var)?)),
        });
        moves.collect()
    }
}
