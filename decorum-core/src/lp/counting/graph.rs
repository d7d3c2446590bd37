//! Large cliques of a graph, grown greedily (Johnson, 1974) on rows of bits.

use crate::budget::Budget;
use crate::deductions::ones;

/// A set of a graph's vertices.
#[derive(Clone)]
pub(crate) struct Vertices(Vec<u64>);

impl Vertices {
    /// Some of the vertices below `count`.
    pub fn of(count: usize, vertices: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self(vec![0; count.div_ceil(64)]);
        vertices.into_iter().for_each(|vertex| set.0[vertex / 64] |= 1 << (vertex % 64));
        set
    }

    pub fn contains(&self, vertex: usize) -> bool {
        self.0[vertex / 64] >> (vertex % 64) & 1 == 1
    }

    pub fn remove(&mut self, vertex: usize) {
        self.0[vertex / 64] &= !(1 << (vertex % 64));
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        (0..).step_by(64).zip(&self.0).flat_map(|(at, &word)| ones(word).map(move |it| at + it))
    }

    fn common(&self, other: &Self) -> usize {
        self.0.iter().zip(&other.0).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }

    fn keep(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours &= theirs);
    }
}

/// The neighbours of each vertex.
pub(crate) struct Adjacency(Vec<Vertices>);

impl Adjacency {
    /// The most vertices that a graph should have, since its memory grows with their square.
    pub const LIMIT: usize = 1024;

    pub fn new(count: usize) -> Self {
        Self(vec![Vertices::of(count, []); count])
    }

    pub fn neighbours(&self, vertex: usize) -> &Vertices {
        &self.0[vertex]
    }

    /// Makes some vertices a clique, and says whether an edge of it is new.
    pub fn join(&mut self, vertices: &[usize]) -> bool {
        let mut is_new = false;
        for &a in vertices {
            for &b in vertices.iter().filter(|&&b| b != a) {
                is_new |= !self.0[a].contains(b);
                self.0[a].0[b / 64] |= 1 << (b % 64);
            }
        }
        is_new
    }

    /// Adds candidates to a clique, each time the weightiest that leaves the most others. It gives up
    /// once the clique cannot reach `least` vertices.
    pub fn grow(
        &self,
        mut clique: Vec<usize>,
        mut candidates: Vertices,
        weight: impl Fn(usize) -> i128,
        least: usize,
        budget: &mut Budget,
    ) -> Vec<usize> {
        clique.iter().for_each(|&member| candidates.keep(&self.0[member]));
        loop {
            let count = candidates.common(&candidates);
            budget.spend(2 + (count * (3 + candidates.0.len()) / 8) as u64);
            if clique.len() + count < least {
                return clique;
            }
            let (mut total, mut best) = (0, None::<((i128, usize), usize)>);
            for vertex in candidates.iter() {
                let merit = (weight(vertex), candidates.common(&self.0[vertex]));
                total += merit.1;
                best = best.filter(|best| best.0 >= merit).or(Some((merit, vertex)));
            }
            let Some((_, next)) = best.filter(|_| total + count < count * count) else {
                clique.extend(candidates.iter());
                return clique;
            };
            clique.push(next);
            candidates.keep(&self.0[next]);
        }
    }
}
