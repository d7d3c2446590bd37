//! What some stops in a row come to on a clock. Two spans are joined in constant time (Vidal, Crainic, Gendreau and
//! Prins, 2013), so a move is priced from the spans before and after it.
//!
//! A van that is early waits. One that is late has its clock turned back to the end of the window, and that *time
//! warp* is its lateness.

/// The ends of a window saturate at this, and at its negative.
pub(crate) const MOST_TIME: i64 = 1 << 42;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    /// The least of each, waiting included.
    pub duration: i64,
    pub lateness: i64,
    /// The times at the first stop that give these.
    pub earliest: i64,
    pub latest: i64,
}

impl Span {
    /// One stop. If its window is empty, it is late by that much more.
    #[inline]
    pub fn window(opens: i64, closes: i64) -> Self {
        let gap = (opens - closes).max(0);
        Self { duration: gap, lateness: gap, earliest: opens.min(closes), latest: closes }
    }

    #[inline]
    pub fn then(self, leg: i64, next: Self) -> Self {
        let reach = self.duration - self.lateness + leg;
        let waiting = (next.earliest - reach - self.latest).max(0);
        let warp = (self.earliest + reach - next.latest).max(0);
        Self {
            duration: self.duration + leg + waiting + next.duration,
            lateness: self.lateness + warp + next.lateness,
            earliest: (next.earliest - reach).max(self.earliest) - waiting,
            latest: (next.latest - reach).min(self.latest) + warp,
        }
    }

    /// The earliest time at the last stop.
    #[inline]
    pub fn earliest_end(self) -> i64 {
        self.earliest + self.duration - self.lateness
    }
}
