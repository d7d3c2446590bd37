//! CDCL, conflict-driven clause learning (Marques-Silva and Sakallah, 1999): decide, propagate, and
//! at each conflict learn a nogood and jump back. The propagators explain on demand, as in lazy
//! clause generation (Ohrimenko, Stuckey and Codish, 2009).

mod analysis;
mod descent;
mod exchange;
mod forgetting;
mod heap;
mod probing;
mod restarts;
mod splits;
mod violations;
mod vsids;

pub(crate) use descent::{Descent, FirstValues};
pub(crate) use exchange::Exchange;
pub(crate) use vsids::{Vsids, toward};

use super::Outcome;
use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, Signature, Source, Sum};
use crate::lowering::substitute;
use crate::store::{Halt, Lemma, Store, Usefulness};
use analysis::Analysis;
use forgetting::{forget_nogoods, make_room_for_cut};
use probing::Probing;
use restarts::Restarts;
use violations::Violations;

/// What makes one search differ from another. The portfolio has the figures.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CdclTuning {
    /// The share of its activity that a variable keeps at each conflict.
    pub decay: f32,
    /// The conflicts before the first restart, and the measure of the later intervals.
    pub restart_unit: u64,
    /// The nogoods that a store keeps from one search to the next. A long search may keep more.
    pub nogoods: usize,
}

impl CdclTuning {
    /// The nogoods that a search keeps after so many conflicts. They grow with the root, as in CaDiCaL.
    fn nogoods_after(&self, conflicts: u64) -> usize {
        2 * self.nogoods + 20 * conflicts.isqrt() as usize
    }
}

/// Reasoning that nogoods cannot do, which takes part in the search as a theory does in SMT. The
/// defaults add nothing.
pub(crate) trait Theory {
    /// A search begins or, if it `is_resumed`, goes on after a stop.
    fn begin(&mut self, _is_resumed: bool, _: &Budget) {}

    /// Propagates in the store, and in the theory.
    fn propagate(&mut self, store: &mut Store, budget: &mut Budget) -> Result<(), Halt> {
        store.propagate(budget)
    }

    /// A decision that goes before those of VSIDS.
    fn decision(&mut self, _: &Store, _: &Vsids) -> Option<Atom> {
        None
    }

    fn backtracked(&mut self) {}

    /// Whether it has work to do at the base.
    fn wants_restart(&self) -> bool {
        false
    }

    /// These sources have taken part in a conflict.
    fn note_conflict(&mut self, _: &[Source]) {}

    /// Just before a restart: what it has proved, for the base.
    fn lemmas(&mut self, _: &Store, _restart_unit: u64, _: &mut Budget) -> Vec<Lemma> {
        Vec::new()
    }
}

/// What lasts from one search to the next, apart from the nogoods, which are in the store.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cdcl<T> {
    pub theory: T,
    pub exchange: Exchange,
    vsids: Vsids,
    violations: Violations,
    analysis: Analysis,
    restarts: Restarts,
    probing: Probing,
    /// The nogoods that hold only under the decisions of the root level.
    local: Vec<Source>,
    trusts_reference: bool,
}

/// How a search under decisions of the caller's ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    Solved,
    Refuted,
    GaveUp,
}

impl<T: Theory> Cdcl<T> {
    /// Searches the store's configuration. A search that is stopped goes on from the same point at
    /// the next call, unless the base has changed; any other leaves the store at the base.
    pub fn solve(
        &mut self,
        store: &mut Store,
        tuning: &CdclTuning,
        budget: &mut Budget,
    ) -> Result<Outcome, Stopped> {
        let is_resumed = store.resume();
        self.theory.begin(is_resumed, budget);
        self.probing.begin(is_resumed, budget);
        if !is_resumed {
            self.vsids.reset(store.domains().variable_count());
            self.vsids.guided = self.trusts_reference;
            self.violations.reset(!self.trusts_reference);

            self.restarts = Restarts::default();
            self.exchange.import(store, budget);
            forget_nogoods(store, tuning.nogoods);
        }

        let end = self.search(store, 0, u64::MAX, tuning, budget).inspect_err(|_| store.pause())?;
        store.close_search();
        Ok(if end == End::Solved {
            self.trust_reference();
            Outcome::Solved
        } else {
            Outcome::Contradictory(store.contradiction(budget))
        })
    }

    /// Notes that the reference is a solution, or nearly one, and so worth returning to.
    pub fn trust_reference(&mut self) {
        self.trusts_reference = true;
    }

    /// Searches under the decisions up to `root`, until the store has counted `limit` conflicts.
    fn search(
        &mut self,
        store: &mut Store,
        root: u32,
        limit: u64,
        tuning: &CdclTuning,
        budget: &mut Budget,
    ) -> Result<End, Stopped> {
        loop {
            match self.theory.propagate(store, budget) {
                Err(Halt::Stopped) => return Err(Stopped),
                Err(Halt::Conflict) if store.domains().level() == root => return Ok(End::Refuted),
                Err(Halt::Conflict) => {
                    if !self.learn(store, root, tuning, budget)? {
                        return Ok(End::Refuted);
                    }
                }
                Ok(()) if store.conflicts() > limit => return Ok(End::GaveUp),
                Ok(()) if root == 0 && self.probing.is_on() => self.probe(store, budget),
                Ok(())
                    if self.restarts.is_due(tuning.restart_unit)
                        || root == 0 && self.theory.wants_restart() =>
                {
                    self.restart(store, root, tuning, budget)
                }
                Ok(()) => {
                    if !self.decide(store, budget) {
                        return Ok(End::Solved);
                    }
                }
            }
        }
    }

    /// Takes back the last probe, if that has not failed, and makes the next.
    fn probe(&mut self, store: &mut Store, budget: &mut Budget) {
        let has_held = store.domains().level() > 0;
        // The values that a probe has led to are not worth saving.
        store.backtrack(0, |_, _| {});
        self.backtrack(store, 0);
        if let Some(atom) = self.probing.next(store, has_held, budget) {
            store.open_level();
            store.decide(atom);
        }
    }

    /// Returns to the root, and varies the way of deciding with the number of restarts.
    fn restart(&mut self, store: &mut Store, root: u32, tuning: &CdclTuning, budget: &mut Budget) {
        let restarts = self.restarts.count_one();
        let lemmas = if root == 0 {
            self.theory.lemmas(store, tuning.restart_unit, budget)
        } else {
            Vec::new()
        };
        self.backtrack(store, root);
        for lemma in lemmas {
            match lemma {
                Lemma::Cut(sum, signature, regions) => {
                    regions.windows(2).for_each(|pair| store.join_regions(pair[0], pair[1]));
                    self.add_cut(store, sum, signature);
                }
                Lemma::Nogood(atoms, signature) => store.add_lemma(&atoms, signature),
            }
        }
        if root == 0 && restarts == 2 && crate::ablation::is_on("substitution") {
            substitute(store, budget);
            self.vsids.grow(store.domains().variable_count());
            self.violations.reset(!self.trusts_reference);
        }
        self.vsids.guided = self.trusts_reference && restarts.is_multiple_of(2);
        self.vsids.fails_first = !self.trusts_reference && restarts % 4 == 2;
        if self.vsids.fails_first && (restarts + 2).is_power_of_two() {
            self.vsids.scatter(store, restarts * tuning.restart_unit);
        }
        if root == 0 {
            self.probing.resume(budget);
            self.exchange.import(store, budget);
            forget_nogoods(store, tuning.nogoods_after(self.restarts.conflicts));
        }
    }

    /// The cut may oust another, and so free variables that VSIDS has already passed over.
    pub fn add_cut(&mut self, store: &mut Store, sum: Sum, signature: Signature) {
        make_room_for_cut(store);
        store.add_cut(Atom::TRUE, sum, signature, None, None);
        self.vsids.restore(store.domains(), store.variables());
    }

    /// Makes the next decision. If none is needed, it adopts the solution and returns false.
    fn decide(&mut self, store: &mut Store, budget: &mut Budget) -> bool {
        let advised = self.theory.decision(store, &self.vsids);
        let decision = advised.or_else(|| self.vsids.next(store)).or_else(|| {
            self.violations.wake(store, &mut self.vsids, budget);
            self.vsids.next(store)
        });
        match decision {
            Some(atom) => {
                budget.spend(8);
                store.open_level();
                store.decide(atom);
            }
            None => store.adopt_candidate(),
        }
        decision.is_some()
    }

    /// Learns from the store's conflict. It returns false if the root level is refuted.
    fn learn(
        &mut self,
        store: &mut Store,
        root: u32,
        tuning: &CdclTuning,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        self.analysis.run(store, root, budget).inspect_err(|_| self.backtrack(store, root))?;
        self.analysis.sides.iter().for_each(|side| self.vsids.bump(store, side.variable()));
        self.analysis.bounds.iter().for_each(|&bound| self.vsids.bump_split(bound));
        self.vsids.decay(tuning.decay);
        if root == 0 {
            self.theory.note_conflict(&self.analysis.sources);
            self.exchange.export(store, &self.analysis);
        }
        let Analysis { jump, lbd, signature, .. } = self.analysis;
        if root > 0 && lbd == 0 {
            return Ok(false);
        }
        self.restarts.note(lbd);
        self.backtrack(store, jump.max(root));
        let usefulness = Usefulness { lbd, used: store.conflicts() };
        if store.domains().level() == 0 {
            store.add_nogood(&self.analysis.clause, signature, usefulness);
        } else {
            let clause = store.learn(&self.analysis.clause, signature, usefulness);
            self.local.extend((root > 0).then_some(Source::Clause(clause)));
        }
        Ok(true)
    }

    fn backtrack(&mut self, store: &mut Store, level: u32) {
        store.backtrack(level, |domains, event| self.vsids.undoing(domains, event.side.variable()));
        self.vsids.splits.backtracked(level);
        self.violations.backtracked();
        self.theory.backtracked();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::deductions::{Atom, State};
    use crate::store::Origin;

    impl Theory for () {}

    #[test]
    fn a_variable_that_only_an_ousted_cut_fixed_is_decided() {
        let (mut store, mut cdcl) = (Store::default(), Cdcl::<()>::default());
        let mut budget = Budget::new(None, None, None);
        let variables = [(); 4].map(|()| store.new_small([0, 1].into(), 0b11, 0));
        let [a, b, c, d] = variables.map(|variable| Atom::within(variable, 0b10));
        let either = store.add_clause(&[a, b], Origin::Definition).unwrap();
        store.add_cut(Atom::TRUE, -Sum::from(a) - b + 2, Signature::default(), None, None);
        store.propagate(&mut budget).unwrap();
        cdcl.vsids.reset(store.domains().variable_count());
        variables[..2].iter().for_each(|&variable| cdcl.vsids.wake(&store, variable));
        assert_eq!(cdcl.vsids.next(&store), None);

        (0..1000)
            .for_each(|_| cdcl.add_cut(&mut store, Sum::from(c) + d + -1, Signature::default()));
        assert_eq!(store.domains().mask(a.variable()), 0b11);
        let tuning = CdclTuning { decay: 0.9, restart_unit: 10, nogoods: 10 };
        assert_eq!(cdcl.search(&mut store, 0, u64::MAX, &tuning, &mut budget), Ok(End::Solved));
        assert!(store.holds(either, &store.reference()));
    }
}
