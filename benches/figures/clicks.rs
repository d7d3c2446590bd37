//! A buyer picks one of the values on offer for a random option that is still open, until none is. Then all
//! the picks are dropped, which counts as a click too, and the next buyer comes.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use decorum::prelude::*;

use crate::scenario::{Goal, Line, Parser};
use crate::text::Text;
use crate::{build, catalogue};

const BUDGET: &str = include_str!("../referee/cases/stalls/budget.jsonl");

pub fn measure(data: Option<&Path>) -> Result<()> {
    budget()?;
    data.map_or(Ok(()), |data| renault(&data.join("renault/big.xml")))
}

fn budget() -> Result<()> {
    let (mut solver, mut options, mut parser) = (Solver::new(), Vec::new(), Parser::default());
    ensure!(BUDGET.matches("84000").count() == 1);
    for line in BUDGET.replace("84000", "112000").lines() {
        match parser.line(line)? {
            Line::Declare { name, values } => options.push(solver.var(name, values.iter())?),
            Line::Add { goal: Goal::Hold(claim), .. } => {
                _ = solver.add(build::condition(&claim, &options))?
            }
            _ => {}
        }
    }
    click("200 options under a budget", solver, &options, 5)
}

fn renault(file: &Path) -> Result<()> {
    let (catalogue, mut solver) = (catalogue::read(&Text::read(file)?)?, Solver::new());
    model! { solver =>
        var options[option in &catalogue.options] in option.values.iter().map(|&it| i64::from(it));
        for rule in &catalogue.rules {
            let columns: Vec<_> = rule.options.iter().map(|&option| options[option]).collect();
            let rows = rule.rows.iter().map(|row| row.iter().map(|&it| i64::from(it)).collect::<Vec<_>>());
            let listed = table(columns, rows);
            if rule.allowed { listed; } else { !listed; }
        }
    }
    click("Renault's big file", solver, &options, 50)
}

fn click(name: &str, mut solver: Solver, options: &[Var<i64>], buyers: usize) -> Result<()> {
    let (mut random, mut times, mut picks) = (fastrand::Rng::with_seed(1), Vec::new(), Vec::new());
    solver.set_comparator(Comparator::Ordered);
    let mut served = 0;
    while served < buyers {
        let start = Instant::now();
        let possible = solver.possible_values(options)?;
        times.push(start.elapsed());
        ensure!(possible.is_exact() && possible.relaxed().is_empty(), "a dead end was on offer");
        let open: Vec<_> = options.iter().filter(|&it| possible.domain(it).count() > 1).collect();
        if let Some(option) = random.choice(open) {
            let value =
                random.choice(possible.domain(option).collect::<Vec<_>>()).context("no value")?;
            picks.push(solver.add(Constraint::new(option.eq(value)).pref(1))?);
        } else {
            solver.remove_all(picks.drain(..))?;
            served += 1;
        }
    }
    let (first, clicks) = (times[0], times.len() as u32);
    let (mean, most) =
        (times.iter().sum::<Duration>() / clicks, times[1..].iter().max().context("no click")?);
    println!(
        "{name}: {mean:.1?} in the mean of {clicks} clicks; the first {first:.1?}, the slowest other {most:.1?}"
    );
    Ok(())
}
