//! The items of groups, which can be edited.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Problem;
use crate::model::group::Members;
use crate::model::list::{self, Roster};
use crate::model::{Formula, Mistake, Op, Shared, VarId};

impl Problem {
    pub fn has_groups(&self) -> bool {
        self.sharing.has_groups()
    }

    pub fn rosters(&self) -> impl Iterator<Item = &Roster> {
        self.sharing.rosters()
    }

    pub fn has_lists(&self) -> bool {
        self.sharing.has_lists()
    }

    /// Whether there are lists, and no variables but theirs.
    pub fn is_all_lists(&self) -> bool {
        self.has_lists()
            && self.rosters().map(|it| 2 * it.items.len()).sum::<usize>()
                >= self.present_variables()
    }

    /// The positions that have to change for some values to have the shape of lists, as after an item has gone.
    pub fn closed_ranks(&self, read: impl Fn(VarId) -> Option<i64>) -> BTreeMap<VarId, i64> {
        let mut changes = BTreeMap::new();
        for roster in self.rosters() {
            let rows = roster.in_order(|var| read(var).filter(|_| self.names.has(var)));
            let position = |(item, rank)| (roster.items[item as usize].1[1], rank);
            changes.extend(list::misplaced(&rows, roster.none).map(position));
        }
        changes
    }

    /// The keys of the items that stand in the place of those that `group` was given.
    pub(in crate::model) fn keys(&self, given: &Arc<Members>) -> Result<Arc<Shared>, Mistake> {
        let known = self.sharing.keys(given.group).cloned();
        let is_removed = |var| !self.names.has(var) && self.lineage.has_variable(var);
        known.map_or_else(
            || self.compile_keys(&Arc::new(self.names.members(given).without(is_removed))),
            Ok,
        )
    }

    fn compile_keys(&self, members: &Arc<Members>) -> Result<Arc<Shared>, Mistake> {
        let (rows, (seen, _)) = Formula::compile_noting(&members.tree(), self, |_| Ok(None))?;
        Shared::keys(members.clone(), rows, seen)
    }

    /// Puts other items in the place of those that `group` was given, and gives the slots of the rules on them.
    /// If one of those refuses, nothing is changed, and the error has its slot.
    pub fn set_members(
        &mut self,
        given: &Arc<Members>,
        members: Members,
    ) -> Result<Vec<u32>, (Option<u32>, Mistake)> {
        let members = Arc::new(members);
        let keys = self.compile_keys(&members).map_err(|it| (None, it))?;
        let (mut slots, mut done) = (Vec::new(), rustc_hash::FxHashMap::default());
        for entry in self.iter() {
            for node in &entry.formula.nodes {
                if let Op::Grouped(old, aggregate) = &node.op
                    && aggregate.members.group == given.group
                {
                    // This runs the user's closures, which may panic, before anything is changed.
                    aggregate.range(&members).map_err(|it| (Some(entry.slot), it))?;
                    done.insert(old.id, keys.clone());
                    slots.push(entry.slot);
                }
            }
        }
        slots.dedup();
        let (costs, former) = (self.costs.clone(), Vec::from_iter(done.keys().copied()));
        self.give_back_room(&slots);
        self.rebind(&slots, done).map_err(|(slot, mistake)| {
            self.costs = costs;
            (Some(slot), mistake)
        })?;
        former.iter().for_each(|id| _ = self.outgrown_parts.remove(id));
        self.names.set_members(given, members);
        Ok(slots)
    }

    /// For each group with a handle that the rules in some slots are on, the items that it was given.
    pub fn editable_groups(&self, slots: &[u32]) -> Vec<Arc<Members>> {
        let mut groups = BTreeMap::new();
        for node in slots.iter().flat_map(|&slot| &self.entry(slot).formula.nodes) {
            if let Op::Grouped(_, aggregate) = &node.op {
                groups.insert(aggregate.members.group, &aggregate.members);
            }
        }
        groups.into_values().filter(|it| it.is_editable).cloned().collect()
    }
}
