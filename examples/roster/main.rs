//! A roster for a ward of nurses, under the rules and costs of Curtois and Qu's benchmark.
//! The model is in `model.rs`.

#[path = "../common/destination.rs"]
mod destination;
#[path = "../common/grid.rs"]
mod grid;
mod instance;
mod model;
#[path = "../common/run.rs"]
mod run;
#[path = "../common/shell.rs"]
mod shell;
#[path = "../common/text.rs"]
mod text;
#[path = "../common/threads.rs"]
mod threads;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use decorum::Solver;

use instance::{Instance, Shift};
use model::Roster;
use run::Run;
use text::Text;

/// Plans who works which shift, and says which requests it turned down and why.
#[derive(Parser)]
struct Arguments {
    /// An instance in Curtois and Qu's text format. Without one, a week on a small ward is planned
    file: Option<PathBuf>,
    #[command(flatten)]
    limit: run::Limit,
    #[command(flatten)]
    threads: threads::Threads,
    /// Write the roster as CSV: a header, then a name and each day's shift, which is empty for a day off
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

fn main() -> ExitCode {
    shell::main(plan_roster)
}

fn plan_roster() -> Result<()> {
    let arguments = Arguments::parse();
    destination::check(&arguments.file, &[&arguments.out])?;
    let ward = instance::read(&match &arguments.file {
        Some(path) => Text::read(path)?,
        None => Text::new("ward.txt", include_str!("ward.txt")),
    })?;
    let mut solver = Solver::new();
    arguments.threads.apply(&mut solver);
    let roster = Roster::new(&mut solver, &ward)?;

    let run = Run::start(&arguments.limit)?;
    let plan = run.solve(&mut solver, |plan| plan.cost(1))?;
    let shifts = roster.shifts(&plan);
    // The roster is printed even if the file cannot be written, so that it is not lost.
    let out = csv(&ward, &shifts).and_then(|text| destination::write(&arguments.out, || text));
    print_roster(&ward, &shifts);
    print_cover(&ward, &shifts);
    run::print_losses(&run.losses(&mut solver, &plan)?);
    println!("\n{}", run::total(plan.cost(1), plan.is_optimal()));
    out
}

fn csv(ward: &Instance, shifts: &[Vec<Option<&Shift>>]) -> Result<String> {
    // A spreadsheet takes a cell that begins with one of these for a formula, unless an apostrophe goes before.
    let field = |text: &str| {
        if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
            format!("'{text}")
        } else {
            text.into()
        }
    };
    let mut file =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    file.write_record(
        ["name".into()].into_iter().chain((0..ward.days).map(|day| format!("day {day}"))),
    )?;
    for (nurse, days) in ward.staff.iter().zip(shifts) {
        let days = days.iter().map(|shift| shift.map_or("", |shift| &shift.name));
        file.write_record([&*nurse.name].into_iter().chain(days).map(field))?;
    }
    Ok(String::from_utf8(file.into_inner()?)?)
}

fn print_roster(ward: &Instance, shifts: &[Vec<Option<&Shift>>]) {
    let row = |head: &str, cell: &dyn Fn(usize) -> String| {
        std::iter::once(head.to_owned()).chain((0..ward.days).map(cell)).collect()
    };
    let weekday = |day: usize| ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"][day % 7].to_owned();
    let mut rows = vec![row("day", &|day| day.to_string()), row("", &weekday)];
    for (nurse, days) in ward.staff.iter().zip(shifts) {
        let shift = |day: usize| days[day].map_or(".", |shift| &shift.name).to_owned();
        rows.push(row(&nurse.name, &shift));
    }
    grid::print(&rows, " ");
}

fn print_cover(ward: &Instance, shifts: &[Vec<Option<&Shift>>]) {
    println!();
    let mut exact = 0;
    for cover in &ward.covers {
        let shift = &ward.shifts[cover.shift];
        let present = shifts.iter().filter(|days| days[cover.day] == Some(shift)).count();
        if present == cover.need {
            exact += 1;
        } else {
            println!("{shift} on day {} needs {} and has {present}", cover.day, cover.need);
        }
    }
    println!("{exact} of {} shifts have the staff that they need", ward.covers.len());
}
