//! Finds which of the constraints that a solution keeps rule something out.

use rustc_hash::FxHashMap;

use super::conflict::MinimalConflict;
use super::explanation::{Explanation, Subject};
use super::local::{LocalAnswer, LocalReasons, Scene};
use crate::best_first::{Comparator, Oracle};
use crate::budget::{Budget, Stopped};
use crate::model::{ConstraintId, ConstraintInfo, Problem, Revision, Scratch, Solution};
use crate::portfolio::tuning;
use crate::sorting::Arrange;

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
    asked: FxHashMap<Wish, usize>,
    /// For each relaxed preference that has been settled, its conflict if it has one.
    settled: FxHashMap<Wish, Option<MinimalConflict>>,
    local_reasons: Option<Box<LocalReasons>>,
    /// For each that has been looked at locally, its reason if it has one.
    settled_locally: FxHashMap<Wish, Option<Explanation>>,
    /// Changes to the solution that keep a relaxed preference, and all that is as strong.
    pub leads: Vec<Vec<(u32, i64)>>,
    /// The last condition that was asked about, so that a stopped question can be carried on.
    question: Option<AskedCondition>,
    /// How many earlier ones the oracle still holds.
    stale: usize,
}

/// A solution may relax a preference that has been replaced since.
type Wish = (ConstraintId, Revision);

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
        Scratch::default()
            .under_one_assignment(|scratch| Self::evaluating(problem, solution, scratch))
    }

    fn evaluating(problem: &Problem, solution: &Solution, scratch: &mut Scratch) -> Self {
        let (mut entries, mut parts) = (problem.entries(), FxHashMap::default());
        // The surcharge of a preference that is kept says nothing that the preference does not.
        entries.retain(|entry| {
            entry.owner().map_or(solution.keeps(entry.id()), |it| solution.is_relaxed(it))
        });
        // It may have been replaced since, or its variables may have lost their values.
        entries.retain(|entry| {
            entry.is_on(|var| solution.fit(problem, var).is_some(), &mut parts)
                && (entry.is_objective() || entry.value(solution.numbers(), scratch) != 0)
        });
        entries.arrange_by_key(|entry| entry.level);
        let kept = entries.into_iter().map(|entry| {
            let info = ConstraintInfo::new(entry, problem.names());
            if entry.is_objective() {
                info.held(entry.value(solution.numbers(), scratch), problem)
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
            local_reasons: None,
            settled_locally: FxHashMap::default(),
            leads: Vec::new(),
            question: None,
            stale: 0,
        }
    }

    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The conflict that rules out a relaxed preference, as far as it has been shrunk.
    pub fn conflict(
        &mut self,
        problem: &Problem,
        comparator: &Comparator,
        preference: &ConstraintInfo,
        budget: &mut Budget,
    ) -> Result<Option<&mut MinimalConflict>, Stopped> {
        let id = (preference.id(), preference.entry.version);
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
                } else if prefix == self.kept.len() || !matches!(comparator, Comparator::Custom(_))
                {
                    let moved = |var| {
                        let value = self
                            .oracle
                            .value(var)
                            .filter(|&it| Some(it) != self.solution.fit(problem, var));
                        Some((var, value?))
                    };
                    self.leads
                        .push((0..problem.variable_count() as u32).filter_map(moved).collect());
                }
            }
            let subject = Subject::Preference(preference.clone());
            self.settled.insert(id, members.map(|members| MinimalConflict::new(subject, members)));
        }
        Ok(self.settled.get_mut(&id).and_then(Option::as_mut))
    }

    /// What stands in the way of a relaxed preference if only its own variables may move, found with
    /// about so much `work`.
    pub fn local_reason(
        &mut self,
        problem: &Problem,
        comparator: &Comparator,
        (preference, work): (&ConstraintInfo, u64),
        budget: &mut Budget,
    ) -> Option<Explanation> {
        let id = (preference.id(), preference.entry.version);
        if let Some(reason) = self.settled_locally.get(&id) {
            return reason.clone();
        }
        let rivals = self.rivals(comparator, preference).pop().unwrap_or(0);
        let scene = Scene { problem, solution: &self.solution, kept: &self.kept };
        let reasons = self.local_reasons.get_or_insert_with(|| Box::new(LocalReasons::new(scene)));
        let reason = match reasons.ask(scene, (preference, rivals), work, budget) {
            Ok(LocalAnswer::Reason(reason)) => Some(reason),
            Ok(LocalAnswer::Way(way)) => {
                self.leads.push(way);
                self.settled.insert(id, None);
                None
            }
            Err(Stopped) if budget.check().is_err() => {
                return reasons.plain_reason(scene, preference, budget);
            }
            Err(Stopped) => Some(reasons.plain_reason(scene, preference, budget)?),
        };
        self.settled_locally.insert(id, reason.clone());
        reason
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
            let condition = kept.condition();
            self.keys.push(self.oracle.add(problem, &condition, budget)?);
            for var in condition.variables() {
                budget.spend(1);
                self.oracle.suggest(problem, var, self.solution.numbers()[var as usize]);
            }
        }
        let active = [&self.keys[..prefix], &[key]].concat();
        let core = self.oracle.check(&active, &tuning::of(0).cdcl, budget)?;
        let member = |key| self.keys.binary_search(&key).ok().map(|place| self.kept[place].clone());
        Ok(core.map(|core| core.into_iter().filter_map(member).collect()))
    }
}
