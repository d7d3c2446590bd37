//! The reasons of a large report, each of which is worked out when it is first read.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::explainer::Explainer;
use super::explanation::Explanation;
use super::local::Scene;
use crate::best_first::Comparator;
use crate::budget::{Budget, Instant};
use crate::model::{ConstraintInfo, Problem, Solution};
use crate::portfolio::tuning;

/// What the reasons of one report share: the problem as it was, and the limits that held.
pub(crate) struct Inquiry {
    pub problem: Problem,
    pub solution: Solution,
    pub comparator: Comparator,
    /// What is left of the limits once so much time and work is `used`.
    pub budget: Box<dyn Fn((Duration, u64)) -> Budget + Send>,
    pub used: (Duration, u64),
    pub explainer: Option<Box<Explainer>>,
}

pub(super) struct Deferred {
    inquiry: Arc<Mutex<Inquiry>>,
    wish: ConstraintInfo,
    is_local: bool,
    /// With whether anything stands in the way.
    answer: OnceLock<(Explanation, bool)>,
}

impl Deferred {
    pub fn new(inquiry: &Arc<Mutex<Inquiry>>, wish: ConstraintInfo, is_local: bool) -> Self {
        Self { inquiry: inquiry.clone(), wish, is_local, answer: OnceLock::new() }
    }

    /// If there is no better reason, it is the values of the wish's own variables.
    pub fn answer(&self) -> &(Explanation, bool) {
        self.answer.get_or_init(|| {
            let mut inquiry = self.inquiry.lock().unwrap_or_else(PoisonError::into_inner);
            let Inquiry { problem, solution, comparator, budget, used, explainer: kept } =
                &mut *inquiry;
            let start = Instant::now();
            // A panic in a closure of the user's would leave it half changed.
            let mut explainer =
                kept.take().unwrap_or_else(|| Box::new(Explainer::new(problem, solution)));
            let (wish, mut first, mut second) = (&self.wish, budget(*used), budget(*used));
            let conflict = (!self.is_local)
                .then(|| explainer.conflict(problem, comparator, wish, &mut first).ok());
            let reason =
                conflict.flatten().flatten().map(|it| it.explain(problem, &mut first)).or_else(
                    || {
                        let work = tuning::LOCAL_WORK / tuning::FEWEST_SHARES as u64;
                        explainer.local_reason(problem, comparator, (wish, work), &mut second)
                    },
                );
            explainer.leads.clear();
            *kept = Some(explainer);
            *used = (used.0 + start.elapsed(), used.1 + first.spent() + second.spent());
            let is_opposed = reason.is_some() || second.check().is_err();
            let plain = || {
                Scene { problem, solution, kept: &[] }.reason(
                    wish,
                    Vec::new(),
                    wish.condition().variables(),
                    false,
                )
            };
            (reason.unwrap_or_else(plain), is_opposed)
        })
    }
}
