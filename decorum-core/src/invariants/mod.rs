//! Incremental evaluation, as in constraint-based local search (Van Hentenryck and Michel, 2005): the user's
//! formulas as a graph, in which a move is carried only through the nodes that it changes.
//!
//! A *node* is a sum of its inputs, or an [`Invariant`] of several such sums, and has a [`Shape`] on top. The
//! *roots* are the costs, and the degrees to which the required constraints are violated.
//!
//! A move is first a *trial*: its values are carried through the nodes that they reach, and each invariant
//! prices its changed operands against a state that it leaves alone. The caller then commits or discards.
//!
//! A trial spreads breadth first. On the way a node may see a mixture of old and new inputs, so all arithmetic
//! wraps and every invariant accepts any values. Once it has spread, every value is exact.

mod blame;
mod build;
#[cfg(any(test, all(debug_assertions, feature = "self-check")))]
mod check;
mod compile;
mod edit;
mod estimate;
mod form;
mod groups;
mod invariant;
mod kinds;
mod load;
mod node;
mod options;
mod pairs;
mod rivals;
mod roots;
mod sequences;
mod slack;
#[cfg(test)]
pub(crate) mod tests;
mod trial;
mod variable;

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use slab::Slab;

use edit::Edits;
pub(crate) use estimate::Estimator;
use invariant::{Invariant, Operands, Operator};
pub(crate) use kinds::Resource;
use node::{Adjacency, Edge, Input};
pub(crate) use node::{Node, Role, Shape, Source, Tier, tier};
pub(crate) use sequences::{List, ListId, MUST, Phase, STRICT, Splice, Terms, Verdict};
use trial::Log;
pub(crate) use trial::{Checkpoint, CostChange, Price};
use variable::{Table, Variable};

/// All that a trial touches, apart from the values of the variables.
#[derive(Clone, Default)]
pub(crate) struct State {
    nodes: Vec<Node>,
    operators: Slab<Operator>,
    pub log: Log,
    queue: Vec<u32>,
    /// The steps taken since the caller last took the count.
    pub work: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Graph {
    pub values: Vec<i64>,
    pub variables: Vec<Variable>,
    pub state: State,
    adjacency: Vec<Adjacency>,
    tables: Vec<Arc<Table>>,
    groups: groups::Groups,
    pub sequences: sequences::Sequences,
    /// The required constraints that were broken before this trial, and the costs that were above their least.
    pub broken: Vec<u32>,
    pub paid: Vec<u32>,
    /// The greatest weight that a cost of each tier has had.
    pub heaviest: FxHashMap<Tier, f64>,
    /// The greatest common divisor of them all.
    pub quanta: FxHashMap<Tier, i128>,
    /// Whether there has been a wish on many variables, and one that any of them breaks, as an item does that for an empty bin.
    pub has_long_wishes: bool,
    pub has_bins: bool,
    /// Whether a variable has had a favourite value.
    pub has_favourites: bool,
    /// Whether a rule has kept variables from sharing a value.
    pub has_rivals: bool,
    /// The trials that have been committed.
    commits: u64,
    edits: Edits,
}

impl Graph {
    #[inline]
    pub fn node(&self, node: u32) -> &Node {
        &self.state.nodes[node as usize]
    }

    pub fn inputs(&self, node: u32) -> &[Input] {
        &self.adjacency[node as usize].inputs
    }

    /// What a unit of a root's value weighs.
    pub fn weight_mut(&mut self, root: u32) -> &mut f64 {
        &mut self.state.nodes[root as usize].weight
    }

    #[inline]
    fn operator(&self, node: u32) -> Option<&Operator> {
        let node = self.node(node);
        node.has_operator.then(|| &self.state.operators[node.operator as usize])
    }

    /// A node's invariant if that is of this kind, and the operands that it has been committed to.
    #[inline]
    pub fn invariant<T: Invariant>(&self, node: u32) -> Option<(&T, &[i64])> {
        let operator = self.operator(node)?;
        Some(((&*operator.invariant as &dyn Any).downcast_ref()?, operator.operands().kept))
    }

    #[inline]
    pub fn read(&self, source: Source) -> i64 {
        match source {
            Source::Node(node) => self.node(node).value,
            Source::Tally(tally) => self.groups.value(tally),
            Source::Var(var) | Source::Is(var, _) | Source::Table(var, _) => {
                self.image(source, self.values[var as usize])
            }
        }
    }

    /// What a source of one variable gives where that has a value.
    #[inline]
    fn image(&self, source: Source, value: i64) -> i64 {
        match source {
            Source::Is(_, tested) => (value == i64::from(tested)).into(),
            Source::Table(_, table) => self.tables[table as usize].of(value),
            Source::Node(_) | Source::Tally(_) | Source::Var(_) => value,
        }
    }

    #[inline]
    fn range(&self, source: Source) -> (i64, i64) {
        match source {
            Source::Node(node) => self.adjacency[node as usize].range,
            Source::Tally(tally) => self.groups.range(tally),
            Source::Var(var) => self.variables[var as usize].range,
            Source::Is(..) => (0, 1),
            Source::Table(_, table) => self.tables[table as usize].range,
        }
    }
}
