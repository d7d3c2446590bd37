//! `solve` under a user's comparator. The finite-domain store goes through the same `Store` trait
//! and the same Algorithm 1 as a user's own store.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::incumbent::{Bound, Incumbent};
use super::turns::Turns;
use super::variant::Variant;
use super::{Answer, Failure, Notice, Prover, Question, Search};
use crate::best_first::{Base, Choose, Covers, SearchError, Step, Store, Verdict, ask, explore};
use crate::budget::{Budget, Stopped};
use crate::error::Error;
use crate::model::info::ConstraintInfo;
use crate::model::lineage::ConstraintId;
use crate::model::paged::Paged;
use crate::model::problem::{Problem, Rank};
use crate::store::WorkList;

/// The first turns of the comparator and of its stand-in are so many times shorter than an opening.
const SHORTER: u64 = 4;

#[derive(Clone, Default)]
pub(super) struct Custom {
    prover: Prover,
    base: Base<ConstraintId>,
    /// The constraint in each slot with its key in the prover, and the reverse.
    keys: FxHashMap<u32, (ConstraintId, usize)>,
    ids: FxHashMap<usize, ConstraintId>,
    edited: WorkList,
    /// The constraints that are new or have another rank, and that the base has yet to hear of.
    waiting: BTreeSet<ConstraintId>,
    covers: Covers,
    turns: Turns,
    /// Whether the prover has been given values to begin at since the last edit.
    is_guided: bool,
    objectives: Option<Box<Objectives>>,
}

/// The objectives within one configuration.
#[derive(Clone, Default)]
struct Objectives {
    /// Its preferences are required or gone.
    variant: Variant,
    /// The relaxed slots and the number of variables, unless there has been an edit since.
    made_for: Option<(Vec<u32>, usize)>,
    /// The version of the incumbent that the variant knows.
    version: Option<u64>,
}

/// The finite-domain store, for the length of one call.
struct FiniteDomains<'a> {
    prover: &'a mut Prover,
    keys: &'a FxHashMap<u32, (ConstraintId, usize)>,
    ids: &'a FxHashMap<usize, ConstraintId>,
    search: Search,
    budget: &'a mut Budget,
    checks: u64,
}

impl Store for FiniteDomains<'_> {
    type Constraint = ConstraintId;
    type Error = Stopped;

    fn activate(&mut self, id: ConstraintId) {
        self.prover.switch(self.keys[&id.slot].1, true);
    }

    fn retract(&mut self, id: ConstraintId) {
        self.prover.switch(self.keys[&id.slot].1, false);
    }

    fn check(&mut self) -> Result<Verdict<ConstraintId>, Stopped> {
        self.checks += 1;
        let contradiction = self.prover.contradiction(self.search, self.budget)?;
        // The choice that follows is paid for here, so that a resumed call can get to its search.
        self.budget.spend(contradiction.as_ref().map_or(0, |_| 4 * self.keys.len() as u64));
        Ok(contradiction.map_or(Verdict::Consistent, |keys| {
            Verdict::Contradiction(keys.iter().map(|key| self.ids[key]).collect())
        }))
    }
}

fn slots(ids: &[ConstraintId]) -> Vec<u32> {
    ids.iter().map(|id| id.slot).collect()
}

impl Custom {
    pub fn new(problem: &Problem) -> Self {
        let mut custom = Self::default();
        (0..problem.slot_count() as u32).for_each(|slot| custom.edited(slot));
        custom
    }

    pub fn edited(&mut self, slot: u32) {
        self.edited.insert(slot as usize);
        (self.turns, self.is_guided) = (Turns::default(), false);
        self.objectives.iter_mut().for_each(|objectives| objectives.made_for = None);
    }

    /// Takes in the edits, the oldest constraint first. If it is stopped, the next call carries on.
    fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        while let Some(slot) = self.edited.pop() {
            let slot = slot as u32;
            if let Some(&(id, key)) = self.keys.get(&slot).filter(|it| problem.find(it.0).is_none())
            {
                self.base.remove(id);
                self.prover.remove(key);
                self.keys.remove(&slot);
            }
            self.waiting
                .extend(problem.get(slot).filter(|it| !it.is_objective()).map(|it| it.id()));
            budget.spend(1);
            budget.check()?;
        }
        while let Some(&id) = self.waiting.first() {
            if let Some(entry) = problem.find(id) {
                if !self.keys.contains_key(&id.slot) {
                    let key = self.prover.add(problem, &entry.formula, budget)?;
                    self.keys.insert(id.slot, (id, key));
                    self.ids.insert(key, id);
                }
                self.base.set(id, entry.level, entry.weight);
            }
            self.waiting.pop_first();
        }
        Ok(())
    }

    /// The comparator chooses what to relax, and the objectives are then optimised, level by level,
    /// within that configuration. The incumbent is feasible.
    ///
    /// Algorithm 1 meets no solution before its last, and a comparator cannot be asked which of two
    /// solutions is better. So it takes turns with `stand_in`, which improves the incumbent by the
    /// weights, and that is the plan to return if the budget runs out.
    pub fn solve(
        &mut self,
        question: &mut Question,
        chooser: &dyn Choose,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
        mut stand_in: impl FnMut(&mut Question, &mut Incumbent, &mut Budget) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (problem, first) = (question.problem, question.opening() / SHORTER);
        let carried = incumbent.answer(problem, Bound::Met);
        let mut turns = self.turns;
        let explored = loop {
            let player = turns.number % 2;
            let outcome = turns.run(first, budget, |budget| match player {
                0 => self.explore(question, chooser, &carried.values, budget),
                _ => question
                    .unobserved(|it| stand_in(it, incumbent, budget))
                    .and(Err(Failure::Stopped)),
            });
            if !matches!(outcome, Err(Failure::Stopped)) || budget.check().is_err() {
                break outcome;
            }
            turns.pass();
        };
        self.turns = if explored.is_ok() { Turns::default() } else { turns };
        explored?;

        let relaxed = slots(&self.base.relaxed());
        incumbent.replace(problem, &self.values(carried, &relaxed), budget)?;
        if problem.iter().any(|entry| entry.is_objective()) {
            self.objectives.get_or_insert_default().optimize(question, relaxed, incumbent, budget)
        } else {
            self.objectives = None;
            Ok(())
        }
    }

    /// Algorithm 1. The search for values begins at `guide`.
    fn explore(
        &mut self,
        question: &mut Question,
        chooser: &dyn Choose,
        guide: &Paged<i64>,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let problem = question.problem;
        self.follow(problem, budget)?;
        if !std::mem::replace(&mut self.is_guided, true) {
            (0..)
                .zip(guide.iter())
                .for_each(|(var, &value)| self.prover.suggest(problem, var, value));
        }
        let mut store = FiniteDomains {
            prover: &mut self.prover,
            keys: &self.keys,
            ids: &self.ids,
            search: question.search,
            budget,
            checks: 0,
        };
        let choose = |store: &mut FiniteDomains, base: &Base<ConstraintId>| {
            self.covers.within(store.budget, || ask(chooser, base)).map_err(SearchError::Store)?
        };
        let explored = explore(&mut store, &mut self.base, choose, &mut |step| {
            question.notify(|_| match step {
                Step::Contradiction(ids) => Notice::Contradiction(slots(ids)),
                Step::Jump { relaxed, restored } => {
                    Notice::Jump { relaxed: slots(relaxed), restored: slots(restored) }
                }
            });
        });
        question.statistics.configurations += store.checks;
        question.statistics.collect(&mut self.prover.lowering.store);
        explored.map_err(|error| match error {
            SearchError::Store(Stopped) => Failure::Stopped,
            SearchError::Infeasible(ids) => Failure::Infeasible(slots(&ids)),
            SearchError::Uncovered(ids) => {
                let info =
                    |id: ConstraintId| ConstraintInfo::new(problem.entry(id.slot), problem.names());
                Failure::Error(Error::Uncovered(ids.into_iter().map(info).collect()))
            }
            SearchError::NotAPreference(id) => Failure::Error(Error::NotAPreference(id)),
            other => Failure::Error(Error::Internal(format!("{other:?}"))),
        })
    }

    /// Values for the configuration that relaxes these slots: the carried ones if they will do.
    fn values(&self, carried: Answer, relaxed: &[u32]) -> Paged<i64> {
        let (allowed, mut values): (FxHashSet<_>, _) = (relaxed.iter().collect(), carried.values);
        if !carried.relaxed.iter().all(|slot| allowed.contains(slot)) {
            for var in 0..values.len() {
                self.prover.value(var as u32).into_iter().for_each(|value| values.set(var, value));
            }
        }
        values
    }
}

impl Objectives {
    /// Goes on from the incumbent, which fits the configuration that relaxes these slots.
    fn optimize(
        &mut self,
        question: &mut Question,
        relaxed: Vec<u32>,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let problem = question.problem;
        let purpose = (relaxed, problem.variable_count());
        if self.made_for.as_ref() != Some(&purpose) {
            let mut configuration = problem.clone();
            purpose.0.iter().for_each(|&slot| configuration.remove(slot));
            for entry in problem.iter().filter(|entry| entry.level > 0 && !entry.is_objective()) {
                if configuration.get(entry.id().slot).is_some() {
                    let required =
                        configuration.rerank(entry.id().slot, Rank { level: 0, weight: 1 });
                    debug_assert!(required.is_ok());
                }
            }
            self.variant.replace(configuration);
            (self.made_for, self.version) = (Some(purpose), None);
        }
        if self.version.replace(incumbent.version()) != Some(incumbent.version()) {
            self.variant.start_from(incumbent.tally.values());
        }
        let answer = self.variant.solve(question, budget)?;
        incumbent.replace(problem, &answer.values, budget)?;
        self.version = Some(incumbent.version());
        if answer.optimal { Ok(()) } else { Err(Failure::Stopped) }
    }
}
