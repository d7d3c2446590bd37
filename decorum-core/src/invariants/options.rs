//! The *options* of a variable: the values that no required constraint rules out whatever the others are.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::compile::LISTED;
use super::{Edge, Graph, Input, Resource, Shape, Source};
use crate::model::IntSet;

/// A variable that is only added up gets no list of options if it has more values than this.
const LISTED_NUMBER: u64 = 256;

/// The keys of a group have lists of up to so many values, which they mostly share.
const LISTED_KEY: u64 = 1 << 16;

/// The options and the ranks of the variables with a range and these options, which they share.
pub(super) type Lists = FxHashMap<((i64, i64), IntSet), (Arc<[i64]>, Arc<[u16]>)>;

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

    /// Whether a variable is itself a term of a sum of three or more, and in no key.
    pub fn is_summed(&self, var: u32) -> bool {
        let variable = &self.variables[var as usize];
        let is_sum = |node| !self.node(node).has_operator && self.inputs(node).len() > 2;
        variable.items.is_empty() && variable.linear.iter().any(|it| is_sum(it.node))
    }

    fn favourite(&self, var: u32) -> Option<i64> {
        let options =
            self.variables[var as usize].options.iter().map(|&it| (self.distance(var, it), it));
        let (least, value) = options.clone().min_by(|a, b| a.0.total_cmp(&b.0))?;
        (options.filter(|it| it.0 == least).count() == 1).then_some(value)
    }

    /// Brings a variable's options up to date, and gives the work that this took.
    pub(super) fn list_options(&mut self, var: usize) -> u64 {
        let variable = &self.variables[var];
        let is_number = variable.tests.is_empty()
            && variable.items.is_empty()
            && variable.tabulated.is_empty()
            && variable.pairs.is_empty()
            && !variable.linear.iter().any(|edge| {
                self.node(edge.node).has_operator && self.invariant::<Resource>(edge.node).is_none()
            });
        let most = if is_number {
            LISTED_NUMBER
        } else if variable.items.is_empty() {
            LISTED
        } else {
            LISTED_KEY
        };
        if variable.domain.size() > most.into() || self.is_in_list(var as u32) {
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
        let (mut admitted, mut work) = (variable.domain.clone(), variable.edges().count());
        if !variable.tests.is_empty() || variable.edges().any(|edge| is_unary(&edge)) {
            let mut options: Vec<_> = variable.domain.values().collect();
            options.retain(|&value| !variable.testing(value).any(is_too_much));
            work += options.len();
            for edge in variable.edges().filter(is_unary) {
                let (node, inputs) =
                    (self.node(edge.node), &self.adjacency[edge.node as usize].inputs);
                let constant = node.total.wrapping_sub(self.total_at(inputs, self.values[var]));
                options.retain(|&value| {
                    node.value_for(self.total_at(inputs, value).wrapping_add(constant)) == 0
                });
                work += options.len();
            }
            if !options.is_empty() {
                admitted = options.into_iter().collect();
            }
        }
        let variable = &mut self.variables[var];
        let lists = self.edits.lists.entry((variable.range, admitted)).or_insert_with_key(
            |&((low, high), ref admitted)| {
                let options: Arc<[i64]> = admitted.values().collect();
                let range = (low..=high).take_while(|_| high.abs_diff(low) < LISTED);
                let ranks =
                    range.map(|value| options.partition_point(|&it| it < value) as u16).collect();
                work += options.len();
                (options, ranks)
            },
        );
        (variable.options, variable.ranks) = lists.clone();
        variable.favourite = None;
        if !variable.items.is_empty() && variable.tests.len() + variable.tabulated.len() > 0 {
            work += variable.options.len();
            self.variables[var].favourite = self.favourite(var as u32);
            self.has_favourites |= self.variables[var].favourite.is_some();
        }
        1 + work as u64 / 4
    }
}
