//! Orders on machines with changeovers and opening hours, on a day that does not go as planned.
//! The model is in `model.rs`.

#[path = "../common/destination.rs"]
mod destination;
#[path = "../common/html.rs"]
mod html;
mod instance;
mod job_shop;
mod model;
mod page;
#[path = "../common/run.rs"]
#[allow(dead_code, reason = "its reasons are chains, not reports")]
mod run;
mod scene;
mod sheets;
#[path = "../common/shell.rs"]
mod shell;
mod table;
#[path = "../common/text.rs"]
mod text;
#[path = "../common/threads.rs"]
mod threads;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use decorum::{Solution, Solver};
use instance::{Instance, Order};
use model::{LATENESS, MAKESPAN, Workshop};
use run::Run;
use scene::Scene;
use text::Text;

/// The built-in joinery gets this much work for each plan, so that it gives the same plans on every run.
const JOINERY_WORK: u64 = 2_000_000;
/// So many late orders are printed with their reasons.
const FIRST_FEW: usize = 5;

/// Schedules a workshop's orders, and says what holds up each late one.
///
/// The best plan has the fewest minutes late, each times its order's weight, and then ends soonest. Without files, a
/// joinery is planned, and planned again for a rush order and for a breakdown.
#[derive(Parser)]
struct Arguments {
    /// The orders, as CSV with a row for each step and the columns order, work and minutes, and perhaps family, day, time (when it is
    /// due) and weight. Without MACHINES, a job shop in the standard format or in Brandimarte's flexible one
    orders: Option<PathBuf>,
    /// The machines, as CSV with the columns machine and work, and perhaps changeover (the minutes between families), opens and closes
    machines: Option<PathBuf>,
    /// Further orders, in the columns of ORDERS, which come in once there is a plan
    #[arg(long, value_name = "FILE", requires = "machines")]
    rush: Option<PathBuf>,
    /// A machine that breaks down once there is a plan. The step that it is on has to be done again
    #[arg(long, value_name = "MACHINE")]
    breakdown: Option<String>,
    /// When those happen: a time of the first day, or minutes from its beginning
    #[arg(long, value_name = "TIME", default_value = "10:00", value_parser = time)]
    at: i64,
    /// How long the repair takes
    #[arg(long, value_name = "MINUTES", default_value_t = 240)]
    repair: u16,
    #[command(flatten)]
    limit: run::Limit,
    #[command(flatten)]
    threads: threads::Threads,
    /// Write a self-contained page with a Gantt chart of each plan
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

fn time(text: &str) -> Result<i64> {
    let minutes = text.parse::<u16>().ok().map(i64::from);
    minutes
        .or(table::time_of_day(text))
        .context("expected a time such as 10:30, or a number of minutes up to 65535")
}

fn main() -> ExitCode {
    shell::main(plan_day)
}

/// The workshop, and the rush orders.
fn read(arguments: &Arguments) -> Result<(Instance, Vec<Order>)> {
    let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let (name, orders, machines, rush) = match (&arguments.orders, &arguments.machines) {
        (Some(orders), Some(machines)) => {
            let rush = arguments.rush.as_deref().map(Text::read).transpose()?;
            (name(orders), Text::read(orders)?, Text::read(machines)?, rush)
        }
        (Some(file), None) => {
            ensure!(
                file.extension().is_none_or(|it| !it.eq_ignore_ascii_case("csv")),
                "orders need a file of machines too"
            );
            return Ok((job_shop::read(&Text::read(file)?, name(file))?, Vec::new()));
        }
        (None, _) => (
            "The joinery".to_owned(),
            Text::new("orders.csv", include_str!("orders.csv")),
            Text::new("machines.csv", include_str!("machines.csv")),
            Some(Text::new("rush.csv", include_str!("rush.csv"))),
        ),
    };
    let floor = sheets::machines(&machines)?;
    let orders = sheets::orders(&orders, &floor, &[])?;
    let rush = rush.map_or(Ok(Vec::new()), |it| sheets::orders(&it, &floor, &orders))?;
    floor.note_idle(orders.iter().chain(&rush));
    Ok((Instance { name, machines: floor.machines, orders, has_clock: true }, rush))
}

fn plan_day() -> Result<()> {
    let arguments = Arguments::parse();
    for input in [&arguments.orders, &arguments.machines, &arguments.rush] {
        destination::check(input, &[&arguments.html])?;
    }
    let ((instance, rush), is_joinery) = (read(&arguments)?, arguments.orders.is_none());
    let find = |name| {
        instance
            .machines
            .iter()
            .position(|it| it.name == name)
            .with_context(|| format!("there is no machine `{name}`"))
    };
    let broken = arguments
        .breakdown
        .as_deref()
        .or(is_joinery.then_some("router 2"))
        .map(find)
        .transpose()?;
    let (now, repair) = (arguments.at, i64::from(arguments.repair));

    let mut solver = Solver::new();
    arguments.threads.apply(&mut solver);
    solver.set_work_limit(is_joinery.then_some(JOINERY_WORK));
    println!("{}", instance.name);
    let horizon = now + repair + instance.horizon(instance.orders.iter().chain(&rush));
    let workshop = Workshop::new(&mut solver, instance, horizon)?;
    let plans = 1 + u32::from(!rush.is_empty()) + u32::from(broken.is_some());
    let mut desk =
        Desk { solver, workshop, run: Run::start(&arguments.limit)?, scenes: Vec::new(), plans };

    let mut plan = desk.plan("The first plan".to_owned(), 0)?;
    let time = desk.workshop.instance.show(now);
    if !rush.is_empty() {
        let title = format!(
            "News at {time}: {} comes in",
            Vec::from_iter(rush.iter().map(|it| &*it.name)).join(", ")
        );
        desk.workshop.pass_time(&mut desk.solver, &plan, now, None)?;
        desk.workshop.take_orders(&mut desk.solver, rush)?;
        plan = desk.plan(title, now)?;
    }
    if let Some(machine) = broken {
        desk.workshop.pass_time(&mut desk.solver, &plan, now, broken)?;
        desk.workshop.break_down(&mut desk.solver, machine, repair)?;
        let name = &desk.workshop.instance.machines[machine].name;
        desk.plan(format!("News at {time}: {name} breaks down for {repair} minutes"), now)?;
    }
    destination::write(&arguments.html, || page::render(&desk.workshop.instance, &desk.scenes))
}

/// One solver for the whole day, and the plans that it has given.
struct Desk {
    solver: Solver,
    workshop: Workshop,
    run: Run,
    scenes: Vec<Scene>,
    /// How many there are to be. They share the time.
    plans: u32,
}

impl Desk {
    /// Solves, and prints the plan.
    fn plan(&mut self, title: String, now: i64) -> Result<Solution> {
        let instance = &self.workshop.instance;
        let level =
            if instance.orders.iter().any(|it| it.due.is_some()) { LATENESS } else { MAKESPAN };
        self.run.plans_left = self.plans - self.scenes.len() as u32;
        let plan = self.run.solve(&mut self.solver, |plan| plan.cost(level))?;
        let scene = Scene::new(&self.workshop, &self.solver, &plan, (title, now))?;
        println!("\n{}\n", scene.title);
        for (machine, bars) in instance.machines.iter().zip(&scene.bars) {
            println!("{}", machine.name);
            for bar in bars {
                println!(
                    "  {} to {}  {}",
                    instance.show(bar.period.start),
                    instance.show(bar.period.end),
                    bar.name
                );
            }
        }
        for delay in scene.delays.iter().take(FIRST_FEW) {
            println!("\n{}:", delay.headline);
            delay.reasons.iter().for_each(|reason| println!("  {reason}"));
        }
        println!(
            "\n{}\n{}",
            scene.summary,
            run::total(plan.cost(level), scene::is_proved(&plan, level))
        );
        self.scenes.push(scene);
        Ok(plan)
    }
}
