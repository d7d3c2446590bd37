//! What a running solver tells of its search: a channel that keeps only the latest word.

use std::fmt;
use std::future::poll_fn;
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};
use std::time::Duration;

use super::error::Error;
use crate::model::Solution;

/// How things stand in a [`Running`](crate::Running) solver.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Update {
    /// The best plan for the latest problem that has had one.
    pub plan: Option<Solution>,
    /// That plan includes the [edits](crate::Running::edit) up to this number, and no later one.
    pub edits: u64,
    /// Whether the search has ended, for all the edits so far.
    pub is_idle: bool,
    /// If it has ended without a plan for them, why.
    pub error: Option<Error>,
}

/// The [`Update`]s of a running solver, until that is stopped or dropped. A reader that falls behind gets only the latest, so
/// none pile up. As an iterator it blocks.
#[derive(Clone)]
pub struct Updates {
    board: Arc<Board>,
    seen: u64,
}

#[derive(Default)]
pub(super) struct Board {
    news: Mutex<News>,
    changed: Condvar,
}

#[derive(Default)]
struct News {
    update: Update,
    posts: u64,
    is_closed: bool,
    wakers: Vec<Waker>,
}

impl Board {
    fn lock(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self) -> Update {
        self.lock().update.clone()
    }

    pub fn when(&self, is_due: impl Fn(&Update) -> bool) -> Update {
        let news = self.changed.wait_while(self.lock(), |it| !is_due(&it.update));
        news.unwrap_or_else(PoisonError::into_inner).update.clone()
    }

    /// After an edit.
    pub fn unsettle(&self) {
        let update = &mut self.lock().update;
        (update.is_idle, update.error) = (false, None);
    }

    /// A search that has been paused begins with the plan that it had, which is no news.
    pub fn post(&self, outcome: Result<Solution, Error>, edits: u64, is_idle: bool) {
        let mut news = self.lock();
        let last = news.update.plan.as_ref().filter(|_| news.update.edits == edits && !is_idle);
        match outcome {
            Ok(plan) if last.is_some_and(|it| it.numbers().iter().eq(plan.numbers().iter())) => {
                return;
            }
            Ok(plan) => news.update = Update { plan: Some(plan), edits, is_idle, error: None },
            Err(error) => (news.update.is_idle, news.update.error) = (is_idle, Some(error)),
        }
        news.posts += 1;
        self.wake(news);
    }

    pub fn close(&self) {
        let mut news = self.lock();
        news.is_closed = true;
        self.wake(news);
    }

    fn wake(&self, mut news: MutexGuard<'_, News>) {
        let wakers = std::mem::take(&mut news.wakers);
        drop(news);
        self.changed.notify_all();
        wakers.into_iter().for_each(Waker::wake);
    }
}

impl Updates {
    pub(super) fn new(board: Arc<Board>) -> Self {
        Self { board, seen: 0 }
    }

    /// The next update, if it comes in time.
    pub fn recv_timeout(&mut self, timeout: Duration) -> Result<Update, RecvTimeoutError> {
        let news = self.board.changed.wait_timeout_while(self.board.lock(), timeout, |it| {
            it.posts == self.seen && !it.is_closed
        });
        match news.unwrap_or_else(PoisonError::into_inner).0.take(&mut self.seen) {
            Poll::Ready(update) => update.ok_or(RecvTimeoutError::Disconnected),
            Poll::Pending => Err(RecvTimeoutError::Timeout),
        }
    }

    /// The next update, on any async runtime. Dropping the future loses none.
    pub async fn recv_async(&mut self) -> Option<Update> {
        poll_fn(|context| {
            let mut news = self.board.lock();
            let update = news.take(&mut self.seen);
            if update.is_pending() && !news.wakers.iter().any(|it| it.will_wake(context.waker())) {
                news.wakers.push(context.waker().clone());
            }
            update
        })
        .await
    }
}

impl News {
    fn take(&self, seen: &mut u64) -> Poll<Option<Update>> {
        match std::mem::replace(seen, self.posts) != self.posts {
            true => Poll::Ready(Some(self.update.clone())),
            false if self.is_closed => Poll::Ready(None),
            false => Poll::Pending,
        }
    }
}

impl Iterator for Updates {
    type Item = Update;

    fn next(&mut self) -> Option<Update> {
        loop {
            match self.recv_timeout(Duration::from_secs(3600)) {
                Err(RecvTimeoutError::Timeout) => {}
                update => return update.ok(),
            }
        }
    }
}

impl fmt::Debug for Updates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Updates").finish_non_exhaustive()
    }
}
