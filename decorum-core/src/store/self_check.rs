//! The `self-check` feature: in debug builds, explanations are proved again by trying values.

use super::Store;
use crate::deductions::{Atom, Past, Point, Reason, Source, State, Variable, ones};
use crate::propagators::Encoding;
use crate::sorting::Arrange;

/// The most points tried for one explanation, and for one store. Larger problems get a sample.
const POINTS_EACH: usize = 256;
const POINTS_IN_ALL: u64 = 300_000;

impl Store {
    /// Panics unless the atoms were true at `time` and, by the meaning of the source alone, imply
    /// `proved`.
    pub(super) fn check_explanation(
        &mut self,
        time: u32,
        reason: Reason,
        atoms: &[Atom],
        proved: Atom,
    ) {
        let Some(source @ Source::Propagator(id)) = reason.source() else { return };
        if !cfg!(debug_assertions) || self.scratch.checked > POINTS_IN_ALL {
            return;
        }
        let past = Past { domains: &self.domains, time };
        assert!(
            atoms.iter().all(|&atom| past.holds(atom)),
            "{atoms:?} did not all hold before {proved:?}"
        );

        let mut scope = Vec::new();
        self.scope(source, |variable| scope.push(variable));
        scope.sort_unstable();
        scope.dedup();
        self.scratch.checked += scope.len() as u64;
        if scope.len() > 64 {
            return;
        }
        let counter_example: Vec<Atom> = atoms.iter().copied().chain([!proved]).collect();
        // The words of one encoding are drawn together, as one of its values.
        let mut encodings = self.propagators[id.0 as usize].propagator.encodings();
        encodings.retain(|encoding| encoding.as_small().is_none());
        encodings.arrange_by_key(|encoding| encoding.words()[0]);
        encodings.dedup_by_key(|encoding| encoding.words()[0]);
        scope.retain(|variable| !encodings.iter().any(|it| it.words().contains(variable)));
        let choices: Vec<Vec<i64>> = (scope.iter())
            .map(|&variable| self.positions_under(variable, &counter_example))
            .chain(encodings.iter().map(|it| self.values_under(it, &counter_example)))
            .collect();
        self.scratch.checked += encodings.iter().map(|it| it.len() as u64 / 16).sum::<u64>();
        let count =
            choices.iter().fold(1_usize, |count, positions| count.saturating_mul(positions.len()));
        // The reference is borrowed and put back, since a copy would cost as much as the model.
        let mut positions = std::mem::take(&mut self.reference.positions);
        let touched = scope.iter().chain(encodings.iter().flat_map(Encoding::words));
        let saved: Vec<_> = touched.map(|it| (it.index(), positions[it.index()])).collect();
        let mut random = fastrand::Rng::with_seed(self.scratch.checked);
        for number in 0..count.min(POINTS_EACH) {
            let mut digits = number;
            for (place, choices) in choices.iter().enumerate() {
                let digit = if count <= POINTS_EACH {
                    digits % choices.len()
                } else {
                    random.usize(..choices.len())
                };
                if let Some(variable) = scope.get(place) {
                    positions[variable.index()] = choices[digit];
                } else {
                    let words = encodings[place - scope.len()].words().iter().enumerate();
                    for (word, variable) in words {
                        let position = Encoding::position(word, choices[digit] as usize);
                        positions[variable.index()] = position as i64;
                    }
                }
                digits /= choices.len();
            }
            let point = Point::at(&self.domains, &positions);
            let wrong =
                counter_example.iter().all(|&atom| point.holds(atom)) && self.holds(source, &point);
            assert!(!wrong, "{atoms:?} do not prove {proved:?}");
            self.scratch.checked += 1;
        }
        saved.into_iter().for_each(|(index, position)| positions[index] = position);
        self.reference.positions = positions;
    }

    /// The numbers of the values that some atoms leave to an encoding.
    fn values_under(&self, encoding: &Encoding, atoms: &[Atom]) -> Vec<i64> {
        let mask = |&word| self.positions_under(word, atoms).iter().map(|bit| 1_u64 << bit).sum();
        let masks: Vec<u64> = encoding.words().iter().map(mask).collect();
        let is_left = |value: &usize| {
            (0..masks.len()).all(|word| masks[word] >> Encoding::position(word, *value) & 1 == 1)
        };
        (0..encoding.len()).filter(is_left).map(|value| value as i64).collect()
    }

    /// The positions that some atoms leave to a variable: all of them, or those near the bounds.
    fn positions_under(&self, variable: Variable, atoms: &[Atom]) -> Vec<i64> {
        let state = |side: crate::deductions::Side| {
            let on_side = atoms.iter().filter(|atom| atom.side() == side);
            on_side
                .fold(self.domains.initial().get(side), |state, atom| side.meet(state, atom.bits()))
        };
        if !variable.is_wide() {
            return ones(state(variable.side())).map(|bit| bit as i64).collect();
        }
        let values = !(state(variable.side().opposite()) as i64)..=state(variable.side()) as i64;
        let mut positions: Vec<i64> = values.clone().take(4).chain(values.rev().take(4)).collect();
        positions.sort_unstable();
        positions.dedup();
        positions
    }
}
