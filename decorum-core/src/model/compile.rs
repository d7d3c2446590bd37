//! From a tree to a formula. Nothing here recurses, so a tree may be of any depth.

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Known;
use super::directory::domain_of;
use super::entry::Tabulation;
use super::evaluate::Scratch;
use super::flatten::flatten;
use super::formula::{Formula, Node, Operand};
use super::int_set::IntSet;
use super::lineage::VarId;
use super::mistake::{MAX_DEPTH, Mistake};
use super::op::Op;
use super::problem::Problem;
use super::seen::{Seen, Sight};
use super::tree::{NotedTree, Tree};

enum Visit<'a> {
    Enter(&'a Tree),
    /// The operands of this operation are on top of the stack of results.
    Leave(&'a Arc<Op<Tree>>),
    /// The top of the stack of results is the tree at this address.
    Share(usize),
}

impl Formula {
    /// Checks `tree` against the variables of `problem`.
    pub fn compile(tree: &Tree, problem: &Problem) -> Result<Self, Mistake> {
        Self::compile_noting(tree, None, problem).map(|(formula, _)| formula)
    }

    /// The same, with what its [notes](NotedTree) say. `source` is how it was written.
    pub fn compile_noting(
        tree: &Tree,
        source: Option<&str>,
        problem: &Problem,
    ) -> Result<(Self, Option<Box<Tabulation>>), Mistake> {
        let index = |var: VarId| match problem.names().has(var) {
            true => Ok(var.index()),
            false if problem.lineage().has_variable(var) => Err(Mistake::RemovedVariable),
            false => Err(Mistake::ForeignVariable),
        };
        let mut tabulation = None::<Box<Tabulation>>;
        let note = |noted: &NotedTree| {
            let Tabulation { source: written, seen } = &mut **tabulation.get_or_insert_default();
            if noted.is_tabulated && written.is_none() {
                *written = source.map(Box::from);
            }
            for sight in &noted.seen {
                let sight = sight.try_map(index)?;
                if seen.last().is_none_or(|last| !sight.repeats(last)) {
                    if let Some(unseen) = sight.unseen(problem.domains(), problem.names()) {
                        return Err(problem.unseen_value(unseen));
                    }
                    seen.push(sight);
                }
            }
            Ok(())
        };
        let read = |var, _: &mut _| index(var).map(Operand::Var);
        let formula = Self::build(tree, problem.domains().into(), read, note)?;
        tabulation.iter_mut().for_each(|it| it.seen.shrink_to_fit());
        Ok((formula, tabulation))
    }

    /// The value of `tree`. The error has the variable that has no value, or one that the tree has not
    /// seen, and none if it is undefined.
    pub fn value_of(
        tree: &Tree,
        value: impl Fn(VarId) -> Option<i64>,
    ) -> Result<i64, Option<VarId>> {
        let culprit = Cell::new(None);
        let blame = |var| {
            culprit.set(Some(var));
            Mistake::NotInSolution
        };
        let read = |var, _: &mut _| value(var).map(Operand::Const).ok_or_else(|| blame(var));
        let note = |noted: &NotedTree| {
            let mut limits = noted.seen.iter().filter_map(Sight::limit);
            let unseen = limits.find(|&(var, seen)| value(var).is_none_or(|it| !seen.contains(it)));
            unseen.map_or(Ok(()), |(var, _)| Err(blame(var)))
        };
        let formula = Self::build(tree, Cow::default(), read, note).map_err(|_| culprit.get())?;
        formula.try_evaluate(|_| 0, &mut Scratch::default()).ok_or(None)
    }

    /// A set that has every value of `tree`: a variable's domain, or all within the bounds of a term.
    /// With it come the domains that this rests on.
    pub fn range_of(tree: &Tree) -> (IntSet, Seen) {
        let mut seen = Vec::new();
        let read = |var, domains: &mut Cow<'_, [IntSet]>| {
            seen.push((var, domain_of(var)));
            domains.to_mut().push(seen[seen.len() - 1].1.clone());
            Ok(Operand::Var(domains.len() as u32 - 1))
        };
        let formula = Self::build(tree, Cow::default(), read, |_| Ok(()));
        let domains: Vec<_> = seen.iter().map(|it| it.1.clone()).collect();
        let range = formula.map(|it| Known { domains: &domains, nodes: &it.nodes }.values(it.root));
        (range.unwrap_or_default(), seen.into_iter().map(|it| Sight::Domain(it.0, it.1)).collect())
    }

    /// The same formula under other domains.
    pub fn rebounded(self, domains: &[IntSet]) -> Result<Self, Mistake> {
        let mut nodes = Vec::with_capacity(self.nodes.len());
        for Node { op, .. } in self.nodes {
            nodes.push(Known { domains, nodes: &nodes }.node(op)?);
        }
        Ok(Self { nodes: nodes.into(), root: self.root })
    }

    /// `read` gives the operand of a variable, and may add its domain.
    fn build<'a>(
        tree: &Tree,
        mut domains: Cow<'a, [IntSet]>,
        mut read: impl FnMut(VarId, &mut Cow<'a, [IntSet]>) -> Result<Operand, Mistake>,
        mut note: impl FnMut(&NotedTree) -> Result<(), Mistake>,
    ) -> Result<Self, Mistake> {
        let mut nodes = Vec::with_capacity(1);
        let mut shared = FxHashMap::default();
        let mut results = Vec::with_capacity(8);
        let mut steps = Vec::with_capacity(8);
        steps.push(Visit::Enter(tree));
        while let Some(step) = steps.pop() {
            match step {
                Visit::Enter(Tree::Const(value)) => results.push(Operand::Const(*value)),
                Visit::Enter(Tree::Var(var)) => results.push(read(*var, &mut domains)?),
                Visit::Enter(Tree::Flawed(flaw)) => return Err(Mistake::from(&**flaw)),
                Visit::Enter(Tree::Op(op)) => match shared.get(&Arc::as_ptr(op).addr()) {
                    Some(&node) => results.push(node),
                    None => {
                        steps.extend(share(op));
                        steps.push(Visit::Leave(op));
                        steps.extend(op.operands().rev().map(Visit::Enter));
                    }
                },
                Visit::Enter(Tree::Noted(noted)) => match shared.get(&Arc::as_ptr(noted).addr()) {
                    Some(&node) => results.push(node),
                    None => {
                        note(noted)?;
                        steps.extend(share(noted));
                        steps.push(Visit::Enter(&noted.tree));
                    }
                },
                Visit::Share(address) => _ = shared.insert(address, results[results.len() - 1]),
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
                }
            }
        }
        flatten(&mut nodes, &domains);
        if nodes.len() > MAX_DEPTH && depth(&nodes) > MAX_DEPTH {
            return Err(Mistake::TooDeep);
        }
        let root = nodes.len().checked_sub(1).map_or(results[0], |last| Operand::Node(last as u32));
        Ok(Self { nodes: nodes.into(), root })
    }
}

/// A tree with a single owner cannot be met again.
fn share<'a, T>(tree: &Arc<T>) -> Option<Visit<'a>> {
    (Arc::strong_count(tree) > 1).then(|| Visit::Share(Arc::as_ptr(tree).addr()))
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
