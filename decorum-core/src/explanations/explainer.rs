//! Finds which of the constraints that a solution keeps rule something out.

use rustc_hash::FxHashMap;

use super::conflict::MinimalConflict;
use super::explanation::{Explanation, Subject};
use crate::best_first::{Comparator, Oracle};
use crate::budget::{Budget, Stopped};
use crate::model::{ConstraintId, ConstraintInfo, Problem, Scratch, Solution};
use crate::portfolio::tuning;

/// Answers questions about one solution, for as long as the problem is not edited. The questions
/// share one oracle, so each gains from what the others learned.
#[derive(Clone)]
pub(crate) struct Explainer {
    solution: Solution,
    /// Strongest first, then oldest first. Each objective is held at its value.
    kept: Vec<ConstraintInfo>,
    oracle: Oracle,
    /// The oracle's keys for a prefix of `kept`, in ascending order.
    keys: Vec<usize>,
    /// The oracle's key for each relaxed preference that has been asked about.
    asked: FxHashMap<ConstraintId, usize>,
    /// For each relaxed preference that has been settled, its conflict if it has one.
    settled: FxHashMap<ConstraintId, Option<MinimalConflict>>,
    /// The last condition that was asked about, so that a stopped question can be carried on.
    question: Option<AskedCondition>,
    /// How many earlier ones the oracle still holds.
    stale: usize,
}

#[derive(Clone)]
struct AskedCondition {
    subject: Subject,
    key: usize,
    conflict: Option<MinimalConflict>,
}

/// The oracle is begun afresh when it holds this many more old questions than constraints.
const MOST_STALE: usize = 64;

impl Explainer {
    pub fn new(problem: &Problem, solution: &Solution) -> Self {
        let mut scratch = Scratch::default();
        let mut entries = problem.entries();
        // The surcharge of a preference that is kept says nothing that the preference does not.
        entries.retain(|entry| {
            entry.owner().map_or(solution.keeps(entry.id()), |it| solution.is_relaxed(it))
        });
        entries.sort_by_key(|entry| entry.level);
        let kept = entries.into_iter().map(|entry| {
            let info = ConstraintInfo::new(entry, problem.names());
            if entry.is_objective() {
                info.held(entry.value(solution.numbers(), &mut scratch), problem)
            } else {
                info
            }
        });
        Self {
            solution: solution.clone(),
            kept: kept.collect(),
            oracle: Oracle::default(),
            keys: Vec::new(),
            asked: FxHashMap::default(),
            settled: FxHashMap::default(),
            question: None,
            stale: 0,
        }
    }

    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    pub fn kept(&self) -> &[ConstraintInfo] {
        &self.kept
    }

    /// The conflict that rules out a relaxed preference, as far as it has been shrunk.
    pub fn conflict(
        &mut self,
        problem: &Problem,
        comparator: &Comparator,
        preference: &ConstraintInfo,
        budget: &mut Budget,
    ) -> Result<Option<&mut MinimalConflict>, Stopped> {
        let id = preference.id();
        if !self.settled.contains_key(&id) {
            let key = match self.asked.get(&id) {
                Some(&key) => key,
                None => self.oracle.add(problem, &preference.condition(), budget)?,
            };
            self.asked.insert(id, key);
            let mut members = None;
            for prefix in self.rivals(comparator, preference) {
                members = self.refute(problem, key, prefix, budget)?;
                if members.is_some() {
                    break;
                }
            }
            let subject = Subject::Preference(preference.clone());
            self.settled.insert(id, members.map(|members| MinimalConflict::new(subject, members)));
        }
        Ok(self.settled.get_mut(&id).and_then(Option::as_mut))
    }

    /// The kept constraints that rule out a condition, if they do.
    pub fn why_not(
        &mut self,
        problem: &Problem,
        subject: Subject,
        budget: &mut Budget,
    ) -> Result<Option<Explanation>, Stopped> {
        let mut question = match self.question.take() {
            Some(last) if last.subject.condition() == subject.condition() => last,
            last => {
                self.stale += usize::from(last.is_some());
                if self.stale > self.kept.len() + MOST_STALE {
                    *self = Self::new(problem, &self.solution);
                }
                let key = self.oracle.add(problem, &subject.condition(), budget)?;
                AskedCondition { subject, key, conflict: None }
            }
        };
        let mut outcome = Ok(());
        if question.conflict.is_none() {
            outcome = self.refute(problem, question.key, self.kept.len(), budget).map(|members| {
                question.conflict =
                    members.map(|it| MinimalConflict::new(question.subject.clone(), it));
            });
        }
        let conflict = self.question.insert(question).conflict.as_mut();
        outcome.map(|()| conflict.map(|conflict| conflict.explain(problem, budget)))
    }

    /// The prefixes of `kept` in which to look for what rules out `preference`, shortest first.
    fn rivals(&self, comparator: &Comparator, preference: &ConstraintInfo) -> Vec<usize> {
        let (level, id) = (preference.level(), preference.id());
        let earlier = self.kept.partition_point(|kept| (kept.level(), kept.id()) < (level, id));
        let not_weaker = self.kept.partition_point(|kept| kept.level() <= level);
        let mut prefixes = match comparator {
            Comparator::Weighted => vec![not_weaker],
            Comparator::Ordered => vec![earlier, not_weaker],
            Comparator::Custom(_) => vec![not_weaker, self.kept.len()],
        };
        prefixes.dedup();
        prefixes
    }

    /// Some of `kept[..prefix]` that contradict the oracle's condition `key`.
    fn refute(
        &mut self,
        problem: &Problem,
        key: usize,
        prefix: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<ConstraintInfo>>, Stopped> {
        for kept in self.kept.iter().take(prefix).skip(self.keys.len()) {
            self.keys.push(self.oracle.add(problem, &kept.condition(), budget)?);
        }
        let active = [&self.keys[..prefix], &[key]].concat();
        let core = self.oracle.check(&active, &tuning::of(0).cdcl, budget)?;
        let member = |key| self.keys.binary_search(&key).ok().map(|place| self.kept[place].clone());
        Ok(core.map(|core| core.into_iter().filter_map(member).collect()))
    }
}
