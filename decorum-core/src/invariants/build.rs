//! Building a node, connecting it, and taking it down.

use std::sync::Arc;

use super::form::Form;
use super::{Adjacency, Edge, Graph, Input, Node, Role, Shape, Source, Table, Variable};

impl Graph {
    pub(super) fn add_table(&mut self, table: Table) -> u32 {
        *self.edits.tables.entry(Arc::new(table)).or_insert_with_key(|table| {
            self.tables.push(table.clone());
            self.tables.len() as u32 - 1
        })
    }

    /// Bounds on a form's total.
    pub(super) fn bounds(&self, form: &Form) -> (i64, i64) {
        if let Some(operator) = &form.operator {
            return operator.range;
        }
        let add = |(low, high): (i128, i128), input: &Input| {
            let (a, b) = self.range(input.source);
            let [a, b] = [a, b].map(|end| i128::from(end) * i128::from(input.coefficient));
            (low.saturating_add(a.min(b)), high.saturating_add(a.max(b)))
        };
        let (low, high) =
            form.inputs.iter().fold((form.constant.into(), form.constant.into()), add);
        low.try_into().ok().zip(high.try_into().ok()).unwrap_or((i64::MIN, i64::MAX))
    }

    /// A form as a sum of sources.
    pub(super) fn linear(&mut self, form: Form) -> Form {
        if form.is_linear() { form } else { Form::of(Source::Node(self.build(form))) }
    }

    pub(super) fn build(&mut self, form: Form) -> u32 {
        let index = self.edits.unused.pop().unwrap_or_else(|| {
            self.state.nodes.push(Node::default());
            self.adjacency.push(Adjacency::default());
            self.adjacency.len() as u32 - 1
        });
        self.edits.owned.nodes.push(index);
        let (least, most) = self.bounds(&form);
        let Form { inputs, constant, shape, interval: (low, high), operator, follower } = form;
        let is_precedence = follower.is_some();
        let mut node = Node { shape, low, high, total: constant, is_precedence, ..Node::default() };
        for &Input { source, operand, coefficient } in &inputs {
            self.connect(source, Edge { node: index, operand, coefficient });
        }
        let range = match shape {
            Shape::Sum => (least, most),
            Shape::Inside | Shape::Outside => (0, 1),
            Shape::Excess => {
                let greatest = (node.value_for(least) as u64).max(node.value_for(most) as u64);
                (0, greatest.min(i64::MAX as u64) as i64)
            }
        };
        self.adjacency[index as usize] = Adjacency {
            inputs: inputs.into(),
            range,
            least_total: least,
            follower,
            ..Adjacency::default()
        };
        if let Some(unbuilt) = operator {
            if let Some(place) = unbuilt.global {
                self.edits.owned.rest().globals.push((place, index));
            }
            (node.operator, node.has_operator) =
                (self.state.operators.insert(unbuilt.operator) as u32, true);
        }
        self.state.nodes[index as usize] = node;
        self.evaluate(index);
        index
    }

    pub(super) fn connect(&mut self, source: Source, edge: Edge) {
        match source {
            Source::Node(node) => {
                self.adjacency[node as usize].outputs.push(edge);
                self.state.nodes[node as usize].is_final = false;
            }
            Source::Tally(tally) => self.groups.outputs(tally).push(edge),
            Source::Var(var) => self.variables[var as usize].linear.push(edge),
            Source::Table(var, table) => self.variables[var as usize].tabulated.push((table, edge)),
            Source::Is(var, value) => {
                let Variable { tests, stride, range, .. } = &mut self.variables[var as usize];
                match tests.last() {
                    Some(last) if last.0 > value => {
                        tests.insert(tests.partition_point(|it| it.0 <= value), (value, edge))
                    }
                    _ => tests.push((value, edge)),
                }
                *stride = tests.len() / (range.1.abs_diff(range.0) as usize).saturating_add(1);
            }
        }
    }

    /// Cuts the edges from a source to a node, or to one operand of it.
    pub(super) fn disconnect(&mut self, source: Source, node: u32, operand: Option<u32>) {
        let stays = |edge: &Edge| edge.node != node || operand.is_some_and(|it| edge.operand != it);
        match source {
            Source::Node(below) => {
                self.adjacency[below as usize].outputs.retain(|edge| stays(edge))
            }
            Source::Tally(tally) => self.groups.outputs(tally).retain(|edge| stays(edge)),
            Source::Var(var) => self.variables[var as usize].linear.retain(stays),
            Source::Table(var, _) => {
                self.variables[var as usize].tabulated.retain(|it| stays(&it.1))
            }
            Source::Is(var, _) => self.variables[var as usize].tests.retain(|it| stays(&it.1)),
        }
    }

    pub(super) fn take_down(&mut self, index: u32) {
        self.list(index, false);
        match self.node(index).role {
            Role::Required { .. } => self.note_required(index),
            Role::Defines(var) => self.variables[var as usize].definition = None,
            _ => {}
        }
        if let Some(selected) = self.operator(index).and_then(|it| it.selected) {
            self.disconnect(selected, index, None);
        }
        let node = std::mem::take(&mut self.state.nodes[index as usize]);
        if node.has_operator {
            self.state.operators.remove(node.operator as usize);
        }
        for input in std::mem::take(&mut self.adjacency[index as usize]).inputs {
            self.disconnect(input.source, index, None);
        }
        self.edits.unused.push(index);
    }
}
