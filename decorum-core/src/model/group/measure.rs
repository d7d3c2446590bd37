//! What a group comes to: its meaning, and its bounds.

use std::fmt;
use std::sync::{Arc, Mutex};

use smallvec::SmallVec;

use super::{Items, Key, Members};
use crate::model::bounds::Interval;
use crate::model::closure::Closure;
use crate::model::list::{Binder, Folder, Reading, Trip};
use crate::model::{Mistake, Revision};

/// The sum over the pairs that one item makes with each of some others.
pub(crate) type OfPairs = Closure<dyn Fn(&Items, u32, &[u32]) -> i64 + Send + Sync>;
/// A function of some items, which come in their order.
pub(crate) type OfGroup = Closure<dyn Fn(&Items, &[u32]) -> i64 + Send + Sync>;
type OfItem = dyn Fn(&Items, u32) -> i64 + Send + Sync;

/// A number for each item. An end of `i64` stands for one that does not fit.
pub(crate) struct Weights {
    function: Box<OfItem>,
    /// For the version of the items that was last asked about.
    extent: Mutex<Option<(Revision, Extent)>>,
}

/// The bounds of one weight, and of a sum of them.
#[derive(Clone, Copy)]
struct Extent {
    single: (i64, i64),
    total: Interval,
    /// The mean of their sizes, in which the large ones weigh more.
    typical: f64,
}

impl Weights {
    pub fn new(function: impl Fn(&Items, u32) -> i64 + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self { function: Box::new(function), extent: Mutex::default() })
    }

    #[inline]
    pub fn of(&self, items: &Items, item: u32) -> i64 {
        (self.function)(items, item)
    }

    pub fn typical(&self, members: &Members) -> f64 {
        self.extent(members).map_or(1.0, |it| it.typical)
    }

    fn extent(&self, members: &Members) -> Result<Extent, Mistake> {
        let known = self.extent.lock().ok().and_then(|it| it.filter(|it| it.0 == members.version));
        if let Some((_, extent)) = known {
            return Ok(extent);
        }
        let (mut single, mut total, mut squares) = ((i64::MAX, i64::MIN), (0, 0), 0.0);
        for weight in (0..members.len() as u32).map(|item| self.of(&members.items, item)) {
            single = (single.0.min(weight), single.1.max(weight));
            squares += (weight as f64).powi(2);
            total = (total.0 + i128::from(weight.min(0)), total.1 + i128::from(weight.max(0)));
        }
        if single.0 == i64::MIN || single.1 == i64::MAX {
            return Err(Mistake::Overflow);
        }
        let extent = Extent { single, total, typical: squares / (total.1 - total.0).max(1) as f64 };
        _ = self.extent.lock().map(|mut known| *known = Some((members.version, extent)));
        Ok(extent)
    }
}

#[derive(Clone)]
pub(crate) enum Measure {
    Count,
    /// 1 if it has any items.
    Occupied,
    Sum(Arc<Weights>),
    /// With the value of an empty group.
    Min(Arc<Weights>, i64),
    Max(Arc<Weights>, i64),
    Distinct(Arc<Weights>),
    Pairs(Arc<OfPairs>),
    Map(Arc<OfGroup>),
    /// These are only on lists.
    Trip(Trip),
    Fold(Arc<Binder<Box<dyn Folder>>>),
    /// The items whose positions break the shape. No one list has any.
    Misplaced,
}

impl Measure {
    /// Whether it is known to be the same as another.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Count, Self::Count) | (Self::Occupied, Self::Occupied) => true,
            (Self::Sum(a), Self::Sum(b)) | (Self::Distinct(a), Self::Distinct(b)) => {
                Arc::ptr_eq(a, b)
            }
            (Self::Min(a, x), Self::Min(b, y)) | (Self::Max(a, x), Self::Max(b, y)) => {
                Arc::ptr_eq(a, b) && x == y
            }
            (Self::Pairs(a), Self::Pairs(b)) => a == b,
            (Self::Map(a), Self::Map(b)) => a == b,
            _ => false,
        }
    }

    /// Whether what an item adds to a group is known without measuring the whole.
    #[inline]
    pub fn is_additive(&self) -> bool {
        matches!(self, Self::Count | Self::Occupied | Self::Sum(_) | Self::Pairs(_))
    }

    /// What an item adds to the group of some others.
    #[inline]
    pub fn gain(&self, items: &Items, item: u32, others: &[u32]) -> i64 {
        match self {
            Self::Count => 1,
            Self::Occupied => others.is_empty().into(),
            Self::Sum(weights) => weights.of(items, item),
            Self::Pairs(pairs) => (pairs.function)(items, item, others),
            _ => {
                let mut joined = SmallVec::<[u32; 32]>::from_slice(others);
                joined.insert(others.partition_point(|&it| it < item), item);
                let without = if others.is_empty() { 0 } else { self.of(items, others) };
                self.of(items, &joined).saturating_sub(without)
            }
        }
    }

    /// The same as `of` for a count or a sum, and quicker on one item or none.
    #[inline]
    pub fn of_few(&self, items: &Items, few: &[u32]) -> i64 {
        few.iter().map(|&item| self.gain(items, item, &[])).sum()
    }

    /// Its value on the group of these items, which are in order. Sums wrap.
    pub fn of(&self, items: &Items, group: &[u32]) -> i64 {
        let each = |weights| group.iter().map(move |&item| Weights::of(weights, items, item));
        match self {
            Self::Count => group.len() as i64,
            Self::Occupied => (!group.is_empty()).into(),
            Self::Sum(weights) => each(weights).fold(0, i64::wrapping_add),
            Self::Min(weights, otherwise) => each(weights).min().unwrap_or(*otherwise),
            Self::Max(weights, otherwise) => each(weights).max().unwrap_or(*otherwise),
            Self::Distinct(weights) => {
                let mut values: SmallVec<[i64; 32]> = each(weights).collect();
                values.sort_unstable();
                values.dedup();
                values.len() as i64
            }
            Self::Pairs(pairs) => pair_sums(pairs, items, group).last().unwrap_or(0),
            Self::Map(closure) => (closure.function)(items, group),
            Self::Trip(trip) => trip.of(items, group),
            Self::Fold(fold) => {
                (fold.function)(items).rise(group, 0..group.len(), i64::MAX).0.unwrap_or_default()
            }
            Self::Misplaced => 0,
        }
    }
}

/// The sum over the pairs among the first item, the first two, and so on.
fn pair_sums(pairs: &OfPairs, items: &Items, group: &[u32]) -> impl Iterator<Item = i64> {
    group.iter().enumerate().scan(0_i64, move |sum, (place, &item)| {
        *sum = sum.wrapping_add((pairs.function)(items, item, &group[..place]));
        Some(*sum)
    })
}

/// A term on grouped items.
pub(crate) struct Aggregate {
    /// As `group` was given them. A solver may have others in their place.
    pub members: Arc<Members>,
    /// The group that is measured. Without one, it is the sum over all that have items.
    pub key: Option<Key>,
    pub measure: Measure,
    /// A total of pairs or of closures saturates at this, and at its negative.
    pub limit: i64,
    /// The call that made it, such as `sum(...)`.
    pub name: &'static str,
}

impl Aggregate {
    pub fn range(&self, members: &Members) -> Result<Interval, Mistake> {
        let count = members.len() as i128;
        let saturated = |(low, high): (i64, i64), times: i128| {
            let limit = i128::from(self.limit);
            ((times * i128::from(low)).clamp(-limit, 0), (times * i128::from(high)).clamp(0, limit))
        };
        Ok(match &self.measure {
            Measure::Count | Measure::Occupied | Measure::Misplaced => (0, count),
            Measure::Trip(Trip { way, reading }) => match reading {
                Reading::Legs => saturated(way.range, count + 1),
                Reading::Lateness | Reading::Peak => (0, self.limit.into()),
                Reading::Duration => (saturated(way.range, count + 1).0, self.limit.into()),
                Reading::End => saturated((i64::MIN, i64::MAX), 1),
            },
            Measure::Fold(fold) => saturated(fold.range, 1),
            Measure::Distinct(weights) => weights.extent(members).map(|_| (0, count))?,
            Measure::Sum(weights) => weights.extent(members)?.total,
            &Measure::Min(ref weights, otherwise) | &Measure::Max(ref weights, otherwise) => {
                let (low, high) = weights.extent(members)?.single;
                (low.min(otherwise).into(), high.max(otherwise).into())
            }
            Measure::Pairs(pairs) => saturated(pairs.range, count * (count - 1) / 2),
            Measure::Map(closure) => {
                saturated(closure.range, if self.key.is_some() { 1 } else { count })
            }
        })
    }

    /// Its value, given the groups that it is on.
    pub fn value<'a>(&self, items: &Items, groups: impl Iterator<Item = &'a [u32]>) -> i64 {
        groups
            .map(|it| self.part(items, it))
            .fold(0, i64::wrapping_add)
            .clamp(-self.limit, self.limit)
    }

    /// What one group adds to it.
    pub fn part(&self, items: &Items, group: &[u32]) -> i64 {
        match &self.measure {
            // All the items may be in one group, as they are before there is a plan.
            Measure::Pairs(pairs) if pairs.range.0 >= 0 => {
                let mut last = 0;
                _ = pair_sums(pairs, items, group)
                    .inspect(|&it| last = it)
                    .any(|it| it >= self.limit);
                last
            }
            measure => measure.of(items, group),
        }
    }
}

impl PartialEq for Aggregate {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl fmt::Debug for Aggregate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(self.name).field(&self.key).finish()
    }
}
