//! The same models on the user's own values and on indices: the time to build each and prove its optimum.

use std::time::Instant;

use anyhow::{Result, ensure};
use decorum::prelude::*;
use decorum::{Error, all_different_except};
use fastrand::Rng;

const PROBLEMS: u64 = 10;

type Model = fn(&mut Solver, &mut Rng, bool) -> Result<(), Error>;

pub fn measure() -> Result<()> {
    println!("geometric means of {PROBLEMS} problems, on own values / on indices");
    let models: [(&str, Model); 4] =
        [("shifts", shifts), ("rooms", rooms), ("tour", tour), ("lateness", lateness)];
    for (name, model) in models {
        let mut logs = [0.0; 2];
        for seed in 0..PROBLEMS {
            let mut costs = Vec::new();
            for (log, is_own) in logs.iter_mut().zip([true, false]) {
                let (start, mut solver) = (Instant::now(), Solver::new());
                model(&mut solver, &mut Rng::with_seed(seed), is_own)?;
                let plan = solver.solve()?;

                *log += start.elapsed().as_secs_f64().ln() / PROBLEMS as f64;
                costs.push([plan.cost(1), plan.cost(2)]);
            }
            ensure!(costs[0] == costs[1], "the two forms of {name} {seed} cost {costs:?}");
        }
        println!("{name}: {:.1} / {:.1} ms", 1e3 * logs[0].exp(), 1e3 * logs[1].exp());
    }
    Ok(())
}

#[derive(Debug, PartialEq)]
struct Resource {
    name: String,
    skills: Vec<u8>,
    price: i64,
}

fn resources(random: &mut Rng, len: usize) -> Vec<Resource> {
    let resource = |index| Resource {
        name: format!("resource {index}"),
        skills: (0..8).filter(|_| random.u8(..3) == 0).collect(),
        price: random.i64(10..30),
    };
    (0..len).map(resource).collect()
}

/// Each of 50 people takes at most one of 40 shifts, which may stay open.
fn shifts(solver: &mut Solver, random: &mut Rng, is_own: bool) -> Result<(), Error> {
    let (staff, needs) = (resources(random, 50), Vec::from_iter((0..40).map(|_| random.u8(..8))));
    if is_own {
        model! { solver =>
            var who[needs.len()] in staff.iter().map(Some).chain([None]);
            for (need, who) in needs.iter().zip(&who) {
                #[pref(1)] who != None;
                who.is_none_or(|e| e.skills.contains(need));
            }
            all_different_except(&who, None);
            #[pref(2)] minimize(sum(who.iter().map(|w| w.map(|e| e.map_or(0, |e| e.price)))));
        }
    } else {
        let (nobody, prices) =
            (staff.len(), Vec::from_iter(staff.iter().map(|e| e.price).chain([0])));
        model! { solver =>
            var who[needs.len()] in 0..=nobody;
            for (need, who) in needs.iter().zip(&who) {
                #[pref(1)] who != nobody;
                who.is_in((0..=nobody).filter(|&e| e == nobody || staff[e].skills.contains(need)));
            }
            cardinality(&who, (0..nobody).map(|e| (e, 0..=1)));
            #[pref(2)] minimize(sum(who.iter().map(|w| element(&prices, w))));
        }
    }
    Ok(())
}

/// Each of 300 bookings has its own list of the 100 rooms, and those that overlap need different ones.
fn rooms(solver: &mut Solver, random: &mut Rng, is_own: bool) -> Result<(), Error> {
    let rooms = resources(random, 100);
    let bookings = Vec::from_iter((0..300).map(|_| (random.i32(0..200), random.u8(..8))));
    let pairs = (0..bookings.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let overlaps = pairs.filter(|&(a, b)| bookings[a].0.abs_diff(bookings[b].0) < 10);
    if is_own {
        model! { solver =>
            var room[(_, need) in &bookings] in rooms.iter().filter(|it| it.skills.contains(need));
            for (a, b) in overlaps { room[a] != room[b]; }
        }
    } else {
        model! { solver =>
            var room[(_, need) in &bookings] in (0..rooms.len()).filter(|&it| rooms[it].skills.contains(need));
            for (a, b) in overlaps { room[a] != room[b]; }
        }
    }
    Ok(())
}

/// The order of nine stops.
fn tour(solver: &mut Solver, random: &mut Rng, is_own: bool) -> Result<(), Error> {
    let dist: [[i64; 9]; 9] = std::array::from_fn(|_| std::array::from_fn(|_| random.i64(1..100)));
    model! { solver =>
        var stop[9] in 0..9_usize;
        all_different(&stop);
        #[pref(1)] minimize(sum(stop.windows(2).map(|leg| match is_own {
            true => dist[leg[0]][leg[1]],
            false => element(dist.as_flattened(), 9 * leg[0] + leg[1]),
        })));
    }
    Ok(())
}

/// Eight jobs on one machine, each of which costs by the minute that it is late.
fn lateness(solver: &mut Solver, random: &mut Rng, is_own: bool) -> Result<(), Error> {
    let jobs = Vec::from_iter((0..8).map(|_| (random.i64(5..30), random.i64(20..100))));
    model! { solver =>
        var end[(length, _) in &jobs] in *length..300;
        no_overlap(end.iter().zip(&jobs).map(|(end, (length, _))| (end - length, length)));
        for (end, (_, due)) in end.iter().zip(&jobs) {
            if is_own {
                #[pref(1, weight = end - due)] end <= due;
            } else {
                #[pref(1)] minimize((end - due).max(0));
            }
        }
    }
    Ok(())
}
