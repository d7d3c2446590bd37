//! Tuning figures.

use crate::search::CdclTuning;
use crate::workers::Tuning;

pub(super) const FIRST_TURN: u64 = 3_000_000;
pub(super) const TURN_PER_CONSTRAINT: u64 = 100;
pub(super) const OPENING: u64 = 8;
pub(super) const SLICES: u64 = 4;
pub(super) const GROWTH: u64 = 50;
pub(super) const FIRST_IMPROVING: u64 = 4;
pub(super) const MOST_IMPROVING: u64 = 48;
pub(super) const FIRST_ANNEALING: u64 = 5;
pub(super) const IN_SIGHT: i128 = 8;
pub(super) const SHARES_WITH_A_GOOD_RELAXATION: (u64, u64) = (2, 32);
pub(super) const AREA_PER_UNIT: u64 = 4;
pub(super) const COPIED_SOURCES: u64 = 1_000_000;
pub(super) const WORK_PER_SOURCE: u64 = 4;
pub(super) const FIRST_PLAN_CONFLICTS: u64 = 50;
pub(super) const COMPLETION_TURNS: u64 = 4;
pub(super) const COMPLETION_LOOKS: u64 = 32;
pub(super) const COMPARATOR_TURNS: u64 = 4;
const DECAY: [f32; 4] = [0.95, 0.98, 0.9, 0.99];
const RESTART_UNIT: [u64; 4] = [50, 100, 25, 200];
const NOGOODS: usize = 4000;
pub(super) const SHARED_NOGOODS: usize = 1500;
pub(super) const IMPROVER_SLOWNESS: u64 = 150;
pub(super) const PIECES: u64 = 150;
const LNS_CONFLICTS: [u64; 4] = [30, 100, 10, 300];
const LNS_STEPS: u64 = 200;
const WARMTH: [f64; 4] = [0.4, 0.8, 0.2, 1.2];
const HOPELESS_GAP: i128 = 3;

pub(crate) fn of(copy: usize) -> Tuning {
    let (place, lap) = (copy % 4, copy as u64 / 4);
    Tuning {
        cdcl: CdclTuning {
            decay: DECAY[place],
            restart_unit: RESTART_UNIT[place] + lap,
            nogoods: NOGOODS,
        },
        lns_conflicts: LNS_CONFLICTS[place],
        lns_steps: LNS_STEPS,
        warmth: WARMTH[place],
        hopeless_gap: HOPELESS_GAP,
    }
}
