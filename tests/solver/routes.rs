//! `routes` with loads and times that are written by hand: first plans, bounds and reasons.

use decorum::prelude::*;
use decorum::{Error, routes};

use crate::{Outcome, least_cost};

/// The first `depots` places are one.
fn distances(depots: usize, count: usize, seed: u64) -> Vec<Vec<i64>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut places = vec![(random.i64(0..1000), random.i64(0..1000)); depots];
    places.resize_with(count, || (random.i64(0..1000), random.i64(0..1000)));
    places
        .iter()
        .map(|a| places.iter().map(|b| (a.0 - b.0).abs() + (a.1 - b.1).abs()).collect())
        .collect()
}

/// The rules that each parcel is delivered.
fn parcels(
    solver: &mut Solver,
    vans: usize,
    count: usize,
    room: i64,
) -> Result<Vec<ConstraintId>, Error> {
    let stops = vans + count;
    model! { solver =>
        var next[stops] in 0..stops;
        var load[stops] in 0..=room;
        routes(&next, 0..vans);
        delivered: for stop in vans..stops { next[stop] != stop; }
        for stop in vans..stops {
            if next[stop] != stop {
                #[name("a van has room for parcel {stop}")] load[stop] + 1 <= load[next[stop]];
            }
        }
    }
    Ok(delivered)
}

#[test]
fn three_vans_of_three_take_nine_parcels_and_not_ten() -> Outcome {
    let mut solver = Solver::new();
    solver.set_work_limit(1_000_000);
    let delivered = parcels(&mut solver, 3, 10, 3)?;
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));
    solver.remove(delivered[4])?;
    assert!(solver.solve()?.is_optimal());
    Ok(())
}

#[test]
fn a_parcel_is_left_behind_for_want_of_room() -> Outcome {
    let mut solver = Solver::new();
    let delivered = parcels(&mut solver, 4, 41, 10)?;
    delivered.iter().try_for_each(|&id| solver.set_pref(id, 1))?;
    solver.set_work_limit(2_000_000);
    let plan = solver.solve()?;
    let reason = solver.why_locally(plan.relaxed()[0])?;
    assert_eq!((plan.cost(1), reason.obstacles().len()), (1, 4));
    assert!(reason.to_string().contains("a van has room for"), "{reason}");
    Ok(())
}

/// The time by which the last van is home, and none may be out after `end`.
fn last_home(drive: &[Vec<i64>], vans: usize, end: i64) -> Result<i64, Error> {
    let (mut solver, stops) = (Solver::new(), drive.len());
    model! { solver =>
        var next[i in 0..stops] in (0..stops).filter(|&j| if i < vans { j == i || j >= vans } else { j != i });
        var arrival[stops] in 0..=end;
        routes(&next, 0..vans);
        for i in 0..stops {
            let leg = next[i].map(|j| drive[i][j]);
            if i < vans { leg <= arrival[next[i]]; } else { arrival[i] + leg <= arrival[next[i]]; }
        }
        #[pref(1)] minimize(max(&arrival[..vans]));
    }
    solver.set_work_limit(10_000_000);
    least_cost(&mut solver)
}

#[test]
fn the_farthest_stop_bounds_the_longest_route() -> Outcome {
    let drive = distances(10, 20, 11);
    assert_eq!(last_home(&drive, 10, 20_000)?, 2 * drive[0].iter().max().unwrap());
    Ok(())
}

/// Here a detour may be shorter than the direct way, and a leg may take no time.
#[test]
fn those_bounds_hold_on_any_table_of_distances() -> Outcome {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut drive = [[0; 5]; 5].map(|row| Vec::from(row.map(|_| random.i64(0..12).pow(2))));
        (0..5).for_each(|it| drive[it][it] = 0);
        let length = |van: usize, stops: &[usize]| {
            [&[van], stops, &[van]].concat().windows(2).map(|it| drive[it[0]][it[1]]).sum::<i64>()
        };
        let orders = [[2, 3, 4], [2, 4, 3], [3, 2, 4], [3, 4, 2], [4, 2, 3], [4, 3, 2]];
        let plans = orders.iter().flat_map(|order| {
            (0..=3).map(|cut| length(0, &order[..cut]).max(length(1, &order[cut..])))
        });
        let best = plans.min().unwrap();
        assert_eq!([last_home(&drive, 2, 999)?, last_home(&drive, 2, best)?], [best; 2], "{seed}");
    }
    Ok(())
}

#[test]
fn shipments_are_collected_and_delivered_by_one_van() -> Outcome {
    let (vans, pairs, stops) = (4, 30, 64);
    let (drive, mut solver) = (distances(1, stops, 1), Solver::new());
    model! { solver =>
        var next[stops] in 0..stops;
        var arrival[stops] in 0..=200_000_i64;
        var van[stops] in 0..vans;
        routes(&next, 0..vans);
        for from in 0..stops {
            if from < vans { van[from] == from; } else { next[from] != from; }
            for to in (0..stops).filter(|&to| to != from) {
                if next[from] == to {
                    van[to] == van[from];
                    if to >= vans { arrival[to] >= arrival[from] + drive[from][to]; }
                }
            }
        }
        for pickup in vans..vans + pairs {
            arrival[pickup] < arrival[pickup + pairs];
            van[pickup] == van[pickup + pairs];
        }
        #[pref(1)] minimize(sum((0..stops).map(|from| drive[from][next[from]])));
    }
    solver.set_work_limit(5_000_000);
    let in_turn = (vans..vans + pairs).map(|it| drive[it][it + pairs]).sum::<i64>();
    assert!(solver.solve()?.cost(1) < in_turn);
    Ok(())
}

#[test]
fn many_parcels_are_all_delivered_and_a_closed_road_is_soon_avoided() -> Outcome {
    let (vans, stops) = (5, 305);
    let (drive, mut solver) = (distances(vans, stops, 9), Solver::new());
    model! { solver =>
        var next[i in 0..stops] in (0..stops).filter(|&j| j == i || i.max(j) >= vans);
        var load[stops] in 0..=70_i64;
        routes(&next, 0..vans);
        for i in vans..stops {
            #[pref(1)] next[i] != i;
            if next[i] != i { load[i] + 1 <= load[next[i]]; }
        }
        #[pref(2)] minimize(sum((0..stops).map(|i| next[i].map(|j| drive[i][j]))));
    }
    solver.set_work_limit(3_000_000);
    let plan = solver.solve()?;
    // A random order drives about 200,000.
    assert!(plan.cost(1) == 0 && plan.cost(2) < 30_000, "{:?}", plan.cost(2));
    solver.add(next[100].ne(plan.value(next[100])))?;
    solver.set_work_limit(100_000);
    let mended = solver.solve()?;
    assert!(mended.cost(1) == 0 && 10 * mended.cost(2) < 11 * plan.cost(2));
    Ok(())
}
