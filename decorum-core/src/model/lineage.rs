//! Which handles a solver accepts: its own, and those that its ancestors made before the clone.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::tree::VarId;

/// A constraint or an objective of one solver. Ids sort oldest first, and none is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId {
    /// How many were added before it.
    pub(crate) serial: u64,
    pub(crate) slot: u32,
    /// The solver that added it.
    pub(crate) stamp: u32,
}

/// The handles that one solver made: from these counts on, up to those of the next era.
#[derive(Clone, Copy, Debug)]
struct Era {
    stamp: u32,
    first_variable: u64,
    first_serial: u64,
}

impl Era {
    fn new(first_variable: u64, first_serial: u64) -> Self {
        static STAMPS: AtomicU32 = AtomicU32::new(0);
        Self { stamp: STAMPS.fetch_add(1, Ordering::Relaxed), first_variable, first_serial }
    }
}

/// All the handles made so far. A plain clone is a snapshot of them.
#[derive(Clone, Debug)]
pub(crate) struct Lineage {
    ancestors: Arc<[Era]>,
    own: Era,
    variables: u64,
    serials: u64,
}

impl Default for Lineage {
    fn default() -> Self {
        Self { ancestors: Arc::default(), own: Era::new(0, 0), variables: 0, serials: 0 }
    }
}

impl Lineage {
    /// Makes the handles from now on differ from those of the lineage that this was cloned from.
    pub fn fork(&mut self) {
        if (self.own.first_variable, self.own.first_serial) != (self.variables, self.serials) {
            self.ancestors = self.ancestors.iter().copied().chain([self.own]).collect();
        }
        self.own = Era::new(self.variables, self.serials);
    }

    pub fn new_variable(&mut self, index: u32) -> VarId {
        self.variables += 1;
        VarId { serial: self.variables - 1, index, stamp: self.own.stamp }
    }

    pub fn new_constraint(&mut self, slot: u32) -> ConstraintId {
        self.serials += 1;
        ConstraintId { serial: self.serials - 1, slot, stamp: self.own.stamp }
    }

    /// The stamps that its handles may bear.
    pub fn stamps(&self) -> impl Iterator<Item = u32> {
        self.ancestors.iter().chain([&self.own]).map(|era| era.stamp)
    }

    /// Whether `var` was declared here, even if it has been removed since.
    pub fn has_variable(&self, var: VarId) -> bool {
        self.stamp_of_variable(var.serial) == Some(var.stamp)
    }

    fn stamp_of_variable(&self, serial: u64) -> Option<u32> {
        (serial < self.variables).then(|| self.stamp(|era| era.first_variable <= serial))
    }

    /// Whether `id` was made here, even if it has been removed since.
    pub fn has_constraint(&self, id: ConstraintId) -> bool {
        id.serial < self.serials && self.stamp(|era| era.first_serial <= id.serial) == id.stamp
    }

    /// Whether each variable of `other` is one of these.
    pub fn has_variables_of(&self, other: &Self) -> bool {
        let last = other.variables.checked_sub(1);
        last.is_none_or(|last| self.stamp_of_variable(last) == other.stamp_of_variable(last))
    }

    /// The stamp of the last era that has `begun`. The first era begins at 0, so there is one.
    #[inline]
    fn stamp(&self, begun: impl Fn(&Era) -> bool) -> u32 {
        if begun(&self.own) {
            return self.own.stamp;
        }
        self.ancestors[self.ancestors.partition_point(begun) - 1].stamp
    }
}
