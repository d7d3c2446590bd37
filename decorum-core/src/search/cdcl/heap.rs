//! A heap by score, in which a score can rise.

use crate::deductions::Variable;

const ABSENT: u32 = u32::MAX;

/// What a heap holds. Its indices are dense.
pub(super) trait Indexed: Copy + Ord {
    fn index(self) -> usize;
}

impl Indexed for Variable {
    #[inline]
    fn index(self) -> usize {
        self.index()
    }
}

impl Indexed for u32 {
    #[inline]
    fn index(self) -> usize {
        self as usize
    }
}

#[derive(Clone, Debug)]
pub(super) struct Heap<T> {
    entries: Vec<(f32, T)>,
    /// Each item's place in `entries`.
    places: Vec<u32>,
}

/// The older item wins a tie.
#[inline]
fn outranks<T: Ord>(a: (f32, T), b: (f32, T)) -> bool {
    a.0 > b.0 || a.0 == b.0 && a.1 < b.1
}

impl<T> Default for Heap<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), places: Vec::new() }
    }
}

impl<T: Indexed> Heap<T> {
    pub fn grow(&mut self, items: usize) {
        self.places.resize(items, ABSENT);
    }

    #[inline]
    pub fn contains(&self, item: T) -> bool {
        self.places[item.index()] != ABSENT
    }

    /// Adds an item, or raises its score.
    #[inline]
    pub fn raise(&mut self, item: T, score: f32) {
        let entry = (score, item);
        let mut place = self.places[item.index()] as usize;
        if place == ABSENT as usize {
            place = self.entries.len();
            self.entries.push(entry);
        }
        while place > 0 && outranks(entry, self.entries[(place - 1) / 2]) {
            self.put(place, self.entries[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, entry);
    }

    pub fn top(&self) -> Option<T> {
        self.entries.first().map(|&(_, item)| item)
    }

    /// The first few items: not the very best, but all near the top.
    pub fn leaders(&self, count: usize) -> impl Iterator<Item = T> {
        self.entries.iter().take(count).map(|&(_, item)| item)
    }

    pub fn remove_top(&mut self) {
        let Some(last) = self.entries.pop() else { return };
        let top = self.top().unwrap_or(last.1);
        self.places[top.index()] = ABSENT;
        if self.entries.is_empty() {
            return;
        }
        let mut place = 0;
        while let Some(&left) = self.entries.get(2 * place + 1) {
            let child = 2 * place
                + 1
                + usize::from(
                    self.entries.get(2 * place + 2).is_some_and(|&right| outranks(right, left)),
                );
            if !outranks(self.entries[child], last) {
                break;
            }
            self.put(place, self.entries[child]);
            place = child;
        }
        self.put(place, last);
    }

    pub fn scale(&mut self, factor: f32) {
        self.entries.iter_mut().for_each(|(score, _)| *score *= factor);
    }

    pub fn clear(&mut self) {
        for (_, item) in self.entries.drain(..) {
            self.places[item.index()] = ABSENT;
        }
    }

    #[inline]
    fn put(&mut self, place: usize, entry: (f32, T)) {
        self.entries[place] = entry;
        self.places[entry.1.index()] = place as u32;
    }
}
