//! The weights of the required constraints. One that stays broken grows heavier until a move mends it
//! (Morris's breakout, 1993; as in Feasibility Jump and ViolationLS), and all fade back toward 1.

use super::network::Network;
use crate::work_list::WorkList;

/// What a failed attempt to mend a constraint adds to its weight, as a part of it and beside that.
const RAISE: f64 = 0.005;
const STEP: f64 = 0.01;
const LIGHTEST: f64 = 0.001;
const HEAVIEST: f64 = 1e9;
/// The raises of each heavy constraint, in the mean, between two fadings, and what a fading leaves.
const RAISES: f64 = 10.0;
const FADING: f64 = 0.9;
const BETWEEN_RUNS: f64 = 0.6;

#[derive(Clone, Default)]
pub struct Weights {
    heavy: WorkList,
    raises: usize,
}

impl Weights {
    pub fn raise_if_broken(&mut self, network: &mut Network, gate: u32) {
        if !network.gate(gate).is_required() || network.gate(gate).value == 0 {
            return;
        }
        let weight = &mut network.signals.gates[gate as usize].weight;
        *weight = (*weight * (1.0 + RAISE) + STEP * weight.min(1.0)).min(HEAVIEST);
        self.heavy.insert(gate as usize);
        self.raises += 1;
        if self.raises as f64 > RAISES * (self.heavy.len() + 20) as f64 {
            self.fade(network, FADING);
        }
    }

    /// The few constraints that an edit has broken start light, so that the cheap ways to mend them are found first.
    pub fn restart(&mut self, network: &mut Network) {
        self.fade(network, 0.0);
        for &gate in &network.broken {
            network.signals.gates[gate as usize].weight =
                (LIGHTEST * network.broken.len() as f64).min(1.0);
            self.heavy.insert(gate as usize);
        }
    }

    pub fn rest(&mut self, network: &mut Network) {
        self.fade(network, BETWEEN_RUNS);
    }

    /// Leaves a part of what each constraint has gained.
    fn fade(&mut self, network: &mut Network, left: f64) {
        let gates: Vec<_> = std::iter::from_fn(|| self.heavy.pop()).collect();
        network.signals.work += gates.len() as u64;
        for index in gates {
            // An edit may have given the gate another duty.
            let gate = &mut network.signals.gates[index];
            if gate.is_required() {
                let is_warming = gate.weight < 1.0 && gate.value != 0 && left > 0.0;
                gate.weight = if is_warming {
                    gate.weight
                } else {
                    1.0 + (gate.weight - 1.0).max(0.0) * left
                };
                if (gate.weight - 1.0).abs() > STEP / 2.0 {
                    self.heavy.insert(index);
                }
            }
        }
        self.raises = 0;
    }
}
