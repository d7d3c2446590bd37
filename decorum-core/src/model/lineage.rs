//! Handles, and which of them a solver accepts: its own, and those that its ancestors made before the clone.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use super::mistake::MAX_VARIABLES;

/// A variable, whatever its type. Ids sort in the order of declaration, and none is used twice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(
    /// `stamp * STAMP + index`. A solver moves on to its next stamp when it takes an index that is no
    /// greater than its last, so each id is greater than the one before. A process has 2^40 stamps.
    u64,
);

const STAMP: u64 = MAX_VARIABLES as u64;

impl VarId {
    /// No solver has it.
    pub(crate) const NONE: Self = Self(u64::MAX);

    /// Its place in the problem, which another variable may take once it is removed.
    #[inline]
    pub(crate) fn index(self) -> u32 {
        (self.0 % STAMP) as u32
    }
}

impl fmt::Debug for VarId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stamp = self.0 / STAMP;
        f.debug_struct("VarId").field("index", &self.index()).field("stamp", &stamp).finish()
    }
}

/// A constraint or an objective of one solver. Ids sort oldest first, and none is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId {
    /// How many were added before it.
    pub(crate) serial: u64,
    pub(crate) slot: u32,
    /// The era that added it.
    pub(crate) stamp: u32,
}

/// The most eras that a lineage tells apart. A clone that is kept in place of its original begins one, so the
/// oldest are merged. Another solver's handle from so long ago is then refused as removed, not as foreign.
const MOST_ERAS: usize = 64;

/// The handles that one solver made from one reservation of ids.
#[derive(Clone, Copy, Debug)]
struct Era {
    /// Its constraints bear this, from `first_serial` up to that of the next era. Merged eras have none.
    stamp: Option<u32>,
    first_serial: u64,
    /// It has `reserved` ids of variables from this one on, and has given or passed over `used` of them.
    first_variable: u64,
    reserved: u64,
    used: u64,
}

impl Era {
    fn new(first_serial: u64, reserved: u64) -> Self {
        static STAMPS: AtomicU32 = AtomicU32::new(0);
        static VARIABLES: AtomicU64 = AtomicU64::new(0);
        let stamp = Some(STAMPS.fetch_add(1, Ordering::Relaxed));
        let first_variable = VARIABLES.fetch_add(reserved, Ordering::Relaxed);
        Self { stamp, first_serial, first_variable, reserved, used: 0 }
    }

    fn variable(&self, offset: u64) -> VarId {
        VarId(self.first_variable.wrapping_add(offset))
    }
}

/// All the handles made so far. A plain clone is a snapshot of them.
#[derive(Clone, Debug)]
pub(crate) struct Lineage {
    earlier: Arc<[Era]>,
    own: Era,
    serials: u64,
    /// The same in all that descend from one new solver.
    family: u64,
}

impl Default for Lineage {
    fn default() -> Self {
        let own = Era::new(0, STAMP);
        Self { earlier: Arc::default(), own, serials: 0, family: own.first_variable }
    }
}

impl Lineage {
    /// Makes the handles from now on differ from those of the lineage that this was cloned from.
    pub fn fork(&mut self) {
        self.begin_era(STAMP);
    }

    fn begin_era(&mut self, reserved: u64) {
        if self.own.used > 0 || self.own.first_serial != self.serials {
            let mut eras: Vec<_> = self.eras().copied().collect();
            if eras.len() > MOST_ERAS {
                let (second, first) = (eras.remove(1), &mut eras[0]);
                first.stamp = None;
                first.used =
                    (second.first_variable + second.used).wrapping_sub(first.first_variable);
            }
            self.earlier = eras.into();
        }
        self.own = Era::new(self.serials, reserved);
    }

    fn eras(&self) -> impl DoubleEndedIterator<Item = &Era> {
        self.earlier.iter().chain([&self.own])
    }

    pub fn new_variable(&mut self, index: u32) -> VarId {
        let index = u64::from(index);
        let mut offset = self.own.used.saturating_sub(index).next_multiple_of(STAMP) + index;
        if offset >= self.own.reserved {
            // Doubling keeps the eras few, however many variables come and go.
            self.begin_era(self.own.reserved.saturating_mul(2));
            offset = index;
        }
        self.own.used = offset + 1;
        self.own.variable(offset)
    }

    pub fn new_constraint(&mut self, slot: u32) -> ConstraintId {
        self.serials += 1;
        ConstraintId { serial: self.serials - 1, slot, stamp: self.own.stamp.unwrap_or(0) }
    }

    /// The least id of its present reservation. No other reservation begins within it.
    pub fn reservation(&self) -> VarId {
        self.own.variable(0)
    }

    /// Whether `var` was declared here, even if it has been removed since.
    pub fn has_variable(&self, var: VarId) -> bool {
        self.eras().rev().any(|era| var.0.wrapping_sub(era.first_variable) < era.used)
    }

    /// Whether `id` was made here, even if it has been removed since.
    pub fn has_constraint(&self, id: ConstraintId) -> bool {
        let begun = |era: &Era| era.first_serial <= id.serial;
        // The first era begins at 0, so one has begun.
        let era = match begun(&self.own) {
            true => &self.own,
            false => &self.earlier[self.earlier.partition_point(begun) - 1],
        };
        id.serial < self.serials && era.stamp.is_none_or(|it| it == id.stamp)
    }

    /// Whether it has made the same handles as another.
    pub fn is_as_far_as(&self, other: &Self) -> bool {
        (self.own.first_variable, self.own.used, self.serials)
            == (other.own.first_variable, other.own.used, other.serials)
    }

    /// Whether each variable of `other` is one of these.
    pub fn has_variables_of(&self, other: &Self) -> bool {
        let last = other.eras().rfind(|era| era.used > 0);
        last.is_none_or(|era| {
            self.family == other.family && self.has_variable(era.variable(era.used - 1))
        })
    }
}
