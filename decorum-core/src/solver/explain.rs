//! Why a preference had to give, and why there is no solution.

use std::panic::Location;
use std::sync::Arc;

use super::error::Error;
use super::solve::solution;
use super::{Solver, using};
use crate::best_first::Failure;
use crate::explanations::{Explainer, Explanation, Inquiry, Report, Subject};
use crate::model::print;
use crate::model::{ConstraintId, ConstraintInfo, Formula, Problem, Role, Solution, Tree};
use crate::portfolio::tuning;
use crate::typed::Condition;

impl Solver {
    /// Why the last solution relaxes `id`: a minimal set of kept constraints that rules it out.
    ///
    /// None of them is weaker than `id`, unless the comparator is your own. An objective can be
    /// one of them, held at its value. If a limit cuts the shrinking short, the set is not
    /// [minimal](Explanation::is_minimal), and the next call carries on.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let hour = solver.var("hour", 9..=12)?;
    /// let flight = solver.add(hour.ge(11))?;
    /// let early = solver.add(Constraint::new(hour.le(10)).pref(1))?;
    /// solver.solve()?;
    /// assert_eq!(solver.why(early)?.constraints(), [flight]);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotRelaxed`] if the solution keeps `id`, and [`Error::NotProved`] if it is not
    /// optimal and nothing that it keeps rules `id` out. Unless the problem has changed, the solver
    /// then has a [better solution](Self::better_solution).
    #[track_caller]
    pub fn why(&mut self, id: ConstraintId) -> Result<Explanation, Error> {
        let (mut budget, (preference, solution)) = (self.budget()?, self.relaxed_wish(id)?);
        let Self { problem, options, .. } = self;
        let explanation = explaining(&mut self.explainer, (problem, &solution), |explainer| {
            let conflict =
                explainer.conflict(problem, &options.comparator, &preference, &mut budget);
            conflict.map(|it| it.map(|it| it.explain(problem, &mut budget)))
        });
        self.follow_leads();
        explanation?.ok_or(Error::NotProved(preference))
    }

    /// What stands in the way of `id` as things are: constraints that the last solution keeps, none weaker
    /// than `id`, and the [values](Explanation::given) of other variables that they are on.
    ///
    /// Where [`why`](Self::why) lets every variable move, this lets only those of `id`. So it is quick on a
    /// problem of any size, proved or not, but its answer is only [local](Explanation::is_local). If even
    /// that search is too hard, or a limit stops it, the answer is the values of the wish's own variables.
    /// Of a large [group](crate::group) it names the items that are in it, and takes for granted that no other comes.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let (talk, tour) = (solver.var("talk", 9..=12)?, solver.var("tour", 9..=12)?);
    /// let apart = solver.add(talk.ne(tour))?;
    /// solver.add(Constraint::new(tour.eq(9)).pref(1))?;
    /// let early = solver.add(Constraint::new(talk.eq(9)).pref(2))?;
    /// solver.solve()?;
    ///
    /// let reason = solver.why_locally(early)?;
    /// assert_eq!(reason.constraints(), [apart]);
    /// assert_eq!(reason.given()[0].to_string(), "tour = 9");
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `why`.
    #[track_caller]
    pub fn why_locally(&mut self, id: ConstraintId) -> Result<Explanation, Error> {
        let (mut budget, (preference, solution)) = (self.budget()?, self.relaxed_wish(id)?);
        let question = (&preference, tuning::LOCAL_WORK / tuning::FEWEST_SHARES as u64);
        let reason = explaining(&mut self.explainer, (&self.problem, &solution), |explainer| {
            explainer.local_reason(&self.problem, &self.options.comparator, question, &mut budget)
        });
        self.follow_leads();
        budget.check().or_else(|stopped| reason.as_ref().map(drop).ok_or(stopped))?;
        reason.ok_or(Error::NotProved(preference))
    }

    /// A solution that is better than the last, if asking for reasons has turned one up since the last
    /// `solve` or edit. The solver keeps it, and the next `solve` returns one that is at least as good.
    /// Until then, questions are still about the last solution.
    pub fn better_solution(&self) -> Option<Solution> {
        self.better.clone()
    }

    /// Offers the portfolio the ways to keep a wish that the explainer has come across.
    fn follow_leads(&mut self) {
        let leads: Vec<_> = self.explainer.iter_mut().flat_map(|it| it.leads.drain(..)).collect();
        if !leads.is_empty()
            && let Ok(Some(mut answer)) = self.portfolio.offer(&self.problem, &self.options, &leads)
        {
            if let Some(last) = self.current_solution() {
                answer.bounds.clone_from(&last.quality().bounds);
            }
            self.better = Some(solution(&self.problem, &mut self.relaxed, self.revision, answer));
        }
    }

    /// A preference, and the last solution, which relaxes it.
    #[track_caller]
    pub(super) fn relaxed_wish(
        &self,
        id: ConstraintId,
    ) -> Result<(ConstraintInfo, Solution), Error> {
        let preference = self.constraint(id)?;
        let solution = self.solution.clone().ok_or(Error::NoSolution)?;
        if !solution.is_relaxed(id) || preference.is_objective() {
            return Err(Error::NotRelaxed(preference));
        }
        Ok((preference, solution))
    }

    /// Why `condition` cannot hold: a minimal set of the constraints that the last solution keeps,
    /// with each objective held at its value. `None` if they do not rule it out. If a limit cuts
    /// it short, the next call with the same condition carries on.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let keynote = solver.var("keynote", 9..=12)?;
    /// let flight = solver.add(Constraint::new(keynote.ge(11)).pref(1))?;
    /// solver.solve()?;
    ///
    /// assert_eq!(solver.why_not(keynote.eq(9))?.unwrap().constraints(), [flight]);
    /// assert!(solver.why_not(keynote.eq(12))?.is_none());
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    #[track_caller]
    pub fn why_not(
        &mut self,
        condition: impl Into<Condition>,
    ) -> Result<Option<Explanation>, Error> {
        let mut budget = self.budget()?;
        let subject = self.subject(&condition.into().into_tree())?;
        let solution = self.solution.as_ref().ok_or(Error::NoSolution)?;
        let ask =
            |explainer: &mut Explainer| explainer.why_not(&self.problem, subject, &mut budget);
        Ok(explaining(&mut self.explainer, (&self.problem, solution), ask)?)
    }

    /// A minimal set of required constraints that contradict each other. If a limit cuts the
    /// shrinking short, the set is not [minimal](Explanation::is_minimal), and the next call
    /// carries on.
    ///
    /// ```
    /// # use decorum_core::Solver;
    /// let mut solver = Solver::new();
    /// let guests = solver.var("guests", 0..200)?;
    /// let hall = solver.add(guests.le(80))?;
    /// solver.add((guests % 8).eq(0))?;
    /// let invited = solver.add(guests.ge(95))?;
    /// assert_eq!(solver.why_infeasible()?.constraints(), [hall, invited]);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Feasible`] if there is a solution.
    pub fn why_infeasible(&mut self) -> Result<Explanation, Error> {
        let mut budget = self.budget()?;
        if self.conflict.is_none() {
            let mut required =
                self.required.take().map_or_else(|| self.without_preferences(), Ok)?;
            match required.search(&mut budget, &[], None) {
                Ok(_) => return Err(Error::Feasible),
                Err(failure @ Failure::Infeasible(_)) => drop(self.diagnose(failure, &mut budget)),
                Err(failure) => {
                    self.required = Some(required);
                    return Err(self.diagnose(failure, &mut budget));
                }
            }
        }
        let mut conflict = self.conflict.take().ok_or(Error::Feasible)?;
        let explanation = conflict.explain(&self.problem, &mut budget);
        self.conflict = Some(conflict);
        Ok(explanation)
    }

    fn without_preferences(&self) -> Result<Box<Self>, Error> {
        let mut required = Box::new(self.scenario());
        let preferences = self.problem.entries().into_iter().filter(|entry| entry.level > 0);
        required.remove_all(
            preferences.filter(|entry| entry.owner().is_none()).map(|preference| preference.id()),
        )?;
        Ok(required)
    }

    /// The cost of `solution` on each level and [by rule](Report::score), and each preference that it relaxes with the
    /// explanation that [`why`](Self::why) gives. It also says if the problem has [changed](Report::outdated) since the solution was found.
    ///
    /// A limit holds for the report as a whole, which then says what is [unfinished](crate::Relaxation::stopped); the next call carries on.
    /// On a large problem each reason is worked out when it is first read, with what is left of that limit.
    ///
    /// On a solution that is not proved optimal it spends a fixed effort, and gives the
    /// [local reason](Self::why_locally) wherever that finds no explanation.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let hour = solver.var("hour", 9..=12)?;
    /// solver.add(Constraint::new(hour.ge(11)).name("the flight lands at 11"))?;
    /// solver.add(Constraint::new(hour.eq(9)).pref(1))?;
    ///
    /// let solution = solver.solve()?;
    /// let report = solver.report(&solution)?;
    /// assert_eq!(report.levels[0].cost, 1);
    /// assert!(report.to_string().contains("the flight lands at 11"));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    #[track_caller]
    pub fn report(&mut self, solution: &Solution) -> Result<Report, Error> {
        let mut budget = self.budget()?;
        self.recognise(solution)?;
        self.restate_anchor();
        let (problem, comparator) = (&self.problem, &self.options.comparator);
        let mut report = Report::new(problem, solution, self.revision);
        if report.relaxed.is_empty() {
        } else if report.can_wait(problem, comparator, self.limits.is_cancellable())
            && budget.check().is_ok()
        {
            let limits = self.limits.without_cancellation();
            report.defer(Inquiry {
                problem: problem.clone(),
                solution: solution.clone(),
                comparator: comparator.clone(),
                budget: Box::new(move |used| limits.less(used).budget()),
                used: Default::default(),
                explainer: None,
            });
        } else {
            let fill = |explainer: &mut Explainer| {
                explainer.fill(&mut report, problem, comparator, &mut budget)
            };
            explaining(&mut self.explainer, (problem, solution), fill);
            self.follow_leads();
        }
        report.better = self.better_solution();
        Ok(report)
    }

    /// A condition of the caller's, checked as a constraint would be.
    #[track_caller]
    pub(super) fn subject(&self, condition: &Tree) -> Result<Subject, Error> {
        self.directory.note_use();
        match Formula::compile(condition, &self.problem) {
            Ok(formula) => Ok(Subject::Condition(Arc::new(formula), self.problem.names().clone())),
            Err(mistake) => {
                let text = print::tree(condition, Role::Condition, Some(&self.problem));
                Err(mistake.about(text, Location::caller()))
            }
        }
    }
}

/// Works with the explainer of `solution`, which is the one in `cache` if that speaks of it.
fn explaining<R>(
    cache: &mut Option<Box<Explainer>>,
    (problem, solution): (&Problem, &Solution),
    work: impl FnOnce(&mut Explainer) -> R,
) -> R {
    cache.take_if(|explainer| !explainer.solution().is(solution));
    using(cache, || Explainer::new(problem, solution), work)
}
