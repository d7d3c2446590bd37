//! Schedules of kinds that the gallery lacks. Each has to cost less than a greedy rule's, by a score in plain Rust.

use decorum::prelude::*;
use decorum::{Calendar, Error, group, machine, machines};

/// A few tenths of a second in a release build.
const WORK: u64 = 3_000_000;

fn solved(solver: &mut Solver) -> Result<Solution, Error> {
    solver.set_work_limit(WORK);
    solver.solve()
}

/// No two of some periods meet.
fn is_apart(mut periods: Vec<(i64, i64)>) -> bool {
    periods.sort_unstable();
    periods.windows(2).all(|it| it[0].1 <= it[1].0)
}

/// A ship holds its berth until it has left by the one channel. Its stay is a term, or a variable of its own.
#[test]
fn ships_hold_their_berths() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(1);
    let ships = Vec::from_iter(
        (0..80).map(|it| (6 * it + random.i64(0..9), random.i64(5..35), random.i64(1..6))),
    );
    let (mut berths, mut greedy) = ([0; 3], 0);
    // First come, first served, and as if the channel were always free.
    for &(arrives, work, weight) in &ships {
        let berth = berths.iter_mut().min().unwrap();
        *berth = arrives.max(*berth) + work + 2;
        greedy += weight * (*berth - arrives);
    }
    for has_variable in [false, true] {
        let (mut solver, mut stays) = (Solver::new(), Vec::new());
        model! { solver =>
            var enters[ship in &ships] in ship.0..5000;
            var leaves[ships.len()] in 0..5000_i64;
            var berth[ships.len()] in 0..3;
            for (ship, &(arrives, work, weight)) in ships.iter().enumerate() {
                let mut stay = (leaves[ship] + 1 - enters[ship]).max(0);
                if has_variable {
                    var hours in work + 2..500;
                    leaves[ship] + 1 == enters[ship] + hours;
                    stay = Term::from(hours);
                } else {
                    enters[ship] + 1 + work <= leaves[ship];
                }
                stays.push((enters[ship], stay, berth[ship]));
                #[pref(1, weight = weight)] minimize(leaves[ship] + 1 - arrives);
            }
            machines(stays).no_overlap();
            no_overlap(enters.iter().chain(&leaves).map(|time| (time, 1)));
        }
        let plan = solved(&mut solver)?;
        let (enters, leaves, berth) =
            (plan.values(&enters), plan.values(&leaves), plan.values(&berth));
        let stays = |at| {
            Vec::from_iter(
                (0..80).filter(|&it| berth[it] == at).map(|it| (enters[it], leaves[it] + 1)),
            )
        };
        assert!(
            (0..3).all(|at| is_apart(stays(at)))
                && is_apart(enters.iter().chain(&leaves).map(|&it| (it, it + 1)).collect())
        );
        assert!(
            (0..80).all(|it| ships[it].0 <= enters[it] && enters[it] + ships[it].1 < leaves[it])
        );
        let cost: i64 = (0..80).map(|it| ships[it].2 * (leaves[it] + 1 - ships[it].0)).sum();
        assert!(cost < greedy * 9 / 10, "{cost} against {greedy}");
    }
    Ok(())
}

/// Landing early costs as landing late does, and a light aircraft keeps further behind a heavy one.
#[test]
fn aircraft_land_near_their_times() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(2);
    let flights = Vec::from_iter(
        (0..80).map(|it| (100 + 5 * it + random.i64(0..4), random.usize(..2), random.i64(1..5))),
    );
    let gap = |a: usize, b: usize| [[2, 2], [9, 3]][flights[a].1][flights[b].1];
    let score = |times: &[i64]| {
        flights.iter().zip(times).map(|(it, time)| it.2 * (time - it.0).abs()).sum::<i64>()
    };
    let mut greedy = vec![flights[0].0];
    (1..80).for_each(|it| greedy.push(flights[it].0.max(greedy[it - 1] + 1 + gap(it - 1, it))));

    let mut solver = Solver::new();
    model! { solver =>
        var lands[80] in 0..2000_i64;
        machine(lands.iter().map(|time| (time, 1))).changeover(gap).no_overlap();
        for (time, &(target, _, weight)) in lands.iter().zip(&flights) {
            #[pref(1, weight = weight)] minimize(time.abs_diff(target));
        }
    }
    let (times, mut order) = (solved(&mut solver)?.values(&lands), Vec::from_iter(0..80));
    order.sort_by_key(|&it| times[it]);
    assert!(order.windows(2).all(|it| times[it[0]] + gap(it[0], it[1]) < times[it[1]]));
    assert!(score(&times) < score(&greedy) / 2, "{} against {}", score(&times), score(&greedy));
    Ok(())
}

/// A batch passes four baths in an order of its own, and may not wait between them.
#[test]
fn batches_do_not_wait() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(3);
    let mut route = || {
        let mut baths = [0, 1, 2, 3];
        random.shuffle(&mut baths);
        baths.map(|bath| (bath, random.i64(5..60)))
    };
    let batches = Vec::from_iter((0..40).map(|_| route()));
    let fits = |firsts: &[i64]| {
        let period = |bath: usize, (steps, first): (&[(usize, i64); 4], &i64)| {
            let start =
                first + steps.iter().take_while(|it| it.0 != bath).map(|it| it.1).sum::<i64>();
            (start, start + steps.iter().find(|it| it.0 == bath).unwrap().1)
        };
        (0..4).all(|bath| is_apart(batches.iter().zip(firsts).map(|it| period(bath, it)).collect()))
    };
    let end = |firsts: &[i64]| {
        batches
            .iter()
            .zip(firsts)
            .map(|(steps, first)| first + steps.iter().map(|it| it.1).sum::<i64>())
            .max()
    };
    let mut greedy = Vec::new();
    for _ in &batches {
        greedy.push((0..).find(|&first| fits(&[&greedy[..], &[first]].concat())).unwrap());
    }

    let mut solver = Solver::new();
    model! { solver =>
        var start[40][4] in 0..9000_i64;
        for (start, steps) in start.iter().zip(&batches) {
            for step in 1..4 { start[step] == start[step - 1] + steps[step - 1].1; }
        }
        machines(start.iter().flatten().zip(batches.iter().flatten()).map(|(start, step)| (start, step.1, step.0))).no_overlap();
        #[pref(1)] minimize(max((0..40).map(|it| start[it][3] + batches[it][3].1)));
    }
    let plan = solved(&mut solver)?;
    let firsts = Vec::from_iter(start.iter().map(|it| plan.value(it[0])));
    assert!(
        fits(&firsts) && end(&firsts).unwrap() < end(&greedy).unwrap() * 9 / 10,
        "{:?} against {:?}",
        end(&firsts),
        end(&greedy)
    );
    Ok(())
}

/// Fifty projects of three phases share two trades, of which there are fewer at weekends.
#[test]
fn many_projects_share_their_trades() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(4);
    let mut project = || {
        (
            random.i64(10..120),
            [(); 3].map(|()| (random.i64(1..8), random.usize(..2), random.i64(1..4))),
        )
    };
    let mut projects = Vec::from_iter((0..50).map(|_| project()));
    projects.sort_by_key(|it| it.0);
    let capacities = || Vec::from_iter((0..3000).map(|day| [if day % 7 < 5 { 6 } else { 3 }; 2]));
    // The days late if each phase starts on the first day from some day on that has room, and whether all did on that very day.
    let book = |from: &dyn Fn(usize, usize) -> i64| {
        let (mut free, mut late, mut is_kept) = (capacities(), 0, true);
        for (number, (due, phases)) in projects.iter().enumerate() {
            let mut ready = 0;
            for (phase, &(days, trade, people)) in phases.iter().enumerate() {
                let has_room =
                    |&day: &i64| (day..day + days).all(|it| free[it as usize][trade] >= people);
                let start = (ready.max(from(number, phase))..).find(has_room).unwrap();
                (start..start + days).for_each(|it| free[it as usize][trade] -= people);
                (ready, is_kept) = (start + days, is_kept && start == from(number, phase));
            }
            late += (ready - due).max(0);
        }
        (late, is_kept)
    };

    let staff = Calendar::new(6).during((0..400).map(|week| 7 * week + 5..7 * week + 7), 3);
    let mut solver = Solver::new();
    model! { solver =>
        var start[50][3] in 0..2500_i64;
        for (start, (due, phases)) in start.iter().zip(&projects) {
            for phase in 1..3 { start[phase - 1] + phases[phase - 1].0 <= start[phase]; }
            #[pref(1)] minimize((start[2] + phases[2].0 - due).max(0));
        }
        for trade in 0..2 {
            let phases = start.iter().flatten().zip(projects.iter().flat_map(|it| &it.1));
            staff.cumulative(phases.filter(|it| it.1.1 == trade).map(|(start, it)| (start, it.0, it.2)));
        }
    }
    let plan = solved(&mut solver)?;
    let (ours, greedy) =
        (book(&|project, phase| plan.value(start[project][phase])), book(&|_, _| 0).0);
    assert!(ours == (plan.cost(1), true) && ours.0 < greedy * 9 / 10, "{ours:?} against {greedy}");
    Ok(())
}

/// A flight needs a gate, and then a crew to tow it. The rules on both choices are on groups, which a shop does not absorb.
#[test]
fn flights_get_gates_and_crews() -> Result<(), Error> {
    let (mut random, gates, crews) = (fastrand::Rng::with_seed(1), 18, 6);
    let mut flights = Vec::from_iter(
        (0..240).map(|_| (random.i64(0..900), random.i64(35..75), random.u8(..5) == 0)),
    );
    flights.sort_unstable();
    let (mut free, mut greedy) = (vec![0; gates], 0);
    // First come, first served, at the first gate to be free, and as if there were always a crew.
    for &(arrives, stay, is_wide) in &flights {
        let gate = free.iter_mut().step_by(if is_wide { 3 } else { 1 }).min().unwrap();
        greedy += (*gate - arrives).max(0);
        *gate = arrives.max(*gate) + stay;
    }
    let mut solver = Solver::new();
    model! { solver =>
        var start[flight in &flights] in flight.0..2500;
        var gate[flights.len()] in 0..gates;
        var crew[flights.len()] in 0..crews;
        machines((0..flights.len()).map(|f| (start[f], flights[f].1, gate[f]))).no_overlap();
        machines((0..flights.len()).map(|f| (start[f] + flights[f].1, 10, crew[f]))).no_overlap();
        let (at, by) = (group(flights.iter().zip(&gate)), group(flights.iter().zip(&crew)));
        for narrow in (0..gates).filter(|it| it % 3 > 0) { at.of(narrow).sum(|it| it.2) == 0; }
        for own in 0..crews { by.of(own).count() <= 45; }
        for (&start, flight) in start.iter().zip(&flights) { #[pref(1)] minimize(start - flight.0); }
    }
    let starts = solved(&mut solver)?.values(&start);
    let delay: i64 = starts.iter().zip(&flights).map(|(start, flight)| start - flight.0).sum();
    assert!(delay < greedy, "{delay} against {greedy}");

    // The whole store would take far more work than this.
    let slip = solver.add(start[0].lt(0))?;
    solver.set_work_limit(WORK);
    assert!(matches!(solver.solve(), Err(Error::Infeasible(it)) if it.constraints() == [slip]));
    Ok(())
}
