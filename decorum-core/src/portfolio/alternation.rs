//! Turns that double in length, for two searches of which either can end the matter.

use crate::budget::Budget;

/// Whose turn it is. A call that is stopped leaves the rest of its turn to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Alternation {
    /// Counts from 0. The length doubles after each two.
    pub number: u32,
    spent: u64,
    /// The further doublings of this one turn.
    extensions: u32,
}

impl Alternation {
    pub fn length(&self, first: u64) -> u64 {
        first.max(1).saturating_mul(2_u64.saturating_pow(self.number / 2 + self.extensions))
    }

    /// Gives `search` what is left of the present turn.
    pub fn run<T>(
        &mut self,
        first: u64,
        budget: &mut Budget,
        search: impl FnOnce(&mut Budget) -> T,
    ) -> T {
        let start = budget.spent();
        let outcome = budget.within(self.length(first).saturating_sub(self.spent), search);
        self.spent += budget.spent() - start;
        outcome
    }

    pub fn extend(&mut self) {
        (self.spent, self.extensions) = (0, self.extensions + 1);
    }

    pub fn pass(&mut self) {
        *self = Self { number: self.number + 1, ..Self::default() };
    }
}
