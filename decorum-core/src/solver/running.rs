//! A solver that searches on a thread of its own. An edit or a question pauses the search, and runs on its caller's thread.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::error::Error;
use super::updates::{Board, Update, Updates};
use super::{Event, Solver};
use crate::budget::Instant;
use crate::model::{Edit, Solution};
use crate::portfolio::{Enough, STACK};

/// With no other limit, the search idles after so long without a better plan.
const PATIENCE: Duration = Duration::from_secs(5);
/// However many callers there are, the search gets a turn of the first length after waiting for the second.
const TURN: Duration = Duration::from_millis(25);
const WAIT: Duration = Duration::from_millis(100);

/// A solver that keeps solving on a thread of its own: what [`Solver::spawn`] gives. Share it among threads by reference, or in an `Arc`.
///
/// After each edit it searches until the plan is proved or [good enough](Solver::stop_when), or the solver's limits are
/// used up, and then idles. With none of those set, it idles after 5 s without a better plan, but searches for a first one without end. Dropping it ends the thread.
///
/// ```
/// use decorum_core::{Constraint, Error, Solver};
///
/// let mut solver = Solver::new();
/// let hour = solver.var("hour", 9..=12)?;
/// solver.add(Constraint::minimize(hour).pref(1))?;
/// let running = solver.spawn()?;
///
/// let (edit, flight) = running.edit(|solver| solver.add(hour.ge(11)))?;
/// assert!(running.wait_for(edit)?.value(hour) >= 11);
/// assert_eq!(running.wait()?.value(hour), 11);
///
/// let reason = running.ask(|solver| solver.why_not(hour.eq(9)))?;
/// assert_eq!(reason.unwrap().constraints(), [flight]);
/// # Ok::<(), Error>(())
/// ```
pub struct Running {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

struct Shared {
    state: Mutex<State>,
    /// What the search waits on, and what the callers do.
    for_search: Condvar,
    for_callers: Condvar,
    pause: Arc<AtomicBool>,
    board: Arc<Board>,
}

struct State {
    /// Unless the search or a caller has it.
    solver: Option<Box<Solver>>,
    callers: usize,
    edits: u64,
    has_work: bool,
    is_closed: bool,
    /// Since when the search has been waiting for a whole turn, and until when it is not to be paused.
    hungry_since: Instant,
    safe_until: Instant,
}

impl State {
    fn is_search_due(&self) -> bool {
        self.has_work && self.hungry_since.elapsed() >= WAIT
    }
}

impl Solver {
    /// Moves the solver to a thread of its own, where it starts solving. See [`Running`].
    ///
    /// # Errors
    ///
    /// [`Error::NoThread`] if the system refuses one, as in WebAssembly.
    pub fn spawn(self) -> Result<Running, Error> {
        let (solver, now) = (Some(Box::new(self)), Instant::now());
        let state = State {
            solver,
            callers: 0,
            edits: 0,
            has_work: true,
            is_closed: false,
            hungry_since: now,
            safe_until: now,
        };
        let (for_search, for_callers, pause, board) = Default::default();
        let shared =
            Arc::new(Shared { state: state.into(), for_search, for_callers, pause, board });
        let (own, builder) =
            (shared.clone(), thread::Builder::new().name("decorum".into()).stack_size(STACK));
        let thread =
            builder.spawn(move || own.search()).map_err(|it| Error::NoThread(it.to_string()))?;
        Ok(Running { shared, thread: Some(thread) })
    }
}

impl Running {
    /// Pauses the search, which takes a few hundredths of a second at most, and runs some edits. They count as one, whose
    /// number comes back with the closure's result: a plan includes it once [`Update::edits`] has reached that.
    ///
    /// The closure must not call `edit`, `ask` or `wait`, which would wait for it.
    ///
    /// # Errors
    ///
    /// The closure's own, or [`Error::Panicked`]. All that it has done to the solver is then undone, and the
    /// search goes on from the plan that it had. A handle that the closure has changed, such as that of some lists, is not.
    pub fn edit<T, E: From<Error>>(
        &self,
        edit: impl FnOnce(&mut Solver) -> Result<T, E>,
    ) -> Result<(u64, T), E> {
        let mut solver = self.shared.borrow();
        let mut before = solver.statement();
        before.portfolio = solver.portfolio.plan_alone();
        before.directory = solver.directory.clone();
        let outcome = shielded(|| edit(&mut solver));
        if outcome.is_ok() {
            let edits = self.shared.give_back(solver, true);
            return outcome.map(|it| (edits, it));
        }
        if solver.revision == before.revision
            && solver.problem.lineage().is_as_far_as(before.problem.lineage())
        {
            (solver.problem, solver.options, solver.limits) =
                (before.problem, before.options, before.limits);
            solver.portfolio.take_start(before.portfolio);
        } else {
            // What the search has learned rests on the edits that it has heard of.
            for entry in before.problem.iter() {
                before.portfolio.edited(Edit::Constraint(entry.id().slot));
            }
            before.portfolio.memory.statistics = solver.statistics();
            before.problem = before.problem.fork();
            before.directory.note_use();
            *solver = before;
        }
        self.shared.give_back(solver, false);
        outcome.map(|it| (0, it))
    }

    /// Pauses the search for some questions, as [`edit`](Self::edit) does. For many quick ones, ask once for a [`draft`](Solver::draft).
    ///
    /// If the closure changes the problem after all, that counts as an edit, but is not undone on failure.
    pub fn ask<T, E: From<Error>>(
        &self,
        question: impl FnOnce(&mut Solver) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut solver = self.shared.borrow();
        let (revision, lineage) = (solver.revision, solver.problem.lineage().clone());
        let outcome = shielded(|| question(&mut solver));
        let is_edited =
            solver.revision != revision || !solver.problem.lineage().is_as_far_as(&lineage);
        self.shared.give_back(solver, is_edited);
        outcome
    }

    /// The best plan so far, and how things stand. It does not pause the search.
    pub fn best(&self) -> Update {
        self.shared.board.read()
    }

    /// Waits until the search idles, and gives what [`solve`](Solver::solve) would: a plan that includes every edit that has returned.
    pub fn wait(&self) -> Result<Solution, Error> {
        let Update { plan, error, .. } = self.shared.board.when(|it| it.is_idle);
        error.map_or_else(|| plan.ok_or(Error::Stopped), Err)
    }

    /// Waits only for the first plan that includes the edit of this number, or 0 for any plan. If the search idles without one, it gives the error.
    pub fn wait_for(&self, edit: u64) -> Result<Solution, Error> {
        let includes = |it: &Update| it.edits >= edit && it.plan.is_some();
        let update = self.shared.board.when(|it| it.is_idle || includes(it));
        update
            .plan
            .clone()
            .filter(|_| includes(&update))
            .ok_or(update.error.unwrap_or(Error::Stopped))
    }

    /// A channel of its own for the better plans from now on, and for each time that the search idles. It begins with the latest.
    pub fn updates(&self) -> Updates {
        Updates::new(self.shared.board.clone())
    }

    /// Ends the thread, and gives the solver back with all that it has learned.
    pub fn stop(mut self) -> Solver {
        self.close();
        self.shared.lock().solver.take().map(|it| *it).unwrap_or_default()
    }

    fn close(&mut self) {
        let mut state = self.shared.lock();
        state.is_closed = true;
        self.shared.pause.store(true, Relaxed);
        drop(state);
        self.shared.for_search.notify_one();
        // A waker of the user's may drop the last handle, on that very thread.
        if let Some(thread) =
            self.thread.take().filter(|it| it.thread().id() != thread::current().id())
        {
            drop(thread.join());
        }
        self.shared.board.close();
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.close();
    }
}

impl fmt::Debug for Running {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Running").finish_non_exhaustive()
    }
}

fn shielded<T, E: From<Error>>(run: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    let message = |panic: Box<dyn Any + Send>| {
        let text = panic
            .downcast_ref::<&str>()
            .copied()
            .or(panic.downcast_ref::<String>().map(|it| &**it));
        text.unwrap_or("no message").to_string()
    };
    catch_unwind(AssertUnwindSafe(run))
        .unwrap_or_else(|panic| Err(Error::Panicked(message(panic)).into()))
}

impl Shared {
    /// None of the user's code runs under it.
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn borrow(&self) -> Box<Solver> {
        let mut state = self.lock();
        state.callers += 1;
        loop {
            if !state.is_search_due()
                && let Some(solver) = state.solver.take()
            {
                state.callers -= 1;
                return solver;
            }
            let safe = state.safe_until.saturating_duration_since(Instant::now());
            self.pause.store(safe.is_zero(), Relaxed);
            self.for_search.notify_one();
            state = match safe.is_zero() {
                true => self.for_callers.wait(state).unwrap_or_else(PoisonError::into_inner),
                false => {
                    self.for_callers
                        .wait_timeout(state, safe)
                        .unwrap_or_else(PoisonError::into_inner)
                        .0
                }
            };
        }
    }

    /// It gives the number of edits so far.
    fn give_back(&self, solver: Box<Solver>, is_edited: bool) -> u64 {
        let mut state = self.lock();
        if is_edited {
            if !std::mem::replace(&mut state.has_work, true) {
                state.hungry_since = Instant::now();
            }
            state.edits += 1;
            self.board.unsettle();
        }
        state.solver = Some(solver);
        self.for_search.notify_one();
        self.for_callers.notify_all();
        state.edits
    }

    /// Waits for the search's next turn, unless there is to be none.
    fn next_turn(&self) -> Option<(Box<Solver>, u64)> {
        let is_ready = |it: &State| {
            it.solver.is_some() && (it.has_work && it.callers == 0 || it.is_search_due())
        };
        let state = self.for_search.wait_while(self.lock(), |it| !(it.is_closed || is_ready(it)));
        let mut state = state.unwrap_or_else(PoisonError::into_inner);
        if state.is_closed {
            return None;
        }
        state.safe_until =
            Instant::now() + if state.is_search_due() { TURN } else { Duration::ZERO };
        self.pause.store(false, Relaxed);
        self.for_callers.notify_all();
        Some((state.solver.take()?, state.edits))
    }

    fn search(&self) {
        let (mut known, mut used) = (0, (Duration::ZERO, 0));
        while let Some((mut solver, edits)) = self.next_turn() {
            if std::mem::replace(&mut known, edits) != edits {
                used = Default::default();
            }
            let (start, mut budget) =
                (Instant::now(), solver.limits.less(used).budget().or_until(self.pause.clone()));
            let outcome = shielded(|| {
                solver.budget()?;
                let enough = if solver.limits.is_endless() {
                    [Enough::Stalled(PATIENCE)].into()
                } else {
                    solver.limits.enough.clone()
                };
                let mut observer = |event| {
                    if let Event::Improved { solution, .. } = event {
                        self.board.post(Ok(solution), edits, false);
                    }
                };
                let outcome = solver.search(&mut budget, &enough, Some(&mut observer));
                outcome.map_err(|failure| solver.diagnose(failure, &mut budget))
            });
            used = (used.0 + start.elapsed(), used.1 + budget.spent());
            let is_settled = outcome
                .as_ref()
                .map_or_else(|it| !matches!(it, Error::Stopped), Solution::is_optimal);
            let is_over = is_settled || !budget.is_paused();
            if is_over {
                self.board.post(outcome, edits, true);
            }
            let mut state = self.lock();
            if start.elapsed() >= TURN || state.safe_until > start {
                state.hungry_since = Instant::now();
            }
            (state.solver, state.has_work) = (Some(solver), !is_over);
            self.for_callers.notify_all();
        }
    }
}
