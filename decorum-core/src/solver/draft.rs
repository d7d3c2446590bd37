//! A plan that is changed by hand, and scored without any search.

use std::borrow::Borrow;
use std::fmt;
use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Solver;
use super::error::Error;
use super::listing::variable;
use super::replan::setting;
use crate::budget::Budget;
use crate::explanations::Score;
use crate::model::list::Part;
use crate::model::{
    ConstraintInfo, Mistake, Problem, Ranking, Revision, Sheet, Solution, Standing, Trail, VarId,
};
use crate::typed::List;
use crate::typed::reading::Handle;

/// Values to change by hand, with what they break and cost: what [`Solver::draft`] gives.
///
/// They may break required constraints, and variables may lack them. A change costs what it touches. A draft has the
/// rules as they were when it was made, and needs no solver, so another thread can keep it.
///
/// ```
/// use decorum_core::{Constraint, Solver, group};
///
/// let hours = [8, 8, 12];
/// let mut solver = Solver::new();
/// let who = solver.vars("who", hours.len(), 0..2)?;
/// let roster = group(hours.iter().zip(&who));
/// for person in 0..2 {
///     solver.add(Constraint::new(roster.of(person).sum(|&it| it).le(16)).key(person))?;
/// }
///
/// let mut draft = solver.draft(None)?;
/// draft.set(who[0], 0)?.set(who[2], 1)?;
/// let (person, change) = &draft.recommend(who[1])?[1];
/// assert_eq!((*person, change.penalties()[0].degree), (1, 4));
///
/// draft.set(who[1], 1)?;
/// assert_eq!(draft.score().by_key()[0].0, "1");
/// # Ok::<(), decorum_core::Error>(())
/// ```
///
/// # Variables without values
///
/// Such a variable's item is in no group or list, its task takes no room, and `all_different` and `cardinality` pass over
/// it. A condition that it leaves open counts as 0 in a sum, and so does such a term of an objective. Any other rule that
/// it leaves open has no penalty.
pub struct Draft {
    pub(super) problem: Arc<Problem>,
    pub(super) ranking: Ranking,
    revision: Revision,
    pub(super) sheet: Sheet,
    /// One for each trial that is under way, the innermost last.
    trails: Vec<Trail>,
}

impl Solver {
    /// A [`Draft`] with the values of a plan that still fit, or with none. It takes as long as evaluating each constraint once.
    ///
    /// # Errors
    ///
    /// [`Error::Foreign`] if the plan is another solver's.
    #[track_caller]
    pub fn draft<'a>(&self, plan: impl Into<Option<&'a Solution>>) -> Result<Draft, Error> {
        let (plan, _) = (plan.into(), self.budget()?);
        if let Some(plan) = plan {
            self.recognise(plan)?;
        }
        let problem = Arc::new(self.whole_problem());
        Ok(self.draft_of(&problem, |var| plan?.fit(&problem, var)))
    }

    /// The nearest that the search has come to a valid plan, for when `solve` has failed. Its [score](Draft::score) says
    /// what it breaks. If there is a valid plan, it is the best one.
    ///
    /// If local search has not yet tried, it does so now with a small fixed effort, whatever the limits. Little heed is
    /// paid to the wishes: to weigh those too, [make the broken rules preferences](Self::set_pref).
    ///
    /// ```
    /// # use decorum_core::{Solver, all_different};
    /// let mut solver = Solver::new();
    /// let seats = solver.vars("seat", 5, 0..4)?;
    /// solver.add(all_different(&seats))?;
    /// assert!(solver.solve().is_err());
    ///
    /// let score = solver.nearest()?.score();
    /// assert_eq!((score.penalties()[0].degree, score.by_variable().len()), (1, 2));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    pub fn nearest(&mut self) -> Result<Draft, Error> {
        self.budget()?;
        self.restate_anchor();
        let attempts = self.portfolio.attempts(
            &self.problem,
            &self.options,
            &mut Budget::new(None, None, None),
        );
        let attempts =
            attempts.map_err(|failure| self.diagnose(failure, &mut self.limits.budget()))?;
        let problem = Arc::new(self.problem.clone());
        let drafts = attempts.iter().map(|values| {
            self.draft_of(&problem, |var| Some(problem.domain(var).fit(*values.get(var as usize)?)))
        });
        // By the count alone, one rule that is broken by every task would beat two that are missed by a hair.
        let distance = |draft: &Draft| {
            let broken = draft.sheet.lines().filter(|it| it.entry.level == 0);
            broken.map(|it| (it.mark.degree as f64).sqrt()).sum::<f64>()
        };
        drafts.min_by(|a, b| distance(a).total_cmp(&distance(b))).ok_or(Error::NoSolution)
    }

    fn draft_of(&self, problem: &Arc<Problem>, value_of: impl Fn(u32) -> Option<i64>) -> Draft {
        let (sheet, ranking) = (Sheet::new(problem, value_of), self.options.ranking());
        Draft {
            problem: problem.clone(),
            ranking,
            revision: self.revision,
            sheet,
            trails: Vec::new(),
        }
    }
}

impl Draft {
    /// What the values break and cost.
    pub fn score(&self) -> Score {
        Score::of(&self.problem, &self.sheet, |_| true)
    }

    /// The score of one rule, to test it. It goes by its label, its name, or the pattern of its name.
    ///
    /// # Errors
    ///
    /// [`Mistake::UnknownRule`] if there is none, so that a misspelt name does not pass for a rule that holds.
    #[track_caller]
    pub fn score_of(&self, rule: &str) -> Result<Score, Error> {
        let is_meant = |it: &crate::model::Caption| {
            it.name.as_deref() == Some(rule) || it.rule.is_some_and(|it| it.is_called(rule))
        };
        if !self.problem.iter().any(|it| is_meant(&it.caption)) {
            return Err(Mistake::UnknownRule.about(rule, Location::caller()));
        }
        Ok(Score::of(&self.problem, &self.sheet, |it: &ConstraintInfo| is_meant(&it.entry.caption)))
    }

    /// The values as a plan: to read, save, pin, compare or start from. Its costs are those of the constraints whose
    /// variables all have values.
    pub fn plan(&self) -> Solution {
        let names = self.problem.names();
        let vars =
            (0..self.problem.variable_count() as u32).filter(|&var| names.has(names.id(var)));
        let values = vars.filter_map(|var| Some((var, self.sheet.value(var)?)));
        Solution::of_values(&self.problem, values, (Standing::Drafted, self.revision))
    }

    /// Gives a variable a value of its domain.
    #[track_caller]
    pub fn set<T>(&mut self, var: impl Handle<T>, value: T) -> Result<&mut Self, Error> {
        self.set_all([(var, value)])
    }

    /// The same for many. If one is refused, none is set.
    #[track_caller]
    pub fn set_all<T>(
        &mut self,
        values: impl IntoIterator<Item = (impl Handle<T>, T)>,
    ) -> Result<&mut Self, Error> {
        let mut changes = Vec::new();
        for (var, value) in values {
            let (var, value) = setting(&self.problem, var, &value)?;
            changes.push((var.id().index(), Some(value)));
        }
        Ok(self.change(changes))
    }

    /// Takes the values of variables away. The [variables of an item](crate::Lists::variables) take it out of its list.
    #[track_caller]
    pub fn unset(
        &mut self,
        vars: impl IntoIterator<Item: Into<VarId>>,
    ) -> Result<&mut Self, Error> {
        let mut changes = Vec::new();
        for var in vars {
            let var = variable(&self.problem, var.into())?.id().index();
            let part = self.problem.names().part(var);
            changes
                .push((if let Some(Part::Position { owner }) = part { owner } else { var }, None));
        }
        Ok(self.change(changes))
    }

    /// Gives a list just these items, which leave the lists that they were in.
    #[track_caller]
    pub fn set_list<T>(
        &mut self,
        list: &List<T>,
        items: impl IntoIterator<Item: Borrow<T>>,
    ) -> Result<&mut Self, Error> {
        let (key, former) = self.list(list)?;
        let (mut new, mut met) = (Vec::new(), FxHashSet::default());
        for item in items {
            let item = self.item(list, item.borrow())?;
            if !met.insert(item) {
                return Err(Mistake::RepeatedItem
                    .about(self.problem.names().name(item[0]), Location::caller()));
            }
            new.push(item);
        }
        let dropped = former.iter().filter(|it| !met.contains(*it)).map(|it| (it[0], None));
        Ok(self.change(dropped.chain(arranged(key, &new))))
    }

    /// Moves an item to a list, with so many others before it.
    #[track_caller]
    pub fn insert<T>(
        &mut self,
        list: &List<T>,
        position: usize,
        item: impl Borrow<T>,
    ) -> Result<&mut Self, Error> {
        let ((key, mut items), item) = (self.list(list)?, self.item(list, item.borrow())?);
        items.retain(|&it| it != item);
        if position > items.len() {
            let mistake = Mistake::OutsideDomain(position.try_into().unwrap_or(i64::MAX));
            return Err(mistake.about(self.problem.names().name(item[1]), Location::caller()));
        }
        items.insert(position, item);
        Ok(self.change(arranged(key, &items)))
    }

    /// What some changes would break and cost, beyond what the draft does now. They are undone again.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let (talk, tour) = (solver.var("talk", 9..=12)?, solver.var("tour", 9..=12)?);
    /// solver.add(talk.lt(tour))?;
    /// solver.add(Constraint::minimize(tour).pref(1))?;
    /// let plan = solver.solve()?;
    ///
    /// let swap = solver.draft(&plan)?.trial(|it| it.set(talk, 10)?.set(tour, 9))?;
    /// assert_eq!((swap.is_valid(), swap.cost(1)), (false, -1));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    pub fn trial(
        &mut self,
        changes: impl FnOnce(&mut Self) -> Result<&mut Self, Error>,
    ) -> Result<Score, Error> {
        self.tentatively(|draft| {
            changes(draft)?;
            Ok(draft.difference().0)
        })
    }

    /// Runs some changes and questions, and undoes the changes, also after a panic.
    pub(super) fn tentatively<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        self.trails.push(Trail::default());
        let outcome = catch_unwind(AssertUnwindSafe(|| run(self)));
        self.undo();
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    fn undo(&mut self) {
        self.sheet.record(&mut self.trails);
        self.trails.pop().iter().for_each(|trail| self.sheet.undo(trail));
        self.sheet.record(&mut self.trails);
    }

    /// The score of the innermost trial so far, and how many more required constraints it leaves broken.
    pub(super) fn difference(&mut self) -> (Score, i64) {
        self.sheet.record(&mut self.trails);
        let trail = self.trails.last_mut();
        trail.map(|it| Score::of_change(&self.problem, &self.sheet, it)).unwrap_or_default()
    }

    /// If a closure of the user's panics, nothing is changed.
    fn change(&mut self, values: impl IntoIterator<Item = (u32, Option<i64>)>) -> &mut Self {
        self.trails.push(Trail::default());
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| self.sheet.change(values))) {
            self.undo();
            resume_unwind(panic);
        }
        self.trails.pop();
        self.sheet.record(&mut self.trails);
        self
    }

    /// The key of a list, and the variables of its items.
    #[track_caller]
    pub(super) fn list<T>(&self, list: &List<T>) -> Result<(i64, Vec<[u32; 2]>), Error> {
        let place = Location::caller();
        let key = list.key().map_err(|flaw| Mistake::from(&flaw).about("the list", place))?;
        match list.any_owner(self.problem.names()).map(VarId::index) {
            Some(owner) if !self.problem.domain(owner).contains(key) => {
                Err(Mistake::NotListed.about("the list", place))
            }
            owner => Ok((key, owner.map(|it| self.sheet.list(it, key)).unwrap_or_default())),
        }
    }

    #[track_caller]
    pub(super) fn item<T>(&self, list: &List<T>, item: &T) -> Result<[u32; 2], Error> {
        let place = Location::caller();
        let variables = list
            .variables_of(item)
            .map_err(|flaw| Mistake::from(&flaw).about("the item", place))?;
        variable(&self.problem, variables[0])?;
        Ok(variables.map(VarId::index))
    }
}

/// The values that put some items in a list.
pub(super) fn arranged(key: i64, items: &[[u32; 2]]) -> impl Iterator<Item = (u32, Option<i64>)> {
    (0..)
        .zip(items)
        .flat_map(move |(rank, &[owner, position])| [(owner, Some(key)), (position, Some(rank))])
}

/// A clone has the values as they are, and no part in a trial.
impl Clone for Draft {
    fn clone(&self) -> Self {
        Self {
            problem: self.problem.clone(),
            sheet: self.sheet.clone(),
            trails: Vec::new(),
            ..*self
        }
    }
}

impl fmt::Debug for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft").finish_non_exhaustive()
    }
}
