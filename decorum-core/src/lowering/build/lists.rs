//! Small lists, as `routes` with a depot for each list. All their terms share the successors.
//!
//! These rule nothing out, since every stop can be its own successor whatever its owner is. The *shape* is the
//! guard under which that means that it is in no list, and the terms are exact while that holds.

use std::sync::Arc;

use super::Builder;
use super::definitions::Key;
use crate::analysis::shortest_ways;
use crate::deductions::{Amount, Atom, Sum, View};
use crate::model::group::{Aggregate, Measure};
use crate::model::list::{END, Reading, START, Way};
use crate::model::{Comparison, Depots, IntSet, Shared};

/// An item with its owner and its position.
type Row = (u32, View, View);

/// The stops are the items, and then the depots.
struct Routes<'a> {
    rows: &'a [Row],
    keys: Vec<i64>,
    /// For each stop and each other, the atom of the arc.
    arcs: Vec<Vec<Atom>>,
    shape: Atom,
}

/// One list of those.
struct Round<'a> {
    routes: &'a Routes<'a>,
    depot: usize,
    way: &'a dyn Way,
    /// For each item, the atom of its being in this list.
    is_in: Vec<Atom>,
}

impl Round<'_> {
    /// Any stop after the items is the depot.
    fn leg(&self, from: usize, to: usize) -> i64 {
        let stop = |stop: usize, end| self.routes.rows.get(stop).map_or(end, |it| it.0);
        self.way.leg(stop(from, START), stop(to, END))
    }

    /// The items, and then the depot.
    fn stops(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (0..self.is_in.len()).chain([self.depot])
    }
}

fn shifted(view: View, by: i64) -> View {
    View { offset: view.offset + i128::from(by), ..view }
}

impl Builder<'_> {
    /// A trip's term or the shape's, which saturates at a range.
    pub fn on_lists(
        &mut self,
        keys: &Shared,
        rows: &[Row],
        aggregate: &Aggregate,
        range: (i64, i64),
    ) -> Sum {
        let routes = self.routes(keys, rows);
        let Measure::Trip(trip) = &aggregate.measure else { return (!routes.shape).into() };
        let (way, mut total) = ((trip.way.function)(&keys.members().items), Sum::default());
        for (number, &key) in routes.keys.iter().enumerate() {
            if aggregate.key.is_none_or(|it| it[0] == key)
                && !rows.is_empty()
                && !self.abandons(rows.len().pow(2))
            {
                let is_in = rows.iter().map(|row| self.is_value(&row.1, key.into())).collect();
                let round =
                    Round { routes: &routes, depot: rows.len() + number, way: &*way, is_in };
                total = total
                    + if trip.reading == Reading::Legs {
                        self.legs(&round)
                    } else {
                        self.clock(&round, trip.reading)
                    };
                self.lowering.effort += rows.len().pow(2) as u64;
            }
        }
        let total = total.normal(self.domains());
        if total.constant >= range.0.into() && total.max(self.domains()) <= range.1.into() {
            return total;
        }
        let total = self.view(total);
        self.clamp(total, range).into()
    }

    fn clamp(&mut self, view: View, (low, high): (i64, i64)) -> View {
        let raised = self.maximum(vec![view, View::constant(low.into())]);
        let negated = self.maximum(vec![self.negated(&raised), View::constant(-i128::from(high))]);
        self.negated(&negated)
    }

    fn routes<'r>(&mut self, keys: &Shared, rows: &'r [Row]) -> Routes<'r> {
        let (lists, none) =
            keys.roster().map_or((Vec::new(), 0), |it| (it.keys().collect(), it.none));
        let (items, count) = (rows.len(), rows.len() + lists.len());
        // They start at what the reference has.
        let (mut starts, mut last) = (Vec::from_iter(0..count), Vec::from_iter(items..count));
        let mut order =
            Vec::from_iter(rows.iter().zip(0..).map(|(row, stop)| (self.start(&row.2), stop)));
        order.sort_unstable();
        for (_, stop) in order {
            if let Some(list) =
                lists.iter().position(|&key| self.start(&rows[stop].1) == key.into())
            {
                (starts[std::mem::replace(&mut last[list], stop)], starts[stop]) =
                    (stop, items + list);
            }
        }
        let successors = |builder: &mut Builder| {
            let successor = |stop: usize| {
                let values: IntSet = (0..count)
                    .filter(|&to| to.min(stop) < items || to == stop)
                    .map(|it| it as i64)
                    .collect();
                builder.define(Key::Successor(keys.id, stop), |it| {
                    it.one_of(&values, starts[stop] as i64)
                })
            };
            let next = Vec::from_iter((0..count).map(successor));
            let arcs = next
                .iter()
                .map(|next| (0..count).map(|to| builder.is_value(next, to as i128)).collect());
            (Vec::<Vec<_>>::from_iter(arcs), next)
        };
        let shape = self.define(Key::Shape(keys.id), |builder| {
            let ((arcs, next), shape) = (successors(builder), builder.flag(true));
            builder.require_circuit(
                Atom::TRUE,
                &next,
                &Arc::new(Depots(Some((items as u32..count as u32).collect()))),
            );
            for (stop, &(_, owner, position)) in rows.iter().enumerate() {
                let is_out = builder.is_value(&owner, none.into());
                builder.clause(&[arcs[stop][stop], !is_out]);
                builder.clause(&[!shape, !arcs[stop][stop], is_out]);
                builder.clause(&[!shape, !is_out, position.at_most(builder.domains(), 0)]);
                builder.clause(&[!shape, position.at_most(builder.domains(), items as i128 - 1)]);
                for (depot, &key) in (items..).zip(&lists) {
                    let is_in = builder.is_value(&owner, key.into());
                    builder.clause(&[!arcs[depot][stop], is_in]);
                    builder.clause(&[!arcs[stop][depot], is_in]);
                    builder.clause(&[!shape, !is_in, !arcs[depot][depot]]);
                    let is_first = position.at_most(builder.domains(), 0);
                    builder.clause(&[!arcs[depot][stop], is_first]);
                    builder.clause(&[!shape, !is_in, !is_first, arcs[depot][stop]]);
                }
                for (to, &(_, other, place)) in rows.iter().enumerate().filter(|it| it.0 != stop) {
                    if lists.len() > 1 {
                        builder.require_comparison(
                            arcs[stop][to],
                            Comparison::Equal,
                            Sum::from(owner) - other,
                        );
                    }
                    builder.require_comparison(
                        arcs[stop][to],
                        Comparison::Equal,
                        Sum::from(place) - position - 1,
                    );
                }
            }
            View { amount: Amount::Flag(shape), scale: 1, offset: 0 }
        });
        Routes {
            rows,
            keys: lists,
            arcs: successors(self).0,
            shape: shape.at_least(self.domains(), 1),
        }
    }

    /// Each item of the list pays its shortest leg, which gives a bound before its successor is known.
    fn legs(&mut self, round: &Round) -> Sum {
        let (mut total, arcs) = (Sum::default(), &round.routes.arcs);
        for from in round.stops() {
            let legs = Vec::from_iter(
                round
                    .stops()
                    .filter(|&to| to != from)
                    .map(|to| (arcs[from][to], i128::from(round.leg(from, to)))),
            );
            let is_in = round.is_in.get(from).filter(|_| round.routes.keys.len() > 1);
            let least = is_in.and(legs.iter().map(|it| it.1).min()).unwrap_or(0);
            let beyond = legs
                .iter()
                .fold(Sum::default(), |sum, &(arc, leg)| sum + Sum::from(arc) * (leg - least));
            total = total
                + match is_in {
                    Some(&is_in) => {
                        let most = legs.iter().map(|it| it.1 - least).max().unwrap_or(0);
                        let leg = self.integer(
                            0,
                            most,
                            beyond.value(&self.reference()) * i128::from(self.starts_true(is_in)),
                        );
                        self.require_comparison(is_in, Comparison::Equal, beyond - leg);
                        self.clause(&[is_in, leg.at_most(self.domains(), 0)]);
                        Sum::from(is_in) * least + leg
                    }
                    None => beyond,
                };
        }
        if round.routes.keys.len() == 1 {
            return total;
        }
        let total = self.view(total);
        self.reach_each(round, total, |[out, back]| out + back, None);
        total.into()
    }

    /// A trip is at least as long as the shortest ways to each of its items and back.
    fn reach_each(
        &mut self,
        round: &Round,
        total: View,
        least: impl Fn([i64; 2]) -> i64,
        cap: Option<&dyn Fn(usize) -> i64>,
    ) {
        let Some(ways) = shortest_ways(round.is_in.len(), |from, to| Some(round.leg(from, to)))
        else {
            return;
        };
        let cap = cap.and_then(|closes| {
            ways.iter()
                .enumerate()
                .map(|(stop, it)| closes(stop) + it[1])
                .chain([closes(ways.len())])
                .min()
        });
        for (&is_in, &ways) in round.is_in.iter().zip(&ways) {
            let least = least(ways).min(cap.unwrap_or(i64::MAX));
            self.clause(&[
                !round.routes.shape,
                !is_in,
                total.at_least(self.domains(), least.into()),
            ]);
        }
    }

    /// The stops of other lists get times too, which count for nothing.
    fn clock(&mut self, round: &Round, reading: Reading) -> Sum {
        let (Routes { rows, arcs, .. }, first) = (round.routes, round.way.window(START));
        let window = |stop: usize| round.way.window(rows.get(stop).map_or(END, |it| it.0));
        let is_used = !arcs[round.depot][round.depot];
        // No time is further from the windows than all the legs take it. A peak's windows are far too wide to search.
        let (mut low, mut high) = (first.earliest, first.earliest);
        (0..rows.len())
            .map(window)
            .for_each(|it| (low, high) = (low.min(it.latest), high.max(it.earliest)));
        for to in 0..rows.len() {
            let legs = || round.stops().map(|from| round.leg(from, to));
            (low, high) = (low + legs().fold(0, i64::min), high + legs().fold(0, i64::max));
        }
        let mut times = Vec::from_iter((0..rows.len()).map(window).map(|it| {
            let [low, high] = [low, high].map(|end| end.clamp(it.earliest, it.latest).into());
            self.integer(low, high, low)
        }));
        times.push(View::constant(first.earliest.into()));
        let (mut lateness, mut end) =
            (Sum::from(is_used) * first.lateness.into(), View::constant(0));
        for (place, to) in round.stops().enumerate() {
            let (window, is_in) = (window(to), *round.is_in.get(to).unwrap_or(&is_used));
            let arrival = |from: usize| {
                let from = if from == to { rows.len() } else { from.min(rows.len()) };
                shifted(times[from], round.leg(from, to))
            };
            let arrival =
                self.choice((0..arcs.len()).map(|from| (arcs[from][to], arrival(from))).collect());
            end = self.clamp(arrival, (window.earliest, window.latest));
            if place < rows.len() {
                self.require_comparison(
                    Atom::TRUE,
                    Comparison::Equal,
                    Sum::from(times[place]) - end,
                );
            }
            if reading != Reading::End {
                let late = self.maximum(vec![shifted(arrival, -window.latest), View::constant(0)]);
                lateness = lateness
                    + self.choice(vec![
                        (is_in, shifted(late, window.lateness)),
                        (!is_in, View::constant(0)),
                    ]);
            }
        }
        if reading != Reading::End {
            return lateness;
        }
        // After a delay the clock goes on from the end of a window.
        self.reach_each(
            round,
            end,
            |[out, back]| first.earliest + out + back,
            Some(&|stop| window(stop).latest),
        );
        self.choice(vec![(is_used, end), (!is_used, View::constant(0))]).into()
    }
}
