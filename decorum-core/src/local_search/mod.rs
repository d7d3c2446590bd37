//! Local search, straight on the user's formulas: a greedy first plan, and then simulated annealing
//! (Kirkpatrick, Gelatt and Vecchi, 1983) in which a required constraint may be broken at a price.
//!
//! It knows nothing of domains or nogoods, so a move costs a thousandth of a step of LNS. It works
//! on any model, and from values that break required constraints too.
//!
//! - `network` evaluates a move, and leads from a cost or a violation to a variable that can lower it.
//! - `structure` finds the choices, times and tours in the network, and `moves` changes them.
//! - `energy` and `weights` judge a move, `runs` sets the temperature, and `home` keeps the best plan.

mod energy;
mod greedy;
mod home;
mod moves;
mod network;
mod runs;
mod structure;
#[cfg(test)]
mod tests;
mod weights;

use crate::budget::{Budget, Stopped};
use crate::model::{Paged, Problem, Rank, Ranking};
use greedy::Errand;
use home::Home;
use moves::{Lead, Mover, Repertoire};
use network::{Mark, Network};
use runs::Runs;
use weights::Weights;

/// So many of the network's steps make a unit of work. A move takes some more to choose and to judge.
const STEPS_PER_UNIT: u64 = 5;
const STEPS_PER_MOVE: u64 = 12;
/// The steps between two looks at the budget and the temperature.
const BATCH: u64 = 8000;
/// The part of the moves that aim at a broken constraint, while there is no plan and otherwise, and at a paid cost.
const AT_BROKEN_FIRST: f64 = 0.9;
const AT_BROKEN: f64 = 0.45;
const AT_PAID: f64 = 0.3;
/// The temperature and the strictness while there is no plan.
const PLANLESS_HEAT: f64 = 1.0;
const FIRST_STRICTNESS: f64 = 10.0;
/// The constraints that may be broken when a run starts, for each variable that it moves.
const TOLERANCE: f64 = 0.003;
/// What the strictness changes by in a batch.
const TIGHTEN: f64 = 0.04;
const LOOSEN: f64 = 0.02;
/// What a move that changes no cost counts for its kind, beside one that changes a typical cost.
const SIDEWAYS: f64 = 0.02;
const EARLY_RAISE: f64 = 0.7;
const CLOSING: f64 = 0.75;
const KEPT: f64 = 0.6;
const CAP: f64 = 4.0;

const MENDING: f64 = 0.5;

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

    pub fn edited(&mut self, slot: u32) {
        self.mover.network.edited(slot);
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
        }
        Ok(())
    }

    /// Goes on from other values. It ends the present run, and a first plan that was being built.
    pub fn start_from(&mut self, values: &Paged<i64>) {
        self.home.adopt(&mut self.mover.network, values);
        self.weights.fade(&mut self.mover.network, 0.0);
        self.mover.lift_times(false);
        self.agenda.clear();
        self.runs.present.done = f64::INFINITY;
        self.mover.energy.measure(&mut self.mover.network);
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
        if !self.agenda.is_empty() {
            self.build();
        } else if self.home.is_plan {
            self.anneal(open.map_or(0, Network::tier));
        } else {
            let energy = &mut self.mover.energy;
            energy.focus_on(0);
            (energy.heat, energy.strictness) = (PLANLESS_HEAT, FIRST_STRICTNESS);
            while self.mover.network.signals.work < BATCH && !self.home.is_plan {
                self.try_move(AT_BROKEN_FIRST, 1.0);
            }
        }
        budget.spend(1 + std::mem::take(&mut self.mover.network.signals.work) / STEPS_PER_UNIT);
    }

    fn build(&mut self) {
        let energy = &mut self.mover.energy;
        energy.focus_on(0);
        (energy.heat, energy.strictness) = (1e-6, 1e3);
        while self.mover.network.signals.work < BATCH
            && let Some(errand) = self.agenda.pop()
        {
            errand.run(&mut self.mover, &mut self.agenda);
            let effect = self.mover.network.effect(Mark::default());
            self.home.commit(&mut self.mover.network, &effect);
            self.mover.network.signals.work += STEPS_PER_MOVE;
        }
    }

    fn anneal(&mut self, open: network::Tier) {
        if self.is_at_rest() {
            self.runs.end(
                self.mover.energy.size(self.home.change()) + self.mover.network.broken.len() as f64,
            );
            self.home.come_back(&mut self.mover.network);
            self.weights.fade(&mut self.mover.network, KEPT);
            self.runs.next(&mut self.mover, open);
        }
        let (run, energy) = (&self.runs.present, &mut self.mover.energy);
        let size = if run.region.len() == 0 {
            self.mover.structure.subjects.len()
        } else {
            run.region.len()
        };
        let tolerated = TOLERANCE * size as f64 * (1.0 - run.progress() / CLOSING).max(0.0);
        let is_over = self.mover.network.broken.len() as f64 > tolerated;
        let raise = if !is_over {
            0.0
        } else if tolerated > 0.0 {
            EARLY_RAISE
        } else {
            1.0
        };
        energy.heat = run.temperature();
        energy.strictness = (energy.strictness
            * if is_over { 1.0 + TIGHTEN } else { 1.0 - LOOSEN })
        .min(100.0)
        .max(energy.heat);
        let start = self.mover.network.signals.work;
        while self.mover.network.signals.work - start < BATCH {
            self.try_move(AT_BROKEN, raise);
        }
        self.runs.present.done += (self.mover.network.signals.work - start) as f64;
    }

    /// A broken constraint, a paid cost, or any variable. A vacant one is the less likely.
    fn lead(&mut self, at_broken: f64) -> Option<Lead> {
        let (mover, region) = (&mut self.mover, &self.runs.present.region);
        let (network, point) = (&mover.network, mover.random.f64());
        let aims = match point {
            _ if point < at_broken && !network.broken.is_empty() => &network.broken[..],
            _ if point > 1.0 - AT_PAID && region.len() == 0 && self.home.is_plan => {
                &network.paid[..]
            }
            _ => &[],
        };
        if let Some(&gate) = mover.random.choice(aims) {
            return mover.lead_from(gate);
        }
        let mut var = None;
        for _ in 0..1 + 8 * mover.random.usize(..2) {
            var = Some(match region.len() {
                1.. if self.home.is_plan => region.get(mover.random.usize(..region.len())),
                _ => *mover.random.choice(&mover.structure.subjects)?,
            });
            if !mover.is_vacant(var?) {
                break;
            }
        }
        Some(Lead { var: var?, aim: None })
    }

    fn try_move(&mut self, at_broken: f64, raise: f64) {
        let start = self.mover.network.signals.work;
        self.mover.network.signals.work += STEPS_PER_MOVE;
        self.moves += 1;
        let Some(lead) = self.lead(at_broken) else { return };
        let mover = &mut self.mover;
        let (kind, key) = self.repertoire.draw(
            &mover.structure.facts[lead.var as usize],
            lead.aim.is_some(),
            &mut mover.random,
        );
        let limit = -mover.energy.heat * (1.0 - mover.random.f64()).ln();
        let is_made = mover.make(kind, lead, limit)
            && !mover.network.signals.trail.variables.is_empty()
            && self.runs.present.allows(mover);
        let effect =
            if is_made { mover.network.effect(Mark::default()) } else { Default::default() };
        let mut gain = 0.0;
        if is_made
            && let energy = mover.energy.of(&effect, mover.delay())
            && energy <= limit
        {
            // Breaking a constraint and mending it again is no achievement.
            let fall = if effect.penalty == 0.0 {
                -energy
            } else if raise > 0.0 {
                -mover.energy.strictness * effect.penalty * MENDING
            } else {
                0.0
            };
            gain = if effect.penalty == 0.0 { SIDEWAYS } else { 0.0 }
                + (fall / mover.energy.heat).clamp(0.0, CAP);

            let run = &mut self.runs.present;

            run.gain += mover.energy.size(self.home.commit(&mut mover.network, &effect));
        } else {
            mover.network.undo(Mark::default());
        }
        if let Some((gate, _)) = lead.aim
            && raise > 0.0
            && mover.network.gate(gate).is_required()
            && mover.network.gate(gate).value != 0
        {
            self.weights.raise(&mut mover.network, gate, raise);
        }
        self.repertoire.record(key, gain, mover.network.signals.work - start);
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
        let start = std::time::Instant::now();
        while start.elapsed() < time {
            annealer.advance(None, &mut budget);
        }
        annealer.moves
    }
}
