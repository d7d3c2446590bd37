//! Fleets with rules of their own, written with lists alone. Plain Rust checks each plan, and each has to be shorter than
//! that of a greedy rule, which drives to the nearest stop that the rules allow.

use std::fmt;

use decorum::prelude::*;
use decorum::{Error, List, Trip};

#[derive(Clone, Copy, Debug, PartialEq)]
struct Stop {
    id: usize,
    at: (i64, i64),
    load: i64,
    /// A charger, a place to reload or a break, which nobody asks for.
    is_spare: bool,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "stop {}", self.id)
    }
}

const CUSTOMERS: usize = 60;
const DEPOT: Stop = Stop { id: 999, at: (50, 50), load: 0, is_spare: true };

fn distance(a: &Stop, b: &Stop) -> i64 {
    ((a.at.0 - b.at.0).pow(2) + (a.at.1 - b.at.1).pow(2)).isqrt()
}

/// What a van may do, in plain Rust and as rules.
struct Fleet {
    vans: usize,
    spares: Vec<(i64, i64)>,
    depot: fn(usize) -> Stop,
    allows: fn(usize, &[Stop]) -> bool,
    rules: fn(usize, &List<Stop>, &Trip<Stop>) -> Condition,
}

impl Fleet {
    fn stops(&self) -> Vec<Stop> {
        let mut state = 7_u64;
        let mut draw = |below: u64| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            ((state >> 33) % below) as i64
        };
        let customers = (0..CUSTOMERS).map(|id| Stop {
            id,
            at: (draw(100), draw(100)),
            load: 1 + draw(9),
            is_spare: false,
        });
        customers
            .chain((CUSTOMERS..).zip(&self.spares).map(|(id, &at)| Stop {
                id,
                at,
                load: 0,
                is_spare: true,
            }))
            .collect()
    }

    fn trip(&self, van: usize, list: &[Stop]) -> Vec<Stop> {
        [&[(self.depot)(van)], list, &[(self.depot)(van)]].concat()
    }

    /// The customers that some lists miss, and their length.
    fn cost(&self, lists: &[Vec<Stop>]) -> (usize, i64) {
        let mut length = 0;
        for (van, list) in lists.iter().enumerate().filter(|it| !it.1.is_empty()) {
            assert!((self.allows)(van, &self.trip(van, list)), "van {van}: {list:?}");
            length +=
                self.trip(van, list).windows(2).map(|it| distance(&it[0], &it[1])).sum::<i64>();
        }
        (CUSTOMERS - lists.iter().flatten().filter(|it| !it.is_spare).count(), length)
    }

    /// Where no customer fits, it tries a spare stop before one, and one after.
    fn greedy(&self) -> Vec<Vec<Stop>> {
        let (mut open, mut lists) = (self.stops(), vec![Vec::<Stop>::new(); self.vans]);
        for (van, list) in lists.iter_mut().enumerate() {
            loop {
                let here = list.last().copied().unwrap_or((self.depot)(van));
                open.sort_by_key(|it| distance(&here, it));
                let [customers, spares] = [false, true]
                    .map(|kind| open.iter().copied().filter(move |it| it.is_spare == kind));
                let helped = customers.clone().flat_map(|it| {
                    spares.clone().flat_map(move |spare| [vec![spare, it], vec![it, spare]])
                });
                let mut ways = customers.map(|it| vec![it]).chain(helped);
                let Some(way) = ways
                    .find(|way| (self.allows)(van, &self.trip(van, &[&list[..], way].concat())))
                else {
                    break;
                };
                open.retain(|it| !way.contains(it));
                list.extend(way);
            }
        }
        lists
    }

    fn beats_a_greedy_rule(&self) -> Result<(), Error> {
        let (stops, mut solver) = (self.stops(), Solver::new());
        model! { solver =>
            list round[self.vans] of &stops;
            for (van, list) in round.iter().enumerate() {
                let trip = list.between(&(self.depot)(van), &(self.depot)(van));
                (self.rules)(van, list, &trip);
                #[pref(1)] minimize(trip.legs(distance));
            }
            for stop in &stops[..CUSTOMERS] {
                round.contains(stop);
            }
        }
        solver.set_work_limit(1_500_000);
        let plan = solver.solve()?;
        let (ours, greedy) = (self.cost(&plan.values(&round)), self.cost(&self.greedy()));
        println!("{ours:?} against {greedy:?}");
        assert_eq!((ours, greedy.0), ((0, plan.cost(1)), 0));
        assert!(100 * ours.1 < 92 * greedy.1, "{ours:?} against {greedy:?}");
        Ok(())
    }
}

const PLAIN: Fleet = Fleet {
    vans: 12,
    spares: Vec::new(),
    depot: |_| DEPOT,
    allows: |_, _| true,
    rules: |_, _, _| true.into(),
};

/// The state after each leg.
fn states<S: Copy>(
    stops: &[Stop],
    first: S,
    step: fn(S, &Stop, &Stop) -> S,
) -> impl Iterator<Item = S> {
    stops.windows(2).scan(first, move |state, it| {
        *state = step(*state, &it[0], &it[1]);
        Some(*state)
    })
}

#[test]
fn a_battery() -> Result<(), Error> {
    const FULL: i64 = 110;
    fn charge(left: i64, from: &Stop, to: &Stop) -> i64 {
        (if from.is_spare { FULL } else { left.max(0) }) - distance(from, to)
    }
    Fleet {
        spares: [(20, 20), (20, 80), (80, 20), (80, 80)].repeat(6),
        allows: |_, stops| states(stops, FULL, charge).all(|it| it >= 0),
        rules: |_, _, trip| trip.fold(FULL, charge).sum(|it| (-it).max(0)).eq(0),
        ..PLAIN
    }
    .beats_a_greedy_rule()
}

#[test]
fn a_lunch_break() -> Result<(), Error> {
    /// The van stops for 30 minutes after the first leg that ends past 120.
    fn time((time, has_eaten): (i64, bool), from: &Stop, to: &Stop) -> (i64, bool) {
        let time = time + distance(from, to) + 2 * to.load;
        if time >= 120 && !has_eaten { (time + 30, true) } else { (time, has_eaten) }
    }
    Fleet {
        allows: |_, stops| states(stops, (0, false), time).all(|it| it.0 <= 300),
        rules: |_, _, trip| trip.fold((0, false), time).last(|it| it.0).le(300),
        ..PLAIN
    }
    .beats_a_greedy_rule()
}

#[test]
fn reloading_for_several_trips() -> Result<(), Error> {
    fn load(load: i64, _: &Stop, to: &Stop) -> i64 {
        if to.is_spare { 0 } else { load + to.load }
    }
    Fleet {
        vans: 2,
        spares: vec![DEPOT.at; 12],
        allows: |_, stops| states(stops, 0, load).all(|it| it <= 40) && stops.len() <= 45,
        rules: |_, list, trip| trip.fold(0, load).all(|&it| it <= 40) & list.count().le(43),
        ..PLAIN
    }
    .beats_a_greedy_rule()
}

#[test]
fn rush_hours() -> Result<(), Error> {
    fn time(time: i64, from: &Stop, to: &Stop) -> i64 {
        time + distance(from, to) * if (40..100).contains(&time) { 2 } else { 1 } + 5
    }
    Fleet {
        allows: |_, stops| states(stops, 0, time).all(|it| it <= 260),
        rules: |_, _, trip| trip.fold(0, time).last(|&it| it).le(260),
        ..PLAIN
    }
    .beats_a_greedy_rule()
}

#[test]
fn vans_of_several_sizes_and_skills_from_several_depots() -> Result<(), Error> {
    Fleet {
        depot: |van| Stop { at: [(10, 10), (90, 30), (40, 90)][van % 3], ..DEPOT },
        allows: |van, stops| {
            let is_skilled = van % 2 == 0 || stops.iter().all(|it| it.id % 7 != 0);
            is_skilled && stops.iter().map(|it| it.load).sum::<i64>() <= 20 + 4 * van as i64
        },
        rules: |van, list, _| {
            list.sum(|it| it.load).le(20 + 4 * van)
                & list.sum(move |it| van % 2 == 1 && it.id % 7 == 0).eq(0)
        },
        ..PLAIN
    }
    .beats_a_greedy_rule()
}

#[test]
fn backhauls() -> Result<(), Error> {
    /// Every third customer sends a load back. The others' are on board from the start.
    fn change(stop: &Stop) -> i64 {
        if stop.id.is_multiple_of(3) { stop.load } else { -stop.load }
    }
    Fleet {
        allows: |_, stops| {
            let first = stops.iter().map(|it| (-change(it)).max(0)).sum::<i64>();
            first <= 35 && states(stops, first, |load, _, to| load + change(to)).all(|it| it <= 35)
        },
        rules: |_, list, _| (list.sum(|it| (-change(it)).max(0)) + list.peak(change)).le(35),
        ..PLAIN
    }
    .beats_a_greedy_rule()
}
