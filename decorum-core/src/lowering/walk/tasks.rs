//! Optional tasks. A length or demand that is 0 unless a condition holds is split into that
//! condition and the size, however it was written.

use super::Walker;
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
        let (mut operands, mut presences) = (Vec::from_iter(op.operands().copied()), Vec::new());
        for task in operands.chunks_exact_mut(width) {
            let mut conditions = Vec::new();
            for size in &mut task[1..] {
                while let Some((condition, positive, rest)) = self.as_conditional(*size) {
                    conditions.push(self.atom(condition).signed(positive));
                    *size = rest;
                }
            }
            presences.push(self.builder.all(conditions));
        }
        let (sums, defined) = self.terms(&operands);
        (sums, defined, presences)
    }

    /// A 0/1 term, whether it is to be 1, and what a size is in that case, if otherwise it is 0.
    fn as_conditional(&self, size: Operand) -> Option<(Operand, bool, Operand)> {
        let known = Known { domains: self.builder.problem.domains(), nodes: &self.formula.nodes };
        let is_flag = |term| matches!(known.bounds(term), (0.., ..=1));
        let (low, high) = known.bounds(size);
        let (condition, positive, rest) = match size {
            _ if low > 0 => return None,
            // What may be undefined is left whole, since the forms differ in where they are.
            Operand::Node(index) if self.node(index).partial => return None,
            _ if high == 1 => (size, true, Operand::Const(1)),
            Operand::Node(index) => match self.node(index).op {
                Op::If(ref parts) => match **parts {
                    [condition, rest, Operand::Const(0)] => (condition, true, rest),
                    [condition, Operand::Const(0), rest] => (condition, false, rest),
                    _ => return None,
                },
                Op::Product([flag, rest]) if is_flag(flag) => (flag, true, rest),
                Op::Product([rest, flag]) if is_flag(flag) => (flag, true, rest),
                Op::Sum(ref terms) => match **terms {
                    [(factor, flag)] if is_flag(flag) => (flag, true, Operand::Const(factor)),
                    _ => return None,
                },
                _ => return None,
            },
            _ => return None,
        };
        // Beside a condition that never holds, the rest may be anything, and was not checked.
        let (least, most) = known.bounds(rest);
        (least >= 0 && most <= high).then_some((condition, positive, rest))
    }
}
