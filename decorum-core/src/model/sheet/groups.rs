//! The groups and lists of a sheet. A change reaches only the terms on the keys that it touches.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Block, Duty, Sheet};
use crate::model::Shared;
use crate::model::group::{Aggregate, Bucket, Key};

#[derive(Clone)]
pub(super) struct Grouping {
    /// Each item's key, unless it is in no group, and its position if it is in a list.
    places: Vec<(Option<Key>, i64)>,
    buckets: FxHashMap<Key, Bucket>,
    /// The keys whose items have changed, until every cell is up to date.
    touched: FxHashSet<Key>,
    /// The cells of the terms on each key, and of those on all.
    watchers: FxHashMap<Option<Key>, Vec<u32>>,
    /// For each of the latter, its sum and what each key adds to that.
    totals: FxHashMap<u32, (i64, FxHashMap<Key, i64>)>,
}

impl Grouping {
    pub fn new(keys: &Shared) -> Self {
        let (buckets, touched, watchers, totals) = Default::default();
        let places = vec![(None, 0); keys.members().len()];
        Self { places, buckets, touched, watchers, totals }
    }

    pub fn watch(&mut self, key: Option<Key>, cell: u32) {
        self.watchers.entry(key).or_default().push(cell);
    }

    pub fn settle(&mut self) {
        // Clearing takes as long as it has ever been large.
        if !self.touched.is_empty() {
            self.touched.clear();
            self.touched.shrink_to(16);
        }
    }

    pub fn bucket(&self, key: &Key) -> &[u32] {
        self.buckets.get(key).map_or(&[], |it| it)
    }

    /// The groups that a term comes from.
    pub fn sources(&self, aggregate: &Aggregate, cell: u32) -> impl Iterator<Item = &[u32]> {
        let parts = self.totals.get(&cell).into_iter().flat_map(|it| &it.1).filter(|it| *it.1 != 0);
        parts.map(|it| *it.0).chain(aggregate.key).map(|key| self.bucket(&key))
    }

    pub fn value(&mut self, keys: &Shared, aggregate: &Aggregate, cell: u32) -> i64 {
        let items = &keys.members().items;
        if let Some(key) = &aggregate.key {
            return aggregate.value(items, [self.bucket(key)].into_iter());
        }
        let (total, parts) = self.totals.entry(cell).or_default();
        for key in &self.touched {
            let bucket = self.buckets.get(key).filter(|it| !it.is_empty());
            let part = bucket.map_or(0, |it| aggregate.part(items, it));
            *total = total.wrapping_add(part).wrapping_sub(parts.insert(*key, part).unwrap_or(0));
        }
        (*total).clamp(-aggregate.limit, aggregate.limit)
    }
}

impl Sheet {
    /// Takes an item to the group that its row now says. One with an open key is in none.
    pub(super) fn regroup(&mut self, block: &Block, (keys, grouping): (&Shared, usize), item: u32) {
        let mut is_open = false;
        let key = keys.key(item, |part| {
            let value = self.read(block, part).value.known();
            is_open |= value.is_none();
            value.unwrap_or(0)
        });
        let new = match (key.filter(|_| !is_open), keys.roster()) {
            (Some([owner, position, ..]), Some(roster)) => {
                if owner == roster.none && position != 0 {
                    self.set(roster.items[item as usize].1[1].index(), None);
                }
                ((owner != roster.none).then_some([owner, 0, 0, 0]), position)
            }
            (key, _) => (key, 0),
        };
        let Grouping { places, buckets, touched, .. } = &mut self.groupings[grouping];
        let old = std::mem::replace(&mut places[item as usize], new);
        if old.0 != new.0 {
            old.0
                .and_then(|key| buckets.get_mut(&key))
                .into_iter()
                .for_each(|it| it.retain(|it| *it != item));
            new.0.into_iter().for_each(|key| buckets.entry(key).or_default().push(item));
        }
        if old != new {
            touched.extend(old.0.into_iter().chain(new.0));
            self.stale.push(Reverse(block.last));
        }
    }

    /// Sorts the groups that have changed, has the positions in lists count from 0, and wakes the terms on them.
    pub(super) fn close_up(&mut self, keys: &Shared, grouping: usize) {
        let Grouping { places, buckets, touched, watchers, .. } = &mut self.groupings[grouping];
        let mut shifts = Vec::new();
        for key in &*touched {
            let bucket = buckets.entry(*key).or_default();
            bucket.sort_unstable_by_key(|&item| (places[item as usize].1, item));
            if let Some(roster) = keys.roster() {
                let misplaced = (0..).zip(&*bucket).filter(|it| places[*it.1 as usize].1 != it.0);
                shifts.extend(
                    misplaced.map(|(rank, &item)| (roster.items[item as usize].1[1].index(), rank)),
                );
            }
        }
        let woken =
            touched.iter().map(|&it| Some(it)).chain([None]).filter_map(|it| watchers.get(&it));
        self.stale.extend(woken.flatten().map(|&it| Reverse(it)));
        shifts.into_iter().for_each(|(var, rank)| self.set(var, Some(rank)));
    }

    /// The owner and the position of each item that a list has, in order. It is one of those that an owner variable can stand for.
    pub fn list(&self, owner: u32, key: i64) -> Vec<[u32; 2]> {
        let grouping = |&cell: &u32| match self.layout.block(cell).duty(cell) {
            Duty::Item(keys, grouping, _) => keys.roster().zip(Some(&self.groupings[grouping])),
            _ => None,
        };
        let Some((roster, grouping)) = self.layout.readers(owner).iter().find_map(grouping) else {
            return Vec::new();
        };
        let variables = |&item: &u32| roster.items[item as usize].1.map(|it| it.index());
        grouping.bucket(&[key, 0, 0, 0]).iter().map(variables).collect()
    }
}
