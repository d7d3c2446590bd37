//! Lists: groups whose items are in an order. Each item has two variables, its *owner* and its *position*. A list
//! has the items of one owner, by their positions, so any values stand for some lists. One hidden constraint, the
//! *shape*, has the positions count from 0 without a gap.

mod span;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use span::{MOST_TIME, Span};

use super::closure::Closure;
use super::group::Items;
use super::lineage::VarId;
use super::value_list::ValueList;

/// With more, the sums of a [`Span`] could overflow.
pub(crate) const MOST_ITEMS: usize = 1 << 18;

/// A *stop* is the number of an item, or one of these ends of a list.
pub(crate) const START: u32 = u32::MAX - 1;
pub(crate) const END: u32 = u32::MAX;

/// What one of an item's two variables is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    /// With its value while the item is in no list.
    Owner {
        none: i64,
    },
    Position {
        owner: u32,
    },
}

/// The items and the owners of one `list` statement, as they are at one time.
#[derive(Clone)]
pub(crate) struct Roster {
    pub name: Arc<str>,
    /// Each item's text, which is its own, and its owner and position.
    pub items: Vec<(Arc<str>, [VarId; 2])>,
    /// The item with each text, or `None` if several were given with it.
    pub numbers: FxHashMap<Arc<str>, Option<u32>>,
    /// The values of an owner. The *key* of a list is one of them.
    pub owners: Arc<ValueList>,
    pub none: i64,
}

impl Roster {
    pub fn keys(&self) -> impl Iterator<Item = i64> {
        self.owners.domain.values().filter(|&key| key != self.none)
    }

    /// A list as reports write it.
    pub fn title(&self, key: i64) -> String {
        match self.owners.get(key).map(|it| &*it.text) {
            Some("()") => self.name.to_string(),
            text => format!("{}[{}]", self.name, text.unwrap_or("?")),
        }
    }

    /// The items that `read` has both values of, each after those, in the order of the lists.
    pub fn in_order(&self, read: impl Fn(VarId) -> Option<i64>) -> Vec<(i64, i64, u32)> {
        let row = |(item, (_, [owner, position])): (u32, &(_, [VarId; 2]))| {
            Some((read(*owner)?, read(*position)?, item))
        };
        let mut rows: Vec<_> = (0..).zip(&self.items).filter_map(row).collect();
        rows.sort_unstable();
        rows
    }
}

/// The items of some sorted rows whose positions are not as the shape wants them, each with the right one.
pub(crate) fn misplaced(rows: &[(i64, i64, u32)], none: i64) -> impl Iterator<Item = (u32, i64)> {
    rows.chunk_by(|a, b| a.0 == b.0).flat_map(move |list| {
        let ranked =
            (0..).zip(list).map(move |(rank, it)| (if it.0 == none { 0 } else { rank }, it));
        ranked.filter(|(rank, it)| it.1 != *rank).map(|(rank, it)| (it.2, rank))
    })
}

/// The places of the fewest of some distinct numbers without which the others ascend (Fredman, 1975).
pub(crate) fn out_of_order(numbers: &[i64]) -> Vec<usize> {
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(numbers.len()));
    for (place, number) in numbers.iter().enumerate() {
        let length = ends.partition_point(|&end| numbers[end] < *number);
        before.push(length.checked_sub(1).map(|it| ends[it]));
        match ends.get_mut(length) {
            Some(end) => *end = place,
            None => ends.push(place),
        }
    }
    let mut kept = ends.last().copied();
    let is_moved =
        |&place: &usize| kept.take_if(|it| *it == place).map(|it| kept = before[it]).is_none();
    (0..numbers.len()).rev().filter(is_moved).collect()
}

/// The user's closures on the stops of a trip, bound to some items.
pub(crate) trait Way: Send + Sync {
    /// It is 0 from `START` to `END`, since an empty list makes no trip.
    fn leg(&self, from: u32, to: u32) -> i64;

    fn window(&self, stop: u32) -> Span;

    /// For each two of some stops in a row, the length of the way from one to the other through a further stop. One
    /// call for many lets the user's closure be inlined.
    fn detours(&self, stops: &[u32], via: u32, lengths: &mut Vec<i64>) {
        lengths.clear();
        lengths.extend(stops.windows(2).map(|it| self.leg(it[0], via) + self.leg(via, it[1])));
    }
}

/// What is read off a trip. All but `Legs` come from its [`Span`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Legs,
    Lateness,
    /// A load is a clock that starts at 0 and is late whenever it passes that. Its lateness is its highest point.
    Peak,
    Duration,
    End,
}

impl Reading {
    #[inline]
    pub fn of(self, span: Span) -> i64 {
        match self {
            Self::Lateness | Self::Peak => span.lateness,
            Self::Legs | Self::Duration => span.duration,
            Self::End => span.earliest_end(),
        }
    }
}

pub(crate) type Binder<T> = Closure<dyn Fn(&Items) -> T + Send + Sync>;

/// A term that is priced in constant time.
#[derive(Clone)]
pub(crate) struct Trip {
    pub way: Arc<Binder<Arc<dyn Way>>>,
    pub reading: Reading,
}

impl Trip {
    pub fn of(&self, items: &Items, list: &[u32]) -> i64 {
        let way = (self.way.function)(items);
        let stops = || [START].iter().chain(list).chain(&[END]).copied();
        let legs = stops().zip(stops().skip(1)).map(|(from, to)| (way.leg(from, to), to));
        match self.reading {
            _ if list.is_empty() => 0,
            Reading::Legs => legs.map(|it| it.0).sum(),
            reading => reading
                .of(legs.fold(way.window(START), |span, (leg, to)| span.then(leg, way.window(to)))),
        }
    }
}

/// A fold of the user's on one list, which remembers the state after each item.
pub(crate) trait Folder: dyn_clone::DynClone + Send + Sync {
    /// Takes some items for the list, of which the first so many are as they were. It gives the result, and the steps that it took.
    fn follow(&mut self, items: &[u32], same: usize) -> (i64, usize);

    /// The same for what a splice would make of the list, which differs from it in a range of the new places. If it is a sum, it
    /// may give up once that has risen by more than `most` and is not falling.
    fn rise(&self, items: &[u32], changed: Range<usize>, most: i64) -> (Option<i64>, usize);

    /// If it is a sum above 0, the place in the list at which that passes a part of its total.
    fn place_at(&self, part: f64) -> Option<usize>;
}

dyn_clone::clone_trait_object!(Folder);

#[cfg(test)]
mod tests {
    #[test]
    fn the_fewest_numbers_are_out_of_order() {
        assert_eq!(super::out_of_order(&[4, 0, 1, 2, 3]), [0]);
        assert_eq!(super::out_of_order(&[0, 5, 6, 1, 2, 3]), [2, 1]);
        assert_eq!(super::out_of_order(&[]), []);
    }
}
