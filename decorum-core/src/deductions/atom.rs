//! Variables, their sides, and atoms.

use std::ops::Not;

/// A variable of the store. The lowest bit says whether it is wide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Variable(u32);

impl Variable {
    pub fn new(index: usize, wide: bool) -> Self {
        Self((index as u32) << 1 | u32::from(wide))
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_wide(self) -> bool {
        self.0 & 1 == 1
    }

    /// The bit set of a small variable, or the upper bound of a wide one.
    #[inline]
    pub fn side(self) -> Side {
        Side((self.0 & !1) << 1 | self.0 & 1)
    }

    /// The sides that hold its domain: one if it is small, two if it is wide.
    pub fn sides(self) -> impl Iterator<Item = Side> {
        [self.side(), self.side().opposite()].into_iter().take(1 + usize::from(self.is_wide()))
    }
}

/// One word of a domain, whose content is called its *state*.
///
/// A small variable's state has a bit for each value left. The two states of a wide variable `x`
/// are upper bounds, on `x` and on `!x`: unlike negation, `!` reverses the order of all of `i64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Side(u32);

impl Side {
    /// Sides `2i` and `2i + 1` belong to variable `i`.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_wide(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn is_lower(self) -> bool {
        self.0 & 2 == 2
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 2)
    }

    #[inline]
    pub fn variable(self) -> Variable {
        Variable(self.0 >> 2 << 1 | self.0 & 1)
    }

    /// The state that rules out what either does.
    #[inline]
    pub fn meet(self, a: u64, b: u64) -> u64 {
        if self.is_wide() { (a as i64).min(b as i64) as u64 } else { a & b }
    }
}

/// The statement that a side's state is at least as narrow as `bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C, packed(4))]
pub(crate) struct Atom {
    side: Side,
    bits: u64,
}

impl Atom {
    /// Variable 0 has a single value, and exists to carry the two constants.
    pub const TRUE: Self = Self { side: Side(0), bits: u64::MAX };
    pub const FALSE: Self = Self { side: Side(0), bits: 0 };

    #[inline]
    pub fn new(side: Side, bits: u64) -> Self {
        Self { side, bits }
    }

    /// A small variable takes one of the values in `mask`.
    #[inline]
    pub fn within(variable: Variable, mask: u64) -> Self {
        debug_assert!(!variable.is_wide());
        Self { side: variable.side(), bits: mask }
    }

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    #[inline]
    pub fn side(self) -> Side {
        self.side
    }

    #[inline]
    pub fn bits(self) -> u64 {
        self.bits
    }

    #[inline]
    pub fn variable(self) -> Variable {
        self.side.variable()
    }

    #[inline]
    pub fn holds_in(self, state: u64) -> bool {
        if self.side.is_wide() { state as i64 <= self.bits as i64 } else { state & !self.bits == 0 }
    }

    /// The atom itself, or its negation.
    pub fn signed(self, positive: bool) -> Self {
        if positive { self } else { !self }
    }
}

impl Not for Atom {
    type Output = Self;

    /// A bound that rules nothing out is always written `TRUE`, so the subtraction cannot wrap.
    #[inline]
    fn not(self) -> Self {
        if self.side.is_wide() {
            Self { side: self.side.opposite(), bits: (!(self.bits as i64) - 1) as u64 }
        } else {
            Self { side: self.side, bits: !self.bits }
        }
    }
}
