//! Automata, and the condition that one accepts a sequence.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::domain::{Comparable, Domain};
use super::operand::{Operand, Value, trees};
use super::term::{Condition, Term};
use super::value_set::fit;
use crate::model::globals::{Global, Transitions};
use crate::model::op::Op;
use crate::model::tree::Flaw;

/// A deterministic automaton that reads values of the type `T`, for [`regular`]. Constraints that
/// use the same one share it.
pub struct Automaton<T> {
    transitions: Result<Arc<Transitions>, Flaw>,
    symbols: PhantomData<fn() -> T>,
}

impl<T: Domain> Automaton<T> {
    /// Builds one from its start state, its transitions `(state, symbol, next state)` and its
    /// accepting states. States are numbered as you like.
    ///
    /// A symbol without a transition rejects the sequence. If one leads from a state to two
    /// others, the solver refuses any constraint that uses the automaton.
    pub fn new(
        start: usize,
        transitions: impl IntoIterator<Item = (usize, impl Value<T>, usize)>,
        accepting: impl IntoIterator<Item = usize>,
    ) -> Self {
        let steps = transitions.into_iter().map(|(from, on, to)| Ok((from, fit(on.number())?, to)));
        Self { transitions: renumber(start, steps, accepting), symbols: PhantomData }
    }
}

/// Numbers the states densely, in the order in which they are met.
fn renumber(
    start: usize,
    steps: impl Iterator<Item = Result<(usize, i64, usize), Flaw>>,
    accepting_states: impl IntoIterator<Item = usize>,
) -> Result<Arc<Transitions>, Flaw> {
    let mut numbers = FxHashMap::default();
    let mut number = |state| {
        let next = numbers.len() as u32;
        *numbers.entry(state).or_insert(next)
    };
    let start = number(start);
    let mut steps = steps
        .map(|step| step.map(|(from, symbol, to)| (number(from), symbol, number(to))))
        .collect::<Result<Vec<_>, _>>()?;
    steps.sort_unstable();
    steps.dedup();
    if let Some(fork) = steps.windows(2).find(|two| (two[0].0, two[0].1) == (two[1].0, two[1].1)) {
        return Err(Flaw::AmbiguousAutomaton { symbol: fork[0].1 });
    }
    let mut accepting = vec![false; numbers.len()];
    for state in accepting_states.into_iter().filter_map(|state| numbers.get(&state)) {
        accepting[*state as usize] = true;
    }
    Ok(Arc::new(Transitions { start, accepting: accepting.into(), steps: steps.into() }))
}

impl<T> Clone for Automaton<T> {
    fn clone(&self) -> Self {
        Self { transitions: self.transitions.clone(), symbols: PhantomData }
    }
}

impl<T> fmt::Debug for Automaton<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Automaton").field(&self.transitions).finish()
    }
}

/// The condition that the automaton accepts the sequence.
///
/// ```
/// # use decorum_core::{Automaton, Solver, count, regular};
/// // Never two nights in a row: state 1 means that last night was worked.
/// let rested = Automaton::new(0, [(0, false, 0), (0, true, 1), (1, false, 0)], [0, 1]);
/// let mut solver = Solver::new();
/// let night = solver.vars("night", 3, [false, true])?;
/// solver.add(regular(&night, &rested) & count(&night).eq(2))?;
/// assert_eq!(solver.solve()?.values(&night), [true, false, true]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn regular<T: Domain, U: Domain>(
    sequence: impl IntoIterator<Item: Operand<T>>,
    automaton: &Automaton<U>,
) -> Condition
where
    T::Kind: Comparable<U::Kind>,
{
    match automaton.transitions.clone() {
        Ok(transitions) => Term::from_op(Op::Global(Global::Regular(transitions), trees(sequence))),
        Err(flaw) => Term::flawed(flaw),
    }
}
