//! Which bound to try next for a term with many values, such as a makespan. Raising its floor
//! one core at a time would take as many cores as it has values.

/// A search that takes this many conflicts is not one to repeat at each halving.
const HARD: u64 = 200;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bisection {
    /// The cores that have had this term alone.
    failures: u8,
    /// How far below the last solution to try, once searches have become hard.
    descent: Option<u64>,
}

impl Bisection {
    /// The bound to assume, given what the term came to in the last solution.
    pub fn next(&self, floor: u64, reached: u64) -> u64 {
        let gap = reached.saturating_sub(floor);
        if self.failures < 2 || gap < 2 {
            return floor;
        }
        let halfway = floor + (gap - 1) / 2;
        self.descent.map_or(halfway, |descent| halfway.max(reached.saturating_sub(descent)))
    }

    pub fn failed(&mut self, effort: u64) {
        self.failures = self.failures.saturating_add(1);
        self.descent = (effort >= HARD || self.descent.is_some()).then_some(1);
    }

    /// After a hard success the optimum is near, and a longer step would lead to a hard refutation.
    pub fn succeeded(&mut self, effort: u64) {
        self.descent =
            if effort >= HARD { Some(1) } else { self.descent.map(|it| it.saturating_mul(2)) };
    }
}
