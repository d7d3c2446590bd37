//! The other solutions, one at a time. Each is the best one of a clone of the solver, to which a
//! constraint is then added that rules out its like. Optimal solutions come from a `Listing` in
//! between, for as long as they are easy to find.

use super::Solver;
use super::error::Error;
use crate::best_first::{Comparator, Failure};
use crate::budget::Budget;
use crate::model::{Entry, IntSet, Op, Role, Scratch, Solution, Standing, Tree, VarId};
use crate::sorting::Arrange;
use crate::typed::{Condition, Term, any, sum};
use crate::workers::{Listing, Successor};

/// The ways to resolve the conflicts, best first. See [`Solver::alternatives`].
#[derive(Debug)]
#[must_use = "an iterator finds nothing until it is read"]
pub struct Alternatives(Sequence);

/// The optimal solutions. See [`Solver::optimal_solutions`].
#[derive(Debug)]
#[must_use = "an iterator finds nothing until it is read"]
pub struct OptimalSolutions {
    sequence: Sequence,
    vars: Vec<u32>,
    listing: Option<Listing>,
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
    /// variables of several types, convert each to a [`VarId`]. Neither the time for a solution nor the
    /// memory grows with the number that came before, as long as each is easy to find.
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
        let vars = self.distinct(vars)?.into_iter().map(|var| var.index()).collect();
        Ok(OptimalSolutions { sequence: Sequence::new(self), vars, listing: None })
    }

    /// A solution that is proved optimal.
    fn best(&mut self, budget: &mut Budget) -> Result<Solution, Failure> {
        Some(self.search(budget, &[], None)?).filter(Solution::is_optimal).ok_or(Failure::Stopped)
    }

    /// From now on, only solutions as good as the last one count.
    fn hold_to(&mut self, solution: &Solution) -> Result<(), Error> {
        if !self.options.is_custom() {
            self.portfolio.hold_costs();
            return Ok(());
        }
        let revision = self.revision;
        self.require(self.compare_objectives(solution).1)?;
        for kept in self.constraints().filter(|other| solution.keeps(other.id())) {
            if !kept.is_objective() {
                self.set_required(kept.id())?;
            }
        }
        self.revision = revision;
        Ok(())
    }

    /// In each clause, some variable is to be in its set.
    fn require_clauses(&mut self, clauses: Vec<Vec<(u32, IntSet)>>) -> Result<(), Error> {
        for clause in clauses {
            let is_in = |(var, values)| {
                Condition::from_tree(Op::In(Tree::Var(self.problem.names().id(var)), values).into())
            };
            self.require(any(clause.into_iter().map(is_in)))?;
        }
        Ok(())
    }

    /// The conditions that the objectives, taken alone, are better than in `solution`, and that
    /// they are no worse.
    fn compare_objectives(&self, solution: &Solution) -> (Condition, Condition) {
        let mut objectives = self.problem.entries();
        objectives.retain(|entry| entry.is_objective());
        objectives.arrange_by_key(|entry| entry.level);
        let is_weighted = !matches!(self.options.comparator, Comparator::Ordered);

        let mut scratch = Scratch::default();
        let mut totals = Vec::new();
        for group in objectives.chunk_by(|a, b| is_weighted && a.level == b.level) {
            let (mut terms, mut cost) = (Vec::new(), 0);
            for objective in group {
                let factor = factor(objective, is_weighted);
                cost += factor * objective.value(solution.numbers(), &mut scratch);
                terms.push(Term::<i64>::from_tree(objective.tree(self.problem.names())) * factor);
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
        self.0.next(|solver, first, budget| {
            let solution = solver.best(budget)?;
            // What comes later keeps something that this relaxes, or buys better objectives.
            let mut ways_out = vec![solver.compare_objectives(&solution).0];
            for &id in solution.relaxed() {
                ways_out.push(solver.condition(id)?);
            }
            solver.require(any(ways_out))?;
            let Some(first) = first else { return Ok(solution) };
            let is_weighted = matches!(solver.options.comparator, Comparator::Weighted);
            let ties = is_weighted && first.costs_as_much_as(&solution);
            Ok(solution.with(if ties { Standing::Optimal } else { Standing::Alternative }, first))
        })
    }
}

impl Iterator for OptimalSolutions {
    type Item = Result<Solution, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let Self { sequence, vars, listing } = self;
        sequence.next(|solver, first, budget| {
            if let Some(so_far) = listing {
                solver.solution = None;
                match solver.portfolio.list(&solver.problem, &solver.options, so_far, budget)? {
                    Successor::Next(answer) => return Ok(solver.adopt(answer)),
                    Successor::End => return Err(Failure::Infeasible(Vec::new())),
                    Successor::TooHard(clauses) => {
                        *listing = None;
                        solver.require_clauses(clauses)?;
                    }
                }
            }
            let solution = solver.best(budget)?;
            if first.is_none() {
                solver.hold_to(&solution)?;
            }
            *listing = Some(Listing::new(vars.clone()));
            Ok(solution)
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
        Self { solver: Some(Box::new(solver.scenario())), first: None, was_stopped: false }
    }

    /// `find` is given the first solution, if there has been one. It gives the next, and rules that
    /// out for the future.
    fn next(
        &mut self,
        find: impl FnOnce(&mut Solver, Option<&Solution>, &mut Budget) -> Result<Solution, Failure>,
    ) -> Option<Result<Solution, Error>> {
        let solver = self.solver.as_mut()?;
        if self.was_stopped && solver.limits.is_cancelled() {
            return None;
        }
        let mut budget = match solver.budget() {
            Ok(budget) => budget,
            Err(error) => return self.solver.take().map(|_| Err(error)),
        };
        let outcome = match budget.check() {
            Ok(()) => find(solver, self.first.as_ref(), &mut budget),
            Err(_) => Err(Failure::Stopped),
        };
        let item = match outcome {
            Ok(solution) => Some(Ok(solution)),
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
