//! A store to search for solutions, with all that is needed to hand them to the incumbent.

use super::incumbent::{Candidate, Incumbent};
use super::{Brief, Turn};
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::lowering::{Mirror, Penalties, Purpose};
use crate::lp::Lp;
use crate::model::{Edit, Paged};
use crate::search::{Cdcl, Exchange, Outcome};
use crate::store::Store;

#[derive(Clone)]
pub(crate) struct Workbench<P> {
    pub mirror: Mirror<P>,
    pub candidate: Candidate,
    pub cdcl: Cdcl<Lp>,
}

impl<P: Penalties> Workbench<P> {
    /// Its reference starts at the incumbent, which is up to date.
    pub fn new(&Brief { problem, ranking, .. }: &Brief, incumbent: &Incumbent) -> Self {
        let mut mirror = Mirror::new(problem, Purpose::Search, ranking);
        for (var, &value) in (0..).zip(incumbent.evaluator.values().iter()) {
            if value != problem.domain(var).starting_value() {
                mirror.lowering.suggest_declared(problem, var, value);
            }
        }
        Self { mirror, candidate: Candidate::at(incumbent), cdcl: Cdcl::default() }
    }

    pub fn store(&mut self) -> &mut Store {
        &mut self.mirror.lowering.store
    }

    pub fn edited(&mut self, edit: Edit) {
        self.mirror.edited(edit);
        self.candidate.evaluator.edited(edit);
    }

    /// Takes in the edits, new variables and a change of comparator.
    pub fn follow(&mut self, brief: &Brief, budget: &mut Budget) -> Result<(), Stopped> {
        self.candidate.evaluator.follow(brief.problem, brief.ranking);
        self.mirror.set_ranking(brief.ranking);
        if !self.mirror.is_current() {
            self.end_exchange();
        }
        self.mirror.follow(brief.problem, budget)
    }

    /// See `Worker::prepare_copy`.
    pub fn prepare_copy(&mut self) -> bool {
        let is_built = self.mirror.is_current();
        if is_built {
            Exchange::open(self.store());
        }
        is_built
    }

    pub fn end_exchange(&mut self) {
        self.cdcl.exchange.close(&mut self.mirror.lowering.store);
    }

    /// Makes some values the store's reference.
    pub fn start_from(&mut self, brief: &Brief, incumbent: &Incumbent, values: &Paged<i64>) {
        self.candidate.evaluator.follow(brief.problem, brief.ranking);
        self.mirror.redeclare(brief.problem);
        for (var, &value) in (0..).zip(values.iter()) {
            self.mirror.lowering.suggest_declared(brief.problem, var, value);
        }
        self.candidate.read(&mut self.mirror.lowering, &incumbent.occurrences);
        self.candidate.compare_with(incumbent);
        self.cdcl.trust_reference();
    }

    pub fn start_from_incumbent(&mut self, turn: &Turn) {
        self.start_from(&turn.brief, turn.incumbent, turn.incumbent.evaluator.values());
    }

    /// Moves the reference to the incumbent, if that has been found elsewhere since the last turn.
    pub fn catch_up(&mut self, turn: &Turn) {
        if !self.candidate.knows(turn.incumbent) {
            self.start_from_incumbent(turn);
        }
    }

    pub fn search(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<Outcome, Stopped> {
        turn.search(&mut self.cdcl, &mut self.mirror.lowering.store, budget)
    }

    /// Offers the reference, a solution, and says whether it is the new incumbent.
    pub fn offer(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<bool, Failure> {
        self.candidate.read(&mut self.mirror.lowering, &turn.incumbent.occurrences);
        turn.observer.count(self.store());
        turn.offer(&mut self.candidate, &turn.bound().clone(), budget)
    }
}
