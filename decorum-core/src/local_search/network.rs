//! The user's formulas as a network that follows a change of one variable in a few steps.

use std::ops::Range;
use std::sync::Arc;

use crate::model::{Entry, Scratch};

/// What a node makes of its total before it cuts it off: the total itself if `fold` is 0, and
/// else `fold × |total| + offset`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fold {
    pub fold: i64,
    pub offset: i64,
}

impl Fold {
    #[inline]
    pub fn of(self, total: i64) -> i64 {
        if self.fold == 0 { total } else { self.fold * total.abs() + self.offset }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GateKind {
    /// A function of one variable: the `Leaf` with this number.
    Leaf(u32),
    /// The folded total, cut off below at 0, and then also above at 1.
    Plain,
    Positive,
    IsPositive,
    /// A whole formula that the network cannot take apart: the entry with this number.
    Opaque(u32),
}

#[derive(Clone, Debug)]
pub(super) struct Gate {
    pub kind: GateKind,
    pub fold: Fold,
    /// A constant plus the inputs, each times its coefficient.
    pub total: i64,
    pub value: i64,
    /// What each unit of its value adds to the cost, and to the violation.
    pub cost: f64,
    pub penalty: i64,
    pub outputs: Range<u32>,
}

impl Gate {
    /// Its value for a total, unless it is a leaf or opaque.
    #[inline]
    pub fn value_for(&self, total: i64) -> i64 {
        let folded = self.fold.of(total);
        match self.kind {
            GateKind::Positive => folded.max(0),
            GateKind::IsPositive => (folded > 0).into(),
            _ => folded,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Wire {
    pub node: u32,
    pub coefficient: i64,
}

#[derive(Clone, Debug)]
pub(super) struct Leaf {
    pub var: u32,
    pub node: u32,
    /// Its value at each of the variable's positions.
    pub table: Arc<[i64]>,
}

#[derive(Clone, Default)]
pub(super) struct Network {
    /// Inputs come before the nodes that they feed.
    pub nodes: Vec<Gate>,
    pub inputs: Vec<Box<[Wire]>>,
    pub outputs: Vec<Wire>,
    pub leaves: Vec<Leaf>,
    pub opaque: Vec<Arc<Entry>>,
    /// For each variable: its values, its leaves, and the position of its present value.
    pub domains: Vec<Arc<[i64]>>,
    pub leaves_of: Vec<Vec<u32>>,
    pub positions: Vec<u8>,
    pub cost: f64,
    pub violation: i64,
    /// The nodes that have come to add to the violation. Some may have ceased to.
    pub broken: Vec<u32>,
    /// The nodes looked at since the caller last took the count.
    pub work: u64,
    pub scratch: Scratch,
}

impl Network {
    /// Moves a variable, and all that depends on it.
    #[inline]
    pub fn set(&mut self, var: u32, position: u8) {
        self.positions[var as usize] = position;
        for index in 0..self.leaves_of[var as usize].len() {
            let leaf = &self.leaves[self.leaves_of[var as usize][index] as usize];
            let (node, value) = (leaf.node, leaf.table[usize::from(position)]);
            if value != self.nodes[node as usize].value {
                self.change(node, value);
            }
        }
    }

    fn change(&mut self, index: u32, value: i64) {
        let node = &mut self.nodes[index as usize];
        let (old, outputs) = (std::mem::replace(&mut node.value, value), node.outputs.clone());
        let step = value.wrapping_sub(old);
        self.cost += node.cost * step as f64;
        if node.penalty != 0 {
            self.violation += node.penalty * step;
            self.broken.extend((old == 0).then_some(index));
        }
        self.work += 1 + outputs.len() as u64;
        for edge in outputs {
            let Wire { node: index, coefficient } = self.outputs[edge as usize];
            let node = &mut self.nodes[index as usize];
            node.total = node.total.wrapping_add(coefficient.wrapping_mul(step));
            let (old, mut value) = (node.value, node.value_for(node.total));
            if let GateKind::Opaque(number) = node.kind {
                value = self.evaluate(number);
            }
            if value != old {
                self.change(index, value);
            }
        }
    }

    /// An objective's value, or 1 for a condition that is broken.
    #[cold]
    pub fn evaluate(&mut self, opaque: u32) -> i64 {
        let entry = &self.opaque[opaque as usize];
        let value_of =
            |var: u32| self.domains[var as usize][usize::from(self.positions[var as usize])];
        let value = entry.formula.evaluate(value_of, &mut self.scratch);
        self.work += 4 * entry.formula.operands().count() as u64;
        if entry.is_objective() { value } else { 1 - value }
    }
}
