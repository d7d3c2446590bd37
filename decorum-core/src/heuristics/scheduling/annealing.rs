//! One run of simulated annealing on an activity list.
//!
//! What a move on a schedule costs varies by orders of magnitude. So a run sets the share of the costly moves that are
//! accepted, and each level's temperature follows from that.

use rustc_hash::FxHashMap;

use super::costs::Difference;
use super::justification::Justifier;
use super::moves::{Move, Mover};
use super::walk::Walk;
use crate::analysis::shop::{Makespan, TOO_LATE};
use crate::invariants::Tier;

/// What is left of the share at the end of a run.
const COOLING: f64 = 0.08;
/// The logarithm of a temperature changes by so much for each costly move, times how far its chance is from the share.
const ADAPTING: f64 = 0.003;
/// The list is sorted by start after so many accepted moves, and one more for so many tasks.
const SORTING: [usize; 2] = [50, 20];

#[derive(Clone, Default)]
pub struct Annealing {
    /// No stronger tier is given up.
    focus: Tier,
    /// Each move as often as it is to be made.
    moves: Vec<Move>,
    /// The share that is accepted at first.
    share: f64,
    /// Each level's temperature, and the costly moves that have set it.
    temperatures: FxHashMap<Tier, (f64, f64)>,
    /// The moves that have been accepted since the list was last sorted.
    unsorted: usize,
}

impl Annealing {
    pub fn new(walk: &Walk, mover: &Mover, focus: Tier, share: f64) -> Self {
        let has_jobs = mover.jobs.tasks.len() > 1 && mover.jobs.tasks.iter().any(|it| it.len() > 1);
        let is_fine = !walk.plan.scheme.is_greedy;
        let is_priced = |it: &Vec<u32>| it.iter().any(|&class| class > 0);
        let mix = [
            (Move::Shift, 4, is_fine),
            (Move::Swap, 2, is_fine),
            (Move::ShiftJob, 2, has_jobs || !is_fine),
            (Move::SwapJobs, 2, has_jobs || !is_fine),
            (Move::ShiftBatch, 1, is_fine),
            (Move::Repick, 1, walk.generator.classes.iter().any(|it| is_fine || is_priced(it))),
            (Move::Retime, 3, walk.plan.floors.iter().any(|&it| it > -TOO_LATE)),
        ];
        let moves =
            mix.into_iter().filter(|it| it.2).flat_map(|it| std::iter::repeat_n(it.0, it.1));
        Self { focus, moves: moves.collect(), share, ..Self::default() }
    }

    pub fn step(
        &mut self,
        walk: &mut Walk,
        mover: &mut Mover,
        justifier: Option<(&mut Justifier, Option<&Makespan>)>,
        progress: f64,
    ) {
        walk.generator.work += 40;
        let kind = self.moves[mover.random.usize(..self.moves.len())];
        if mover.make(walk, kind).is_none() {
            return;
        }
        let mut places = walk.complete();
        if let Some((justifier, makespan)) =
            justifier.filter(|_| walk.plan.starts != walk.kept.starts)
        {
            justifier.justify(walk, makespan);
            places = walk.all();
        }
        let (rise, slope) = walk.price();
        let share = self.share * COOLING.powf(progress);
        if !self.accepts(&rise, slope, (share, mover.random.f64())) {
            return walk.reject(places.start);
        }
        walk.accept(&rise, places);
        self.unsorted += 1;
        if !walk.plan.scheme.is_greedy
            && self.unsorted > SORTING[0] + walk.plan.order.len() / SORTING[1]
            && walk.plan.excess() == 0.0
        {
            self.unsorted = 0;
            walk.plan.sort_by_start(&walk.shop);
            walk.jump_if(|rise| rise.on(Tier::MAX) <= 0.0);
        }
    }

    /// The strongest tier that changes decides.
    fn accepts(
        &mut self,
        rise: &Difference,
        slope: Option<(Tier, f64)>,
        (share, draw): (f64, f64),
    ) -> bool {
        // A slope has temperatures of its own, and counts as weaker than any tier.
        let graded = slope.map(|(tier, rise)| (tier | 1 << 63, rise));
        let Some((tier, rise)) = rise.0.first().copied().or(graded).filter(|it| it.1 > 0.0) else {
            return true;
        };
        if tier < self.focus {
            return false;
        }
        let (temperature, seen) = self.temperatures.entry(tier >> 32).or_insert((rise / 64.0, 0.0));
        *seen += 1.0;
        let chance = (-rise / *temperature).exp();
        // It follows quickly at first, and no single move halves it twice.
        *temperature *=
            ((ADAPTING + 2.0 / (*seen + 20.0)) * (1.0 - chance / share).max(-12.0)).exp();
        draw < chance
    }
}
