//! How long after a cancellation a call returns, in each kind of long work.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use decorum::prelude::*;
use decorum::{CancelToken, Error};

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
