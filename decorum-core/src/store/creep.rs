//! Bounds that chase each other. With `x < y` and `y < x` over wide domains, propagation would
//! count down to the contradiction one value at a time.

use rustc_hash::FxHashMap;

use super::Store;
use crate::budget::Budget;
use crate::deductions::{PropagatorId, Reason, Side, Source, lengthen};

/// A side that has moved this often in one propagation is looked at, and again at each doubling.
const SUSPICIOUS: u32 = 16;

/// One that has moved this often may be in a cycle of another kind, such as `2x < y, y < 2x`, and
/// is looked at again at each multiple of `PATIENCE`. The propagators of such a cycle then skip
/// small steps, which bounds the memory and leaves the question to the search.
const HOPELESS: u32 = 1 << 6;
const PATIENCE: u32 = 1 << 9;

/// `HOPELESS` in a store whose domains are shown to the user, and that has no search to follow.
const HOPELESS_WITHOUT_SEARCH: u32 = 1 << 13;

/// A side that has pushed itself so many times in a row is in a cycle. Once or twice is chance.
const LAPS: u32 = 8;

/// Counts the moves of each side in the present propagation.
#[derive(Clone, Debug, Default)]
pub(super) struct Creep {
    round: u32,
    /// The round of the last move, and the moves in it.
    moves: Vec<(u32, u32)>,
    /// The propagators that are damped.
    damped: Vec<PropagatorId>,
    /// Whether any side is past `HOPELESS`.
    is_hopeless: bool,
    has_no_search: bool,
}

impl Creep {
    pub fn grow(&mut self, variables: usize) {
        lengthen(&mut self.moves, 2 * variables, (0, 0));
    }

    /// Whether a propagation that began when `start` had been spent is to go on past its limit. A
    /// stop forgets the laps, so under a tiny limit no cycle would ever be damped.
    #[cold]
    pub fn needs_grace(&self, budget: &Budget, start: u64) -> bool {
        self.is_hopeless && budget.is_in_grace(start)
    }

    fn pace(&self, side: Side) -> u32 {
        let (round, moves) = self.moves[side.index()];
        if round == self.round { moves } else { 0 }
    }
}

impl Store {
    /// A store that follows bounds round a cycle for much longer.
    pub fn without_search() -> Self {
        let mut store = Self::default();
        store.creep.has_no_search = true;
        store
    }

    /// Ends a propagation.
    #[inline]
    pub(super) fn restart_creep(&mut self) {
        (self.creep.round, self.creep.is_hopeless) = (self.creep.round.wrapping_add(1), false);
        while let Some(id) = self.creep.damped.pop() {
            self.propagators.get_mut(id.0 as usize).into_iter().for_each(|it| it.damped = false);
        }
    }

    /// Counts a move of a wide side. It is true if that shows a cycle to be the conflict.
    #[inline]
    pub(super) fn is_in_cycle(&mut self, side: Side, budget: &mut Budget) -> bool {
        let moves = self.creep.pace(side) + 1;
        self.creep.moves[side.index()] = (self.creep.round, moves);
        if moves < SUSPICIOUS {
            return false;
        }
        let hopeless = if self.creep.has_no_search { HOPELESS_WITHOUT_SEARCH } else { HOPELESS };
        if moves == hopeless || moves > hopeless && moves.is_multiple_of(PATIENCE) {
            self.creep.is_hopeless = true;
            self.damp_cycle(side, budget);
        }
        moves.is_power_of_two() && self.find_cycle(side, budget)
    }

    /// Goes back from a side's last move, each time to the latest cause. If that leads round and
    /// round, the propagators on the way round are damped. A side that many others push moves
    /// often too, but it has no such past.
    #[cold]
    fn damp_cycle(&mut self, start: Side, budget: &mut Budget) {
        let (mut time, mut atoms, mut path) = (self.domains.latest(start), Vec::new(), Vec::new());
        // For each side, its place on the path and how often it has been met.
        let mut visits = FxHashMap::default();
        while time > 0 {
            let event = *self.domains.event(time);
            let (first, laps) = visits.entry(event.side).or_insert((path.len(), 0));
            *laps += 1;
            if *laps > LAPS {
                for source in path.drain(*first..) {
                    if let Some(Source::Propagator(id)) = source {
                        self.propagators[id.0 as usize].damped = true;
                        self.creep.damped.push(id);
                    }
                }
                return;
            }
            path.push(event.reason.source());
            atoms.clear();
            self.explain(time, event.atom(), &mut atoms);
            budget.spend(4 + atoms.len() as u64);
            time = atoms.iter().map(|&atom| self.domains.cause(atom)).max().unwrap_or(0);
        }
    }

    /// Follows each side to the one that last pushed it. If that leads in a circle whose offsets
    /// add up to less than nothing, the circle becomes the conflict.
    #[cold]
    fn find_cycle(&mut self, start: Side, budget: &mut Budget) -> bool {
        let mut seen = FxHashMap::default();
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
