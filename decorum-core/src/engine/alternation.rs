//! Shares the work between proving and improving.
//!
//! Best-first search finds few solutions before the best one, so on a hard problem it takes turns
//! with the annealer and the improver. Turns are measured in work, which keeps the answer the same
//! on every run. They grow from round to round, and a call that is stopped leaves the rest of its
//! turn to the next.

use super::annealer::Annealer;
use super::improver::Improver;
use super::incumbent::Incumbent;
use super::optimizer::Optimizer;
use super::rank::{Costs, Ranking};
use super::{Failure, Question, Search};
use crate::budget::Budget;

/// The first turn of proving, and what each constraint adds to it. An easy problem or a small edit
/// is done within it, and never pays for the other searches.
const FIRST_TURN: u64 = 3_000_000;
const TURN_PER_CONSTRAINT: u64 = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Player {
    #[default]
    Optimizer,
    Annealer,
    Improver,
}

#[derive(Clone, Debug)]
struct Round {
    /// The work of the side that gets more.
    length: u64,
    player: Player,
    /// What is left of that player's turn, once it has begun.
    left: Option<u64>,
    /// The work for improving, in eighths of that for proving, and the annealer's eighths of it.
    improving: u64,
    annealing: u64,
    /// The bound before the round, and the incumbent's costs before each of the later turns.
    bound: Costs,
    costs: [Costs; 2],
}

#[derive(Clone, Default)]
pub(super) struct Alternation {
    round: Option<Round>,
    /// The ranking for which the round was begun.
    ranking: Ranking,
    /// Whether the last call ended without a proof after a full turn. If so, an edit starts with
    /// the improver.
    is_hard: bool,
    /// `Some(None)` if the problem does not suit it.
    annealer: Option<Option<Box<Annealer>>>,
    improver: Option<Box<Improver>>,
}

impl Alternation {
    pub fn edited(&mut self, slot: u32) {
        (self.round, self.annealer) = (None, None);
        self.improver.iter_mut().for_each(|improver| improver.edited(slot));
    }

    /// Goes on until the incumbent is proved to be optimal.
    pub fn optimize(
        &mut self,
        optimizer: &mut Optimizer,
        question: &mut Question,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        if question.search == Search::DynamicBacktracking {
            return optimizer.explore(question, incumbent, |_| false, budget);
        }
        optimizer.explore(
            question,
            incumbent,
            |incumbent| incumbent.tally.is_feasible(),
            budget,
        )?;
        if std::mem::replace(&mut self.ranking, question.ranking) != question.ranking {
            self.round = None;
        }
        let mut round = self.round.take().unwrap_or_else(|| {
            let length =
                FIRST_TURN + TURN_PER_CONSTRAINT * question.problem.constraint_count() as u64;
            Round::first(length, if self.is_hard { Player::Improver } else { Player::Optimizer })
        });
        let outcome = self.play(&mut round, optimizer, question, incumbent, budget);
        self.is_hard &= outcome.is_err();
        self.round = outcome.is_err().then_some(round);
        outcome
    }

    fn play(
        &mut self,
        round: &mut Round,
        optimizer: &mut Optimizer,
        question: &mut Question,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        while !optimizer.is_proved(incumbent) {
            let (start, turn) = (budget.spent(), round.turn());
            let left = round.left.unwrap_or(turn);
            let outcome = budget.within(left, |budget| match round.player {
                Player::Optimizer => optimizer.explore(question, incumbent, |_| false, budget),
                player => {
                    let before = incumbent.tally.costs().clone();
                    let outcome = self.improve(
                        player,
                        (left, turn),
                        optimizer.bound(),
                        question,
                        incumbent,
                        budget,
                    );
                    if *incumbent.tally.costs() != before {
                        optimizer.workbench.start_from_incumbent(question.problem, incumbent);
                    }
                    outcome
                }
            });
            round.left = Some(left.saturating_sub(budget.spent() - start));
            match outcome {
                Ok(()) | Err(Failure::Stopped) if optimizer.is_proved(incumbent) => break,
                Ok(()) | Err(Failure::Stopped) => budget.check()?,
                failure => return failure,
            }
            self.is_hard = true;
            round.pass(optimizer.bound(), incumbent.tally.costs());
        }
        Ok(())
    }

    fn improve(
        &mut self,
        player: Player,
        (left, turn): (u64, u64),
        bound: &Costs,
        question: &mut Question,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        if player == Player::Improver {
            let improver =
                self.improver.get_or_insert_with(|| Box::new(Improver::new(question, incumbent)));
            return improver.improve(question, incumbent, bound, budget);
        }
        // One scale of costs cannot follow `Ordered`, which has a rank for each preference.
        if question.ranking == Ranking::Ordered {
            return Ok(());
        }
        if self.annealer.is_none() {
            self.annealer = Some(Annealer::new(question, budget)?.map(Box::new));
        }
        let Some(Some(annealer)) = &mut self.annealer else { return Ok(()) };
        annealer.anneal(question, incumbent, bound, (turn - left, turn), budget)
    }
}

impl Round {
    fn first(length: u64, player: Player) -> Self {
        Self {
            length,
            player,
            left: None,
            improving: 4,
            annealing: 5,
            bound: Costs::default(),
            costs: Default::default(),
        }
    }

    fn turn(&self) -> u64 {
        let improving = self.length / 8 * self.improving.min(8);
        match self.player {
            Player::Optimizer => self.length / self.improving.max(8) * 8,
            Player::Annealer => improving / 8 * self.annealing,
            Player::Improver => improving / 8 * (8 - self.annealing),
        }
    }

    fn pass(&mut self, bound: &Costs, costs: &Costs) {
        self.left = None;
        self.player = match self.player {
            Player::Optimizer => {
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
                self.length = self.length.saturating_add(self.length / 2).min(1 << 50);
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
