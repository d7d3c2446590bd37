//! Failed-literal probing (Freeman, 1995): each value of each small variable is tried alone.
//!
//! A probe is a decision like any other, so one that fails is analysed into a nogood, which has a
//! signature and names the assumptions that it rests on.

use crate::budget::Budget;
use crate::deductions::{Atom, State, ones};
use crate::store::Store;

/// The probes that hold get one part of the work to so many of the search's. Those that fail are free.
const SEARCH_PARTS: u64 = 16;

/// After a pass in which no probe has failed, at least so many restarts go by without any.
const LEAST_REST: u32 = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Probing {
    /// The index of the variable to try next, and its first value that has not been tried.
    next: (usize, u32),
    /// The work that may still go to probes, and the work that had been spent at the last look.
    allowance: u64,
    clock: u64,
    /// Whether a probe is under way, and whether any has failed in this pass.
    is_probing: bool,
    is_fruitful: bool,
    /// The restarts between two passes, and those that are left before the next.
    rest: u32,
    waiting: u32,
}

impl Probing {
    /// A search begins or, if it `is_resumed`, goes on after a stop.
    pub fn begin(&mut self, is_resumed: bool, budget: &Budget) {
        self.clock = budget.spent();
        if !is_resumed {
            (self.allowance, self.is_probing) = (0, false);
        }
    }

    pub fn is_on(&self) -> bool {
        self.allowance > 0
    }

    fn lap(&mut self, budget: &Budget) -> u64 {
        budget.spent() - std::mem::replace(&mut self.clock, budget.spent())
    }

    /// At a restart: goes on with the pass, for a share of the work since the last.
    pub fn resume(&mut self, budget: &Budget) {
        let work = self.lap(budget);
        match self.waiting.checked_sub(1) {
            Some(left) => self.waiting = left,
            None => self.allowance = work / SEARCH_PARTS,
        }
    }

    /// The next value to try at the base, given whether the last `has_held`.
    pub fn next(&mut self, store: &Store, has_held: bool, budget: &mut Budget) -> Option<Atom> {
        let (work, domains) = (self.lap(budget), store.domains());
        if std::mem::take(&mut self.is_probing) && !has_held {
            self.is_fruitful = true;
        } else {
            self.allowance = self.allowance.saturating_sub(work);
        }
        while self.is_on() && self.next.0 < domains.variable_count() {
            budget.spend(1);
            let untried = u64::MAX.unbounded_shl(self.next.1);
            if let Some(variable) = store.variable(self.next.0)
                && !variable.is_wide()
                && domains.fixed(variable).is_none()
                && let Some(bit) = ones(domains.mask(variable) & untried).next()
            {
                (self.next.1, self.is_probing) = (bit as u32 + 1, true);
                return Some(Atom::within(variable, 1 << bit));
            }
            self.next = (self.next.0 + 1, 0);
        }
        if self.is_on() {
            if !std::mem::take(&mut self.is_fruitful) {
                self.rest = self.rest.saturating_mul(4).max(LEAST_REST);
            }
            (self.next, self.waiting, self.allowance) = ((0, 0), self.rest, 0);
        }
        None
    }
}
