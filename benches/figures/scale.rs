//! Calls that are easily made quadratic, each at two sizes.

use std::time::Instant;

use anyhow::{Result, ensure};
use decorum::prelude::*;

use crate::endurance::HEAP;

pub fn measure() -> Result<()> {
    for size in [16_000, 64_000] {
        figure(format!("a sum of {size} flags, half of them required"), || long_sum(size))?;
    }
    for size in [5_000, 20_000] {
        figure(format!("why on a chain of {size}"), || chain(size, false))?;
        figure("the same, with the links as wishes".into(), || chain(size, true))?;
    }
    for (days, count) in [(8, 8_748), (12, 708_588)] {
        figure(format!("{count} optimal solutions"), || listing(days, count))?;
    }
    Ok(())
}

/// The time and the memory include the building of the model.
fn figure(name: String, run: impl FnOnce() -> Result<()>) -> Result<()> {
    let (before, start) = (HEAP.current_usage(), Instant::now());
    HEAP.reset_peak_usage();
    run()?;
    let megabytes = (HEAP.peak_usage() - before) / 1_000_000;
    println!("{name}: {:.0?}, {megabytes} MB at the peak", start.elapsed());
    Ok(())
}

fn long_sum(size: usize) -> Result<()> {
    let mut solver = Solver::new();
    model! { solver =>
        var x[size] in 0..2;
        sum(&x) <= size / 2;
        for flag in &x[..size / 2] {
            flag == 1;
        }
    }
    ensure!(solver.solve()?.is_optimal());
    Ok(())
}

fn chain(size: usize, are_wishes: bool) -> Result<()> {
    let mut solver = Solver::new();
    let start = solver.vars("start", size + 1, 0..4 * size)?;
    for pair in start.windows(2) {
        let link = Constraint::new((pair[0] + 2).le(pair[1]));
        solver.add(if are_wishes { link.pref(1) } else { link })?;
    }
    let deadline = solver.add(Constraint::new(start[size].lt(2 * size)).pref(2))?;
    solver.solve()?;
    let reason = solver.why(deadline)?;
    ensure!(reason.is_minimal() && reason.constraints().len() == size);
    Ok(())
}

fn listing(days: usize, count: usize) -> Result<()> {
    let mut solver = Solver::new();
    model! { solver =>
        var who[days] in 0..4;
        for pair in who.windows(2) {
            pair[0] != pair[1];
        }
    }
    ensure!(solver.optimal_solutions(&who)?.flatten().count() == count);
    Ok(())
}
