//! A clock that orders the edits of all solvers.

use std::sync::atomic::{AtomicU64, Ordering};

/// One state of a problem's constraints and comparator. No two states share one, in any solver, and a
/// later one is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Revision(u64);

impl Revision {
    pub fn new() -> Self {
        static REVISIONS: AtomicU64 = AtomicU64::new(0);
        Self(REVISIONS.fetch_add(1, Ordering::Relaxed))
    }
}
