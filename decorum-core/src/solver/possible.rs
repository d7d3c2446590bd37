//! Choices without dead ends: what the solutions of the kept constraints have in common, and what not.

use std::fmt;
use std::panic::Location;

use super::error::Error;
use super::listing::describe;
use super::{Solver, using};
use crate::budget::Budget;
use crate::explanations::{Explanation, MinimalConflict, PossibleRange, Subject, ValueSets};
use crate::model::{ConstraintId, IntSet, Mistake, Names, Problem, Role, Solution, VarId, print};
use crate::typed::Numeric;
use crate::typed::reading::{Handle, Numbering};

/// Each value may need a search of its own.
const MOST_VALUES: usize = 1 << 16;

/// The values that are part of some solution. See [`Solver::possible_values`].
///
/// It is a snapshot, which later edits do not change.
#[derive(Clone)]
pub struct PossibleValues {
    /// In the order of their indices.
    vars: Vec<VarId>,
    sets: Vec<ValueSets>,
    relaxed: Vec<ConstraintId>,
    names: Names,
}

impl Solver {
    /// For each of `vars`, exactly the values that are part of some solution of the kept constraints. A
    /// configurator that offers these has no dead ends.
    ///
    /// The kept constraints are the required ones, and the preferences that the last solution keeps.
    /// It [solves](Self::solve) first if the problem has changed since. Objectives are not held at their
    /// values. Solutions and proofs are reused from call to call.
    ///
    /// If a limit stops it, some values are [undecided](PossibleValues::undecided), and the next call
    /// carries on. For variables of several types, convert each to a [`VarId`].
    ///
    /// ```
    /// # use decorum_core::Solver;
    /// let mut solver = Solver::new();
    /// let (roof, doors) = (solver.var("roof", 0..2)?, solver.var("doors", 0..2)?);
    /// let body = solver.var("body", 0..3)?;
    /// let rules = [roof.ne(doors), body.ne(roof), body.ne(doors)].map(|rule| solver.add(rule));
    /// assert_eq!(solver.propagate()?.domain(body).count(), 3);
    ///
    /// let possible = solver.possible_values([body])?;
    /// assert_eq!(possible.domain(body).collect::<Vec<_>>(), [2]);
    /// assert_eq!(solver.why_impossible(body, 0)?.unwrap().constraints().len(), rules.len());
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `solve`, or if a variable has more than 65,536 values: ask for its
    /// [range](Self::possible_range) instead.
    #[track_caller]
    pub fn possible_values(
        &mut self,
        vars: impl IntoIterator<Item: Into<VarId>>,
    ) -> Result<PossibleValues, Error> {
        let (mut budget, mut vars) = (self.budget()?, self.distinct(vars)?);
        vars.sort_unstable_by_key(|var| var.index());
        if let Some(&var) =
            vars.iter().find(|it| self.problem.domain(it.index()).size() > MOST_VALUES as u128)
        {
            return Err(
                Mistake::TooManyValues { limit: MOST_VALUES }.about_variable(&self.variable(var)?)
            );
        }
        let (solution, configuration) = self.configuration(&mut budget)?;
        let values = solution.completed(&self.problem);
        let indices: Vec<_> = vars.iter().map(|var| var.index()).collect();
        let sets = using(&mut self.supports, Default::default, |supports| {
            supports.follow(configuration);
            supports.sort_values(&indices, values, &mut budget)
        });
        match sets {
            Ok(sets) => Ok(PossibleValues {
                vars,
                sets,
                relaxed: solution.relaxed().to_vec(),
                names: self.problem.names().clone(),
            }),
            Err(failure) => Err(self.diagnose(failure, &mut budget)),
        }
    }

    /// Why `value` is not among the [possible values](Self::possible_values) of `var`: a minimal set of
    /// kept constraints that rules it out. `None` if it is possible.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve), or if the value is not in the variable's domain.
    #[track_caller]
    pub fn why_impossible<T>(
        &mut self,
        var: impl Handle<T>,
        value: T,
    ) -> Result<Option<Explanation>, Error> {
        let (mut budget, (var, value)) =
            (self.budget()?, super::replan::setting(&self.problem, var, &value)?);
        let (_, configuration) = self.configuration(&mut budget)?;
        let refutation = using(&mut self.supports, Default::default, |supports| {
            supports.follow(configuration);
            supports.refutation(var.id().index(), value, &mut budget)
        });
        Ok(refutation?.map(|slots| {
            let candidates = describe(&self.problem, &slots);
            MinimalConflict::new(Subject::Value(var, value), candidates)
                .explain(&self.problem, &mut budget)
        }))
    }

    /// The least and the greatest value of `term` in the solutions of the kept constraints, which are
    /// those of [`possible_values`](Self::possible_values). If a limit stops it, the range is not
    /// [exact](PossibleRange::is_exact), and the next call with the same term carries on.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let (engine, seats) = (solver.var("engine", [90, 120, 150])?, solver.var("seats", 2..=7)?);
    /// solver.add((seats * 20).le(engine))?;
    /// solver.add(Constraint::new(seats.ge(5)).pref(1))?;
    /// assert_eq!(solver.possible_range(engine * 100 + seats * 50)?.reached, 12_250..=15_350);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve), or if the term would be refused as an objective.
    #[track_caller]
    pub fn possible_range(&mut self, term: impl Numeric) -> Result<PossibleRange, Error> {
        let (mut budget, term) = (self.budget()?, term.to_number().into_tree());
        let (solution, configuration) = self.configuration(&mut budget)?;
        let range = using(&mut self.extremes, Default::default, |extremes| {
            let statistics = &mut self.portfolio.memory.statistics;
            extremes
                .follow(&configuration, &term)
                .map(|()| extremes.range(&solution, &self.options, statistics, &mut budget))
        });
        let location = Location::caller();
        let range = range.map_err(|it| {
            it.about(print::tree(&term, Role::Minimize, Some(&self.problem)), location)
        })?;
        range.map_err(|failure| self.diagnose(failure, &mut budget))
    }

    /// A solution of the problem as it is, and a problem that requires what that keeps.
    fn configuration(&mut self, budget: &mut Budget) -> Result<(Solution, Problem), Error> {
        let solution = match self.current_solution().cloned() {
            Some(solution) => solution,
            None => {
                self.search(budget, &[], None).map_err(|failure| self.diagnose(failure, budget))?
            }
        };
        let configuration =
            self.problem.configuration(|it| it.is_objective() || solution.is_relaxed(it.id()));
        Ok((solution, configuration))
    }
}

impl fmt::Debug for PossibleValues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { vars, sets, relaxed, .. } = self;
        f.debug_struct("PossibleValues")
            .field("vars", vars)
            .field("sets", sets)
            .field("relaxed", relaxed)
            .finish()
    }
}

impl PossibleValues {
    /// The values of `var` that are known to be part of a solution, in the order of
    /// [`Propagation::domain`](crate::Propagation::domain). A variable that was not asked about has none.
    pub fn domain<T, V: Handle<T>>(&self, var: V) -> impl Iterator<Item = T> {
        self.read(var, |sets| &sets.possible)
    }

    /// The values of `var` that a limit has left neither found nor ruled out.
    pub fn undecided<T, V: Handle<T>>(&self, var: V) -> impl Iterator<Item = T> {
        self.read(var, |sets| &sets.undecided)
    }

    /// Whether no value is undecided.
    pub fn is_exact(&self) -> bool {
        self.sets.iter().all(|sets| sets.undecided.bounds().is_none())
    }

    /// The preferences that are not among the kept constraints, oldest first.
    pub fn relaxed(&self) -> &[ConstraintId] {
        &self.relaxed
    }

    fn read<T, V: Handle<T>>(
        &self,
        var: V,
        set: fn(&ValueSets) -> &IntSet,
    ) -> impl Iterator<Item = T> {
        let place = self.vars.binary_search_by_key(&var.var_id().index(), |it| it.index()).ok();
        let set = place.filter(|&it| self.vars[it] == var.var_id()).map(|it| set(&self.sets[it]));
        set.into_iter()
            .flat_map(IntSet::values)
            .filter_map(move |number| var.value_of(number, Numbering(&self.names)))
    }
}
