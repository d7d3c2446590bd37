//! Sets of integers, held as ranges.

use std::sync::Arc;

/// A set of integers: inclusive ranges in ascending order, with a gap between each two.
/// Clones share their ranges.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct IntSet(Arc<[(i64, i64)]>);

impl IntSet {
    /// The value that a variable with this domain has until something moves it: the least that is
    /// not negative, or else the greatest.
    pub fn starting_value(&self) -> i64 {
        self.fit(0)
    }

    pub fn range(low: i64, high: i64) -> Self {
        if low <= high { Self(Arc::new([(low, high)])) } else { Self::default() }
    }

    /// The union of inclusive ranges, which may be empty, overlap and come in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let joins = next.0 <= last.1.saturating_add(1);
            if joins {
                last.1 = last.1.max(next.1);
            }
            joins
        });
        Self(ranges.into())
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.0
    }

    /// The least and the greatest member, or `None` for the empty set.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    pub fn size(&self) -> u128 {
        self.0.iter().map(|&(low, high)| u128::from(high.abs_diff(low)) + 1).sum()
    }

    pub fn contains(&self, value: i64) -> bool {
        self.at_or_above(value) == Some(value)
    }

    /// `value` if it is a member, or else the next member above it, or else the greatest.
    pub fn fit(&self, value: i64) -> i64 {
        self.at_or_above(value).or(self.at_or_below(value)).unwrap_or(value)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().all(|&(low, high)| {
            let range = other.0.get(other.0.partition_point(|it| it.1 < low));
            range.is_some_and(|it| it.0 <= low && high <= it.1)
        })
    }

    pub fn union(&self, other: &Self) -> Self {
        if other.is_subset(self) {
            return self.clone();
        }
        Self::from_ranges(self.0.iter().chain(other.ranges()).copied())
    }

    pub fn without(&self, other: &Self) -> Self {
        self.complement().union(other).complement()
    }

    /// The least member that is not below `value`.
    pub fn at_or_above(&self, value: i64) -> Option<i64> {
        let range = self.0.partition_point(|&(_, high)| high < value);
        self.0.get(range).map(|&(low, _)| low.max(value))
    }

    /// The greatest member that is not above `value`.
    pub fn at_or_below(&self, value: i64) -> Option<i64> {
        let range = self.0.partition_point(|&(low, _)| low <= value).checked_sub(1)?;
        Some(self.0[range].1.min(value))
    }

    pub fn values(&self) -> impl Iterator<Item = i64> + '_ {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    /// Every other `i64`.
    pub fn complement(&self) -> Self {
        let mut gaps = Vec::with_capacity(self.0.len() + 1);
        let mut next = Some(i64::MIN);
        for &(low, high) in self.ranges() {
            gaps.extend(next.zip(low.checked_sub(1)));
            next = high.checked_add(1);
        }
        gaps.extend(next.map(|low| (low, i64::MAX)));
        Self::from_ranges(gaps)
    }
}

impl FromIterator<i64> for IntSet {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        Self::from_ranges(values.into_iter().map(|value| (value, value)))
    }
}

/// The positions of a mask's bits, from the lowest.
#[inline]
pub(crate) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}
