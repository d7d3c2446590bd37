//! Any rule along a list, as a state and a step in plain Rust.

use std::ops::Range;
use std::sync::Arc;

use super::Trip;
use super::trip::Stops;
use crate::model::closure::{Closure, MOST_RESULT, users_code};
use crate::model::group::{Items, Measure};
use crate::model::list::{END, Folder, START};
use crate::typed::closures::{Outcome, range_of, saturating};
use crate::typed::term::{Condition, Term};

type Step<T, S> = dyn Fn(S, &T, &T) -> S + Send + Sync;

/// A state that changes along a list, such as the charge of a battery: what [`List::fold`](super::List::fold) and
/// [`Trip::fold`] give. The solver keeps the state after each item, and runs the steps from the first that changed.
///
/// A search does best with a number that says how far a list is from right, such as
/// `fold.sum(|charge| (-charge).max(0)) == 0`. Results saturate at ±2^36.
pub struct Fold<T, S> {
    trip: Trip<T>,
    /// Whether there is a step for each leg. Otherwise there is one for each item.
    is_by_legs: bool,
    first: S,
    step: Arc<Step<T, S>>,
}

impl<T: Send + Sync + 'static, S: Clone + Send + Sync + 'static> Fold<T, S> {
    pub(super) fn new(
        trip: Trip<T>,
        is_by_legs: bool,
        first: S,
        step: impl Fn(S, &T, &T) -> S + Send + Sync + 'static,
    ) -> Self {
        Self { trip, is_by_legs, first, step: Arc::new(step) }
    }

    /// A function of the state after the last step, or of the first state if there is no step.
    pub fn last<R: Outcome>(&self, function: impl Fn(&S) -> R + Send + Sync + 'static) -> Term {
        self.term("fold(...).last(...)", false, range_of::<R>(), function)
    }

    /// The sum of a function of the state after each step.
    pub fn sum<R: Outcome>(&self, function: impl Fn(&S) -> R + Send + Sync + 'static) -> Term {
        let (low, high) = range_of::<R>();
        let range = (low.signum() * MOST_RESULT, high.signum() * MOST_RESULT);
        self.term("fold(...).sum(...)", true, range, function)
    }

    /// The condition that the state passes a test after each step.
    pub fn all(&self, test: impl Fn(&S) -> bool + Send + Sync + 'static) -> Condition {
        self.term("fold(...).all(...).failures", true, (0, MOST_RESULT), move |it| !test(it)).le(0)
    }

    fn term<R: Outcome>(
        &self,
        name: &'static str,
        is_summed: bool,
        range: (i64, i64),
        read: impl Fn(&S) -> R + Send + Sync + 'static,
    ) -> Term {
        let read = move |state: &S| saturating(|| read(state));
        let recipe = Arc::new(Recipe { fold: self.clone(), is_summed, read });
        let function = move |items: &Items| -> Box<dyn Folder> {
            let stops = Arc::new(Stops::new(items, &recipe.fold.trip.ends));
            let states = vec![(users_code(|| recipe.fold.first.clone()), 0)];
            Box::new(Memory { recipe: recipe.clone(), stops, states })
        };
        let measure = Measure::Fold(Arc::new(Closure { range, function }));
        Term::from_tree(self.trip.scope.saturating_at(MOST_RESULT, name, measure))
    }
}

impl<T, S: Clone> Clone for Fold<T, S> {
    fn clone(&self) -> Self {
        let Self { trip, is_by_legs, first, step } = self;
        Self {
            trip: trip.clone(),
            is_by_legs: *is_by_legs,
            first: first.clone(),
            step: step.clone(),
        }
    }
}

struct Recipe<T, S, F> {
    fold: Fold<T, S>,
    is_summed: bool,
    read: F,
}

struct Memory<T, S, F> {
    recipe: Arc<Recipe<T, S, F>>,
    stops: Arc<Stops<T>>,
    /// After none of the list's items, after one, and so on: the state, and the sum so far.
    states: Vec<(S, i64)>,
}

impl<T: Send + Sync + 'static, S: Clone, F: Fn(&S) -> i64> Memory<T, S, F> {
    /// Works out the states that it lacks after some items, with which the list begins.
    #[inline]
    fn remember(&mut self, items: &[u32]) {
        for place in self.states.len() - 1..items.len() {
            self.states.push(self.step(self.states[place].clone(), items, place));
        }
    }

    /// Goes on to the item at a place, or to the end.
    #[inline]
    fn step(&self, (state, sum): (S, i64), items: &[u32], place: usize) -> (S, i64) {
        let Recipe { fold, is_summed, read } = &*self.recipe;
        let to = self.stops.get(*items.get(place).unwrap_or(&END));
        let from = self.stops.get(*items.get(place.wrapping_sub(1)).unwrap_or(&START));
        let Some((from, to)) = (if fold.is_by_legs { from } else { to }).zip(to) else {
            return (state, sum);
        };
        let state = users_code(|| (fold.step)(state, from, to));
        let sum = sum + if *is_summed { read(&state) } else { 0 };
        (state, sum)
    }
}

impl<T, S, F> Folder for Memory<T, S, F>
where
    T: Send + Sync + 'static,
    S: Clone + Send + Sync,
    F: Fn(&S) -> i64 + Send + Sync,
{
    fn of(&mut self, items: &[u32], same: usize) -> i64 {
        self.remember(&items[..same]);
        let places = same..items.len() + usize::from(!items.is_empty());
        let (state, sum) =
            places.fold(self.states[same].clone(), |it, place| self.step(it, items, place));
        if self.recipe.is_summed { sum } else { (self.recipe.read)(&state) }
    }

    fn rise(
        &mut self,
        list: &[u32],
        (items, changed): (&[u32], Range<usize>),
        most: i64,
    ) -> (Option<i64>, usize) {
        let end = items.len() + usize::from(!items.is_empty());
        if !self.recipe.is_summed || most == i64::MAX {
            return (Some(self.of(items, changed.start)), end - changed.start);
        }
        let known = self.states.len() - 1;
        self.remember(list);
        let (mut state, mut last) = (self.states[changed.start].clone(), i64::MAX);
        for place in changed.start..end {
            state = self.step(state, items, place);
            if (changed.end..items.len()).contains(&place) {
                let rise = state.1 - self.states[place + 1 + list.len() - items.len()].1;
                if rise > most && rise >= std::mem::replace(&mut last, rise) {
                    return (None, list.len() - known + place - changed.start);
                }
            }
        }
        (Some(state.1), list.len() - known + end - changed.start)
    }

    fn keep(&mut self, same: usize) {
        self.states.truncate(same + 1);
    }
}

impl<T, S: Clone, F> Clone for Memory<T, S, F> {
    fn clone(&self) -> Self {
        Self { recipe: self.recipe.clone(), stops: self.stops.clone(), states: self.states.clone() }
    }
}
