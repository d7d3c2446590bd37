//! Which items have each key, under an assignment.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Aggregate, Key, Members};
use crate::model::bounds::Known;
use crate::model::{IntSet, Operand, Scratch, Shared};

/// The items of one group, in order.
pub(crate) type Bucket = SmallVec<[u32; 4]>;

/// The items whose rows are constants, by their keys, and the others. In a neighbourhood of a plan, the others are few.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub fixed: FxHashMap<Key, Bucket>,
    pub open: Vec<u32>,
}

/// The groups that have an open item. The others are in the [`Layout`].
#[derive(Clone, Debug)]
pub(crate) struct Buckets(FxHashMap<Key, Bucket>);

/// The key of a row of values, unless it is in no group.
#[inline]
fn key_of<T: Copy>(row: &[T], mut value_of: impl FnMut(T) -> i64) -> Option<Key> {
    let (&is_present, parts) = row.split_last()?;
    let mut key = Key::default();
    key.iter_mut().zip(parts).for_each(|(value, &part)| *value = value_of(part));
    (value_of(is_present) != 0).then_some(key)
}

impl Layout {
    pub(in crate::model) fn new(rows: &[Operand], members: &Members) -> Self {
        let mut layout = Self::default();
        for (item, row) in (0..).zip(rows.chunks_exact(members.width + 1)) {
            if row[members.width] == Operand::Const(0) {
            } else if row.iter().any(|part| part.as_constant().is_none()) {
                layout.open.push(item);
            } else if let Some(key) = key_of(row, |part| part.as_constant().unwrap_or(0)) {
                layout.fixed.entry(key).or_default().push(item);
            }
        }
        layout
    }
}

/// These are for the keys of a group.
impl Shared {
    #[inline]
    pub fn row(&self, item: u32) -> &[Operand] {
        let width = self.members().width + 1;
        &self.items()[item as usize * width..][..width]
    }

    /// The key of an item, unless it is in no group.
    #[inline]
    pub fn key(&self, item: u32, value_of: impl FnMut(Operand) -> i64) -> Option<Key> {
        key_of(self.row(item), value_of)
    }
}

impl Buckets {
    pub fn new(keys: &Shared, value_of: &dyn Fn(u32) -> i64) -> Self {
        let rows = keys.formula.operand_values(value_of, &mut Scratch::default());
        let width = keys.members().width + 1;
        Self::of_rows(
            keys,
            keys.layout().open.iter().map(|&it| &rows[it as usize * width..][..width]),
        )
    }

    /// From the values in the row of each open item.
    pub fn of_rows<'a>(keys: &Shared, rows: impl Iterator<Item = &'a [i64]>) -> Self {
        let (Layout { fixed, open }, mut buckets) =
            (keys.layout(), FxHashMap::<_, Bucket>::default());
        for (&item, row) in open.iter().zip(rows) {
            if let Some(key) = key_of(row, |value| value) {
                let bucket = buckets
                    .entry(key)
                    .or_insert_with(|| fixed.get(&key).cloned().unwrap_or_default());
                bucket.insert(bucket.partition_point(|&other| other < item), item);
            }
        }
        Self(buckets)
    }

    /// The value of a term, if no open item can come into its groups.
    pub fn settled(keys: &Shared, aggregate: &Aggregate, domains: &[IntSet]) -> Option<i64> {
        let known = Known { domains, nodes: &keys.formula.nodes };
        let can_be = |(&part, value): (&Operand, i64)| match part {
            Operand::Var(var) => domains[var as usize].contains(value),
            _ => (known.bounds(part).0..=known.bounds(part).1).contains(&value.into()),
        };
        let parts = |item| keys.row(item)[..keys.members().width].iter();
        let can_come =
            |&item: &u32| aggregate.key.is_none_or(|key| parts(item).zip(key).all(can_be));
        (!keys.layout().open.iter().any(can_come))
            .then(|| Self(FxHashMap::default()).value(keys, aggregate).0)
    }

    /// The value of a term, and the items that it has looked at.
    pub fn value(&self, keys: &Shared, aggregate: &Aggregate) -> (i64, u64) {
        let (items, fixed) = (&*keys.members().items, &keys.layout().fixed);
        let Some(key) = &aggregate.key else {
            let untouched = fixed.iter().filter(|it| !self.0.contains_key(it.0));
            let groups = self.0.iter().chain(untouched).map(|it| &it.1[..]);
            return (aggregate.value(items, groups), keys.members().len() as u64);
        };
        let group = self.0.get(key).or(fixed.get(key)).map_or(&[][..], |it| it);
        (aggregate.value(items, [group].into_iter()), group.len() as u64)
    }
}
