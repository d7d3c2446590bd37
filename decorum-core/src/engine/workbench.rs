//! A store to search for solutions, with all that is needed to hand them to the incumbent.

use super::incumbent::{Candidate, Incumbent};
use super::mirror::Mirror;
use super::rank::Ranking;
use super::{Failure, Question};
use crate::budget::{Budget, Stopped};

use crate::enumeration::Learner;
use crate::lowering::{Purpose, starting_value};
use crate::model::problem::Problem;

#[derive(Clone)]
pub(super) struct Workbench {
    pub mirror: Mirror,
    pub candidate: Candidate,
    pub learner: Learner,
}

impl Workbench {
    /// Its reference starts at the incumbent, which is up to date.
    pub fn new(problem: &Problem, ranking: Ranking, incumbent: &Incumbent) -> Self {
        let mut mirror = Mirror::new(problem, Purpose::Search, ranking);
        for (var, &value) in (0..).zip(incumbent.tally.values().iter()) {
            if value != starting_value(problem.domain(var)) {
                mirror.lowering.suggest_declared(problem, var, value);
            }
        }
        Self { mirror, candidate: Candidate::at(incumbent), learner: Learner::default() }
    }

    /// A store of the required constraints, whose reference starts where a new solver's does.
    pub fn from_nothing(problem: &Problem, ranking: Ranking, incumbent: &Incumbent) -> Self {
        let candidate = Candidate::at_starting_values(problem, incumbent);
        let mirror = Mirror::new(problem, Purpose::Feasibility, ranking);
        Self { mirror, candidate, learner: Learner::default() }
    }

    pub fn edited(&mut self, slot: u32) {
        self.mirror.edited(slot);
        self.candidate.tally.edited(slot);
    }

    /// Takes in the edits.
    pub fn follow(
        &mut self,
        problem: &Problem,
        ranking: Ranking,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        self.candidate.tally.follow(problem, ranking);
        self.mirror.set_ranking(ranking);
        self.mirror.follow(problem, budget)
    }

    /// Takes in new variables, which are no edit.
    pub fn rejoin(&mut self, question: &Question) {
        self.candidate.tally.follow(question.problem, question.ranking);
    }

    /// Makes some values the store's reference.
    pub fn start_from(
        &mut self,
        problem: &Problem,
        incumbent: &Incumbent,
        values: impl Iterator<Item = (u32, i64)>,
    ) {
        for (var, value) in values {
            self.mirror.lowering.suggest_declared(problem, var, value);
        }
        self.candidate.read(&mut self.mirror.lowering, &incumbent.occurrences);
        self.learner.trust_reference();
    }

    /// Moves the reference to an incumbent that was found elsewhere.
    pub fn start_from_incumbent(&mut self, problem: &Problem, incumbent: &Incumbent) {
        self.start_from(problem, incumbent, (0..).zip(incumbent.tally.values().iter().copied()));
    }

    /// Offers the reference, a solution, and says whether it is the new incumbent.
    pub fn offer(
        &mut self,
        problem: &Problem,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        self.candidate.read(&mut self.mirror.lowering, &incumbent.occurrences);
        incumbent.consider(problem, &mut self.candidate, budget)
    }
}
