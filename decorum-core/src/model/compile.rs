//! From a tree to a formula. Nothing here recurses, so a tree may be of any depth.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Known;
use super::evaluate::Scratch;
use super::flatten::flatten;
use super::formula::{Formula, Node, Operand};
use super::int_set::IntSet;
use super::mistake::{MAX_DEPTH, Mistake};
use super::op::Op;
use super::problem::Problem;
use super::tree::{Tree, VarId};

enum Visit<'a> {
    Enter(&'a Tree),
    /// The operands of this operation are on top of the stack of results.
    Leave(&'a Arc<Op<Tree>>),
}

impl Formula {
    /// Checks `tree` against the variables of `problem`.
    pub fn compile(tree: &Tree, problem: &Problem) -> Result<Self, Mistake> {
        let read =
            |var: VarId| problem.lineage().has_variable(var).then_some(Operand::Var(var.index));
        Self::build(tree, problem.domains(), read)
    }

    /// The value of `tree`, unless it is undefined or a variable has none.
    pub fn value_of(tree: &Tree, value: impl Fn(VarId) -> Option<i64>) -> Option<i64> {
        let formula = Self::build(tree, &[], |var| value(var).map(Operand::Const)).ok()?;
        formula.try_evaluate(|_| 0, &mut Scratch::default())
    }

    fn build(
        tree: &Tree,
        domains: &[IntSet],
        read: impl Fn(VarId) -> Option<Operand>,
    ) -> Result<Self, Mistake> {
        let mut nodes = Vec::with_capacity(1);
        let mut shared = FxHashMap::default();
        let mut results = Vec::with_capacity(8);
        let mut steps = Vec::with_capacity(8);
        steps.push(Visit::Enter(tree));
        while let Some(step) = steps.pop() {
            match step {
                Visit::Enter(Tree::Const(value)) => results.push(Operand::Const(*value)),
                Visit::Enter(Tree::Var(var)) => {
                    results.push(read(*var).ok_or(Mistake::ForeignVariable)?)
                }
                Visit::Enter(Tree::Flawed(flaw)) => return Err(Mistake::from(&**flaw)),
                Visit::Enter(Tree::Op(op)) => match shared.get(&Arc::as_ptr(op)) {
                    Some(&node) => results.push(node),
                    None => {
                        steps.push(Visit::Leave(op));
                        steps.extend(op.operands().rev().map(Visit::Enter));
                    }
                },
                Visit::Leave(op) => {
                    let first = results.len() - op.operands().count();
                    let mut next = first;
                    let flat = op.map(|_| {
                        next += 1;
                        results[next - 1]
                    });
                    let node = Operand::Node(nodes.len() as u32);
                    nodes.push(Known { domains, nodes: &nodes }.node(linear(flat))?);
                    results.truncate(first);
                    results.push(node);
                    // An operation with a single owner cannot be met again.
                    if Arc::strong_count(op) > 1 {
                        shared.insert(Arc::as_ptr(op), node);
                    }
                }
            }
        }
        flatten(&mut nodes, domains);
        if nodes.len() > MAX_DEPTH && depth(&nodes) > MAX_DEPTH {
            return Err(Mistake::TooDeep);
        }
        let root = nodes.len().checked_sub(1).map_or(results[0], |last| Operand::Node(last as u32));
        Ok(Self { nodes: nodes.into(), root })
    }
}

/// Turns a product by a constant into a sum of one term.
fn linear(op: Op<Operand>) -> Op<Operand> {
    match op {
        Op::Product([Operand::Const(factor), term] | [term, Operand::Const(factor)]) => {
            Op::Sum(Box::new([(factor, term)]))
        }
        op => op,
    }
}

fn depth(nodes: &[Node]) -> usize {
    let mut depths: Vec<usize> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let below = node.op.operands().map(|operand| match *operand {
            Operand::Node(inner) => depths[inner as usize],
            _ => 0,
        });
        depths.push(below.max().unwrap_or(0) + 1);
    }
    depths.pop().unwrap_or(0)
}
