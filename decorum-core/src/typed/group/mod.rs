//! Rules on everything that one person or one machine has got.

pub(crate) mod keys;
pub(super) mod measures;

use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::closures::{Outcome, typed};
use super::domain::Integer;
use super::term::{Condition, Term};
use super::value_set::fit;
use crate::model::group::{Items, Key, Measure, Members};
use crate::model::{Flaw, Revision};
use keys::{Item, KeyOf, KeyType, KeyValue, Member};
use measures::{Scope, Source};

/// Groups items by their keys, for rules on everything that one person or one machine has got. It is not in
/// the prelude.
///
/// It takes pairs of an item and its key. An item is an integer, or a reference to something that the solver
/// may clone and keep. A key is a variable, a term or a plain integer, or a tuple of up to four of those. An item that
/// comes as `(item, key, is_present)` is in no group unless that condition holds.
///
/// The model takes room for the items and for the rules, and not for their product. A move in the search looks only
/// at the groups that it changes. [`Solver::set_items`](crate::Solver::set_items) edits the items.
///
/// ```
/// use decorum_core::{Constraint, Solver, group};
///
/// let sizes = [5, 4, 3, 3, 3, 2];
/// let mut solver = Solver::new();
/// let bin = solver.vars("bin", sizes.len(), 0..4)?;
/// let bins = group(sizes.iter().zip(&bin));
/// for number in 0..4 {
///     solver.add(bins.of(number).sum(|&size| size).le(10))?;
/// }
/// solver.add(Constraint::minimize(bins.count()).pref(1))?;
/// assert_eq!(solver.solve()?.cost(1), 2);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn group<T: Send + Sync + 'static, K: KeyType>(
    items: impl IntoIterator<Item: Member<Item: Item<T>, Key: KeyOf<K>>>,
) -> Groups<T, K> {
    let mut book = K::Book::default();
    let source = Source::new(members(Revision::new(), items, &mut book));
    Groups { all: Scope { source, key: Ok(None) }, book: Arc::new(book.into()), items: PhantomData }
}

/// How many different values some variables or terms take. It is not in the prelude.
pub fn count_distinct<K: KeyType>(values: impl IntoIterator<Item: KeyOf<K>>) -> Term {
    let items = values.into_iter().map(|key| (false, key));
    let members = members(Revision::new(), items, &mut K::Book::default());
    let source = Source::new(Members { is_editable: false, ..members });
    Scope { source, key: Ok(None) }.term("count()", Measure::Occupied)
}

fn members<T: Send + Sync + 'static, K: KeyType>(
    group: Revision,
    given: impl IntoIterator<Item: Member<Item: Item<T>, Key: KeyOf<K>>>,
    book: &mut K::Book,
) -> Members {
    let (mut items, mut keys, mut presences) = (Vec::new(), Vec::new(), Vec::new());
    for (item, key, is_present) in given.into_iter().map(Member::parts) {
        items.push(item.owned());
        keys.push(key.key());
        presences.push(is_present.into_tree());
    }
    let mut columns: Vec<_> = K::columns(keys, book).into_iter().map(Vec::into_iter).collect();
    let (width, mut rows) = (columns.len(), Vec::with_capacity(items.len() * (columns.len() + 1)));
    for is_present in presences {
        rows.extend(columns.iter_mut().flat_map(Iterator::next).map(Term::into_tree));
        rows.push(is_present);
    }
    let items = Arc::new(Items { values: Arc::new(items), roster: None });
    let (version, rows) = (Revision::new(), rows.into());
    Members { group, version, items, width, rows, is_editable: true }
}

/// Items of the type `T`, grouped by keys of the type `K`: what [`group`] gives. Cloning it is cheap.
///
/// `K` is `usize` for a `Var<usize>`, `i64` for a term, `Choice<V>` for a choice, and a tuple for a tuple.
///
/// Its own methods are rules on every key that has items, and [`of`](Self::of) leads to those on one key.
///
/// # Closures
///
/// The solver keeps each closure, and calls it on demand and on any thread. So a closure owns what it uses
/// (`move`), and must always give the same result for the same items. It sees them in the order in which they were
/// given, and in any combination, also in those that other rules forbid. If it panics, the panic is passed on, and
/// the solver stays usable.
///
/// What closures on pairs and on whole groups add up to saturates at ±2^36. An unsigned type tells the solver that 0
/// is the least.
pub struct Groups<T, K: KeyType = usize> {
    all: Scope,
    book: Arc<Mutex<K::Book>>,
    items: PhantomData<fn() -> T>,
}

impl<T: Send + Sync + 'static, K: KeyType> Groups<T, K> {
    /// The items that have this key. There may be none.
    pub fn of<How>(&self, key: impl KeyValue<K, How>) -> Group<T> {
        let mut parts = Key::default();
        let numbers = key.numbers(&mut self.book());
        let fits =
            parts.iter_mut().zip(numbers).try_for_each(|(part, it)| fit(it).map(|it| *part = it));
        Group {
            scope: Scope { key: fits.map(|()| Some(parts)), ..self.all.clone() },
            items: PhantomData,
        }
    }

    /// For each of some keys, the [sum](Group::sum) of a weight. A closure that captures something is called on
    /// every item to find its bounds, and this does that once for all the keys.
    pub fn sums<R: Outcome, How>(
        &self,
        keys: impl IntoIterator<Item: KeyValue<K, How>>,
        weight: impl Fn(&T) -> R + Send + Sync + 'static,
    ) -> Vec<Term> {
        let measure = Measure::Sum(self.all.source.weights(weight));
        keys.into_iter().map(|key| self.of(key).scope.term("sum(...)", measure.clone())).collect()
    }

    /// How many keys have items.
    pub fn count(&self) -> Term {
        self.all.term("count()", Measure::Occupied)
    }

    /// The condition that the items of each key that has any pass a test.
    pub fn all(&self, test: impl Fn(&[&T]) -> bool + Send + Sync + 'static) -> Condition {
        let failing = move |items: &[&T]| if test(items) { 0 } else { items.len() };
        Term::<i64>::from_tree(self.all.map("all(...).failures", failing)).le(0)
    }

    /// The sum of a function of the items of each key that has any.
    pub fn sum<R: Outcome>(&self, function: impl Fn(&[&T]) -> R + Send + Sync + 'static) -> Term {
        Term::from_tree(self.all.map("sum(...)", function))
    }

    /// The condition that each two items with one key pass a test. The earlier item comes first.
    pub fn all_pairs(&self, test: impl Fn(&T, &T) -> bool + Send + Sync + 'static) -> Condition {
        self.all.all_pairs(test)
    }

    /// The sum of a function of each two items with one key. The earlier item comes first.
    pub fn sum_pairs<R: Outcome>(
        &self,
        cost: impl Fn(&T, &T) -> R + Send + Sync + 'static,
    ) -> Term {
        self.all.sum_pairs(cost)
    }

    /// The items that it was given, and others to take their place.
    pub(crate) fn with_items(
        &self,
        items: impl IntoIterator<Item: Member<Item: Item<T>, Key: KeyOf<K>>>,
    ) -> (&Arc<Members>, Members) {
        // The user's iterator may use this handle, so it runs before the lock is taken.
        let (given, items) = (&self.all.source.members, Vec::from_iter(items));
        (given, members(given.group, items, &mut self.book()))
    }

    /// A book is changed in one step, so it is whole even after a panic.
    fn book(&self) -> MutexGuard<'_, K::Book> {
        self.book.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The items that have one key: what [`Groups::of`] gives. Its methods make ordinary terms and conditions.
///
/// See [`Groups`] for what is asked of the closures.
pub struct Group<T> {
    pub(super) scope: Scope,
    pub(super) items: PhantomData<fn() -> T>,
}

impl<T: 'static> Group<T> {
    /// How many items it has.
    pub fn count(&self) -> Term {
        self.scope.term("count()", Measure::Count)
    }

    /// The sum of a weight over its items. With a closure that gives a `bool`, it counts those that pass.
    pub fn sum<R: Outcome>(&self, weight: impl Fn(&T) -> R + Send + Sync + 'static) -> Term {
        self.scope.term("sum(...)", Measure::Sum(self.scope.source.weights(weight)))
    }

    /// The least value among its items, or `empty` if it has none.
    pub fn min_or<R: Outcome>(
        &self,
        empty: impl Integer,
        value: impl Fn(&T) -> R + Send + Sync + 'static,
    ) -> Term {
        let weights = self.scope.source.weights(value);
        self.extreme("min_or(...)", empty, |empty| Measure::Min(weights, empty))
    }

    /// The greatest value among its items, or `empty` if it has none.
    pub fn max_or<R: Outcome>(
        &self,
        empty: impl Integer,
        value: impl Fn(&T) -> R + Send + Sync + 'static,
    ) -> Term {
        let weights = self.scope.source.weights(value);
        self.extreme("max_or(...)", empty, |empty| Measure::Max(weights, empty))
    }

    fn extreme(
        &self,
        name: &'static str,
        empty: impl Integer,
        measure: impl FnOnce(i64) -> Measure,
    ) -> Term {
        let empty = i64::try_from(empty.saturated()).ok().filter(|&it| it > i64::MIN);
        empty.map_or_else(|| Term::flawed(Flaw::Overflow), |it| self.scope.term(name, measure(it)))
    }

    /// How many different values its items have.
    pub fn count_distinct<R: Outcome>(
        &self,
        value: impl Fn(&T) -> R + Send + Sync + 'static,
    ) -> Term {
        self.scope.term("count_distinct(...)", Measure::Distinct(self.scope.source.weights(value)))
    }

    /// The condition that each two of its items pass a test. The earlier item comes first.
    pub fn all_pairs(&self, test: impl Fn(&T, &T) -> bool + Send + Sync + 'static) -> Condition {
        self.scope.all_pairs(test)
    }

    /// The sum of a function of each two of its items. The earlier item comes first.
    pub fn sum_pairs<R: Outcome>(
        &self,
        cost: impl Fn(&T, &T) -> R + Send + Sync + 'static,
    ) -> Term {
        self.scope.sum_pairs(cost)
    }

    /// Any function of its items, of which there may be none. It is a [`Condition`] if the function gives a `bool`.
    /// A search does better with a number that says how far the items are from right, and the condition that this is 0.
    pub fn map<R: Outcome>(
        &self,
        function: impl Fn(&[&T]) -> R + Send + Sync + 'static,
    ) -> Term<R::Kind> {
        typed::<R>(self.scope.map("map(...)", function))
    }
}

impl<T, K: KeyType> Clone for Groups<T, K> {
    fn clone(&self) -> Self {
        Self { all: self.all.clone(), book: self.book.clone(), items: PhantomData }
    }
}

impl<T> Clone for Group<T> {
    fn clone(&self) -> Self {
        Self { scope: self.scope.clone(), items: PhantomData }
    }
}

impl<T, K: KeyType> fmt::Debug for Groups<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Groups").finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Group<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Group").finish_non_exhaustive()
    }
}
