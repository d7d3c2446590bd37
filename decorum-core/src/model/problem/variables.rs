//! Declaring and removing variables, and changing their domains.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Problem;
use crate::model::value_list::ValueList;
use crate::model::{Entry, IntSet, Label, Mistake, Op, Revision, Shared, Sight, VarId};

/// Shared parts that are up to date, by the ids that they had.
type Renewed = FxHashMap<Revision, Arc<Shared>>;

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
        let (entries, mut met) = (self.slots.iter().flatten(), FxHashSet::default());
        let parts =
            entries.clone().flat_map(|it| it.formula.shared()).filter(|it| met.insert(it.id));
        let sights = entries.flat_map(|it| it.own_sights()).chain(parts.flat_map(|it| &it.seen));
        let lists = of_variables.chain(sights.flat_map(Sight::lists).filter_map(|it| it.1));
        let holders = self.domains.len() + self.slots.len();
        self.catalogue.sweep(&mut self.names.texts, lists.map(|list| &list.domain), holders);
    }

    /// Gives some variables, which are sorted, another domain that is not empty, and the list of it if it has one.
    /// `slots` are the constraints on them. If one of those refuses, nothing is changed.
    pub fn set_domain(
        &mut self,
        vars: &[u32],
        domain: IntSet,
        listed: Option<Arc<ValueList>>,
        slots: &[u32],
    ) -> Result<(), (u32, Mistake)> {
        let (costs, parts) = (self.costs.clone(), self.outgrown_parts.clone());
        self.give_back_room(slots);
        let mut old = Vec::with_capacity(vars.len());
        for &var in vars {
            let label = self.names.label(var).clone();
            self.names.labels.set(var as usize, Label { listed: listed.clone(), ..label.clone() });
            old.push((
                var,
                std::mem::replace(&mut self.domains[var as usize], domain.clone()),
                label,
            ));
        }
        self.review_parts(vars, slots).and_then(|keys| self.rebind(slots, keys)).inspect_err(
            |_| {
                (self.costs, self.outgrown_parts) = (costs, parts);
                for (var, domain, label) in old {
                    self.domains[var as usize] = domain;
                    self.names.labels.set(var as usize, label);
                }
            },
        )?;
        self.forget_texts();
        Ok(())
    }

    pub(super) fn give_back_room(&mut self, slots: &[u32]) {
        for &slot in slots {
            let entry = self.entry(slot);
            self.costs.remove(entry.priority(), self.penalties(entry.role, &entry.formula));
        }
    }

    /// Notes which shared parts in some slots some variables have outgrown, and gives the groups' keys under their domain.
    fn review_parts(&mut self, vars: &[u32], slots: &[u32]) -> Result<Renewed, (u32, Mistake)> {
        let (mut met, mut keys) = (FxHashSet::default(), Renewed::default());
        for &slot in slots {
            let entry = self.entry(slot).clone();
            for part in entry.formula.shared().filter(|it| met.insert(it.id)) {
                let unseen = part.seen.iter().find_map(|it| it.unseen(&self.domains, &self.names));
                self.outgrown_parts.remove(&part.id);
                self.outgrown_parts.extend(unseen.map(|it| (part.id, it)));
                if unseen.is_none()
                    && part.group().is_some()
                    && part.dependencies().any(|it| vars.binary_search(&it).is_ok())
                {
                    keys.insert(part.id, part.rebounded(&self.domains).map_err(|it| (slot, it))?);
                }
            }
        }
        Ok(keys)
    }

    /// Has the entries in some slots, which have given back their room, follow the domains and take other keys. If
    /// one of them refuses, none is changed.
    pub(super) fn rebind(
        &mut self,
        slots: &[u32],
        mut done: Renewed,
    ) -> Result<(), (u32, Mistake)> {
        let follow = |&slot: &u32| self.follow_domain(slot, &mut done).map_err(|it| (slot, it));
        for entry in slots.iter().map(follow).collect::<Result<Vec<_>, _>>()? {
            let slot = entry.slot as usize;
            self.note_outgrown(&entry);
            self.size += self.sharing.join(&entry.formula);
            let old = self.slots[slot].replace(Arc::new(entry));
            self.size -= old.map_or(0, |old| self.sharing.leave(&old.formula));
        }
        self.sharing.renew(done.values());
        Ok(())
    }

    /// The entry in a slot, with the bounds and the room that it needs under the present domains.
    fn follow_domain(&mut self, slot: u32, done: &mut Renewed) -> Result<Entry, Mistake> {
        let mut entry = Entry { version: Revision::new(), ..Entry::clone(self.entry(slot)) };
        for node in &mut entry.formula.nodes {
            if let Op::Grouped(keys, _) = &mut node.op {
                *keys = done.get(&keys.id).unwrap_or(keys).clone();
                done.insert(keys.id, keys.clone());
            }
        }
        if self.unseen(&entry).is_none() {
            entry.formula = entry.formula.rebounded(&self.domains, done)?;
        }
        self.reserve(entry.role, &entry.formula, entry.priority())?;
        Ok(entry)
    }

    /// A variable and a value of it that an entry's formula was not worked out for.
    pub fn unseen(&self, entry: &Entry) -> Option<(u32, i64)> {
        let own = entry.own_sights().find_map(|sight| sight.unseen(&self.domains, &self.names));
        own.or_else(|| {
            entry.formula.shared().find_map(|it| self.outgrown_parts.get(&it.id).copied())
        })
    }

    /// Whether it is outgrown, other than by the keys of a group that can be given its items again.
    pub fn needs_restating(&self, slot: u32) -> bool {
        let entry = self.entry(slot);
        let mut parts = entry.formula.shared().filter(|it| !it.is_editable());
        entry.own_sights().any(|sight| sight.unseen(&self.domains, &self.names).is_some())
            || parts.any(|it| self.outgrown_parts.contains_key(&it.id))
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
