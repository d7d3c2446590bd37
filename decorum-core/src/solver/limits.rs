//! What stops a call early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::Solver;
use crate::budget::Budget;
use crate::portfolio::Enough;

/// Stops a solver from another thread, or from a callback. Clones share one flag.
///
/// ```
/// # use decorum_core::{CancelToken, Error, Solver, all_different};
/// let mut solver = Solver::new();
/// let seats = solver.vars("seat", 5, 0..5)?;
/// solver.add(all_different(&seats))?;
///
/// let token = CancelToken::new();
/// solver.set_cancel_token(token.clone());
/// token.cancel();
/// assert!(matches!(solver.solve(), Err(Error::Stopped)));
/// token.reset();
/// assert!(solver.solve()?.is_optimal());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the running call, and every later one until [`reset`](Self::reset).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets later calls run again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether it is cancelled now.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Limits {
    time: Option<Duration>,
    work: Option<u64>,
    cancel: Option<CancelToken>,
    pub enough: Arc<[Enough]>,
}

impl Limits {
    /// The budget of a call that starts now.
    pub fn budget(&self) -> Budget {
        let cancel = self.cancel.as_ref().map(|token| token.0.clone());
        match self.time {
            Some(time) => Budget::timed(self.work, time, cancel),
            None => Budget::new(self.work, None, cancel),
        }
    }

    pub fn is_cancellable(&self) -> bool {
        self.cancel.is_some()
    }

    pub fn without_cancellation(&self) -> Self {
        Self { cancel: None, ..self.clone() }
    }

    /// What is left of them after some time and work.
    pub fn less(&self, (time, work): (Duration, u64)) -> Self {
        Self {
            time: self.time.map(|it| it.saturating_sub(time)),
            work: self.work.map(|it| it.saturating_sub(work)),
            ..self.clone()
        }
    }

    /// Whether only a proof or a cancellation would end a search.
    pub fn is_endless(&self) -> bool {
        self.time.is_none() && self.work.is_none() && self.enough.is_empty()
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
    }
}

impl Solver {
    /// Limits the time of each later call that searches, or lifts the limit with `None`.
    ///
    /// A call that is stopped returns the best that it has, such as a solution that is not
    /// [optimal](crate::Solution::is_optimal) or an explanation that is not
    /// [minimal](crate::Explanation::is_minimal), or else [`Error::Stopped`](crate::Error::Stopped).
    /// The next call carries on from what was learned.
    pub fn set_time_limit(&mut self, limit: impl Into<Option<Duration>>) {
        self.limits.time = limit.into();
    }

    /// Limits the work of each later call that searches, or lifts the limit with `None`.
    ///
    /// It stops a call as a [time limit](Self::set_time_limit) does, but at the same point on every
    /// run. A unit is roughly one look at a constraint.
    pub fn set_work_limit(&mut self, limit: impl Into<Option<u64>>) {
        self.limits.work = limit.into();
    }

    /// Has [`solve`](Self::solve) and [`what_if`](Self::what_if) end as soon as they have a valid plan and any of these
    /// holds. They replace the earlier ones, and the limits still hold beside them. The search looks every few hundredths of a second.
    ///
    /// ```
    /// # use decorum_core::{Enough, Solver};
    /// # use std::time::Duration;
    /// let mut solver = Solver::new();
    /// solver.stop_when([Enough::Stalled(Duration::from_secs(2)), Enough::Gap(0.01)]);
    /// ```
    pub fn stop_when(&mut self, enough: impl IntoIterator<Item = Enough>) {
        self.limits.enough = enough.into_iter().collect();
    }

    /// Lets `token` stop later calls as a [time limit](Self::set_time_limit) does. `None` takes the
    /// token away.
    pub fn set_cancel_token(&mut self, token: impl Into<Option<CancelToken>>) {
        self.limits.cancel = token.into();
    }
}
