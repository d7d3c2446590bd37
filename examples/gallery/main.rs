//! Plain models of common kinds of planning, one to a file. `benches/field` scores them on public instances.
//!
//! `gallery KIND FILE.json --seconds S --threads N` prints one line: `{"plan": …, "cost": …, "bound": …}`.

mod agents;
mod cloud;
mod factory;
mod flexible;
mod flow;
mod jobs;
mod layout;
mod loads;
mod pickups;
mod prizes;
mod project;
mod routes;
mod school;
mod servers;
#[path = "../common/shell.rs"]
mod shell;
mod shifts;
#[path = "../common/signals.rs"]
mod signals;
mod windows;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use decorum::{CancelToken, Solution, Solver};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Tasks for agents with limited hours: generalised assignment
    Agents,
    /// Processes on as few and as cheap computers as will hold them: vector bin packing
    Cloud,
    /// Orders through stages of machines, with changeovers, closed nights and due dates
    Factory,
    /// A job shop whose steps choose their machines
    Flexible,
    /// Jobs in one order through all machines: the permutation flow shop
    Flow,
    /// Jobs through machines, each in its own order. It prints a further line for each job that comes late
    #[value(alias = "jobs-live")]
    Jobs,
    /// Departments to places, with little traffic between them: quadratic assignment
    Layout,
    /// Vans with a capacity
    Loads,
    /// Vans that pick loads up and deliver them, within time windows
    Pickups,
    /// Vans with time windows that may leave stops out
    Prizes,
    /// Tasks with precedences that share resources
    Project,
    /// Lessons in time slots and rooms
    School,
    /// Processes moved between machines: Google's machine reassignment
    Servers,
    /// Shifts for staff with skills, rest and wishes
    Shifts,
    /// Vans with a capacity and time windows. It prints a further line for each stop that is phoned in
    #[value(alias = "windows-live")]
    Windows,
}

/// Solves one problem of a common kind, and prints the plan as JSON
#[derive(Parser)]
struct Run {
    kind: Kind,
    /// The problem, with the fields of the struct `Problem` in its kind's source file
    file: PathBuf,
    /// The time for all of it, reading the file included. Ctrl-C and SIGTERM end it sooner
    #[arg(long, default_value = "10", value_parser = seconds)]
    seconds: Duration,
    #[arg(long, default_value_t = 1)]
    threads: usize,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[arg(skip = Instant::now())]
    began: Instant,
}

fn seconds(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

impl Run {
    fn read<T: DeserializeOwned>(&self) -> Result<T> {
        let read = || anyhow::Ok(serde_json::from_slice(&std::fs::read(&self.file)?)?);
        read().with_context(|| format!("cannot read {}", self.file.display()))
    }

    /// Solves in the time that is left, and prints what `plan` reads off the solution.
    fn solve<P: Serialize>(
        &self,
        solver: &mut Solver,
        plan: impl Fn(&Solution) -> P,
    ) -> Result<()> {
        self.solve_for(self.seconds.saturating_sub(self.began.elapsed()), solver, plan)
    }

    fn solve_for<P: Serialize>(
        &self,
        time: Duration,
        solver: &mut Solver,
        plan: impl Fn(&Solution) -> P,
    ) -> Result<()> {
        solver.set_threads(self.threads);
        solver.set_seed(self.seed);
        solver.set_time_limit(time);
        let solution = solver.solve()?;
        println!(
            "{}",
            json!({ "plan": plan(&solution), "cost": solution.cost(1), "bound": solution.bound(1) })
        );
        Ok(())
    }
}

fn main() -> ExitCode {
    shell::main(plan)
}

fn plan() -> Result<()> {
    // The process ends with the solver, so there is no need to wait for its memory to be freed.
    let (run, solver) = (Run::parse(), Box::leak(Box::new(Solver::new())));
    let stop = CancelToken::new();
    solver.set_cancel_token(stop.clone());
    signals::handle(move |_| stop.cancel())?;
    match run.kind {
        Kind::Agents => agents::plan(&run.read()?, solver, &run),
        Kind::Cloud => cloud::plan(&run.read()?, solver, &run),
        Kind::Factory => factory::plan(&run.read()?, solver, &run),
        Kind::Flexible => flexible::plan(&run.read()?, solver, &run),
        Kind::Jobs => jobs::plan(&run.read()?, solver, &run),
        Kind::Project => project::plan(&run.read()?, solver, &run),
        Kind::Flow => flow::plan(&run.read()?, solver, &run),
        Kind::Loads => loads::plan(&run.read()?, solver, &run),
        Kind::Pickups => pickups::plan(&run.read()?, solver, &run),
        Kind::Prizes => prizes::plan(&run.read()?, solver, &run),
        Kind::Windows => windows::plan(&run.read()?, solver, &run),
        Kind::Layout => layout::plan(&run.read()?, solver, &run),
        Kind::School => school::plan(&run.read()?, solver, &run),
        Kind::Shifts => shifts::plan(&run.read()?, solver, &run),
        Kind::Servers => servers::plan(&run.read()?, solver, &run),
    }
}
