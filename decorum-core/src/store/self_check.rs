//! The `self-check` feature: in debug builds, explanations are proved again by trying values, or
//! for a long inequality by adding up bounds.

use std::collections::BTreeMap;

use super::Store;
use crate::deductions::{Atom, Past, Point, Reason, Source, State, Sum, Variable, ones};
use crate::propagators::Encoding;
use crate::sorting::Arrange;

/// The most points tried for one explanation, and for one store. Larger problems get a sample.
const POINTS_EACH: usize = 256;
const POINTS_IN_ALL: u64 = 300_000;

/// Among the points of more variables than this, a sample would seldom hit the few that refute an explanation.
const FEW: usize = 8;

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
        let counter_example: Vec<Atom> = atoms.iter().copied().chain([!proved]).collect();
        if let Some(inequality) = self.propagators[id.0 as usize].propagator.inequality()
            && scope.len() > FEW
        {
            let is_proved = self.rules_out(inequality, &counter_example);
            return assert!(is_proved, "{atoms:?} do not add up to {proved:?}");
        }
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
        for number in 0..count.min(POINTS_EACH * 64 / scope.len().max(64)) {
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

    /// Whether a guarded sum is above zero wherever some atoms hold, by adding up the least that the
    /// terms on each variable can be.
    fn rules_out(&mut self, (guard, mut sum): (Atom, Sum), atoms: &[Atom]) -> bool {
        let mut atoms_on = BTreeMap::<_, Vec<Atom>>::new();
        atoms
            .iter()
            .for_each(|&atom| atoms_on.entry(atom.variable().index()).or_default().push(atom));
        let mut positions = std::mem::take(&mut self.reference.positions);
        // It is `None` if the atoms leave the variable no value.
        let mut least = |variable: Variable, value: &dyn Fn(&Point) -> i128| {
            let own = atoms_on.get(&variable.index()).map_or(&[][..], Vec::as_slice);
            let saved = positions[variable.index()];
            let least = (self.positions_under(variable, own).into_iter())
                .map(|position| {
                    positions[variable.index()] = position;
                    value(&Point::at(&self.domains, &positions))
                })
                .min();
            positions[variable.index()] = saved;
            least
        };
        let is_guarded = least(guard.variable(), &|point| point.holds(guard).into());
        sum.terms.arrange_by_key(|term| term.1.variable());
        let by_variable = sum.terms.chunk_by(|a, b| a.1.variable() == b.1.variable());
        let parts = by_variable.map(|terms| {
            least(terms[0].1.variable(), &|point| {
                Sum { terms: terms.into(), constant: 0 }.value(point)
            })
        });
        let total: Option<i128> = parts.sum();
        self.reference.positions = positions;
        is_guarded.zip(total).is_none_or(|(guard, total)| guard == 1 && total + sum.constant > 0)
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
