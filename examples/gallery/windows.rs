//! Vans serve every stop within its time window. Some stops may be phoned in once there is a plan.

use anyhow::Result;
use decorum::prelude::*;

use crate::Run;
use crate::routes::{Problem, numbers};

pub fn plan(problem: &Problem, solver: &mut Solver, run: &Run) -> Result<()> {
    let ((depot, stops), distance) = (problem.stops()?, problem.distance());
    let mut known = stops[1..].to_vec();
    known.retain(|stop| !problem.late.contains(&stop.number));
    model! { solver =>
        list mut round[problem.vans] of &known;
        for (van, round) in round.iter().enumerate() {
            let trip = round.between(&depot, &depot);
            #[name("van {van}'s capacity")] round.sum(|stop| stop.load) <= problem.capacity;
            let clock = trip.clock(move |a, b| a.work + distance(a, b), |stop| stop.opens..=stop.closes);
            #[name("van {van} is on time")] clock.on_time();
            #[pref(1)] #[name("van {van}'s distance")] minimize(trip.legs(distance));
        }
        for stop in &known {
            #[name("{stop} is served")] round.contains(stop);
        }
    }
    if problem.late.is_empty() {
        return run.solve(solver, |plan| numbers(plan, &round));
    }

    run.solve_for(run.seconds * 45 / 100, solver, |plan| numbers(plan, &round))?;
    for stop in problem.late.iter().map(|&late| &stops[late]) {
        known.push(*stop);
        solver.set_list_items(&mut round, &known)?;
        model! { solver => #[name("{stop} is served")] round.contains(stop); }
        run.solve_for(run.seconds / 100, solver, |plan| numbers(plan, &round))?;
    }
    Ok(())
}
