//! Going over to other values altogether.

use super::kinds::Element;
use super::{Graph, Role, Source};

impl Graph {
    /// Gives many variables values, for good. Those that are defined get their own.
    pub fn load(&mut self, values: impl Iterator<Item = (u32, i64)>) {
        self.assign(values, |graph, (var, value)| {
            Some((var, value)).filter(|_| graph.variables[var as usize].definition.is_none())
        });
        if !self.sequences.families.is_empty() {
            self.read_lists();
            self.commit();
        }
    }

    /// The same as a trial, for a few variables or for those of lists.
    pub fn go_to(&mut self, values: impl Iterator<Item = (u32, i64)>) {
        for (var, value) in values {
            if self.variables[var as usize].definition.is_none() {
                self.set(var, value);
            }
        }
        self.read_lists();
    }

    pub(super) fn settle_definitions(&mut self) {
        let vars = std::mem::take(&mut self.edits.newly_defined);
        self.assign(vars.into_iter(), |graph, var| {
            let variable = &graph.variables[var as usize];
            Some((var, variable.domain.fit(graph.node(variable.definition?).value)))
        });
    }

    /// One at a time, changes can take quadratic time, as in a chain of definitions or a pile of tasks. So once
    /// they have taken as long as evaluating every node would, it does that.
    fn assign<T>(
        &mut self,
        mut changes: impl Iterator<Item = T>,
        read: impl Fn(&Self, T) -> Option<(u32, i64)>,
    ) {
        let limit = self.state.work + 8 * (self.adjacency.len() + self.values.len()) as u64;
        while self.state.work < limit {
            let Some(change) = changes.next() else { return };
            if let Some((var, value)) =
                read(self, change).filter(|it| self.values[it.0 as usize] != it.1)
            {
                self.set(var, value);
                self.propagate();
                self.commit();
            }
        }
        let (nodes, vars) = (0..self.adjacency.len() as u32, 0..self.values.len() as u32);
        nodes.clone().for_each(|node| self.add_inputs(node, -1));
        vars.clone().for_each(|var| self.count_pairs(var, -1, None));
        for change in changes {
            read(self, change)
                .into_iter()
                .for_each(|(var, value)| self.values[var as usize] = value);
        }
        let mut is_reached = vec![false; self.adjacency.len()];
        let mut pending: Vec<_> = nodes.map(|node| (node, false)).collect();
        while let Some((node, is_ready)) = pending.pop() {
            if is_ready {
                self.evaluate(node);
                if let Role::Defines(var) = self.node(node).role {
                    self.values[var as usize] =
                        self.variables[var as usize].domain.fit(self.node(node).value);
                }
            } else if !std::mem::replace(&mut is_reached[node as usize], true) {
                pending.push((node, true));
                pending.extend(self.below(node).map(|below| (below, false)));
            }
        }
        vars.clone().for_each(|var| self.count_pairs(var, 1, None));
        // The tallies have stood still so far.
        self.groups.stale.extend(vars.flat_map(|var| &self.variables[var as usize].items));
        self.propagate();
        self.commit();
    }

    /// The nodes whose values one may read, also by way of a variable.
    fn below(&self, node: u32) -> impl Iterator<Item = u32> {
        let items = self.invariant::<Element>(node).into_iter().flat_map(|it| it.0.sources());
        self.inputs(node).iter().map(|input| input.source).chain(items).filter_map(|source| {
            match source {
                Source::Node(node) => Some(node),
                _ => self.variables[source.var()? as usize].definition,
            }
        })
    }

    /// Adds a node's inputs to its total or its operands, or takes them off.
    fn add_inputs(&mut self, index: u32, sign: i64) {
        for input in &self.adjacency[index as usize].inputs {
            let term = self.read(input.source).wrapping_mul(input.coefficient).wrapping_mul(sign);
            let node = &mut self.state.nodes[index as usize];
            let total = match node.has_operator {
                true => {
                    &mut self.state.operators[node.operator as usize].kept[input.operand as usize]
                }
                false => &mut node.total,
            };
            *total = total.wrapping_add(term);
        }
        self.state.work += self.inputs(index).len() as u64;
    }

    /// Works out a node whose total or operands hold just their constants.
    pub(super) fn evaluate(&mut self, index: u32) {
        self.add_inputs(index, 1);
        let mut total = self.node(index).total;
        if self.node(index).has_operator {
            let (item, number) = (self.select(index), self.node(index).operator as usize);
            let operator = &mut self.state.operators[number];
            item.into_iter().for_each(|item| operator.kept[Element::ITEM as usize] = item);
            operator.invariant.reset(&operator.kept);
            total = operator.invariant.price(operator.operands(), &mut self.state.work);
        }
        let node = &mut self.state.nodes[index as usize];
        (node.total, node.value) = (total, node.value_for(total));
        if !matches!(node.role, Role::Inner | Role::Defines(_)) {
            self.list(index, self.above_least(index) > 0);
        }
    }
}
