//! Finds a variable's domain from its handle alone.
//!
//! `x.satisfies(function)` must call the function at once, because it may borrow, and so needs the
//! values of `x`. But a `Var` is `Copy` and can own nothing, and no solver is at hand in an expression.
//! So each solver lists its domains here, for as long as it lives.
//!
//! Clones share handles, and may differ in a domain. Inside `model!` it is known whose is meant. Elsewhere
//! an expression is built before any solver gets it, and so must suit each one that is in use.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use crate::model::int_set::IntSet;
use crate::model::lineage::VarId;
use crate::model::mistake::MOST_COMBINATIONS;
use crate::model::paged::Paged;
use crate::model::{Formula, Revision, Seen, Tree};

/// By each reservation of ids that a solver's variables are from, and by that solver's address.
static ALL: Mutex<BTreeMap<(VarId, usize), Arc<Listing>>> = Mutex::new(BTreeMap::new());

#[derive(Default)]
struct Listing {
    domains: Mutex<Paged<(VarId, IntSet)>>,
    /// The thread that is inside a `model!` block of this solver, and since when.
    focus: Mutex<Option<(ThreadId, Revision)>>,
    /// It is a clone that has been neither edited nor asked anything, such as one that is kept for undoing.
    is_spare: AtomicBool,
}

/// The domains of one solver's variables.
#[derive(Default)]
pub(crate) struct Directory {
    /// Those under which it is in `ALL`, each with how many variables it has.
    reservations: BTreeMap<VarId, usize>,
    listing: Arc<Listing>,
}

/// While it lives, what its thread builds is for one solver.
pub struct Focus(Arc<Listing>, Option<(ThreadId, Revision)>);

impl Drop for Focus {
    fn drop(&mut self) {
        *lock(&self.0.focus) = self.1;
    }
}

impl Directory {
    pub fn declare(&mut self, var: VarId, domain: IntSet, reservation: VarId) {
        self.set(var, domain);
        let key = self.key(reservation);
        *self.reservations.entry(reservation).or_insert_with(|| {
            lock(&ALL).insert(key, self.listing.clone());
            0
        }) += 1;
    }

    pub fn set(&mut self, var: VarId, domain: IntSet) {
        lock(&self.listing.domains).set(var.index() as usize, (var, domain));
    }

    pub fn remove(&mut self, var: VarId) {
        lock(&self.listing.domains).set(var.index() as usize, (VarId::NONE, IntSet::default()));
        let Some((&reservation, _)) = self.reservations.range(..=var).next_back() else { return };
        let key = self.key(reservation);
        if let Entry::Occupied(mut count) = self.reservations.entry(reservation) {
            *count.get_mut() -= 1;
            if *count.get() == 0 {
                count.remove();
                lock(&ALL).remove(&key);
            }
        }
    }

    pub fn note_use(&self) {
        self.listing.is_spare.store(false, Relaxed);
    }

    pub fn focus(&self) -> Focus {
        let outer = lock(&self.listing.focus).replace((thread::current().id(), Revision::new()));
        Focus(self.listing.clone(), outer)
    }

    fn key(&self, reservation: VarId) -> (VarId, usize) {
        (reservation, Arc::as_ptr(&self.listing).addr())
    }
}

impl Clone for Directory {
    fn clone(&self) -> Self {
        let domains = Mutex::new(lock(&self.listing.domains).clone());
        let listing = Arc::new(Listing { domains, is_spare: true.into(), ..Listing::default() });
        let copy = Self { reservations: self.reservations.clone(), listing };
        lock(&ALL).extend(copy.reservations.keys().map(|&it| (copy.key(it), copy.listing.clone())));
        copy
    }
}

impl Drop for Directory {
    fn drop(&mut self) {
        let mut all = lock(&ALL);
        self.reservations.keys().for_each(|&reservation| drop(all.remove(&self.key(reservation))));
    }
}

impl Formula {
    /// A set that has every value of `tree`: a variable's domain, or all within the bounds of a term.
    /// With it come the domains that this rests on.
    pub fn range_of(tree: &Tree) -> (IntSet, Seen) {
        Self::range_under(tree, domain_of)
    }
}

/// The domain of `var` in each solver that an expression on it may be meant for.
fn domains_of(var: VarId) -> Vec<IntSet> {
    let all = lock(&ALL);
    let mut before = all.range(..=(var, usize::MAX)).rev().peekable();
    let reservation = before.peek().map(|(key, _)| key.0);
    let (mut domains, mut best_claim) = (Vec::new(), (None, false));
    for (_, listing) in before.take_while(|(key, _)| Some(key.0) == reservation) {
        let listed = lock(&listing.domains);
        let Some((_, domain)) = listed.get(var.index() as usize).filter(|it| it.0 == var) else {
            continue;
        };
        let focus = lock(&listing.focus).filter(|it| it.0 == thread::current().id());
        let claim = (focus.map(|it| it.1), !listing.is_spare.load(Relaxed));
        if claim > best_claim {
            (domains, best_claim) = (Vec::new(), claim);
        }
        domains.extend((claim == best_claim).then(|| domain.clone()));
    }
    domains
}

/// The values that `var` can take in any of those solvers.
pub(crate) fn domain_of(var: VarId) -> IntSet {
    union(domains_of(var))
}

/// The same, but for solvers in which it has too many values to go through, if it has fewer in any.
pub(crate) fn listable_domain_of(var: VarId) -> IntSet {
    let (few, many): (Vec<_>, _) =
        domains_of(var).into_iter().partition(|it| it.size() <= MOST_COMBINATIONS as u128);
    union(if few.is_empty() { many } else { few })
}

/// The values that `var` can take in some of those solvers, and not in all.
pub(crate) fn disputed_values(var: VarId) -> IntSet {
    let domains = domains_of(var);
    let lacking = union(domains.iter().map(IntSet::complement).collect());
    union(domains).without(&lacking.complement())
}

fn union(domains: Vec<IntSet>) -> IntSet {
    domains.into_iter().reduce(|a, b| a.union(&b)).unwrap_or_default()
}

/// No code of the user's runs under these locks, so what they guard is always whole.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
