//! The terms on a list that are priced in constant time: from closures on items to a [`Way`] on their numbers.

use std::borrow::Borrow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Book, Fold, roster};
use crate::model::closure::{Closure, MOST_RESULT, users_code};
use crate::model::group::{Items, Measure};
use crate::model::list::{self, Binder, END, MOST_TIME, Reading, START, Span, Way};
use crate::model::{Flaw, VarId};
use crate::typed::closures::{Outcome, range_of, saturating};
use crate::typed::group::measures::Scope;
use crate::typed::term::{Condition, Term};

/// No load gets this low.
const BOTTOM: i64 = -(1 << 56);

pub(super) type Ends<T> = [Option<T>; 2];

/// A [`List`](super::List) as a way to drive, through its items and perhaps from a start and to an end. An empty
/// list makes no trip, so it has no legs and takes no time.
///
/// What a closure gives, and each total, saturates at ±2^36. An unsigned type tells the solver that 0 is the least.
pub struct Trip<T> {
    pub(super) scope: Scope,
    pub(super) ends: Arc<Ends<T>>,
}

/// The items of a trip at one time, and its ends.
pub(super) struct Stops<T> {
    items: Arc<Vec<T>>,
    ends: Arc<Ends<T>>,
}

impl<T: Send + Sync + 'static> Stops<T> {
    pub fn new(items: &Items, ends: &Arc<Ends<T>>) -> Self {
        let items = items.values.clone().downcast().expect("the items of lists keep their type");
        Self { items, ends: ends.clone() }
    }

    #[inline]
    pub fn get(&self, stop: u32) -> Option<&T> {
        self.items.get(stop as usize).or_else(|| self.ends[usize::from(stop == END)].as_ref())
    }
}

struct Bound<T, F> {
    stops: Stops<T>,
    closures: Arc<F>,
}

impl<T, L, W> Way for Bound<T, (L, W)>
where
    T: Send + Sync + 'static,
    L: Fn(Option<&T>, Option<&T>) -> i64 + Send + Sync,
    W: Fn(u32, Option<&T>) -> Span + Send + Sync,
{
    #[inline]
    fn leg(&self, from: u32, to: u32) -> i64 {
        if from == START && to == END {
            return 0;
        }
        (self.closures.0)(self.stops.get(from), self.stops.get(to))
    }

    fn detours(&self, stops: &[u32], via: u32, lengths: &mut Vec<i64>) {
        let (leg, via, mut from) =
            (&self.closures.0, self.stops.get(via), self.stops.get(stops[0]));
        lengths.clear();
        lengths.extend(stops[1..].iter().map(|&stop| {
            let to = self.stops.get(stop);
            leg(std::mem::replace(&mut from, to), via) + leg(via, to)
        }));
    }

    fn window(&self, stop: u32) -> Span {
        (self.closures.1)(stop, self.stops.get(stop))
    }
}

fn term(
    scope: &Scope,
    name: &'static str,
    way: &Arc<Binder<Arc<dyn Way>>>,
    reading: Reading,
) -> Term {
    let measure = Measure::Trip(list::Trip { way: way.clone(), reading });
    Term::from_tree(scope.saturating_at(MOST_RESULT, name, measure))
}

/// A leg that lacks an end is 0.
fn between_stops<T, R: Outcome>(
    leg: impl Fn(&T, &T) -> R,
) -> impl Fn(Option<&T>, Option<&T>) -> i64 {
    move |from, to| from.zip(to).map_or(0, |(from, to)| saturating(|| leg(from, to)))
}

impl<T: Send + Sync + 'static> Trip<T> {
    fn way<R: Outcome>(
        &self,
        leg: impl Fn(Option<&T>, Option<&T>) -> i64 + Send + Sync + 'static,
        window: impl Fn(u32, Option<&T>) -> Span + Send + Sync + 'static,
    ) -> Arc<Binder<Arc<dyn Way>>> {
        let (ends, closures) = (self.ends.clone(), Arc::new((leg, window)));
        let function = move |items: &Items| -> Arc<dyn Way> {
            Arc::new(Bound { stops: Stops::new(items, &ends), closures: closures.clone() })
        };
        Arc::new(Closure { range: range_of::<R>(), function })
    }

    /// The sum of a function of each stop and the next: a distance, a toll or a changeover. The search also takes
    /// it for what is near to what. It is called on demand, so there need be no matrix.
    pub fn legs<R: Outcome>(&self, leg: impl Fn(&T, &T) -> R + Send + Sync + 'static) -> Term {
        let way = self.way::<R>(between_stops(leg), |_, _| Span::default());
        term(&self.scope, "legs(...)", &way, Reading::Legs)
    }

    /// The times along it. `travel` is the time from when the work begins at one stop to the arrival at the next, and
    /// `window` is when the work may begin. The windows of its ends are the hours of the van, and all saturate at ±2^42.
    pub fn clock<R: Outcome, I: Outcome>(
        &self,
        travel: impl Fn(&T, &T) -> R + Send + Sync + 'static,
        window: impl Fn(&T) -> RangeInclusive<I> + Send + Sync + 'static,
    ) -> Clock {
        let window = move |_, stop: Option<&T>| {
            let ends = stop
                .map(|it| <[I; 2]>::from(users_code(|| window(it)).into_inner()).map(I::nearest));
            let [opens, closes] =
                ends.unwrap_or([i64::MIN, i64::MAX]).map(|it| it.clamp(-MOST_TIME, MOST_TIME));
            Span::window(opens, closes)
        };
        Clock { scope: self.scope.clone(), way: self.way::<R>(between_stops(travel), window) }
    }

    /// A state that each leg changes in turn, given the stops at its two ends. See [`Fold`].
    pub fn fold<S: Clone + PartialEq + Send + Sync + 'static>(
        &self,
        first: S,
        step: impl Fn(S, &T, &T) -> S + Send + Sync + 'static,
    ) -> Fold<T, S> {
        Fold::new(self.clone(), true, first, step)
    }

    pub(super) fn peak<R: Outcome>(
        &self,
        change: impl Fn(&T) -> R + Send + Sync + 'static,
    ) -> Term {
        let way = self.way::<R>(
            move |_, to| to.map_or(0, |it| saturating(|| change(it))),
            |stop, _| Span::window(if stop == START { 0 } else { BOTTOM }, 0),
        );
        term(&self.scope, "peak(...)", &way, Reading::Peak)
    }
}

impl<T> Clone for Trip<T> {
    fn clone(&self) -> Self {
        Self { scope: self.scope.clone(), ends: self.ends.clone() }
    }
}

/// The times of a [`Trip`]. A van that comes early waits for the window to open.
///
/// One that comes late is taken to go on from the end of that window, so a delay counts once, where it first shows.
/// To have it count at each later stop too, use a [`Fold`].
#[derive(Clone)]
pub struct Clock {
    scope: Scope,
    way: Arc<Binder<Arc<dyn Way>>>,
}

impl Clock {
    /// The condition that the work at each stop begins within its window.
    pub fn on_time(&self) -> Condition {
        self.lateness().le(0)
    }

    /// The sum of the delays.
    pub fn lateness(&self) -> Term {
        term(&self.scope, "clock(...).lateness()", &self.way, Reading::Lateness)
    }

    /// The time from the first stop to the last, if the van leaves late enough to wait no more than it must.
    pub fn duration(&self) -> Term {
        term(&self.scope, "clock(...).duration()", &self.way, Reading::Duration)
    }

    /// The part of that which it spends waiting.
    pub fn waiting(&self) -> Term {
        (self.duration() - term(&self.scope, "clock(...).travel()", &self.way, Reading::Legs))
            .max(0)
    }

    /// The earliest time at the last stop, or 0 if the list is empty.
    pub fn end(&self) -> Term {
        term(&self.scope, "clock(...).end()", &self.way, Reading::End)
    }
}

/// The item beside another in its list, if there is one: what [`next`](super::Lists::next) and
/// [`previous`](super::Lists::previous) give. For a rule on all such pairs, [`Trip::legs`] is far quicker.
pub struct Neighbour<T> {
    all: Scope,
    book: Book<T>,
    variables: Result<[VarId; 2], Flaw>,
    terms: [Term; 2],
    is_next: bool,
}

/// The legs on one side of one item.
struct Beside<T, F> {
    stops: Stops<T>,
    item: Option<u32>,
    is_next: bool,
    function: Arc<F>,
}

impl<T: Send + Sync + 'static, F: Fn(&T) -> i64 + Send + Sync> Way for Beside<T, F> {
    fn leg(&self, from: u32, to: u32) -> i64 {
        let (own, other) = if self.is_next { (from, to) } else { (to, from) };
        self.stops.get(other).filter(|_| Some(own) == self.item).map_or(0, &*self.function)
    }

    fn window(&self, _: u32) -> Span {
        Span::default()
    }
}

impl<T: Send + Sync + 'static> Neighbour<T> {
    pub(super) fn new(all: Scope, book: Book<T>, item: &T, is_next: bool) -> Self {
        Self { all, variables: book.variables(item), terms: book.terms(item), book, is_next }
    }

    /// The condition that it is this item.
    pub fn is(&self, item: impl Borrow<T>) -> Condition {
        let ([owner, position], [other, place]) = (&self.terms, self.book.terms(item.borrow()));
        let step = if self.is_next { 1 } else { -1 };
        owner.ne(roster(&self.book.items).none) & owner.eq(other) & place.eq(position + step)
    }

    /// The condition that there is one.
    pub fn is_some(&self) -> Condition {
        self.map_or_zero(|_| true).ge(1)
    }

    /// A function of it, or 0 if there is none.
    pub fn map_or_zero<R: Outcome>(
        &self,
        function: impl Fn(&T) -> R + Send + Sync + 'static,
    ) -> Term {
        let Ok(variables) = self.variables else { return self.terms[0].clone() };
        let (is_next, function) =
            (self.is_next, Arc::new(move |it: &T| saturating(|| function(it))));
        let text = roster(&self.book.items)
            .items
            .iter()
            .find(|it| it.1 == variables)
            .map(|it| it.0.clone());
        let function = move |items: &Items| -> Arc<dyn Way> {
            let item = text.as_ref().and_then(|text| *roster(items).numbers.get(text)?);
            let stops = Stops::new(items, &Arc::new([None, None]));
            Arc::new(Beside { stops, item, is_next, function: function.clone() })
        };
        let way: Arc<Binder<_>> = Arc::new(Closure { range: range_of::<R>(), function });
        let name = if is_next { "next(...)" } else { "previous(...)" };
        // The rule goes when the item does, since it is on its variables.
        term(&self.all, name, &way, Reading::Legs) * self.terms[0].ne(roster(&self.book.items).none)
    }
}
