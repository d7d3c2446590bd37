//! The README's roster, fleet and factory.

use decorum::prelude::*;
use decorum::{Calendar, Error, group, machines};

#[test]
fn these_are_the_models_that_the_readme_shows() {
    let lines = |text: &str| Vec::from_iter(text.lines().map(str::trim)).join("\n");
    let blocks = Vec::from_iter(include_str!("../../README.md").split("```rust,ignore\n").skip(1));
    assert_eq!(blocks.len(), 3);
    for block in blocks {
        let model = lines(block.split("```").next().unwrap());
        assert!(lines(include_str!("readme.rs")).contains(&model), "{model}");
    }
}

#[test]
fn the_roster_shares_the_nights() -> Result<(), Error> {
    #[derive(Clone)]
    struct Shift {
        start: u32,
        end: u32,
        is_night: bool,
    }
    struct Person {
        hours: u32,
    }
    let shifts =
        [6, 22, 46, 54].map(|start| Shift { start, end: start + 8, is_night: start % 24 == 22 });
    let staff = [16, 16].map(|hours| Person { hours });
    let mut solver = Solver::new();
    model! { solver =>
        var who[shifts.len()] in 0..staff.len();
        let roster = group(shifts.iter().zip(&who));
        for (p, person) in staff.iter().enumerate() {
            roster.of(p).all_pairs(|a, b| a.end + 11 <= b.start || b.end + 11 <= a.start);
            roster.of(p).sum(|shift| shift.end - shift.start) <= person.hours;
            #[pref(1)] minimize(roster.of(p).sum(|shift| shift.is_night).pow(2));
        }
    }
    let plan = solver.solve()?;
    let who = plan.values(&who);
    assert!(who[0] == who[2] && who[1] == who[3] && who[0] != who[1]);
    assert_eq!(plan.cost(1), 2);
    Ok(())
}

#[test]
fn the_fleet_leaves_out_what_it_cannot_carry() -> Result<(), Error> {
    #[derive(Clone, Debug)]
    struct Stop {
        at: i64,
        kilos: u32,
        opens: u32,
        closes: u32,
    }
    struct Van {
        kilos: u32,
    }
    let minutes = |a: &Stop, b: &Stop| a.at.abs_diff(b.at);
    let stop = |(at, kilos)| Stop { at, kilos, opens: 0, closes: 99 };
    let (depot, stops) = (stop((0, 0)), [(5, 6), (7, 4), (-3, 5), (9, 11)].map(stop));
    let vans = [10, 5].map(|kilos| Van { kilos });
    let mut solver = Solver::new();
    model! { solver =>
        list round[vans.len()] of &stops;
        for (round, van) in round.iter().zip(&vans) {
            let trip = round.between(&depot, &depot);
            round.sum(|stop| stop.kilos) <= van.kilos;
            trip.clock(minutes, |stop| stop.opens..=stop.closes).on_time();
            #[pref(2)] minimize(trip.legs(minutes));
        }
        for stop in &stops { #[pref(1)] round.contains(stop); }
    }
    let plan = solver.solve()?;
    assert_eq!((plan.cost(1), plan.cost(2)), (1, 14 + 6));
    Ok(())
}

#[test]
fn the_factory_changes_ink_overnight() -> Result<(), Error> {
    struct Order {
        ink: char,
        hours: i32,
        due: i32,
    }
    let orders =
        [('k', 4, 8), ('k', 4, 8), ('c', 3, 24)].map(|(ink, hours, due)| Order { ink, hours, due });
    let (horizon, presses, nights) = (48, 1, [8..24, 32..48]);
    let mut solver = Solver::new();
    model! { solver =>
        var start[orders.len()] in 0..horizon;
        var press[orders.len()] in 0..presses;
        machines((0..orders.len()).map(|o| (start[o], orders[o].hours, press[o])))
            .changeover(|a, b| if orders[a].ink == orders[b].ink { 0 } else { 2 })
            .closed(&Calendar::closed(nights))
            .no_overlap();
        for (order, start) in orders.iter().zip(&start) {
            #[pref(1)] minimize((start + order.hours - order.due).max(0));
        }
    }
    let plan = solver.solve()?;
    assert_eq!((plan.value(start[2]), plan.cost(1)), (24, 3));
    Ok(())
}
