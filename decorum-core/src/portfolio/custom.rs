//! `solve` under a user's comparator. It chooses what to relax, and the objectives are then optimised,
//! level by level, within that configuration.
//!
//! Algorithm 1 meets no solution before its last, and a comparator cannot be asked which of two
//! solutions is better. So it takes turns with a *stand-in*, which improves the incumbent by the
//! weights, and that is the plan to return if the budget runs out.

use rustc_hash::FxHashSet;

use super::alternation::Alternation;
use super::call::Call;
use super::optimize::Schedule;
use super::tuning;
use super::variant::Variant;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::model::{Edit, Problem};
use crate::workers::{Aim, Bound, HittingSets, Worker};
use crate::workers::{Brief, Turn};

#[derive(Clone)]
pub(super) struct Custom {
    worker: HittingSets,
    turns: Alternation,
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

impl Custom {
    pub fn new(problem: &Problem) -> Self {
        Self { worker: HittingSets::new(problem), turns: Alternation::default(), objectives: None }
    }

    pub fn edited(&mut self, edit: Edit) {
        self.worker.edited(edit);
        self.turns = Alternation::default();
        self.objectives.iter_mut().for_each(|objectives| objectives.made_for = None);
    }

    /// The incumbent is feasible.
    pub fn solve(
        &mut self,
        call: &mut Call,
        stand_in: &mut Schedule,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let (problem, first) = (call.brief.problem, call.opening() / tuning::COMPARATOR_TURNS);
        let carried = call.incumbent.answer(problem, Bound::Met);
        loop {
            let is_stand_in = self.turns.number % 2 == 1;
            let outcome = self.turns.run(first, budget, |budget| {
                if is_stand_in {
                    return call
                        .unobserved(|it| stand_in.optimize(it, budget))
                        .and(Err(Failure::Stopped));
                }
                let brief = Brief { aim: Aim::Near(&carried.values), ..call.brief };
                self.worker.work(&mut Turn::new(brief, call.incumbent, &mut call.observer), budget)
            });
            match outcome {
                Ok(()) => break,
                Err(Failure::Stopped) => budget.check()?,
                failure => return failure,
            }
            self.turns.pass();
        }
        self.turns = Alternation::default();
        let (relaxed, values) = self.worker.solution(carried);
        call.incumbent.replace(problem, &values, budget)?;
        if problem.iter().any(|entry| entry.is_objective()) {
            self.objectives.get_or_insert_default().optimize(call, relaxed, budget)
        } else {
            self.objectives = None;
            Ok(())
        }
    }
}

impl Objectives {
    /// Goes on from the incumbent, which fits the configuration that relaxes these slots.
    fn optimize(
        &mut self,
        call: &mut Call,
        relaxed: Vec<u32>,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let problem = call.brief.problem;
        let purpose = (relaxed, problem.variable_count());
        if self.made_for.as_ref() != Some(&purpose) {
            let relaxed: FxHashSet<_> = purpose.0.iter().collect();
            self.variant.replace(problem.configuration(|it| relaxed.contains(&it.id().slot)));
            (self.made_for, self.version) = (Some(purpose), None);
        }
        if self.version.replace(call.incumbent.version()) != Some(call.incumbent.version()) {
            self.variant.start_from((0..).zip(call.incumbent.evaluator.values().iter().copied()));
        }
        let answer =
            self.variant.solve(&call.options.built_in(), &mut call.observer.statistics, budget)?;
        call.incumbent.replace(problem, &answer.values, budget)?;
        self.version = Some(call.incumbent.version());
        if answer.optimal { Ok(()) } else { Err(Failure::Stopped) }
    }
}
