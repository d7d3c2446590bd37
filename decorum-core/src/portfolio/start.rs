//! A plan from elsewhere. If it is partial or breaks a required constraint, it is *completed*: the
//! problem is solved with the given values pinned, less those that turn out to contradict it.

use std::collections::BTreeMap;

use super::call::{Call, Options};
use super::pinned::Pinned;
use super::tuning;
use super::variant::Variant;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::model::{Paged, Problem, VarId};
use crate::workers::{Bound, Candidate, Incumbent};

#[derive(Clone, Default)]
pub(super) struct Start {
    /// They stay until the incumbent has them, or a plan that was completed around them.
    given: BTreeMap<VarId, i64>,
    is_to_be_completed: bool,
    completion: Option<Box<Completion>>,
}

#[derive(Clone)]
struct Completion {
    pinned: Pinned,
    spent: u64,
}

impl Start {
    pub fn give(&mut self, values: impl IntoIterator<Item = (VarId, i64)>) {
        self.given.extend(values);
        (self.is_to_be_completed, self.completion) = (true, None);
    }

    /// Like `give`, but the values are only a place to search from.
    pub fn suggest(&mut self, values: impl IntoIterator<Item = (VarId, i64)>) {
        *self = Self { given: values.into_iter().collect(), ..Self::default() };
    }

    pub fn given_alone(&self) -> Self {
        Self { given: self.given.clone(), completion: None, ..*self }
    }

    pub fn edited(&mut self) {
        self.completion = None;
    }

    /// Drops the values that no longer fit. If any are left, the incumbent is brought up to date whatever the
    /// limits: they may be a plan, which a call must not return without.
    pub fn follow(
        &mut self,
        problem: &Problem,
        options: &Options,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) {
        self.given.retain(|&var, it| {
            problem.names().has(var) && problem.domain(var.index()).contains(*it)
        });
        if !self.given.is_empty() && self.is_to_be_completed {
            budget.unstoppable(|budget| incumbent.follow(problem, options.ranking(), budget));
        }
    }

    pub fn is_completing(&self) -> bool {
        self.completion.is_some()
    }

    /// Lays any new values over the incumbent's, and gives the result. It replaces an incumbent
    /// that is infeasible, or no better.
    pub fn begin(
        &mut self,
        call: &mut Call,
        budget: &mut Budget,
    ) -> Result<Option<Paged<i64>>, Failure> {
        if self.given.is_empty() || self.is_completing() {
            return Ok(None);
        }
        let (problem, mut candidate) = (call.brief.problem, Candidate::at(call.incumbent));
        let present = |var: VarId| call.incumbent.evaluator.values()[var.index() as usize];
        let ranks = problem.closed_ranks(|var| {
            Some(self.given.get(&var).copied().unwrap_or_else(|| present(var)))
        });
        self.given.extend(ranks);
        self.given
            .iter()
            .for_each(|(&var, &it)| candidate.set(&call.incumbent.occurrences, var.index(), it));
        let mut evaluate = |budget: &mut Budget| candidate.evaluator.update(problem, budget);
        if self.is_to_be_completed {
            budget.unstoppable(evaluate);
        } else {
            budget.despite_work_limit(&mut evaluate)?;
        }
        let values = candidate.evaluator.values().clone();
        let is_whole =
            candidate.evaluator.is_feasible() && self.given.len() >= problem.present_variables();
        if !call.incumbent.is_feasible()
            || candidate.evaluator.costs().compare(call.incumbent.costs()).is_le()
        {
            call.incumbent.take(problem, &mut candidate, budget);
            call.observer.announce(call.incumbent, Bound::Unknown);
        }
        // An item that comes into a list shifts the others, so those are not pinned. Local search places it.
        self.given.retain(|var, _| problem.names().part(var.index()).is_none());
        if is_whole || !self.is_to_be_completed || self.given.is_empty() {
            self.given.clear();
        } else {
            let mut variant = Variant::default();
            variant.replace(problem.fork());
            variant.start_from((0..).zip(values.iter().copied()));
            let pinned =
                Pinned::new(variant, self.given.iter().map(|(var, &value)| (var.index(), value)));
            self.completion = Some(Box::new(Completion { pinned, spent: 0 }));
        }
        Ok(Some(values))
    }

    /// Carries the completion on. Unless it `is_patient`, it soon pauses if there is no plan at all.
    pub fn complete(
        &mut self,
        call: &mut Call,
        is_patient: bool,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        while let Some(Completion { pinned, spent }) = self.completion.as_deref_mut() {
            let is_slow = *spent > call.opening();
            if is_slow && !is_patient && !call.incumbent.is_feasible() {
                break;
            } else if is_slow {
                call.observer.announce(call.incumbent, Bound::Unknown);
            }
            let (start, was_built) = (budget.spent(), pinned.variant.is_built());
            let work = 1 + call.turn / tuning::COMPLETION_LOOKS;
            let outcome = budget.within(work, |it| {
                pinned.solve(&call.options.built_in(), &mut call.observer.statistics, work, it)
            });
            *spent += if was_built { 1 + budget.spent() - start } else { 0 };
            let is_done = match outcome {
                Ok(answer) => {
                    self.given.clear();
                    let mut candidate =
                        call.incumbent.evaluate(call.brief.problem, &answer.values, budget)?;
                    // The start wins a tie, unless the observer has been told of the other plan.
                    let order = candidate.evaluator.costs().compare(call.incumbent.costs());
                    if order.is_lt() || order.is_eq() && call.observer.announced.is_none() {
                        call.incumbent.take(call.brief.problem, &mut candidate, budget);
                        call.credit("completion");

                        call.observer.announce(call.incumbent, Bound::Unknown);
                    }
                    answer.optimal
                }
                Err(Failure::Infeasible(_)) => true,
                Err(Failure::Stopped) => false,
                Err(failure) => return Err(failure),
            };
            if is_done || *spent / tuning::COMPLETION_TURNS > call.turn {
                *self = Self::default();
            } else {
                budget.check()?;
            }
        }
        Ok(())
    }
}
