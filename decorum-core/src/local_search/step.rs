//! One move: where it starts, and whether it is kept.

use super::Annealer;
use super::moves::Cue;
use super::network::{Checkpoint, Impact};

/// The steps that it takes to choose and to judge a move.
pub const STEPS_PER_MOVE: u64 = 12;
/// The part of the moves that aim at a broken constraint, while there is no plan and otherwise, and at a paid cost.
const AT_BROKEN_FIRST: f64 = 0.9;
const AT_BROKEN: f64 = 0.45;
const AT_PAID: f64 = 0.3;
/// The part of those that favour the latest.
const LATELY: f64 = 0.4;
/// A move earns its kind the fall in energy, in temperatures, up to a limit. One that goes sideways
/// earns a little, and a fall in violation counts in part, and only while too much is broken.
const MOST_EARNED: f64 = 4.0;
const SIDEWAYS: f64 = 0.02;
const MENDING: f64 = 0.5;

impl Annealer {
    pub(super) fn step(&mut self, is_too_broken: bool) {
        let start = self.mover.network.signals.work;
        self.mover.network.signals.work += STEPS_PER_MOVE;
        self.moves += 1;
        let Some(cue) = self.cue() else { return };
        let Self { mover, repertoire, home, runs, weights, .. } = self;
        let (kind, key) = repertoire.draw(
            &mover.structure.facts[cue.var as usize],
            cue.aim.is_some(),
            &mut mover.random,
        );
        let limit = -mover.energy.heat * (1.0 - mover.random.f64()).ln();
        let is_made = mover.make(kind, cue, limit)
            && !mover.network.signals.trail.variables.is_empty()
            && runs.present.allows(mover);
        let mut earned = 0.0;
        if is_made
            && let impact @ Impact { penalty, .. } = mover.network.impact(Checkpoint::default())
            && let energy = mover.energy.of(&impact, mover.delay())
            && energy <= limit
            && !(home.is_plan && mover.has_torn_a_tour())
        {
            let in_temperatures = |fall: f64| (fall / mover.energy.heat).clamp(0.0, MOST_EARNED);
            if penalty == 0.0 {
                earned = SIDEWAYS + in_temperatures(-energy);
            } else if is_too_broken {
                earned = in_temperatures(-MENDING * mover.energy.strictness * penalty);
            }
            runs.present.gain += mover.energy.size(home.commit(&mut mover.network, &impact));
        } else {
            mover.network.undo(Checkpoint::default());
        }
        if let Some((gate, _)) = cue.aim.filter(|_| is_too_broken) {
            weights.raise_if_broken(&mut mover.network, gate);
        }
        repertoire.record(key, earned, mover.network.signals.work - start);
    }

    /// A broken constraint, a paid cost, or any variable. A vacant one is the less likely.
    fn cue(&mut self) -> Option<Cue> {
        let (mover, region, has_plan) =
            (&mut self.mover, &self.runs.present.region, self.home.is_plan);
        let (network, point) = (&mover.network, mover.random.f64());
        let aims = if point < if has_plan { AT_BROKEN } else { AT_BROKEN_FIRST } {
            &network.broken[..]
        } else if point > 1.0 - AT_PAID && has_plan && region.len() == 0 {
            &network.paid[..]
        } else {
            &[]
        };
        if !aims.is_empty() {
            // What has been lost lately stands at the end of the list, and is the easiest to get back.
            let age = mover.random.f64().powi(if mover.random.f64() < LATELY { 6 } else { 1 });
            return mover.cue_from(aims[aims.len() - 1 - (age * aims.len() as f64) as usize]);
        }
        let mut tries = if mover.random.bool() { 8 } else { 0 };
        loop {
            let var = match region.len() {
                0 => *mover.random.choice(&mover.structure.subjects)?,
                size => region.get(mover.random.usize(..size)),
            };
            if tries == 0 || !mover.is_vacant(var) {
                return Some(Cue { var, aim: None });
            }
            tries -= 1;
        }
    }
}
