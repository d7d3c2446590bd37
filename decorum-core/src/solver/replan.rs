//! From one plan to the next: what a change would cost, and how to upset the fewest.

use std::collections::BTreeSet;
use std::panic::Location;

use super::Solver;
use super::error::Error;
use super::listing::{describe, variable};
use super::solve::SHRINKING_ALLOWANCE;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::explanations::{Diff, MinimalConflict, Subject};
use crate::model::list::Part;
use crate::model::{
    ConstraintId, IntSet, Mistake, Problem, Sight, Solution, Standing, Tree, VarId, VarInfo,
};
use crate::sorting::Arrange;
use crate::typed::list::reordered;
use crate::typed::reading::{Handle, Numbering};
use crate::typed::{Condition, Constraint, Term, count};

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
        let (mut budget, enough) = self.allowance()?;
        let condition = condition.into();
        let subject = self.subject(condition.tree())?;
        let mut scenario = self.scenario();
        let supposed = scenario.require(condition)?;

        match scenario.search(&mut budget, &enough, None) {
            Ok(best) if best.is_optimal() => Ok(best.with(Standing::Conditional, &best)),
            Ok(solution) => Ok(solution),
            Err(Failure::Infeasible(mut slots)) => {
                slots.retain(|&slot| slot != supposed.slot);
                Err(self.ruled_out(subject, &slots, &mut budget))
            }
            Err(failure) => Err(scenario.diagnose(failure, &mut budget)),
        }
    }

    /// The error that the required constraints in `slots` rule something out.
    pub(super) fn ruled_out(&self, subject: Subject, slots: &[u32], budget: &mut Budget) -> Error {
        let mut conflict = MinimalConflict::new(subject, describe(&self.problem, slots));
        Error::Infeasible(
            budget.within(SHRINKING_ALLOWANCE, |it| conflict.explain(&self.problem, it)),
        )
    }

    /// The condition of the constraint `id`, to [insist on](Self::what_if) or to build others from.
    #[track_caller]
    pub fn condition(&self, id: ConstraintId) -> Result<Condition, Error> {
        let constraint = self.constraint(id)?;
        if constraint.is_objective() {
            return Err(Mistake::NotACondition.about_constraint(&constraint));
        }
        Ok(Term::from_tree(constraint.entry.tree(self.problem.names())))
    }

    /// Asks that `vars` keep the values that they have in `solution`. This adds one objective on
    /// `level`, which counts those that move, and which can be removed like any other. A variable
    /// that is newer than `solution` is free. An item of [lists](crate::Lists::variables) counts once, if it changes
    /// its list or its place among the others that stay there.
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
        let moves = self.count_of_moves(solution, self.distinct(vars)?)?;
        self.post(Constraint::minimize(moves).pref(level).name("fewest moves").into_statement())
    }

    pub(super) fn count_of_moves(
        &self,
        solution: &Solution,
        mut vars: Vec<VarId>,
    ) -> Result<Term, Error> {
        let names = self.problem.names();
        let is_position =
            |var: &mut VarId| matches!(names.part(var.index()), Some(Part::Position { .. }));
        let positions = vars.extract_if(.., is_position).collect();
        let mut moves = count(self.moves(solution, &vars)?);
        if !self.moves(solution, &Vec::from_iter(BTreeSet::iter(&positions).copied()))?.is_empty() {
            moves += reordered(&self.problem, solution, &positions);
        }
        Ok(moves)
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
            let (var, value) = setting(&self.problem, var, &value)?;
            start.push((var.id(), value));
        }
        self.portfolio.start_from(start);
        Ok(())
    }

    /// [`start_from`](Self::start_from) all the values of an earlier or a restored plan that still fit.
    ///
    /// # Errors
    ///
    /// [`Error::Foreign`] if the plan is another solver's.
    #[track_caller]
    pub fn start_from_plan(&mut self, plan: &Solution) -> Result<(), Error> {
        self.recognise(plan)?;
        let names = self.problem.names();
        self.portfolio.start_from(plan.fitting(&self.problem).map(|it| (names.id(it.0), it.1)));
        Ok(())
    }

    /// What changed from `before` to `after`: the variables that moved, came or went, and the
    /// preferences that are newly relaxed or restored.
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
        for &var in &vars {
            self.variable(var)?;
        }
        vars.arrange();
        vars.dedup();
        Ok(vars)
    }

    /// For each of `vars`, the condition that its value is not the one in `solution`.
    pub(super) fn moves(
        &self,
        solution: &Solution,
        vars: &[VarId],
    ) -> Result<Vec<Condition>, Error> {
        let mut moves = Vec::new();
        for &var in vars {
            match solution.number_in(self.problem.names(), var) {
                Some(value) => moves.push(planned(solution, var).ne(value)),
                None if self.recognise(solution).is_ok() => {}
                None => return Err(Mistake::NotInSolution.about_variable(&self.variable(var)?)),
            }
        }
        Ok(moves)
    }
}

/// A variable, to be compared with its value in a plan. A listed value goes by its text, which is kept for it.
pub(super) fn planned(plan: &Solution, var: VarId) -> Term {
    let list = plan.names().list(var.index());
    let seen = list.map(|list| Sight::Named(var, list.clone(), IntSet::default()));
    Term::from_tree(Tree::Var(var).noted(Vec::from_iter(seen), false))
}

/// A variable and the number of a value, if it can take that.
#[track_caller]
pub(super) fn setting<T>(
    problem: &Problem,
    var: impl Handle<T>,
    value: &T,
) -> Result<(VarInfo, i64), Error> {
    let (value, var) =
        (var.number_of(value, Numbering(problem.names())), variable(problem, var.var_id())?);
    match value {
        Ok(value) if problem.domain(var.id().index()).contains(value) => Ok((var, value)),
        Ok(value) => Err(var.outside(value).about_variable(&var)),
        Err(mistake) => Err(mistake.about_variable(&var)),
    }
}
