//! The bounds of wide variables that conflicts have spoken of, each with an activity of its own.
//!
//! To decide `start ≤ 40`, where that is what the conflicts turn on, commits to far less than a
//! value for `start` would. A lazy clause generator has a Boolean for each such bound, and gets
//! this from VSIDS by itself (Feydy and Stuckey, 2009). Here they come after the small variables,
//! since flows and job shops took longer when the two competed by activity.

use rustc_hash::FxHashMap;

use super::heap::Heap;
use crate::deductions::{Atom, Domains, State};

/// With more bounds than this, all are forgotten.
const MOST: usize = 1 << 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Splits {
    numbers: FxHashMap<Atom, u32>,
    /// Each upper bound, and its activity.
    splits: Vec<(Atom, f32)>,
    heap: Heap<u32>,
    /// Those that have left the heap because they were true or false, each with the level at that time.
    settled: Vec<(u32, u32)>,
}

impl Splits {
    /// Leaves none to decide until it is in a conflict again.
    pub fn sleep(&mut self) {
        self.heap.clear();
        self.settled.clear();
    }

    pub fn bump(&mut self, bound: Atom, increment: f32) {
        if self.splits.len() > MOST {
            *self = Self::default();
        }
        let upper = bound.signed(!bound.side().is_lower());
        let number = *self.numbers.entry(upper).or_insert_with(|| {
            self.splits.push((upper, 0.0));
            self.heap.grow(self.splits.len());
            self.splits.len() as u32 - 1
        });
        self.splits[number as usize].1 += increment;
        self.heap.raise(number, self.splits[number as usize].1);
    }

    pub fn scale(&mut self, factor: f32) {
        self.splits.iter_mut().for_each(|split| split.1 *= factor);
        self.heap.scale(factor);
    }

    pub fn backtracked(&mut self, level: u32) {
        while let Some((_, number)) = self.settled.pop_if(|it| it.0 > level) {
            self.heap.raise(number, self.splits[number as usize].1);
        }
    }

    /// The most active upper bound that is neither true nor false.
    pub fn top(&mut self, domains: &Domains) -> Option<Atom> {
        loop {
            let number = self.heap.top()?;
            let (atom, _) = self.splits[number as usize];
            if !domains.holds(atom) && !domains.fails(atom) {
                return Some(atom);
            }
            self.heap.remove_top();
            self.settled.push((domains.level(), number));
        }
    }
}
