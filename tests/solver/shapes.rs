//! Models as people write them for other solvers: with defined variables, lookups and times in seconds.

use decorum::Error;
use decorum::prelude::*;
use fastrand::Rng;

use crate::Outcome;

/// Of each pair of flags one must be set. A search on their total alone takes exponential work to see that, and the
/// linear relaxation next to none.
#[test]
fn an_objective_follows_the_equations_that_define_it_as_they_come_and_go() -> Outcome {
    let mut solver = Solver::new();
    solver.set_work_limit(1_000_000);
    let flags = solver.vars("flag", 120, [false, true])?;
    for pair in flags.chunks(2) {
        solver.add(pair[0] | pair[1])?;
    }
    let ([early, late], total) = (
        [solver.var("early", 0..=60)?, solver.var("late", 0..=200)?],
        solver.var("total", 0..=500)?,
    );
    let first = solver.add(early.eq(count(&flags[..60])))?;
    let second = solver.add(late.eq(count(&flags[60..]) * 2))?;
    let whole = solver.add(total.eq(early + late + 5))?;
    solver.add(Constraint::minimize(total).pref(1).weight(3))?;
    let least =
        |solver: &mut Solver| solver.solve().map(|it| (it.cost(1), it.bound(1), it.is_optimal()));
    assert_eq!(least(&mut solver)?, (3 * 95, 3 * 95, true));

    solver.remove(second)?;
    assert_eq!(least(&mut solver)?, (3 * 35, 3 * 35, true));
    solver.set_pref(first, 2)?;
    assert_eq!(least(&mut solver)?, (3 * 5, 3 * 5, true));
    solver.set_required(first)?;
    solver.remove(whole)?;
    assert_eq!(least(&mut solver)?, (0, 0, true));
    Ok(())
}

#[test]
fn an_option_is_ruled_out_by_its_whole_price() -> Outcome {
    let mut solver = Solver::new();
    let (size, extra) = (solver.var("size", 0..5_usize)?, solver.var("extra", 0..1000)?);
    solver.add((element([40, 10, 30, 50, 20], size) + extra).le(35))?;
    let narrowed = solver.propagate()?;
    assert!(narrowed.domain(size).eq([1, 2, 4]) && narrowed.domain(extra).eq(0..=25));
    Ok(())
}

#[test]
fn a_tour_of_looked_up_distances_is_the_shortest() -> Outcome {
    const STOPS: usize = 7;
    let (mut solver, mut random) = (Solver::new(), Rng::with_seed(1));
    solver.set_work_limit(3_000_000);
    let distances: Vec<i64> = (0..STOPS * STOPS).map(|_| random.i64(1..300)).collect();
    let (stop, place) =
        (solver.vars("stop", STOPS, 0..STOPS)?, solver.vars("place", STOPS, 0..STOPS)?);
    for (index, at) in stop.iter().enumerate() {
        solver.add(element(&place, at).eq(index))?;
    }
    let legs = stop.windows(2).map(|leg| element(&distances, leg[0] * STOPS + leg[1]));
    solver.add(Constraint::minimize(sum(legs)).pref(1))?;

    fn shortest(distances: &[i64], from: usize, left: u32) -> i64 {
        let onward = (0..STOPS).filter(|to| left >> to & 1 == 1);
        onward
            .map(|to| distances[from * STOPS + to] + shortest(distances, to, left ^ 1 << to))
            .min()
            .unwrap_or(0)
    }
    let best =
        (0..STOPS).map(|from| shortest(&distances, from, ((1 << STOPS) - 1) ^ 1 << from)).min();
    let solution = solver.solve()?;
    assert_eq!((Some(solution.cost(1)), solution.is_optimal()), (best, true));
    Ok(())
}

/// The least end over all orders, with each task placed at the earliest start that has room.
fn least_end(placed: &mut Vec<(i64, i64, i64)>, left: &[(i64, i64)], best: i64) -> i64 {
    let end = placed.iter().map(|task| task.1).max().unwrap_or(0);
    if left.is_empty() || end >= best {
        return end.min(best);
    }
    (0..left.len()).fold(best, |best, next| {
        // Starts never go back, so there is room throughout if there is room at the start.
        let (last, (length, demand)) = (placed.last().map_or(0, |task| task.0), left[next]);
        let load =
            |time| placed.iter().filter(|task| time < task.1).map(|task| task.2).sum::<i64>();
        let times = placed.iter().map(|task| task.1.max(last)).chain([last]);
        let start = times.filter(|&time| load(time) + demand <= 6).min().unwrap();
        placed.push((start, start + length, demand));
        let best = least_end(placed, &[&left[..next], &left[next + 1..]].concat(), best);
        placed.pop();
        best
    })
}

#[test]
fn a_few_tasks_that_are_timed_in_seconds_are_proved_at_once() -> Outcome {
    for seed in 0..6 {
        let (mut solver, mut random) = (Solver::new(), Rng::with_seed(seed));
        solver.set_work_limit(1_000_000);
        let tasks: Vec<_> = (0..8).map(|_| (random.i64(5000..34_000), random.i64(1..5))).collect();
        let solution = shortest_project(&mut solver, &tasks, 6)?;
        assert_eq!(
            (solution.cost(1), solution.is_optimal()),
            (least_end(&mut Vec::new(), &tasks, i64::MAX), true)
        );
    }
    Ok(())
}

/// Each task has a length and a demand.
fn shortest_project(
    solver: &mut Solver,
    tasks: &[(i64, i64)],
    capacity: i64,
) -> Result<Solution, Error> {
    let starts = solver.vars("start", tasks.len(), 0..4_000_000)?;
    solver.add(cumulative(
        starts.iter().zip(tasks).map(|(start, it)| (start, it.0, it.1)),
        capacity,
    ))?;
    let ends = starts.iter().zip(tasks).map(|(start, task)| start + task.0);
    solver.add(Constraint::minimize(max(ends)).pref(1))?;
    solver.solve()
}

#[test]
fn many_tasks_without_precedences_are_packed_closely_at_once() -> Outcome {
    let (mut solver, mut random) = (Solver::new(), Rng::with_seed(3));
    solver.set_first_turn(100_000);
    solver.set_work_limit(200_000);
    let tasks: Vec<_> = (0..200).map(|_| (random.i64(1..20_000), random.i64(1..40))).collect();

    let least = tasks.iter().map(|(length, demand)| length * demand).sum::<i64>() / 100;
    let end = shortest_project(&mut solver, &tasks, 100)?.cost(1);
    assert!(end < least * 104 / 100, "{end} for {least}");
    Ok(())
}
