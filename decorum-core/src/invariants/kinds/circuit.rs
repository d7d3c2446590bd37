//! `circuit` and `routes`. While the constraint holds, each stop knows its cycle and its place there, so a trial
//! is priced by following its changed arcs and skipping the unchanged stretches between them.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{AllDifferent, Invariant, Operands, Rng};
use crate::model::Depots;

#[derive(Clone)]
pub(crate) struct Circuit {
    depots: Arc<Depots>,
    successors: AllDifferent,
    violation: i64,
    /// While that is 0: for each stop, the first of its cycle and how far it is from that, and for each such
    /// first stop the length of its cycle. A cycle begins at its depot, if it has one.
    places: Vec<(u32, u32)>,
    lengths: Vec<u32>,
    /// The stops that are not their own successors.
    visited: i64,
}

impl Circuit {
    pub fn new(depots: Arc<Depots>) -> Self {
        let successors = AllDifferent::default();
        Self {
            depots,
            successors,
            violation: 0,
            places: Vec::new(),
            lengths: Vec::new(),
            visited: 0,
        }
    }

    fn depots(&self) -> Option<&[u32]> {
        self.depots.0.as_deref()
    }

    fn is_depot(&self, stop: usize) -> bool {
        self.depots().is_some_and(|depots| depots.binary_search(&(stop as u32)).is_ok())
    }

    /// Numbers the cycles through some stops, under successors that satisfy the constraint.
    fn renumber(
        &mut self,
        next: &[i64],
        stops: impl Iterator<Item = usize> + Clone,
        work: &mut u64,
    ) {
        stops.clone().for_each(|stop| self.places[stop].0 = u32::MAX);
        let lap = |first: usize| {
            std::iter::successors(Some(first), move |&it| {
                Some(next[it] as usize).filter(|&it| it != first)
            })
        };
        for stop in stops {
            if self.places[stop].0 == u32::MAX {
                let first = self
                    .depots()
                    .and_then(|_| lap(stop).find(|&it| self.is_depot(it)))
                    .unwrap_or(stop);
                for (place, stop) in (0..).zip(lap(first)) {
                    (self.places[stop], self.lengths[first]) = ((first as u32, place), place + 1);
                }
                *work += u64::from(self.lengths[first]) / 2;
            }
        }
    }

    fn visited_after(&self, operands: Operands) -> i64 {
        let step = |(stop, old, new)| i64::from(old == stop as i64) - i64::from(new == stop as i64);
        self.visited + operands.moves().map(step).sum::<i64>()
    }

    /// The stops on wrong cycles, where the kept successors have none and the new ones are a permutation.
    fn wrong_cycles(&self, operands: Operands) -> i64 {
        let mut arcs: SmallVec<[_; 8]> =
            operands.moves().map(|(stop, _, to)| (self.places[stop], to, false)).collect();
        arcs.sort_unstable();
        let (mut wrong, mut longest, mut untouched) = (0, 0, self.visited_after(operands));
        for first in 0..arcs.len() {
            let (mut at, mut length, mut depots) = (first, 0, 0);
            while !std::mem::replace(&mut arcs[at].2, true) {
                // The old predecessor of the stop that it leads to has changed too, so a changed stop lies ahead.
                let (cycle, from) = self.places[arcs[at].1 as usize];
                at = arcs.partition_point(|it| it.0 < (cycle, from));
                let wraps = arcs.get(at).is_none_or(|it| it.0.0 != cycle);
                at = if wraps { arcs.partition_point(|it| it.0.0 < cycle) } else { at };
                length += i64::from(
                    arcs[at].0.1 + if wraps { self.lengths[cycle as usize] } else { 0 } - from + 1,
                );
                depots += i64::from((wraps || from == 0) && self.is_depot(cycle as usize));
            }
            if length > 1 {
                wrong += if depots == 1 { 0 } else { length };
                (longest, untouched) = (longest.max(length), untouched - length);
            }
        }
        if self.depots().is_some() { wrong } else { wrong + untouched - longest.max(untouched) }
    }
}

impl Invariant for Circuit {
    fn reset(&mut self, values: &[i64]) {
        self.successors.reset(values);
        self.visited = (0..).zip(values).filter(|(stop, next)| stop != *next).count() as i64;
        (self.places, self.lengths, self.violation) =
            (vec![(0, 0); values.len()], vec![0; values.len()], 1);
        let repeats = self.successors.price(Operands { kept: values, changes: &[] }, &mut 0);
        self.violation = if repeats > 0 {
            repeats
        } else {
            self.depots.violation(values, &mut Vec::new()) as i64
        };
        if self.violation == 0 {
            self.renumber(values, 0..values.len(), &mut 0);
        }
    }

    fn price(&self, operands: Operands, work: &mut u64) -> i64 {
        let is_inside = |(_, _, to)| (to as u64) < operands.kept.len() as u64;
        match self.successors.price(operands, work) {
            _ if operands.changes.is_empty() => self.violation,
            0 if self.violation == 0 && operands.moves().all(is_inside) => {
                *work += 4 * operands.changes.len() as u64;
                self.wrong_cycles(operands)
            }
            0 => {
                *work += operands.kept.len() as u64;
                self.depots.violation(&operands.all(), &mut Vec::new()) as i64
            }
            repeats => repeats,
        }
    }

    fn commit(&mut self, operands: Operands, work: &mut u64) {
        let (was_whole, violation) = (self.violation == 0, self.price(operands, work));
        (self.violation, self.visited) = (violation, self.visited_after(operands));
        self.successors.commit(operands, work);
        match (violation, was_whole) {
            (0, true) => self.renumber(&operands.all(), operands.moves().map(|it| it.0), work),
            (0, false) => self.renumber(&operands.all(), 0..operands.kept.len(), work),
            _ => {}
        }
    }

    /// It is enough for any one move on a tour.
    fn most_changes(&self) -> u32 {
        80
    }

    fn blame(
        &self,
        values: &[i64],
        shift: i64,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<(usize, i64)> {
        self.successors.blame(values, shift, random, work)
    }
}
