//! The tables that `Op::Lookup` reads. A model mostly reads one table in many places, such as a matrix of
//! distances for each pair of machines, so equal tables are stored once.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::{Arc, Weak};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// At least one number.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Constants {
    pub values: Box<[i64]>,
    /// The least and the greatest of them.
    pub range: (i64, i64),
}

/// The tables that this thread has made, by their hashes. An expression is built before any solver is at hand.
#[derive(Default)]
struct Made {
    tables: FxHashMap<u64, Weak<Constants>>,
    next_sweep: usize,
}

thread_local!(static MADE: RefCell<Made> = RefCell::default());

impl Constants {
    pub fn of(values: Vec<i64>) -> Arc<Self> {
        let hash = FxBuildHasher.hash_one(&values);
        let known = MADE.try_with(|made| made.borrow().tables.get(&hash)?.upgrade());
        if let Some(table) = known.ok().flatten().filter(|it| *it.values == *values) {
            return table;
        }
        let widen = |(low, high): (i64, i64), &value: &i64| (low.min(value), high.max(value));
        let range = values.iter().fold((i64::MAX, i64::MIN), widen);
        let table = Arc::new(Self { values: values.into(), range });
        _ = MADE.try_with(|made| made.borrow_mut().insert(hash, &table));
        table
    }

    #[inline]
    pub fn get(&self, index: i64) -> Option<i64> {
        self.values.get(usize::try_from(index).ok()?).copied()
    }
}

impl Made {
    fn insert(&mut self, hash: u64, table: &Arc<Constants>) {
        if self.tables.len() >= self.next_sweep {
            self.tables.retain(|_, table| table.strong_count() > 0);
            self.next_sweep = 2 * self.tables.len() + 64;
        }
        self.tables.insert(hash, Arc::downgrade(table));
    }
}
