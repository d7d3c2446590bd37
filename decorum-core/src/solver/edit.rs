//! Changes to the problem. Each is checked in full before anything is changed.

use std::borrow::Borrow;
use std::panic::Location;
use std::sync::Arc;

use super::Solver;
use super::error::Error;
use crate::model::print;
use crate::model::{
    ConstraintId, Declaration, Entry, Label, MAX_VARIABLES, Mistake, Priority, Revision, Statement,
    VarId,
};

impl Solver {
    pub(crate) fn declare(&mut self, declaration: Declaration) -> Result<VarId, Error> {
        let Declaration { domain, sort, name, location } = declaration;
        let mistake = match domain {
            Err(flaw) => Mistake::from(&flaw),
            Ok(domain) if domain.bounds().is_none() => Mistake::EmptyDomain,
            Ok(_) if self.problem.variable_count() == MAX_VARIABLES => Mistake::TooManyVariables,
            Ok(domain) => return Ok(self.problem.declare(domain, Label { name, sort, location })),
        };
        Err(mistake.about(name, location))
    }

    /// Refuses an array of variables that is too long, before any of them is declared.
    #[track_caller]
    pub(crate) fn check_room(&self, name: &str, len: usize) -> Result<(), Error> {
        if len > MAX_VARIABLES - self.problem.variable_count() {
            return Err(Mistake::TooManyVariables.about(name, Location::caller()));
        }
        Ok(())
    }

    pub(crate) fn post(&mut self, statement: Statement) -> Result<ConstraintId, Error> {
        let Statement { role, tree, level, weight, name, location } = statement;
        let priority = Priority::new(role, level, weight);
        match priority.and_then(|priority| self.problem.admit(role, &tree, priority)) {
            Ok(admitted) => {
                let id = self.problem.insert(admitted, name, location);
                self.edited(id);
                Ok(id)
            }
            Err(mistake) => {
                let expression = || print::tree(&tree, role, Some(&self.problem)).into();
                Err(mistake.about(name.unwrap_or_else(expression), location))
            }
        }
    }

    /// Removes a constraint or an objective, required or not. It leaves no trace in later costs,
    /// feasibility or domains.
    #[track_caller]
    pub fn remove(&mut self, id: ConstraintId) -> Result<(), Error> {
        self.entry(id)?;
        self.problem.remove(id.slot);
        self.edited(id);
        Ok(())
    }

    /// Removes a group, such as the one that a label on a `for` binds. If one of the ids is
    /// refused, nothing is removed.
    #[track_caller]
    pub fn remove_all(
        &mut self,
        ids: impl IntoIterator<Item: Borrow<ConstraintId>>,
    ) -> Result<(), Error> {
        let mut group = Vec::new();
        for id in ids {
            group.push(self.entry(*id.borrow())?.id());
        }
        group.sort_unstable();
        group.dedup();
        group.into_iter().try_for_each(|id| self.remove(id))
    }

    /// Moves a preference or an objective to `level`, or makes a required constraint a preference
    /// on it. The constraint keeps its id, its age and its weight.
    ///
    /// ```
    /// # use decorum_core::Solver;
    /// let mut solver = Solver::new();
    /// let hour = solver.var("hour", 9..=12)?;
    /// solver.add(hour.ge(11))?;
    /// let early = solver.add(hour.le(10))?;
    /// assert!(solver.solve().is_err());
    ///
    /// solver.set_pref(early, 1)?;
    /// assert_eq!(solver.solve()?.relaxed(), [early]);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    #[track_caller]
    pub fn set_pref(&mut self, id: ConstraintId, level: u32) -> Result<(), Error> {
        self.set_priority(id, |entry| {
            Priority::new(entry.role, Some(level.into()), Some(entry.weight.into()))
        })
    }

    /// Changes the weight of a preference or an objective.
    #[track_caller]
    pub fn set_weight(&mut self, id: ConstraintId, weight: u64) -> Result<(), Error> {
        self.set_priority(id, |entry| {
            let level = (entry.level > 0).then_some(entry.level.into());
            Priority::new(entry.role, level, Some(weight.into()))
        })
    }

    /// Makes a preference required. [`set_pref`](Self::set_pref) undoes this, weight included.
    #[track_caller]
    pub fn set_required(&mut self, id: ConstraintId) -> Result<(), Error> {
        self.set_priority(id, |entry| {
            Priority::new(entry.role, None, None)
                .map(|priority| Priority { weight: entry.weight, ..priority })
        })
    }

    #[track_caller]
    fn set_priority(
        &mut self,
        id: ConstraintId,
        priority: impl FnOnce(&Entry) -> Result<Priority, Mistake>,
    ) -> Result<(), Error> {
        let entry = self.entry(id)?;
        let priority = priority(entry);
        if priority.as_ref().is_ok_and(|it| (it.level, it.weight) == (entry.level, entry.weight)) {
            return Ok(());
        }
        if let Err(mistake) =
            priority.and_then(|priority| self.problem.set_priority(id.slot, priority))
        {
            return Err(mistake.about_constraint(&self.constraint(id)?));
        }
        self.edited(id);
        Ok(())
    }

    /// The entry of `id`, or the error that the caller's caller is due.
    #[track_caller]
    pub(super) fn entry(&self, id: ConstraintId) -> Result<&Arc<Entry>, Error> {
        match self.problem.find(id) {
            Some(entry) => Ok(entry),
            None if self.problem.lineage().has_constraint(id) => {
                Err(Error::Removed(Location::caller()))
            }
            None => Err(Error::Foreign(Location::caller())),
        }
    }

    fn edited(&mut self, id: ConstraintId) {
        self.portfolio.edited(id.slot);
        self.narrowing.iter_mut().for_each(|narrowing| narrowing.0.edited(id.slot));
        self.revision = Revision::new();
        self.explainer = None;
        self.conflict = None;
        self.required = None;
    }
}
