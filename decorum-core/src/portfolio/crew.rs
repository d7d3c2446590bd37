//! The workers that a solver has made, and the bound that they have proved.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::batch;
use super::batch::Shift;
use super::call::Call;
use super::tuning;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::model::problem::Problem;
use crate::model::rank::{Costs, Rank};
use crate::workers::{
    Aim, BranchAndBound, Brief, CoreGuided, Findings, FreshStart, Incumbent, Lns, LocalSearch,
    Worker,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    CoreGuided,
    BranchAndBound,
    LocalSearch,
    Lns,
    FreshStart,
}

impl Kind {
    pub fn is_prover(self) -> bool {
        matches!(self, Self::CoreGuided | Self::BranchAndBound)
    }

    fn name(self, aim: Aim) -> &'static str {
        match (self, aim) {
            (Self::CoreGuided, Aim::Near(_)) => "repair",
            (Self::CoreGuided, _) => "cores",
            (Self::BranchAndBound, _) => "branch and bound",
            (Self::LocalSearch, _) => "local search",
            (Self::Lns, _) => "LNS",
            (Self::FreshStart, _) => "a fresh start",
        }
    }
}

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

    pub fn left(&self) -> u64 {
        if self.is_over { 0 } else { self.length.saturating_sub(self.done) }
    }
}

/// Each worker is made when it first has a job. Copy 0 of a kind may outlive edits; the others are
/// clones of it, and do not.
#[derive(Clone)]
pub(super) struct Crew {
    /// The first is the *lead*, whose store and cores make the next edit cheap.
    core_guided: Vec<CoreGuided>,
    others: BTreeMap<(Kind, usize), Box<dyn Worker>>,
    /// The rank that branch and bound is after, and the costs that it may have been made to beat.
    bounding: Option<(Rank, Costs)>,
    /// A bound from the linear relaxation. Unlike the cores, it does not outlive an edit.
    linear_bound: Option<Costs>,
    /// The shifts so far, which seed the next.
    shifts: u64,
}

impl Crew {
    pub fn new(brief: &Brief, incumbent: &Incumbent) -> Self {
        Self {
            core_guided: vec![CoreGuided::new(brief, incumbent)],
            others: BTreeMap::new(),
            bounding: None,
            linear_bound: None,
            shifts: 0,
        }
    }

    pub fn lead(&mut self) -> &mut CoreGuided {
        &mut self.core_guided[0]
    }

    pub fn edited(&mut self, slot: u32) {
        self.dismiss_copies();
        self.lead().edited(slot);
        self.others.retain(|_, worker| worker.edited(slot));
    }

    /// Keeps only what holds under any ranking, and for any problem that edits may lead to.
    pub fn dismiss_copies(&mut self) {
        self.core_guided.truncate(1);
        self.others.retain(|&(kind, copy), _| copy == 0 && kind != Kind::BranchAndBound);
        (self.bounding, self.linear_bound) = (None, None);
    }

    pub fn dismiss(&mut self, kind: Kind) {
        self.others.retain(|seat, _| seat.0 != kind);
    }

    /// What every solution is proved to cost, once the lead has followed the edits.
    pub fn bound(&self) -> &Costs {
        let bounds = self.core_guided.iter().map(CoreGuided::bound).chain(&self.linear_bound);
        bounds.reduce(Costs::max).unwrap_or(Costs::ZERO)
    }

    /// How many copies of one kind there may be, for the sake of memory.
    pub fn most_copies(&mut self) -> usize {
        1 + (tuning::COPIED_SOURCES / self.lead().workbench.store().size().max(1)) as usize
    }

    /// The strongest rank on which the lead's cores do not prove the incumbent's cost.
    pub fn open_rank(&self, incumbent: &Incumbent) -> Option<Rank> {
        self.core_guided[0].bound().first_difference(incumbent.costs())
    }

    /// Once the incumbent meets the bound, has the lead keep the proof for the next edit.
    pub fn keep_proof(&mut self, problem: &Problem, incumbent: &Incumbent) {
        let prover = self.core_guided.iter().position(|it| it.bound() == incumbent.costs());
        self.core_guided.swap(0, prover.unwrap_or(0));
        if let Some(rank) = self.open_rank(incumbent) {
            self.lead().accept(problem, rank, incumbent);
        }
        let bound = self.linear_bound.take();
        self.dismiss_copies();
        self.linear_bound = bound;
    }

    /// Has each job's worker do what is due, side by side, and merges the results.
    pub fn play(
        &mut self,
        jobs: &mut [Job],
        aim: Aim,
        call: &mut Call,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        for job in jobs.iter_mut() {
            budget.check()?;
            self.hire(job, call, incumbent, budget);
        }
        // A work limit is shared out in proportion.
        let (total, left) =
            (jobs.iter().map(|job| u128::from(job.due)).sum::<u128>(), u128::from(budget.left()));
        for job in jobs.iter_mut().filter(|_| total > left) {
            job.due = (u128::from(job.due) * left).div_ceil(total) as u64;
        }
        let bound = self.bound().clone();
        let by_cores =
            self.bounding.as_ref().map_or(0, |&(rank, _)| self.core_guided[0].bound().get(rank));
        let brief = Brief { aim, bound: &bound, by_cores, ..call.brief };
        let leads = (0..)
            .zip(&mut self.core_guided)
            .map(|(copy, it)| ((Kind::CoreGuided, copy), it as &mut dyn Worker));
        let (mut shifts, mut places) = (Vec::new(), Vec::new());
        for (seat, worker) in
            leads.chain(self.others.iter_mut().map(|(&seat, it)| (seat, &mut **it as _)))
        {
            let Some(place) = jobs.iter().position(|job| (job.kind, job.copy) == seat) else {
                continue;
            };
            let job = &jobs[place];
            self.shifts += 1;
            let seed = Rng::with_seed(brief.seed).u64(..) ^ self.shifts;
            let brief =
                Brief { tuning: tuning::of(job.copy), seed, run: (job.done, job.length), ..brief };
            shifts.push(Shift::new(worker, brief, budget.split(job.due)));
            places.push(place);
        }
        batch::run(&mut shifts, call.threads, incumbent, &mut call.observer);
        if let Some((_, rival)) = self.bounding.as_mut().filter(|it| incumbent.costs().beats(&it.1))
        {
            rival.clone_from(incumbent.costs());
        }
        pass_nogoods(&mut shifts, |shift| jobs[places[shift]].kind);

        // A job whose worker could not be made yet passes.
        let (mut outcome, mut spent) = (Ok(()), Vec::from_iter(jobs.iter().map(|job| job.due)));
        for (shift, place) in shifts.into_iter().zip(places) {
            let job = &mut jobs[place];
            budget.rejoin(&shift.budget);
            spent[place] =
                shift.budget.spent().max(if shift.budget.is_interrupted() { 0 } else { job.due });
            (job.is_over, job.gain, job.findings) =
                (shift.outcome.is_ok(), job.gain + shift.gain, shift.findings);
            if shift.has_found {
                call.credit(job.kind.name(aim));
            }
            outcome = match shift.outcome {
                Ok(()) | Err(Failure::Stopped) => outcome,
                Err(Failure::Panicked) => Err(Failure::Panicked),
                failure => outcome.and(failure),
            };
        }
        jobs.iter_mut().zip(spent).for_each(|(job, work)| job.done = job.done.saturating_add(work));
        outcome?;
        jobs.iter().for_each(|job| self.learn(&job.findings, brief.problem, incumbent));
        call.observer.improved(incumbent, self.bound());
        Ok(())
    }

    fn learn(&mut self, findings: &Findings, problem: &Problem, incumbent: &Incumbent) {
        if findings.bound.as_ref().is_some_and(|bound| self.bound().beats(bound)) {
            self.linear_bound.clone_from(&findings.bound);
        }
        if let Some(rank) = findings.settled {
            self.lead().accept(problem, rank, incumbent);
        }
    }

    /// Makes a job's worker, unless it is there or has to wait.
    fn hire(&mut self, job: &mut Job, call: &Call, incumbent: &Incumbent, budget: &mut Budget) {
        let (kind, copy, brief) = (job.kind, job.copy, &call.brief);
        if kind == Kind::BranchAndBound {
            let open = self.open_rank(incumbent).map(|rank| (rank, incumbent.costs().clone()));
            // A user's comparator can put a costlier solution in the incumbent's place.
            let last = std::mem::replace(&mut self.bounding, open);
            let both = last.as_ref().zip(self.bounding.as_ref());
            if both.is_none_or(|(last, now)| last.0 != now.0 || last.1.beats(&now.1)) {
                self.dismiss(kind);
            }
        }
        let store = self.lead().workbench.store();
        let (size, variables) = (store.size(), store.domains().variable_count() as u64);
        let worker: Box<dyn Worker> = match kind {
            _ if self.others.contains_key(&(kind, copy)) => return,
            Kind::CoreGuided => {
                if copy == self.core_guided.len() && self.lead().prepare_copy() {
                    budget.spend(size);
                    self.core_guided.push(self.core_guided[0].clone());
                }
                return;
            }
            _ if copy > 0 => {
                let Some(original) = self.others.get_mut(&(kind, 0)) else { return };
                if !original.prepare_copy() {
                    return;
                }
                budget.spend(size);
                original.clone()
            }
            Kind::BranchAndBound => {
                // Solving the relaxation takes about as much work as it has rows times columns. A
                // test's tiny turns would never be long enough.
                let is_too_large = job.length.saturating_mul(tuning::AREA_PER_UNIT)
                    < size * variables
                    && call.options.turn.is_none();
                let Some((rank, _)) = self.bounding.as_ref().filter(|_| !is_too_large) else {
                    return job.is_over = true;
                };
                Box::new(BranchAndBound::new(brief, incumbent, *rank))
            }
            Kind::LocalSearch => Box::<LocalSearch>::default(),
            Kind::Lns => Box::new(Lns::new(brief, incumbent)),
            Kind::FreshStart => Box::new(FreshStart::new(brief, incumbent)),
        };
        self.others.insert((kind, copy), worker);
    }
}

/// Gives each worker the nogoods that the other copies of its kind have just learned.
fn pass_nogoods(shifts: &mut [Shift], kind_of: impl Fn(usize) -> Kind) {
    for from in 0..shifts.len() {
        let Some(exchange) = shifts[from].worker.exchange() else { continue };
        let nogoods = std::mem::take(&mut exchange.outbox);
        for to in (0..shifts.len()).filter(|&to| to != from && kind_of(to) == kind_of(from)) {
            shifts[to]
                .worker
                .exchange()
                .into_iter()
                .for_each(|it| it.inbox.extend_from_slice(&nogoods));
        }
    }
}
