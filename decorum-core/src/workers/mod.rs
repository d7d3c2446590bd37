//! The ways to spend time on a problem, one to a file.
//!
//! A worker gets the problem, the incumbent as it stood when its turn began, and a budget of counted
//! work. It gives back solutions, bounds and nogoods. It knows no other worker, nor when its next
//! turn will come.

mod branch_and_bound;
mod core_guided;
mod dive;
mod fresh_start;
mod hitting_sets;
mod incumbent;
mod listing;
mod lns;
mod local_search;
mod observer;
mod repair;
mod rows;
mod scheduling;
mod survey;
mod workbench;

pub(crate) use branch_and_bound::BranchAndBound;
pub(crate) use core_guided::CoreGuided;
pub(crate) use dive::Dive;
pub(crate) use fresh_start::FreshStart;
pub(crate) use hitting_sets::HittingSets;
pub(crate) use incumbent::{Answer, Bound, Candidate, Incumbent};
pub(crate) use listing::{Listing, Successor};
pub(crate) use lns::Lns;
pub(crate) use local_search::LocalSearch;
pub(crate) use observer::{Notice, Observer};

use crate::best_first::{Comparator, Failure};
use crate::budget::{Budget, Stopped};
use crate::heuristics::Annealer;
use crate::lp::Lp;
use crate::model::{Costs, Edit, Paged, Problem, Rank, Ranking};
use crate::search::{Cdcl, CdclTuning, Exchange, Outcome, Search};
use crate::store::Store;

pub(crate) trait Worker: dyn_clone::DynClone + Send + Sync {
    /// Works until the budget stops it, and goes on from there in its next turn. It returns `Ok` if
    /// it has reached the aim, or has nothing more to try for now.
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure>;

    /// Notes an edit, and says whether the worker is still of use.
    fn edited(&mut self, _: Edit) -> bool {
        false
    }

    /// Gets ready to be cloned, so that the clone works beside it. It says no while a clone would
    /// only repeat the work of building it.
    fn prepare_copy(&mut self) -> bool {
        false
    }

    /// Its annealer, if it has one to share with its clones.
    fn annealer(&mut self) -> Option<&mut Annealer> {
        None
    }

    /// The values that have come nearest to a plan, if it has searched for one. Those that it does not know are as given.
    fn attempts(&self, _: &Paged<i64>) -> Vec<Paged<i64>> {
        Vec::new()
    }

    /// The tasks that its scheduler has, if it has one.
    fn tasks(&self) -> usize {
        0
    }

    /// Where it passes nogoods to and from its clones, if it does.
    fn exchange(&mut self) -> Option<&mut Exchange> {
        None
    }
}

dyn_clone::clone_trait_object!(Worker);

/// What a worker is told for one turn.
#[derive(Clone, Copy)]
pub(crate) struct Brief<'a> {
    pub problem: &'a Problem,
    pub comparator: &'a Comparator,
    pub ranking: Ranking,
    pub search: Search,
    /// Costs above which no solution is wanted.
    pub ceiling: Option<&'a Costs>,
    pub aim: Aim<'a>,
    /// What every solution is proved to cost.
    pub bound: &'a Costs,
    /// What the cores alone prove of the rank that branch and bound is after.
    pub by_cores: i128,
    /// The work of the job that this turn is a part of. Jobs grow with all the work so far.
    pub length: u64,
    /// Whether the problem may still turn out to be easy.
    pub is_opening: bool,
    pub tuning: Tuning,
    /// It differs from turn to turn, and from copy to copy.
    pub seed: u64,
}

#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    Optimum,
    /// Any solution of the required constraints.
    AnyPlan,
    /// A solution that keeps most of these values.
    Near(&'a Paged<i64>),
}

/// What makes one copy of a worker differ from another. The portfolio has the figures.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub cdcl: CdclTuning,
    /// The conflicts that a step of LNS may have, and the steps of its first walk.
    pub lns_conflicts: u64,
    pub lns_steps: u64,

    /// Branch and bound does without the relaxation once its gap is so many times that of the cores,
    /// and while a unit of a round has more than so many cells of the matrix to deal with.
    pub hopeless_gap: i128,
    pub area_per_unit: u64,
    /// The least work that it does with the relaxation, or without it, before it changes over.
    pub first_stint: u64,
}

impl Tuning {
    /// Solving a store's relaxation takes about as much work as it has rows times columns.
    pub fn affords_relaxation(&self, store: &Store, work: u64) -> bool {
        work.saturating_mul(self.area_per_unit)
            >= store.size() * store.domains().variable_count() as u64
    }
}

/// What a turn has proved. Its solutions are in the incumbent, and its nogoods in the exchange.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    /// A lower bound that holds until the next edit.
    pub bound: Option<Costs>,
    /// No solution beats the incumbent on this rank or a stronger one.
    pub settled: Option<Rank>,
    /// Whether the linear relaxation has been begun, and has no bound yet.
    pub is_relaxing: bool,
    /// The number of the run of local search that is under way. Its gains come when it ends.
    pub run: Option<u64>,
}

pub(crate) struct Turn<'a, 'o> {
    pub brief: Brief<'a>,
    /// The solver's own or, beside other workers, a copy.
    pub incumbent: &'a mut Incumbent,
    pub observer: &'a mut Observer<'o>,
    pub findings: Findings,
}

impl<'a, 'o> Turn<'a, 'o> {
    pub fn new(
        brief: Brief<'a>,
        incumbent: &'a mut Incumbent,
        observer: &'a mut Observer<'o>,
    ) -> Self {
        Self { brief, incumbent, observer, findings: Findings::default() }
    }

    /// The best lower bound that it has been told, or has found.
    fn bound(&self) -> &Costs {
        self.findings.bound.iter().fold(self.brief.bound, Costs::max)
    }

    /// Searches a store's configuration in the way that the user has chosen.
    fn search(
        &mut self,
        cdcl: &mut Cdcl<Lp>,
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<Outcome, Stopped> {
        let outcome = self.brief.search.run(cdcl, store, &self.brief.tuning.cdcl, budget);
        self.observer.count(store);
        outcome
    }

    /// Offers the incumbent with some other values, unless that breaks a required constraint. It says whether it does not.
    fn offer_changes(
        &mut self,
        values: impl Iterator<Item = (u32, i64)>,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        let mut candidate = Candidate::at(self.incumbent);
        values.for_each(|(var, value)| candidate.set(&self.incumbent.occurrences, var, value));
        budget.unstoppable(|budget| candidate.evaluator.update(self.brief.problem, budget));
        let is_feasible = candidate.evaluator.is_feasible();
        if is_feasible {
            self.offer(&mut candidate, &self.bound().clone(), budget)?;
        }
        Ok(is_feasible)
    }

    /// Checks a solution. If it is better it becomes the incumbent, and is announced with `bound`.
    fn offer(
        &mut self,
        candidate: &mut Candidate,
        bound: &Costs,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        let is_better = self.incumbent.consider(self.brief.problem, candidate, budget)?;
        if is_better {
            self.observer.improved(self.incumbent, bound);
        }
        Ok(is_better)
    }
}
