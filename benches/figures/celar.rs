//! Explanations and alternatives on real frequency plans, as the `frequencies` example models them.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use decorum::{Explanation, Solution, Solver};

use crate::{instance, model};

fn solved(folder: &Path) -> Result<(Solver, Solution)> {
    let mut solver = Solver::new();
    model::assign(&mut solver, &instance::read(|name| instance::open(folder, name))?, None)?;
    let start = Instant::now();
    let solution = solver.solve()?;
    println!("solved in {:.2?}", start.elapsed());
    Ok((solver, solution))
}

pub fn report(folder: &Path) -> Result<()> {
    let (mut solver, solution) = solved(folder)?;
    let start = Instant::now();
    let report = solver.report(&solution)?;
    let (lines, time) = (format!("{report:#}").lines().count(), start.elapsed());
    let explanations = report.relaxed.iter().filter_map(|relaxed| relaxed.explanation.as_ref());
    let minimal = explanations.filter(|&found| Explanation::is_minimal(found)).count();
    let relaxed = report.relaxed.len();
    println!(
        "{relaxed} relaxed, {minimal} with a minimal explanation, {lines} lines, in {time:.2?}"
    );
    Ok(())
}

pub fn alternatives(folder: &Path) -> Result<()> {
    let (solver, _) = solved(folder)?;
    let start = Instant::now();
    for (alternative, number) in solver.alternatives().take(10).zip(1..) {
        let alternative = alternative?;
        let costs = [1, 2, 3, 4].map(|level| alternative.cost(level));
        println!("alternative {number} costs {costs:?}, after {:.2?}", start.elapsed());
    }
    Ok(())
}
