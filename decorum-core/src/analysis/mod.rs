//! The only place that recognises structure in formulas: which variables equations define, which 0/1
//! variables make one decision, what is a task, a precedence or a successor.
//!
//! Each constraint is read once, when it comes. The `Structure` is put together from these facts, and only
//! again after an edit that changes some. Nothing in it depends on constraints that a variable is not
//! connected to, nor on the order of declaration, but for ties.

mod covering;
mod definitions;
mod dimensions;
mod distances;
mod linear;
mod links;
mod one_ofs;
mod precedences;
pub(crate) mod rows;
pub(crate) mod shop;
mod structure;
mod symmetry;
mod tasks;
#[cfg(test)]
mod tests;
mod tours;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use covering::cost_of_room;
pub(crate) use definitions::{Definition, Mapping};
pub(crate) use dimensions::cost_of_routes;
pub(crate) use distances::shortest_ways;
pub(crate) use links::Link;
pub(crate) use precedences::follower;
pub(crate) use structure::{Decision, Structure};
pub(crate) use symmetry::{Symmetry, Transposition, VALUES};
pub(crate) use tasks::{as_conditional, size_given};
pub(crate) use tours::Tour;

use crate::budget::{Budget, Stopped};
use crate::model::bounds::Known;
use crate::model::{
    Comparison, Edit, Entry, Formula, Global, Inlining, Op, Operand, Problem, Revision,
};
use crate::work_list::WorkList;
use definitions::{Equation, Mappings};
use links::Positional;
use one_ofs::OneOf;
use precedences::Precedence;
use tasks::Task;

/// A global constraint: its slot, and its place among the [`globals`] there.
pub(crate) type GlobalId = (u32, u32);

/// What one constraint says.
#[derive(Clone, Default)]
struct Facts {
    equation: Option<Equation>,
    one_of: Option<OneOf>,
    precedences: Vec<Precedence>,
    tasks: Vec<Task>,
    tours: Vec<Tour>,
    link: Option<Link>,
    positional: Option<Positional>,
}

/// How often the formulas use a variable: at all, by asking which value it has, and to select another.
#[derive(Clone, Copy, Default)]
struct Uses([u32; 3]);

impl Uses {
    const ANY: usize = 0;
    const TESTED: usize = 1;
    const SELECTS: usize = 2;

    fn has(self, kind: usize) -> bool {
        self.0[kind] > 0
    }
}

#[derive(Clone, Default)]
pub(crate) struct Analysis {
    /// Whether the last `Structure` is out of date.
    is_stale: bool,
    /// The slots that have been edited, and the first of those that have never been read.
    edited: WorkList,
    unread: u32,
    /// What has been read, by slot. Most constraints have no facts.
    entries: Vec<Option<Arc<Entry>>>,
    facts: BTreeMap<u32, Facts>,
    uses: Vec<Uses>,
    shared_users: FxHashMap<Revision, u32>,
    mappings: Mappings,
}

impl Analysis {
    pub fn edited(&mut self, edit: Edit) {
        match edit {
            Edit::Constraint(slot) if slot < self.unread => _ = self.edited.insert(slot as usize),
            Edit::Constraint(_) => {}
            Edit::Variable { .. } => self.is_stale = true,
        }
    }

    /// Takes in the edits, and gives the structure if that may have changed. If it is stopped, the next call
    /// carries on.
    pub fn follow(
        &mut self,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Result<Option<Structure>, Stopped> {
        self.is_stale |= self.uses.len() < problem.variable_count();
        self.uses.resize(problem.variable_count(), Uses::default());
        self.entries.resize(problem.slot_count(), None);
        while self.edited.len() > 0 || (self.unread as usize) < problem.slot_count() {
            budget.check()?;
            let slot = self.edited.pop().map_or(self.unread, |slot| slot as u32);
            self.unread = self.unread.max(slot + 1);
            self.is_stale |= self.facts.remove(&slot).is_some();
            let entry = problem.get(slot).map(|_| problem.entry(slot).clone());
            if let Some(entry) = &entry {
                self.count(&entry.formula, 1);
                self.read(problem, entry, budget);
            }
            if let Some(old) = std::mem::replace(&mut self.entries[slot as usize], entry) {
                self.count(&old.formula, -1);
            }
        }
        Ok(std::mem::take(&mut self.is_stale).then(|| {
            budget.spend((problem.variable_count() + 2 * self.facts.len()) as u64);
            Structure::new(problem, &self.facts, &self.uses)
        }))
    }

    fn read(&mut self, problem: &Problem, entry: &Entry, budget: &mut Budget) {
        budget.spend(1 + entry.formula.nodes.len() as u64 / 4);
        let link = if entry.is_objective() { None } else { Link::find(problem, entry) };
        let positional = if link.is_some() { None } else { Positional::find(problem, entry) };
        if entry.is_objective() && positional.is_none() {
            return;
        }
        let (slot, formula, mut facts) =
            (entry.id().slot, &*opened(problem, entry), Facts::default());
        let known = Known { domains: problem.domains(), nodes: &formula.nodes };
        (facts.link, facts.positional) = (link, positional);
        if entry.level == 0 {
            facts.equation = Equation::find(problem, &entry.formula, &mut self.mappings, budget);
            facts.one_of = OneOf::find(known, formula);
            facts.precedences = Precedence::find(known, formula);
        }
        for (place, index) in (0..).zip(globals(formula)) {
            let Op::Global(global, operands) = &formula.nodes[index as usize].op else { continue };
            facts.tasks.extend(Task::find(known, (slot, place), global, operands));
            facts.tours.extend(Tour::find(known, (slot, place), global, operands));
        }
        let Facts { equation, one_of, precedences, tasks, tours, .. } = &facts;
        if equation.is_some()
            || link.is_some()
            || positional.is_some()
            || one_of.is_some()
            || precedences.len() + tasks.len() + tours.len() > 0
        {
            self.facts.insert(slot, facts);
            self.is_stale = true;
        }
    }

    /// Adds a formula's uses of variables, or takes them off.
    fn count(&mut self, formula: &Formula, step: i32) {
        for shared in formula.shared() {
            let users = self.shared_users.entry(shared.id).or_default();
            let before = std::mem::replace(users, users.wrapping_add_signed(step));
            if before == 0 || *users == 0 {
                self.count(&shared.formula, step);
            }
            if step < 0 && before == 1 {
                self.shared_users.remove(&shared.id);
            }
        }
        let mut count = |kind: usize, var: Option<u32>| {
            if let Some(uses) = var.map(|var| &mut self.uses[var as usize].0[kind]) {
                let before = std::mem::replace(uses, uses.wrapping_add_signed(step));
                self.is_stale |= before == 0 || *uses == 0;
            }
        };
        let variable = |operand: &Operand| linear::shifted(&formula.nodes, *operand).map(|it| it.0);
        formula.operands().for_each(|operand| count(Uses::ANY, operand.as_var()));
        for op in formula.nodes.iter().map(|node| &node.op) {
            match op {
                Op::Element(_, index) | Op::SharedElement(_, index) => {
                    count(Uses::SELECTS, variable(index))
                }
                Op::Compare(
                    Comparison::Equal,
                    [tested, Operand::Const(_)] | [Operand::Const(_), tested],
                ) => {
                    count(Uses::TESTED, variable(tested));
                }
                Op::Global(Global::NoOverlap(_) | Global::Cumulative, _) => {}
                Op::Compare(Comparison::NotEqual, _)
                | Op::In(..)
                | Op::Lookup(..)
                | Op::Quotient(_)
                | Op::Remainder(_)
                | Op::Global(..) => {
                    op.operands().for_each(|operand| count(Uses::TESTED, variable(operand)));
                }
                _ => {}
            }
        }
    }
}

/// An entry's formula with the shared terms written out that nothing else uses, or that can be undefined.
pub(crate) fn opened<'a>(problem: &Problem, entry: &'a Entry) -> Cow<'a, Formula> {
    entry.formula.inlined(Some(problem.domains()), |op, shared| {
        let is_own = problem.users(shared) <= 1 || shared.root().partial;
        if is_own && matches!(op, Op::Shared(_)) { Inlining::Merge } else { Inlining::Keep }
    })
}

/// The nodes of the global constraints that only logic stands above.
pub(crate) fn globals(formula: &Formula) -> impl Iterator<Item = u32> {
    let is_global = |index: &u32| matches!(formula.nodes[*index as usize].op, Op::Global(..));
    tests_in(formula, formula.root).into_iter().map(|it| it.0).filter(is_global)
}

/// The conditions that only logic stands above, each with the truth that helps the whole formula.
fn tests_in(formula: &Formula, root: Operand) -> smallvec::SmallVec<[(u32, bool); 2]> {
    let (mut tests, mut seen) = (smallvec::SmallVec::new(), rustc_hash::FxHashSet::default());
    let mut open: smallvec::SmallVec<[_; 8]> = smallvec::smallvec![(root, true)];
    while let Some((operand, truth)) = open.pop() {
        let Operand::Node(index) = operand else { continue };
        match &formula.nodes[index as usize].op {
            Op::Not(inner) => open.push((*inner, !truth)),
            Op::And(items) | Op::Or(items) if operand == root || seen.insert(index) => {
                open.extend(items.iter().rev().map(|&item| (item, truth)));
            }
            Op::And(_) | Op::Or(_) => {}
            _ => tests.push((index, truth)),
        }
    }
    tests
}
