//! Whose turn it is, and for how much work.
//!
//! Turns are measured in work, which keeps the answer the same on every run. They grow from round
//! to round, and a call that is stopped leaves the rest of its turn to the next.

use super::bounder::Prospect;
use super::rank::Costs;

/// The first full turn of proving, and what each constraint adds to it. An easy problem or a small
/// edit is done within it, and never pays for the searches that improve.
const FIRST_TURN: u64 = 3_000_000;
const TURN_PER_CONSTRAINT: u64 = 100;

/// A round that is so many times shorter comes before, in which only the two provers play.
pub(super) const OPENING: u64 = 8;

pub(super) fn first_turn(constraints: usize) -> u64 {
    FIRST_TURN + TURN_PER_CONSTRAINT * constraints as u64
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Player {
    Optimizer,
    Bounder,
    Annealer,
    Improver,
}

impl Player {
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimizer => "cores",
            Self::Bounder => "branch and bound",
            Self::Annealer => "annealing",
            Self::Improver => "neighbourhood search",
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Round {
    /// The work of the side that gets the most.
    length: u64,
    is_opening: bool,
    pub player: Player,
    /// What is left of that player's turn, once it has begun.
    pub left: Option<u64>,
    /// The work for improving, in eighths of that for the optimizer, and the annealer's eighths of it.
    improving: u64,
    annealing: u64,
    pub prospect: Prospect,
    /// The bound before the round, and the incumbent's costs before each of the last two turns.
    bound: Costs,
    costs: [Costs; 2],
}

impl Round {
    /// A problem that is known to be hard starts with the improver.
    pub fn first(length: u64, is_hard: bool) -> Self {
        Self {
            length,
            is_opening: !is_hard,
            player: if is_hard { Player::Improver } else { Player::Optimizer },
            left: None,
            improving: 4,
            annealing: 5,
            prospect: Prospect::Unknown,
            bound: Costs::default(),
            costs: Default::default(),
        }
    }

    pub fn is_opening(&self) -> bool {
        self.is_opening
    }

    pub fn turn(&self) -> u64 {
        if self.is_opening {
            return self.length / OPENING;
        }
        let eighth = self.length / self.improving.max(8);
        let (optimizing, bounding) = match self.prospect {
            Prospect::Unknown => (8, 2),
            Prospect::Poor | Prospect::Fair => (8, 1),
            Prospect::Good => (2, 32),
        };
        match self.player {
            Player::Optimizer => eighth * optimizing,
            Player::Bounder => eighth * bounding,
            Player::Annealer => eighth * self.improving / 8 * self.annealing,
            Player::Improver => eighth * self.improving / 8 * (8 - self.annealing),
        }
    }

    pub fn pass(&mut self, bound: &Costs, costs: &Costs) {
        self.left = None;
        self.player = match self.player {
            Player::Optimizer => Player::Bounder,
            Player::Bounder if std::mem::take(&mut self.is_opening) => Player::Optimizer,
            Player::Bounder => {
                self.costs[0].clone_from(costs);
                Player::Annealer
            }
            Player::Annealer => {
                self.costs[1].clone_from(costs);
                Player::Improver
            }
            Player::Improver => {
                self.rebalance(bound, costs);
                self.bound.clone_from(bound);
                self.length = self.length.saturating_add(self.length.div_ceil(2)).min(1 << 50);
                Player::Optimizer
            }
        };
    }

    /// Gives more of the next round to whoever did well in this one.
    fn rebalance(&mut self, bound: &Costs, costs: &Costs) {
        let Some(rank) = bound.first_difference(costs) else { return };
        let (gap, raised) =
            (costs.get(rank) - bound.get(rank), bound.get(rank) - self.bound.get(rank));
        let annealed = self.costs[0].get(rank) - self.costs[1].get(rank);
        let improved = self.costs[1].get(rank) - costs.get(rank);

        // A proof is in sight if the gap is narrow, or the bound would soon close it at this pace.
        let in_sight = 8 * raised >= gap || 8 * gap <= bound.get(rank).abs();
        self.improving = match (in_sight, annealed + improved > 0) {
            (true, false) => (self.improving / 2).clamp(1, 4),
            (true, true) => self.improving.min(8),
            (false, true) => (self.improving * 4).min(48),
            (false, false) => (self.improving / 2).max(8),
        };
        self.annealing = match annealed.cmp(&improved) {
            std::cmp::Ordering::Greater => (self.annealing + 1).min(7),
            std::cmp::Ordering::Less => self.annealing.saturating_sub(2).max(1),
            std::cmp::Ordering::Equal => self.annealing.clamp(2, 6),
        };
    }
}
