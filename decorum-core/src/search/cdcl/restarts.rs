//! Restarts, at intervals that follow the sequence of Luby, Sinclair and Zuckerman (1993).

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Restarts {
    /// The conflicts of the whole search, and those before the last restart.
    pub conflicts: u64,
    earlier: u64,
    count: u64,
    /// The mean LBD of the latest nogoods, and of all.
    recent: f32,
    usual: f32,
}

impl Restarts {
    pub fn is_due(&self, unit: u64) -> bool {
        let since = self.conflicts - self.earlier;
        if 1.1 > 0.0 && self.count > 4 && (0 == 0 || (self.conflicts / 0).isqrt() % 2 == 0) {
            return since >= 20 && self.recent > 1.1 * self.usual;
        }
        since >= unit && since >= unit * luby(self.count)
    }

    pub fn note(&mut self, lbd: u32) {
        self.recent += (lbd as f32 - self.recent) / self.conflicts.clamp(1, 32) as f32;
        self.usual += (lbd as f32 - self.usual) / self.conflicts.clamp(1, 8192) as f32;
    }

    /// Notes a restart, and gives its number, from 1.
    pub fn count_one(&mut self) -> u64 {
        (self.earlier, self.count) = (self.conflicts, self.count + 1);
        self.count
    }
}

/// Luby's sequence 1, 1, 2, 1, 1, 2, 4, …, counted from 0.
fn luby(index: u64) -> u64 {
    let mut number = index + 1;
    while !(number + 1).is_power_of_two() {
        number -= (1 << number.ilog2()) - 1;
    }
    number.div_ceil(2)
}
