//! Remainders, equations, squares and linear programs, which bounds and nogoods cannot settle within
//! the work allowed.

use decorum::prelude::*;
use decorum::{Constraint, Error, Mistake, circuit, element, routes};
use fastrand::Rng;

use crate::{Outcome, least_cost, mistake};

fn limited(work: u64) -> Solver {
    let mut solver = Solver::new();
    solver.set_threads(1);
    solver.set_work_limit(work);
    solver
}

fn dot(weights: &[i64], vars: &[Var<i64>]) -> Term {
    sum(weights.iter().zip(vars).map(|(&weight, &var)| var * weight))
}

#[test]
fn remainders_are_met_on_wide_domains() -> Outcome {
    for end in [1_000_000_000_i64, 1_000_000_000_000_000_000] {
        let mut solver = limited(300_000);
        let time: Var<i64> = solver.var("time", -end..=end)?;
        for (modulus, rest) in [(60, -5), (1009, -3), (997, -7)] {
            solver.add((time % modulus).eq(rest))?;
            assert_eq!(solver.solve()?.value(time) % modulus, rest);
        }
    }
    Ok(())
}

#[test]
fn grids_that_never_meet_are_explained_and_can_be_removed() -> Outcome {
    let mut solver = limited(300_000);
    let time: Var<i64> = solver.var("time", 0..=2_000_000_000)?;
    let quarters = solver.add((time % 900).eq(0))?;
    solver.add((time % 7).eq(3))?;
    let minutes = solver.add((time % 60).eq(30) | (time % 50).eq(20))?;
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));
    assert_eq!(solver.why_infeasible()?.constraints(), [quarters, minutes]);

    solver.remove(quarters)?;
    solver.solve()?;
    let wish = solver.add(Constraint::new((time % 900).eq(0)).pref(1))?;
    assert_eq!(least_cost(&mut solver)?, 1);
    assert!(solver.why(wish)?.constraints().contains(&minutes));
    solver.remove(minutes)?;
    assert_eq!(solver.solve()?.value(time) % 6300, 5400);
    Ok(())
}

#[test]
fn an_exact_total_is_made_of_the_fewest_items() -> Outcome {
    const PRICES: [i64; 4] = [499, 999, 1499, 1999];
    let mut fewest = vec![Some(0)];
    for total in 1..=500_000 {
        let before =
            PRICES.iter().filter_map(|&it| *fewest.get(usize::try_from(total - it).ok()?)?);
        fewest.push(before.min().map(|count| count + 1));
    }
    let mut solver = limited(1_000_000);
    let counts = solver.vars("count", 4, 0..=1002)?;
    solver.add(Constraint::minimize(sum(&counts)).pref(1))?;
    for total in [500_000, 100_000, 345_678] {
        let exact = solver.add(dot(&PRICES, &counts).eq(total))?;
        match fewest[total] {
            Some(count) => assert_eq!(least_cost(&mut solver)?, count),
            None => assert!(matches!(solver.solve(), Err(Error::Infeasible(_)))),
        }
        solver.remove(exact)?;
    }
    assert_eq!(least_cost(&mut solver)?, 0);
    Ok(())
}

#[test]
fn a_system_of_equations_is_solved_as_it_grows_and_shrinks() -> Outcome {
    let (mut solver, mut rng) = (limited(1_000_000), Rng::with_seed(1));
    let vars = solver.vars("x", 16, 0..=1000)?;
    let hidden: Vec<_> = vars.iter().map(|_| rng.i64(0..=1000)).collect();
    let mut equation = |error: i64| {
        let weights: Vec<_> = vars.iter().map(|_| rng.i64(-9..=9)).collect();
        let total: i64 = weights.iter().zip(&hidden).map(|(a, b)| a * b).sum();
        dot(&weights, &vars).eq(total + error)
    };
    for count in 1..=15 {
        solver.add(equation(0))?;
        if count % 5 == 0 {
            solver.solve()?;
        }
    }
    let wrong = solver.add(equation(1))?;
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));
    solver.remove(wrong)?;
    assert_eq!(solver.solve()?.values(&vars), hidden);
    Ok(())
}

#[test]
fn the_least_sum_of_squares_is_proved() -> Outcome {
    for (count, total, mean, heaviest) in
        [(5, 1003, 0, 1), (20, 10_007, 500, 1), (8, 100_003, 0, 9)]
    {
        let mut solver = limited(1_500_000);
        let loads: Vec<Var<i64>> = solver.vars("load", count, 0..=total)?;
        let weight = |index: usize| 1 + index as i64 % heaviest;
        let squares = (0..count).map(|it| (loads[it] - mean) * weight(it) * (loads[it] - mean));
        solver.add(sum(&loads).eq(total))?;
        solver.add(Constraint::minimize(sum(squares)).pref(1))?;

        // The cost is convex, so each unit goes where it adds the least.
        let mut best = vec![-mean; count];
        for _ in 0..total {
            let next = (0..count).min_by_key(|&it| weight(it) * (2 * best[it] + 1)).unwrap();
            best[next] += 1;
        }
        let least = (0..count).map(|it| weight(it) * best[it] * best[it]).sum::<i64>();
        assert_eq!(least_cost(&mut solver)?, least);
    }
    Ok(())
}

#[test]
fn a_linear_plan_with_many_ties_is_proved() -> Outcome {
    let (mut solver, mut rng) = (limited(2_000_000), Rng::with_seed(2));
    let mut prices: Vec<_> = (0..60).map(|_| rng.i64(5..40)).collect();
    let made: Vec<Vec<Var<i64>>> =
        (0..8).map(|_| solver.vars("made", 60, 0..=2000)).collect::<Result<_, _>>()?;
    for product in &made {
        solver.add(sum(product).ge(50_001))?;
    }
    for day in 0..60 {
        solver.add(sum(made.iter().map(|product| product[day])).le(10_000))?;
    }
    solver.add(Constraint::minimize(sum(made.iter().map(|it| dot(&prices, it)))).pref(1))?;
    prices.sort_unstable();
    assert_eq!(
        least_cost(&mut solver)?,
        10_000 * prices[..40].iter().sum::<i64>() + 8 * prices[40]
    );
    Ok(())
}

#[test]
fn lots_are_sized_as_by_dynamic_programming() -> Outcome {
    const DAYS: usize = 20;
    let (mut solver, mut rng) = (limited(3_000_000), Rng::with_seed(3));
    let demands: Vec<_> = (0..DAYS).map(|_| rng.i64(20..150)).collect();
    let made: Vec<Var<i64>> = solver.vars("made", DAYS, 0..=1000)?;
    let stock: Vec<Var<i64>> = solver.vars("stock", DAYS + 1, 0..=1000)?;
    let runs: Vec<Var<i64>> = solver.vars("runs", DAYS, 0..=1)?;
    solver.add(stock[0].eq(0))?;
    let mut least = vec![0];
    for day in 0..DAYS {
        solver.add((stock[day] + made[day]).eq(stock[day + 1] + demands[day]))?;
        solver.add(made[day].le(runs[day] * 1000))?;
        let holding =
            |first: usize| (0..).zip(&demands[first..=day]).map(|(a, b)| a * b).sum::<i64>();
        least.extend((0..=day).map(|first| least[first] + 400 + holding(first)).min());
    }
    solver.add(Constraint::minimize(sum(&runs) * 400 + sum(&stock)).pref(1))?;
    assert_eq!(least_cost(&mut solver)?, least[DAYS]);
    Ok(())
}

#[test]
fn a_tour_of_two_distant_streets_is_proved() -> Outcome {
    let mut solver = limited(2_000_000);
    let places: Vec<i64> = (0..24).map(|stop| stop % 2 * 1000 + stop * stop % 47).collect();
    let next: Vec<Var<i64>> = solver.vars("next", 24, 0..24)?;
    solver.add(circuit(&next))?;
    for (stop, place) in places.iter().enumerate() {
        solver.add(next[stop].ne(stop))?;
        let distances = places.iter().map(|other| (other - place).abs());
        solver.add(Constraint::minimize(element(distances, next[stop])).pref(1))?;
    }
    assert_eq!(least_cost(&mut solver)?, 2 * places.iter().max().unwrap());
    Ok(())
}

/// The least cost of the stops from `stop` on, by trying every successor that is not taken.
fn cheapest_tour(costs: &[Vec<i64>], next: &mut Vec<usize>, depots: usize) -> Option<i64> {
    let stop = next.len();
    if stop == costs.len() {
        let cycle = |first| std::iter::successors(Some(first), |&it| Some(next[it])).take(stop);
        let visited = Vec::from_iter((0..stop).filter(|&it| next[it] != it));
        let is_sound = |&first: &usize| match depots {
            0 => cycle(first).any(|it| it == visited[0]),
            _ => (0..depots).filter(|&depot| cycle(first).any(|it| it == depot)).count() == 1,
        };
        return visited.iter().all(is_sound).then_some(0);
    }
    let free = Vec::from_iter((0..costs.len()).filter(|to| !next.contains(to)));
    let through = |to: usize| {
        next.push(to);
        let rest = cheapest_tour(costs, next, depots);
        next.pop();
        Some(rest? + costs[stop][to])
    };
    free.into_iter().filter_map(through).min()
}

#[test]
fn subtour_cuts_allow_for_depots_and_for_stops_that_are_left_out() -> Outcome {
    let mut rng = Rng::with_seed(4);
    for round in 0..15 {
        let mut cost = |a: usize, b: usize| match () {
            () if a == b => rng.i64(10..90),
            () if a / 3 == b / 3 => rng.i64(1..15),
            () => rng.i64(30..90),
        };
        let costs: Vec<Vec<_>> = (0..7).map(|a| (0..7).map(|b| cost(a, b)).collect()).collect();
        let (mut solver, depots) = (limited(10_000_000), round % 3);
        solver.set_first_turn(64);
        let next: Vec<Var<i64>> = solver.vars("next", 7, 0..7)?;
        solver.add(if depots == 0 { circuit(&next) } else { routes(&next, 0..depots as i64) })?;
        let legs = costs.iter().zip(&next).map(|(row, &to)| element(row.iter().copied(), to));
        solver.add(Constraint::minimize(sum(legs)).pref(1))?;
        assert_eq!(Some(least_cost(&mut solver)?), cheapest_tour(&costs, &mut Vec::new(), depots));
    }
    Ok(())
}

#[test]
fn an_entry_that_no_index_can_reach_may_be_of_any_size() -> Outcome {
    const NO: i64 = i64::MAX;
    let drive = [[NO, 2, NO, 9], [4, NO, 3, NO], [NO, 5, NO, 4], [5, NO, 6, NO]];
    let unsigned = drive.map(|row| row.map(|it| if it == NO { u64::MAX } else { it as u64 }));
    let far: Vec<i64> = (0..1000).map(|at| if at % 2 == 0 { NO } else { 2000 - at }).collect();
    let mut solver = Solver::new();
    model! { solver =>
        var next[row in drive] in (0..4_usize).filter(|&to| row[to] != NO);
        decorum::circuit(&next);
        #[pref(1)] minimize(sum((0..4).map(|from| drive[from][next[from]])));
        #[pref(2)] minimize(sum((0..4).map(|from| unsigned[from][next[from]])));
        #[pref(3)] minimize(sum((0..4).map(|from| element(unsigned[from], next[from]))));
        var even in (0..1000_usize).step_by(2);
        #[pref(4)] minimize(2 * far[even + 1] + 2 * far[999 - even] - even);
    }
    let plan = solver.solve()?;
    assert_eq!([1, 2, 3, 4].map(|level| plan.cost(level)), [14, 14, 14, 5002]);
    assert_eq!(mistake(solver.set_domain(next[0], 1..4)), Mistake::Overflow);
    Ok(())
}
