//! Trying a move, pricing it, and then committing or discarding it.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::groups::Change;
use super::kinds::Element;
use super::{Edge, Graph, ListId, Role, State, Tier};

/// What a trial has touched, with the values from before it.
#[derive(Clone, Default)]
pub(crate) struct Log {
    pub variables: Vec<(u32, i64)>,
    /// With the total and the value.
    pub nodes: Vec<(u32, i64, i64)>,
    /// A node, one of its operands, and the value.
    pub operands: Vec<(u32, u32, i64)>,
    /// Roots, with the old value and the new.
    pub roots: Vec<(u32, i64, i64)>,
    pub(super) groups: Vec<Change>,
    /// The lists that have been spliced, each with where its old stops are saved.
    pub(super) lists: Vec<(ListId, usize)>,
}

/// A point within a trial.
#[derive(Clone, Copy, Default)]
pub(crate) struct Checkpoint([usize; 6]);

impl Checkpoint {
    /// The entries that the log had.
    pub fn roots(self) -> usize {
        self.0[3]
    }

    pub(super) fn splices(self) -> usize {
        self.0[5]
    }
}

/// What some changes come to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Price {
    /// The rise in the weighted violation of the required constraints, and in the weight of those that are broken.
    pub violation: f64,
    pub breaches: f64,
    /// In no order.
    pub costs: SmallVec<[CostChange; 4]>,
}

/// What a tier's cost has risen by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CostChange {
    pub tier: Tier,
    pub exact: f64,
    /// What is added to that if a wish counts by the logarithm of its violation.
    pub graded: f64,
}

impl Price {
    /// Of the tiers whose cost has changed.
    pub fn strongest(&self) -> Option<&CostChange> {
        self.costs.iter().filter(|change| change.exact != 0.0).min_by_key(|change| change.tier)
    }
}

impl State {
    /// Tells a node that the source of one of its inputs has risen by `step`.
    #[inline(always)]
    pub(super) fn feed(&mut self, edge: &Edge, step: i64) {
        let (node, shift) =
            (&mut self.nodes[edge.node as usize], edge.coefficient.wrapping_mul(step));
        if node.has_operator {
            return self.feed_operand(edge, shift);
        }
        self.log.nodes.push((edge.node, node.total, node.value));
        node.total = node.total.wrapping_add(shift);
        let value = node.value_for(node.total);
        if node.is_final {
            // Logging it in any case, and then dropping it, is quicker than a branch.
            let kept = self.log.roots.len() + usize::from(value != node.value);
            self.log.roots.push((edge.node, std::mem::replace(&mut node.value, value), value));
            self.log.roots.truncate(kept);
        } else if value != node.value {
            self.queue.push(edge.node);
        }
    }

    fn feed_operand(&mut self, edge: &Edge, shift: i64) {
        let operator = &mut self.operators[self.nodes[edge.node as usize].operator as usize];
        let old = operator.operands().get(edge.operand as usize);
        operator.set(edge.operand, old.wrapping_add(shift), &mut self.work);
        self.log.operands.push((edge.node, edge.operand, old));
        if self.queue.last() != Some(&edge.node) {
            self.queue.push(edge.node);
        }
    }

    /// Brings a node's invariant to its operands as they are.
    #[inline]
    pub(super) fn commit_operands(&mut self, node: u32) {
        self.operators[self.nodes[node as usize].operator as usize].commit(&mut self.work);
    }
}

impl Graph {
    /// Whether the present trial has changed a variable.
    pub fn has_moved(&self, var: u32) -> bool {
        self.variables[var as usize].moved_in > self.commits
    }

    /// Tries a value of its domain for a variable. The nodes are exact again after `propagate`.
    pub fn set(&mut self, var: u32, value: i64) {
        let old = std::mem::replace(&mut self.values[var as usize], value);
        if old == value {
            return;
        }
        let (variable, state) = (&mut self.variables[var as usize], &mut self.state);
        variable.moved_in = self.commits + 1;
        state.log.variables.push((var, old));
        for edge in &variable.linear {
            state.feed(edge, value.wrapping_sub(old));
        }
        if !variable.tests.is_empty() {
            variable.testing(old).for_each(|edge| state.feed(edge, -1));
            variable.testing(value).for_each(|edge| state.feed(edge, 1));
        }
        for (table, edge) in &variable.tabulated {
            let table = &self.tables[*table as usize];
            let step = table.of(value).wrapping_sub(table.of(old));
            if step != 0 {
                state.feed(edge, step);
            }
        }
        for pairs in &variable.pairs {
            state.feed(&pairs.edge(), pairs.change(&self.values, old, value));
            state.work += pairs.work();
        }
        self.groups.stale.extend_from_slice(&variable.items);
        state.work += 6 + variable.tabulated.len() as u64 / 2;
    }

    pub fn propagate(&mut self) {
        let mut next = 0;
        loop {
            if !self.groups.stale.is_empty() {
                self.regroup();
            }
            let Some(&index) = self.state.queue.get(next) else { break };
            next += 1;
            let total = if self.node(index).has_operator {
                self.operate(index)
            } else {
                self.node(index).total
            };
            let node = &mut self.state.nodes[index as usize];
            let (old, value, role) = (node.value, node.value_for(total), node.role);
            self.state.log.nodes.push((index, node.total, old));
            (node.total, node.value) = (total, value);
            if value == old {
                continue;
            }
            match role {
                Role::Inner => {}
                Role::Defines(var) => self.set(var, self.variables[var as usize].domain.fit(value)),
                _ => self.state.log.roots.push((index, old, value)),
            }
            for edge in &self.adjacency[index as usize].outputs {
                self.state.feed(edge, value.wrapping_sub(old));
            }
        }
        self.state.queue.clear();
    }

    /// The total of a node that has an invariant.
    fn operate(&mut self, node: u32) -> i64 {
        let (item, number) = (self.select(node), self.node(node).operator as usize);
        let State { operators, log, work, .. } = &mut self.state;
        let operator = &mut operators[number];
        if let Some(item) = item {
            log.operands.push((
                node,
                Element::ITEM,
                operator.operands().get(Element::ITEM as usize),
            ));
            operator.set(Element::ITEM, item, work);
        }
        operator.invariant.price(operator.operands(), work)
    }

    /// Each root that the trial has changed, once, with its value from before. So no rounding error is left by
    /// one that has changed several times.
    pub fn changed_roots(&self) -> impl Iterator<Item = (u32, i64)> {
        let mut met = FxHashSet::default();
        self.state.log.roots.iter().filter(move |it| met.insert(it.0)).map(|it| (it.0, it.1))
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let Log { variables, nodes, operands, roots, groups, lists } = &self.state.log;
        Checkpoint([
            variables.len(),
            nodes.len(),
            operands.len(),
            roots.len(),
            groups.len(),
            lists.len(),
        ])
    }

    /// What the trial so far comes to.
    pub fn price(&self) -> Price {
        self.price_since(Checkpoint::default())
    }

    pub fn price_since(&self, checkpoint: Checkpoint) -> Price {
        let mut price = Price::default();
        for &(root, old, new) in &self.state.log.roots[checkpoint.roots()..] {
            let root = self.node(root);
            let (exact, graded) = root.weigh(old, new);
            if root.is_required() {
                (price.violation, price.breaches) =
                    (price.violation + exact, price.breaches + graded);
                continue;
            }
            match price.costs.iter_mut().find(|it| it.tier == root.tier) {
                Some(sum) => (sum.exact, sum.graded) = (sum.exact + exact, sum.graded + graded),
                None => price.costs.push(CostChange { tier: root.tier, exact, graded }),
            }
        }
        // A constraint that was broken and mended again leaves a rounding error.
        [price.violation, price.breaches] =
            [price.violation, price.breaches].map(|it| if it.abs() < 1e-9 { 0.0 } else { it });
        price
    }

    pub fn discard(&mut self) {
        self.discard_since(Checkpoint::default());
        self.forget_splices(false);
    }

    pub fn discard_since(&mut self, checkpoint: Checkpoint) {
        let Checkpoint([variables, nodes, operands, roots, groups, lists]) = checkpoint;
        if lists < self.state.log.lists.len() {
            self.discard_splices(lists);
        }
        self.discard_groups(groups);
        let state = &mut self.state;
        state.work += (state.log.nodes.len() - nodes) as u64;
        state.queue.clear();
        state.log.roots.truncate(roots);
        for (var, value) in state.log.variables.drain(variables..).rev() {
            (self.values[var as usize], self.variables[var as usize].moved_in) = (value, 0);
        }
        for (node, total, value) in state.log.nodes.drain(nodes..).rev() {
            let node = &mut state.nodes[node as usize];
            (node.total, node.value) = (total, value);
        }
        for place in (operands..state.log.operands.len()).rev() {
            let (node, operand, value) = self.state.log.operands[place];
            let State { operators, nodes, work, .. } = &mut self.state;
            operators[nodes[node as usize].operator as usize].set(operand, value, work);
            if operand == Element::INDEX {
                self.select(node);
            }
        }
        // Only an invariant that was committed early has anything left to do here.
        self.commit_operands(operands);
    }

    fn commit_operands(&mut self, from: usize) {
        for place in from..self.state.log.operands.len() {
            self.state.commit_operands(self.state.log.operands[place].0);
        }
        self.state.log.operands.truncate(from);
    }

    pub fn commit(&mut self) {
        while let Some((root, ..)) = self.state.log.roots.pop() {
            self.list(root, self.above_least(root) > 0);
        }
        self.commit_operands(0);
        self.forget_groups(0);
        self.forget_splices(true);
        self.state.work += self.state.log.nodes.len() as u64;
        self.state.log.variables.clear();
        self.state.log.nodes.clear();
        self.commits += 1;
    }
}
