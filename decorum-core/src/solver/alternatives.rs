//! The other solutions, one at a time. Each is the best one of a clone of the solver, to which a
//! constraint is then added that rules out its like.

use super::Solver;
use crate::best_first::Comparator;
use crate::engine::Failure;
use crate::error::Error;
use crate::model::evaluate::Scratch;
use crate::model::problem::Entry;
use crate::model::solution::{Solution, Standing};
use crate::model::statement::Role;
use crate::model::tree::VarId;
use crate::model::typed::{Condition, Term, any, sum};

/// The ways to resolve the conflicts, best first. See [`Solver::alternatives`].
#[derive(Debug)]
#[must_use = "an iterator finds nothing until it is read"]
pub struct Alternatives(Sequence);

/// The optimal solutions. See [`Solver::optimal_solutions`].
#[derive(Debug)]
#[must_use = "an iterator finds nothing until it is read"]
pub struct OptimalSolutions {
    sequence: Sequence,
    vars: Vec<VarId>,
}

impl Solver {
    /// Each minimal set of preferences to relax, with its best solution: best first under the
    /// comparator, and none twice. The first is what [`solve`](Self::solve) would return, and a
    /// later one is marked [optimal](Solution::is_optimal) only if it ties with that.
    ///
    /// With objectives, a larger set also counts if it buys better objective values than any of
    /// its subsets, by the comparator's ranking of the objectives alone.
    ///
    /// The iterator is lazy and works on a clone of the solver. Limits hold for each item: after
    /// an [`Error::Stopped`] the next item carries on, unless the cancel token is still set. Any
    /// other error is the last item.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let day = solver.var("day", 1..=5)?;
    /// let monday = solver.add(Constraint::new(day.eq(1)).pref(1).weight(3))?;
    /// let late = solver.add(Constraint::new(day.ge(4)).pref(1))?;
    /// let friday = solver.add(Constraint::new(day.eq(5)).pref(1))?;
    ///
    /// let ways = solver.alternatives().collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(ways.len(), 2);
    /// assert_eq!(ways[0].relaxed(), [late, friday]);
    /// assert_eq!(ways[1].relaxed(), [monday]);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    pub fn alternatives(&self) -> Alternatives {
        Alternatives(Sequence::new(self))
    }

    /// The optimal solutions, one for each combination of values of `vars`. Under a comparator of
    /// your own, these are the solutions that keep all that the first one keeps.
    ///
    /// It is lazy, and treats limits and errors, as [`alternatives`](Self::alternatives) does. For
    /// variables of several types, convert each to a [`VarId`]. Each solution is checked against all
    /// the earlier ones, so this suits thousands of them and not millions.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let (x, y) = (solver.var("x", 0..4)?, solver.var("y", 0..4)?);
    /// solver.add(Constraint::new(x.lt(y)).pref(1))?;
    /// assert_eq!(solver.optimal_solutions([x, y])?.count(), 6);
    /// assert_eq!(solver.optimal_solutions([x])?.count(), 3);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    #[track_caller]
    pub fn optimal_solutions(
        &self,
        vars: impl IntoIterator<Item: Into<VarId>>,
    ) -> Result<OptimalSolutions, Error> {
        let vars = self.distinct(vars)?;
        Ok(OptimalSolutions { sequence: Sequence::new(self), vars })
    }

    /// The conditions that the objectives, taken alone, are better than in `solution`, and that
    /// they are no worse.
    fn compare_objectives(&self, solution: &Solution) -> (Condition, Condition) {
        let mut objectives = self.problem.entries();
        objectives.retain(|entry| entry.is_objective());
        objectives.sort_by_key(|entry| entry.level);
        let is_weighted = !matches!(self.options.comparator, Comparator::Ordered);

        let mut scratch = Scratch::default();
        let mut totals = Vec::new();
        for group in objectives.chunk_by(|a, b| is_weighted && a.level == b.level) {
            let (mut terms, mut cost) = (Vec::new(), 0);
            for objective in group {
                let factor = factor(objective, is_weighted);
                cost += factor * objective.value(solution.numbers(), &mut scratch);
                terms.push(Term::<i64>::from_tree(self.problem.tree(&objective.formula)) * factor);
            }
            totals.push((sum(terms), cost));
        }
        compare(&totals)
    }
}

/// The conditions that some totals are lexicographically below their costs, and that none is above.
/// It goes by halves, which keeps the nesting shallow.
fn compare(totals: &[(Term, i64)]) -> (Condition, Condition) {
    match totals {
        [] => (false.into(), true.into()),
        [(total, cost)] => (total.lt(*cost), total.le(*cost)),
        _ => {
            let (strong, weak) = totals.split_at(totals.len() / 2);
            let (strong, weak) = (compare(strong), compare(weak));
            (strong.0 | (&strong.1 & weak.0), strong.1 & weak.1)
        }
    }
}

/// What an objective's value is multiplied by, to give a cost.
fn factor(objective: &Entry, is_weighted: bool) -> i64 {
    let weight = if is_weighted { objective.weight as i64 } else { 1 };
    if objective.role == Role::Maximize { -weight } else { weight }
}

impl Iterator for Alternatives {
    type Item = Result<Solution, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut in_context = None;
        let item = self.0.next(|solver, solution, first| {
            in_context = first.map(|first| {
                let is_weighted = matches!(solver.options.comparator, Comparator::Weighted);
                let ties = is_weighted && first.costs_as_much_as(solution);
                solution.with(if ties { Standing::Optimal } else { Standing::Alternative }, first)
            });
            // What comes later keeps something that this relaxes, or buys better objectives.
            let mut ways_out = vec![solver.compare_objectives(solution).0];
            for &id in solution.relaxed() {
                ways_out.push(solver.condition(id)?);
            }
            solver.require(any(ways_out))?;
            Ok(true)
        })?;
        Some(item.map(|solution| in_context.unwrap_or(solution)))
    }
}

impl Iterator for OptimalSolutions {
    type Item = Result<Solution, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let Self { sequence, vars } = self;
        sequence.next(|solver, solution, first| {
            // Under `Weighted`, solutions that relax different preferences can tie.
            let is_weighted = matches!(solver.options.comparator, Comparator::Weighted);
            match first {
                Some(first) if is_weighted && !first.costs_as_much_as(solution) => {
                    return Ok(false);
                }
                None if is_weighted => solver.engine.hold_costs(),
                None => {
                    solver.require(solver.compare_objectives(solution).1)?;
                    for kept in solver.constraints().filter(|other| solution.keeps(other.id())) {
                        if kept.level().is_some() && !kept.is_objective() {
                            solver.set_required(kept.id())?;
                        }
                    }
                }
                Some(_) => {}
            }
            solver.require(any(solver.moves(solution, vars)?))?;
            Ok(true)
        })
    }
}

/// The optimal solutions of a problem that is narrowed after each.
#[derive(Debug)]
struct Sequence {
    /// `None` once the sequence has ended.
    solver: Option<Box<Solver>>,
    first: Option<Solution>,
    was_stopped: bool,
}

impl Sequence {
    fn new(solver: &Solver) -> Self {
        Self { solver: Some(Box::new(solver.clone())), first: None, was_stopped: false }
    }

    /// `narrow` is given the next solution, and the first unless this is it. It rules the next out
    /// for the future, or returns false to end the sequence without it.
    fn next(
        &mut self,
        narrow: impl FnOnce(&mut Solver, &Solution, Option<&Solution>) -> Result<bool, Error>,
    ) -> Option<Result<Solution, Error>> {
        let solver = self.solver.as_mut()?;
        if self.was_stopped && solver.limits.is_cancelled() {
            return None;
        }
        let mut budget = solver.limits.budget();
        let outcome = match budget.check() {
            Ok(()) => solver.search(&mut budget, None),
            Err(_) => Err(Failure::Stopped),
        };
        let item = match outcome {
            Ok(solution) if solution.is_optimal() => {
                let counts = narrow(solver, &solution, self.first.as_ref());
                counts.map(|counts| counts.then_some(solution)).transpose()
            }
            Ok(_) => Some(Err(Error::Stopped)),
            Err(Failure::Infeasible(_)) if self.first.is_some() => None,
            Err(failure) => Some(Err(solver.diagnose(failure, &mut budget))),
        };
        self.was_stopped = matches!(item, Some(Err(Error::Stopped)));
        match &item {
            Some(Ok(solution)) if self.first.is_none() => self.first = Some(solution.clone()),
            Some(Ok(_) | Err(Error::Stopped)) => {}
            Some(Err(_)) | None => self.solver = None,
        }
        item
    }
}
