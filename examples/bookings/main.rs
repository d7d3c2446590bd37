//! A service that gives rooms to bookings, runs for as long as it is left to, and carries on after a
//! restart. The model is in `model.rs`.

#[path = "../common/commands.rs"]
mod commands;
mod ledger;
mod model;
#[path = "../common/run.rs"]
#[allow(dead_code, reason = "reasons are given on request")]
mod run;
#[path = "../common/shell.rs"]
mod shell;
mod state;
#[path = "../common/text.rs"]
mod text;

use std::io::{BufRead, IsTerminal, stdin};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use decorum::Running;
use decorum::prelude::*;

use ledger::Ledger;
use model::{Desk, EMPTY_SEATS, MOVES, WAITING, place};
use run::Run;

const COMMANDS: &str = "\
Commands, one a line, typed or piped in. Times are whole hours, counted from any start:
  room NAME SEATS           open a room
  close NAME                close one; bookings that have begun stay in it
  book NAME GUESTS FROM TO  ask for a room
  cancel NAME               withdraw a booking
  now HOUR                  pin the bookings that have begun, and forget those that ended a day ago
  why NAME                  say why a booking waits
  show                      list the bookings and the costs
  help, quit";

/// Gives rooms to bookings as both come and go: as many guests as can be, then with the fewest moves,
/// then with the fewest empty seats. Without --state or piped commands, it plays a small day.
#[derive(Parser)]
#[command(after_help = COMMANDS)]
#[command(mut_arg("seconds", |it| it.default_value("5").help("Answer each command within this long")))]
struct Arguments {
    /// Start from this file if it is there, and save to it after each change
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    #[command(flatten)]
    limit: run::Limit,
}

struct Service {
    ledger: Ledger,
    desk: Desk,
    running: Running,
    plan: Solution,
    run: Run,
    file: Option<PathBuf>,
}

fn main() -> ExitCode {
    shell::main(serve)
}

fn serve() -> Result<()> {
    let Arguments { state: file, limit } = Arguments::parse();
    let (run, mut solver) = (Run::start(&limit)?, Solver::new());
    let plan = solver.solve()?;
    run.limit(&mut solver);
    let (ledger, desk, running) = (Ledger::default(), Desk::default(), solver.spawn()?);
    let mut service = Service { ledger, desk, running, plan, run, file: file.clone() };
    if let Some(file) = file.as_ref().filter(|file| file.exists()) {
        service.take_up(file).with_context(|| format!("cannot start from {}", file.display()))?;
    }
    service.run.set_busy(false);
    service.run.end_if_terminated(&Ok(()));
    if file.is_some() || !stdin().is_terminal() && !stdin().lock().fill_buf()?.is_empty() {
        return commands::obey_input(COMMANDS, |command, words| service.obey(command, words));
    }
    include_str!("day.txt").lines().try_for_each(|line| {
        println!("> {line}");
        let words: Vec<_> = line.split(' ').collect();
        service.obey(words[0], &words[1..])
    })
}

impl Service {
    fn take_up(&mut self, file: &std::path::Path) -> Result<()> {
        let (ledger, saved) = state::load(file)?;
        let (_, restored) = self.running.edit(|solver| {
            self.desk.follow(solver, &ledger)?;
            let restored = solver.restore(&saved)?;
            solver.stay_near(MOVES, &restored.solution)?;
            anyhow::Ok(restored)
        })?;
        for value in restored.unknown.iter().chain(&restored.misfits) {
            println!("no longer fits: {value}");
        }
        restored.broken.iter().for_each(|penalty| println!("no longer holds: {penalty}"));
        self.plan = restored.solution;
        println!("taken up: {}", text::counted(ledger.bookings.len(), "booking"));
        self.change_to(ledger)
    }

    fn obey(&mut self, command: &str, words: &[&str]) -> Result<()> {
        self.run.set_busy(true);
        let outcome = self.answer(command, words);
        self.run.set_busy(false);
        self.run.end_if_terminated(&outcome);
        outcome
    }

    fn answer(&mut self, command: &str, words: &[&str]) -> Result<()> {
        match (command, words) {
            ("show", []) => self.show(),
            ("why", [name]) => self.why(name)?,
            _ => {
                let mut ledger = self.ledger.clone();
                ledger.obey(command, words)?;
                // What is not planned and saved has not happened.
                let (desk, before) =
                    (self.desk.clone(), self.running.ask(|solver| anyhow::Ok(solver.clone()))?);
                if let Err(error) = self.change_to(ledger) {
                    self.desk = desk;
                    self.running.edit(|solver| anyhow::Ok(std::mem::replace(solver, before)))?;
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    /// Plans for a new ledger, saves both, and then says what has changed.
    fn change_to(&mut self, ledger: Ledger) -> Result<()> {
        self.running.edit(|solver| {
            self.run.limit(solver);
            self.desk.follow(solver, &ledger)?;
            self.desk.hold(solver, &ledger, &self.plan)
        })?;
        let plan = self.run.wait(&self.running, |plan| plan.cost(WAITING))?;
        if let Some(file) = &self.file {
            state::save(file, &ledger, &plan)
                .with_context(|| format!("cannot save {}", file.display()))?;
        }
        let diff = self.running.ask(|solver| solver.diff(&self.plan, &plan))?;
        for name in diff.added.iter().map(|variable| variable.name()) {
            println!("{name}: {}", place(&plan.value(&self.desk.entries[name].room)));
        }
        diff.moved.iter().for_each(|moved| println!("{moved}"));
        diff.removed.iter().for_each(|variable| println!("{variable}: gone"));
        (self.ledger, self.plan) = (ledger, plan);
        Ok(())
    }

    fn show(&self) {
        for (name, booking) in &self.ledger.bookings {
            let room = place(&self.plan.value(&self.desk.entries[name].room));
            let pinned = if self.ledger.has_begun(booking) { " (pinned)" } else { "" };
            println!(
                "{name}: {} guests from {} to {}, {room}{pinned}",
                booking.guests, booking.from, booking.to
            );
        }
        println!("{} guests are waiting", self.plan.cost(WAITING));
        println!("{}", run::total(self.plan.cost(EMPTY_SEATS), self.plan.is_optimal()));
    }

    fn why(&mut self, name: &str) -> Result<()> {
        let wish = self
            .desk
            .entries
            .get(name)
            .with_context(|| format!("there is no booking `{name}`"))?
            .has_room;
        ensure!(self.plan.relaxed().contains(&wish), "{name} has a room");
        let losses = self.running.ask(|solver| self.run.losses(solver, &self.plan))?;
        losses
            .iter()
            .filter(|loss| loss.preference.id() == wish)
            .for_each(|loss| println!("{loss}"));
        Ok(())
    }
}
