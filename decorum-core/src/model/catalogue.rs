//! The numbers and the texts of listed values.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::int_set::IntSet;

/// Texts are kept, and forgotten, in pages of so many.
const PAGE: i64 = 64;

/// The text of each listed value, by its number. Clones share what they have not changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Texts(Arc<BTreeMap<i64, Arc<Vec<Arc<str>>>>>);

impl Texts {
    pub fn get(&self, number: i64) -> Option<&Arc<str>> {
        self.0.get(&number.div_euclid(PAGE))?.get(number.rem_euclid(PAGE) as usize)
    }

    /// No number is given twice, since the last page is never forgotten.
    fn push(&mut self, text: Arc<str>) -> i64 {
        let number = self.0.last_key_value().map_or(0, |(page, it)| page * PAGE + it.len() as i64);
        Arc::make_mut(Arc::make_mut(&mut self.0).entry(number / PAGE).or_default()).push(text);
        number
    }
}

/// A value's type, its text, and how many before it in its list have that text.
type Identity = (&'static str, Arc<str>, u32);

/// The number of each listed value. Lists that overlap agree on their numbers, and need no translation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Catalogue {
    numbers: Arc<FxHashMap<Identity, i64>>,
    /// The pages that were left by the last sweep.
    pages_in_use: usize,
}

impl Catalogue {
    /// The numbers of a list of distinct values of one type. Their new texts go into `known`.
    pub fn numbers(
        &mut self,
        known: &mut Texts,
        kind: &'static str,
        texts: &[Arc<str>],
    ) -> Vec<i64> {
        let mut namesakes = FxHashMap::default();
        let number = |text: &Arc<str>| {
            let earlier = *namesakes.entry(text.clone()).and_modify(|it| *it += 1).or_insert(0);
            let key = (kind, text.clone(), earlier);
            self.numbers.get(&key).copied().unwrap_or_else(|| {
                let number = known.push(text.clone());
                Arc::make_mut(&mut self.numbers).insert(key, number);
                number
            })
        };
        texts.iter().map(number).collect()
    }

    /// Whether a list has had two values with this text.
    pub fn has_namesakes(&self, kind: &'static str, text: &Arc<str>) -> bool {
        self.numbers.contains_key(&(kind, text.clone(), 1))
    }

    /// Forgets the values that are in none of `lists`, whenever their number has doubled and is worth a
    /// walk through so many `holders` of lists.
    pub fn sweep<'a>(
        &mut self,
        known: &mut Texts,
        lists: impl Iterator<Item = &'a IntSet>,
        holders: usize,
    ) {
        if known.0.len() <= 2 * self.pages_in_use + 1 + holders / (16 * PAGE as usize) {
            return;
        }
        let ranges = lists.flat_map(IntSet::ranges);
        let mut in_use: BTreeSet<_> = ranges.flat_map(|it| it.0 / PAGE..=it.1 / PAGE).collect();
        in_use.extend(known.0.keys().next_back());
        Arc::make_mut(&mut known.0).retain(|page, _| in_use.contains(page));
        Arc::make_mut(&mut self.numbers).retain(|_, number| known.get(*number).is_some());
        self.pages_in_use = known.0.len();
    }
}
