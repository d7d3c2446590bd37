//! How much work one call may do.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub(crate) use std::time::Instant;
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub(crate) use web_time::Instant;

/// The work between two looks at the clock and the cancel flag.
const POLL_INTERVAL: u64 = 4096;

/// A few milliseconds of work.
const GRACE: u64 = 50_000;

/// About what one thread does. It only serves to weigh a time limit against an estimate of work.
pub(crate) const WORK_PER_SECOND: f64 = 20e6;

/// The budget ran out, or the call was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

/// The limits of one call, and the work done so far. A unit of work is roughly one look at a
/// constraint, and the count does not depend on time.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    spent: u64,
    limit: u64,
    next_poll: u64,
    deadline: Option<Instant>,
    cancel: Option<Arc<AtomicBool>>,
    /// A second such flag, which is not the user's.
    pause: Option<Arc<AtomicBool>>,
    interrupted: bool,
    /// See `horizon`.
    horizon: u64,
}

impl Budget {
    pub fn new(
        work: Option<u64>,
        deadline: Option<Instant>,
        cancel: Option<Arc<AtomicBool>>,
    ) -> Self {
        let limit = work.unwrap_or(u64::MAX);
        let horizon = if cancel.is_some() && work.is_none() { 0 } else { limit };
        Self {
            spent: 0,
            limit,
            next_poll: 0,
            deadline,
            cancel,
            pause: None,
            interrupted: false,
            horizon,
        }
    }

    /// One that ends after some time from now.
    pub fn timed(work: Option<u64>, time: Duration, cancel: Option<Arc<AtomicBool>>) -> Self {
        let horizon = ((time.as_secs_f64() * WORK_PER_SECOND) as u64).min(work.unwrap_or(u64::MAX));
        Self { horizon, ..Self::new(work, Instant::now().checked_add(time), cancel) }
    }

    /// The same for a call that may end long before its limits.
    pub fn uncertain(self) -> Self {
        Self { horizon: if self.horizon == u64::MAX { 0 } else { self.horizon }, ..self }
    }

    /// The same, but a flag stops it too.
    pub fn or_until(self, pause: Arc<AtomicBool>) -> Self {
        Self { pause: Some(pause), ..self.uncertain() }
    }

    /// About how much work the whole call can count on, by its limits alone. It is 0 if only a
    /// cancellation can stop it, which may come at any time.
    pub fn horizon(&self) -> u64 {
        self.horizon
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.spent += work;
    }

    /// The work that the limit still allows.
    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// A budget for `work` units of this one, which another thread can take. Give it to `rejoin`.
    pub fn split(&self, work: u64) -> Self {
        Self { limit: work.min(self.left()), ..self.interruptions() }
    }

    /// A budget that only the clock and the cancellation of this one can stop.
    pub fn interruptions(&self) -> Self {
        Self {
            horizon: self.horizon,
            pause: self.pause.clone(),
            ..Self::new(None, self.deadline, self.cancel.clone())
        }
    }

    pub fn rejoin(&mut self, part: &Self) {
        (self.spent, self.next_poll) = (self.spent + part.spent, 0);
        self.take_interruption(part);
    }

    pub fn take_interruption(&mut self, other: &Self) {
        if other.interrupted {
            self.interrupt();
        }
    }

    /// Stops it as a cancellation would.
    pub fn interrupt(&mut self) {
        (self.interrupted, self.next_poll) = (true, 0);
    }

    /// Whether the flag of `or_until` is set.
    pub fn is_paused(&self) -> bool {
        self.pause.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Whether the clock or a cancellation has stopped it.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted
    }

    /// Fails once a limit is reached, and from then on. It is cheap enough for an inner loop.
    #[inline]
    pub fn check(&mut self) -> Result<(), Stopped> {
        if self.spent < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// Whether to give up a task that cannot be carried on later, and that began when `start` had
    /// been spent. Only the clock or a cancellation ends it, and only once it has had `GRACE`, so
    /// that repeated short calls still get somewhere.
    #[inline]
    pub fn is_overdue(&mut self, start: u64) -> bool {
        !self.is_in_grace(start) && self.check().is_err() && self.interrupted
    }

    #[inline]
    pub fn is_in_grace(&self, start: u64) -> bool {
        self.spent - start <= GRACE
    }

    /// Runs `task` with at most `work` more units. Afterwards, `check` tells whether it was this
    /// allowance or the whole budget that ran out.
    pub fn within<T>(&mut self, work: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.limit;
        self.limit = outer.min(self.spent.saturating_add(work));
        self.next_poll = self.next_poll.min(self.limit);
        let result = task(self);
        self.limit = outer;
        result
    }

    /// Runs a task that would have to begin again if it were stopped. Only the clock or a
    /// cancellation stops it, so that repeated calls under a small work limit get past it.
    pub fn despite_work_limit<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.limit, u64::MAX);
        let result = task(self);
        (self.limit, self.next_poll) = (outer, self.next_poll.min(outer));
        result
    }

    /// Runs a task that must not be left half done, and counts its work.
    pub fn unstoppable(&mut self, task: impl FnOnce(&mut Self) -> Result<(), Stopped>) {
        let mut unlimited = Self::new(None, None, None);
        let finished = task(&mut unlimited);
        debug_assert!(finished.is_ok());
        self.spend(unlimited.spent);
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Stopped> {
        self.interrupted = self.interrupted
            || self.cancel.iter().chain(&self.pause).any(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if self.interrupted || self.spent >= self.limit {
            return Err(Stopped);
        }
        self.next_poll = self.limit.min(self.spent + POLL_INTERVAL);
        Ok(())
    }
}
