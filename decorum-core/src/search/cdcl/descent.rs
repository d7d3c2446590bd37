//! Branch and bound under the caller's decisions: the search of one neighbourhood.

use fastrand::Rng;

use super::End;
use super::restarts::Restarts;
use super::{Cdcl, CdclTuning, Theory};
use crate::budget::{Budget, Stopped};
use crate::deductions::{Amount, Atom, State, ones};
use crate::store::Store;

/// Where the free variables start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FirstValues {
    Reference,
    /// Anywhere, so that the first solution is likely to be another one.
    Scattered,
}

/// What a descent has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Descent {
    /// The reference is a solution that it found.
    pub moved: bool,
    /// Nothing under the decisions costs less.
    pub exhausted: bool,
}

impl<T: Theory> Cdcl<T> {
    /// Has the search try each of these amounts at its least first.
    pub fn keep_low(&mut self, store: &Store, amounts: impl Iterator<Item = Amount>) {
        self.vsids.lean_toward(amounts.map(|amount| amount.at_most(store.domains(), 0)));
    }

    /// Finds ever cheaper solutions under the decisions that the caller has made, for about so
    /// many conflicts. It returns to the base, and forgets what it has learned.
    pub fn descend(
        &mut self,
        store: &mut Store,
        cost: Amount,
        (start, random): (FirstValues, &mut Rng),
        (conflicts, tuning): (u64, &CdclTuning),
        budget: &mut Budget,
    ) -> Descent {
        self.theory.begin(false, budget);
        self.wake_all(store, start, random, budget);
        let mut descent = Descent::default();
        let limit = store.conflicts() + conflicts;
        loop {
            let root = store.domains().level();
            self.restarts = Restarts::default();
            match self.search(store, root, limit, tuning, budget) {
                Ok(End::Solved) => descent.moved = true,
                Ok(End::GaveUp) | Err(Stopped) => break,
                Ok(End::Refuted) => {
                    descent.exhausted = true;
                    break;
                }
            }
            self.backtrack(store, root);
            let reached = i128::from(cost.least(&store.reference()));
            let cheaper: Atom = cost.at_most(store.domains(), reached - 1);
            store.open_level();
            if !store.decide(cheaper) {
                descent.exhausted = true;
                break;
            }
        }
        budget.spend(u64::from(store.domains().now()) / 2);
        store.backtrack(0, |_, _| {});
        store.retract(&self.local);
        self.local.clear();
        descent
    }

    fn wake_all(
        &mut self,
        store: &Store,
        start: FirstValues,
        random: &mut Rng,
        budget: &mut Budget,
    ) {
        let domains = store.domains();
        budget.spend(domains.variable_count() as u64 / 8);
        self.vsids.reset(domains.variable_count());
        self.vsids.guided = start == FirstValues::Reference;
        self.violations.suspend();
        for variable in store.variables().filter(|&variable| domains.fixed(variable).is_none()) {
            // The costs come first, and otherwise the order is random until there are conflicts.
            let lean = f32::from(self.vsids.leans(variable));
            self.vsids.prime(variable, random.f32().midpoint(lean));
            self.vsids.wake(store, variable);
            if start == FirstValues::Scattered && !variable.is_wide() {
                let left = domains.mask(variable);
                let number = if domains.values(variable).len() == 2 {
                    0
                } else {
                    random.u32(..left.count_ones())
                };
                self.vsids.aim(variable, ones(left).nth(number as usize).unwrap_or(0) as i64);
            }
        }
    }
}
