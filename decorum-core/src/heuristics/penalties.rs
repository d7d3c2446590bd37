//! The weights of the required constraints. One that stays broken grows heavier until a move mends it
//! (Morris's breakout, 1993; as in Feasibility Jump and ViolationLS), and all fade back toward 1.

use crate::invariants::Graph;
use crate::work_list::WorkList;

/// What a failed attempt to mend a constraint adds to its weight, as a part of it and beside that.
const RAISE: f64 = 0.003;
const STEP: f64 = 0.01;
const LIGHTEST: f64 = 0.001;
const HEAVIEST: f64 = 1e9;
/// The raises of each heavy constraint, in the mean, between two fadings, and what a fading leaves.
const RAISES: f64 = 10.0;
const FADING: f64 = 0.9;
const BETWEEN_RUNS: f64 = 0.6;

#[derive(Clone, Default)]
pub struct Penalties {
    heavy: WorkList,
    raises: usize,
    /// How quickly they change, from 0 to 1.
    pub rate: f64,
}

impl Penalties {
    pub fn raise_if_broken(&mut self, graph: &mut Graph, node: u32) {
        if !graph.node(node).is_required() || graph.node(node).value == 0 {
            return;
        }
        let weight = graph.weight_mut(node);
        *weight = (*weight + self.rate * (*weight * RAISE + STEP * weight.min(1.0))).min(HEAVIEST);
        self.heavy.insert(node as usize);
        self.raises += 1;
        if self.raises as f64 > RAISES * (self.heavy.len() + 20) as f64 {
            self.fade(graph, FADING);
        }
    }

    /// The few constraints that an edit has broken start light, so that the cheap ways to mend them are found first.
    pub fn restart(&mut self, graph: &mut Graph) {
        self.fade(graph, 0.0);
        for node in graph.broken.clone() {
            *graph.weight_mut(node) = (LIGHTEST * graph.broken.len() as f64).min(1.0);
            self.heavy.insert(node as usize);
        }
    }

    pub fn rest(&mut self, graph: &mut Graph) {
        self.fade(graph, BETWEEN_RUNS);
    }

    /// Leaves a part of what each constraint has gained.
    fn fade(&mut self, graph: &mut Graph, left: f64) {
        let nodes: Vec<_> = std::iter::from_fn(|| self.heavy.pop()).collect();
        graph.state.work += nodes.len() as u64;
        for index in nodes {
            // An edit may have given the node another role.
            let node = graph.node(index as u32);
            if node.is_required() {
                let is_warming = node.weight < 1.0 && node.value != 0 && left > 0.0;
                let weight = if is_warming {
                    node.weight
                } else {
                    1.0 + (node.weight - 1.0).max(0.0) * left
                };
                *graph.weight_mut(index as u32) = weight;
                if (weight - 1.0).abs() > STEP / 2.0 {
                    self.heavy.insert(index);
                }
            }
        }
        self.raises = 0;
    }
}
