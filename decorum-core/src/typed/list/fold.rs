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
/// [`Trip::fold`] give. The solver keeps the state after each item, and runs the steps from the first that changed
/// until the state equals the one that it kept. So a state that forgets, such as the last few items, is quick on a list of any length.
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

impl<T: Send + Sync + 'static, S: Clone + PartialEq + Send + Sync + 'static> Fold<T, S> {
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
            Box::new(Memory {
                recipe: recipe.clone(),
                stops,
                list: Vec::new(),
                states,
                spare: Vec::new(),
            })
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
    list: Vec<u32>,
    /// After none of the list's items, after one, and so on: the state, and the sum so far.
    states: Vec<(S, i64)>,
    spare: Vec<(S, i64)>,
}

/// In a longer change than this, an item is looked for among so many on either side of its place.
const SHIFT: usize = 12;

impl<T: Send + Sync + 'static, S: Clone + PartialEq, F: Fn(&S) -> i64> Memory<T, S, F> {
    /// The place that the item at a place of a changed list has now, if that is easy to find.
    #[inline]
    fn present_place(&self, items: &[u32], changed: &Range<usize>, place: usize) -> Option<usize> {
        if place >= changed.end {
            return Some(place + self.list.len() - items.len());
        }
        let first = Some(place.saturating_sub(SHIFT)).filter(|_| changed.len() > SHIFT)?;
        let mut near = self.list.get(first..)?.iter().take(2 * SHIFT);
        Some(first + near.position(|&it| it == items[place])?)
    }

    /// [`Folder::rise`]. It shows `note` each new state, with the kept ones that it passes over from there.
    #[inline]
    fn run(
        &self,
        items: &[u32],
        changed: Range<usize>,
        most: i64,
        mut note: impl FnMut(&(S, i64), &[(S, i64)]),
    ) -> (Option<i64>, usize) {
        let (mut state, mut place) = (self.states[changed.start].clone(), changed.start);
        let (mut steps, mut last) = (1, i64::MAX);
        while place < items.len() {
            (state, steps) = (self.step(state, items, place), steps + 1);
            let present = self.present_place(items, &changed, place);
            place += 1;
            let kept = present.map_or(&[][..], |it| &self.states[it + 1..]);
            if let Some(present) = present.filter(|_| users_code(|| kept[0].0 == state.0)) {
                let pairs = items[place..].iter().zip(&self.list[present + 1..]);
                let run = match place > changed.end {
                    true => items.len() - place,
                    false => pairs.take_while(|(a, b)| a == b).count(),
                };
                note(&state, &kept[..=run]);
                state = (kept[run].0.clone(), state.1 + kept[run].1 - kept[0].1);
                place += run;
                continue;
            }
            note(&state, &[]);
            if self.recipe.is_summed && place > changed.end {
                let rise = state.1 - kept[0].1;
                if rise > most && rise >= std::mem::replace(&mut last, rise) {
                    return (None, steps);
                }
            }
        }
        let (state, sum) = if items.is_empty() { state } else { self.step(state, items, place) };
        (Some(if self.recipe.is_summed { sum } else { (self.recipe.read)(&state) }), steps)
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
    S: Clone + PartialEq + Send + Sync,
    F: Fn(&S) -> i64 + Send + Sync,
{
    fn follow(&mut self, items: &[u32], same: usize) -> (i64, usize) {
        let ends = items[same..].iter().rev().zip(self.list[same..].iter().rev());
        let changed = same..items.len() - ends.take_while(|(a, b)| a == b).count();
        let mut states = std::mem::take(&mut self.spare);
        let (result, steps) = self.run(items, changed, i64::MAX, |new, kept| {
            states.push(new.clone());
            states.extend(kept.iter().skip(1).map(|it| (it.0.clone(), new.1 + it.1 - kept[0].1)));
        });
        self.states.truncate(same + 1);
        self.states.append(&mut states);
        self.list.splice(same.., items[same..].iter().copied());
        self.spare = states;
        (result.unwrap_or_default(), steps + (items.len() - same) / 8)
    }

    fn rise(&self, items: &[u32], changed: Range<usize>, most: i64) -> (Option<i64>, usize) {
        self.run(items, changed, most, |_, _| {})
    }

    fn place_at(&self, part: f64) -> Option<usize> {
        let total = self.states.last().map(|it| it.1).filter(|&it| it > 0)?;
        self.states.partition_point(|it| it.1 as f64 <= part * total as f64).checked_sub(1)
    }
}

impl<T, S: Clone, F> Clone for Memory<T, S, F> {
    fn clone(&self) -> Self {
        let Self { recipe, stops, list, states, .. } = self;
        let (list, states) = (list.clone(), states.clone());
        Self { recipe: recipe.clone(), stops: stops.clone(), list, states, spare: Vec::new() }
    }
}
