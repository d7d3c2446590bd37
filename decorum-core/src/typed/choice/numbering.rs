//! One number for each value that some choices can take, so that they can be compared as integers.
//!
//! A solver numbers values by their text, so its variables nearly always agree already, and stand for
//! themselves. But only `==` on the values decides, and a variable that disagrees is translated.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Axis, Choice};
use crate::model::int_set::IntSet;
use crate::model::seen::{Seen, Sight};
use crate::model::tree::Tree;

/// A circle that has so many values takes in no list, since each new value is compared with them all.
const MOST_IN_CIRCLE: usize = 1024;

/// Variables with lists of their own, which have been found to agree on their numbers. Two of them are
/// then compared without a look at their values.
pub struct Circle<T> {
    mark: Arc<()>,
    values: FxHashMap<i64, T>,
}

impl<T: Clone> Circle<T> {
    /// Takes in a variable if it agrees with the others, and otherwise begins anew with it.
    pub(crate) fn admit(
        circle: &mut Option<Self>,
        variable: &mut Choice<T>,
        is_same: fn(&T, &T) -> bool,
    ) {
        let values = || variable.axes[0].keys.iter().zip(variable.cells.iter().flatten());
        circle.take_if(|Self { values: known, .. }| {
            let agrees = |(key, value)| match known.get(key) {
                Some(known) => is_same(known, value),
                None => {
                    known.len() < MOST_IN_CIRCLE
                        && !known.values().any(|known| is_same(known, value))
                }
            };
            !values().all(agrees)
        });
        let circle = circle
            .get_or_insert_with(|| Self { mark: Arc::default(), values: FxHashMap::default() });
        for (&key, value) in values() {
            circle.values.entry(key).or_insert_with(|| value.clone());
        }
        variable.circle = Some(circle.mark.clone());
    }
}

/// What a comparison of some choices with each other rests on.
pub(super) fn compared<'a>(axes: impl Iterator<Item = &'a Axis> + Clone) -> Seen {
    match axes.clone().map(Axis::listed).collect() {
        Some(lists) => vec![Sight::Compared(lists)],
        None => axes.flat_map(Axis::seen).collect(),
    }
}

/// Distinct values, with their numbers.
pub struct SharedNumbers<T> {
    values: Vec<(i64, T)>,
    /// No value has this number, or any below it.
    unused: i64,
    axes: Vec<Axis>,
    /// The numbers that have been looked up, and whether a value has been looked for that has none.
    found: RefCell<FxHashSet<i64>>,
    has_missed: Cell<bool>,
}

impl<'a, T: PartialEq> SharedNumbers<&'a T> {
    /// The numbering, and for each choice the term that is the number of its value.
    pub(crate) fn of(choices: &[&'a Choice<T>]) -> (Self, Vec<Tree>) {
        let variables = || choices.iter().filter(|choice| choice.is_variable);
        let least = variables().filter_map(|choice| choice.axes[0].keys.first()).min();
        let unused = least.map_or(0, |&least| least.min(0)).saturating_sub(1);
        let axes = choices.iter().flat_map(|choice| choice.axes().iter().cloned()).collect();
        let (values, found, has_missed) = Default::default();
        let mut numbering = Self { values, unused, axes, found, has_missed };
        let mut places = FxHashMap::default();
        // Variables go first, so that they keep their numbers. Those of one array may share their cells.
        let mut lists = FxHashMap::default();
        for choice in variables().chain(choices) {
            lists.entry(Arc::as_ptr(&choice.cells).addr()).or_insert_with(|| {
                let numbers = numbering.enter(choice, &mut places, least.is_some());
                let agrees = choice.is_variable && numbers == *choice.axes[0].keys;
                (!agrees).then_some(numbers)
            });
        }
        let all_agree = lists.values().all(Option::is_none);
        let term = |choice: &&Choice<T>| match &lists[&Arc::as_ptr(&choice.cells).addr()] {
            None if all_agree => choice.axes[0].key.clone(),
            None => choice.axes[0].key.clone().noted(choice.seen(), false),
            Some(numbers) => {
                let mut numbers = numbers.iter().copied();
                choice.lookup(|_| Tree::Const(numbers.next().unwrap_or(0)))
            }
        };
        (numbering, choices.iter().map(term).collect())
    }

    /// The numbers of a choice's values. `places` finds a number in `values`.
    fn enter(
        &mut self,
        choice: &'a Choice<T>,
        places: &mut FxHashMap<i64, usize>,
        has_variables: bool,
    ) -> Vec<i64> {
        // A variable's values differ from each other.
        let earlier = if choice.is_variable { self.values.len() } else { usize::MAX };
        let number = |(at, value): (usize, &'a T)| {
            let own = choice.is_variable.then(|| choice.axes[0].keys[at]);
            let likely = own.and_then(|own| places.get(&own)).map(|&place| &self.values[place]);
            let mut known = likely.into_iter().chain(self.values.iter().take(earlier));
            if let Some(&(number, _)) = known.find(|(_, known)| *known == value) {
                return number;
            }
            let number = match own.filter(|_| likely.is_none()) {
                Some(own) => own,
                None if has_variables => {
                    self.unused = self.unused.saturating_sub(1);
                    self.unused + 1
                }
                None => self.values.len() as i64,
            };
            places.insert(number, self.values.len());
            self.values.push((number, value));
            number
        };
        choice.cells.iter().flatten().enumerate().map(number).collect()
    }
}

impl<T: Clone> SharedNumbers<&T> {
    pub(crate) fn cloned(self) -> SharedNumbers<T> {
        let Self { values, unused, axes, found, has_missed } = self;
        let values = values.into_iter().map(|(number, value)| (number, value.clone())).collect();
        SharedNumbers { values, unused, axes, found, has_missed }
    }
}

impl<T> SharedNumbers<T> {
    /// The number of the value that passes a test, if there is one.
    pub(crate) fn find(&self, mut test: impl FnMut(&T) -> bool) -> Option<i64> {
        let found = self.values.iter().find(|(_, value)| test(value));
        self.has_missed.set(self.has_missed.get() || found.is_none());
        found.map(|&(number, _)| number).inspect(|&it| _ = self.found.borrow_mut().insert(it))
    }

    /// The values that it has been worked out for.
    pub(crate) fn seen(&self) -> Seen {
        self.axes.iter().flat_map(Axis::seen).collect()
    }

    /// What a constraint rests on that compares the choices with the values that were looked up or, if none
    /// were, with each other. A value that was not found could turn up in any of them.
    pub(crate) fn relied_on(&self) -> Seen {
        let found: IntSet = self.found.borrow().iter().copied().collect();
        match found.bounds() {
            _ if self.has_missed.get() => self.seen(),
            Some(_) => self.axes.iter().flat_map(|axis| axis.named(found.clone())).collect(),
            None => compared(self.axes.iter()),
        }
    }

    pub(crate) fn unused(&self) -> i64 {
        self.unused
    }

    pub(crate) fn into_values(self) -> Vec<(i64, T)> {
        self.values
    }
}
