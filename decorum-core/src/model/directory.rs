//! Finds a variable's domain from its handle alone.
//!
//! `x.satisfies(function)` must call the function at once, because it may borrow, and so needs the
//! values of `x`. But a `Var` is `Copy` and can own nothing, and no solver is at hand in an expression.
//! So each solver lists its domains here, for as long as it lives.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::int_set::IntSet;
use super::paged::Paged;
use super::tree::VarId;

type Listings = Arc<Mutex<Paged<(VarId, IntSet)>>>;

/// By a stamp that their variables may bear, and by the stamp of their solver.
static ALL: Mutex<BTreeMap<(u32, u32), Listings>> = Mutex::new(BTreeMap::new());

/// The domains of one solver's variables.
pub(crate) struct Directory {
    /// The solver's own comes last.
    stamps: Vec<u32>,
    listings: Listings,
}

impl Directory {
    /// It begins with the variables of `original`, if the solver is a clone.
    pub fn new(stamps: Vec<u32>, original: Option<&Self>) -> Self {
        let listings = original.map(|it| lock(&it.listings).clone()).unwrap_or_default();
        let directory = Self { stamps, listings: Arc::new(Mutex::new(listings)) };
        lock(&ALL).extend(directory.keys().map(|key| (key, directory.listings.clone())));
        directory
    }

    pub fn set(&self, var: VarId, domain: IntSet) {
        lock(&self.listings).set(var.index as usize, (var, domain));
    }

    fn keys(&self) -> impl Iterator<Item = (u32, u32)> {
        self.stamps.iter().map(|&stamp| (stamp, self.stamps[self.stamps.len() - 1]))
    }
}

impl Drop for Directory {
    fn drop(&mut self) {
        let mut all = lock(&ALL);
        self.keys().for_each(|key| drop(all.remove(&key)));
    }
}

/// The values that `var` can take in any solver that has it. Clones may differ in that.
pub(crate) fn domain_of(var: VarId) -> IntSet {
    let find = |(_, listings): (_, &Listings)| {
        lock(listings).get(var.index as usize).filter(|it| it.0 == var).map(|it| it.1.clone())
    };
    let all = lock(&ALL);
    let domains = all.range((var.stamp, 0)..=(var.stamp, u32::MAX)).filter_map(find);
    domains.reduce(|a, b| a.union(&b)).unwrap_or_default()
}

/// No code of the user's runs under these locks, so what they guard is always whole.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
