//! Automata, and the condition that one accepts a sequence.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::choice::{Choice, Like, SharedNumbers};
use super::domain::{Comparable, Domain};
use super::family::{GlobalItem, ValueFamily, encode};
use super::operand::Value;
use super::term::{Condition, Term};
use super::value_set::fit;
use crate::model::globals::{Global, Transitions};
use crate::model::op::Op;
use crate::model::tree::Flaw;
use crate::sorting::Arrange;

/// A deterministic automaton that reads values of the type `T`, for [`regular`]. Constraints that
/// use the same one share it.
pub struct Automaton<T, Alphabet = ()> {
    transitions: Result<Arc<Transitions>, Flaw>,
    /// The symbols by their numbers, if their type is no [`Domain`].
    alphabet: Alphabet,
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
        Self { transitions: renumber(start, steps, accepting), alphabet: (), symbols: PhantomData }
    }
}

impl<T: PartialEq> Automaton<T, Vec<T>> {
    /// Builds one as [`new`](Automaton::new) does, for the values of a [`Choice`].
    ///
    /// ```
    /// # use decorum_core::{Automaton, Solver, regular};
    /// let rested = Automaton::over(0, [(0, "off", 0), (0, "night", 1), (1, "off", 0)], [0]);
    /// let mut solver = Solver::new();
    /// let monday = solver.choice("Monday", ["night"], |&shift| shift)?;
    /// let tuesday = solver.choice("Tuesday", ["night", "off"], |&shift| shift)?;
    /// solver.add(regular([&monday, &tuesday], &rested))?;
    /// assert_eq!(solver.solve()?.value(&tuesday), "off");
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    pub fn over(
        start: usize,
        transitions: impl IntoIterator<Item = (usize, T, usize)>,
        accepting: impl IntoIterator<Item = usize>,
    ) -> Self {
        let mut alphabet = Vec::new();
        let steps = transitions.into_iter().map(|(from, on, to)| {
            let symbol = alphabet.iter().position(|known| *known == on).unwrap_or(alphabet.len());
            alphabet.extend((symbol == alphabet.len()).then_some(on));
            Ok((from, symbol as i64, to))
        });
        Self { transitions: renumber(start, steps, accepting), alphabet, symbols: PhantomData }
    }
}

/// An automaton that reads items of the family `T`, or a pointer to one. `U` is the domain of its
/// symbols, or how they compare.
#[diagnostic::on_unimplemented(
    message = "this automaton does not read the values of these variables",
    note = "`Automaton::new` is for numbers and enums with `#[derive(Domain)]`, and `Automaton::over` for other values"
)]
pub trait Reads<T: ValueFamily, U> {
    /// The same automaton, on the numbers that the items' values have.
    #[doc(hidden)]
    fn on(&self, book: &T::Book) -> Automaton<()>;
}

#[diagnostic::do_not_recommend]
impl<T: ValueFamily, U, P: Deref<Target: Reads<T, U>>> Reads<T, U> for P {
    fn on(&self, book: &T::Book) -> Automaton<()> {
        (**self).on(book)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Domain<Kind: Comparable<U::Kind>>, U: Domain> Reads<T, U> for Automaton<U> {
    fn on(&self, (): &()) -> Automaton<()> {
        Automaton { transitions: self.transitions.clone(), alphabet: (), symbols: PhantomData }
    }
}

#[diagnostic::do_not_recommend]
impl<V: Clone + PartialEq, How, S: Like<V, How>> Reads<Choice<V>, How> for Automaton<S, Vec<S>> {
    fn on(&self, book: &SharedNumbers<V>) -> Automaton<()> {
        let numbers: Vec<_> =
            self.alphabet.iter().map(|symbol| book.find(|value| symbol.is(value))).collect();
        let transitions = self.transitions.clone().and_then(|own| {
            let steps = own.steps.iter().filter_map(|&(from, on, to)| {
                Some(Ok((from as usize, numbers[on as usize]?, to as usize)))
            });
            renumber(
                own.start as usize,
                steps,
                (0..own.accepting.len()).filter(|&state| own.accepting[state]),
            )
        });
        Automaton { transitions, alphabet: (), symbols: PhantomData }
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
    steps.arrange();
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

impl<T, Alphabet: Clone> Clone for Automaton<T, Alphabet> {
    fn clone(&self) -> Self {
        Self {
            transitions: self.transitions.clone(),
            alphabet: self.alphabet.clone(),
            symbols: PhantomData,
        }
    }
}

impl<T, Alphabet> fmt::Debug for Automaton<T, Alphabet> {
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
pub fn regular<T: ValueFamily, U>(
    sequence: impl IntoIterator<Item: GlobalItem<T>>,
    automaton: &impl Reads<T, U>,
) -> Condition {
    let (sequence, book) = encode(sequence);
    match automaton.on(&book).transitions {
        Ok(transitions) => T::with_numbers(
            &book,
            Term::from_op(Op::Global(Global::Regular(transitions), sequence)),
        ),
        Err(flaw) => Term::flawed(flaw),
    }
}
