//! Changes to the constraints. Each is checked in full before anything is changed.

use std::borrow::Borrow;
use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};
use std::sync::Arc;

use super::Solver;
use super::error::Error;
use crate::model::print;
use crate::model::{
    Caption, ConstraintId, Edit, Entry, Formula, Mistake, Priority, Revision, Role, Statement, Tie,
};
use crate::sorting::Arrange;
use crate::typed::Constraint;
use crate::typed::surcharge::surcharge;

impl Solver {
    pub(crate) fn post(&mut self, statement: Statement) -> Result<ConstraintId, Error> {
        self.try_post(&statement, None).map_err(|mistake| self.refusal(statement, mistake))
    }

    fn refusal(&self, statement: Statement, mistake: Mistake) -> Error {
        let Statement {
            role,
            tree,
            caption: Caption { name, .. },
            location,
            sources: [source, _],
            ..
        } = statement;
        self.directory.note_use();
        // A flaw leaves nothing of its expression to print.
        let name =
            name.or(source.filter(|_| matches!(mistake, Mistake::TooManyCombinations { .. })));
        let expression = || print::tree(&tree, role, Some(&self.problem)).into();
        mistake.about(name.unwrap_or_else(expression), location)
    }

    /// The new constraint gets the id of `heir_to`, if given, which was the last to be removed.
    fn try_post(
        &mut self,
        statement: &Statement,
        heir_to: Option<ConstraintId>,
    ) -> Result<ConstraintId, Mistake> {
        let &Statement {
            role,
            ref tree,
            level,
            weight,
            ref term_weight,
            ref caption,
            location,
            ref sources,
        } = statement;
        let [source, weight_source] = sources.each_ref().map(Option::as_deref);
        let priority = match (heir_to, level) {
            // A required constraint keeps the weight that `set_pref` will give back to it.
            (Some(_), None) if role == Role::Condition => {
                Priority { level: 0, ..Priority::new(role, Some(1), weight)? }
            }
            _ => Priority::new(role, level, weight)?,
        };
        if term_weight.is_some() && role != Role::Condition {
            return Err(Mistake::ObjectiveWithTermWeight);
        }
        let word = |term| {
            let (term, (_, is_tabulated)) =
                Formula::compile_noting(term, &self.problem, |_| Ok(None))?;
            let source = weight_source.filter(|_| is_tabulated);
            Ok::<_, Mistake>(
                source.map_or_else(|| print::term(&term, self.problem.names()), String::from),
            )
        };
        let text = term_weight.as_ref().map(word).transpose()?;
        let admitted = self.problem.admit(role, tree, priority, source)?;
        let surcharge = term_weight.as_ref().map(|term| surcharge(tree, term, &self.problem));
        let surcharge = surcharge
            .map(|term| self.problem.admit(Role::Minimize, &term, priority.of_surcharge(), None));
        let surcharge = match surcharge.transpose() {
            Ok(surcharge) => surcharge,
            Err(mistake) => {
                self.problem.withdraw(admitted);
                return Err(mistake);
            }
        };
        let preference = self.problem.insert(admitted, caption.clone(), location, heir_to);
        self.edited(preference);
        if let Some(((admitted, text), weight)) = surcharge.zip(text).zip(term_weight.clone()) {
            let surcharge = self.problem.insert(admitted, Caption::default(), location, None);
            self.problem
                .set_tie(preference.slot, Some(Tie::Preference { weight, text, surcharge }));
            self.problem.set_tie(surcharge.slot, Some(Tie::Surcharge { preference }));
            self.edited(surcharge);
        }
        Ok(preference)
    }

    /// Puts another condition or objective in the place of `id`. It keeps the id and the age, and
    /// also the name, the key, the level and the weight, unless it has its own.
    ///
    /// ```
    /// # use decorum_core::{Solver, all_different};
    /// let mut solver = Solver::new();
    /// let mut seats = solver.vars("seat", 2, 0..3)?;
    /// let apart = solver.add(all_different(&seats))?;
    ///
    /// seats.push(solver.var("latecomer", 0..3)?);
    /// solver.replace(apart, all_different(&seats))?;
    /// assert_eq!(solver.solve()?.values(&seats).iter().sum::<i32>(), 3);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`add`](Self::add). The old constraint then stays.
    #[track_caller]
    pub fn replace(
        &mut self,
        id: ConstraintId,
        constraint: impl Into<Constraint>,
    ) -> Result<(), Error> {
        self.restate(id, constraint.into().into_statement())?;
        self.anchor.take_if(|it| it.id == id);
        Ok(())
    }

    #[track_caller]
    pub(super) fn restate(
        &mut self,
        id: ConstraintId,
        mut statement: Statement,
    ) -> Result<(), Error> {
        let old = self.entry(id)?.clone();
        statement.caption = statement.caption.or(&old.caption);
        statement.level = statement.level.or((old.level > 0).then_some(old.level.into()));
        if statement.weight.is_none() {
            statement.weight = Some(old.weight.into());
            if let Some(Tie::Preference { weight, text, .. }) = old.tie.as_deref() {
                statement.term_weight = Some(weight.clone());
                statement.sources[1] = Some(text.clone().into());
            }
        } else if statement.level.is_none() {
            return Err(self.refusal(statement, Mistake::WeightWithoutLevel));
        }
        let surcharge = old.surcharge().map(|it| self.problem.entry(it.slot).clone());
        let old: Vec<_> = surcharge.into_iter().chain([old]).collect();
        old.iter().for_each(|entry| self.problem.remove(entry.id().slot));
        // Checking it runs the user's closures, before anything is inserted.
        let posted = catch_unwind(AssertUnwindSafe(|| self.try_post(&statement, Some(id))));
        if !matches!(posted, Ok(Ok(_))) {
            old.iter().rev().for_each(|entry| self.problem.restore(entry.clone()));
        }
        posted
            .unwrap_or_else(|panic| resume_unwind(panic))
            .map_err(|it| self.refusal(statement, it))?;
        old.iter().for_each(|entry| self.edited(entry.id()));
        Ok(())
    }

    /// Removes a constraint or an objective, required or not. It leaves no trace in later costs,
    /// feasibility or domains.
    #[track_caller]
    pub fn remove(&mut self, id: ConstraintId) -> Result<(), Error> {
        for id in self.entry(id)?.surcharge().into_iter().chain([id]) {
            self.problem.remove(id.slot);
            self.edited(id);
        }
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
        group.arrange();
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
        let (entry, priority) = (self.entry(id)?.clone(), |entry: &Entry| {
            Priority::new(entry.role, Some(level.into()), Some(entry.weight.into()))
        });
        self.set_priority(id, priority)?;
        let Some(Err(refused)) = entry.surcharge().map(|it| self.set_priority(it, priority)) else {
            return Ok(());
        };
        self.set_priority(id, |_| Ok(Priority { level: entry.level, weight: entry.weight }))?;
        Err(refused)
    }

    /// Changes the weight of a preference or an objective. It replaces one that is a term.
    #[track_caller]
    pub fn set_weight(&mut self, id: ConstraintId, weight: u64) -> Result<(), Error> {
        self.set_priority(id, |entry| {
            let level = (entry.level > 0).then_some(entry.level.into());
            Priority::new(entry.role, level, Some(weight.into()))
        })?;
        let Some(surcharge) = self.entry(id)?.surcharge() else { return Ok(()) };
        self.problem.set_tie(id.slot, None);
        self.remove(surcharge)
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
        self.restate_anchor();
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

    pub(super) fn edited(&mut self, id: ConstraintId) {
        self.announce(Edit::Constraint(id.slot));
        self.outdate();
    }

    /// Tells all that follows the problem of an edit.
    pub(super) fn announce(&mut self, edit: Edit) {
        self.portfolio.edited(edit);
        self.narrowing.iter_mut().for_each(|narrowing| narrowing.0.edited(edit));
    }

    /// Drops the answers that were about the problem as it was.
    pub(super) fn outdate(&mut self) {
        self.directory.note_use();
        self.revision = Revision::new();
        self.better = None;
        self.explainer = None;
        self.conflict = None;
        self.required = None;
    }

    pub(crate) fn revision(&self) -> Revision {
        self.revision
    }
}
