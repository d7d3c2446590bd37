//! The variables and the present constraints of one solver.

mod derived;
mod groups;
mod variables;

use std::collections::BTreeSet;
use std::panic::Location;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::bounds::Known;
use super::catalogue::Catalogue;
use super::costs::CostRanges;
use super::entry::{Entry, Priority, Tabulation, Tie};
use super::formula::Formula;
use super::globals::{Global, Rows};
use super::int_set::IntSet;
use super::lineage::{ConstraintId, Lineage};
use super::mistake::Mistake;
use super::names::Names;
use super::op::Op;
use super::rank::{Costs, Ranking};
use super::revision::Revision;
use super::shared::{Shared, Sharing};
use super::statement::{Caption, Role};
use super::tree::Tree;
use crate::sorting::Arrange;

/// What has changed in a problem, for all that follows it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Edit {
    /// The constraint in this slot was added, removed, replaced, or given another level or weight.
    Constraint(u32),
    /// The variable at this index has another domain, or is another variable, and is to start at `value`.
    /// Each constraint that was on it, or is, has an edit of its own.
    Variable { var: u32, value: i64 },
}

/// A statement that has passed every check, and waits for its slot.
pub(crate) struct Admitted {
    role: Role,
    priority: Priority,
    formula: Formula,
    tabulation: Option<Box<Tabulation>>,
}

/// Constraints stand in slots, and variables at indices. Both are used again after a removal. An entry is
/// shared with the solutions and explanations that mention it, and with the clones of the solver.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    lineage: Lineage,
    domains: Vec<IntSet>,
    names: Names,
    catalogue: Catalogue,
    /// The indices of removed variables, which have one value and no constraint.
    vacant: Vec<u32>,
    /// The slots whose formulas have not [seen](Self::unseen) every value. No search may read those.
    outgrown: BTreeSet<u32>,
    /// The shared parts that have not, each with such a value.
    outgrown_parts: FxHashMap<Revision, (u32, i64)>,
    slots: Vec<Option<Arc<Entry>>>,
    free: Vec<u32>,
    costs: CostRanges,
    size: u64,
    sharing: Sharing,
    last_table: Weak<Rows>,
}

impl Problem {
    pub fn names(&self) -> &Names {
        &self.names
    }

    pub fn lineage(&self) -> &Lineage {
        &self.lineage
    }

    pub fn constraint_count(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    /// The operands in all its formulas.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// See [`Statistics::expanded_terms`](crate::Statistics::expanded_terms).
    pub fn expanded_terms(&self) -> u64 {
        self.sharing.expansion.terms((self.domains.len() - self.vacant.len()) as u64)
    }

    /// The tasks of its `no_overlap`s and `cumulative`s, each as often as it is listed. It goes through all the formulas.
    pub fn tasks(&self) -> usize {
        let of = |op: &Op<_>| {
            if let Op::Global(global, parts) = op {
                global.task_width().map(|it| parts.len() / it)
            } else {
                None
            }
        };
        self.iter().flat_map(|it| &it.formula.nodes).filter_map(|it| of(&it.op)).sum()
    }

    /// How often its formulas use a shared part.
    pub fn users(&self, shared: &Shared) -> u32 {
        self.sharing.users(shared)
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub fn get(&self, slot: u32) -> Option<&Entry> {
        self.slots.get(slot as usize)?.as_deref()
    }

    /// The entry in a slot that is in use.
    pub fn entry(&self, slot: u32) -> &Arc<Entry> {
        self.slots[slot as usize].as_ref().expect("the slot is in use")
    }

    /// The id of the constraint in a slot that is in use.
    pub fn id(&self, slot: u32) -> ConstraintId {
        self.entry(slot).id()
    }

    /// The entry of `id`, unless it is removed or foreign.
    pub fn find(&self, id: ConstraintId) -> Option<&Arc<Entry>> {
        self.slots.get(id.slot as usize)?.as_ref().filter(|entry| entry.id() == id)
    }

    /// All the entries, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.slots.iter().flatten()
    }

    /// All the entries, oldest first.
    pub fn entries(&self) -> Vec<&Arc<Entry>> {
        let mut entries: Vec<_> = self.iter().collect();
        entries.arrange_by_key(|entry| entry.age());
        entries
    }

    /// A copy whose later handles are its own.
    pub fn fork(&self) -> Self {
        let mut copy = self.clone();
        copy.lineage.fork();
        copy
    }

    /// Checks a statement, and reserves room for its cost. It must then be inserted.
    pub fn admit(
        &mut self,
        role: Role,
        tree: &Tree,
        priority: Priority,
        source: Option<&str>,
    ) -> Result<Admitted, Mistake> {
        let (mut formula, tabulation) =
            Formula::compile_sharing(tree, source, (self, &self.sharing))?;
        // Tables that are made in a loop mostly have the same rows, which are then stored once.
        for node in &mut formula.nodes {
            if let Op::Global(Global::Table(rows), _) = &mut node.op {
                *rows =
                    self.last_table.upgrade().filter(|last| last == rows).unwrap_or(rows.clone());
                self.last_table = Arc::downgrade(rows);
            }
        }
        self.reserve(role, &formula, priority)?;
        Ok(Admitted { role, priority, formula, tabulation })
    }

    fn reserve(
        &mut self,
        role: Role,
        formula: &Formula,
        priority: Priority,
    ) -> Result<(), Mistake> {
        if role != Role::Condition && self.known(formula).is_partial(formula.root) {
            return Err(Mistake::UndefinedObjective);
        }
        self.costs.add(priority, self.penalties(role, formula))
    }

    /// It takes the slot that was emptied last. It gets the age and the stamp of `heir_to`, if given.
    pub fn insert(
        &mut self,
        Admitted { role, priority: Priority { level, weight }, formula, tabulation }: Admitted,
        caption: Caption,
        location: &'static Location<'static>,
        heir_to: Option<ConstraintId>,
    ) -> ConstraintId {
        let slot = self.free.last().map_or(self.slots.len() as u32, |&slot| slot);
        let ConstraintId { serial, stamp, .. } =
            heir_to.unwrap_or_else(|| self.lineage.new_constraint(slot));
        self.sharing.offer(&formula);
        let (version, tie) = (Revision::new(), None);
        self.occupy(Arc::new(Entry {
            serial,
            slot,
            stamp,
            version,
            role,
            level,
            weight,
            formula,
            caption,
            location,
            tabulation,
            tie,
        }));
        self.id(slot)
    }

    fn occupy(&mut self, entry: Arc<Entry>) {
        let slot = entry.slot as usize;
        if self.free.pop().is_none() {
            self.slots.push(None);
        }
        self.size += self.sharing.join(&entry.formula);
        self.note_outgrown(&entry);
        self.slots[slot] = Some(entry);
    }

    /// Undoes the last removal.
    pub fn restore(&mut self, entry: Arc<Entry>) {
        let fitted_before =
            self.costs.add(entry.priority(), self.penalties(entry.role, &entry.formula));
        debug_assert!(fitted_before.is_ok());
        self.occupy(entry);
    }

    /// Gives back the room of a statement that will not be inserted after all.
    pub fn withdraw(&mut self, Admitted { role, priority, formula, .. }: Admitted) {
        self.costs.remove(priority, self.penalties(role, &formula));
    }

    pub fn set_tie(&mut self, slot: u32, tie: Option<Tie>) {
        if let Some(entry) = &mut self.slots[slot as usize] {
            Arc::make_mut(entry).tie = tie.map(Box::new);
        }
    }

    /// Requires a variable to take a value, and gives the slot of that constraint.
    pub fn pin(&mut self, var: u32, value: i64) -> u32 {
        let (role, priority) = (Role::Condition, Priority::REQUIRED);
        let formula = Formula::equality(var, value);
        let admitted = Admitted { role, priority, formula, tabulation: None };
        self.insert(admitted, Caption::default(), Location::caller(), None).slot
    }

    pub fn remove(&mut self, slot: u32) {
        if let Some(entry) = self.slots[slot as usize].take() {
            self.outgrown.remove(&slot);
            self.costs.remove(entry.priority(), self.penalties(entry.role, &entry.formula));
            self.size -= self.sharing.leave(&entry.formula);
            self.free.push(slot);
        }
    }

    /// Changes the level and weight in a slot that is in use, or fails and changes nothing.
    pub fn set_priority(&mut self, slot: u32, priority: Priority) -> Result<(), Mistake> {
        let entry = self.entry(slot);
        self.costs.replace(
            entry.priority(),
            priority,
            self.penalties(entry.role, &entry.formula),
        )?;
        if let Some(entry) = &mut self.slots[slot as usize] {
            let entry = Arc::make_mut(entry);
            (entry.level, entry.weight) = (priority.level, priority.weight);
        }
        Ok(())
    }

    /// The least that an entry can add to the cost of its level.
    pub fn least_cost(&self, entry: &Entry) -> i64 {
        (self.penalties(entry.role, &entry.formula).0 * i128::from(entry.weight)) as i64
    }

    /// What every assignment costs at least.
    pub fn least_costs(&self, ranking: Ranking) -> Costs {
        let mut costs = Costs::default();
        for entry in self.iter().filter(|entry| entry.level > 0) {
            let (rank, weight) = ranking.place(entry.slot, entry);
            costs.add(rank, weight * self.penalties(entry.role, &entry.formula).0);
        }
        costs
    }

    /// The least and the most that a statement of weight 1 can add to the cost of its level.
    fn penalties(&self, role: Role, formula: &Formula) -> (i128, i128) {
        let (low, high) = self.known(formula).bounds(formula.root);
        match role {
            Role::Condition => (0, 1),
            Role::Minimize => (low, high),
            Role::Maximize => (-high, -low),
        }
    }

    fn known<'a>(&'a self, formula: &'a Formula) -> Known<'a> {
        Known { domains: &self.domains, nodes: &formula.nodes }
    }
}
