//! The user's closures that a solver keeps, and calls on demand.

use std::cell::Cell;
use std::fmt;

/// What a closure can give cannot be worked out, so its results saturate here. That leaves room to weigh
/// and to add up 2^27 of them.
pub(crate) const MOST_RESULT: i64 = 1 << 36;

thread_local!(static HAS_PANICKED: Cell<bool> = const { Cell::new(false) });

/// A function whose results lie in a range.
pub(crate) struct Closure<F: ?Sized> {
    pub range: (i64, i64),
    pub function: F,
}

/// One on the values of some variables.
pub(crate) type OfValues = Closure<dyn Fn(&[i64]) -> i64 + Send + Sync>;

impl<F: ?Sized> PartialEq for Closure<F> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(self, other)
    }
}

impl<F: ?Sized> fmt::Debug for Closure<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Closure").field(&self.range).finish()
    }
}

/// Runs the user's code, so that a panic in it can be told from one of ours.
#[inline]
pub(crate) fn users_code<T>(run: impl FnOnce() -> T) -> T {
    struct Unwinding;
    impl Drop for Unwinding {
        fn drop(&mut self) {
            HAS_PANICKED.set(true);
        }
    }
    let unwinding = Unwinding;
    let result = run();
    std::mem::forget(unwinding);
    result
}

/// Whether the user's code has panicked on this thread since the last call.
pub(crate) fn take_users_panic() -> bool {
    HAS_PANICKED.take()
}
