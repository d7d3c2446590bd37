//! The constraints on each variable.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::evaluator::next_slot;
use super::problem::Problem;
use super::revision::Revision;
use crate::budget::{Budget, Stopped};
use crate::work_list::WorkList;

/// Slots, each with the version that it had. An entry of an older version is out of date.
type Slots = Vec<(u32, u32)>;

/// A variable in a shared part leads to that part, and the part to its users.
#[derive(Clone, Debug, Default)]
pub(crate) struct Occurrences {
    lists: Vec<Slots>,
    parts: FxHashMap<u32, Vec<Revision>>,
    /// With the number of them that are up to date. A part goes with the last.
    users: FxHashMap<Revision, (Slots, u32)>,
    /// The parts in each slot that has any.
    used: FxHashMap<u32, Arc<[Revision]>>,
    versions: Vec<u32>,
    edited: WorkList,
}

/// Adds to a list, and before that grows, drops what is out of date.
fn push<T: PartialEq>(list: &mut Vec<T>, item: T, is_current: impl FnMut(&T) -> bool) {
    if list.len() == list.capacity() {
        list.retain(is_current);
        list.reserve(list.len() / 2);
    }
    if list.last() != Some(&item) {
        list.push(item);
    }
}

impl Occurrences {
    pub fn edited(&mut self, slot: u32) {
        self.edited.insert(slot as usize);
    }

    /// Takes in the edits. If it is stopped, the next call carries on.
    pub fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        self.lists.resize_with(problem.variable_count(), Vec::new);
        self.versions.resize(problem.slot_count(), 0);
        while let Some(slot) = next_slot(&mut self.edited, budget)? {
            self.versions[slot as usize] = self.versions[slot as usize].wrapping_add(1);
            let former = self.used.remove(&slot);
            budget.spend(self.add(problem, slot));
            for part in former.iter().flat_map(|it| &**it) {
                if self.users.get_mut(part).is_some_and(|(_, count)| {
                    *count -= 1;
                    *count == 0
                }) {
                    self.users.remove(part);
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, problem: &Problem, slot: u32) -> u64 {
        let Some(entry) = problem.get(slot) else { return 0 };
        let (occurrence, mut work) = ((slot, self.versions[slot as usize]), 0);
        let is_current = |&(slot, version): &(u32, u32)| self.versions[slot as usize] == version;
        for var in entry.own_variables().inspect(|_| work += 1) {
            push(&mut self.lists[var as usize], occurrence, is_current);
        }
        for shared in entry.formula.shared() {
            let (users, count) = self.users.entry(shared.id).or_default();
            push(users, occurrence, is_current);
            *count += 1;
            let is_new = *count == 1;
            for var in shared.dependencies().take_while(|_| is_new).inspect(|_| work += 1) {
                push(self.parts.entry(var).or_default(), shared.id, |it| {
                    self.users.contains_key(it)
                });
            }
        }
        if entry.formula.shared().next().is_some() {
            self.used.insert(slot, entry.formula.shared().map(|it| it.id).collect());
        }
        work
    }

    /// The slots of the constraints on a variable, some perhaps more than once.
    pub fn of(&self, var: u32) -> impl Iterator<Item = u32> {
        self.through(var, |_| true)
    }

    /// The same, without the users of the shared parts that are not `wanted`.
    pub(super) fn through(
        &self,
        var: u32,
        mut wanted: impl FnMut(Revision) -> bool,
    ) -> impl Iterator<Item = u32> {
        let parts = self.parts.get(&var).into_iter().flatten().filter(move |&&it| wanted(it));
        let users = parts.filter_map(|part| self.users.get(part)).flat_map(|it| &it.0);
        (self.lists[var as usize].iter().chain(users))
            .filter(|&&(slot, version)| self.versions[slot as usize] == version)
            .map(|&(slot, _)| slot)
    }
}
