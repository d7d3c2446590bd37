//! Which items have each key, under an assignment.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Aggregate, Key, Measure, Members};
use crate::model::bounds::Known;
use crate::model::{IntSet, Operand, Scratch, Shared, list};

/// The items of one group, in order.
pub(crate) type Bucket = SmallVec<[u32; 4]>;

/// The items whose rows are constants, by their keys, and the others. In a neighbourhood of a plan, the others are few.
/// The items of lists are all open.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub fixed: FxHashMap<Key, Bucket>,
    pub open: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Buckets {
    /// The groups that have an open item. The others are in the [`Layout`].
    groups: FxHashMap<Key, Bucket>,
    misplaced: usize,
}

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
            } else if members.items.roster.is_some()
                || row.iter().any(|part| part.as_constant().is_none())
            {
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
        let (Layout { fixed, open }, mut groups) =
            (keys.layout(), FxHashMap::<_, Bucket>::default());
        if let Some(roster) = keys.roster() {
            let mut rows =
                Vec::from_iter(rows.zip(open).map(|(row, &item)| (row[0], row[1], item)));
            rows.sort_unstable();
            for list in rows.chunk_by(|a, b| a.0 == b.0).filter(|it| it[0].0 != roster.none) {
                groups.insert([list[0].0, 0, 0, 0], list.iter().map(|it| it.2).collect());
            }
            return Self { groups, misplaced: list::misplaced(&rows, roster.none).count() };
        }
        for (&item, row) in open.iter().zip(rows) {
            if let Some(key) = key_of(row, |value| value) {
                let bucket = groups
                    .entry(key)
                    .or_insert_with(|| fixed.get(&key).cloned().unwrap_or_default());
                bucket.insert(bucket.partition_point(|&other| other < item), item);
            }
        }
        Self { groups, misplaced: 0 }
    }

    /// The value of a term, if no open item can come into its groups.
    pub fn settled(keys: &Shared, aggregate: &Aggregate, domains: &[IntSet]) -> Option<i64> {
        if keys.roster().is_some() {
            return keys
                .variables
                .is_empty()
                .then(|| Self::new(keys, &|_| 0).value(keys, aggregate).0);
        }
        let known = Known { domains, nodes: &keys.formula.nodes };
        let can_be = |(&part, value): (&Operand, i64)| match part {
            Operand::Var(var) => domains[var as usize].contains(value),
            _ => (known.bounds(part).0..=known.bounds(part).1).contains(&value.into()),
        };
        let parts = |item| keys.row(item)[..keys.members().width].iter();
        let can_come =
            |&item: &u32| aggregate.key.is_none_or(|key| parts(item).zip(key).all(can_be));
        (!keys.layout().open.iter().any(can_come)).then(|| Self::default().value(keys, aggregate).0)
    }

    /// The value of a term, and the items that it has looked at.
    pub fn value(&self, keys: &Shared, aggregate: &Aggregate) -> (i64, u64) {
        let (items, fixed) = (&*keys.members().items, &keys.layout().fixed);
        if matches!(aggregate.measure, Measure::Misplaced) {
            return (self.misplaced as i64, 0);
        }
        let Some(key) = &aggregate.key else {
            let untouched = fixed.iter().filter(|it| !self.groups.contains_key(it.0));
            let groups = self.groups.iter().chain(untouched).map(|it| &it.1[..]);
            return (aggregate.value(items, groups), keys.members().len() as u64);
        };
        let group = self.groups.get(key).or(fixed.get(key)).map_or(&[][..], |it| it);
        (aggregate.value(items, [group].into_iter()), group.len() as u64)
    }
}
