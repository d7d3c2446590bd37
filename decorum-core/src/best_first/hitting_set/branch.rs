//! Branch and bound for a cheapest cover.
//!
//! The branches are kept on a trail, not on the call stack. Only the lesser components of a problem
//! are solved by recursion, and each is at most half of it, so the depth is logarithmic.

use std::cmp::Reverse;
use std::sync::Arc;

use super::hypergraph::{Cost, Edge, Hypergraph};
use crate::sorting::Arrange;

/// Is told the work of each step before it is taken, and may stop the search.
pub(super) type KeepGoing<'a, E> = &'a mut dyn FnMut(u64) -> Result<(), E>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    Chosen,
    Spared,
}

#[derive(PartialEq, Eq)]
enum Branch {
    Open,
    Closed,
}

/// A search that is stopped can be carried on.
#[derive(Clone)]
pub(super) struct CoverSearch {
    pub graph: Arc<Hypergraph>,
    fates: Vec<Fate>,
    /// The vertices that are not open, in the order in which they were settled.
    trail: Vec<usize>,
    /// The places on the trail of the vertices that were chosen on trial.
    trials: Vec<usize>,
    best: Option<(Cost, Vec<usize>)>,
    /// The lesser components of the present branch that have yet to be covered.
    parts: Vec<Self>,
    is_finished: bool,
}

impl CoverSearch {
    pub fn new(graph: Hypergraph) -> Self {
        let (fates, graph) = (vec![Fate::Open; graph.prices.len()], Arc::new(graph));
        let (trail, trials, parts) = Default::default();
        Self { graph, fates, trail, trials, best: None, parts, is_finished: false }
    }

    /// The names of the vertices in a cheapest cover.
    pub fn run<E>(&mut self, keep_going: KeepGoing<E>) -> Result<Vec<usize>, E> {
        let size = self.graph.edges.iter().map(Vec::len).sum::<usize>() + self.fates.len();
        while !self.is_finished {
            while let Some(part) = self.parts.last_mut() {
                let cover = part.run(keep_going)?;
                self.settle_all(cover, Fate::Chosen);
                self.parts.pop();
            }
            keep_going(1 + size as u64)?;
            self.is_finished = self.advance() == Branch::Closed && !self.backtrack();
        }
        let (_, cover) = self.best.as_ref().expect("no edge is empty, so there is a cover");
        Ok(cover.iter().map(|&vertex| self.graph.names[vertex]).collect())
    }

    /// Settles more vertices by the cheapest rule that applies, or closes the branch.
    fn advance(&mut self) -> Branch {
        let edges = self.uncovered();
        if edges.iter().any(Vec::is_empty) {
            return Branch::Closed;
        }
        if self.choose_forced(&edges) {
            return Branch::Open;
        }
        let incidence = self.graph.incidence(&edges);
        let mut bound = self.graph.cost(self.chosen());
        let surcharges = self.graph.bound(&edges, &incidence, &mut bound);
        if self.best.as_ref().is_some_and(|(best, _)| bound >= *best) {
            return Branch::Closed;
        }
        if edges.is_empty() {
            self.best = Some((bound, self.chosen().collect()));
            return Branch::Closed;
        }
        if !(self.spare_too_dear(bound, &surcharges, &incidence)
            || self.spare_dominated(&edges, &incidence)
            || self.split_off_lesser_components(&edges, &incidence))
        {
            self.choose_on_trial(&incidence, &surcharges);
        }
        Branch::Open
    }

    /// Spares the vertex of the latest trial instead. False if no trial is left.
    fn backtrack(&mut self) -> bool {
        let Some(place) = self.trials.pop() else { return false };
        let tried = self.trail[place];
        for vertex in self.trail.drain(place..) {
            self.fates[vertex] = Fate::Open;
        }
        self.settle(tried, Fate::Spared);
        true
    }

    /// The open vertices of each edge that has no chosen one.
    fn uncovered(&self) -> Vec<Edge> {
        let edges = self.graph.edges.iter();
        edges
            .filter(|edge| edge.iter().all(|&vertex| self.fates[vertex] != Fate::Chosen))
            .map(|edge| edge.iter().copied().filter(|&v| self.fates[v] == Fate::Open).collect())
            .collect()
    }

    fn chosen(&self) -> impl Iterator<Item = usize> {
        self.trail.iter().copied().filter(|&vertex| self.fates[vertex] == Fate::Chosen)
    }

    fn settle(&mut self, vertex: usize, fate: Fate) {
        if self.fates[vertex] == Fate::Open {
            self.fates[vertex] = fate;
            self.trail.push(vertex);
        }
    }

    /// Settles all of `vertices`. False if there are none.
    fn settle_all(&mut self, vertices: impl IntoIterator<Item = usize>, fate: Fate) -> bool {
        let before = self.trail.len();
        vertices.into_iter().for_each(|vertex| self.settle(vertex, fate));
        self.trail.len() > before
    }

    /// Chooses each vertex that is the last of its edge.
    fn choose_forced(&mut self, edges: &[Edge]) -> bool {
        let last = edges.iter().filter(|edge| edge.len() == 1).map(|edge| edge[0]);
        self.settle_all(last, Fate::Chosen)
    }

    /// Spares each vertex whose surcharge would lift the bound to the best cost known. A surcharge
    /// is exact on the vertex's own level only, so the weaker levels must not decide.
    fn spare_too_dear(
        &mut self,
        bound: Cost,
        surcharges: &[u64],
        incidence: &[Vec<usize>],
    ) -> bool {
        let Some((best, _)) = &self.best else { return false };
        let Some(deciding) = bound.iter().zip(best).position(|(bound, best)| bound != best) else {
            return false;
        };
        let gap = best[deciding] - bound[deciding];
        let ties_lose = best[deciding + 1..].iter().all(|&cost| cost == 0);
        let graph = self.graph.clone();
        let too_dear = |&vertex: &usize| {
            let (level, surcharge) = (graph.prices[vertex].level, u128::from(surcharges[vertex]));
            (level < deciding && surcharge > 0)
                || (level == deciding && (surcharge > gap || (surcharge == gap && ties_lose)))
        };
        self.settle_all(in_play(incidence).filter(too_dear), Fate::Spared)
    }

    /// Spares each vertex whose edges another covers at no greater price. Of two equals the later
    /// one stays in play, so that ties go against the younger preference.
    fn spare_dominated(&mut self, edges: &[Edge], incidence: &[Vec<usize>]) -> bool {
        let before = self.trail.len();
        for vertex in in_play(incidence) {
            let own = &incidence[vertex];
            let dominates = |&rival: &usize| {
                rival != vertex
                    && self.fates[rival] == Fate::Open
                    && self.graph.prices[rival].rank() <= self.graph.prices[vertex].rank()
                    && own.iter().all(|edge| incidence[rival].binary_search(edge).is_ok())
            };
            if edges[own[0]].iter().rev().any(dominates) {
                self.settle(vertex, Fate::Spared);
            }
        }
        self.trail.len() > before
    }

    /// Gives every component but the largest a search of its own.
    fn split_off_lesser_components(&mut self, edges: &[Edge], incidence: &[Vec<usize>]) -> bool {
        let mut components = self.graph.components(edges, incidence);
        components.arrange_by_key(Vec::len);
        components.pop();
        for component in &components {
            let edges = component.iter().map(|&position| edges[position].clone()).collect();
            let part = Hypergraph::new(edges, |vertex| self.graph.prices[vertex]);
            self.parts.push(Self::new(part));
        }
        !components.is_empty()
    }

    /// Chooses a vertex that the bound has paid for: on the strongest level, where a mistake costs
    /// most, the one in the most edges.
    fn choose_on_trial(&mut self, incidence: &[Vec<usize>], surcharges: &[u64]) {
        let promise = |&vertex: &usize| {
            let level = self.graph.prices[vertex].level;
            (surcharges[vertex] == 0, Reverse(level), incidence[vertex].len())
        };
        let vertex = in_play(incidence).max_by_key(promise).expect("an edge is uncovered");
        self.trials.push(self.trail.len());
        self.settle(vertex, Fate::Chosen);
    }
}

/// The vertices of the uncovered edges.
fn in_play(incidence: &[Vec<usize>]) -> impl Iterator<Item = usize> {
    (0..incidence.len()).filter(|&vertex| !incidence[vertex].is_empty())
}
