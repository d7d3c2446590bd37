//! The moves. An operator makes some first changes, which suit the variable that it starts from. Then the
//! times that these concern are recomputed, and an ejection chain may mend the constraints that they break.

mod change;
mod decisions;
mod ejection_chain;
mod fragment;
mod kempe;
mod operators;
mod placement;
mod retiming;
mod schedule;
mod sequence;
mod sites;
mod swap;
mod transfer;
mod transposition;

use fastrand::Rng;

pub use operators::{Family, OPERATORS, Operator, granting};
pub use placement::Values;
use retiming::Retiming;
use sequence::{Guide, Workspace};

use super::acceptance::Energy;
use crate::analysis::{Decision, Structure, Symmetry};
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
    pub symmetry: std::sync::Arc<Symmetry>,
    pub energy: Energy,
    pub random: Rng,
    retiming: Retiming,
    /// One for each family of lists and for each tour, by their numbers in the graph.
    pub guides: Vec<Guide>,
    workspace: Workspace,
    /// The nodes of the tours, and whether there are other decisions beside their successors.
    tours: Vec<u32>,
    has_labels: bool,
    /// The energy that the present move has to stay below.
    limit: f64,
    /// Whether the present move is an exchange on intricate lists, which nothing stronger than the focus forbids.
    pub is_exchange: bool,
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
            symmetry: Default::default(),
            energy: Energy::default(),
            random: Rng::with_seed(0),
            retiming: Retiming::default(),
            guides: Vec::new(),
            workspace: Workspace::default(),
            tours: Vec::new(),
            has_labels: false,
            limit: 0.0,
            is_exchange: false,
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
        self.tours = structure.tours.iter().filter_map(|it| graph.global(it.constraint)).collect();
        let stops = structure.tours.iter().map(|it| it.successors.len()).sum();
        self.has_labels = (1..structure.decisions.len()).contains(&stops);
        graph.follow_tours(&structure.tours);
        self.retiming.bind(structure, graph);
        graph.state.work += 4 * graph.values.len() as u64;
    }

    /// Looks at the rules on lists and tours, after any edit.
    pub fn survey_sequences(&mut self) {
        self.graph.rate_lists();
        self.guides.clear();
        for family in Vec::from_iter(self.graph.sequences.families.iter().map(|it| it.0)) {
            self.guides.resize_with(family, Guide::default);
            self.guides.push(Guide::new(&mut self.graph, &self.structure, family));
        }
    }

    pub fn is_all_lists(&self) -> bool {
        self.structure.list_items == self.structure.subjects.len()
    }

    pub fn is_mostly_lists(&self) -> bool {
        2 * self.structure.list_items > self.structure.subjects.len()
    }

    pub fn is_mostly_flags(&self) -> bool {
        self.is_mostly(|var| self.graph.variables[var as usize].range == (0, 1))
    }

    /// Whether most of a sample of the subjects pass a test.
    fn is_mostly(&self, test: impl Fn(u32) -> bool) -> bool {
        let sample = self.structure.subjects.iter().step_by(1 + self.structure.subjects.len() / 64);
        2 * sample.clone().filter(|&&it| test(it)).count() > sample.count()
    }

    /// A variable that can lower a cost or a violation.
    pub fn target_from(&mut self, root: u32) -> Option<Target> {
        let (var, value) = self.graph.blame(root, &mut self.random)?;
        Some(Target { var, aim: Some((root, value)) })
    }

    /// The operators that suit a target, and whether that has an aim.
    pub fn family(&self, target: Target) -> (Family, bool) {
        let family = match self.graph.variables[target.var as usize].stop {
            _ if self.structure.variables[target.var as usize].is_time => Family::Schedule,
            Some(_) => Family::Sequence,
            None => Family::Assignment,
        };
        (family, target.aim.is_some())
    }

    /// Makes a move as a trial. It gives up, and says so, once the move is unlikely to stay below an energy.
    pub fn make(&mut self, operator: &Operator, target: Target, limit: f64) -> bool {
        self.retiming.begin(operator.insertion);
        (self.limit, self.is_exchange) = (limit, false);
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
