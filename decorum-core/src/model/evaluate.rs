//! What an expression means under an assignment. Every answer is checked against this.

use rustc_hash::FxHashMap;

use super::formula::{Formula, Node, Operand};
use super::group::Buckets;
use super::op::Op;
use super::revision::Revision;
use super::shared::Shared;

/// Memory that evaluations reuse.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    values: Vec<Option<i64>>,
    buffer: Vec<i64>,
    /// The values of shared terms, while the assignment is known to stay the same.
    shared: Option<FxHashMap<Revision, Option<i64>>>,
    /// The groups of each set of keys, likewise or for one formula.
    groups: FxHashMap<Revision, Buckets>,
    shared_work: u64,
}

impl Scratch {
    /// The nodes that it has evaluated to fill in those values.
    pub fn take_shared_work(&mut self) -> u64 {
        std::mem::take(&mut self.shared_work)
    }

    /// Runs evaluations that are all under one assignment, and so need each shared term only once.
    pub fn under_one_assignment<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        self.shared = Some(FxHashMap::default());
        self.groups.clear();
        let result = evaluate(self);
        self.shared = None;
        self.groups.clear();
        result
    }
}

impl Shared {
    fn value(&self, value_of: &dyn Fn(u32) -> i64) -> Option<i64> {
        self.formula.try_evaluate(value_of, &mut Scratch::default())
    }
}

#[inline]
fn read(operand: Operand, value_of: impl Fn(u32) -> i64, nodes: &[Option<i64>]) -> Option<i64> {
    match operand {
        Operand::Const(value) => Some(value),
        Operand::Var(var) => Some(value_of(var)),
        Operand::Node(node) => nodes[node as usize],
    }
}

impl Formula {
    /// The value of a condition, 0 or 1, or of a term that is always defined. Each variable's
    /// value must lie in its domain.
    pub fn evaluate(&self, value_of: impl Fn(u32) -> i64, scratch: &mut Scratch) -> i64 {
        self.try_evaluate(value_of, scratch).unwrap_or(0)
    }

    /// The value, unless it is undefined.
    #[inline]
    pub fn try_evaluate(
        &self,
        value_of: impl Fn(u32) -> i64,
        scratch: &mut Scratch,
    ) -> Option<i64> {
        let Scratch { values, buffer, shared, groups, shared_work } = scratch;
        values.clear();
        if shared.is_none() && !groups.is_empty() {
            groups.clear();
        }
        for node in &self.nodes {
            let value = match (&node.op, &mut *shared) {
                (Op::Shared(term), Some(known)) => *known.entry(term.id).or_insert_with(|| {
                    *shared_work += term.formula.nodes.len() as u64;
                    term.value(&value_of)
                }),
                (Op::Grouped(keys, aggregate), _) => {
                    let buckets = groups.entry(keys.id).or_insert_with(|| {
                        *shared_work +=
                            keys.items().len() as u64 / 2 + keys.formula.nodes.len() as u64;
                        Buckets::new(keys, &value_of)
                    });
                    let (value, work) = buckets.value(keys, aggregate);
                    *shared_work += work / 2;
                    Some(value)
                }
                (op, _) => op.evaluate(|operand| read(operand, &value_of, values), buffer),
            };
            values.push(value);
        }
        read(self.root, &value_of, values)
    }

    /// The values of the operands of its last node. One that is undefined counts as 0.
    pub fn operand_values(&self, value_of: impl Fn(u32) -> i64, scratch: &mut Scratch) -> Vec<i64> {
        self.evaluate(&value_of, scratch);
        let operands = self.nodes.last().into_iter().flat_map(|node| node.op.operands());
        operands.map(|&operand| read(operand, &value_of, &scratch.values).unwrap_or(0)).collect()
    }

    /// For each comparison in it, the left side less the right, if both are defined.
    pub fn gaps(&self, value_of: impl Fn(u32) -> i64, scratch: &mut Scratch) -> Vec<Option<i128>> {
        self.evaluate(&value_of, scratch);
        let read = |operand| read(operand, &value_of, &scratch.values).map(i128::from);
        let gap = |node: &Node| match node.op {
            Op::Compare(_, [left, right]) => Some(read(left).zip(read(right)).map(|(a, b)| a - b)),
            _ => None,
        };
        self.nodes.iter().filter_map(gap).collect()
    }
}

impl Op<Operand> {
    /// The value of this operation, or `None` for an undefined term. A condition on an undefined
    /// term is false.
    pub fn evaluate(
        &self,
        operand: impl Fn(Operand) -> Option<i64>,
        buffer: &mut Vec<i64>,
    ) -> Option<i64> {
        self.strict_value(operand, buffer).or_else(|| self.is_condition().then_some(0))
    }

    /// The result is known to fit `i64`, so wrapping on the way to it is exact.
    fn strict_value(
        &self,
        operand: impl Fn(Operand) -> Option<i64>,
        buffer: &mut Vec<i64>,
    ) -> Option<i64> {
        let holds = |condition: &Operand| operand(*condition).is_some_and(|value| value != 0);
        let divisor = |term: &Operand| operand(*term).filter(|&value| value != 0);
        Some(match self {
            Self::Sum(terms) => terms.iter().try_fold(0_i64, |total, &(coefficient, term)| {
                Some(total.wrapping_add(coefficient.wrapping_mul(operand(term)?)))
            })?,
            Self::Product([a, b]) => operand(*a)?.wrapping_mul(operand(*b)?),
            Self::Quotient([a, b]) => operand(*a)?.wrapping_div(divisor(b)?),
            Self::Remainder([a, b]) => operand(*a)?.wrapping_rem(divisor(b)?),
            Self::Abs(term) => operand(*term)?.wrapping_abs(),
            Self::Min(_) => *self.load(&operand, buffer)?.iter().min()?,
            Self::Max(_) => *self.load(&operand, buffer)?.iter().max()?,
            Self::If(parts) => operand(if holds(&parts[0]) { parts[1] } else { parts[2] })?,
            Self::Element(..) => {
                let (&index, items) = self.load(&operand, buffer)?.split_last()?;
                *items.get(usize::try_from(index).ok()?)?
            }
            Self::Lookup(table, index) => table.get(operand(*index)?)?,
            Self::Shared(term) => term.value(&|var| operand(Operand::Var(var)).unwrap_or(0))?,
            Self::SharedElement(list, index) => {
                operand(*list.items().get(usize::try_from(operand(*index)?).ok()?)?)?
            }
            Self::Grouped(keys, aggregate) => {
                Buckets::new(keys, &|var| operand(Operand::Var(var)).unwrap_or(0))
                    .value(keys, aggregate)
                    .0
            }
            Self::Call(function, _) => function.value(self.load(&operand, buffer)?),
            Self::Compare(comparison, [a, b]) => {
                comparison.holds(operand(*a)?, operand(*b)?).into()
            }
            Self::And(conditions) => conditions.iter().all(holds).into(),
            Self::Or(conditions) => conditions.iter().any(holds).into(),
            Self::Not(condition) => (!holds(condition)).into(),
            Self::In(term, values) => values.contains(operand(*term)?).into(),
            Self::Global(global, _) => {
                (global.meaning().violation(self.load(&operand, buffer)?) == 0).into()
            }
        })
    }

    /// The values of all the operands, if all are defined.
    fn load<'a>(
        &self,
        operand: impl Fn(Operand) -> Option<i64>,
        buffer: &'a mut Vec<i64>,
    ) -> Option<&'a mut Vec<i64>> {
        buffer.clear();
        for &item in self.operands() {
            buffer.push(operand(item)?);
        }
        Some(buffer)
    }
}
