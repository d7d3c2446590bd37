//! Any solution of the required constraints, which comes before all else.
//!
//! The lead tries first, because what it finds keeps the wishes that it has assumed. But those may be
//! far harder than the required constraints, so it gets one turn. Then it repairs the incumbent with
//! no wish assumed, and takes turns in that with a fresh start.

use super::alternation::Alternation;
use super::batch::Job;
use super::call::Call;
use super::crew::Kind;
use super::tuning;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::model::{Paged, Problem};
use crate::workers::{Aim, Candidate, Incumbent};

#[derive(Clone, Default)]
pub(super) struct FirstPlan {
    turns: Alternation,
    /// The conflicts of the search whose turn it is.
    conflicts: u64,
    /// Whether `fall_back` has been tried since the last edit.
    has_fallen_back: bool,
    /// The values that it put aside, which are still to have one turn of repair.
    put_aside: Option<Paged<i64>>,
    has_run: bool,
    /// Whether there are values to repair: from a call before the last edit, or from a start.
    has_past: bool,
}

impl FirstPlan {
    pub fn edited(&mut self) {
        self.has_fallen_back = false;
        (self.turns, self.has_past) = (Alternation::default(), self.has_past || self.has_run);
    }

    /// Notes that the incumbent has values from elsewhere.
    pub fn started(&mut self) {
        (self.turns, self.has_past, self.put_aside) = (Alternation::default(), true, None);
    }

    /// For a call that was stopped without a plan: tries the starting values, with which a new solver
    /// would have answered. The incumbent that they replace may be nearly a far better plan.
    pub fn fall_back(&mut self, problem: &Problem, incumbent: &mut Incumbent, budget: &mut Budget) {
        if !self.has_past || std::mem::replace(&mut self.has_fallen_back, true) {
            return;
        }
        let mut candidate = Candidate::at_starting_values(problem, incumbent);
        let evaluated =
            budget.despite_work_limit(|budget| candidate.evaluator.update(problem, budget));
        if evaluated.is_ok() && candidate.evaluator.is_feasible() {
            self.put_aside.get_or_insert_with(|| incumbent.evaluator.values().clone());
            incumbent.take(problem, &mut candidate, budget);
            self.turns = Alternation::default();
        }
    }

    /// Goes on until the incumbent is feasible.
    pub fn find(&mut self, call: &mut Call, budget: &mut Budget) -> Result<(), Failure> {
        self.has_run = true;
        let workbench = &mut call.crew.lead().workbench;
        let (size, has_wishes) = (workbench.store().size(), !workbench.mirror.penalties.is_empty());
        let first = if self.has_past {
            call.turn.min(tuning::WORK_PER_SOURCE * size)
        } else {
            call.opening()
        };
        if self.turns.number == 0 {
            call.crew.lead().end_repair();
            if self.put_aside.is_some() {
                self.turns.pass();
            }
        }
        while !call.incumbent.is_feasible() || self.put_aside.is_some() {
            let (number, before) = (self.turns.number, call.observer.statistics.conflicts);
            let values =
                self.put_aside.as_ref().unwrap_or(call.incumbent.evaluator.values()).clone();
            let task = if number == 0 || !(self.has_past || has_wishes) {
                (Kind::CoreGuided, Aim::AnyPlan)
            } else if self.has_past && number % 2 == 1 {
                (Kind::CoreGuided, Aim::Near(&values))
            } else {
                (Kind::FreshStart, Aim::AnyPlan)
            };
            // Threads start once a turn has been lost to conflicts, and the turns are not tiny.
            let is_hard =
                number > u32::from(self.has_past) && self.turns.length(first) >= call.opening();
            let threads = if is_hard && !call.incumbent.is_feasible() {
                call.threads.min(call.crew.most_copies())
            } else {
                1
            };
            let has_plan =
                self.turns.run(first, budget, |it| take_turn(task, threads, call, it))?;
            self.conflicts += call.observer.statistics.conflicts - before;
            if has_plan {
                self.put_aside = None;
            } else {
                budget.check()?;
            }
            // A search with few conflicts is merely large, and keeps its turn. The first after an edit
            // does not, since its wishes may be the trouble.
            if self.conflicts < tuning::FIRST_PLAN_CONFLICTS.min(call.turn)
                && !(number == 0 && self.has_past)
            {
                self.turns.extend();
            } else {
                self.turns.pass();
                (self.conflicts, self.put_aside) = (0, None);
            }
        }
        (self.turns, self.conflicts) = (Alternation::default(), 0);
        call.crew.dismiss(Kind::FreshStart);
        call.crew.lead().end_repair();
        call.announce();
        Ok(())
    }
}

/// Gives a kind of worker the whole budget, and says whether that has led to a plan. The other
/// threads run copies of it or, beside a repair, fresh starts.
fn take_turn(
    (kind, aim): (Kind, Aim),
    threads: usize,
    call: &mut Call,
    budget: &mut Budget,
) -> Result<bool, Failure> {
    let work = if threads > 1 { call.slice(budget.left()) } else { u64::MAX };
    let job = |copy| match aim {
        Aim::Near(_) if copy > 0 => Job::new(Kind::FreshStart, copy - 1, work),
        _ => Job::new(kind, copy, work),
    };
    while budget.check().is_ok() {
        let mut jobs: Vec<_> = (0..threads).map(job).collect();
        match call.play(&mut jobs, aim, budget) {
            Ok(()) if jobs.iter().any(|job| job.is_over) => return Ok(true),
            Ok(()) | Err(Failure::Stopped) => {}
            Err(failure) => return Err(failure),
        }
    }
    Ok(false)
}
