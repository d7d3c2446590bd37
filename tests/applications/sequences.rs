//! A line of cars, on which sunroofs and tow bars must be spread out, and the paint is to change seldom.

use decorum::Error;
use decorum::prelude::*;

/// The options of the last three cars, two bits for each.
fn after(recent: u32, options: u32) -> u32 {
    (recent << 2 | options) & 0b11_11_11
}

/// At most one in two has the first option, and one in three the second.
fn excess(recent: &u32) -> u32 {
    [0b01_01, 0b10_10_10]
        .map(|window| (recent & window).count_ones().saturating_sub(1))
        .iter()
        .sum()
}

#[test]
fn a_tight_line_is_found_and_then_painted() -> Result<(), Error> {
    // In this order they keep both rules, and change their paint four times.
    let mut cars = Vec::from_iter((0..90).map(|it| {
        (u32::from(it % 2 == 0 && it % 10 > 0) + 2 * u32::from(it % 3 == 0 && it % 15 > 0), it / 18)
    }));
    fastrand::Rng::with_seed(1).shuffle(&mut cars);
    let ([a, b], mut solver) = ([cars.clone(), cars.clone()], Solver::new());
    model! { solver =>
        list line of 0..cars.len();
        for car in 0..cars.len() { line.contains(car); }
        #[pref(1)] minimize(line.fold(0, move |recent, &car| after(recent, a[car].0)).sum(excess));
        #[pref(2)] minimize(line.trip().legs(move |&one, &next| b[one].1 != b[next].1));
    }
    solver.set_work_limit(12_000_000);
    let plan = solver.solve()?;
    let line = Vec::from_iter(plan.value(&line).into_iter().map(|car| cars[car]));
    line.iter().fold(0, |recent, car| {
        Some(after(recent, car.0)).filter(|it| excess(it) == 0).expect("no rule is broken")
    });
    let changes = line.windows(2).filter(|two| two[0].1 != two[1].1).count();
    assert_eq!((line.len(), plan.cost(1), plan.cost(2)), (90, 0, changes as i64));
    assert!(changes <= 24, "{changes}");
    Ok(())
}
