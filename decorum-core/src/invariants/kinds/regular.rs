//! `regular`. The automaton runs from the first change until it is back on its old path.

use std::sync::Arc;

use super::{Invariant, Operands, Rng, from_any};
use crate::model::Transitions;

/// The state after a symbol, and whether that symbol had no transition, and so was skipped.
type Step = (u32, bool);

#[derive(Clone)]
pub struct Regular {
    automaton: Arc<Transitions>,
    steps: Vec<Step>,
    skipped: i64,
}

impl Regular {
    pub fn new(automaton: Arc<Transitions>) -> Self {
        Self { automaton, steps: Vec::new(), skipped: 0 }
    }

    fn before(&self, place: usize) -> u32 {
        self.steps[..place].last().map_or(self.automaton.start, |it| it.0)
    }

    fn read(&self, state: u32, symbol: i64) -> Step {
        self.automaton.next(state, symbol).map_or((state, true), |next| (next, false))
    }

    /// The steps that a trial may have changed, with their places.
    fn rerun(&self, operands: Operands) -> impl Iterator<Item = (usize, Step)> {
        let resume = move |from: usize| {
            let place = operands.moves().map(|it| it.0).filter(|&it| it >= from).min()?;
            Some((place, self.read(self.before(place), operands.get(place))))
        };
        std::iter::successors(resume(0), move |&(place, (state, _))| match place + 1 {
            next if state == self.steps[place].0 || next == self.steps.len() => resume(next),
            next => Some((next, self.read(state, operands.get(next)))),
        })
    }
}

impl Invariant for Regular {
    fn reset(&mut self, values: &[i64]) {
        self.steps.clear();
        for &symbol in values {
            self.steps.push(self.read(self.before(self.steps.len()), symbol));
        }
        self.skipped = self.steps.iter().filter(|it| it.1).count() as i64;
    }

    fn price(&self, operands: Operands, work: &mut u64) -> i64 {
        let (mut skipped, mut last) = (self.skipped, self.before(self.steps.len()));
        for (place, (state, is_skipped)) in self.rerun(operands) {
            skipped += i64::from(is_skipped) - i64::from(self.steps[place].1);
            last = if place + 1 == self.steps.len() { state } else { last };
            *work += 3;
        }
        skipped + i64::from(!self.automaton.accepting[last as usize])
    }

    fn commit(&mut self, operands: Operands, work: &mut u64) {
        for (place, step) in self.rerun(operands).collect::<smallvec::SmallVec<[_; 16]>>() {
            self.skipped += i64::from(step.1) - i64::from(self.steps[place].1);
            (self.steps[place], *work) = (step, *work + 3);
        }
    }

    fn blame(
        &self,
        values: &[i64],
        shift: i64,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<(usize, i64)> {
        let mut places = from_any(values.len(), random).inspect(|_| *work += 1);
        let place = places.find(|&it| self.steps[it].1).unwrap_or(values.len() - 1);
        (shift < 0).then(|| (place.saturating_sub(random.usize(..4) * random.usize(..2)), 0))
    }
}
