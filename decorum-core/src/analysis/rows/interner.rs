//! Numbers for values, the same for equal ones.

use std::hash::Hash;
use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub struct Interner<T> {
    values: Vec<Rc<T>>,
    numbers: FxHashMap<Rc<T>, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Hash + Eq> Interner<T> {
    pub fn add(&mut self, value: T) -> u32 {
        *self.numbers.entry(Rc::new(value)).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}

impl<T> Index<u32> for Interner<T> {
    type Output = Rc<T>;

    fn index(&self, number: u32) -> &Rc<T> {
        &self.values[number as usize]
    }
}

/// A number for each of some items, the same for equal ones, and the first item that has each.
pub fn classes<T: Hash + Eq>(items: impl Iterator<Item = T>) -> (Vec<u32>, Vec<usize>) {
    let (mut known, mut firsts) = (FxHashMap::default(), Vec::new());
    let number = |(place, item)| {
        *known.entry(item).or_insert_with(|| {
            firsts.push(place);
            firsts.len() as u32 - 1
        })
    };
    (items.enumerate().map(number).collect(), firsts)
}
