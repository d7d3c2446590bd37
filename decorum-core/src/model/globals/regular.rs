//! `regular`.

use super::{Argument, Interval, Meaning, Mistake, Sort};

/// A deterministic automaton over the states `0..accepting.len()`. A missing transition rejects.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Transitions {
    pub start: u32,
    pub accepting: Box<[bool]>,
    /// `(state, symbol, next state)` in ascending order, at most one for a state and a symbol.
    pub steps: Box<[(u32, i64, u32)]>,
}

impl Transitions {
    pub fn next(&self, state: u32, symbol: i64) -> Option<u32> {
        let step = self.steps.binary_search_by_key(&(state, symbol), |&(from, on, _)| (from, on));
        step.ok().map(|step| self.steps[step].2)
    }
}

impl Meaning for Transitions {
    /// The symbols that have no transition and are skipped, and one for a last state that rejects.
    fn violation(&self, values: &mut Vec<i64>) -> u64 {
        let (state, skipped) = values.iter().fold((self.start, 0), |(state, skipped), &symbol| {
            self.next(state, symbol).map_or((state, skipped + 1), |next| (next, skipped))
        });
        skipped + u64::from(!self.accepting[state as usize])
    }

    fn check(&self, _: &[Interval]) -> Result<(), Mistake> {
        Ok(())
    }

    fn text(&self, sort: Sort) -> (&'static str, Vec<Argument>) {
        ("regular", vec![Argument::Items(sort), Argument::Text("automaton".into())])
    }
}
