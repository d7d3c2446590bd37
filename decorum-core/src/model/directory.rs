//! Finds a variable's domain from its handle alone.
//!
//! `x.satisfies(function)` must call the function at once, because it may borrow, and so needs the
//! values of `x`. But a `Var` is `Copy` and can own nothing, and no solver is at hand in an expression.
//! So each solver lists its domains here, under its stamp, for as long as it or a clone of it lives.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::int_set::IntSet;
use super::tree::VarId;

static BY_STAMP: Mutex<BTreeMap<u32, Weak<Directory>>> = Mutex::new(BTreeMap::new());

/// The domains of the variables that bear one stamp.
#[derive(Debug)]
pub(super) struct Directory {
    first: VarId,
    domains: Mutex<Vec<IntSet>>,
}

impl Directory {
    /// Lists a new variable in the last of a solver's directories, or in a new one after a clone.
    pub fn enter(directories: &mut Vec<Arc<Self>>, var: VarId, domain: IntSet) {
        match directories.last().filter(|last| last.first.stamp == var.stamp) {
            Some(last) => lock(&last.domains).push(domain),
            None => {
                let new = Arc::new(Self { first: var, domains: Mutex::new(vec![domain]) });
                lock(&BY_STAMP).insert(var.stamp, Arc::downgrade(&new));
                directories.push(new);
            }
        }
    }
}

impl Drop for Directory {
    fn drop(&mut self) {
        lock(&BY_STAMP).remove(&self.first.stamp);
    }
}

/// The domain of `var`, which is empty if no solver has that variable any more.
pub(crate) fn domain_of(var: VarId) -> IntSet {
    let directory = lock(&BY_STAMP).get(&var.stamp).and_then(Weak::upgrade);
    let find = |it: Arc<Directory>| {
        lock(&it.domains).get(var.index.checked_sub(it.first.index)? as usize).cloned()
    };
    directory.and_then(find).unwrap_or_default()
}

/// No code of the user's runs under these locks, so what they guard is always whole.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
