//! A propagator that is redundant beside others may rest, inside a search, while it finds nothing.

use super::{Context, Wake};

/// After this many fruitless runs in a row, it runs once in that many events.
const LONGEST: u32 = 256;

#[derive(Clone, Default)]
pub(super) struct Rest {
    length: u32,
    events: u32,
}

impl Rest {
    /// Counts an event. There is no rest at the base, whose domains must not depend on history.
    pub fn wake(&mut self, cx: &Context) -> Wake {
        self.events = self.events.saturating_add(1);
        if self.events > self.length || cx.domains.level() == 0 { Wake::Yes } else { Wake::No }
    }

    /// Starts the rest after a run.
    pub fn begin(&mut self, was_fruitful: bool) {
        self.events = 0;
        self.length = if was_fruitful { self.length / 2 } else { LONGEST.min(self.length + 1) };
    }
}
