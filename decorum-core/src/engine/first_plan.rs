//! Any solution of the required constraints, which comes before all else.
//!
//! The optimizer tries first, because what it finds keeps the wishes that it has assumed. But those
//! may be far harder than the required constraints, so it gets one turn. Then it repairs the
//! incumbent with no wish assumed. The incumbent can be a worse place to start from than none at all,
//! so the repair takes turns with a search that begins from nothing, in a store without any wish.

use super::incumbent::{Candidate, Incumbent};
use super::optimizer::Optimizer;
use super::tally::Tally;
use super::turns::Turns;
use super::workbench::Workbench;
use super::{Failure, Question};
use crate::budget::Budget;
use crate::enumeration::Outcome;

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
    /// The starting values, once they have been looked at since the last edit, if they are a solution.
    fallback: Option<Option<Box<Candidate>>>,
    has_run: bool,
    /// Whether the solver has anything that a new one would not.
    has_past: bool,
}

impl FirstPlan {
    pub fn edited(&mut self, slot: u32) {
        self.fallback = None;
        self.beginner.iter_mut().for_each(|beginner| beginner.edited(slot));
        (self.turns, self.has_past) = (Turns::default(), self.has_past || self.has_run);
    }

    /// Notes that the incumbent has values from elsewhere.
    pub fn started(&mut self) {
        (self.turns, self.has_past) = (Turns::default(), true);
    }

    /// A plan for a call that was stopped without one: the starting values, with which a new solver
    /// would have answered. They do not become the incumbent, which is likely to be nearly a far
    /// better plan, and whose repair goes on at the next call.
    pub fn fallback(
        &mut self,
        question: &Question,
        incumbent: &Incumbent,
        budget: &mut Budget,
    ) -> Option<&Tally> {
        let Question { problem, ranking, .. } = *question;
        let candidate = self.fallback.get_or_insert_with(|| {
            Some(Box::new(Candidate::at_starting_values(problem, incumbent)))
        });
        let tally = &mut candidate.as_mut()?.tally;
        tally.follow(problem, ranking);
        budget.despite_work_limit(|budget| tally.update(problem, budget)).ok()?;
        candidate.take_if(|candidate| !candidate.tally.is_feasible());
        candidate.as_ref().map(|candidate| &candidate.tally)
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
        }
        while !incumbent.tally.is_feasible() {
            let (number, before) = (self.turns.number, question.statistics.conflicts);
            let outcome = self.turns.run(first, budget, |budget| match (number, self.has_past) {
                (0, _) => {
                    optimizer.explore(question, incumbent, |it| it.tally.is_feasible(), budget)
                }
                (_, true) if number % 2 == 1 => optimizer.repair(question, incumbent, budget),
                (_, false) if !has_wishes => {
                    optimizer.explore(question, incumbent, |it| it.tally.is_feasible(), budget)
                }
                _ => begin(&mut self.beginner, question, incumbent, budget),
            });
            self.conflicts += question.statistics.conflicts - before;
            match outcome {
                Err(Failure::Stopped) => budget.check()?,
                outcome => outcome?,
            }
            if self.conflicts < CONFLICTS.min(question.turn) && !(number == 0 && self.has_past) {
                self.turns.extend();
            } else {
                self.turns.pass();
                self.conflicts = 0;
            }
        }
        (self.turns, self.conflicts, self.beginner) = (Turns::default(), 0, None);
        optimizer.release_holds();
        // If it is no worse, the plan that the user has been given stays.
        if let Some(Some(mut fallback)) = self.fallback.take() {
            fallback.tally.follow(question.problem, question.ranking);
            budget.unstoppable(|budget| fallback.tally.update(question.problem, budget));
            let order = fallback.tally.costs().compare(incumbent.tally.costs());
            if order.is_lt() || order.is_eq() && question.announced.is_none() {
                incumbent.take(question.problem, &mut fallback, budget);
            }
        }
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
