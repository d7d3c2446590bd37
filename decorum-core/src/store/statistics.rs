//! Counts of work, which each store keeps and the solver adds up.

/// Counts of the work that a solver has done since it was made. They are the same on every run of
/// the same calls, but may differ from one release to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The configurations tried.
    pub configurations: u64,
    /// The contradictions met, in configurations and in the search for values.
    pub conflicts: u64,
    /// The deductions taken back by removals and jumps.
    pub retractions: u64,
    /// The decisions made in the search for values.
    pub decisions: u64,
    /// The times that a constraint was looked at.
    pub propagations: u64,
    /// Not work, but a warning. If the present model has 10,000 terms or more that each ask whether one item is in one place,
    /// such as `host[p] == h` or a flag for each pair, this is their number, and otherwise 0. With a [`group`](crate::group) the model would
    /// be smaller, and its plans mostly better.
    pub expanded_terms: u64,
}

impl Statistics {
    pub(crate) fn add(&mut self, other: Self) {
        self.configurations += other.configurations;
        self.conflicts += other.conflicts;
        self.retractions += other.retractions;
        self.decisions += other.decisions;
        self.propagations += other.propagations;
    }
}
