//! The required constraints that a proof may rest on, in constant space.

use std::ops::{BitOrAssign, RangeInclusive};

/// A superset of some required constraints, which are numbered in the order that they entered the
/// store. It holds those between its oldest and its newest whose number, modulo 128, has a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signature {
    bits: [u64; 2],
    oldest: u32,
    newest: u32,
}

impl Default for Signature {
    fn default() -> Self {
        Self { bits: [0; 2], oldest: u32::MAX, newest: 0 }
    }
}

impl Signature {
    #[inline]
    pub fn of(number: u32) -> Self {
        let bit = 1_u128 << (number % 128);
        Self { bits: [bit as u64, (bit >> 64) as u64], oldest: number, newest: number }
    }

    /// Every constraint up to this one.
    pub fn up_to(newest: u32) -> Self {
        Self { bits: [u64::MAX; 2], oldest: 0, newest }
    }

    pub fn numbers(self) -> RangeInclusive<u32> {
        self.oldest..=self.newest
    }

    /// Whether the two may have a constraint in common.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.bits[0] & other.bits[0] | self.bits[1] & other.bits[1] != 0
            && self.oldest <= other.newest
            && other.oldest <= self.newest
    }
}

impl BitOrAssign for Signature {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.bits = [self.bits[0] | other.bits[0], self.bits[1] | other.bits[1]];
        self.oldest = self.oldest.min(other.oldest);
        self.newest = self.newest.max(other.newest);
    }
}
