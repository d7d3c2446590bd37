//! Orders the stops of a delivery van so that parcels are least late.

use decorum::prelude::*;

#[derive(Debug, PartialEq)]
struct Stop {
    name: &'static str,
    at: (i32, i32),
    due: i32,
    frozen: bool,
}

fn minutes(a: (i32, i32), b: (i32, i32)) -> i32 {
    (a.0 - b.0).abs() + (a.1 - b.1).abs()
}

#[test]
fn parcels_are_least_late() -> Result<(), decorum::Error> {
    let depot = (0, 0);
    let stops = [
        ("mill", (2, 9), 12, false),
        ("inn", (8, 1), 10, true),
        ("farm", (9, 9), 25, false),
        ("school", (3, 3), 30, false),
    ]
    .map(|(name, at, due, frozen)| Stop { name, at, due, frozen });
    let n = stops.len();
    let mut solver = Solver::new();
    model! { solver =>
        var visit[n] in &stops;
        var arrival[n] in 0..100;
        all_different(&visit);
        arrival[0] == visit[0].map(|s| minutes(depot, s.at));
        for i in 1..n {
            let leg = (visit[i - 1], visit[i]).map(|(a, b)| minutes(a.at, b.at));
            arrival[i] == arrival[i - 1] + leg;
        }
        for (stop, &time) in visit.iter().zip(&arrival) {
            #[pref(1, weight = time - stop.due)]
            time <= stop.due;
            if stop.frozen {
                time <= 25;
            }
        }
        #[pref(2)] minimize(arrival.last().unwrap());
    }
    let cost = |tour: &[&Stop]| {
        let (mut at, mut time, mut late) = (depot, 0, 0);
        for stop in tour {
            time += minutes(at, stop.at);
            at = stop.at;
            late += (time - stop.due).max(0);
            if stop.frozen && time > 25 {
                return None;
            }
        }
        Some((late, time))
    };
    let tours = || {
        let all = (0..256).map(|n| [1, 4, 16, 64].map(|d| &stops[n / d % 4]));
        all.filter(|tour| stops.iter().all(|s| tour.contains(&s)))
    };
    let plan = solver.solve()?;
    assert_eq!(cost(&plan.values(&visit)), tours().filter_map(|t| cost(&t)).min());

    model! { solver =>
        var turn in 0..2;
        early: visit[turn].name == "school";
    }
    let new_plan = solver.solve()?;
    let early = tours().filter(|t| t[..2].iter().any(|s| s.name == "school"));
    assert_eq!(cost(&new_plan.values(&visit)), early.filter_map(|t| cost(&t)).min());
    assert!(solver.diff(&plan, &new_plan)?.to_string().contains("moved arrival[3]: 32 -> 30"));
    Ok(())
}
