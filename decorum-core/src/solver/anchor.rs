//! The published plan, which later plans are to stay near.

use super::Solver;
use super::error::Error;
use crate::model::{ConstraintId, Problem, Solution};
use crate::typed::Constraint;

#[derive(Clone)]
pub(super) struct Anchor {
    pub id: ConstraintId,
    plan: Solution,
    /// Whether its objective is a constant for now. It is on every variable, so it would otherwise have to be
    /// stated again after each that goes.
    is_lifted: bool,
}

impl Solver {
    /// Has later plans stay near this one, as when it has been published. It is [`minimize_moves`](Self::minimize_moves) on
    /// every variable and item, but the objective follows when they come and go, and the next call takes its place. It keeps
    /// its id and its [weight](Self::set_weight), which is what a move must gain on that level. [`remove`](Self::remove) ends it.
    ///
    /// A weaker level can then move nothing by itself. Give it the level above the costs that are not worth an upheaval.
    ///
    /// ```
    /// # use decorum_core::{Solver, all_different};
    /// let mut solver = Solver::new();
    /// let slots = solver.vars("slot", 3, 0..4)?;
    /// solver.add(all_different(&slots))?;
    /// let plan = solver.solve()?;
    /// solver.stay_near(1, &plan)?;
    ///
    /// solver.add(slots[0].ne(plan.value(slots[0])))?;
    /// assert_eq!(solver.solve()?.cost(1), 1);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    #[track_caller]
    pub fn stay_near(&mut self, level: u32, plan: &Solution) -> Result<ConstraintId, Error> {
        self.recognise(plan)?;
        let objective = self.moves_from(plan)?.pref(level).name("moves from the published plan");
        let id = match self.anchored() {
            Some(id) => self.replace(id, objective).map(|()| id)?,
            None => self.add(objective)?,
        };
        self.anchor = Some(Anchor { id, plan: plan.clone(), is_lifted: false });
        let values = self.portfolio.values();
        if plan.fitting(&self.problem).any(|(var, value)| values.get(var as usize) != Some(&value))
        {
            self.start_from_plan(plan)?;
        }
        Ok(id)
    }

    #[track_caller]
    fn moves_from(&self, plan: &Solution) -> Result<Constraint, Error> {
        Ok(Constraint::minimize(self.count_of_moves(plan, self.problem.names().ids())?))
    }

    pub(super) fn anchored(&self) -> Option<ConstraintId> {
        self.anchor.as_ref().map(|it| it.id).filter(|&it| self.problem.find(it).is_some())
    }

    /// Gets the objective out of the way of an edit to variables.
    pub(super) fn lift_anchor(&mut self) {
        if self.anchor.as_ref().is_some_and(|it| !it.is_lifted) {
            self.state_anchor(Constraint::minimize(0), true);
        }
    }

    /// To the user, the problem stays as it has been since the edit.
    pub(super) fn restate_anchor(&mut self) {
        if let Some(Anchor { plan, is_lifted: true, .. }) = &self.anchor
            && let Ok(objective) = self.moves_from(plan)
        {
            let revision = self.revision;
            self.state_anchor(objective, false);
            self.revision = revision;
        }
    }

    fn state_anchor(&mut self, objective: Constraint, is_lifted: bool) {
        let Some(id) = self.anchored() else { return self.anchor = None };
        let mut statement = objective.into_statement();
        statement.location = self.problem.entry(id.slot).location;
        if self.restate(id, statement).is_ok() {
            self.anchor.iter_mut().for_each(|it| it.is_lifted = is_lifted);
        }
    }

    /// A copy of the problem as the next question will find it.
    pub(super) fn whole_problem(&self) -> Problem {
        let mut copy = self.statement();
        copy.restate_anchor();
        copy.problem
    }
}
