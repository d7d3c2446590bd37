//! Declaring and removing variables, and changing their domains.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Problem;
use crate::model::value_list::ValueList;
use crate::model::{Entry, IntSet, Label, Mistake, Revision, Shared, Sight, VarId};

impl Problem {
    /// One more than the greatest index. Vacant ones count.
    pub fn variable_count(&self) -> usize {
        self.domains.len()
    }

    /// The variables that have not been removed.
    pub fn present_variables(&self) -> usize {
        self.domains.len() - self.vacant.len()
    }

    pub fn domain(&self, var: u32) -> &IntSet {
        &self.domains[var as usize]
    }

    pub fn domains(&self) -> &[IntSet] {
        &self.domains
    }

    /// Adds a variable, whose domain is not empty.
    pub fn declare(&mut self, domain: IntSet, label: Label) -> VarId {
        // Arrays of variables mostly have one domain, which is then stored once.
        let domain = self.domains.last().filter(|last| **last == domain).cloned().unwrap_or(domain);
        let index = self.vacant.pop().unwrap_or(self.domains.len() as u32);
        match self.domains.get_mut(index as usize) {
            Some(vacant) => *vacant = domain,
            None => self.domains.push(domain),
        }
        let id = self.lineage.new_variable(index);
        self.names.ids.set(index as usize, id);
        self.names.labels.set(index as usize, label);
        id
    }

    /// Removes a variable that no constraint is on.
    pub fn remove_variable(&mut self, var: u32) {
        self.names.forget(var);
        self.domains[var as usize] = IntSet::range(0, 0);
        self.vacant.push(var);
        self.forget_texts();
    }

    /// Now and then, forgets the texts of the values that no variable has and no constraint has seen.
    fn forget_texts(&mut self) {
        let of_variables = self.names.labels.iter().filter_map(|label| label.listed.as_ref());
        let sights = self.slots.iter().flatten().flat_map(|entry| entry.seen());
        let lists = of_variables.chain(sights.flat_map(Sight::lists).filter_map(|it| it.1));
        let holders = self.domains.len() + self.slots.len();
        self.catalogue.sweep(&mut self.names.texts, lists.map(|list| &list.domain), holders);
    }

    /// Gives a variable another domain, which is not empty, and the list of it if it has one. `slots` are
    /// the constraints on it. If one of them refuses, nothing is changed.
    pub fn set_domain(
        &mut self,
        var: u32,
        domain: IntSet,
        listed: Option<Arc<ValueList>>,
        slots: &[u32],
    ) -> Result<(), (u32, Mistake)> {
        let (costs, label) = (self.costs.clone(), self.names.label(var).clone());
        for &slot in slots {
            let entry = self.entry(slot);
            self.costs.remove(entry.priority(), self.penalties(entry.role, &entry.formula));
        }
        let old = std::mem::replace(&mut self.domains[var as usize], domain);
        self.names.labels.set(var as usize, Label { listed, ..label.clone() });
        let mut done = FxHashMap::default();
        let follow = |&slot: &u32| self.follow_domain(slot, &mut done).map_err(|it| (slot, it));
        let entries =
            slots.iter().map(follow).collect::<Result<Vec<_>, _>>().inspect_err(|_| {
                (self.costs, self.domains[var as usize]) = (costs, old);
                self.names.labels.set(var as usize, label);
            })?;
        for entry in entries {
            let slot = entry.slot as usize;
            self.note_outgrown(&entry);
            self.size += self.sharing.join(&entry.formula);
            let old = self.slots[slot].replace(Arc::new(entry));
            self.size -= old.map_or(0, |old| self.sharing.leave(&old.formula));
        }
        self.sharing.withdraw_all();
        self.forget_texts();
        Ok(())
    }

    /// The entry in a slot, with the bounds and the room that it needs under the present domains.
    fn follow_domain(
        &mut self,
        slot: u32,
        done: &mut FxHashMap<Revision, Arc<Shared>>,
    ) -> Result<Entry, Mistake> {
        let mut entry = Entry { version: Revision::new(), ..Entry::clone(self.entry(slot)) };
        if self.unseen(&entry).is_none() {
            entry.formula = entry.formula.rebounded(&self.domains, done)?;
        }
        self.reserve(entry.role, &entry.formula, entry.priority())?;
        Ok(entry)
    }

    /// A variable and a value of it that an entry's formula was not worked out for.
    pub fn unseen(&self, entry: &Entry) -> Option<(u32, i64)> {
        entry.seen().find_map(|sight| sight.unseen(&self.domains, &self.names))
    }

    pub(super) fn note_outgrown(&mut self, entry: &Entry) {
        match self.unseen(entry) {
            Some(_) => self.outgrown.insert(entry.slot),
            None => self.outgrown.remove(&entry.slot),
        };
    }

    /// The slots of the constraints that have not been worked out for every value of their variables.
    pub fn outgrown(&self) -> &std::collections::BTreeSet<u32> {
        &self.outgrown
    }

    /// The mistake of a formula that has not seen this value of this variable.
    pub fn unseen_value(&self, (var, value): (u32, i64)) -> Mistake {
        let (variable, value) = (self.names.name(var).into(), self.names.value(var, value).into());
        Mistake::UnseenValue { variable, value }
    }

    /// The numbers of distinct values of the type `kind`, which have these texts.
    pub fn numbers(&mut self, kind: &'static str, texts: &[Arc<str>]) -> Vec<i64> {
        self.catalogue.numbers(&mut self.names.texts, kind, texts)
    }

    /// Whether a list of values of the type `kind` has had two with this text.
    pub fn has_namesakes(&self, kind: &'static str, text: &Arc<str>) -> bool {
        self.catalogue.has_namesakes(kind, text)
    }
}
