//! Calls that are easily made quadratic, held to a limit on their work and their memory.

use std::time::Duration;

use allocation_counter::measure;
use decorum::prelude::*;
use decorum::{Error, Solution};

use crate::Outcome;

/// The result, and the most megabytes that were held on the way.
pub fn peak<T>(call: impl FnOnce() -> T) -> (T, u64) {
    let mut result = None;
    let bytes = measure(|| result = Some(call())).bytes_max;
    (result.unwrap(), bytes / 1_000_000)
}

#[test]
fn the_deductions_of_a_long_sum_share_their_reason() -> Outcome {
    const SIZE: usize = 8_000;
    for (values, is_wished) in [(0..2, false), (0..2, true), (0..2_000, false)] {
        let mut solver = Solver::new();
        let x = solver.vars("x", SIZE, values)?;
        solver.add(sum(&x).le(SIZE / 2))?;
        let mut raised = Vec::new();
        for x in &x[..SIZE / 2] {
            let constraint = Constraint::new(x.ge(1));
            raised.push(solver.add(if is_wished { constraint.pref(1) } else { constraint })?);
        }
        solver.set_work_limit(300 * SIZE as u64);
        let (plan, megabytes) = peak(|| solver.solve());
        assert!(plan?.is_optimal() && megabytes < 30, "{megabytes} MB");

        let narrowed = solver.propagate()?;
        assert_eq!(narrowed.why_removed(x[SIZE - 1], 1).unwrap().constraints().len(), SIZE / 2 + 1);
        solver.remove(raised[SIZE / 4])?;
        assert_eq!(solver.propagate()?.domain(x[SIZE - 1]).collect::<Vec<_>>(), [0, 1]);
    }
    Ok(())
}

/// Each wish in turn leaves no room for one more of the items.
#[test]
fn so_do_reasons_that_grow_one_at_a_time() -> Outcome {
    const SIZE: usize = 2_000;
    let mut solver = Solver::new();
    model! { solver =>
        var pick[SIZE] in 0..2;
        var item[SIZE] in 0..2;
        sum(&pick) + sum(item.iter().enumerate().map(|(i, item)| item * (i + 1))) <= SIZE;
        picks: for pick in &pick {
            #[pref(1)] pick == 1;
        }
    }
    let (left, megabytes) = peak(|| solver.propagate().map(|it| it.domain(item[0]).count()));
    assert!(left? == 1 && megabytes < 15, "{megabytes} MB");
    solver.remove_all(&picks[..10])?;
    let narrowed = solver.propagate()?;
    assert_eq!([9, 10].map(|i| narrowed.domain(item[i]).count()), [2, 1]);
    Ok(())
}

#[test]
fn so_do_those_of_all_different() -> Outcome {
    const SIZE: usize = 2_400;
    let mut solver = Solver::new();
    model! { solver =>
        var x[SIZE] in 0..SIZE;
        all_different(&x);
        for i in 0..SIZE / 2 {
            x[i] == i;
        }
    }
    let (least, megabytes) = peak(|| solver.propagate().map(|it| it.domain(x[SIZE - 1]).next()));
    assert!(least? == Some(SIZE / 2) && megabytes < 30, "{megabytes} MB");
    Ok(())
}

#[test]
fn a_long_chain_is_explained_in_linear_work() -> Outcome {
    const LINKS: usize = 2_000;
    for (is_shuffled, has_ends) in [(false, false), (true, false), (false, true)] {
        let mut solver = Solver::new();
        let start = solver.vars("start", LINKS + 1, 0..4 * LINKS)?;
        let mut links = Vec::from_iter(0..LINKS);
        if is_shuffled {
            fastrand::Rng::with_seed(1).shuffle(&mut links);
        }
        for link in links {
            let end = start[link] + 2;
            solver.add(if has_ends && link % 2 == 0 {
                end.eq(start[link + 1])
            } else {
                end.le(start[link + 1])
            })?;
        }
        let deadline = solver.add(Constraint::new(start[LINKS].lt(2 * LINKS)).pref(1))?;
        solver.solve()?;
        solver.set_work_limit(3_000 * LINKS as u64);
        let (reason, megabytes) = peak(|| solver.why(deadline));
        let reason = reason?;
        assert!(
            reason.is_minimal() && reason.constraints().len() == LINKS,
            "{is_shuffled} {has_ends}"
        );
        assert!(megabytes < 40, "{megabytes} MB");

        solver.set_required(deadline)?;
        let conflict = solver.why_infeasible()?;
        assert!(conflict.is_minimal() && conflict.constraints().len() == LINKS + 1);
    }
    Ok(())
}

#[test]
fn each_optimal_solution_takes_the_same_work_and_no_memory() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var who[8] in 0..4;
        for pair in who.windows(2) {
            pair[0] != pair[1];
        }
        var wide in 0..20_000;
        wide % 3 == 1;
    }
    solver.set_work_limit(3_000);
    let count = |vars: &[Var<i32>]| -> Result<usize, Error> {
        let mut plans = solver.optimal_solutions(vars)?;
        plans.try_fold(0, |count, plan: Result<Solution, Error>| plan.map(|_| count + 1))
    };
    assert!(matches!(peak(|| count(&who)), (Ok(8_748), 0)));
    assert!(matches!(peak(|| count(&[wide])), (Ok(6_667), 0)));
    Ok(())
}

#[test]
fn a_bound_that_many_push_damps_nothing() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var p in 0..=5_000;
        var q in 0..=5_000;
        var z in 0..100_000_000;
        var a[20_000] in 0..100_000;
        pushes: for (i, a) in a.iter().enumerate() {
            a + i <= z;
        }
        p < q;
    }
    let narrowed = solver.propagate()?;
    assert_eq!((narrowed.domain(p).last(), narrowed.domain(z).next()), (Some(4_999), Some(19_999)));
    solver.remove_all(&pushes)?;
    let narrowed = solver.propagate()?;
    assert_eq!((narrowed.domain(p).last(), narrowed.domain(z).next()), (Some(4_999), Some(0)));
    Ok(())
}

#[test]
fn a_cycle_that_creeps_damps_only_itself_and_leaves_no_trace() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..1_000_000_000_i64;
        var y in 0..1_000_000_000_i64;
        var after in 0..2_000_000_000_i64;
        var p in 0..=5_000;
        var q in 0..=5_000;
        1_000_000 * x < 1_000_001 * y;
        back: 1_000_001 * y < 1_000_000 * x;
        x < after;
        p < q;
    }
    solver.set_work_limit(2_000_000);
    let narrowed = solver.propagate()?;
    let [least, next] = [x, after].map(|it| narrowed.domain(it).next().unwrap());
    assert!(least > 1_000 && next == least + 1 && narrowed.domain(p).last() == Some(4_999));
    solver.remove(back)?;
    let narrowed = solver.propagate()?;
    assert_eq!([x, y, after].map(|it| narrowed.domain(it).next()), [Some(0), Some(1), Some(1)]);
    Ok(())
}

/// Beyond 64 different starts, another method finds the overloaded window.
#[test]
fn an_overload_is_found_among_many_starts() -> Outcome {
    for (room, fits) in [(9, false), (10, true)] {
        let mut solver = Solver::new();
        model! { solver =>
            var loose[i in 0..100_i64] in 20 * i..20 * i + 3_000;
            var tight[5] in 700..=700 + room - 2_i64;
            cumulative(loose.iter().chain(&tight).map(|start| (start, 2, 1)), 1);
        }
        assert_eq!(solver.propagate().is_ok(), fits);
    }
    Ok(())
}

#[test]
fn a_cycle_is_damped_under_a_tiny_limit_too() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x[2] in 0..1_000_000_000_i64;
        1_000_000 * x[0] < 1_000_001 * x[1];
        1_000_001 * x[1] < 1_000_000 * x[0];
    }
    solver.set_work_limit(30);
    assert!((0..20_000).any(|_| solver.propagate().is_ok()));
    Ok(())
}

/// The clock can stop a call while it records its deductions, which no work limit does.
#[test]
fn calls_that_the_clock_cuts_short_add_up_to_the_same_domains() -> Outcome {
    const SIZE: usize = 1_500;
    let mut solver = Solver::new();
    model! { solver =>
        var x[SIZE] in 0..SIZE;
        all_different(&x);
        fixed: for i in 0..SIZE / 2 {
            x[i] == i;
        }
    }
    solver.set_time_limit(Duration::from_millis(2));
    for least in [SIZE / 2, 100] {
        while matches!(solver.propagate(), Err(Error::Stopped)) {}
        solver.set_time_limit(None);
        let narrowed = solver.propagate()?;
        assert!(x[SIZE / 2..].iter().all(|x| narrowed.domain(x).next() == Some(least)));
        solver.set_time_limit(Duration::from_millis(2));
        if least > 100 {
            solver.remove(fixed[100])?;
        }
    }
    Ok(())
}

#[test]
fn possible_values_take_work_in_proportion_to_the_variables() -> Outcome {
    let mut solver = Solver::new();
    let rooms = solver.vars("room", 2_000, 0..6)?;
    for near in rooms.windows(4) {
        near[1..].iter().try_for_each(|other| solver.add(near[0].ne(other)).map(drop))?;
    }
    solver.solve()?;
    solver.set_work_limit(5_000 * rooms.len() as u64);
    let possible = solver.possible_values(&rooms)?;
    assert!(rooms.iter().all(|room| possible.domain(room).count() == 6));
    Ok(())
}
