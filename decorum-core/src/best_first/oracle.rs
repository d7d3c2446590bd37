//! An oracle for satisfiability: a store in which every condition can be switched on and off, so that
//! each contradiction explanation names all its members.

use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, Source};
use crate::lowering::{Lowering, Parts};
use crate::lp::Lp;
use crate::model::{Formula, Problem};
use crate::search::{Cdcl, CdclTuning, Outcome, Search};

/// The work charged for each operand of a new condition.
const LOADING_WORK: u64 = 20;

#[derive(Clone)]
struct Switch {
    guard: Atom,
    parts: Parts,
    on: bool,
    assumption: Option<Source>,
}

/// It learns from one question to the next. A new one is cheap.
#[derive(Clone, Default)]
pub(crate) struct Oracle {
    pub lowering: Lowering,
    cdcl: Cdcl<Lp>,
    switches: slab::Slab<Switch>,
    /// Assumptions that have been switched off, to be retracted together.
    withdrawn: Vec<Source>,
    /// Whether the reference is known to satisfy the conditions that are on.
    is_solved: bool,
}

impl Oracle {
    /// Adds a condition, switched off. Keys count from 0.
    pub fn add(
        &mut self,
        problem: &Problem,
        condition: &Formula,
        budget: &mut Budget,
    ) -> Result<usize, Stopped> {
        budget.check()?;
        self.is_solved = false;
        let (guard, parts) = self.lowering.guard((problem, condition), budget)?;
        budget.spend(self.lowering.take_effort() + LOADING_WORK * condition.size());
        Ok(self.switches.insert(Switch { guard, parts, on: false, assumption: None }))
    }

    pub fn remove(&mut self, key: usize) {
        self.switch(key, false);
        self.retract_withdrawn();
        self.lowering.release([self.switches.remove(key).parts]);
        self.lowering.store.collect_garbage();
    }

    /// Forgets a variable that no condition is on.
    pub fn undeclare(&mut self, var: u32) {
        self.is_solved = false;
        self.lowering.undeclare(var);
    }

    pub fn switch(&mut self, key: usize, on: bool) {
        let switch = &mut self.switches[key];
        if std::mem::replace(&mut switch.on, on) != on {
            self.withdrawn.extend(switch.assumption.take());
            if on {
                self.is_solved = false;
                switch.assumption = self.lowering.store.assume(switch.guard, key as u32);
            }
        }
    }

    /// Has the next search begin with a variable at this value.
    pub fn suggest(&mut self, problem: &Problem, var: u32, value: i64) {
        self.is_solved = false;
        self.lowering.suggest_declared(problem, var, value);
    }

    /// A variable's value in the last solution, if any condition has mentioned it.
    pub fn value(&self, var: u32) -> Option<i64> {
        Some(self.lowering.store.reference().value(self.lowering.lowered(var)?))
    }

    fn retract_withdrawn(&mut self) {
        self.lowering.tidy();
        self.lowering.store.retract(&self.withdrawn);
        self.withdrawn.clear();
    }

    /// Some of the conditions that are on, if they contradict each other.
    pub fn contradiction(
        &mut self,
        search: Search,
        tuning: &CdclTuning,
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stopped> {
        self.retract_withdrawn();
        if self.is_solved {
            return Ok(None);
        }
        Ok(match search.run(&mut self.cdcl, &mut self.lowering.store, tuning, budget)? {
            Outcome::Solved => {
                self.is_solved = true;
                None
            }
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
        tuning: &CdclTuning,
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stopped> {
        let mut wanted = vec![false; self.switches.len()];
        active.iter().for_each(|&key| wanted[key] = true);
        budget.spend(wanted.len() as u64 / 8);
        let start = budget.spent();
        for (key, on) in wanted.into_iter().enumerate() {
            budget.spend(if self.switches[key].on == on { 0 } else { 8 });
            self.switch(key, on);
            if budget.is_overdue(start) {
                return Err(Stopped);
            }
        }
        self.contradiction(Search::Learning, tuning, budget)
    }
}
