//! The best solution so far, which lasts from one question to the next.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::lowering::Lowering;
use crate::model::{Costs, Edit, Evaluator, IntSet, Occurrences, Paged, Problem, Ranking, Role};
use crate::sorting::Arrange;
use crate::work_list::WorkList;

#[derive(Clone, Debug, Default)]
pub(crate) struct Incumbent {
    pub occurrences: Arc<Occurrences>,
    pub evaluator: Evaluator,
    /// It changes with the values. Copies that change apart never come to the same number.
    version: u64,
}

/// The last version that any incumbent has been given. Versions are only tested for equality.
static VERSIONS: AtomicU64 = AtomicU64::new(0);

/// A solution that has been checked against the user's formulas.
#[derive(Clone)]
pub(crate) struct Answer {
    pub values: Paged<i64>,
    /// Slots, oldest first.
    pub relaxed: Vec<u32>,
    /// By level. A level that is missing costs 0.
    pub costs: Vec<(u32, i64)>,
    /// What the costs are proved to be at least, compared level by level.
    pub bounds: Vec<(u32, i64)>,
    pub optimal: bool,
}

/// What is proved about the incumbent.
#[derive(Clone, Copy)]
pub(crate) enum Bound<'a> {
    Met,
    /// A lower bound that it does not meet.
    Proved(Ranking, &'a Costs),
    Unknown,
}

impl<'a> Bound<'a> {
    pub fn of(incumbent: &Incumbent, ranking: Ranking, bound: &'a Costs) -> Self {
        if incumbent.costs() == bound { Self::Met } else { Self::Proved(ranking, bound) }
    }
}

/// The user's variables as some store's reference has them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Candidate {
    pub evaluator: Evaluator,
    /// The variables in which it may differ from this version of the incumbent.
    differing: WorkList,
    version: u64,
}

impl Candidate {
    pub fn at(incumbent: &Incumbent) -> Self {
        Self {
            evaluator: incumbent.evaluator.clone(),
            differing: WorkList::default(),
            version: incumbent.version,
        }
    }

    /// The incumbent with other values for its first variables. It has yet to be evaluated.
    pub fn with(incumbent: &Incumbent, values: impl Iterator<Item = i64>) -> Self {
        let mut candidate = Self::at(incumbent);
        for (var, (value, ours)) in (0..).zip(values.zip(incumbent.evaluator.values().iter())) {
            if value != *ours {
                candidate.set(&incumbent.occurrences, var, value);
            }
        }
        candidate
    }

    /// Every variable at the value that it has in a new solver.
    pub fn at_starting_values(problem: &Problem, incumbent: &Incumbent) -> Self {
        Self::with(incumbent, problem.domains().iter().map(IntSet::starting_value))
    }

    /// Whether it has been compared with the incumbent as that now is.
    pub fn knows(&self, incumbent: &Incumbent) -> bool {
        self.version == incumbent.version
    }

    pub fn compare_with(&mut self, incumbent: &Incumbent) {
        if std::mem::replace(&mut self.version, incumbent.version) != incumbent.version {
            let pairs = self.evaluator.values().iter().zip(incumbent.evaluator.values().iter());
            for (var, _) in pairs.enumerate().filter(|(_, (ours, theirs))| ours != theirs) {
                self.differing.insert(var);
            }
        }
    }

    /// Catches up with the reference.
    pub fn read(&mut self, lowering: &mut Lowering, occurrences: &Occurrences) {
        while let Some(variable) = lowering.store.take_moved() {
            if let Some(var) = lowering.declared(variable) {
                self.set(occurrences, var, lowering.store.reference().value(variable));
            }
        }
    }

    pub fn set(&mut self, occurrences: &Occurrences, var: u32, value: i64) {
        if self.evaluator.values()[var as usize] != value {
            self.evaluator.set(occurrences, var, value);
            self.differing.insert(var as usize);
        }
    }
}

impl Incumbent {
    pub fn edited(&mut self, edit: Edit) {
        if let Edit::Constraint(slot) = edit {
            Arc::make_mut(&mut self.occurrences).edited(slot);
        }
        self.evaluator.edited(edit);
    }

    /// The slots of the constraints on a variable, in ascending order.
    pub fn constraints_on(&mut self, problem: &Problem, var: u32) -> Vec<u32> {
        let occurrences = Arc::make_mut(&mut self.occurrences);
        Budget::new(None, None, None).unstoppable(|budget| occurrences.follow(problem, budget));
        let mut slots: Vec<_> = occurrences.of(var).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    pub fn follow(
        &mut self,
        problem: &Problem,
        ranking: Ranking,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        Arc::make_mut(&mut self.occurrences).follow(problem, budget)?;
        self.evaluator.follow(problem, ranking);
        self.evaluator.update(problem, budget)
    }

    pub fn costs(&self) -> &Costs {
        self.evaluator.costs()
    }

    pub fn is_feasible(&self) -> bool {
        self.evaluator.is_feasible()
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    /// Evaluates a solution from elsewhere. Variables that it lacks keep the incumbent's values.
    pub fn evaluate(
        &self,
        problem: &Problem,
        values: &Paged<i64>,
        budget: &mut Budget,
    ) -> Result<Candidate, Failure> {
        let mut candidate = Candidate::with(self, values.iter().copied());
        budget.despite_work_limit(|budget| self.check(problem, &mut candidate, budget))?;
        Ok(candidate)
    }

    /// Checks a solution from elsewhere, and takes it whatever it costs.
    pub fn replace(
        &mut self,
        problem: &Problem,
        values: &Paged<i64>,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let mut candidate = self.evaluate(problem, values, budget)?;
        self.take(problem, &mut candidate, budget);
        Ok(())
    }

    /// Evaluates what a store says is a solution.
    pub fn check(
        &self,
        problem: &Problem,
        candidate: &mut Candidate,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        if candidate.evaluator.values().len() != problem.variable_count() {
            return Err(Failure::Bug("a solution lacks a variable"));
        }
        candidate.evaluator.update(problem, budget)?;
        if !candidate.evaluator.is_feasible() {
            return Err(Failure::Bug("a solution breaks a required constraint"));
        }
        Ok(())
    }

    /// Checks a solution, and takes it if it is strictly better.
    pub fn consider(
        &mut self,
        problem: &Problem,
        candidate: &mut Candidate,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        self.check(problem, candidate, budget)?;
        let better = candidate.evaluator.costs().beats(self.costs());
        if better {
            self.take(problem, candidate, budget);
        }
        Ok(better)
    }

    pub fn take(&mut self, problem: &Problem, candidate: &mut Candidate, budget: &mut Budget) {
        candidate.compare_with(self);
        let differs =
            |var: usize| candidate.evaluator.values()[var] != self.evaluator.values()[var];
        if candidate.differing.iter().any(differs) {
            self.version = 1 + VERSIONS.fetch_add(1, Ordering::Relaxed);
        }
        candidate.version = self.version;
        if 32 * candidate.differing.len() > problem.variable_count() {
            self.evaluator.clone_from(&candidate.evaluator);
        }
        while let Some(var) = candidate.differing.pop() {
            self.evaluator.set(&self.occurrences, var as u32, candidate.evaluator.values()[var]);
        }
        // The incumbent must never be left half evaluated.
        budget.unstoppable(|budget| self.evaluator.update(problem, budget));
    }

    /// The incumbent as an answer.
    pub fn answer(&self, problem: &Problem, bound: Bound) -> Answer {
        let mut relaxed: Vec<_> = self
            .evaluator
            .marks()
            .filter(|(_, mark)| mark.role == Role::Condition)
            .map(|(slot, mark)| (mark.serial, slot))
            .collect();
        relaxed.arrange();
        let costs =
            by_level(self.evaluator.marks().map(|(_, mark)| (mark.rank.level, mark.weighted)));
        let bounds = match bound {
            Bound::Met => costs.clone(),
            Bound::Proved(Ranking::Weighted, bound) => {
                by_level(bound.iter().map(|(rank, cost)| (rank.level, cost as i64)))
            }
            Bound::Proved(Ranking::Ordered, _) | Bound::Unknown => {
                // The ranks before the first gap are settled. Of the others, nothing is known.
                let gap = if let Bound::Proved(_, bound) = bound {
                    bound.first_difference(self.evaluator.costs())
                } else {
                    None
                };
                let settled = self
                    .evaluator
                    .marks()
                    .filter(|(_, mark)| Some(mark.rank) < gap)
                    .map(|(_, mark)| (mark.rank.level, mark.weighted));
                let open = problem
                    .iter()
                    .filter(|entry| entry.level > 0)
                    .filter(|entry| Some(Ranking::Ordered.place(entry.id().slot, entry).0) >= gap);
                by_level(settled.chain(open.map(|entry| (entry.level, problem.least_cost(entry)))))
            }
        };
        Answer {
            values: self.evaluator.values().clone(),
            relaxed: relaxed.into_iter().map(|(_, slot)| slot).collect(),
            costs,
            bounds,
            optimal: matches!(bound, Bound::Met),
        }
    }
}

fn by_level(costs: impl Iterator<Item = (u32, i64)>) -> Vec<(u32, i64)> {
    let mut levels = BTreeMap::new();
    costs
        .filter(|&(_, cost)| cost != 0)
        .for_each(|(level, cost)| *levels.entry(level).or_insert(0) += cost);
    levels.into_iter().collect()
}
