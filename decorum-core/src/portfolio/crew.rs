//! The workers that a solver has made, and the bound that they have proved.

use std::collections::BTreeMap;

use super::affordance::Affordance;
use super::tuning;
use crate::analysis::{cost_of_room, cost_of_routes};
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::model::{Costs, Edit, Problem, Rank, Ranking};
use crate::search::Search;
use crate::workers::{
    Aim, BranchAndBound, Brief, CoreGuided, Dive, Findings, FreshStart, Incumbent, Lns,
    LocalSearch, Worker,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    CoreGuided,
    BranchAndBound,
    LocalSearch,
    Lns,
    FreshStart,
    Dive,
}

impl Kind {
    pub fn is_prover(self) -> bool {
        matches!(self, Self::CoreGuided | Self::BranchAndBound)
    }

    pub fn name(self, aim: Aim) -> &'static str {
        match (self, aim) {
            (Self::CoreGuided, Aim::Near(_)) => "repair",
            (Self::CoreGuided, _) => "cores",
            (Self::BranchAndBound, _) => "branch and bound",
            (Self::LocalSearch, _) => "local search",
            (Self::Lns, _) => "LNS",
            (Self::FreshStart, _) => "a fresh start",
            (Self::Dive, _) => "a dive",
        }
    }
}

/// Each worker is made when it first has a job. The copies of a kind are clones of copy 0,
/// and an edit or a proof leaves at most one of them.
#[derive(Clone)]
pub(super) struct Crew {
    /// The first is the *lead*, whose store and cores make the next edit cheap.
    core_guided: Vec<CoreGuided>,
    others: BTreeMap<(Kind, usize), Box<dyn Worker>>,
    /// The rank that branch and bound is after, and the least costs that the incumbent has had
    /// meanwhile. Its stores rule out all that does not beat these.
    bounding: Option<(Rank, Costs)>,
    /// A bound from branch and bound, or from counting the room in groups and routes. Unlike the cores, it does not outlive an edit.
    passing_bound: Option<Costs>,
    has_counted_room: bool,
    /// The work that there has been since the last edit, until the routes have been looked at for a bound.
    before_routes: Option<u64>,
    /// While the lead's store waits to be built, that or the sum of the least that each cost can be.
    floor: Option<Costs>,
    pub affordance: Affordance,
    /// The turns so far, which seed the next.
    pub turns: u64,
}

impl Crew {
    pub fn new(brief: &Brief, incumbent: &Incumbent) -> Self {
        Self {
            core_guided: vec![CoreGuided::new(brief, incumbent)],
            others: BTreeMap::new(),
            bounding: None,
            passing_bound: None,
            has_counted_room: false,
            before_routes: Some(0),
            floor: None,
            affordance: Affordance::default(),
            turns: 0,
        }
    }

    pub fn lead(&mut self) -> &mut CoreGuided {
        &mut self.core_guided[0]
    }

    pub fn edited(&mut self, edit: Edit) {
        self.dismiss_copies();
        self.lead().edited(edit);
        self.affordance.edited(edit);
        self.others.retain(|_, worker| worker.edited(edit));
    }

    pub fn set_ranking(&mut self, ranking: Ranking) {
        if self.lead().workbench.mirror.ranking() != ranking {
            self.dismiss_copies();
            self.lead().workbench.mirror.set_ranking(ranking);
        }
    }

    /// Keeps only what holds under any ranking, and for any problem that edits may lead to.
    fn dismiss_copies(&mut self) {
        self.core_guided.truncate(1);
        self.lead().workbench.end_exchange();
        self.others.retain(|&(kind, copy), _| {
            copy == 0 && !matches!(kind, Kind::BranchAndBound | Kind::Dive)
        });
        (self.bounding, self.passing_bound, self.floor) = (None, None, None);
        (self.has_counted_room, self.before_routes) = (false, Some(0));
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.others.contains_key(&(kind, 0))
    }

    /// The tasks that local search schedules.
    pub fn tasks(&self) -> usize {
        self.others.get(&(Kind::LocalSearch, 0)).map_or(0, |it| it.tasks())
    }

    pub fn dismiss(&mut self, kind: Kind) {
        self.others.retain(|seat, _| seat.0 != kind);
    }

    /// Brings the lead's store up to date, unless that is to wait.
    pub fn build_store(&mut self, brief: &Brief, budget: &mut Budget) -> Result<(), Stopped> {
        self.affordance.follow(brief.problem, budget)?;
        if brief.problem.has_groups() && !std::mem::replace(&mut self.has_counted_room, true) {
            self.raise_bound(brief, &cost_of_room(brief.problem, brief.ranking, budget));
        }
        if brief.search == Search::Learning && !self.affordance.allows_store(budget) {
            let least = || {
                self.passing_bound
                    .clone()
                    .unwrap_or_else(|| brief.problem.least_costs(brief.ranking))
            };
            self.floor.get_or_insert_with(least);
            return Ok(());
        }
        self.lead().workbench.follow(brief, budget)?;
        self.affordance.settle();
        self.floor = None;
        Ok(())
    }

    /// Takes a bound on what the costs are beyond their least.
    fn raise_bound(&mut self, brief: &Brief, rise: &Costs) {
        if rise != Costs::ZERO {
            let mut bound = brief.problem.least_costs(brief.ranking);
            rise.iter().for_each(|(rank, cost)| bound.add(rank, cost));
            let bound = self
                .passing_bound
                .insert(self.passing_bound.iter().fold(&bound, Costs::max).clone());
            self.floor.iter_mut().for_each(|floor| floor.clone_from(bound));
        }
    }

    /// Counts some work. Once the problem has turned out to be hard, it counts what its routes must carry.
    pub fn bound_routes(
        &mut self,
        brief: &Brief,
        work: u64,
        wait: u64,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        self.before_routes.iter_mut().for_each(|done| *done += work);
        if self.before_routes.take_if(|done| *done >= wait).is_some() {
            let rise = cost_of_routes(brief.problem, brief.ranking, budget)
                .inspect_err(|_| self.before_routes = Some(wait));
            self.raise_bound(brief, &rise.map_err(Failure::Infeasible)?);
        }
        Ok(())
    }

    /// Whether the provers wait for the store.
    pub fn is_waiting(&self) -> bool {
        self.floor.is_some()
    }

    /// What every solution is proved to cost, once `build_store` has succeeded.
    pub fn bound(&self) -> &Costs {
        if let Some(floor) = &self.floor {
            return floor;
        }
        let bounds = self.core_guided.iter().map(CoreGuided::bound).chain(&self.passing_bound);
        bounds.reduce(Costs::max).unwrap_or(Costs::ZERO)
    }

    /// What the lead has proved.
    pub fn cores_bound(&self) -> &Costs {
        self.core_guided[0].bound()
    }

    /// How many copies of one kind there may be, for the sake of memory.
    pub fn most_copies(&mut self, problem: &Problem) -> usize {
        let size =
            self.lead().workbench.store().size().max(problem.size() / tuning::OPERANDS_PER_SOURCE);
        1 + (tuning::COPIED_SOURCES / size.max(1)) as usize
    }

    /// The strongest rank on which the lead's cores do not prove the incumbent's cost.
    fn open_rank(&self, incumbent: &Incumbent) -> Option<Rank> {
        self.cores_bound().first_difference(incumbent.costs())
    }

    /// Once the incumbent meets the bound, has the lead keep the proof for the next edit.
    pub fn keep_proof(&mut self, problem: &Problem, incumbent: &Incumbent) {
        if self.is_waiting() {
            return;
        }
        let prover = self.core_guided.iter().position(|it| it.bound() == incumbent.costs());
        self.core_guided.swap(0, prover.unwrap_or(0));
        if let Some(rank) = self.open_rank(incumbent) {
            self.lead().accept(problem, rank, incumbent);
        }
        let bound = self.passing_bound.take();
        self.dismiss_copies();
        if self.tasks() < tuning::MANY_TASKS {
            self.dismiss(Kind::LocalSearch);
        }
        self.passing_bound = bound;
    }

    /// All the workers, the lead first, each with its kind and the number of its copy.
    pub fn workers(&mut self) -> impl Iterator<Item = ((Kind, usize), &mut dyn Worker)> {
        let leads =
            (0..).zip(&mut self.core_guided).map(|(copy, it)| ((Kind::CoreGuided, copy), it as _));
        leads.chain(self.others.iter_mut().map(|(&seat, it)| (seat, &mut **it as _)))
    }

    /// What the lead's cores prove of the rank that branch and bound is after.
    pub fn by_cores(&self) -> i128 {
        self.bounding.as_ref().map_or(0, |it| self.cores_bound().get(it.0))
    }

    /// Takes in what a turn has proved.
    pub fn learn(&mut self, findings: &Findings, problem: &Problem, incumbent: &Incumbent) {
        if let Some((_, rival)) = self.bounding.as_mut().filter(|it| incumbent.costs().beats(&it.1))
        {
            rival.clone_from(incumbent.costs());
        }
        if findings.bound.as_ref().is_some_and(|bound| self.bound().beats(bound)) {
            self.passing_bound.clone_from(&findings.bound);
        }
        if let Some(rank) = findings.settled {
            self.lead().accept(problem, rank, incumbent);
            self.core_guided.truncate(1);
        }
    }

    /// Makes a worker, unless it is there or has to wait.
    pub fn hire(
        &mut self,
        (kind, copy): (Kind, usize),
        brief: &Brief,
        incumbent: &Incumbent,
        budget: &mut Budget,
    ) {
        if kind == Kind::BranchAndBound {
            let open = self.open_rank(incumbent).map(|rank| (rank, incumbent.costs().clone()));
            // A user's comparator can put a costlier solution in the incumbent's place.
            let last = std::mem::replace(&mut self.bounding, open);
            let both = last.as_ref().zip(self.bounding.as_ref());
            if both.is_none_or(|(last, now)| last.0 != now.0 || last.1.beats(&now.1)) {
                self.dismiss(kind);
            }
        }
        let size = self.lead().workbench.store().size();
        let worker: Box<dyn Worker> = match kind {
            _ if self.others.contains_key(&(kind, copy)) => return,
            Kind::CoreGuided => {
                if copy == self.core_guided.len() && self.lead().prepare_copy() {
                    budget.spend(size);
                    self.core_guided.push(self.core_guided[0].clone());
                }
                return;
            }
            _ if copy > 0 => {
                let Some(original) = self.others.get_mut(&(kind, 0)) else { return };
                if !original.prepare_copy() {
                    return;
                }
                budget.spend(size);
                original.clone()
            }
            Kind::BranchAndBound => {
                let Some((rank, _)) = &self.bounding else { return };
                Box::new(BranchAndBound::new(brief, incumbent, *rank))
            }
            Kind::LocalSearch => Box::new(LocalSearch::new(brief)),
            Kind::Lns => Box::new(Lns::default()),
            Kind::FreshStart => Box::new(FreshStart::new(brief, incumbent)),
            Kind::Dive => Box::new(Dive::new(brief, incumbent)),
        };
        self.others.insert((kind, copy), worker);
    }
}
