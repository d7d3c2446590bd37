//! Expressions as the solver keeps them: checked, flat, and with the bounds of each part.

use rustc_hash::FxHashSet;

use super::flatten::discard;
use super::lineage::VarId;
use super::op::{Comparison, Op};
use super::tree::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Const(i64),
    Var(u32),
    /// An earlier node of the same formula.
    Node(u32),
}

impl Operand {
    pub fn as_var(self) -> Option<u32> {
        if let Self::Var(var) = self { Some(var) } else { None }
    }

    pub fn as_constant(self) -> Option<i64> {
        if let Self::Const(value) = self { Some(value) } else { None }
    }

    pub fn renumbered(self, number: impl FnOnce(u32) -> u32) -> Self {
        if let Self::Node(index) = self { Self::Node(number(index)) } else { self }
    }
}

/// One operation. Whenever it has a value, that value lies in `low..=high`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub op: Op<Operand>,
    pub low: i64,
    pub high: i64,
    /// It is a term that can be undefined.
    pub partial: bool,
}

/// A checked expression. Operands come before their users, and a shared part appears once.
///
/// In a sum, each coefficient times its operand is at most 2^63 in magnitude, so partial sums fit
/// `i128`. The end of each task, and the total demand of a `Cumulative`, fit `i64`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula {
    pub nodes: Box<[Node]>,
    pub root: Operand,
}

impl Formula {
    /// The condition that a variable has a value.
    pub fn equality(var: u32, value: i64) -> Self {
        Self { nodes: Box::default(), root: Operand::Var(var) }.compared(Comparison::Equal, value)
    }

    /// The formula of one operand, without the nodes that it does not need.
    pub fn under(root: Operand, mut nodes: Vec<Node>) -> Self {
        let Operand::Node(last) = root else { return Self { nodes: Box::default(), root } };
        let mut is_spare = vec![true; nodes.len()];
        is_spare[last as usize] = false;
        for (index, node) in nodes.iter().enumerate().rev() {
            for operand in node.op.operands() {
                if let Operand::Node(inner) = *operand {
                    is_spare[inner as usize] &= is_spare[index];
                }
            }
        }
        discard(&mut nodes, &is_spare);
        Self { root: Operand::Node(nodes.len() as u32 - 1), nodes: nodes.into() }
    }

    /// Each variable once, by its index.
    pub fn variables(&self) -> Vec<u32> {
        let mut variables: Vec<u32> = self.operands().filter_map(Operand::as_var).collect();
        let mut met = FxHashSet::default();
        variables.extend(self.shared().filter(|it| met.insert(it.id)).flat_map(|it| &it.variables));
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Some perhaps more than once.
    pub fn variables_beside_keys(&self) -> Vec<u32> {
        let shared = self.shared().filter(|it| it.group().is_none()).flat_map(|it| &it.variables);
        self.operands().filter_map(Operand::as_var).chain(shared.copied()).collect()
    }

    /// The operation behind an operand, if that is a node.
    pub fn op(&self, operand: Operand) -> Option<&Op<Operand>> {
        if let Operand::Node(index) = operand { Some(&self.nodes[index as usize].op) } else { None }
    }

    /// Its operands, and the first few cells of each table.
    pub fn size(&self) -> u64 {
        let cells = |node: &Node| match &node.op {
            Op::Lookup(table, _) => table.values.len().min(64),
            _ => 0,
        };
        (self.operands().count() + self.nodes.iter().map(cells).sum::<usize>()) as u64
    }

    /// Every use of an operand, the root included, but not those within shared parts.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.nodes.iter().flat_map(|node| node.op.operands().copied()).chain([self.root])
    }

    /// The condition that this term, which is always defined, compares so with `value`.
    pub fn compared(&self, comparison: Comparison, value: i64) -> Self {
        let op = Op::Compare(comparison, [self.root, Operand::Const(value)]);
        let root = Node { op, low: 0, high: 1, partial: false };
        Self {
            nodes: self.nodes.iter().cloned().chain([root]).collect(),
            root: Operand::Node(self.nodes.len() as u32),
        }
    }

    /// The same expression as a tree, to build larger ones from.
    pub fn to_tree(&self, id_of: impl Fn(u32) -> VarId) -> Tree {
        let convert = |operand: Operand, trees: &[Tree]| match operand {
            Operand::Const(value) => Tree::Const(value),
            Operand::Var(var) => Tree::Var(id_of(var)),
            Operand::Node(node) => trees[node as usize].clone(),
        };
        let (formula, mut trees) = (self.written_out(), Vec::with_capacity(self.nodes.len()));
        for node in &formula.nodes {
            trees.push(match &node.op {
                Op::Grouped(_, aggregate) => Tree::Aggregate(aggregate.clone()),
                op => op.map(|&operand| convert(operand, &trees)).into(),
            });
        }
        convert(formula.root, &trees)
    }
}
