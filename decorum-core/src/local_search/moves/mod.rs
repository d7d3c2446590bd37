//! The moves. Each begins with a *kick*, which suits the structure of the variable that it starts
//! from. Then the times are recomputed, and the constraints that it has broken may be mended.

mod choices;
mod jump;
mod kicks;
mod mend;
mod repertoire;
mod routes;
mod slack;
mod times;

use fastrand::Rng;

pub use kicks::Kick;
pub use mend::Mend;
pub use repertoire::{Recipe, Repertoire};
pub use routes::Relink;
pub use times::Manner;
use times::Scheduler;

use super::energy::Energy;
use super::network::Network;
use super::structure::Structure;

/// Where a move starts.
#[derive(Clone, Copy, Default)]
pub struct Cue {
    pub var: u32,
    /// The broken constraint or paid cost that led here, and the value that would help it.
    pub aim: Option<(u32, i64)>,
}

#[derive(Clone)]
pub struct Mover {
    pub network: Network,
    pub structure: Structure,
    pub energy: Energy,
    pub random: Rng,
    scheduler: Scheduler,
    /// For each choice among 0/1 variables, the place of the one that was last seen at 1.
    tokens: Vec<u32>,
    prices: Vec<f64>,
    /// The old value and the new of the choice that the kick has changed.
    exchanged: (i64, i64),
}

impl Mover {
    pub fn new(network: Network) -> Self {
        Self {
            network,
            structure: Structure::default(),
            energy: Energy::default(),
            random: Rng::with_seed(0),
            scheduler: Scheduler::default(),
            tokens: Vec::new(),
            prices: Vec::new(),
            exchanged: (0, 0),
        }
    }

    pub fn restructure(&mut self) {
        self.structure = Structure::new(&self.network);
        self.tokens = vec![0; self.structure.choices.len()];
        self.scheduler.resize(self.network.values.len());
        self.network.signals.work +=
            (self.network.links.len() + 4 * self.network.values.len()) as u64;
    }

    /// A variable that can lower a cost or a violation.
    pub fn cue_from(&mut self, gate: u32) -> Option<Cue> {
        let (var, value) = self.network.relieve(gate, &mut self.random)?;
        Some(Cue { var, aim: Some((gate, value)) })
    }

    /// Makes a move, which the caller then commits or takes back. It gives up, and says so, once the
    /// move is unlikely to stay below an energy.
    pub fn make(&mut self, Recipe { kick, manner, mend }: Recipe, cue: Cue, limit: f64) -> bool {
        self.scheduler.begin(manner);
        if self.kick(kick, cue).is_none() {
            return false;
        }
        self.network.spread();
        if !self.settle(limit) {
            return false;
        }
        self.mend(mend)
    }

    /// How much later the move has made the tasks, in lengths of a task.
    pub fn delay(&self) -> f64 {
        if self.scheduler.delay == 0.0 {
            0.0
        } else {
            self.scheduler.delay / self.structure.task_length.max(1.0)
        }
    }
}
