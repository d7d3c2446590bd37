//! Shrinks a conflict to a minimal one, by trying to do without each member in turn.

use super::explanation::{Explanation, Subject};
use super::rotation::Rotation;
use crate::best_first::Oracle;
use crate::budget::{Budget, Stopped};
use crate::model::{ConstraintInfo, Problem};
use crate::portfolio::tuning;
use crate::sorting::Arrange;

/// Constraints that rule out a subject, part of the way to a minimal set. A shrink that is stopped
/// can be carried on.
///
/// The candidates at `needed` and `open` rule the subject out at all times, and no subset of them
/// that lacks one of `needed` does.
#[derive(Clone)]
pub(crate) struct MinimalConflict {
    subject: Subject,
    candidates: Vec<ConstraintInfo>,
    needed: Vec<usize>,
    /// In ascending order.
    open: Vec<usize>,
    /// To both, a candidate is known by its place, and the subject comes last.
    tools: Option<Box<(Oracle, Rotation)>>,
    loaded: usize,
}

impl MinimalConflict {
    pub fn new(subject: Subject, mut candidates: Vec<ConstraintInfo>) -> Self {
        // The weakest and newest are tried first, which leaves the strongest reasons.
        candidates.arrange_by_key(|candidate| (candidate.level(), candidate.id()));
        candidates.dedup_by_key(|candidate| candidate.id());
        let open = (0..candidates.len()).collect();
        Self { subject, candidates, needed: Vec::new(), open, tools: None, loaded: 0 }
    }

    pub fn members(&self) -> impl Iterator<Item = &ConstraintInfo> {
        self.needed.iter().chain(&self.open).map(|&place| &self.candidates[place])
    }

    /// Shrinks as far as the budget allows.
    pub fn explain(&mut self, problem: &Problem, budget: &mut Budget) -> Explanation {
        let minimal = self.shrink(problem, budget).is_ok();
        Explanation::new(self.subject.clone(), self.members().cloned().collect(), minimal)
    }

    fn shrink(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        if self.loaded == 0 && problem.has_lists() {
            // Lists have their shape whatever is left out, as variables have their domains.
            self.open.retain(|&place| self.candidates[place].entry.shape().is_none());
            self.needed = Vec::from_iter(
                (0..self.candidates.len())
                    .filter(|&it| self.candidates[it].entry.shape().is_some()),
            );
            for shape in problem.iter().filter(|it| it.shape().is_some()) {
                if self.candidates.iter().all(|it| it.id() != shape.id()) {
                    self.needed.push(self.candidates.len());
                    self.candidates.push(ConstraintInfo::new(shape, problem.names()));
                }
            }
        }
        let subject = self.candidates.len();
        while let Some((&spare, others)) = self.open.split_last() {
            let (oracle, rotation) = &mut **self.tools.get_or_insert_default();
            while self.loaded <= subject {
                let candidate = self.candidates.get(self.loaded);
                let condition =
                    candidate.map_or_else(|| self.subject.condition(), ConstraintInfo::condition);
                oracle.add(problem, &condition, budget)?;
                rotation.add(condition.into_owned());
                self.loaded += 1;
            }
            let active = [&[subject], self.needed.as_slice(), others].concat();
            budget.check()?;
            let start = budget.spent();
            let verdict = oracle.check(&active, &tuning::of(0).cdcl, budget)?;
            budget.spend(active.len() as u64);
            if let Some(mut core) = verdict {
                core.sort_unstable();
                self.open.retain(|place| core.binary_search(place).is_ok());
                continue;
            }
            let (mut is_active, mut is_needed) =
                (vec![false; subject + 1], vec![true; subject + 1]);
            active.iter().chain([&spare]).for_each(|&place| is_active[place] = true);
            others.iter().for_each(|&place| is_needed[place] = false);
            let value_of = |var| oracle.value(var).unwrap_or(problem.domain(var).starting_value());
            let found = |place: usize| !std::mem::replace(&mut is_needed[place], true);
            let worth = budget.spent() - start;
            rotation.explore(problem, (spare, value_of), &is_active, (found, worth), budget);
            self.needed.extend(self.open.extract_if(.., |place| is_needed[*place]));
        }
        self.tools = None;
        Ok(())
    }
}
