//! Optional tasks. A length or demand that is 0 unless a condition holds is split into that
//! condition and the size, however it was written.

use super::Walker;
use crate::analysis::{as_conditional, size_given};
use crate::deductions::{Atom, Sum};
use crate::model::bounds::Known;
use crate::model::{Op, Operand};

/// How many operands each task of an operation has, if it is on tasks.
pub(super) fn task_width(op: &Op<Operand>) -> Option<usize> {
    if let Op::Global(global, _) = op { global.task_width() } else { None }
}

impl Walker<'_, '_> {
    /// An operation's operands, the atom for all being defined, and the presence of each task.
    pub(super) fn operands(&mut self, op: &Op<Operand>) -> (Vec<Sum>, Atom, Vec<Atom>) {
        let Some(width) = task_width(op) else {
            let (sums, defined) = self.terms(op.operands());
            return (sums, defined, Vec::new());
        };
        let known = Known { domains: self.builder.problem.domains(), nodes: &self.formula.nodes };
        let (mut operands, mut presences) = (Vec::from_iter(op.operands().copied()), Vec::new());
        for task in operands.chunks_exact_mut(width) {
            let mut conditions = Vec::new();
            for size in &mut task[1..] {
                while let Some((condition, positive, rest)) = as_conditional(known, *size) {
                    conditions.push(self.atom(condition).signed(positive));
                    *size = size_given(self.formula, (condition, positive), rest)
                        .map_or(rest, Operand::Const);
                }
            }
            presences.push(self.builder.all(conditions));
        }
        let (sums, defined) = self.terms(&operands);
        (sums, defined, presences)
    }
}
