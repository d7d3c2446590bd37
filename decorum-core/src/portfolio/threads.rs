//! Turns that are taken side by side, up to a barrier.
//!
//! No turn sees what another does, and the results are merged in the order of the list. So it makes no
//! difference which thread takes which turn, or how fast: this is CP-SAT's interleaved search.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::thread;

use super::crew::Kind;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::model::closure::take_users_panic;
use crate::sorting::Arrange;
use crate::store::Statistics;
use crate::workers::{Brief, Findings, Incumbent, Observer, Turn, Worker};

/// As much as a program's first thread has. Without a size, a spawn would read the environment.
pub(crate) const STACK: usize = 8 << 20;

/// One worker's part in a batch, and what has come of it.
pub(super) struct Shift<'a> {
    pub kind: Kind,
    pub worker: &'a mut dyn Worker,
    pub brief: Brief<'a>,
    pub budget: Budget,
    pub findings: Findings,
    /// By how much it lowered the cost on the strongest rank that was not proved.
    pub gain: i128,
    pub has_found: bool,
    /// It stays `Panicked` unless the worker returns.
    pub outcome: Result<(), Failure>,
}

impl<'a> Shift<'a> {
    pub fn new(kind: Kind, worker: &'a mut dyn Worker, brief: Brief<'a>, budget: Budget) -> Self {
        Self {
            kind,
            worker,
            brief,
            budget,
            findings: Findings::default(),
            gain: 0,
            has_found: false,
            outcome: Err(Failure::Panicked),
        }
    }

    fn run(&mut self, incumbent: &mut Incumbent, observer: &mut Observer) {
        let (open, version) =
            (self.brief.bound.first_difference(incumbent.costs()), incumbent.version());
        let cost = |incumbent: &Incumbent| open.map_or(0, |rank| incumbent.costs().get(rank));
        let before = cost(incumbent);
        let mut turn = Turn::new(self.brief, incumbent, observer);
        let begun = self.budget.check().map_err(Failure::from);
        self.outcome = begun.and_then(|()| self.worker.work(&mut turn, &mut self.budget));
        self.findings = turn.findings;
        (self.gain, self.has_found) = (before - cost(incumbent), incumbent.version() != version);
    }
}

/// Runs the shifts on at most so many threads, and leaves the best of their solutions in `incumbent`.
/// The first runs on the caller's thread, and is the only one that the observer hears at once.
/// With several threads, a worker's panic ends only its own shift. One in the user's code is passed on.
pub(super) fn run(
    shifts: &mut [Shift],
    threads: usize,
    incumbent: &mut Incumbent,
    observer: &mut Observer,
) {
    let (first, others) = match shifts {
        [] => return,
        [only] if threads == 1 => return only.run(incumbent, observer),
        [first, others @ ..] => (first, others),
    };
    let mut results = vec![(incumbent.clone(), Statistics::default()); others.len()];
    let helpers = others.len().min(threads - 1);
    // The longest go first, so that the short ones fill the gaps at the end.
    let mut queue: Vec<_> = others.iter_mut().zip(&mut results).collect();
    queue.arrange_by_key(|(shift, _)| shift.budget.left());
    let queue = Mutex::new(queue);
    let next = || queue.lock().ok()?.pop();
    let users_panic = Mutex::new(None);
    let shielded = |run: &mut dyn FnMut()| {
        take_users_panic();
        let panic = catch_unwind(AssertUnwindSafe(run)).err()?;
        match users_panic.lock() {
            Ok(mut kept) if take_users_panic() => kept.replace(panic),
            _ => Some(panic),
        }
    };
    let work_off = || {
        while let Some((shift, (incumbent, statistics))) = next() {
            let mut observer = Observer::new(shift.brief.problem, shift.brief.ranking);
            drop(shielded(&mut || shift.run(incumbent, &mut observer)));
            *statistics = observer.statistics;
        }
    };
    let first_panic = thread::scope(|scope| {
        // If the system refuses a thread, the others do its work, with the same result.
        let spawn = |_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work_off).ok();
        let helpers: Vec<_> = (0..helpers).filter_map(spawn).collect();
        let panic = shielded(&mut || first.run(incumbent, observer));
        work_off();
        // Dropping a handle would detach its thread, and glibc can crash if that thread is just
        // ending (its bug 19951).
        helpers.into_iter().for_each(|helper| drop(helper.join()));
        panic
    });
    for (theirs, statistics) in results {
        observer.statistics.add(statistics);
        if theirs.is_feasible() && theirs.costs().beats(incumbent.costs()) {
            *incumbent = theirs;
        }
    }
    if let Some(panic) =
        users_panic.into_inner().ok().flatten().or(first_panic.filter(|_| observer.is_in_callback))
    {
        resume_unwind(panic);
    }
}
