//! Vans of one capacity serve every stop, and drive as little as they can.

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
            #[pref(1)] #[name("van {van}'s distance")] minimize(trip.legs(distance));
        }
        for stop in &stops[1..] {
            #[name("{stop} is served")] round.contains(stop);
        }
    }
    run.solve(solver, |plan| numbers(plan, &round))
}
