//! Finds a variable's domain from its handle alone.
//!
//! `x.satisfies(function)` must call the function at once, because it may borrow, and so needs the
//! values of `x`. But a `Var` is `Copy` and can own nothing, and no solver is at hand in an expression.
//! So each solver lists its domains here, for as long as it lives.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::int_set::IntSet;
use super::lineage::{Lineage, VarId};
use super::paged::Paged;

type Listings = Arc<Mutex<Paged<(VarId, IntSet)>>>;

/// By each reservation of ids that a solver's variables may be from, and by that solver's address.
static ALL: Mutex<BTreeMap<(VarId, usize), Listings>> = Mutex::new(BTreeMap::new());

/// The domains of one solver's variables.
#[derive(Default)]
pub(crate) struct Directory {
    /// Those under which it is in `ALL`.
    reservations: Vec<VarId>,
    listings: Listings,
}

impl Directory {
    pub fn set(&mut self, var: VarId, domain: IntSet, lineage: &Lineage) {
        lock(&self.listings).set(var.index() as usize, (var, domain));
        let reservation = lineage.reservation();
        if self.reservations.last() != Some(&reservation) {
            self.enter(reservation);
        }
    }

    fn enter(&mut self, reservation: VarId) {
        self.reservations.push(reservation);
        lock(&ALL).insert(self.key(reservation), self.listings.clone());
    }

    fn key(&self, reservation: VarId) -> (VarId, usize) {
        (reservation, Arc::as_ptr(&self.listings).addr())
    }
}

impl Clone for Directory {
    fn clone(&self) -> Self {
        let listings = Arc::new(Mutex::new(lock(&self.listings).clone()));
        let mut copy = Self { reservations: Vec::new(), listings };
        self.reservations.iter().for_each(|&reservation| copy.enter(reservation));
        copy
    }
}

impl Drop for Directory {
    fn drop(&mut self) {
        let mut all = lock(&ALL);
        self.reservations.iter().for_each(|&reservation| drop(all.remove(&self.key(reservation))));
    }
}

/// The values that `var` can take in any solver that has it. Clones may differ in that.
pub(crate) fn domain_of(var: VarId) -> IntSet {
    let find = |(_, listings): (_, &Listings)| {
        lock(listings).get(var.index() as usize).filter(|it| it.0 == var).map(|it| it.1.clone())
    };
    let all = lock(&ALL);
    let mut before = all.range(..=(var, usize::MAX)).rev().peekable();
    let reservation = before.peek().map(|(key, _)| key.0);
    let domains = before.take_while(|(key, _)| Some(key.0) == reservation).filter_map(find);
    domains.reduce(|a, b| a.union(&b)).unwrap_or_default()
}

/// No code of the user's runs under these locks, so what they guard is always whole.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
