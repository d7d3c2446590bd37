//! One term on one list, with what makes a splice quick to price: the length of each leg, the span of each prefix and
//! of each suffix (Vidal, Crainic, Gendreau and Prins, 2014), or a fold's state after each item.

use std::ops::Range;
use std::sync::Arc;

use super::prices::Tariff;
use super::{List, Splice, replace};
use crate::invariants::Edge;
use crate::model::group::{Aggregate, Items, Measure};
use crate::model::list::{Folder, Reading, Span, Way};

/// The most items that an exchange moves from one end of a splice to the other.
const FEW: usize = 3;

#[derive(Clone)]
pub(super) struct Gauge {
    pub kind: Kind,
    /// Its value before it saturates.
    pub total: i64,
    pub tariff: Tariff,
    pub leaf: u32,
    pub aggregate: Arc<Aggregate>,
}

/// The quickest come first.
#[derive(Clone)]
pub(super) enum Kind {
    /// A count or a sum.
    Sum,
    Legs(Legs),
    Clock(Legs, Clock),
    Fold(Box<dyn Folder>),
    /// It is measured anew.
    Whole,
}

#[derive(Clone)]
pub(super) struct Legs {
    pub way: Arc<dyn Way>,
    /// From each stop to the next.
    pub lengths: Vec<i64>,
}

#[derive(Clone)]
pub(super) struct Clock {
    pub reading: Reading,
    /// For each stop: itself, the stops up to it, and those from it on.
    own: Vec<Span>,
    pub heads: Vec<Span>,
    pub tails: Vec<Span>,
}

impl Splice<'_> {
    /// In a long one, the places of some stops that stay together, after the first `FEW` items of the middle.
    #[inline]
    fn kept(&self, stops: &[u32]) -> Option<Range<usize>> {
        let old = &stops[self.places.clone()];
        let first = Some(self.middle).filter(|it| it.len() > 4 * FEW)?[FEW];
        let from = old.iter().take(2 * FEW + 1).position(|&it| it == first)?;
        let length = (self.middle.len() - 2 * FEW).min(old.len() - from);
        let start = self.places.start + from;
        (self.middle[FEW..][..length] == old[from..][..length]).then_some(start..start + length)
    }

    /// Whether it only puts one item before some stops and one after them, as a pickup and its delivery.
    #[inline]
    fn wraps(&self, stops: &[u32]) -> bool {
        matches!(self.middle, [_, kept @ .., _] if !kept.is_empty() && *kept == stops[self.places.clone()])
    }
}

impl Legs {
    /// The legs that a splice makes.
    #[inline]
    fn through(
        &self,
        stops: &[u32],
        &Splice { ref places, middle }: &Splice,
    ) -> impl ExactSizeIterator<Item = i64> {
        let (first, last) = (stops[places.start - 1], stops[places.end]);
        let stop = move |at: usize, end| *middle.get(at).unwrap_or(&end);
        (0..middle.len() + 1)
            .map(move |at| self.way.leg(stop(at.wrapping_sub(1), first), stop(at, last)))
    }

    /// The same for one that [wraps](Splice::wraps) some stops.
    #[inline]
    fn around(&self, stops: &[u32], Splice { places, middle }: &Splice) -> [i64; 4] {
        let [first, last] = [middle[0], middle[middle.len() - 1]];
        let ends = [
            (stops[places.start - 1], first),
            (first, stops[places.start]),
            (stops[places.end - 1], last),
            (last, stops[places.end]),
        ];
        ends.map(|(from, to)| self.way.leg(from, to))
    }

    #[inline]
    fn cut(&self, Splice { places, .. }: &Splice) -> i64 {
        self.lengths[places.start - 1..places.end].iter().sum()
    }

    fn splice(&mut self, stops: &[u32], splice: &Splice) {
        let mut lengths = std::mem::take(&mut self.lengths);
        replace(
            &mut lengths,
            splice.places.start - 1..splice.places.end,
            self.through(stops, splice),
        );
        self.lengths = lengths;
    }
}

impl Clock {
    fn splice(&mut self, Legs { way, lengths }: &Legs, Splice { places, middle }: &Splice) {
        replace(&mut self.own, places.clone(), middle.iter().map(|&it| way.window(it)));
        let (own, end) = (&self.own[..], places.start + middle.len());
        replace(&mut self.tails, places.clone(), own[places.start..end].iter().copied());
        self.heads.truncate(places.start);
        let (mut head, mut tail) = (self.heads[places.start - 1], self.tails[end]);
        self.heads.extend(own[places.start..].iter().zip(&lengths[places.start - 1..]).map(
            |(&stop, &leg)| {
                head = head.then(leg, stop);
                head
            },
        ));
        for ((span, stop), &leg) in self.tails[..end].iter_mut().zip(own).zip(lengths).rev() {
            tail = stop.then(leg, tail);
            *span = tail;
        }
    }
}

impl Gauge {
    pub fn new(leaf: u32, aggregate: &Arc<Aggregate>, items: &Items, stops: &[u32]) -> Self {
        let ends = [stops[0], stops[stops.len() - 1]];
        let kind = match &aggregate.measure {
            Measure::Count | Measure::Sum(_) => Kind::Sum,
            Measure::Trip(trip) => {
                let legs = Legs { way: (trip.way.function)(items), lengths: vec![0] };
                let (own, reading) = (Vec::from(ends.map(|it| legs.way.window(it))), trip.reading);
                let clock = Clock { reading, heads: own.clone(), tails: own.clone(), own };
                if reading == Reading::Legs { Kind::Legs(legs) } else { Kind::Clock(legs, clock) }
            }
            Measure::Fold(fold) => Kind::Fold((fold.function)(items)),
            _ => Kind::Whole,
        };
        let mut gauge =
            Self { kind, total: 0, tariff: Tariff::default(), leaf, aggregate: aggregate.clone() };
        let list = &stops[1..stops.len() - 1];
        gauge.splice(items, &ends, &Splice { places: 1..1, middle: list }, &mut 0);
        gauge.measure(items, list, 0, &mut 0);
        gauge
    }

    pub fn rank(&self) -> u8 {
        match self.kind {
            Kind::Sum => 0,
            Kind::Legs(_) => 1,
            Kind::Clock(..) => 2,
            Kind::Fold(_) | Kind::Whole => 3,
        }
    }

    #[inline]
    pub fn saturated(&self, total: i64) -> i64 {
        total.min(self.aggregate.limit).max(-self.aggregate.limit)
    }

    /// Its total after a splice. `buffer` is scratch space. A fold that rises by more than `most` may be cut short.
    #[inline(always)]
    pub fn after(
        &mut self,
        items: &Items,
        stops: &[u32],
        (splice, most): (&Splice, impl FnOnce() -> i64),
        buffer: &mut Vec<u32>,
        work: &mut u64,
    ) -> i64 {
        let (Splice { places, middle }, wraps) = (splice, splice.wraps(stops));
        let kept = if matches!(self.kind, Kind::Legs(_)) { splice.kept(stops) } else { None };
        let is_skipped = kept.is_some() || matches!(self.kind, Kind::Fold(_));
        *work += 1 + if wraps { 2 } else { middle.len() as u64 / if is_skipped { 16 } else { 1 } };
        match (&mut self.kind, *middle) {
            (Kind::Sum, _) => {
                let of = |some| self.aggregate.measure.of_few(items, some);
                self.total + of(middle) - of(&stops[places.clone()])
            }
            (Kind::Legs(legs), _) if wraps => {
                let cut = legs.lengths[places.start - 1] + legs.lengths[places.end - 1];
                self.total + legs.around(stops, splice).iter().sum::<i64>() - cut
            }
            (Kind::Clock(legs, clock), &[first, .., last]) if wraps => {
                *work += 2 + places.len() as u64 / 3;
                let [there, on, back, away] = legs.around(stops, splice);
                let head = clock.heads[places.start - 1]
                    .then(there, legs.way.window(first))
                    .then(on, clock.own[places.start]);
                let kept = legs.lengths[places.start..]
                    .iter()
                    .zip(&clock.own[places.start + 1..places.end]);
                let span = kept.fold(head, |span, (&leg, &next)| span.then(leg, next));
                clock
                    .reading
                    .of(span.then(back, legs.way.window(last)).then(away, clock.tails[places.end]))
            }
            (Kind::Legs(legs), _) if kept.is_some() => {
                let kept = kept.unwrap_or_default();
                let ends = [
                    Splice { places: places.start..kept.start, middle: &middle[..FEW] },
                    Splice { places: kept.end..places.end, middle: &middle[FEW + kept.len()..] },
                ];
                let change = |it: &Splice| legs.through(stops, it).sum::<i64>() - legs.cut(it);
                self.total + change(&ends[0]) + change(&ends[1])
            }
            (Kind::Legs(legs), _) => {
                self.total + legs.through(stops, splice).sum::<i64>() - legs.cut(splice)
            }
            (Kind::Clock(..), []) if places.len() == stops.len() - 2 => 0,
            (Kind::Clock(legs, clock), _) => {
                *work += 1 + middle.len() as u64;
                let spans =
                    middle.iter().map(|&it| legs.way.window(it)).chain([clock.tails[places.end]]);
                let joined = |span: Span, (leg, next)| span.then(leg, next);
                clock.reading.of(legs
                    .through(stops, splice)
                    .zip(spans)
                    .fold(clock.heads[places.start - 1], joined))
            }
            (kind, _) => {
                buffer.clear();
                for part in [&stops[1..places.start], middle, &stops[places.end..stops.len() - 1]] {
                    buffer.extend_from_slice(part);
                }
                let same = places.start - 1;
                let Kind::Fold(folder) = kind else {
                    return closure(kind, (&self.aggregate.measure, items), buffer, same, work);
                };
                let most = most();
                let (total, steps) = folder.rise(buffer, same..same + middle.len(), most);
                *work += 4 + 2 * steps as u64 + buffer.len() as u64 / 64;
                total.unwrap_or_else(|| self.total + most + 1)
            }
        }
    }

    /// Follows a splice of the stops that it has been for. A closure then has to be measured.
    fn splice(&mut self, items: &Items, stops: &[u32], splice: &Splice, work: &mut u64) {
        *work += 6 + splice.middle.len() as u64;
        match &mut self.kind {
            Kind::Sum => {
                self.total = self.after(items, stops, (splice, || 0), &mut Vec::new(), work)
            }
            Kind::Legs(legs) => {
                self.total -= legs.cut(splice);
                legs.splice(stops, splice);
                self.total += legs.lengths[splice.places.start - 1..][..=splice.middle.len()]
                    .iter()
                    .sum::<i64>();
            }
            Kind::Clock(legs, clock) => {
                legs.splice(stops, splice);
                clock.splice(legs, splice);
                self.total =
                    if clock.own.len() == 2 { 0 } else { clock.reading.of(clock.tails[0]) };
                *work += 2 + clock.own.len() as u64 / 3;
            }
            Kind::Fold(_) | Kind::Whole => {}
        }
    }

    /// Runs a closure on a list, of which the first so many items are as they were.
    fn measure(&mut self, items: &Items, list: &[u32], same: usize, work: &mut u64) {
        if matches!(self.kind, Kind::Fold(_) | Kind::Whole) {
            self.total =
                closure(&mut self.kind, (&self.aggregate.measure, items), list, same, work);
        }
    }
}

fn closure(
    kind: &mut Kind,
    (measure, items): (&Measure, &Items),
    list: &[u32],
    same: usize,
    work: &mut u64,
) -> i64 {
    if let Kind::Fold(folder) = kind {
        let (total, steps) = folder.follow(list, same);
        *work += 4 + 2 * steps as u64;
        return total;
    }
    *work +=
        4 + if matches!(measure, Measure::Pairs(_)) { list.len().pow(2) / 4 } else { list.len() }
            as u64;
    measure.of(items, list)
}

impl List {
    /// Makes a splice, and gives each leaf that rises or falls with its step.
    pub(super) fn splice(
        &mut self,
        items: &Items,
        splice: &Splice,
        work: &mut u64,
    ) -> impl Iterator<Item = (Edge, i64)> {
        let before =
            smallvec::SmallVec::<[i64; 8]>::from_iter(self.gauges.iter().map(|it| it.total));
        self.gauges.iter_mut().for_each(|it| it.splice(items, &self.stops, splice, work));
        replace(&mut self.stops, splice.places.clone(), splice.middle.iter().copied());
        let list = &self.stops[1..self.stops.len() - 1];
        self.gauges
            .iter_mut()
            .for_each(|it| it.measure(items, list, splice.places.start - 1, work));
        let step = |(gauge, old): (&Gauge, i64)| {
            (gauge.edge(), gauge.saturated(gauge.total) - gauge.saturated(old))
        };
        self.gauges.iter().zip(before).map(step).filter(|it| it.1 != 0)
    }
}

impl Gauge {
    #[inline]
    pub fn edge(&self) -> Edge {
        Edge { node: self.leaf, operand: 0, coefficient: 1 }
    }
}
