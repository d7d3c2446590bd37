//! The *rivals* of a variable for a value: those that have it, and that a required constraint keeps from sharing it. They are
//! read off the graph without a trial.

use super::{Graph, Shape, Source};
use crate::model::ones;

/// The most terms of a constraint that are looked through.
const WIDEST: usize = 256;

impl Graph {
    /// Takes note of a new required root.
    pub(super) fn note_rivalry(&mut self, root: u32) {
        let (node, inputs) =
            (&self.state.nodes[root as usize], &self.adjacency[root as usize].inputs);
        let is_at_most_one = node.shape == Shape::Excess && (0..=1).contains(&node.high);
        let is_plain = inputs.iter().all(|it| matches!(it.source, Source::Var(_)));
        self.has_rivals |= match self.operator(root) {
            Some(operator) => operator.is_all_different && is_plain,
            None if is_plain => {
                inputs.len() == 2 && node.shape == Shape::Inside && node.low == node.high
            }
            None => {
                is_at_most_one
                    && inputs.iter().all(|it| {
                        it.coefficient == 1
                            && matches!(it.source, Source::Is(..) | Source::Tally(_))
                    })
            }
        };
        for input in inputs {
            if let Source::Tally(tally) = input.source {
                self.groups.note_rule(tally);
            }
        }
    }

    /// The opposite of rivals: the variables that it costs a variable to differ from.
    pub fn ties(&self, var: u32) -> impl Iterator<Item = u32> {
        self.variables[var as usize].linear.iter().take(WIDEST).filter_map(move |edge| {
            let (node, inputs) = (self.node(edge.node), self.inputs(edge.node));
            let is_on_difference =
                !node.is_required() && !node.has_operator && node.low == node.high;
            let likes_equal = (node.shape == Shape::Outside) == (node.weight > 0.0);
            let other = inputs.iter().filter_map(|it| it.source.var()).find(|&it| it != var);
            other.filter(|_| is_on_difference && likes_equal && inputs.len() == 2)
        })
    }

    /// Tells of each, perhaps several times, and gives the steps that this took.
    pub fn rivals(&self, var: u32, value: i64, mut tell: impl FnMut(u32)) -> u64 {
        let variable = &self.variables[var as usize];
        let mut work = variable.linear.len() / 2;
        let mut look = |source| match source {
            Source::Var(other) | Source::Is(other, _) if self.values[other as usize] == value => {
                tell(other)
            }
            _ => {}
        };
        for edge in variable.linear.iter().filter(|it| self.node(it.node).is_required()) {
            let inputs = self.inputs(edge.node);
            match self.operator(edge.node) {
                Some(it)
                    if it.is_all_different
                        && inputs.len() == it.kept.len()
                        && inputs.len() <= WIDEST =>
                {
                    for (values, inputs) in it.kept.chunks(64).zip(inputs.chunks(64)) {
                        let holders = values
                            .iter()
                            .rev()
                            .fold(0, |all, &it| all << 1 | u64::from(it == value));
                        ones(holders).for_each(|it| look(inputs[it].source));
                    }
                    work += 1 + inputs.len() / 8;
                }
                None if inputs.len() == 2 => {
                    let node = self.node(edge.node);
                    let shift = edge
                        .coefficient
                        .wrapping_mul(value.wrapping_sub(self.values[var as usize]));
                    if node.value_for(node.total.wrapping_add(shift)) > node.value {
                        inputs.iter().for_each(|it| look(it.source));
                    }
                    work += 1;
                }
                _ => {}
            }
        }
        for edge in variable.testing(value) {
            let node = self.node(edge.node);
            if node.is_required()
                && node.shape == Shape::Excess
                && node.total.saturating_add(edge.coefficient) > node.high
            {
                let inputs = self.inputs(edge.node);
                inputs.iter().take(WIDEST).for_each(|it| look(it.source));
                work += inputs.len().min(WIDEST) / 4;
            }
            work += 1;
        }
        work as u64 + self.rivals_in_groups(var, value, tell)
    }
}
