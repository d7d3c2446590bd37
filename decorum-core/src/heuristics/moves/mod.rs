//! The moves. An operator makes some first changes, which suit the variable that it starts from. Then the
//! times that these concern are recomputed, and an ejection chain may mend the constraints that they break.

mod change;
mod decisions;
mod ejection_chain;
mod operators;
mod placement;
mod retiming;
mod schedule;
mod sequence;
mod swap;

use fastrand::Rng;

pub use operators::{Family, OPERATORS, Operator, granting};
pub use placement::Values;
use retiming::Retiming;
use sequence::Neighbours;

use super::acceptance::Energy;
use crate::analysis::{Decision, Structure};
use crate::invariants::{Graph, Price};
use crate::model::Problem;

/// Where a move starts.
#[derive(Clone, Copy, Default)]
pub struct Target {
    pub var: u32,
    /// The broken constraint or paid cost that led here, and the value that would help it.
    pub aim: Option<(u32, i64)>,
}

/// All that a move works with.
#[derive(Clone)]
pub struct Search {
    pub graph: Graph,
    pub structure: Structure,
    pub energy: Energy,
    pub random: Rng,
    retiming: Retiming,
    /// For each tour, its node and the stops that are near each other.
    tours: Vec<(Option<u32>, Neighbours)>,
    /// For each decision among 0/1 variables, the root that counts them, and the place of the one that was last seen at 1.
    one_ofs: Vec<(Option<u32>, u32)>,
    prices: Vec<f64>,
    /// For each variable in a key, the part of a place that its items take.
    pub bulks: Vec<f64>,

    /// The old value and the new of the decision that was changed first.
    exchanged: (i64, i64),
}

impl Search {
    pub fn new(graph: Graph) -> Self {
        Self {
            graph,
            structure: Structure::default(),
            energy: Energy::default(),
            random: Rng::with_seed(0),
            retiming: Retiming::default(),
            tours: Vec::new(),
            one_ofs: Vec::new(),
            prices: Vec::new(),
            bulks: Vec::new(),
            exchanged: (0, 0),
        }
    }

    /// Finds the parts of a new structure in the graph.
    pub fn bind(&mut self) {
        let Self { graph, structure, .. } = self;
        let counter = |decision: &Decision| {
            let Decision::OneOf { members, slot, .. } = decision else { return None };
            let inputs = |root| graph.inputs(root).iter().map(|input| input.source.var());
            graph.root(*slot).filter(|&root| inputs(root).eq(members.iter().copied().map(Some)))
        };
        self.one_ofs = structure.decisions.iter().map(|it| (counter(it), 0)).collect();
        self.tours = structure
            .tours
            .iter()
            .map(|it| (graph.global(it.constraint), Neighbours::new(it)))
            .collect();
        self.retiming.bind(structure, graph);
        graph.state.work += 4 * graph.values.len() as u64;
    }

    /// A variable that can lower a cost or a violation.
    pub fn target_from(&mut self, root: u32) -> Option<Target> {
        let (var, value) = self.graph.blame(root, &mut self.random)?;
        Some(Target { var, aim: Some((root, value)) })
    }

    /// The operators that suit a target, and whether that has an aim.
    pub fn family(&self, target: Target) -> (Family, bool) {
        let variable = &self.structure.variables[target.var as usize];
        let family = match variable.stop {
            _ if variable.is_time => Family::Schedule,
            Some(_) => Family::Sequence,
            None => Family::Assignment,
        };
        (family, target.aim.is_some())
    }

    /// Makes a move as a trial. It gives up, and says so, once the move is unlikely to stay below an energy.
    pub fn make(&mut self, operator: &Operator, target: Target, limit: f64) -> bool {
        self.retiming.begin(operator.insertion);
        if (operator.begin)(self, target).is_none() {
            return false;
        }
        self.graph.propagate();
        self.retime(limit) && operator.ejection.is_none_or(|ejection| self.eject(ejection))
    }

    /// The price of the trial. The self-check holds each one on a small problem against the formulas.
    #[inline]
    pub fn price(&self, _problem: &Problem) -> Price {
        #[cfg(all(debug_assertions, any(test, feature = "self-check")))]
        if _problem.size() <= 200 {
            self.graph.check_price(_problem);
        }
        self.graph.price()
    }
}
