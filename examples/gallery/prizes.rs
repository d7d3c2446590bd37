//! Vans with time windows may leave a stop out, and then lose its prize.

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
            #[name("van {van}'s capacity")] round.sum(|stop| stop.load) <= problem.capacity;
            let clock = trip.clock(move |a, b| a.work + distance(a, b), |stop| stop.opens..=stop.closes);
            #[name("van {van} is on time")] clock.on_time();
            #[pref(1)] #[name("van {van}'s distance")] minimize(trip.legs(distance));
        }
        for stop in stops[1..].iter().filter(|stop| stop.prize > 0) {
            #[pref(1, weight = stop.prize)] #[name("{stop} is served")] round.contains(stop);
        }
    }
    run.solve(solver, |plan| numbers(plan, &round))
}
