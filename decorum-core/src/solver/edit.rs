//! Changes to the problem. Each is checked in full before anything is changed.

use std::borrow::Borrow;
use std::panic::Location;
use std::sync::Arc;

use super::Solver;
use super::error::Error;
use crate::model::print;
use crate::model::surcharge::surcharge;
use crate::model::{
    ConstraintId, Declaration, Entry, Formula, Label, MAX_VARIABLES, Mistake, Priority, Revision,
    Role, Statement, Tie, VarId,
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
        self.try_post(&statement).map_err(|mistake| {
            let Statement { role, tree, name, location, sources: [source, _], .. } = statement;
            // A flaw leaves nothing of its expression to print.
            let name =
                name.or(source.filter(|_| matches!(mistake, Mistake::TooManyCombinations { .. })));
            let expression = || print::tree(&tree, role, Some(&self.problem)).into();
            mistake.about(name.unwrap_or_else(expression), location)
        })
    }

    fn try_post(&mut self, statement: &Statement) -> Result<ConstraintId, Mistake> {
        let &Statement {
            role,
            ref tree,
            level,
            weight,
            ref term_weight,
            ref name,
            location,
            ref sources,
        } = statement;
        let [source, weight_source] = sources.each_ref().map(Option::as_deref);
        let priority = Priority::new(role, level, weight)?;
        if term_weight.is_some() && role != Role::Condition {
            return Err(Mistake::ObjectiveWithTermWeight);
        }
        let term = term_weight
            .as_ref()
            .map(|term| Formula::compile_noting(term, &self.problem))
            .transpose()?;
        let term = term.map(|(term, is_tabulated)| match weight_source {
            Some(source) if is_tabulated => source.into(),
            _ => print::term(&term, self.problem.names()),
        });
        let admitted = self.problem.admit(role, tree, priority, source)?;
        let surcharge = term_weight.as_ref().map(|term| surcharge(tree, term, &self.problem));
        let surcharge =
            surcharge.map(|term| self.problem.admit(Role::Minimize, &term, priority, None));
        let surcharge = match surcharge.transpose() {
            Ok(surcharge) => surcharge,
            Err(mistake) => {
                self.problem.withdraw(admitted);
                return Err(mistake);
            }
        };
        let preference = self.problem.insert(admitted, name.clone(), location);
        self.edited(preference);
        if let Some((admitted, weight)) = surcharge.zip(term) {
            let surcharge = self.problem.insert(admitted, None, location);
            self.problem.set_tie(preference.slot, Some(Tie::Preference { weight, surcharge }));
            self.problem.set_tie(surcharge.slot, Some(Tie::Surcharge { preference }));
            self.edited(surcharge);
        }
        Ok(preference)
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
