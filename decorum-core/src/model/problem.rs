//! The variables and the present constraints of one solver.

use std::borrow::Cow;
use std::panic::Location;
use std::sync::{Arc, Weak};

use super::bounds::Known;
use super::costs::CostRanges;
use super::directory::Directory;
use super::evaluate::Scratch;
use super::formula::{Formula, Operand};
use super::globals::{Global, Rows};
use super::int_set::IntSet;
use super::lineage::{ConstraintId, Lineage};
use super::mistake::Mistake;
use super::names::{Catalogue, Label, Names};
use super::op::{Comparison, Op};
use super::paged::Paged;
use super::statement::Role;
use super::tree::{Tree, VarId};

/// A constraint or an objective.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// Its age: how many were added before it.
    pub serial: u64,
    slot: u32,
    stamp: u32,
    pub role: Role,
    /// 0 for a required constraint.
    pub level: u32,
    /// From 1 to `i64::MAX`.
    pub weight: u64,
    pub formula: Formula,
    pub name: Option<Cow<'static, str>>,
    pub location: &'static Location<'static>,
    /// How it was written, if its formula does not show that.
    pub source: Option<Box<str>>,
    pub tie: Option<Box<Tie>>,
}

/// A preference whose weight is a term is two entries, so that no search needs to know of such weights:
/// the preference at weight 1, and a hidden objective for the rest of the weight while it is broken.
#[derive(Clone, Debug)]
pub(crate) enum Tie {
    Preference { weight: String, surcharge: ConstraintId },
    Surcharge { preference: ConstraintId },
}

impl Entry {
    pub fn id(&self) -> ConstraintId {
        ConstraintId { serial: self.serial, slot: self.slot, stamp: self.stamp }
    }

    /// The hidden objective of a preference whose weight is a term.
    pub fn surcharge(&self) -> Option<ConstraintId> {
        if let Some(&Tie::Preference { surcharge, .. }) = self.tie.as_deref() {
            Some(surcharge)
        } else {
            None
        }
    }

    /// The preference that such an objective belongs to.
    pub fn owner(&self) -> Option<ConstraintId> {
        if let Some(&Tie::Surcharge { preference }) = self.tie.as_deref() {
            Some(preference)
        } else {
            None
        }
    }

    pub fn is_objective(&self) -> bool {
        self.role != Role::Condition
    }

    /// The value of its formula, given the values of the variables in order.
    pub fn value(&self, values: &Paged<i64>, scratch: &mut Scratch) -> i64 {
        self.formula.evaluate(|var| values[var as usize], scratch)
    }
}

/// How much a constraint matters. See the fields of [`Entry`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Priority {
    pub level: u32,
    pub weight: u64,
}

impl Priority {
    pub fn new(role: Role, level: Option<i128>, weight: Option<i128>) -> Result<Self, Mistake> {
        let level = match level {
            Some(level @ 1..=0xffff_ffff) => level as u32,
            Some(level) => return Err(Mistake::Level(level)),
            None if role != Role::Condition => return Err(Mistake::ObjectiveWithoutLevel),
            None if weight.is_some() => return Err(Mistake::WeightWithoutLevel),
            None => 0,
        };
        match weight.unwrap_or(1) {
            weight if weight < 1 || weight > i64::MAX.into() => Err(Mistake::Weight(weight)),
            weight => Ok(Self { level, weight: weight as u64 }),
        }
    }
}

/// A statement that has passed every check, and waits for its slot.
pub(crate) struct Admitted {
    role: Role,
    priority: Priority,
    formula: Formula,
    source: Option<Box<str>>,
}

/// Constraints stand in slots, which are used again after a removal. An entry is shared with the
/// solutions and explanations that mention it, and with the clones of the solver.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    lineage: Lineage,
    domains: Vec<IntSet>,
    names: Names,
    catalogue: Catalogue,
    directories: Vec<Arc<Directory>>,
    slots: Vec<Option<Arc<Entry>>>,
    free: Vec<u32>,
    costs: CostRanges,
    size: u64,
    last_table: Weak<Rows>,
}

impl Problem {
    pub fn variable_count(&self) -> usize {
        self.domains.len()
    }

    pub fn domain(&self, var: u32) -> &IntSet {
        &self.domains[var as usize]
    }

    pub fn domains(&self) -> &[IntSet] {
        &self.domains
    }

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
        entries.sort_by_key(|entry| entry.serial);
        entries
    }

    pub fn tree(&self, formula: &Formula) -> Tree {
        formula.to_tree(|var| self.lineage.variable(var))
    }

    /// A copy whose later handles are its own.
    pub fn fork(&self) -> Self {
        let mut copy = self.clone();
        copy.lineage.fork();
        copy
    }

    /// Adds a variable, whose domain is not empty.
    pub fn declare(&mut self, domain: IntSet, label: Label) -> VarId {
        // Arrays of variables mostly have one domain, which is then stored once.
        let shared = self.domains.last().filter(|last| **last == domain).cloned();
        let (var, domain) = (self.lineage.new_variable(), shared.unwrap_or(domain));
        Directory::enter(&mut self.directories, var, domain.clone());
        self.domains.push(domain);
        self.names.push(label);
        var
    }

    /// The numbers of distinct values of the type `kind`, which have these texts.
    pub fn numbers(&mut self, kind: &'static str, texts: &[Arc<str>]) -> Vec<i64> {
        self.catalogue.numbers(&mut self.names, kind, texts)
    }

    /// Checks a statement, and reserves room for its cost. It must then be inserted.
    pub fn admit(
        &mut self,
        role: Role,
        tree: &Tree,
        priority: Priority,
        source: Option<&str>,
    ) -> Result<Admitted, Mistake> {
        let (mut formula, is_tabulated) = Formula::compile_noting(tree, self)?;
        let source = source.filter(|_| is_tabulated).map(Box::from);
        // Tables that are made in a loop mostly have the same rows, which are then stored once.
        for node in &mut formula.nodes {
            if let Op::Global(Global::Table(rows), _) = &mut node.op {
                *rows =
                    self.last_table.upgrade().filter(|last| last == rows).unwrap_or(rows.clone());
                self.last_table = Arc::downgrade(rows);
            }
        }
        if role != Role::Condition && self.known(&formula).is_partial(formula.root) {
            return Err(Mistake::UndefinedObjective);
        }
        self.costs.add(priority, self.penalties(role, &formula))?;
        Ok(Admitted { role, priority, formula, source })
    }

    pub fn insert(
        &mut self,
        Admitted { role, priority: Priority { level, weight }, formula, source }: Admitted,
        name: Option<Cow<'static, str>>,
        location: &'static Location<'static>,
    ) -> ConstraintId {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() as u32 - 1
        });
        self.size += formula.operands().count() as u64;
        let id @ ConstraintId { serial, stamp, .. } = self.lineage.new_constraint(slot);
        let entry = Entry {
            serial,
            slot,
            stamp,
            role,
            level,
            weight,
            formula,
            name,
            location,
            source,
            tie: None,
        };
        self.slots[slot as usize] = Some(Arc::new(entry));
        id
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
        let formula = Formula { nodes: Box::default(), root: Operand::Var(var) };
        let (role, priority) = (Role::Condition, Priority { level: 0, weight: 1 });
        let formula = formula.compared(Comparison::Equal, value);
        self.insert(Admitted { role, priority, formula, source: None }, None, Location::caller())
            .slot
    }

    pub fn remove(&mut self, slot: u32) {
        if let Some(entry) = self.slots[slot as usize].take() {
            let priority = Priority { level: entry.level, weight: entry.weight };
            self.costs.remove(priority, self.penalties(entry.role, &entry.formula));
            self.size -= entry.formula.operands().count() as u64;
            self.free.push(slot);
        }
    }

    /// Changes the level and weight in a slot that is in use, or fails and changes nothing.
    pub fn set_priority(&mut self, slot: u32, priority: Priority) -> Result<(), Mistake> {
        let entry = self.entry(slot);
        let old = Priority { level: entry.level, weight: entry.weight };
        self.costs.replace(old, priority, self.penalties(entry.role, &entry.formula))?;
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
