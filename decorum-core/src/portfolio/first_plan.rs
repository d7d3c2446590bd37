//! Any solution of the required constraints, which comes before all else.
//!
//! On a large problem, and on one that is known to be hard, local search tries before any store is
//! built or brought up to date. Otherwise the lead tries first, because what it finds keeps the wishes
//! that it has assumed. But those may be far harder than the required constraints, so it gets one turn.
//! Then it repairs the incumbent with no wish assumed, and takes turns in that with a fresh start
//! and with local search. On a linear problem, a dive joins in.

use super::alternation::Alternation;
use super::batch::Job;
use super::call::Call;
use super::crew::Kind;
use super::tuning;
use crate::best_first::{Failure, Oracle};
use crate::budget::{Budget, Stopped};
use crate::lowering::estimate;
use crate::model::{Edit, Paged, Problem};
use crate::search::Search;
use crate::workers::{Aim, Candidate, Dive, Incumbent};

#[derive(Clone, Default)]
pub(super) struct FirstPlan {
    turns: Alternation,
    /// The conflicts of the search whose turn it is.
    conflicts: u64,
    /// Whether `fall_back` has been tried since the last edit.
    has_fallen_back: bool,
    has_screened: bool,
    /// The values that it put aside, which are still to have one turn of repair.
    put_aside: Option<Paged<i64>>,
    has_run: bool,
    /// Whether there are values to repair: from a call before the last edit, or from a start.
    has_past: bool,
    /// The work that local search has had ahead of the lead, since the last edit.
    head_start: u64,
}

impl FirstPlan {
    pub fn edited(&mut self, edit: Edit) {
        self.put_aside.take_if(|_| matches!(edit, Edit::Variable { .. }));
        (self.has_fallen_back, self.has_screened, self.head_start) = (false, false, 0);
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

    /// Gives local search its turn ahead of the lead, if it is to have one.
    pub fn open(&mut self, call: &mut Call, budget: &mut Budget) -> Result<(), Failure> {
        let (size, is_cold) =
            (call.brief.problem.size(), !call.crew.lead().workbench.mirror.has_begun());
        call.crew.affordance.follow(call.brief.problem, budget)?;
        let has_costs = || call.brief.problem.iter().any(|entry| entry.level > 0);
        let is_large = is_cold
            && (size.saturating_mul(tuning::LARGE[usize::from(has_costs())]) >= call.turn
                || (call.is_hurried || call.brief.problem.tasks() >= tuning::MANY_TASKS)
                    && has_costs()
                || call.crew.affordance.work() >= call.turn / 4);
        let is_needed = !call.incumbent.is_feasible() || is_cold && !self.has_past;
        if !(is_needed
            && (is_large || call.brief.problem.has_lists() || call.crew.has(Kind::LocalSearch))
            && call.brief.search == Search::Learning)
        {
            return Ok(());
        }
        let (values, start) = (call.incumbent.evaluator.values().clone(), budget.spent());
        let aim = if self.has_past { Aim::Near(&values) } else { Aim::AnyPlan };
        let length = if is_cold && !self.has_past {
            call.turn.saturating_add(size * tuning::HEAD_START)
        } else {
            call.opening() + size
        };
        call.observer.is_bounded = false;
        let outcome = budget.within(length.saturating_sub(self.head_start), |it| {
            take_turn(&[(Kind::LocalSearch, 0)], aim, call, it)
        });
        call.observer.is_bounded = true;
        outcome?;
        self.head_start = if budget.check().is_ok() {
            u64::MAX
        } else {
            self.head_start.saturating_add(budget.spent() - start)
        };
        budget.check()?;
        if is_cold && size > tuning::KEPT_GRAPH && call.crew.affordance.allows_store(budget) {
            call.crew.dismiss(Kind::LocalSearch);
        }
        Ok(())
    }

    /// See `Portfolio::attempts`. Local search gets a turn unless it has tried since the last edit.
    pub fn attempts(
        &mut self,
        call: &mut Call,
        budget: &mut Budget,
    ) -> Result<Vec<Paged<i64>>, Failure> {
        let values = call.incumbent.evaluator.values().clone();
        let of_workers = |call: &mut Call| {
            Vec::from_iter(call.crew.workers().flat_map(|it| it.1.attempts(&values)))
        };
        if !call.incumbent.is_feasible() && of_workers(call).is_empty() {
            let aim = if self.has_past { Aim::Near(&values) } else { Aim::AnyPlan };
            call.observer.is_bounded = false;
            // It gives up at first if mending takes longer than building did.
            for _ in 0..2 {
                let work = call.slice(call.turn) + call.brief.problem.size() * tuning::HEAD_START;
                match budget.within(work, |it| take_turn(&[(Kind::LocalSearch, 0)], aim, call, it))
                {
                    Ok(false) => {}
                    Ok(true) | Err(Failure::Infeasible(_)) => break,
                    Err(failure) => return Err(failure),
                }
            }
        }
        let others = if call.incumbent.is_feasible() { Vec::new() } else { of_workers(call) };
        Ok([call.incumbent.evaluator.values().clone()].into_iter().chain(others).collect())
    }

    /// While the store waits, local search has all the threads. Without a plan, the wait is shorter.
    fn find_without_store(&mut self, call: &mut Call, budget: &mut Budget) -> Result<(), Failure> {
        while call.crew.is_waiting() && !call.incumbent.is_feasible() {
            // It cannot be carried on, so a call that is stopped in it does not try again.
            if !std::mem::replace(&mut self.has_screened, true) {
                screen(call.brief.problem, call.opening(), budget)?;
            }
            let copies = call.threads.min(call.crew.most_copies(call.brief.problem));
            let (values, slice) =
                (call.incumbent.evaluator.values().clone(), call.slice(call.turn));
            let mut jobs: Vec<_> =
                (0..copies).map(|copy| Job::new(Kind::LocalSearch, copy, slice)).collect();
            call.play(
                &mut jobs,
                if self.has_past { Aim::Near(&values) } else { Aim::AnyPlan },
                budget,
            )?;
            call.crew.affordance.waited += tuning::PLANLESS_HASTE * slice;
            call.crew.build_store(&call.brief, budget)?;
        }
        Ok(())
    }

    /// Goes on until the incumbent is feasible.
    pub fn find(&mut self, call: &mut Call, budget: &mut Budget) -> Result<(), Failure> {
        self.has_run = true;
        self.find_without_store(call, budget)?;
        let workbench = &mut call.crew.lead().workbench;
        let (size, has_wishes) = (workbench.store().size(), !workbench.mirror.penalties.is_empty());
        let first = if self.has_past {
            call.turn.min(tuning::WORK_PER_SOURCE * size)
        } else {
            call.opening()
        };
        self.put_aside.take_if(|_| call.crew.is_waiting());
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
            let (kind, aim) = if number == 0 || !(self.has_past || has_wishes) {
                (Kind::CoreGuided, Aim::AnyPlan)
            } else if self.has_past && number % 2 == 1 {
                (Kind::CoreGuided, Aim::Near(&values))
            } else {
                (Kind::FreshStart, Aim::AnyPlan)
            };
            let seats = self.seats(kind, aim, first, call);
            let has_plan = self.turns.run(first, budget, |it| take_turn(&seats, aim, call, it))?;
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
        call.crew.dismiss(Kind::Dive);
        call.crew.lead().end_repair();
        call.announce();
        Ok(())
    }

    /// Who plays in the turn of one kind of worker. Local search and the threads join in once a turn has
    /// been lost to conflicts, and the turns are not tiny. Local search also does if it ran before an edit.
    fn seats(&self, kind: Kind, aim: Aim, first: u64, call: &mut Call) -> Vec<(Kind, usize)> {
        let mut seats = vec![(kind, 0)];
        if call.incumbent.is_feasible() || call.brief.search != Search::Learning {
            return seats;
        }
        let is_hard = self.turns.number > u32::from(self.has_past)
            && self.turns.length(first) >= call.opening();
        if is_hard {
            let store = call.crew.lead().workbench.store();
            let is_affordable =
                call.brief.tuning.affords_relaxation(store, self.turns.length(first));
            if is_affordable
                && call.crew.affordance.allows_second_store()
                && Dive::suits(call.brief.problem)
            {
                seats.push((Kind::Dive, 0));
            }
            // The further threads run copies or, beside a repair, fresh starts.
            let copies = 1..(call.threads - 1).min(call.crew.most_copies(call.brief.problem));
            seats.extend(copies.map(|copy| match aim {
                Aim::Near(_) => (Kind::FreshStart, copy - 1),
                _ => (kind, copy),
            }));
        }
        if is_hard
            || self.turns.length(first) >= call.turn
            || self.has_past && call.crew.has(Kind::LocalSearch)
        {
            seats.push((Kind::LocalSearch, 0));
        }
        seats
    }
}

/// Looks for a contradiction among the small required constraints, the newest first, with so much work. A slip in an edit is
/// mostly there, and is then found long before the whole store is built.
fn screen(problem: &Problem, work: u64, budget: &mut Budget) -> Result<(), Failure> {
    let (mut oracle, mut slots, mut keys) = (Oracle::default(), Vec::new(), Vec::new());
    let entries = problem.entries().into_iter().rev().filter(|it| it.level == 0);
    let mut small = entries.filter(|it| estimate(problem, &it.formula) <= tuning::SMALL_RULE);
    _ = budget.within(work, |budget| {
        small.try_for_each(|entry| {
            budget.check()?;
            keys.push(oracle.add(problem, &entry.formula, budget)?);
            slots.push(entry.id().slot);
            Ok::<_, Stopped>(())
        })
    });
    match budget.within(work, |it| oracle.check(&keys, &tuning::of(0).cdcl, it)) {
        Ok(Some(core)) => {
            let members = keys.iter().zip(slots).filter(|it| core.contains(it.0));
            Err(Failure::Infeasible(members.map(|it| it.1).collect()))
        }
        _ => Ok(budget.check()?),
    }
}

/// Gives some workers the whole budget, in equal parts, and says whether that has led to a plan.
fn take_turn(
    seats: &[(Kind, usize)],
    aim: Aim,
    call: &mut Call,
    budget: &mut Budget,
) -> Result<bool, Failure> {
    let work = if seats.len() > 1 { call.slice(budget.left()) } else { u64::MAX };
    let at_once = if call.threads > 1 { seats.len() } else { 1 };
    let mut seats = seats.to_vec();
    while budget.check().is_ok() && !seats.is_empty() {
        let part = |kind| {
            if kind == Kind::LocalSearch && at_once < seats.len() {
                tuning::PLANLESS_SEARCH
            } else if kind == Kind::LocalSearch && at_once > 1 {
                tuning::PLANLESS_SLOWNESS
            } else {
                1
            }
        };
        let mut jobs: Vec<_> = seats
            .iter()
            .take(at_once)
            .map(|&(kind, copy)| Job::new(kind, copy, work.div_ceil(part(kind))))
            .collect();
        match call.play(&mut jobs, aim, budget) {
            Ok(()) if call.incumbent.is_feasible() && jobs.iter().any(|job| job.is_over) => {
                return Ok(true);
            }
            Ok(()) | Err(Failure::Stopped) => seats.rotate_left(jobs.len()),
            Err(failure) => return Err(failure),
        }
        // Local search gives up if no move can change anything.
        seats.retain(|seat| jobs.iter().all(|job| !job.is_over || job.kind != seat.0));
    }
    Ok(false)
}
