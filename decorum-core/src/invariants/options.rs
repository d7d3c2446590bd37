//! The *options* of a variable: the values that no required constraint rules out whatever the others are.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::compile::LISTED;
use super::{Edge, Graph, Input, Resource, Shape, Source};

/// A variable that is only added up gets no list of options if it has more values than this.
const LISTED_NUMBER: u64 = 256;

/// The options and the ranks of the variables with a range and options, which they share.
pub(super) type Lists = FxHashMap<((i64, i64), Vec<i64>), (Arc<[i64]>, Arc<[u16]>)>;

impl Graph {
    /// Notes whose options the coming or going of a required root puts out of date.
    pub(super) fn note_required(&mut self, root: u32) {
        let inputs = &self.adjacency[root as usize].inputs;
        let is_unary = inputs.iter().all(|input| input.source.var() == inputs[0].source.var());
        for input in
            inputs.iter().filter(|input| is_unary || matches!(input.source, Source::Is(..)))
        {
            input.source.var().map(|var| self.edits.unlisted.insert(var as usize));
        }
    }

    /// The sum of some inputs of one variable, where that has a value.
    pub(super) fn total_at(&self, inputs: &[Input], value: i64) -> i64 {
        inputs
            .iter()
            .map(|input| input.coefficient.wrapping_mul(self.image(input.source, value)))
            .fold(0, i64::wrapping_add)
    }

    /// Brings a variable's options up to date, and gives the work that this took.
    pub(super) fn list_options(&mut self, var: usize) -> u64 {
        let variable = &self.variables[var];
        let is_number = variable.tests.is_empty()
            && variable.tabulated.is_empty()
            && variable.pairs.is_empty()
            && !variable.linear.iter().any(|edge| {
                self.node(edge.node).has_operator && self.invariant::<Resource>(edge.node).is_none()
            });
        if variable.domain.size() > u128::from(if is_number { LISTED_NUMBER } else { LISTED }) {
            self.variables[var].options = Arc::default();
            self.variables[var].ranks = Arc::default();
            return 1;
        }

        let is_limit =
            |edge: &Edge| self.node(edge.node).is_required() && !self.node(edge.node).has_operator;
        let is_unary = |edge: &&Edge| {
            is_limit(edge)
                && self.adjacency[edge.node as usize]
                    .inputs
                    .iter()
                    .all(|input| input.source.var() == Some(var as u32))
        };
        // A term of a sum can be too much even if all the others are at their least.
        let is_too_much = |edge: &Edge| {
            let (node, adjacency) = (self.node(edge.node), &self.adjacency[edge.node as usize]);
            is_limit(edge)
                && node.shape == Shape::Excess
                && adjacency.least_total.saturating_add(edge.coefficient) > node.high
        };
        let mut options: Vec<_> = variable.domain.values().collect();
        options.retain(|&value| !variable.testing(value).any(is_too_much));
        let mut work = options.len() + variable.edges().count();
        for edge in variable.edges().filter(is_unary) {
            let (node, inputs) = (self.node(edge.node), &self.adjacency[edge.node as usize].inputs);
            let constant = node.total.wrapping_sub(self.total_at(inputs, self.values[var]));
            options.retain(|&value| {
                node.value_for(self.total_at(inputs, value).wrapping_add(constant)) == 0
            });
            work += options.len();
        }
        if options.is_empty() {
            options.extend(variable.domain.values());
        }
        let variable = &mut self.variables[var];
        let lists = self.edits.lists.entry((variable.range, options)).or_insert_with_key(
            |&((low, high), ref options)| {
                let range = (low..=high).take_while(|_| high.abs_diff(low) < LISTED);
                (
                    options[..].into(),
                    range.map(|value| options.partition_point(|&it| it < value) as u16).collect(),
                )
            },
        );
        (variable.options, variable.ranks) = lists.clone();
        1 + work as u64 / 4
    }
}
