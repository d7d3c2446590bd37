//! How long after a cancellation a call returns, in each kind of long work.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;

use decorum::prelude::*;
use decorum::{CancelToken, Error};

use crate::cheapest::Cheapest;
use crate::ring::Ring;

/// When each call is cancelled, in milliseconds after its start.
const DELAYS: [u64; 8] = [1, 3, 10, 30, 60, 100, 200, 400];

pub fn measure() -> Result<()> {
    let solve = |solver: &mut Solver| drop(solver.solve());
    let propagate = |solver: &mut Solver| drop(solver.propagate());
    latency("a hard proof", &pigeons()?, solve);
    latency("a hard explanation", &pigeons()?, |solver| drop(solver.why_infeasible()));
    latency("100,000 variables", &Ring::new(100_000)?.solver, solve);
    latency("a long propagation", &creeping()?, propagate);
    latency("all_different on 5,000", &permutation()?, solve);
    latency("a million rows", &long_table()?, propagate);
    latency("a remainder on a wide domain", &remainder()?, solve);
    latency("a comparator's hitting sets", &clashes()?, solve);
    latency("two long sums", &long_sums()?, solve);
    latency("10,000 tasks", &tasks(10_000)?, solve);
    latency("128 tasks", &tasks(128)?, solve);
    latency("all_different, half fixed", &half_fixed()?, solve);
    latency("a matching of 1,000", &matching()?, propagate);
    latency("a large packing", &packing()?, solve);
    let mut solved = Ring::new(20_000)?.solver;
    let plan = solved.solve()?;
    latency("a report on 20,000 variables", &solved, |solver| drop(solver.report(&plan)));
    latency("what_if on 20,000 variables", &solved, |solver| drop(solver.what_if(true)));
    Ok(())
}

fn latency(name: &str, model: &Solver, call: impl Fn(&mut Solver)) {
    let mut latencies = Vec::new();
    for delay in DELAYS {
        let (mut solver, token) = (model.clone(), CancelToken::new());
        solver.set_cancel_token(token.clone());
        let canceller = thread::spawn(move || {
            thread::sleep(Duration::from_millis(delay));
            let cancelled = Instant::now();
            token.cancel();
            cancelled
        });
        call(&mut solver);
        let returned = Instant::now();
        latencies.extend(returned.checked_duration_since(canceller.join().unwrap()));
    }
    match latencies.iter().max() {
        Some(worst) => println!("{name}: at most {worst:.1?} over {} stops", latencies.len()),
        None => println!("{name}: finished before every cancellation"),
    }
}

/// More pigeons than holes, said so that no counting argument applies.
fn pigeons() -> Result<Solver, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var hole[30] in 0..58;
        for (i, a) in hole.iter().enumerate() {
            for b in &hole[..i] {
                a.abs_diff(b) > 1;
            }
        }
    }
    Ok(solver)
}

/// Each of two bounds moves the other by a small step, a great many times.
fn creeping() -> Result<Solver, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[3] in 1..1_000_000_000_i64;
        x[0] * x[2] < x[1];
        x[1] * x[2] < x[0];
    }
    Ok(solver)
}

fn permutation() -> Result<Solver, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[5_000] in 0..5_000;
        all_different(&x);
    }
    Ok(solver)
}

fn long_table() -> Result<Solver, Error> {
    let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(1));
    let x = solver.vars("x", 6, 0..50)?;
    solver.add(table(&x, (0..1_000_000).map(|_| [(); 6].map(|()| rng.i32(0..50)))))?;
    Ok(solver)
}

fn remainder() -> Result<Solver, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x in -1_000_000_000..=1_000_000_000_i64;
        var y in [15, 45, 90];
        x % y == 1;
        x % 3 == 0;
    }
    Ok(solver)
}

fn clashes() -> Result<Solver, Error> {
    let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(1));
    model! { solver =>
        var granted[300]: bool;
        for _ in 0..700 {
            !granted[rng.usize(..300)] || !granted[rng.usize(..300)];
        }
        for request in &granted {
            #[pref(1, weight = rng.u64(1..10))] request;
        }
    }
    solver.set_comparator(Comparator::custom(Cheapest));
    Ok(solver)
}

/// Each conflict has thousands of deductions, with thousands of reasons each.
fn long_sums() -> Result<Solver, Error> {
    let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(1));
    let x = solver.vars("x", 16_000, 0..2)?;
    let total = sum(x.iter().map(|flag| flag * rng.i64(1..20_000)));
    solver.add(total.le(40_000_000))?;
    solver.add(sum(&x).ge(8_100))?;
    Ok(solver)
}

fn tasks(count: usize) -> Result<Solver, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var start[count] in 0..10 * count;
        for (i, start) in start.iter().enumerate() {
            start >= i;
        }
        no_overlap(start.iter().enumerate().map(|(i, start)| (start, 1 + i % 9)));
        #[pref(1)] minimize(sum(&start));
    }
    Ok(solver)
}

fn half_fixed() -> Result<Solver, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[10_000] in 0..10_000;
        all_different(&x);
        for i in 0..5_000 {
            x[i] == i;
        }
    }
    Ok(solver)
}

fn matching() -> Result<Solver, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[1_000] in 0..1_000;
        all_different(&x);
        for i in 0..1_000 {
            x[i] <= i;
        }
    }
    Ok(solver)
}

fn packing() -> Result<Solver, Error> {
    let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(1));
    let sizes: Vec<i64> = (0..1_000).map(|_| rng.i64(1..30)).collect();
    model! { solver =>
        var bin[sizes.len()] in 0..200;
        for b in 0..200 {
            sum(bin.iter().zip(&sizes).map(|(bin, size)| size * (bin == b))) <= 100;
        }
        #[pref(1)] minimize(count((0..200).map(|b| any(bin.iter().map(|bin| bin == b)))));
    }
    Ok(solver)
}
