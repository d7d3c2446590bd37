//! Shares the work between proving and improving.
//!
//! Best-first search finds few solutions before the best one, and its cores suit some costs better
//! than others. So on a hard problem it takes turns with the bounder, the annealer and the improver.

use super::annealer::Annealer;
use super::bounder::{Bounder, Prospect};
use super::improver::Improver;
use super::incumbent::Incumbent;
use super::optimizer::Optimizer;
use super::rank::{Rank, Ranking};
use super::schedule::{Player, Round};
use super::{Failure, Question, Search};
use crate::budget::Budget;

/// The bounder is not built before its turn is this share of the store's area.
const AREA_PER_UNIT: u64 = 4;

#[derive(Clone, Default)]
pub(super) struct Alternation {
    round: Option<Round>,
    /// The ranking for which the round was begun.
    ranking: Ranking,
    /// Whether the last call ended without a proof after a full turn.
    is_hard: bool,
    /// For these two, the inner `None` says that the problem does not suit them.
    annealer: Option<Option<Box<Annealer>>>,
    bounder: Option<(Rank, Option<Box<Bounder>>)>,
    improver: Option<Box<Improver>>,
}

impl Alternation {
    pub fn edited(&mut self, slot: u32) {
        (self.round, self.annealer, self.bounder) = (None, None, None);
        self.improver.iter_mut().for_each(|improver| improver.edited(slot));
    }

    /// Goes on until the incumbent, which is feasible, is proved to be optimal.
    pub fn optimize(
        &mut self,
        optimizer: &mut Optimizer,
        question: &mut Question,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        if std::mem::replace(&mut self.ranking, question.ranking) != question.ranking {
            (self.round, self.bounder) = (None, None);
        }
        if question.search == Search::DynamicBacktracking {
            return optimizer.explore(question, incumbent, |_| false, budget);
        }

        let first = || Round::first(question.turn, self.is_hard);
        let mut round = self.round.take().unwrap_or_else(first);
        let outcome = self.play(&mut round, optimizer, question, incumbent, budget);
        // Another search may have met the linear bound, which would not outlive an edit.
        if let Some(rank) = optimizer.open_rank(incumbent).filter(|_| outcome.is_ok()) {
            optimizer.accept(question.problem, rank, incumbent);
        }
        self.is_hard &= outcome.is_err();
        self.round = outcome.is_err().then_some(round);
        self.bounder.take_if(|_| outcome.is_ok());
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
            let (start, left) = (budget.spent(), *round.left.get_or_insert(round.turn()));
            let (before, open) = (incumbent.tally.costs().clone(), optimizer.open_rank(incumbent));
            let outcome = budget.within(left, |budget| match round.player {
                Player::Optimizer => optimizer.explore(question, incumbent, |_| false, budget),
                Player::Bounder => self.bound(round, optimizer, question, incumbent, budget),
                Player::Annealer => self.anneal(round, optimizer, question, incumbent, budget),
                Player::Improver => {
                    let new = || Box::new(Improver::new(question, incumbent));
                    let improver = self.improver.get_or_insert_with(new);
                    improver.improve(question, incumbent, optimizer.bound(), budget)
                }
            });
            if round.player != Player::Optimizer && *incumbent.tally.costs() != before {
                optimizer.workbench.start_from_incumbent(question.problem, incumbent);
                incumbent.credit(round.player.name());
            }
            round.left = Some(left.saturating_sub(budget.spent() - start));
            match outcome {
                Ok(()) | Err(Failure::Stopped) if optimizer.is_proved(incumbent) => break,
                Ok(()) | Err(Failure::Stopped) => budget.check()?,
                failure => return failure,
            }
            if round.player == Player::Bounder && optimizer.open_rank(incumbent) != open {
                // What was hard has been settled, and the next rank may be easy.
                *round = Round::first(question.turn, false);
            } else {
                self.is_hard |= !round.is_opening();
                round.pass(optimizer.bound(), incumbent.tally.costs());
            }
        }
        Ok(())
    }

    fn bound(
        &mut self,
        round: &mut Round,
        optimizer: &mut Optimizer,
        question: &mut Question,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let Some(rank) = optimizer.open_rank(incumbent) else { return Ok(()) };
        let still_serves = |(known, bounder): &(Rank, Option<Box<Bounder>>)| {
            *known == rank && bounder.as_ref().is_none_or(|bounder| bounder.serves(incumbent))
        };
        if !self.bounder.as_ref().is_some_and(still_serves) {
            (self.bounder, round.prospect) = (None, Prospect::Unknown);
            let area = optimizer.workbench.mirror.lowering.store.area();
            let new = |budget: &mut Budget| Bounder::new(question, incumbent, rank, budget);
            let bounder = match question.options.turn {
                // A test's tiny turns would never be long enough.
                Some(_) => budget.despite_work_limit(new)?,
                None if AREA_PER_UNIT * round.turn() < area => return Ok(()),
                None => new(budget)?,
            };
            self.bounder = Some((rank, bounder.map(Box::new)));
        }
        let Some((_, Some(bounder))) = &mut self.bounder else { return Ok(()) };
        let outcome = bounder.bound(question, incumbent, optimizer, budget);
        round.prospect = bounder.prospect(incumbent, optimizer);
        outcome
    }

    fn anneal(
        &mut self,
        round: &Round,
        optimizer: &Optimizer,
        question: &mut Question,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        // One scale of costs cannot follow `Ordered`, which has a rank for each preference.
        if question.ranking == Ranking::Ordered {
            return Ok(());
        }
        if self.annealer.is_none() {
            self.annealer = Some(Annealer::new(question, budget)?.map(Box::new));
        }
        let Some(Some(annealer)) = &mut self.annealer else { return Ok(()) };
        let done = round.turn() - round.left.unwrap_or(0);
        annealer.anneal(question, incumbent, optimizer.bound(), (done, round.turn()), budget)
    }
}
