//! The hypergraph of Definition 4: a vertex for each preference, an edge for each explanation.

use crate::sorting::Arrange;

use std::cmp::Reverse;

/// The vertices of an edge, ascending.
pub(super) type Edge = Vec<usize>;

/// A total weight for each level, strongest first, so that costs compare lexicographically.
pub(super) type Cost = Vec<u128>;

/// What it costs to choose a vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct CoverPrice {
    pub level: usize,
    pub weight: u64,
}

impl CoverPrice {
    /// Orders prices as the costs of single vertices compare.
    pub fn rank(self) -> impl Ord {
        (self.weight > 0).then_some((Reverse(self.level), self.weight))
    }
}

/// A covering problem with its vertices and levels numbered from 0, so that work on a small part
/// of a large problem is small.
#[derive(Debug, PartialEq)]
pub(super) struct Hypergraph {
    /// None is empty.
    pub edges: Vec<Edge>,
    pub prices: Vec<CoverPrice>,
    /// The number that the caller knows each vertex by.
    pub names: Vec<usize>,
    pub level_count: usize,
}

impl Hypergraph {
    pub fn new(mut edges: Vec<Edge>, price_of: impl Fn(usize) -> CoverPrice) -> Self {
        let names = distinct(edges.iter().flatten().copied().collect());
        let levels = distinct(names.iter().map(|&name| price_of(name).level).collect());
        let place = |sorted: &[usize], item| sorted.partition_point(|&other| other < item);
        for edge in &mut edges {
            *edge = distinct(edge.iter().map(|&name| place(&names, name)).collect());
        }
        let prices = names.iter().map(|&name| price_of(name));
        let prices = prices.map(|price| CoverPrice { level: place(&levels, price.level), ..price });
        Self { edges: distinct(edges), prices: prices.collect(), level_count: levels.len(), names }
    }

    pub fn cost(&self, vertices: impl IntoIterator<Item = usize>) -> Cost {
        let mut cost = vec![0; self.level_count];
        for vertex in vertices {
            let CoverPrice { level, weight } = self.prices[vertex];
            cost[level] += u128::from(weight);
        }
        cost
    }

    /// For each vertex, the positions in `edges` of those that hold it, ascending.
    pub fn incidence(&self, edges: &[Edge]) -> Vec<Vec<usize>> {
        let mut incidence = vec![Vec::new(); self.prices.len()];
        for (position, edge) in edges.iter().enumerate() {
            for &vertex in edge {
                incidence[vertex].push(position);
            }
        }
        incidence
    }

    /// Splits `edges` into groups that share no vertex.
    pub fn components(&self, edges: &[Edge], incidence: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut edge_seen = vec![false; edges.len()];
        let mut vertex_seen = vec![false; self.prices.len()];
        let mut components = Vec::new();
        for first in 0..edges.len() {
            let (mut component, mut frontier) = (Vec::new(), vec![first]);
            while let Some(position) = frontier.pop() {
                if std::mem::replace(&mut edge_seen[position], true) {
                    continue;
                }
                component.push(position);
                for &vertex in &edges[position] {
                    if !std::mem::replace(&mut vertex_seen[vertex], true) {
                        frontier.extend(&incidence[vertex]);
                    }
                }
            }
            if !component.is_empty() {
                components.push(component);
            }
        }
        components
    }

    /// Adds to `cost` a lower bound on covering `edges`, and returns what each vertex would cost
    /// on top of that bound.
    ///
    /// This is dual ascent. Each edge charges all its vertices as much as the poorest has left, so
    /// any cover pays every charge. Edges charge on their weakest level, and the strongest go
    /// first: a stronger vertex that has anything left by then can bear all weaker charges.
    pub fn bound(&self, edges: &[Edge], incidence: &[Vec<usize>], cost: &mut Cost) -> Vec<u64> {
        let level_of = |vertex: usize| self.prices[vertex].level;
        let mut order: Vec<(usize, usize, &Edge)> = edges
            .iter()
            .map(|edge| {
                let weakest = edge.iter().map(|&vertex| level_of(vertex)).max().unwrap_or(0);
                (weakest, edge.iter().map(|&vertex| incidence[vertex].len()).sum(), edge)
            })
            .collect();
        order.arrange_by_key(|&(weakest, crowding, _)| (weakest, crowding));

        let mut left: Vec<u64> = self.prices.iter().map(|price| price.weight).collect();
        for (level, _, edge) in order {
            if edge.iter().all(|&vertex| left[vertex] > 0) {
                let payers = || edge.iter().copied().filter(|&vertex| level_of(vertex) == level);
                let charge = payers().map(|vertex| left[vertex]).min().unwrap_or(0);
                payers().for_each(|vertex| left[vertex] -= charge);
                cost[level] += u128::from(charge);
            }
        }
        left
    }
}

fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
