//! Finds what is wrong with the candidate: the reference, overlaid with the fixed variables.
//! This is what lets an edit cost what it touches.

use super::vsids::Vsids;
use crate::budget::Budget;
use crate::deductions::{Amount, Source, State, Variable};
use crate::lowering::inequality;
use crate::store::Store;
use crate::work_list::WorkList;

#[derive(Clone, Debug, Default)]
pub(super) struct Violations {
    /// The time up to which the events have been looked at, unless they have been undone since.
    inspected: Option<u32>,
    /// The sources checked in the present round.
    checked: WorkList,
    /// How many sources this search has checked more than once.
    rechecked: usize,
    all_awake: bool,
    /// Whether the reference is no solution yet, so that a violated sum may choose its own values.
    greedy: bool,
}

impl Violations {
    pub fn reset(&mut self, greedy: bool) {
        self.greedy = greedy;
        (self.inspected, self.rechecked, self.all_awake) = (None, 0, false);
    }

    /// Notes that the caller has woken every variable that is not fixed.
    pub fn suspend(&mut self) {
        self.all_awake = true;
    }

    /// A constraint that held with two changed variables may fail once one of them is undone.
    pub fn backtracked(&mut self) {
        self.inspected = None;
    }

    /// Wakes the variables of the constraints that the candidate violates. If VSIDS then has
    /// nothing to decide, the candidate is a solution.
    pub fn wake(&mut self, store: &Store, vsids: &mut Vsids, budget: &mut Budget) {
        if self.all_awake {
            return;
        }
        if self.rechecked > 4 * store.domains().variable_count() {
            self.all_awake = true;
            return store.variables().for_each(|variable| vsids.wake(store, variable));
        }
        let (domains, candidate, reference) =
            (store.domains(), store.candidate(), store.reference());
        self.checked.clear();
        let mut check = |source: Source, vsids: &mut Vsids| {
            if self.checked.insert(source.index()) && !store.holds(source, &candidate) {
                if self.greedy {
                    wake_greedily(store, source, vsids);
                }
                store.scope(source, |variable| vsids.wake(store, variable));
            }
        };
        let mut inspect = |variable: Variable, vsids: &mut Vsids| match domains.fixed(variable) {
            Some(position) if position != reference.position(variable) => {
                store.sources_on(variable, |source| check(source, vsids))
            }
            None if !domains.allows(variable, reference.position(variable)) => {
                vsids.wake(store, variable)
            }
            _ => {}
        };
        let since = self.inspected.replace(domains.now());
        (since.unwrap_or(0) + 1..=domains.now())
            .for_each(|time| inspect(domains.event(time).side.variable(), vsids));
        if since.is_none() {
            store.displaced().for_each(|variable| inspect(variable, vsids));
            store.suspects().for_each(|source| check(source, vsids));
            self.rechecked += self.checked.len();
        }
        budget.spend(4 * self.checked.len() as u64);
    }
}

/// Wakes the flags of a violated sum at the values that lower it, the weightiest first.
fn wake_greedily(store: &Store, source: Source, vsids: &mut Vsids) {
    let Source::Propagator(_) = source else { return };
    let Some((_, sum)) = inequality(store, source) else { return };
    let greatest = sum.terms.iter().map(|term| term.0).max().unwrap_or(1);
    for (weight, amount) in sum.terms {
        let Amount::Flag(atom) = amount else { continue };
        let lowering = store.domains().mask(atom.variable()) & !atom.bits();
        if lowering != 0 && !atom.variable().is_wide() && !vsids.is_awake(atom.variable()) {
            vsids.prime(atom.variable(), weight as f32 / greatest as f32);
            vsids.wake(store, atom.variable());
            vsids.aim(atom.variable(), lowering.trailing_zeros().into());
        }
    }
}
