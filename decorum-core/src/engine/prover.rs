//! A store in which every condition can be switched on and off, so that each contradiction
//! explanation names all its members.

use super::Search;
use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, Source};
use crate::enumeration::{Learner, Outcome};
use crate::lowering::{Lowering, Parts};
use crate::model::formula::Formula;
use crate::model::problem::Problem;

#[derive(Clone)]
struct Switch {
    guard: Atom,
    parts: Parts,
    on: bool,
    assumption: Option<Source>,
}

/// A complete oracle, which learns from one question to the next. A new one is cheap.
#[derive(Clone, Default)]
pub(crate) struct Prover {
    pub(super) lowering: Lowering,
    learner: Learner,
    switches: slab::Slab<Switch>,
    /// Assumptions that have been switched off, to be retracted together.
    withdrawn: Vec<Source>,
}

impl Prover {
    /// Adds a condition, switched off. Keys count from 0.
    pub fn add(&mut self, problem: &Problem, condition: &Formula) -> usize {
        let (guard, parts) = self.lowering.guard(problem, condition);
        self.switches.insert(Switch { guard, parts, on: false, assumption: None })
    }

    pub(super) fn remove(&mut self, key: usize) {
        self.switch(key, false);
        self.retract_withdrawn();
        self.lowering.release([self.switches.remove(key).parts]);
        self.lowering.store.collect_garbage();
    }

    pub(super) fn switch(&mut self, key: usize, on: bool) {
        let switch = &mut self.switches[key];
        if std::mem::replace(&mut switch.on, on) != on {
            self.withdrawn.extend(switch.assumption.take());
            if on {
                switch.assumption = self.lowering.store.assume(switch.guard, key as u32);
            }
        }
    }

    fn retract_withdrawn(&mut self) {
        self.lowering.store.retract(&self.withdrawn);
        self.withdrawn.clear();
    }

    /// Some of the conditions that are on, if they contradict each other.
    pub(super) fn contradiction(
        &mut self,
        search: Search,
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stopped> {
        self.retract_withdrawn();
        budget.spend(self.lowering.take_effort());
        Ok(match self.learner.enumerate(&mut self.lowering.store, search, budget)? {
            Outcome::Solved => None,
            Outcome::Contradictory(contradiction) => Some(
                contradiction
                    .assumptions
                    .iter()
                    .map(|assumption| assumption.key as usize)
                    .collect(),
            ),
        })
    }

    /// A contradictory subset of `active`, or `None` if they have a solution.
    pub fn check(
        &mut self,
        active: &[usize],
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stopped> {
        let mut wanted = vec![false; self.switches.len()];
        active.iter().for_each(|&key| wanted[key] = true);
        budget.spend(wanted.len() as u64 / 8);
        wanted.into_iter().enumerate().for_each(|(key, on)| self.switch(key, on));
        self.contradiction(Search::Learning, budget)
    }
}
