//! Learning search: decide, propagate, and at each conflict learn a nogood and jump back.

use super::Outcome;
use super::analysis::Analysis;
use super::counting::Counting;
use super::linear_relaxation::LinearRelaxation;
use super::order::Order;
use super::repair::Repair;
use super::restarts::Restarts;
use crate::budget::{Budget, Stopped};
use crate::deductions::{Signature, Source, Sum};
use crate::store::{Halt, Quality, Store};

/// The nogoods that a store keeps from one search to the next. A long search may keep more.
const NOGOODS: usize = 4000;

/// What lasts from one search to the next, apart from the nogoods, which are in the store.
#[derive(Clone, Debug, Default)]
pub(crate) struct Learner {
    pub(super) order: Order,
    pub(super) repair: Repair,
    analysis: Analysis,
    counting: Counting,
    pub(super) restarts: Restarts,
    /// The nogoods that hold only under the decisions of the root level.
    pub(super) local: Vec<Source>,
    trusts_reference: bool,
    pub relaxation: Option<Box<LinearRelaxation>>,
}

/// How a search under decisions of the caller's ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Solved,
    Refuted,
    GaveUp,
}

impl Learner {
    /// Searches the store's configuration. A search that is stopped goes on from the same point at
    /// the next call, unless the base has changed; any other leaves the store at the base.
    pub fn solve(&mut self, store: &mut Store, budget: &mut Budget) -> Result<Outcome, Stopped> {
        if !store.resume() {
            self.order.reset(store.domains().variable_count());
            self.order.guided = self.trusts_reference;
            self.repair.reset(!self.trusts_reference);
            self.counting.reset();
            self.restarts = Restarts::default();
            trim_nogoods(store, 0);
        }
        self.counting.start_clock(budget);
        let end = self.search(store, 0, u64::MAX, budget).inspect_err(|_| store.pause())?;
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
    pub(super) fn search(
        &mut self,
        store: &mut Store,
        root: u32,
        limit: u64,
        budget: &mut Budget,
    ) -> Result<End, Stopped> {
        loop {
            let propagated = match &mut self.relaxation {
                Some(relaxation) => relaxation.propagate(store, budget),
                None => store.propagate(budget),
            };
            match propagated {
                Err(Halt::Stopped) => return Err(Stopped),
                Err(Halt::Conflict) if store.domains().level() == root => return Ok(End::Refuted),
                Err(Halt::Conflict) => {
                    self.restarts.conflicts += 1;
                    if !self.learn(store, root, budget)? {
                        return Ok(End::Refuted);
                    }
                }
                Ok(()) if store.conflicts() > limit => return Ok(End::GaveUp),
                Ok(()) if self.restarts.is_due() => self.restart(store, root, budget),
                Ok(()) => {
                    if !self.decide(store, budget) {
                        return Ok(End::Solved);
                    }
                }
            }
        }
    }

    /// Returns to the root, and varies the way of deciding with the number of restarts.
    fn restart(&mut self, store: &mut Store, root: u32, budget: &mut Budget) {
        let restarts = self.restarts.count_one();
        let cut = (root == 0).then(|| self.counting.attempt(store, budget)).flatten();
        self.backtrack(store, root);
        cut.into_iter().for_each(|(sum, signature)| self.add_cut(store, sum, signature));
        if root == 0 && restarts == 2 {
            store.substitute(budget);
            self.order.grow(store.domains().variable_count());
            self.repair.reset(!self.trusts_reference);
        }
        self.order.guided = self.trusts_reference && restarts.is_multiple_of(2);
        self.order.fails_first = !self.trusts_reference && restarts % 4 == 2;
        if self.order.fails_first && (restarts + 2).is_power_of_two() {
            self.order.scatter(store, restarts);
        }
        trim_nogoods(store, self.restarts.conflicts);
    }

    /// The cut may oust another, and so free variables that the order has already passed over.
    fn add_cut(&mut self, store: &mut Store, sum: Sum, signature: Signature) {
        store.add_cut(sum, signature);
        self.order.restore(store.domains(), store.variables());
    }

    /// Makes the next decision. If none is needed, it adopts the solution and returns false.
    fn decide(&mut self, store: &mut Store, budget: &mut Budget) -> bool {
        let rounding = self.relaxation.as_mut().and_then(|it| it.decision(store, &self.order));
        let decision = rounding.or_else(|| self.order.next(store)).or_else(|| {
            self.repair.wake_violations(store, &mut self.order, budget);
            self.order.next(store)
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
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        self.analysis.run(store, root, budget).inspect_err(|_| self.backtrack(store, root))?;
        self.analysis.sides.iter().for_each(|side| self.order.bump(store, side.variable()));
        self.order.decay();
        if root == 0 {
            self.counting.note_conflict(&self.analysis.sources);
        }
        let Analysis { jump, glue, signature, .. } = self.analysis;
        if root > 0 && glue == 0 {
            return Ok(false);
        }
        self.backtrack(store, jump.max(root));
        let quality = Quality { glue, used: store.conflicts() };
        if store.domains().level() == 0 {
            store.add_nogood(&self.analysis.clause, signature, quality);
        } else {
            let clause = store.learn(&self.analysis.clause, signature, quality);
            self.local.extend((root > 0).then_some(Source::Clause(clause)));
        }
        Ok(true)
    }

    pub(super) fn backtrack(&mut self, store: &mut Store, level: u32) {
        store.backtrack(level, |domains, event| self.order.undoing(domains, event.side.variable()));
        self.repair.backtracked();
        self.relaxation.iter_mut().for_each(|relaxation| relaxation.backtracked());
    }
}

fn trim_nogoods(store: &mut Store, conflicts: u64) {
    let keep = NOGOODS + 10 * conflicts.isqrt() as usize;
    if store.domains().level() == 0 && store.nogood_count() > 2 * keep {
        store.reduce_nogoods(keep);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::deductions::{Atom, State};
    use crate::store::Origin;

    #[test]
    fn a_variable_that_only_an_ousted_cut_fixed_is_decided() {
        let (mut store, mut learner) = (Store::default(), Learner::default());
        let mut budget = Budget::new(None, None, None);
        let variables = [(); 4].map(|()| store.new_small([0, 1].into(), 0b11, 0));
        let [a, b, c, d] = variables.map(|variable| Atom::within(variable, 0b10));
        let either = store.add_clause(&[a, b], Origin::Definition).unwrap();
        store.add_cut(-Sum::from(a) - b + 2, Signature::default());
        store.propagate(&mut budget).unwrap();
        learner.order.reset(store.domains().variable_count());
        variables[..2].iter().for_each(|&variable| learner.order.wake(&store, variable));
        assert_eq!(learner.order.next(&store), None);

        (0..1000)
            .for_each(|_| learner.add_cut(&mut store, Sum::from(c) + d + -1, Signature::default()));
        assert_eq!(store.domains().mask(a.variable()), 0b11);
        assert_eq!(learner.search(&mut store, 0, u64::MAX, &mut budget), Ok(End::Solved));
        assert!(store.holds(either, &store.reference()));
    }
}
