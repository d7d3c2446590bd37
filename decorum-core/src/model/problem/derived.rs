//! Problems that are derived from the user's, and how one differs from the last.

use std::panic::Location;
use std::sync::Arc;

use super::{Admitted, Edit, Problem};
use crate::model::statement::Sort;
use crate::model::{Caption, Entry, Formula, IntSet, Label, Mistake, Paged, Priority, Role, Tree};

/// The slots that are left free before an objective's, so that it need not move when constraints are added.
const SPARE_SLOTS: u32 = 64;

impl Problem {
    /// One with variables that have no names or handles, for `add_formula`.
    pub fn on(domains: Vec<IntSet>) -> Self {
        Self { domains, ..Self::default() }
    }

    /// Adds a formula that is on its variables, and gives the slot.
    pub fn add_formula(
        &mut self,
        formula: Formula,
        role: Role,
        priority: Priority,
    ) -> Result<u32, Mistake> {
        self.reserve(role, &formula, priority)?;
        let admitted = Admitted { role, priority, formula, tabulation: None };
        Ok(self.insert(admitted, Caption::default(), Location::caller(), None).slot)
    }

    /// A copy without the constraints that `is_dropped`, and in which the other preferences are required.
    pub fn configuration(&self, is_dropped: impl Fn(&Entry) -> bool) -> Self {
        let mut configuration = self.clone();
        for entry in self.iter().filter(|entry| entry.level > 0) {
            if is_dropped(entry) {
                configuration.remove(entry.slot);
            } else if !entry.is_objective() {
                let required = configuration.set_priority(entry.slot, Priority::REQUIRED);
                debug_assert!(required.is_ok());
            }
        }
        configuration
    }

    /// A copy for local search to read: with just these entries, in their slots, and further variables with these bounds.
    pub fn excerpt(&self, entries: Vec<Arc<Entry>>, ranges: &[(i64, i64)]) -> Self {
        let mut excerpt = Self {
            domains: self.domains.clone(),
            names: self.names.clone(),
            slots: vec![None; self.slots.len()],
            sharing: self.sharing.clone(),
            ..Self::default()
        };
        entries
            .into_iter()
            .for_each(|entry| excerpt.slots[entry.slot as usize] = Some(entry.clone()));
        for &(low, high) in ranges {
            let label = Label {
                name: "legs".into(),
                sort: Sort::Integer,
                location: Location::caller(),
                listed: None,
                part: None,
            };
            excerpt.names.labels.set(excerpt.domains.len(), label);
            excerpt.domains.push(IntSet::range(low, high));
        }
        excerpt
    }

    /// The edits that turn it into `later`, which descends from the same problem.
    pub fn edits_to(&self, later: &Self, values: &Paged<i64>) -> Vec<Edit> {
        let state = |it: &Self, slot| it.get(slot).map(|it| (it.version, it.level, it.weight));
        let slots = 0..later.slot_count().max(self.slot_count()) as u32;
        let slots = slots.filter(|&slot| state(self, slot) != state(later, slot));
        let vars =
            (0..self.variable_count() as u32).filter(|&it| self.domain(it) != later.domain(it));
        slots.map(Edit::Constraint).chain(vars.map(|it| later.redeclaration(it, values))).collect()
    }

    /// The edit for a variable that has another domain. It stays as near to its value as it can.
    pub fn redeclaration(&self, var: u32, values: &Paged<i64>) -> Edit {
        let value = values.get(var as usize).copied().unwrap_or(0);
        Edit::Variable { var, value: self.domain(var).fit(value) }
    }

    /// A copy of a problem without objectives, with one on level 1. If `earlier` was made so too, and for
    /// the same term, that objective is not among the edits between the two.
    #[track_caller]
    pub fn with_objective(&self, role: Role, term: &Tree, earlier: &Self) -> Result<Self, Mistake> {
        let mut problem = self.clone();
        let admitted = problem.admit(role, term, Priority { level: 1, weight: 1 }, None)?;
        let old = earlier.iter().find(|it| it.is_objective() && self.get(it.slot).is_none());
        let slot = old.map_or(self.slot_count() as u32 + SPARE_SLOTS, |old| old.slot);
        problem.free.extend(self.slot_count() as u32..slot);
        problem.free.retain(|&free| free != slot);
        problem.free.push(slot);
        problem.slots.resize(self.slot_count().max(slot as usize + 1), None);
        let is_same = |old: &&Arc<Entry>| {
            old.formula == admitted.formula
                && old.variables().all(|it| self.domain(it) == earlier.domain(it))
        };
        match old.filter(is_same) {
            Some(old) => problem.occupy(old.clone()),
            None => _ = problem.insert(admitted, Caption::default(), Location::caller(), None),
        }
        Ok(problem)
    }
}
