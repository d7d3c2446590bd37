//! Each load is picked up and then delivered by one van, within time windows. A van costs much once it goes out.

use anyhow::Result;
use decorum::prelude::*;

use crate::Run;
use crate::routes::{Problem, numbers};

pub fn plan(problem: &Problem, solver: &mut Solver, run: &Run) -> Result<()> {
    let ((depot, stops), distance) = (problem.stops()?, problem.distance());
    model! { solver =>
        list round[problem.vans] of &stops[1..];
        for (van, round) in round.iter().enumerate() {
            let trip = round.between(&depot, &depot);
            #[name("van {van}'s capacity")] round.peak(|stop| stop.load) <= problem.capacity;
            let clock = trip.clock(move |a, b| a.work + distance(a, b), |stop| stop.opens..=stop.closes);
            #[name("van {van} is on time")] clock.on_time();
            #[pref(1)] #[name("van {van}'s distance")] minimize(trip.legs(distance));
            #[pref(1)] #[name("using van {van}")] minimize(problem.van_cost * (round.count() > 0));
        }
        for &(pickup, delivery) in &problem.pairs {
            #[name("load {pickup} is carried")] round.before(&stops[pickup], &stops[delivery]);
        }
    }
    run.solve(solver, |plan| numbers(plan, &round))
}
