//! Any solution of the required constraints, which comes before all else.
//!
//! The optimizer tries first, because what it finds keeps the wishes that it has assumed. But those
//! may be far harder than the required constraints, so it gets one turn. Then it repairs the
//! incumbent with no wish assumed. The incumbent can be a worse place to start from than none at all,
//! so the repair takes turns with a search that begins from nothing, in a store without any wish.

use super::incumbent::{Candidate, Incumbent};
use super::optimizer::Optimizer;

use super::turns::Turns;
use super::workbench::Workbench;
use super::{Failure, Question};
use crate::budget::Budget;
use crate::enumeration::Outcome;
use crate::model::paged::Paged;
use crate::model::problem::Problem;

/// The first turn after an edit, for each clause and propagator. It is less than they took to make,
/// so a used solver loses less here than a new one does on building its store.
const WORK_PER_SOURCE: u64 = 4;

/// Any other search keeps its turn until it has met so many conflicts in all. With fewer, it is
/// merely large, and so would the next one be.
const CONFLICTS: u64 = 50;

#[derive(Clone, Default)]
pub(super) struct FirstPlan {
    turns: Turns,
    /// The conflicts of the search whose turn it is.
    conflicts: u64,
    /// The search from nothing. It follows edits until there is a plan.
    beginner: Option<Box<Workbench>>,
    /// Whether `fall_back` has been tried since the last edit.
    has_fallen_back: bool,
    /// The values that it put aside, which are still to have one turn of repair.
    put_aside: Option<Paged<i64>>,
    has_run: bool,
    /// Whether the solver has anything that a new one would not.
    has_past: bool,
}

impl FirstPlan {
    pub fn edited(&mut self, slot: u32) {
        self.has_fallen_back = false;
        self.beginner.iter_mut().for_each(|beginner| beginner.edited(slot));
        (self.turns, self.has_past) = (Turns::default(), self.has_past || self.has_run);
    }

    /// Notes that the incumbent has values from elsewhere.
    pub fn started(&mut self) {
        (self.turns, self.has_past, self.put_aside) = (Turns::default(), true, None);
    }

    /// For a call that was stopped without a plan: tries the starting values, with which a new solver
    /// would have answered. The incumbent that they replace may be nearly a far better plan.
    pub fn fall_back(&mut self, problem: &Problem, incumbent: &mut Incumbent, budget: &mut Budget) {
        if !self.has_past || std::mem::replace(&mut self.has_fallen_back, true) {
            return;
        }
        let mut candidate = Candidate::at_starting_values(problem, incumbent);
        let evaluated = budget.despite_work_limit(|budget| candidate.tally.update(problem, budget));
        if evaluated.is_ok() && candidate.tally.is_feasible() {
            self.put_aside.get_or_insert_with(|| incumbent.tally.values().clone());
            incumbent.take(problem, &mut candidate, budget);
            self.turns = Turns::default();
        }
    }

    /// Goes on until the incumbent is feasible.
    pub fn find(
        &mut self,
        optimizer: &mut Optimizer,
        question: &mut Question,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        self.has_run = true;
        let mirror = &optimizer.workbench.mirror;
        let (size, has_wishes) = (mirror.lowering.store.size(), !mirror.cores.is_empty());
        let first = if self.has_past {
            question.turn.min(WORK_PER_SOURCE * size)
        } else {
            question.opening()
        };
        if self.turns.number == 0 {
            optimizer.release_holds();
            if self.put_aside.is_some() {
                self.turns.pass();
            }
        }
        while !incumbent.tally.is_feasible() || self.put_aside.is_some() {
            let (number, before) = (self.turns.number, question.statistics.conflicts);
            let outcome = self.turns.run(first, budget, |budget| {
                if number == 0 || !(self.has_past || has_wishes) {
                    optimizer.explore(question, incumbent, |it| it.tally.is_feasible(), budget)
                } else if self.has_past && number % 2 == 1 {
                    let values =
                        self.put_aside.as_ref().unwrap_or(incumbent.tally.values()).clone();
                    optimizer.repair(question, &values, incumbent, budget)
                } else {
                    begin(&mut self.beginner, question, incumbent, budget)?;
                    optimizer.workbench.start_from_incumbent(question.problem, incumbent);
                    Ok(())
                }
            });
            self.conflicts += question.statistics.conflicts - before;
            match outcome {
                Err(Failure::Stopped) => budget.check()?,
                Err(failure) => return Err(failure),
                Ok(()) => self.put_aside = None,
            }
            if self.conflicts < CONFLICTS.min(question.turn) && !(number == 0 && self.has_past) {
                self.turns.extend();
            } else {
                self.turns.pass();
                (self.conflicts, self.put_aside) = (0, None);
            }
        }
        (self.turns, self.conflicts, self.beginner) = (Turns::default(), 0, None);
        optimizer.release_holds();
        question.improved(incumbent, optimizer.bound());
        Ok(())
    }
}

/// Carries on the search from nothing.
fn begin(
    beginner: &mut Option<Box<Workbench>>,
    question: &mut Question,
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Failure> {
    let Question { problem, ranking, search, .. } = *question;
    let new = || Box::new(Workbench::from_nothing(problem, ranking, incumbent));
    let workbench = beginner.get_or_insert_with(new);
    workbench.follow(problem, ranking, budget)?;
    let store = &mut workbench.mirror.lowering.store;
    let outcome = workbench.learner.enumerate(store, search, budget);
    question.statistics.collect(store);
    if let Outcome::Contradictory(contradiction) = outcome? {
        return Err(Failure::Infeasible(workbench.mirror.blamed_after(search, &contradiction)));
    }
    workbench.offer(problem, incumbent, budget)?;
    incumbent.credit("a fresh start");
    Ok(())
}
