//! From a tree to a formula. Nothing here recurses, so a tree may be of any depth.

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Known;
use super::entry::Tabulation;
use super::evaluate::Scratch;
use super::flatten::flatten;
use super::formula::{Formula, Node, Operand};
use super::group::Members;
use super::int_set::IntSet;
use super::lineage::VarId;
use super::mistake::{MAX_DEPTH, Mistake};
use super::op::Op;
use super::problem::Problem;
use super::revision::Revision;
use super::seen::{Seen, Sight};
use super::shared::{Inlining, Shared, Sharing};
use super::solution::Solution;
use super::tree::{NotedTree, Tree};

enum Visit<'a> {
    Enter(&'a Tree),
    /// The operands of this operation are on top of the stack of results.
    Leave(&'a Arc<Op<Tree>>),
    /// The top of the stack of results is the tree at this address.
    Remember(usize),
}

/// The most new shared terms in one formula. Terms that overlap, such as the steps of a recurrence, each
/// get a copy of what they have in common.
const NEW_SHARED: usize = 2;

/// What the [notes](NotedTree) in a tree have seen, and whether any is of a table.
type Notes = (Seen<u32>, bool);

impl Formula {
    /// Checks `tree` against the variables of `problem`.
    pub fn compile(tree: &Tree, problem: &Problem) -> Result<Self, Mistake> {
        Self::compile_noting(tree, problem, |_| Ok(None)).map(|(formula, _)| formula)
    }

    /// The same for a formula that is to stay in the problem, and so shares its long parts.
    /// `source` is how it was written.
    pub(super) fn compile_sharing(
        tree: &Tree,
        source: Option<&str>,
        (problem, sharing): (&Problem, &Sharing),
    ) -> Result<(Self, Option<Box<Tabulation>>), Mistake> {
        let mut new = 0;
        let share = |op: &Arc<Op<Tree>>| match sharing.term(op) {
            None if new < NEW_SHARED && sharing.is_long(op) => {
                new += 1;
                let whole = Tree::Op(op.clone());
                let (formula, notes) = Self::compile_noting(&whole, problem, |_| Ok(None))?;
                let is_plain = formula.shared().next().is_none();
                Ok(is_plain.then(|| Shared::term(op, formula, notes)))
            }
            known => Ok(known.cloned()),
        };
        let (mut formula, (seen, is_tabulated)) = Self::compile_noting(tree, problem, share)?;
        sharing.share_lists(&mut formula, problem.domains())?;
        let is_tabulated = is_tabulated || formula.shared().any(|it| it.is_tabulated);
        let source = source.filter(|_| is_tabulated).map(Box::from);
        let has_notes = source.is_some() || !seen.is_empty();
        Ok((formula, has_notes.then(|| Box::new(Tabulation { source, seen }))))
    }

    /// The same, with its notes. `share` may give a shared term to stand for a part of it.
    pub fn compile_noting(
        tree: &Tree,
        problem: &Problem,
        share: impl FnMut(&Arc<Op<Tree>>) -> Result<Option<Arc<Shared>>, Mistake>,
    ) -> Result<(Self, Notes), Mistake> {
        let index = |var: VarId| match problem.names().has(var) {
            true => Ok(var.index()),
            false if problem.lineage().has_variable(var) => Err(Mistake::RemovedVariable),
            false => Err(Mistake::ForeignVariable),
        };
        let (mut seen, mut is_tabulated) = Notes::default();
        let note = |noted: &NotedTree| {
            is_tabulated |= noted.is_tabulated;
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
        let keys = |given: &_| problem.keys(given);
        let formula = Self::build(tree, problem.domains().into(), (read, keys), note, share)?;
        seen.shrink_to_fit();
        Ok((formula, (seen, is_tabulated)))
    }

    /// The value of `tree`. The error has the variable that has no value, or one that the tree has not
    /// seen, and none if it is undefined.
    pub fn value_of(tree: &Tree, solution: &Solution) -> Result<i64, Option<VarId>> {
        let culprit = Cell::new(None);
        let formula = Self::with_values(tree, solution, &culprit).map_err(|_| culprit.get())?;
        formula.try_evaluate(|_| 0, &mut Scratch::default()).ok_or(None)
    }

    fn with_values(
        tree: &Tree,
        solution: &Solution,
        culprit: &Cell<Option<VarId>>,
    ) -> Result<Self, Mistake> {
        let value = |var| solution.number(var);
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
        let keys = |given: &_| {
            let members = Arc::new(
                solution.names().members(given).without(|var| solution.is_after_removal(var)),
            );
            let rows = Self::with_values(&members.tree(), solution, culprit)?;
            Shared::keys(members, rows, Seen::new())
        };
        Self::build(tree, Cow::default(), (read, keys), note, |_| Ok(None))
    }

    /// A set that has every value of `tree` under some domains, and those that it rests on.
    pub fn range_under(tree: &Tree, domain_of: impl Fn(VarId) -> IntSet) -> (IntSet, Seen) {
        let mut seen = Vec::new();
        let read = |var, domains: &mut Cow<'_, [IntSet]>| {
            seen.push((var, domain_of(var)));
            domains.to_mut().push(seen[seen.len() - 1].1.clone());
            Ok(Operand::Var(domains.len() as u32 - 1))
        };
        let formula = Self::build(
            tree,
            Cow::default(),
            (read, |_: &_| Err(Mistake::UnfitKey)),
            |_| Ok(()),
            |_| Ok(None),
        );
        // Items come and go, so nothing may rest on the bounds of a group.
        if formula == Err(Mistake::UnfitKey) {
            return (IntSet::range(i64::MIN, i64::MAX), Seen::new());
        }
        let domains: Vec<_> = seen.iter().map(|it| it.1.clone()).collect();
        let range = formula.map(|it| Known { domains: &domains, nodes: &it.nodes }.values(it.root));
        (range.unwrap_or_default(), seen.into_iter().map(|it| Sight::Domain(it.0, it.1)).collect())
    }

    /// The same formula under other domains. `done` has the shared parts that are so already, by their old ids.
    pub fn rebounded(
        self,
        domains: &[IntSet],
        done: &mut FxHashMap<Revision, Arc<Shared>>,
    ) -> Result<Self, Mistake> {
        let mut nodes = Vec::with_capacity(self.nodes.len());
        for Node { mut op, .. } in self.nodes {
            if let Op::Shared(shared) | Op::SharedElement(shared, _) | Op::Grouped(shared, _) =
                &mut op
            {
                let new =
                    done.get(&shared.id).cloned().map_or_else(|| shared.rebounded(domains), Ok)?;
                done.insert(std::mem::replace(shared, new.clone()).id, new);
            }
            nodes.push(Known { domains, nodes: &nodes }.node(op)?);
        }
        Ok(Self { nodes: nodes.into(), root: self.root })
    }

    /// `read` gives the operand of a variable, and may add its domain. `keys` gives those of a group. `share` is
    /// asked about each term that has another owner.
    fn build<'a>(
        tree: &Tree,
        mut domains: Cow<'a, [IntSet]>,
        (mut read, mut keys): (
            impl FnMut(VarId, &mut Cow<'a, [IntSet]>) -> Result<Operand, Mistake>,
            impl FnMut(&Arc<Members>) -> Result<Arc<Shared>, Mistake>,
        ),
        mut note: impl FnMut(&NotedTree) -> Result<(), Mistake>,
        mut share: impl FnMut(&Arc<Op<Tree>>) -> Result<Option<Arc<Shared>>, Mistake>,
    ) -> Result<Self, Mistake> {
        let mut nodes = Vec::with_capacity(1);
        let (mut met, mut groups) = (FxHashMap::default(), FxHashMap::default());
        let mut results = Vec::with_capacity(8);
        let mut steps = Vec::with_capacity(8);
        steps.push(Visit::Enter(tree));
        while let Some(step) = steps.pop() {
            match step {
                Visit::Enter(Tree::Const(value)) => results.push(Operand::Const(*value)),
                Visit::Enter(Tree::Var(var)) => results.push(read(*var, &mut domains)?),
                Visit::Enter(Tree::Flawed(flaw)) => return Err(Mistake::from(&**flaw)),
                Visit::Enter(Tree::Op(op)) => match met.get(&Arc::as_ptr(op).addr()) {
                    Some(&node) => results.push(node),
                    None => {
                        steps.extend(remember(op));
                        let may_share = Arc::strong_count(op) > 1 && !op.is_condition();
                        if let Some(term) = if may_share { share(op)? } else { None } {
                            results.push(Operand::Node(nodes.len() as u32));
                            nodes.push(
                                Known { domains: &domains, nodes: &nodes }
                                    .node(Op::Shared(term))?,
                            );
                            continue;
                        }
                        steps.push(Visit::Leave(op));
                        steps.extend(op.operands().rev().map(Visit::Enter));
                    }
                },
                Visit::Enter(Tree::Noted(noted)) => match met.get(&Arc::as_ptr(noted).addr()) {
                    Some(&node) => results.push(node),
                    None => {
                        note(noted)?;
                        steps.extend(remember(noted));
                        steps.push(Visit::Enter(&noted.tree));
                    }
                },
                Visit::Enter(Tree::Aggregate(aggregate)) => {
                    let node = *met
                        .entry(Arc::as_ptr(aggregate).addr())
                        .or_insert(Operand::Node(nodes.len() as u32));
                    if node == Operand::Node(nodes.len() as u32) {
                        let given = &aggregate.members;
                        let shared = groups.remove(&given.group).map_or_else(|| keys(given), Ok)?;
                        groups.insert(given.group, Arc::clone(&shared));
                        let op = Op::Grouped(shared, aggregate.clone());
                        nodes.push(Known { domains: &domains, nodes: &nodes }.node(op)?);
                    }
                    results.push(node);
                }
                Visit::Remember(address) => _ = met.insert(address, results[results.len() - 1]),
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
        let root = nodes.len().checked_sub(1).map_or(results[0], |last| Operand::Node(last as u32));
        let formula = Self { nodes: nodes.into(), root };
        if formula.is_too_deep(&domains) { Err(Mistake::TooDeep) } else { Ok(formula) }
    }

    /// It goes by the formula as it would be if nothing were shared.
    fn is_too_deep(&self, domains: &[IntSet]) -> bool {
        let most = self.nodes.len() + self.shared().map(|it| it.depth).max().unwrap_or(0);
        most > MAX_DEPTH
            && depth(&self.inlined(Some(domains), |_, _| Inlining::Merge).nodes) > MAX_DEPTH
    }
}

/// A tree with a single owner cannot be met again.
fn remember<'a, T>(tree: &Arc<T>) -> Option<Visit<'a>> {
    (Arc::strong_count(tree) > 1).then(|| Visit::Remember(Arc::as_ptr(tree).addr()))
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

pub(super) fn depth(nodes: &[Node]) -> usize {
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
