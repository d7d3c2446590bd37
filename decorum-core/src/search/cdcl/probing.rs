//! Failed-literal probing (Freeman, 1995): each value of each small variable is tried alone.
//!
//! A probe is a decision like any other, so one that fails is analysed into a nogood, which has a
//! signature and names the assumptions that it rests on.

use crate::budget::Budget;
use crate::deductions::{Atom, State, ones};
use crate::store::Store;

/// Probing gets one part of the work to so many of the search's.
const SEARCH_PARTS: u64 = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Probing {
    /// The index of the variable to try next, and its first value that has not been tried.
    next: (usize, u32),
    /// The work that may still go to probes, and that had been spent when that was worked out.
    allowance: u64,
    spent: u64,
    /// The conflicts of the store when the present pass began.
    pub failures: u64,
    /// The rests that are to come before the next pass, and those that came before this one.
    rests: (u32, u32),
}

impl Probing {
    pub fn start_clock(&mut self, budget: &Budget) {
        self.spent = budget.spent();
    }

    pub fn is_on(&self) -> bool {
        self.allowance > 0
    }

    pub fn stop(&mut self) {
        self.allowance = 0;
    }

    /// At a restart: goes on with the pass, for a share of the work since the last.
    pub fn resume(&mut self, budget: &Budget) {
        let work = budget.spent() - std::mem::replace(&mut self.spent, budget.spent());
        match self.rests.0.checked_sub(1) {
            Some(left) => self.rests.0 = left,
            None => self.allowance = work / SEARCH_PARTS,
        }
    }

    /// The next value to try at the base. A probe that has failed costs nothing.
    pub fn next(&mut self, store: &Store, has_failed: bool, budget: &mut Budget) -> Option<Atom> {
        let work = budget.spent() - std::mem::replace(&mut self.spent, budget.spent());
        self.allowance =
            if has_failed { self.allowance + work } else { self.allowance.saturating_sub(work) };
        self.failures += u64::from(has_failed);
        let domains = store.domains();
        while self.is_on() && self.next.0 < domains.variable_count() {
            budget.spend(1);
            let variable = store
                .variable(self.next.0)
                .filter(|it| !it.is_wide() && domains.fixed(*it).is_none());
            if let Some(variable) = variable
                && let Some(bit) =
                    ones(domains.mask(variable) & u64::MAX.unbounded_shl(self.next.1)).next()
            {
                self.next.1 = bit as u32 + 1;
                return Some(Atom::within(variable, 1 << bit));
            }
            self.next = (self.next.0 + 1, 0);
        }
        if self.is_on() {
            let rests = if std::mem::take(&mut self.failures) > 0 {
                self.rests.1
            } else {
                self.rests.1.saturating_mul(4).max(16)
            };
            (self.next, self.rests, self.allowance) = ((0, 0), (rests, rests), 0);
        }
        None
    }
}
