//! What one operation comes to: its value, even if an operand has none, and how far a condition is from the other truth.

use super::{Block, Sheet};
use crate::model::statement::Sort;
use crate::model::{Comparison, Entry, Global, Op, Operand, Role};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value {
    Known(i64),
    /// As after a division by zero.
    Undefined,
    /// It depends on a variable that has no value.
    Open,
}

impl Value {
    #[inline]
    pub fn known(self) -> Option<i64> {
        if let Self::Known(value) = self { Some(value) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Cell {
    pub value: Value,
    /// For a graded condition, how far it is from the other truth. It is 0 if that is no matter of degree.
    pub margin: u64,
}

impl From<Option<i64>> for Cell {
    #[inline]
    fn from(value: Option<i64>) -> Self {
        Self { value: value.map_or(Value::Open, Value::Known), margin: 0 }
    }
}

/// Marks the nodes that logic alone leads to from the root of a condition, or else the root of an objective.
pub(super) fn grade(entry: &Entry, is_graded: &mut [bool]) {
    let Operand::Node(root) = entry.formula.root else { return };
    is_graded[root as usize] = true;
    for (place, node) in entry.formula.nodes.iter().enumerate().rev() {
        if is_graded[place]
            && entry.role == Role::Condition
            && matches!(node.op, Op::And(_) | Op::Or(_) | Op::Not(_))
        {
            for &operand in node.op.operands() {
                if let Operand::Node(inner) = operand {
                    is_graded[inner as usize] = true;
                }
            }
        }
    }
}

impl Sheet {
    pub(super) fn operate(
        &self,
        block: &Block,
        op: &Op<Operand>,
        is_graded: bool,
        buffer: &mut Vec<i64>,
    ) -> Cell {
        let is_open = std::cell::Cell::new(false);
        let known = |operand| {
            let value = self.read(block, operand).value;
            is_open.set(is_open.get() || value == Value::Open);
            value.known()
        };
        if let Op::Global(global, operands) = op {
            return self.judge(block, (global, operands), buffer);
        }
        let value = match op.evaluate(known, buffer) {
            Some(1) if matches!(op, Op::Or(_)) => Value::Known(1),
            _ if is_open.get() => self.make_do(block, op, is_graded),
            value => value.map_or(Value::Undefined, Value::Known),
        };
        let margin = match value {
            Value::Known(truth) if is_graded => self.margin(block, op, truth != 0),
            _ => 0,
        };
        Cell { value, margin }
    }

    /// Whether an operand is a condition, or a term that counts like one.
    pub(super) fn is_truth(&self, block: &Block, operand: Operand) -> bool {
        match operand {
            Operand::Const(_) => false,
            Operand::Var(_) => self.sort(operand) == Sort::Bool,
            Operand::Node(node) => {
                let node = &block.formula().nodes[node as usize];
                node.low >= 0 && node.high <= 1
            }
        }
    }

    fn sort(&self, operand: Operand) -> Sort {
        operand.as_var().map_or(Sort::Integer, |var| self.names().label(var).sort)
    }

    /// The value of an operation that has an open operand. An open condition counts for nothing in arithmetic, and so does any
    /// open term of an objective that adds up costs. One with a constant or a difference, as `start - arrival`, has no such parts.
    #[cold]
    fn make_do(&self, block: &Block, op: &Op<Operand>, is_objective: bool) -> Value {
        let value = |operand| self.read(block, operand).value;
        let is_objective = is_objective
            && matches!(op, Op::Sum(terms) if terms.iter().all(|it| it.1.as_constant().is_none() && (it.0 > 0) == (terms[0].0 > 0)));
        let counted = |operand| match value(operand) {
            Value::Open if is_objective || self.is_truth(block, operand) => Some(0),
            value => value.known(),
        };
        let value = match op {
            Op::And(all) => all.iter().any(|&it| value(it) == Value::Known(0)).then_some(0),
            Op::Sum(_) | Op::Product(_) => op.evaluate(counted, &mut Vec::new()),
            Op::If(parts) if value(parts[0]) == Value::Open => {
                parts[1..].contains(&Operand::Const(0)).then_some(0)
            }
            _ => None,
        };
        value.map_or(Value::Open, Value::Known)
    }

    /// The values of a global constraint's operands, without the tasks and the items that are open.
    pub(super) fn load(
        &self,
        block: &Block,
        (global, operands): (&Global, &[Operand]),
        values: &mut Vec<i64>,
    ) -> Option<()> {
        values.clear();
        let width = global.task_width().unwrap_or(1);
        for part in operands.chunks(width) {
            let (start, contents) =
                (values.len(), part.iter().map(|&it| self.read(block, it).value));
            values.extend(contents.clone().filter_map(Value::known));
            if values.len() < start + part.len() {
                contents.clone().all(|it| it != Value::Undefined).then_some(())?;
                values.truncate(start);
                match global {
                    Global::AllDifferent | Global::Cardinality(_) => {}
                    _ if width > 1 && part.len() == width => values.resize(start + width, 0),
                    _ => return None,
                }
            }
        }
        Some(())
    }

    fn judge(
        &self,
        block: &Block,
        (global, operands): (&Global, &[Operand]),
        buffer: &mut Vec<i64>,
    ) -> Cell {
        if self.load(block, (global, operands), buffer).is_none() {
            let is_undefined =
                operands.iter().any(|&it| self.read(block, it).value == Value::Undefined);
            return is_undefined.then_some(0).into();
        }
        let margin = global.meaning().violation(buffer);
        Cell { value: Value::Known((margin == 0).into()), margin }
    }

    fn margin(&self, block: &Block, op: &Op<Operand>, holds: bool) -> u64 {
        let known = |operand| self.read(block, operand).value.known();
        let is_amount = |operand| matches!(self.sort(operand), Sort::Integer | Sort::Newtype(_));
        match *op {
            Op::Not(inner) => self.read(block, inner).margin,
            Op::And(ref parts) | Op::Or(ref parts) => {
                let alike = parts.iter().map(|&it| self.read(block, it));
                let margins =
                    alike.filter(|it| it.value == Value::Known(holds.into())).map(|it| it.margin);
                match (holds == matches!(op, Op::Or(_)), margins.clone().all(|it| it == 0)) {
                    // Each of them has to change.
                    (true, is_plain) if !(is_plain && margins.clone().count() == 1) => {
                        margins.fold(0, |sum, it| sum.saturating_add(it.max(1)))
                    }
                    // The test of an `if` should not hide by how much the rule under it is missed.
                    _ => margins.filter(|&it| it > 0).min().unwrap_or(0),
                }
            }
            Op::Compare(comparison, [a, b]) if is_amount(a) && is_amount(b) => {
                let Some((left, right)) = known(a).zip(known(b)) else { return 0 };
                let gap = left.abs_diff(right);
                match if holds { comparison.negated() } else { comparison } {
                    Comparison::NotEqual => 0,
                    Comparison::Less | Comparison::Greater => gap.saturating_add(1),
                    _ => gap,
                }
            }
            Op::In(term, ref values) if !holds && is_amount(term) => {
                let nearest =
                    |it| [values.at_or_below(it), values.at_or_above(it)].into_iter().flatten();
                known(term)
                    .and_then(|value| nearest(value).map(|it| it.abs_diff(value)).min())
                    .unwrap_or(0)
            }
            _ => 0,
        }
    }
}
