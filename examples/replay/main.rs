//! Replays a scenario in JSON Lines on one solver, and prints a line of JSON for each question.
//! `benches/referee/README.md` describes the format.

mod build;
mod player;
mod scenario;
#[path = "../common/shell.rs"]
mod shell;
#[path = "../common/threads.rs"]
mod threads;

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Parser;

/// Replays a scenario, and prints one line of JSON for each question in it.
#[derive(Parser)]
struct Arguments {
    /// A scenario in JSON Lines, as benches/referee/README.md describes it
    file: PathBuf,
    #[command(flatten)]
    threads: threads::Threads,
    /// The seed of the search's random choices
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Give each question so much counted work, in place of its time limit
    #[arg(long, value_name = "N")]
    work: Option<u64>,
    /// The work of the first turn. A tiny one starts every worker and thread on a tiny problem
    #[arg(long, hide = true)]
    first_turn: Option<u64>,
    /// After the last line, print how many moves local search tries in a second
    #[arg(long, hide = true)]
    moves: bool,
    /// After each solution, time a report, and say on standard error what reasons it has
    #[arg(long)]
    reports: bool,
}

fn main() -> ExitCode {
    shell::main(replay)
}

fn replay() -> Result<()> {
    let Arguments { file, threads, seed, work, first_turn, moves, reports } = Arguments::parse();
    let input = File::open(&file).with_context(|| format!("cannot read {}", file.display()))?;
    let mut output = BufWriter::new(std::io::stdout().lock());
    let (mut parser, mut player) = (scenario::Parser::default(), player::Player::default());
    threads.apply(&mut player.solver);
    player.solver.set_seed(seed);
    player.solver.set_work_limit(work);
    player.ignores_time = work.is_some();
    player.reports = reports;
    first_turn.into_iter().for_each(|work| player.solver.set_first_turn(work));
    for (text, number) in BufReader::new(input).lines().zip(1..) {
        let place = || format!("{}:{number}", file.display());
        let text = text.with_context(place)?;
        let text = text.trim_start_matches('\u{feff}').trim();
        if text.is_empty() {
            continue;
        }
        if let Some(answer) = parser.line(text).and_then(|l| player.play(l)).with_context(place)? {
            writeln!(output, "{answer}")?;
            output.flush()?;
        }
    }
    if moves {
        writeln!(output, "{}", player.solver.count_moves(Duration::from_secs(1)))?;
        output.flush()?;
    }
    Ok(())
}
