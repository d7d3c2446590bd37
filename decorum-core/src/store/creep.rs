//! Bounds that chase each other. With `x < y` and `y < x` over wide domains, propagation would
//! count down to the contradiction one value at a time.

use super::Store;
use crate::budget::Budget;
use crate::deductions::{Reason, Side, Source, lengthen};

/// A side that has moved this often in one propagation is looked at, and again at each doubling.
const SUSPICIOUS: u32 = 16;

/// One that has moved this often is in a cycle of another kind, such as `2x < y, y < 2x`. Small
/// steps are then skipped, which bounds the memory and leaves the question to the search.
const HOPELESS: u32 = 1 << 13;

/// Counts the moves of each side in the present propagation.
#[derive(Clone, Debug, Default)]
pub(super) struct Creep {
    round: u32,
    /// The round of the last move, and the moves in it.
    moves: Vec<(u32, u32)>,
    damped: bool,
}

impl Creep {
    pub fn grow(&mut self, variables: usize) {
        lengthen(&mut self.moves, 2 * variables, (0, 0));
    }

    #[inline]
    pub fn restart(&mut self) {
        self.round = self.round.wrapping_add(1);
        self.damped = false;
    }

    #[inline]
    pub fn is_damped(&self) -> bool {
        self.damped
    }

    fn pace(&self, side: Side) -> u32 {
        let (round, moves) = self.moves[side.index()];
        if round == self.round { moves } else { 0 }
    }

    /// Counts a move, and says whether it is time to look for a cycle.
    #[inline]
    pub fn count(&mut self, side: Side) -> bool {
        let moves = self.pace(side) + 1;
        self.moves[side.index()] = (self.round, moves);
        self.damped |= moves >= HOPELESS;
        moves >= SUSPICIOUS && moves.is_power_of_two()
    }
}

impl Store {
    /// Follows each side to the one that last pushed it. If that leads in a circle whose offsets
    /// add up to less than nothing, the circle becomes the conflict.
    #[cold]
    pub(super) fn find_cycle(&mut self, start: Side, budget: &mut Budget) -> bool {
        let mut seen = rustc_hash::FxHashMap::default();
        let (mut side, mut total, mut atoms, mut sources) = (start, 0_i128, Vec::new(), Vec::new());
        loop {
            budget.spend(4);
            if let Some((earlier_total, first_atom, first_source)) =
                seen.insert(side, (total, atoms.len(), sources.len()))
            {
                self.conflict = atoms.split_off(first_atom);
                self.conflict_sources = sources.split_off(first_source);
                return total < earlier_total;
            }
            let time = self.domains.latest(side);
            if time == 0 || self.creep.pace(side) < SUSPICIOUS / 4 {
                return false;
            }
            let Reason::Lazy(id, tag) = self.domains.event(time).reason else { return false };
            let propagator = &self.propagators[id.0 as usize].propagator;
            let Some(lead) =
                propagator.lead(tag, &self.domains, &|side| self.creep.pace(side), &mut atoms)
            else {
                return false;
            };
            sources.push(Source::Propagator(id));
            (side, total) = (lead.side, total + lead.offset);
        }
    }
}
