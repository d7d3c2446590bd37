//! Local search, straight on the user's formulas: a greedy first plan, and then simulated annealing
//! (Kirkpatrick, Gelatt and Vecchi, 1983) in which a required constraint may be broken at a price.
//!
//! It knows nothing of domains or nogoods, so a move costs a thousandth of a step of LNS. It works
//! on any model, and from values that break required constraints too.
//!
//! - `network` evaluates a move, and leads from a cost or a violation to a variable that can lower it.
//! - `structure` finds the choices, times and tours in the network, and `moves` changes them.
//! - `energy` and `weights` judge a move, `runs` sets the temperature, and `home` keeps the best plan.
//!
//! Its figures stand beside the code that reads them. They were chosen by regression: all were varied at
//! once, at random, in some 1,400 runs on rosters, timetables, frequency plans, packings, workshops,
//! routes, exams and seatings. A comment says so where one mattered; the others lie on a plateau.

mod energy;
mod greedy;
mod home;
mod moves;
mod network;
mod runs;
mod step;
mod structure;
#[cfg(test)]
mod tests;
mod weights;

use crate::budget::{Budget, Stopped};
use crate::model::{Edit, Paged, Problem, Rank, Ranking};
use greedy::Errand;
use home::Home;
use moves::{Mover, Repertoire};
use network::{Checkpoint, Network, Tier};
use runs::Runs;
use weights::Weights;

/// So many of the network's steps make a unit of work, which then takes 40 to 130 ns.
const STEPS_PER_UNIT: u64 = 5;
/// The steps between two looks at the budget and the temperature.
const BATCH: u64 = 8000;

#[derive(Clone)]
pub(crate) struct Annealer {
    mover: Mover,
    repertoire: Repertoire,
    weights: Weights,
    home: Home,
    runs: Runs,
    agenda: Vec<Errand>,
    moves: u64,
}

impl Annealer {
    pub fn new(ranking: Ranking) -> Self {
        Self {
            mover: Mover::new(Network::new(ranking)),
            repertoire: Repertoire::default(),
            weights: Weights::default(),
            home: Home::default(),
            runs: Runs::default(),
            agenda: Vec::new(),
            moves: 0,
        }
    }

    pub fn ranking(&self) -> Ranking {
        self.mover.network.ranking()
    }

    pub fn edited(&mut self, edit: Edit) {
        self.mover.network.edited(edit);
        self.home.forget();
        self.runs.restart();
    }

    /// Takes in the edits and the new variables. If it is stopped, the next call carries on.
    pub fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        if self.mover.network.follow(problem, budget)?
            || self.mover.structure.facts.len() < problem.variable_count()
        {
            self.mover.restructure();
            self.repertoire.suit(&self.mover.structure);
            // The errands name choices and tours by numbers that may have changed.
            if !self.agenda.is_empty() {
                self.construct();
            }
        }
        Ok(())
    }

    /// Goes on from other values. It ends the present run, and a first plan that was being built.
    pub fn start_from(&mut self, values: &Paged<i64>) {
        self.home.adopt(&mut self.mover.network, values);
        self.weights.restart(&mut self.mover.network);
        self.mover.lift_times(false);
        self.agenda.clear();
        self.runs.abandon();
        self.mover.energy.restart(&mut self.mover.network);
    }

    /// Has the next steps build a plan from nothing.
    pub fn construct(&mut self) {
        self.agenda = greedy::agenda(&mut self.mover);
    }

    pub fn seed(&mut self, seed: u64) {
        self.mover.random.seed(seed);
    }

    /// Whether it has a plan and is between two runs, so that nothing is lost by `start_from`.
    pub fn is_at_rest(&self) -> bool {
        self.home.is_plan
            && self.agenda.is_empty()
            && self.runs.present.done >= self.runs.present.length
    }

    pub fn is_building(&self) -> bool {
        !self.agenda.is_empty()
    }

    pub fn has_plan(&self) -> bool {
        self.home.is_plan
    }

    /// Whether any move could change anything.
    pub fn can_move(&self) -> bool {
        !self.mover.structure.subjects.is_empty()
    }

    /// The values of the best plan, if that is new.
    pub fn take_best(&mut self) -> Option<&[i64]> {
        self.home.take_news()
    }

    /// Works for some microseconds. No rank before `open` can be improved.
    pub fn advance(&mut self, open: Option<Rank>, budget: &mut Budget) {
        let steps = BATCH.min(budget.left().saturating_mul(STEPS_PER_UNIT));
        if !self.agenda.is_empty() {
            self.build(steps);
        } else if self.home.is_plan {
            self.anneal(open.map_or(0, Network::tier), steps);
        } else {
            self.mover.energy.despair();
            while self.mover.network.signals.work < steps && !self.home.is_plan {
                self.step(true);
            }
        }
        budget.spend(1 + std::mem::take(&mut self.mover.network.signals.work) / STEPS_PER_UNIT);
    }

    fn build(&mut self, steps: u64) {
        self.mover.energy.freeze();
        while self.mover.network.signals.work < steps
            && let Some(errand) = self.agenda.pop()
        {
            errand.run(&mut self.mover, &mut self.agenda);
            let impact = self.mover.network.impact(Checkpoint::default());
            self.home.commit(&mut self.mover.network, &impact);
            self.mover.network.signals.work += step::STEPS_PER_MOVE;
        }
        if self.agenda.is_empty() {
            self.mover.energy.restart(&mut self.mover.network);
        }
    }

    fn anneal(&mut self, open: Tier, steps: u64) {
        if self.is_at_rest() {
            self.runs.end(
                self.mover.energy.size(self.home.change()) + self.mover.network.broken.len() as f64,
            );
            self.home.come_back(&mut self.mover.network);
            self.weights.rest(&mut self.mover.network);
            self.runs.next(&mut self.mover, open);
        }
        let is_too_broken = self.mover.network.broken.len() as f64 > self.runs.present.tolerance();
        self.mover.energy.follow(self.runs.present.temperature(), is_too_broken);
        let start = self.mover.network.signals.work;
        while self.mover.network.signals.work - start < steps {
            self.step(is_too_broken);
        }
        self.runs.present.done += (self.mover.network.signals.work - start) as f64;
    }
}

#[cfg(any(test, feature = "self-check"))]
impl Annealer {
    /// One that is about to build a first plan, without a portfolio.
    fn alone(problem: &Problem, ranking: Ranking) -> Self {
        let (mut annealer, mut start) = (Self::new(ranking), crate::model::Evaluator::default());
        start.follow(problem, ranking);
        Budget::new(None, None, None).unstoppable(|budget| annealer.follow(problem, budget));
        annealer.start_from(start.values());
        annealer.construct();
        annealer
    }

    #[cfg(feature = "self-check")]
    pub fn count_moves(problem: &Problem, time: std::time::Duration) -> u64 {
        let (mut annealer, mut budget) =
            (Self::alone(problem, Ranking::Weighted), Budget::new(None, None, None));
        while !annealer.agenda.is_empty() {
            annealer.advance(None, &mut budget);
        }
        let start = crate::budget::Instant::now();
        while start.elapsed() < time {
            annealer.advance(None, &mut budget);
        }
        annealer.moves
    }
}
