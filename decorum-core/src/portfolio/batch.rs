//! A batch: some workers take one turn each, and what they have found is merged.

use fastrand::Rng;

use super::call::Call;
use super::crew::Kind;
use super::threads;
use super::threads::Shift;
use super::tuning;
use crate::ablation;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::heuristics::Annealer;
use crate::search::{Exchange, Search};
use crate::workers::{Aim, Brief, Findings};

/// Work for one copy of a kind of worker. It may be spread over several batches, and calls.
#[derive(Clone, Debug)]
pub(super) struct Job {
    pub kind: Kind,
    pub copy: usize,
    /// The work in all, the work done, and the work for the next batch.
    pub length: u64,
    pub done: u64,
    pub due: u64,
    /// Whether the worker has ended it early.
    pub is_over: bool,
    /// The sum of what its shifts have gained, and what the last has found.
    pub gain: i128,
    pub findings: Findings,
}

impl Job {
    pub fn new(kind: Kind, copy: usize, length: u64) -> Self {
        Self {
            kind,
            copy,
            length,
            done: 0,
            due: length,
            is_over: false,
            gain: 0,
            findings: Findings::default(),
        }
    }

    /// Whether it only fills a thread for one batch, as the copies of a prover do.
    pub fn is_filler(&self) -> bool {
        self.kind.is_prover() && self.copy > 0
    }

    pub fn left(&self) -> u64 {
        if self.is_over { 0 } else { self.length.saturating_sub(self.done) }
    }
}

impl Call<'_> {
    /// Has each job's worker do what is due.
    pub fn play(&mut self, jobs: &mut [Job], aim: Aim, budget: &mut Budget) -> Result<(), Failure> {
        // A test's tiny turns would never be long enough for the relaxation.
        let length_of = |job: &Job| if self.options.turn.is_some() { u64::MAX } else { job.length };
        for job in jobs.iter_mut() {
            budget.check()?;
            job.is_over =
                job.kind == Kind::BranchAndBound && !self.crew.affordance.allows_second_store();
            // In the opening it only solves the relaxation.
            job.is_over |= job.kind == Kind::BranchAndBound
                && self.brief.is_opening
                && !self
                    .brief
                    .tuning
                    .affords_relaxation(self.crew.lead().workbench.store(), length_of(job));
            job.is_over =
                job.is_over || job.kind != Kind::CoreGuided && !ablation::is_on(job.kind.name(aim));
            if !job.is_over {
                self.crew.hire((job.kind, job.copy), &self.brief, self.incumbent, budget);
            }
        }
        if let Some(watch) = self
            .watch
            .as_ref()
            .filter(|_| self.incumbent.is_feasible() && self.brief.search == Search::Learning)
        {
            let most = watch.interval(self.slice(self.turn));
            jobs.iter_mut().for_each(|job| job.due = job.due.min(most));
        }
        // A work limit is shared out in proportion.
        let (total, left) =
            (jobs.iter().map(|job| u128::from(job.due)).sum(), u128::from(budget.left()));
        for job in jobs.iter_mut().filter(|_| total > left) {
            job.due = (u128::from(job.due) * left).div_ceil(total) as u64;
        }

        let bound = self.crew.bound().clone();
        let brief = Brief { aim, bound: &bound, by_cores: self.crew.by_cores(), ..self.brief };
        let mut seeds = Rng::with_seed(Rng::with_seed(brief.seed).u64(..) ^ self.crew.turns);
        self.crew.turns += 1;
        let (mut shifts, mut playing) = (Vec::new(), Vec::new());
        for (seat, worker) in self.crew.workers() {
            let is_due = |job: &Job| (job.kind, job.copy) == seat && !job.is_over;
            let Some(place) = jobs.iter().position(is_due) else { continue };
            let (&Job { copy, due, .. }, length) = (&jobs[place], length_of(&jobs[place]));
            let mut tuning = tuning::of(copy);
            // A test's tiny turns are to reach what happens at restarts too.
            tuning.cdcl.restart_unit = tuning.cdcl.restart_unit.min(self.turn.div_ceil(16).max(1));
            let brief = Brief { length, tuning, seed: seeds.u64(..), ..brief };
            shifts.push(Shift::new(seat.0, worker, brief, budget.split(due)));
            playing.push(place);
        }
        threads::run(&mut shifts, self.threads, self.incumbent, &mut self.observer);
        for kin in shifts.chunk_by_mut(|a, b| a.kind == b.kind) {
            let mut exchanges: Vec<_> =
                kin.iter_mut().filter_map(|it| it.worker.exchange()).collect();
            Exchange::pass(&mut exchanges, tuning::SHARED_NOGOODS);
            if brief.problem.has_lists()
                && kin.iter().all(|it| !matches!(it.outcome, Err(Failure::Panicked)))
            {
                let mut team: Vec<_> =
                    kin.iter_mut().filter_map(|it| it.worker.annealer()).collect();
                Annealer::confer(&mut team, brief.problem, seeds.u64(..));
            }
        }

        let (mut outcome, mut work) = (Ok(()), 0);
        for (shift, place) in shifts.into_iter().zip(playing) {
            let job = &mut jobs[place];
            budget.rejoin(&shift.budget);
            work += shift.budget.spent();
            // A turn counts as at least what was due, so that every job comes to an end.
            job.due = shift.budget.spent().max(if budget.is_interrupted() { 0 } else { job.due });
            (job.is_over, job.gain, job.findings) =
                (shift.outcome.is_ok(), job.gain + shift.gain, shift.findings);
            if shift.has_found {
                *self.finds.entry(job.kind.name(aim)).or_default() += 1;
            }
            outcome = match shift.outcome {
                Ok(()) | Err(Failure::Stopped) => outcome,
                Err(Failure::Panicked) => Err(Failure::Panicked),
                failure => outcome.and(failure),
            };
        }
        self.crew.affordance.waited += work;
        outcome?;
        for job in jobs {
            // This includes a job that had no shift, because its worker could not be made yet.
            job.done = job.done.saturating_add(job.due);
            self.crew.learn(&job.findings, brief.problem, self.incumbent);
        }
        let wait = self.opening();
        self.crew.bound_routes(&self.brief, work, wait, budget)?;
        self.announce();
        self.stop_if_enough(budget);
        Ok(())
    }
}
