//! Changes to the problem. Each is checked in full before anything is changed.

use std::borrow::Borrow;
use std::panic::Location;
use std::sync::Arc;

use super::Solver;
use crate::error::Error;
use crate::model::lineage::ConstraintId;
use crate::model::mistake::{MAX_VARIABLES, Mistake};
use crate::model::names::Label;
use crate::model::print;
use crate::model::problem::{Entry, Rank};
use crate::model::solution::Revision;
use crate::model::statement::{Declaration, Statement};
use crate::model::tree::VarId;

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
        let rank = Rank::new(role, level, weight);
        match rank.and_then(|rank| self.problem.admit(role, &tree, rank)) {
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
        self.rerank(id, |entry| {
            Rank::new(entry.role, Some(level.into()), Some(entry.weight.into()))
        })
    }

    /// Changes the weight of a preference or an objective.
    #[track_caller]
    pub fn set_weight(&mut self, id: ConstraintId, weight: u64) -> Result<(), Error> {
        self.rerank(id, |entry| {
            let level = (entry.level > 0).then_some(entry.level.into());
            Rank::new(entry.role, level, Some(weight.into()))
        })
    }

    /// Makes a preference required. [`set_pref`](Self::set_pref) undoes this, weight included.
    #[track_caller]
    pub fn set_required(&mut self, id: ConstraintId) -> Result<(), Error> {
        self.rerank(id, |entry| {
            Rank::new(entry.role, None, None).map(|rank| Rank { weight: entry.weight, ..rank })
        })
    }

    #[track_caller]
    fn rerank(
        &mut self,
        id: ConstraintId,
        rank: impl FnOnce(&Entry) -> Result<Rank, Mistake>,
    ) -> Result<(), Error> {
        let entry = self.entry(id)?;
        let rank = rank(entry);
        if rank.as_ref().is_ok_and(|it| (it.level, it.weight) == (entry.level, entry.weight)) {
            return Ok(());
        }
        if let Err(mistake) = rank.and_then(|rank| self.problem.rerank(id.slot, rank)) {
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
        self.engine.edited(id.slot);
        self.revision = Revision::new();
        self.explainer = None;
        self.conflict = None;
        self.required = None;
    }
}
