//! Dynamic backtracking (the paper's section 4.6, after Ginsberg, 1993). A decision is a
//! constraint of the lowest preference, added to the base and retracted from it like any other.

use std::collections::BTreeMap;

use super::Outcome;
use super::cdcl::toward;
use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, Source, State, Variable};
use crate::store::{Contradiction, Halt, Store, Usefulness};

/// The keys of decisions start here, above those of all other assumptions.
const FIRST_KEY: u32 = 1 << 31;

struct Decision {
    source: Option<Source>,
    variable: Variable,
    /// Its place in the order in which the decisions were made.
    age: u64,
    /// The keys of the removals that rest on it, and perhaps some that have gone already.
    removals: Vec<u64>,
}

#[derive(Default)]
struct DynamicBacktracking {
    decisions: slab::Slab<Decision>,
    /// The values removed by failures, each with the rest of its explanation as a clause. One lasts
    /// only while those decisions do, so there is at most one for each value.
    removals: BTreeMap<u64, Source>,
    made: u64,
    /// Where to look for the next unfixed variable.
    cursor: usize,
}

/// Searches the store's configuration, and leaves nothing behind in it.
pub(super) fn dynamic_backtracking(
    store: &mut Store,
    budget: &mut Budget,
) -> Result<Outcome, Stopped> {
    store.end_pause();
    let mut enumeration = DynamicBacktracking::default();
    let outcome = enumeration.search(store, budget);
    let decisions = enumeration.decisions.iter().filter_map(|(_, decision)| decision.source);
    store.retract(&decisions.chain(enumeration.removals.into_values()).collect::<Vec<_>>());
    outcome
}

impl DynamicBacktracking {
    fn search(&mut self, store: &mut Store, budget: &mut Budget) -> Result<Outcome, Stopped> {
        loop {
            match store.propagate(budget) {
                Err(Halt::Stopped) => return Err(Stopped),
                Err(Halt::Conflict) => {
                    let contradiction = store.contradiction(budget);
                    if !self.retract_latest(store, &contradiction) {
                        return Ok(Outcome::Contradictory(contradiction));
                    }
                }
                Ok(()) => match self.unfixed(store, budget) {
                    Some(variable) => self.decide(store, variable),
                    None => {
                        store.adopt_candidate();
                        return Ok(Outcome::Solved);
                    }
                },
            }
        }
    }

    fn unfixed(&mut self, store: &Store, budget: &mut Budget) -> Option<Variable> {
        let count = store.domains().variable_count();
        let mut indices = (self.cursor..count).chain(0..self.cursor).inspect(|_| budget.spend(1));
        let variable = indices.find_map(|index| {
            store.variable(index).filter(|&variable| store.domains().fixed(variable).is_none())
        })?;
        self.cursor = variable.index();
        Some(variable)
    }

    /// A small variable gets an equality. A wide one is halved, to keep the removals few.
    fn decide(&mut self, store: &mut Store, variable: Variable) {
        let atom = toward(store.domains(), variable, store.reference().position(variable), true);
        let source = store.assume(atom, FIRST_KEY + self.decisions.vacant_key() as u32);
        store.count_decision();
        self.made += 1;
        self.decisions.insert(Decision { source, variable, age: self.made, removals: Vec::new() });
    }

    /// Retracts the latest decision of a contradiction, and no other, and records that the rest
    /// rules it out. It returns false if the contradiction has no decision.
    fn retract_latest(&mut self, store: &mut Store, contradiction: &Contradiction) -> bool {
        let keys = || {
            contradiction
                .assumptions
                .iter()
                .filter_map(|assumption| Some(assumption.key.checked_sub(FIRST_KEY)? as usize))
        };
        let Some(latest) = keys().max_by_key(|&key| self.decisions[key].age) else { return false };
        let failed = self.decisions.remove(latest);
        let fallen = failed.removals.iter().filter_map(|key| self.removals.remove(key));
        store.retract(&fallen.chain(failed.source).collect::<Vec<_>>());

        let clause: Vec<Atom> =
            contradiction.assumptions.iter().map(|assumption| !assumption.atom).collect();
        if let Some(removal) =
            store.add_nogood(&clause, contradiction.signature, Usefulness::default())
        {
            self.removals.insert(failed.age, Source::Clause(removal));
            for key in keys().filter(|&key| key != latest) {
                let removals = &mut self.decisions[key].removals;
                if removals.len() == removals.capacity() {
                    removals.retain(|age| self.removals.contains_key(age));
                }
                removals.push(failed.age);
            }
        }
        self.cursor = failed.variable.index();
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Origin;

    #[test]
    fn a_later_unrelated_decision_survives_the_retraction_of_an_earlier_one() {
        let mut store = Store::default();
        let [a, unrelated, b, c] = [(); 4].map(|()| store.new_small([0, 1].into(), 0b11, 0));
        let is = |variable, value: u32| Atom::within(variable, 1 << value);
        // With a = 0, no values of b and c will do, but propagation alone does not see it.
        for (x, y) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            store.add_clause(&[is(a, 1), is(b, x), is(c, y)], Origin::Definition);
        }
        let mut enumeration = DynamicBacktracking::default();
        let outcome = enumeration.search(&mut store, &mut Budget::new(None, None, None));

        assert!(matches!(outcome, Ok(Outcome::Solved)));
        assert_eq!(store.reference().value(a), 1);
        let decided = |variable| {
            enumeration.decisions.iter().find(|(_, d)| d.variable == variable).map(|(_, d)| d.age)
        };
        assert_eq!(decided(a), None, "the first decision was retracted");
        assert_eq!(decided(unrelated), Some(2), "the second was neither retracted nor made again");
    }
}
