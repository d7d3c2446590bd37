//! From a tree to a formula. Nothing here recurses, so a tree may be of any depth.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Known;
use super::directory::domain_of;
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
        Self::compile_noting(tree, problem).map(|(formula, _)| formula)
    }

    /// The same, and whether a part of it is [tabulated](Tree::Tabulated).
    pub fn compile_noting(tree: &Tree, problem: &Problem) -> Result<(Self, bool), Mistake> {
        let read = |var: VarId, _: &mut _| {
            problem.lineage().has_variable(var).then_some(Operand::Var(var.index))
        };
        Self::build(tree, problem.domains().into(), read)
    }

    /// The value of `tree`, unless it is undefined or a variable has none.
    pub fn value_of(tree: &Tree, value: impl Fn(VarId) -> Option<i64>) -> Option<i64> {
        let (formula, _) =
            Self::build(tree, Cow::default(), |var, _| value(var).map(Operand::Const)).ok()?;
        formula.try_evaluate(|_| 0, &mut Scratch::default())
    }

    /// A set that has every value of `tree`: a variable's domain, or all within the bounds of a term.
    pub fn range_of(tree: &Tree) -> IntSet {
        let read = |var, domains: &mut Cow<'_, [IntSet]>| {
            domains.to_mut().push(domain_of(var));
            Some(Operand::Var(domains.len() as u32 - 1))
        };
        match tree {
            Tree::Var(var) => domain_of(*var),
            Tree::Const(value) => IntSet::range(*value, *value),
            _ => {
                let built = Self::build(tree, Cow::default(), read).ok();
                let root = built.and_then(|(formula, _)| formula.nodes.into_vec().pop());
                root.map(|root| IntSet::range(root.low, root.high)).unwrap_or_default()
            }
        }
    }

    /// `read` gives the operand of a variable, and may add its domain.
    fn build<'a>(
        tree: &Tree,
        mut domains: Cow<'a, [IntSet]>,
        read: impl Fn(VarId, &mut Cow<'a, [IntSet]>) -> Option<Operand>,
    ) -> Result<(Self, bool), Mistake> {
        let mut is_tabulated = false;
        let mut nodes = Vec::with_capacity(1);
        let mut shared = FxHashMap::default();
        let mut results = Vec::with_capacity(8);
        let mut steps = Vec::with_capacity(8);
        steps.push(Visit::Enter(tree));
        while let Some(step) = steps.pop() {
            match step {
                Visit::Enter(Tree::Const(value)) => results.push(Operand::Const(*value)),
                Visit::Enter(Tree::Var(var)) => {
                    results.push(read(*var, &mut domains).ok_or(Mistake::ForeignVariable)?)
                }
                Visit::Enter(Tree::Flawed(flaw)) => return Err(Mistake::from(&**flaw)),
                Visit::Enter(tree @ (Tree::Op(op) | Tree::Tabulated(op))) => {
                    match shared.get(&Arc::as_ptr(op)) {
                        Some(&node) => results.push(node),
                        None => {
                            is_tabulated |= matches!(tree, Tree::Tabulated(_));
                            steps.push(Visit::Leave(op));
                            steps.extend(op.operands().rev().map(Visit::Enter));
                        }
                    }
                }
                Visit::Leave(op) => {
                    let first = results.len() - op.operands().count();
                    let mut next = first;
                    let flat = op.map(|_| {
                        next += 1;
                        results[next - 1]
                    });
                    let node = Operand::Node(nodes.len() as u32);
                    nodes.push(Known { domains: &domains, nodes: &nodes }.node(linear(flat))?);
                    results.truncate(first);
                    results.push(node);
                    // An operation with a single owner cannot be met again.
                    if Arc::strong_count(op) > 1 {
                        shared.insert(Arc::as_ptr(op), node);
                    }
                }
            }
        }
        flatten(&mut nodes, &domains);
        if nodes.len() > MAX_DEPTH && depth(&nodes) > MAX_DEPTH {
            return Err(Mistake::TooDeep);
        }
        let root = nodes.len().checked_sub(1).map_or(results[0], |last| Operand::Node(last as u32));
        Ok((Self { nodes: nodes.into(), root }, is_tabulated))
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
