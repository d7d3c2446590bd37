//! Restarts, whenever the latest nogoods are worse than usual by their LBD (Audemard and Simon, 2012).

/// The first few come at even intervals, since much that helps a hard search is done at a restart.
const EVEN: u64 = 5;

/// The conflicts that count as the latest, and as usual, and how much worse the latest must be.
const RECENT: u64 = 32;
const USUAL: u64 = 8192;
const MARGIN: f32 = 1.1;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Restarts {
    /// The conflicts of the whole search, and those before the last restart.
    pub conflicts: u64,
    earlier: u64,
    count: u64,
    /// Moving averages of the LBD.
    recent: f32,
    usual: f32,
}

impl Restarts {
    pub fn is_due(&self, unit: u64) -> bool {
        let since = self.conflicts - self.earlier;
        let is_worse = self.recent > MARGIN * self.usual;
        match self.count {
            ..EVEN => since >= unit,
            _ => is_worse && since > unit * 2 / 5 || since > 8 * unit + self.earlier / 4,
        }
    }

    /// Notes the LBD of a conflict's nogood.
    pub fn note(&mut self, lbd: u32) {
        self.conflicts += 1;
        self.recent += (lbd as f32 - self.recent) / self.conflicts.min(RECENT) as f32;
        self.usual += (lbd as f32 - self.usual) / self.conflicts.min(USUAL) as f32;
    }

    /// Notes a restart, and gives its number, from 1.
    pub fn count_one(&mut self) -> u64 {
        (self.earlier, self.count) = (self.conflicts, self.count + 1);
        self.count
    }
}
