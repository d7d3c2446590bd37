//! Following the problem's edits: the nodes of an edited slot are taken down and built anew.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::compile::Compiler;
use super::options::Lists;
use super::{Graph, Table, Tier, Variable, tier};
use crate::analysis::{Definition, GlobalId};
use crate::budget::{Budget, Stopped};
use crate::model::{Edit, Problem, Ranking, Revision};
use crate::work_list::WorkList;

/// What was made for one slot or one shared term, and goes with it.
#[derive(Clone, Default)]
pub(super) struct Owned {
    pub nodes: smallvec::SmallVec<[u32; 4]>,
    rest: Option<Box<Rest>>,
}

/// What few formulas have.
#[derive(Clone, Default)]
pub(super) struct Rest {
    /// The variables of its pairs, the shared terms that it uses, and its global constraints with their nodes.
    pub paired: Vec<u32>,
    pub shared: Vec<Revision>,
    pub globals: Vec<(u32, u32)>,
    pub tallies: Vec<u32>,
    pub leaves: Vec<u32>,
}

impl Owned {
    pub fn rest(&mut self) -> &mut Rest {
        self.rest.get_or_insert_default()
    }
}

#[derive(Clone, Default)]
pub(super) struct Edits {
    ranking: Ranking,
    /// The slots that have been edited, those that are empty and wait to be built, and the first of those
    /// that have never been looked at.
    edited: WorkList,
    waiting: WorkList,
    unseen: u32,
    /// The variables whose domains have changed.
    redeclared: WorkList,
    definitions: BTreeMap<u32, Definition>,
    /// The variables that may not have the values of their definitions yet.
    pub newly_defined: Vec<u32>,
    slots: Vec<Owned>,
    /// The slot at hand, and what has been made for it.
    pub slot: u32,
    pub owned: Owned,
    /// Each shared term's parts, of which the last is its value, and its users.
    pub shared: FxHashMap<Revision, (Owned, u32)>,
    pub pair_roots: FxHashMap<Tier, u32>,
    pub tabulated: Vec<super::pairs::Tabulated>,
    /// The nodes that are not in use.
    pub unused: Vec<u32>,
    /// The variables whose options are out of date.
    pub unlisted: WorkList,
    pub lists: Lists,
    pub tables: FxHashMap<Arc<Table>, u32>,
}

impl Graph {
    pub fn new(ranking: Ranking) -> Self {
        Self { edits: Edits { ranking, ..Edits::default() }, ..Self::default() }
    }

    pub fn ranking(&self) -> Ranking {
        self.edits.ranking
    }

    pub fn edited(&mut self, edit: Edit) {
        match edit {
            Edit::Constraint(slot) if slot < self.edits.unseen => {
                _ = self.edits.edited.insert(slot as usize)
            }
            Edit::Constraint(_) => {}
            Edit::Variable { var, .. } => _ = self.edits.redeclared.insert(var as usize),
        }
    }

    /// Has `follow` use these definitions, by the slots of their equations, in place of the last.
    pub fn define_by(&mut self, definitions: &BTreeMap<u32, Definition>) {
        let old = std::mem::replace(&mut self.edits.definitions, definitions.clone());
        for &slot in
            old.keys().chain(definitions.keys()).filter(|it| old.get(it) != definitions.get(it))
        {
            self.edited(Edit::Constraint(slot));
        }
    }

    /// Takes in new variables and the edits. If it is stopped, the next call carries on.
    pub fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        self.edits.slots.resize(problem.slot_count(), Owned::default());
        while let Some(slot) = self.edits.edited.pop() {
            let owned = std::mem::take(&mut self.edits.slots[slot]);
            self.release(owned, slot as u32);
            self.edits.waiting.insert(slot);
            budget.spend(1);
            budget.check()?;
        }
        self.declare(problem);
        while self.edits.waiting.len() > 0 || (self.edits.unseen as usize) < problem.slot_count() {
            budget.check()?;
            let slot = self.edits.waiting.pop().map_or(self.edits.unseen, |slot| slot as u32);
            (self.edits.slot, self.edits.unseen) = (slot, self.edits.unseen.max(slot + 1));
            let Some(entry) = problem.get(slot) else { continue };
            let (rank, weight) = self.edits.ranking.place(slot, entry);
            let definition = self.edits.definitions.get(&slot).cloned();
            let outcome = Compiler::add(
                self,
                (problem, entry),
                (tier(rank), weight as i64),
                definition,
                budget,
            );
            self.edits.slots[slot as usize] = std::mem::take(&mut self.edits.owned);
            outcome.inspect_err(|_| self.edited(Edit::Constraint(slot)))?;
        }
        self.settle_definitions();
        while self.edits.unlisted.len() > 0 {
            budget.check()?;
            budget.spend(self.edits.unlisted.pop().map_or(0, |var| self.list_options(var)));
        }
        Ok(())
    }

    /// Takes in the new variables, and those whose domains have changed, which no node reads just now.
    fn declare(&mut self, problem: &Problem) {
        let new = self.values.len()..problem.variable_count();
        self.values.resize(new.end, 0);
        self.variables.resize_with(new.end, Variable::default);
        for var in new.chain(std::iter::from_fn(|| self.edits.redeclared.pop())) {
            let domain = problem.domain(var as u32).clone();
            self.values[var] = domain.starting_value();
            let range = domain.bounds().unwrap_or_default();
            self.groups.lifted -= usize::from(self.variables[var].is_lifted);
            self.variables[var] = Variable { domain, range, ..Variable::default() };
            self.edits.unlisted.insert(var);
        }
    }

    pub(super) fn release(&mut self, Owned { nodes, rest }: Owned, slot: u32) {
        nodes.into_iter().rev().for_each(|node| self.take_down(node));
        let Some(mut rest) = rest else { return };
        rest.tallies.into_iter().for_each(|tally| self.release_tally(tally));
        rest.leaves.into_iter().for_each(|leaf| self.release_leaf(leaf));
        rest.paired.sort_unstable();
        rest.paired.dedup();
        rest.paired.into_iter().for_each(|var| self.remove_pairs(var, slot));
        for id in rest.shared {
            match self.edits.shared.remove(&id) {
                Some((owned, users @ 2..)) => _ = self.edits.shared.insert(id, (owned, users - 1)),
                last => last.into_iter().for_each(|(owned, _)| self.release(owned, slot)),
            }
        }
    }

    pub fn nodes_of(&self, slot: u32) -> &[u32] {
        &self.edits.slots[slot as usize].nodes
    }

    /// The variables of the items that count in a slot's terms on groups.
    pub fn counted_items(&self, slot: u32) -> impl Iterator<Item = u32> {
        self.edits.slots[slot as usize].rest.iter().flat_map(|rest| {
            let stops = rest.leaves.iter().flat_map(|&leaf| self.counted_stops(leaf));
            rest.tallies.iter().flat_map(|&tally| self.groups.counted(tally)).chain(stops)
        })
    }

    /// The last node of a slot, which is the root of a simple constraint.
    pub fn root(&self, slot: u32) -> Option<u32> {
        self.nodes_of(slot).last().copied()
    }

    /// The node of a global constraint, unless that has come to something simpler.
    pub fn global(&self, (slot, place): GlobalId) -> Option<u32> {
        let globals = &self.edits.slots[slot as usize].rest.as_ref()?.globals;
        globals.iter().find(|it| it.0 == place).map(|it| it.1)
    }
}
