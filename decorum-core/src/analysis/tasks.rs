//! The tasks of `no_overlap` and `cumulative`.

use smallvec::SmallVec;

use super::GlobalId;
use super::linear::{op, shifted, variables_near};
use crate::model::bounds::Known;
use crate::model::{Comparison, Formula, Global, Op, Operand};

/// A task that starts at a variable, give or take a constant.
#[derive(Clone)]
pub(super) struct Task {
    pub resource: GlobalId,
    pub number: u32,
    pub start: u32,
    pub longest: i64,
    /// The variables that its length and its demand depend on.
    pub sizes: SmallVec<[u32; 2]>,
}

impl Task {
    pub fn find(
        known: Known,
        resource: GlobalId,
        global: &Global,
        operands: &[Operand],
    ) -> impl Iterator<Item = Self> {
        let tasks = global.task_width().into_iter().flat_map(|width| operands.chunks_exact(width));
        tasks.zip(0..).filter_map(move |(task, number)| {
            let (start, longest) =
                (shifted(known.nodes, task[0])?.0, known.bounds(task[1]).1 as i64);
            Some(Self {
                resource,
                number,
                start,
                longest,
                sizes: variables_near(known.nodes, task[1..].iter().copied()),
            })
        })
    }
}

/// If a length or a demand is 0 unless a condition holds, however that is written: a 0/1 term, whether it is
/// to be 1, and what the size is in that case.
pub(crate) fn as_conditional(known: Known, size: Operand) -> Option<(Operand, bool, Operand)> {
    let is_flag = |term| matches!(known.bounds(term), (0.., ..=1));
    let (low, high) = known.bounds(size);
    // What may be undefined is left whole, since the forms differ in where they are.
    if low > 0 || known.is_partial(size) {
        return None;
    }
    let (condition, positive, rest) = match op(known.nodes, size) {
        _ if high == 1 => (size, true, Operand::Const(1)),
        Some(Op::If(parts)) => match **parts {
            [condition, rest, Operand::Const(0)] => (condition, true, rest),
            [condition, Operand::Const(0), rest] => (condition, false, rest),
            _ => return None,
        },
        Some(&Op::Product([flag, rest])) if is_flag(flag) => (flag, true, rest),
        Some(&Op::Product([rest, flag])) if is_flag(flag) => (flag, true, rest),
        Some(Op::Sum(terms)) => match **terms {
            [(factor, flag)] if is_flag(flag) => (flag, true, Operand::Const(factor)),
            _ => return None,
        },
        _ => return None,
    };
    // Beside a condition that never holds, the rest may be anything, and was not checked.
    let (least, most) = known.bounds(rest);
    (least >= 0 && most <= high).then_some((condition, positive, rest))
}

/// What such a size is, if the condition gives a variable a value and the size is a short term on that alone, as the length
/// on each machine is. A store does far better with the constant.
pub(crate) fn size_given(
    formula: &Formula,
    (condition, positive): (Operand, bool),
    size: Operand,
) -> Option<i64> {
    fn value(formula: &Formula, term: Operand, given: (u32, i64), depth: u32) -> Option<i64> {
        match (term, formula.op(term)) {
            (Operand::Var(var), _) => (var == given.0).then_some(given.1),
            (_, Some(op @ (Op::Lookup(..) | Op::Sum(_))))
                if depth > 0 && op.operands().count() < 4 =>
            {
                op.evaluate(|it| value(formula, it, given, depth - 1), &mut Vec::new())
            }
            _ => term.as_constant(),
        }
    }
    match *formula.op(condition).filter(|_| positive)? {
        Op::Compare(Comparison::Equal, [Operand::Var(var), Operand::Const(given)]) => {
            value(formula, size, (var, given), 3).filter(|&it| it >= 0)
        }
        _ => None,
    }
}
