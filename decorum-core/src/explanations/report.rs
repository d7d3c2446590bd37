//! What a solution costs, what it gives up, and why.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use super::deferred::{Deferred, Inquiry};
use super::explainer::Explainer;
use super::explanation::{Explanation, Subject};
use super::score::Score;
use crate::best_first::Comparator;
use crate::budget::Budget;
use crate::model::{ConstraintInfo, Problem, Quality, Revision, Sheet, Solution, Standing};
use crate::portfolio::tuning;
use crate::sorting::Arrange;

/// The cost of a solution on each level, and each relaxed preference with the constraints that
/// rule it out. See [`Solver::report`](crate::Solver::report).
///
/// It prints as text for people: the costs by rule, and the gravest reasons. `{:#}` prints every reason, and folds none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Whether the solution is proved optimal, for the problem as it is now.
    pub optimal: bool,
    /// Whether a constraint or the comparator has changed since the solution was found. Its costs,
    /// its bounds and what it relaxes are then those of that time, and it may no longer be valid.
    pub outdated: bool,
    /// Each level that is in use, strongest first.
    pub levels: Vec<LevelCost>,
    /// The relaxed preferences, oldest first.
    pub relaxed: Vec<Relaxation>,
    /// A better solution, if asking for reasons has turned one up. See
    /// [`Solver::better_solution`](crate::Solver::better_solution).
    pub better: Option<Solution>,
    /// What the values break and cost by the constraints as they are now, the required ones too.
    pub score: Score,
    pub(super) standing: Standing,
    /// Whether even a few reasons would take too long to print unasked.
    pub(super) is_terse: bool,
    pub(super) expanded_terms: u64,
}

/// One level of a [`Report`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LevelCost {
    /// The level; 1 is the strongest.
    pub level: u32,
    /// See [`Solution::cost`](crate::Solution::cost).
    pub cost: i64,
    /// See [`Solution::bound`](crate::Solution::bound).
    pub bound: i64,
}

impl LevelCost {
    /// The given levels, and any other on which `solution` has a cost or a bound.
    pub(crate) fn list(solution: &Solution, levels: impl IntoIterator<Item = u32>) -> Vec<Self> {
        let Quality { costs, bounds, .. } = solution.quality();
        let levels: BTreeSet<u32> =
            costs.iter().chain(bounds).map(|&(level, _)| level).chain(levels).collect();
        let amounts =
            |level| Self { level, cost: solution.cost(level), bound: solution.bound(level) };
        levels.into_iter().map(amounts).collect()
    }
}

/// One relaxed preference of a [`Report`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relaxation {
    /// The preference.
    pub preference: ConstraintInfo,
    /// The kept constraints that rule it out, or `None` if relaxing it is not proved necessary.
    pub explanation: Option<Explanation>,
    /// Whether a limit cut the search for a minimal explanation short. Of a reason that is worked out when it is read, only
    /// [`Explanation::is_minimal`] and [`Explanation::is_local`] tell.
    pub stopped: bool,
    /// If there is no `explanation`, the [local reason](crate::Solver::why_locally). It is `None` too if
    /// nothing stands in the way, or in a large report names no constraint. For an item of lists it is there in any case, for its [obstacles](Explanation::obstacles).
    pub local: Option<Explanation>,
    /// Whether a local reason was looked for in vain.
    pub(super) is_unopposed: bool,
}

impl Report {
    /// One that has no reasons yet.
    pub(crate) fn new(problem: &Problem, solution: &Solution, revision: Revision) -> Self {
        let sheet = Sheet::new(problem, |var| solution.fit(problem, var));
        let unexplained = |preference| Relaxation {
            preference,
            explanation: None,
            stopped: false,
            local: None,
            is_unopposed: false,
        };
        let relaxed = Vec::from_iter(solution.relaxed_info().map(unexplained));
        let kept = problem
            .iter()
            .filter(|it| it.level > 0 && it.owner().is_none() && solution.keeps(it.id()));
        let in_use =
            kept.map(|it| it.level).chain(relaxed.iter().filter_map(|it| it.preference.level()));
        let Quality { standing, revision: found_in, .. } = *solution.quality();
        let outdated = found_in != revision;
        Self {
            optimal: solution.is_optimal() && !outdated,
            outdated,
            levels: LevelCost::list(solution, in_use),
            relaxed,
            better: None,
            score: Score::of(problem, &sheet, |_| true),
            standing,
            is_terse: false,
            expanded_terms: problem.expanded_terms(),
        }
    }

    fn is_proved(&self) -> bool {
        self.standing != Standing::Unproved && !self.standing.is_given()
    }

    /// Whether its reasons would take long, and it is known beforehand which kind each wish will have. A proof
    /// may take any time, so it is not put off beyond the reach of a cancellation.
    pub(crate) fn can_wait(
        &self,
        problem: &Problem,
        comparator: &Comparator,
        is_cancellable: bool,
    ) -> bool {
        match self.is_proved() {
            true => {
                self.standing == Standing::Optimal
                    && !(self.outdated
                        || is_cancellable
                        || matches!(comparator, Comparator::Custom(_))
                        || problem.has_lists())
                    && problem.size().saturating_mul(self.relaxed.len() as u64)
                        > tuning::LARGE_PROVED_REPORT
            }
            false => problem.size() > tuning::LARGE_REPORT,
        }
    }

    /// Has each reason be worked out when it is read.
    pub(crate) fn defer(&mut self, inquiry: Inquiry) {
        let is_local = !self.is_proved();
        self.is_terse = inquiry.problem.size() > tuning::TERSE_REPORT;
        let wishes = Vec::from_iter(
            self.relaxed.iter().map(|it| it.preference.in_terms_of(&inquiry.problem)),
        );
        let inquiry = Arc::new(Mutex::new(inquiry));
        for (it, wish) in self.relaxed.iter_mut().zip(wishes) {
            let Some(wish) = wish else { continue };
            let mut reason = Explanation::new(Subject::Preference(wish.clone()), Vec::new(), false);
            reason.deferred = Some(Arc::new(Deferred::new(&inquiry, wish, is_local)));
            *if is_local { &mut it.local } else { &mut it.explanation } = Some(reason);
        }
    }
}

impl Explainer {
    /// Gives a report on its solution the reasons.
    pub fn fill(
        &mut self,
        report: &mut Report,
        problem: &Problem,
        comparator: &Comparator,
        budget: &mut Budget,
    ) {
        let (is_proved, relaxed) = (report.is_proved(), &mut report.relaxed);
        let mut open: Vec<_> = (relaxed.iter_mut())
            .filter_map(|it| Some((it.preference.in_terms_of(problem)?, it)))
            .collect();
        // Going level by level changes the oracle's configuration least.
        open.arrange_by_key(|(preference, _)| preference.level());

        // What is not proved optimal may have no explanation that can be found in any time.
        if !is_proved || problem.has_lists() {
            self.explain_locally(problem, comparator, &mut open, budget);
        }
        budget.within(tuning::REPORT_WORK, |it| self.explain(problem, comparator, &mut open, it));
        if is_proved && open.iter().any(|it| it.1.stopped) {
            self.explain_locally(problem, comparator, &mut open, budget);
            self.explain(problem, comparator, &mut open, budget);
        }
    }

    fn explain_locally(
        &mut self,
        problem: &Problem,
        comparator: &Comparator,
        open: &mut [(ConstraintInfo, &mut Relaxation)],
        budget: &mut Budget,
    ) {
        let work = tuning::LOCAL_WORK / open.len().max(tuning::FEWEST_SHARES) as u64;
        for (preference, it) in open.iter_mut().filter(|it| it.1.explanation.is_none()) {
            let reason = self.local_reason(problem, comparator, (preference, work), budget);
            match reason {
                Some(reason) if reason.is_local() => it.local = Some(reason),
                reason => {
                    (it.is_unopposed, it.explanation) =
                        (reason.is_none() && budget.check().is_ok(), reason)
                }
            }
        }
    }

    fn explain(
        &mut self,
        problem: &Problem,
        comparator: &Comparator,
        open: &mut [(ConstraintInfo, &mut Relaxation)],
        budget: &mut Budget,
    ) {
        let is_done =
            |it: &Relaxation| it.explanation.as_ref().is_some_and(Explanation::is_minimal);
        // Under a limit, a reason for each preference is worth more than minimal ones for a few.
        for (preference, _) in open.iter().filter(|it| it.1.explanation.is_none()) {
            if self.conflict(problem, comparator, preference, budget).is_err() {
                break;
            }
        }
        for (preference, it) in open.iter_mut().filter(|it| !is_done(it.1)) {
            let outcome = self.conflict(problem, comparator, preference, budget);
            it.stopped = outcome.is_err();
            if let Ok(Some(conflict)) = outcome {
                it.explanation = Some(conflict.explain(problem, budget));
                it.local.take_if(|local| !problem.has_lists() || local.obstacles().is_empty());
                it.stopped = !is_done(it);
            }
        }
    }
}
