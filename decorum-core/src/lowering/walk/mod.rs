//! Reading a formula, and choosing for each part the cheapest form that keeps the promises.

mod conditions;
mod notes;
mod tabulate;
mod tasks;
mod terms;

pub(super) use notes::Notes;

use super::{Builder, Lowering};
use crate::deductions::{Atom, Sum};
use crate::model::{Formula, Node, Operand};

/// Lowers one formula.
pub(super) struct Walker<'w, 'b> {
    builder: &'w mut Builder<'b>,
    formula: &'w Formula,
    notes: Notes,
}

impl<'w, 'b> Walker<'w, 'b> {
    /// The notes have surveyed the formula.
    pub fn with(builder: &'w mut Builder<'b>, formula: &'w Formula, notes: Notes) -> Self {
        Self { builder, formula, notes }
    }

    /// Lowers a node as a number before its user needs it.
    pub fn define(&mut self, index: u32) -> &mut Lowering {
        *self.notes.lowered(index) = Some(Box::new(self.term(Operand::Node(index))));
        self.builder.lowering
    }

    fn node(&self, index: u32) -> &'w Node {
        &self.formula.nodes[index as usize]
    }

    /// Lowers the checkpoints of a deep formula, operands first. Every later recursion stops at
    /// one, so none can overflow the stack.
    fn lower_checkpoints(&mut self) {
        for index in 0..self.formula.nodes.len() as u32 {
            if self.notes.is_checkpoint(index) {
                self.term(Operand::Node(index));
            }
        }
    }

    /// Posts that the guard implies the formula.
    pub fn require(&mut self, guard: Atom) {
        if !(self.builder.is_narrowing() && self.try_require_exactly(guard)) {
            self.lower_checkpoints();
            self.imply(guard, self.formula.root, true);
        }
    }

    pub fn guard(&mut self) -> Atom {
        self.tabulated_atom(self.formula.root)
            .or_else(|| self.bound_atom(self.formula.root))
            .unwrap_or_else(|| {
                let opened = self.builder.open_guard();
                self.require(opened.0);
                self.builder.close_guard(opened)
            })
    }

    pub fn objective(&mut self, sign: i128) -> Sum {
        self.lower_checkpoints();
        self.cost(self.formula.root, sign).normal(self.builder.domains())
    }
}

impl Drop for Walker<'_, '_> {
    /// The next formula uses the same memory.
    fn drop(&mut self) {
        self.builder.lowering.notes = std::mem::take(&mut self.notes);
    }
}
