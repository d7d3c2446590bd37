//! The public handle. It checks what it is given, keeps the problem, and asks the portfolio.

mod alternatives;
mod anchor;
mod declare;
mod draft;
mod edit;
mod error;
mod explain;
mod items;
mod late;
mod limits;
mod listing;
mod lists;
mod pins;
mod possible;
mod price;
mod propagate;
mod recommend;
mod replan;
mod running;
#[cfg(feature = "serde")]
pub(crate) mod saved;
mod solve;
mod updates;
mod variables;

use std::collections::BTreeMap;
use std::fmt;
use std::mem::discriminant;
use std::sync::Arc;

pub use alternatives::{Alternatives, OptimalSolutions};
pub use draft::Draft;
pub use error::Error;
pub use limits::CancelToken;
pub use possible::PossibleValues;
pub use price::Price;
pub use propagate::Propagation;
pub use running::Running;
#[cfg(feature = "serde")]
pub use saved::{RestoredPlan, SavedPlan, SavedPreference, SavedValue};
pub use solve::Event;
pub use updates::{Update, Updates};

use crate::best_first::{Comparator, Narrowing};
use crate::explanations::{Explainer, Extremes, InverseConsistency, MinimalConflict};
use crate::model::{ConstraintId, Problem, Relaxed, Revision, Solution, VarId};
use crate::portfolio::{Options, Portfolio};
use crate::search::Search;
use crate::store::Statistics;
use crate::typed::directory::{Directory, Focus};
use anchor::Anchor;
use limits::Limits;

/// More threads are never started, whatever is asked for.
const MOST_THREADS: usize = 256;

/// A constraint problem that can be solved, explained and edited, in any order.
///
/// | To | Call |
/// |---|---|
/// | state the problem | [`var`](Self::var), [`add`](Self::add), or the `model!` macro |
/// | ask | [`solve`](Self::solve), [`possible_values`](Self::possible_values), [`possible_range`](Self::possible_range), [`propagate`](Self::propagate) |
/// | score a plan that is changed by hand | [`draft`](Self::draft), [`nearest`](Self::nearest) |
/// | learn why | [`why`](Self::why), [`why_locally`](Self::why_locally), [`why_not`](Self::why_not), [`why_impossible`](Self::why_impossible), [`why_infeasible`](Self::why_infeasible), [`report`](Self::report) |
/// | see what else could be | [`alternatives`](Self::alternatives), [`optimal_solutions`](Self::optimal_solutions), [`what_if`](Self::what_if), [`price_of`](Self::price_of) |
/// | edit a variable | [`remove_variable`](Self::remove_variable), [`set_domain`](Self::set_domain), [`set_choices`](Self::set_choices) |
/// | edit a group or some lists | [`set_items`](Self::set_items), [`set_list_items`](Self::set_list_items), [`set_lists`](Self::set_lists) |
/// | edit a constraint | [`remove`](Self::remove), [`replace`](Self::replace), [`set_pref`](Self::set_pref), [`set_weight`](Self::set_weight), [`set_required`](Self::set_required) |
/// | plan again | [`stay_near`](Self::stay_near), [`minimize_moves`](Self::minimize_moves), [`pin`](Self::pin), [`start_from`](Self::start_from), [`diff`](Self::diff), and `restore` with the `serde` feature |
/// | stay in control | [`set_time_limit`](Self::set_time_limit), [`set_work_limit`](Self::set_work_limit), [`set_cancel_token`](Self::set_cancel_token), [`stop_when`](Self::stop_when), [`set_threads`](Self::set_threads), [`solve_with`](Self::solve_with), [`spawn`](Self::spawn) |
///
/// ```
/// use decorum_core::{Constraint, Solver};
///
/// let mut solver = Solver::new();
/// let keynote = solver.var("keynote", 9..=12)?;
/// let workshop = solver.var("workshop", 9..=12)?;
/// let order = solver.add(keynote.lt(workshop))?;
/// let flight = solver.add(Constraint::new(keynote.ge(11)).pref(1))?;
/// let lunch = solver.add(Constraint::new(workshop.le(11)).pref(2))?;
///
/// assert_eq!(solver.solve()?.relaxed(), [lunch]);
/// assert_eq!(solver.why(lunch)?.constraints(), [order, flight]);
///
/// solver.remove(flight)?;
/// assert!(solver.solve()?.relaxed().is_empty());
/// # Ok::<(), decorum_core::Error>(())
/// ```
///
/// A solver is `Send` and `Clone`. Handles made before a clone work in both solvers; those made
/// after it are refused by the other. If the two come to differ in a domain, state a function of that
/// variable inside `model!`, which knows whose values to call it on: see
/// [`satisfies`](crate::VarMethods::satisfies).
pub struct Solver {
    problem: Problem,
    directory: Directory,
    /// The constraint that pins each variable, unless the user has removed it by its id.
    pins: BTreeMap<VarId, ConstraintId>,
    anchor: Option<Anchor>,
    portfolio: Portfolio,
    /// The store of `propagate`. It is built when first needed.
    narrowing: Option<Box<Narrowing>>,
    options: Options,
    limits: Limits,
    revision: Revision,
    /// What the last `solve` returned, if it was a solution.
    solution: Option<Solution>,
    /// A better one that explaining it has turned up.
    better: Option<Solution>,
    relaxed: Arc<Relaxed>,
    /// What is known of the possible values, and of the possible range of a term. They catch up with the
    /// problem when they are next asked.
    supports: Option<Box<InverseConsistency>>,
    extremes: Option<Box<Extremes>>,
    /// The work done so far on explaining a solution. An edit drops it.
    explainer: Option<Box<Explainer>>,
    /// The required constraints that were last found to contradict each other.
    conflict: Option<Box<MinimalConflict>>,
    /// The required constraints alone, if a search for their conflict was stopped.
    required: Option<Box<Solver>>,
}

impl Solver {
    /// A solver with no variables, no limits, and the [`Weighted`](Comparator::Weighted)
    /// comparator.
    pub fn new() -> Self {
        Self {
            problem: Problem::default(),
            directory: Directory::default(),
            pins: BTreeMap::new(),
            anchor: None,
            portfolio: Portfolio::default(),
            narrowing: None,
            options: Options::default(),
            limits: Limits::default(),
            revision: Revision::new(),
            solution: None,
            better: None,
            relaxed: Arc::default(),
            supports: None,
            extremes: None,
            explainer: None,
            conflict: None,
            required: None,
        }
    }

    /// Sets what "best" means from the next [`solve`](Self::solve) on.
    pub fn set_comparator(&mut self, comparator: Comparator) {
        let is_same = match (&self.options.comparator, &comparator) {
            (Comparator::Custom(old), Comparator::Custom(new)) => Arc::ptr_eq(old, new),
            (old, new) => discriminant(old) == discriminant(new),
        };
        if !is_same {
            (self.options.comparator, self.revision) = (comparator, Revision::new());
        }
    }

    /// Sets how values are enumerated. Either search proves the same costs.
    pub fn set_search(&mut self, search: Search) {
        self.options.search = search;
    }

    /// Seeds the random choices of the search. Another seed may give another of the best
    /// solutions, or a better one within a limit.
    pub fn set_seed(&mut self, seed: u64) {
        self.options.seed = seed;
    }

    /// Lets a hard search use up to so many threads, the caller's among them. The default is 1, and 0
    /// counts as 1. [`std::thread::available_parallelism`] gives the number of cores.
    ///
    /// The same calls, seed, number of threads and [work limit](Self::set_work_limit) give the same
    /// answers on every run, whatever the machine's load. The limit counts the work of all threads
    /// together. Threads start only once a call has shown itself hard, and have ended when it returns.
    /// Observers and comparators are called on the caller's thread. Each thread adds about as much
    /// memory as the solver takes by itself.
    ///
    /// Should a worker panic, which is a bug in Decorum, a call on several threads returns the best plan
    /// so far, not marked optimal. On one thread the panic is passed on, and the next call has that plan.
    ///
    /// [`propagate`](Self::propagate), explanations and [`Search::DynamicBacktracking`] use one thread.
    ///
    /// ```
    /// # use decorum_core::{Solver, all_different};
    /// let mut solver = Solver::new();
    /// solver.set_threads(std::thread::available_parallelism().map_or(1, usize::from));
    /// let seats = solver.vars("seat", 5, 0..5)?;
    /// solver.add(all_different(&seats))?;
    /// assert!(solver.solve()?.is_optimal());
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    pub fn set_threads(&mut self, threads: usize) {
        self.options.extra_threads = threads.clamp(1, MOST_THREADS) - 1;
    }

    /// The work of all the calls of `solve` and `propagate` so far, and whether the model is larger than it need be.
    pub fn statistics(&self) -> Statistics {
        Statistics {
            expanded_terms: self.problem.expanded_terms(),
            ..self.portfolio.memory.statistics
        }
    }
}

impl Solver {
    /// Makes this solver's domains the ones that count for the calling thread, until the result is dropped.
    #[doc(hidden)]
    pub fn __focus(&self) -> Focus {
        self.directory.focus()
    }
}

/// For Decorum's own tests and benchmarks, and no part of its interface.
#[cfg(feature = "self-check")]
#[doc(hidden)]
impl Solver {
    /// Sets the work of the first turn. A tiny one lets every kind of search play on a tiny problem.
    pub fn set_first_turn(&mut self, work: u64) {
        self.options.turn = Some(work);
    }

    /// Has all solvers of this process do without some parts of the search, and tell of each that they come to.
    pub fn switch_off(parts: Vec<String>, tell: fn(&str)) {
        crate::ablation::switch_off(parts, tell);
    }

    /// The moves that local search alone tries in some time, once it has a first plan.
    pub fn count_moves(&self, time: std::time::Duration) -> u64 {
        crate::heuristics::Annealer::count_moves(&self.problem, time)
    }

    /// How often each kind of search has found a better solution, and a worker has panicked.
    pub fn finds(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.portfolio.memory.finds.clone().into_iter()
    }
}

#[cfg(test)]
impl Solver {
    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }
}

/// Works with what a solver keeps from one question to the next. A panic in a closure of the user's would leave that
/// half changed, and so drops it.
fn using<T, R>(
    kept: &mut Option<Box<T>>,
    new: impl FnOnce() -> T,
    work: impl FnOnce(&mut T) -> R,
) -> R {
    let mut taken = kept.take().unwrap_or_else(|| Box::new(new()));
    let result = work(&mut taken);
    *kept = Some(taken);
    result
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

/// The clone has all that the solver has learned by solving, and shares its cancel token.
impl Clone for Solver {
    fn clone(&self) -> Self {
        Self { directory: self.directory.clone(), ..self.scenario() }
    }
}

impl Solver {
    /// A clone for the sake of one question. No expression of the user's is built for it, and it can declare nothing.
    fn scenario(&self) -> Self {
        Self {
            problem: self.problem.fork(),
            portfolio: self.portfolio.clone(),
            narrowing: self.narrowing.clone(),
            better: self.better.clone(),
            conflict: self.conflict.clone(),
            ..self.settings()
        }
    }

    /// The same with the same handles to come, and a portfolio that has yet to hear of any constraint.
    fn statement(&self) -> Self {
        Self { problem: self.problem.clone(), ..self.settings() }
    }

    fn settings(&self) -> Self {
        Self {
            pins: self.pins.clone(),
            anchor: self.anchor.clone(),
            options: self.options.clone(),
            limits: self.limits.clone(),
            revision: self.revision,
            solution: self.solution.clone(),
            relaxed: self.relaxed.clone(),
            ..Self::new()
        }
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("variables", &self.problem.present_variables())
            .field("constraints", &self.problem.constraint_count())
            .field("comparator", &self.options.comparator)
            .finish_non_exhaustive()
    }
}
