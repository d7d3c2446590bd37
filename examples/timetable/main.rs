//! A university timetable under the costs of the 2007 International Timetabling Competition.
//! The model is in `model.rs`.

#[path = "../common/destination.rs"]
mod destination;
#[path = "../common/grid.rs"]
mod grid;
#[path = "../common/html.rs"]
mod html;
mod instance;
mod model;
mod page;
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

use anyhow::{Context, Result};
use clap::Parser;
use decorum::prelude::*;

use instance::Instance;
use model::{COSTS, Lecture, Timetable};
use run::Run;
use text::Text;

/// Plans a week of lectures, and says what it gave up and why.
#[derive(Parser)]
struct Arguments {
    /// An ITC-2007 instance (.ctt, or .ectt under the same rules and costs). Without one, a small
    /// college is planned, and planned again when a teacher falls ill
    file: Option<PathBuf>,
    #[command(flatten)]
    limit: run::Limit,
    #[command(flatten)]
    threads: threads::Threads,
    /// Write the timetable, before any re-plan, in the competition's format
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write a self-contained page with the week and the reasons
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

fn main() -> ExitCode {
    shell::main(plan_week)
}

fn plan_week() -> Result<()> {
    let arguments = Arguments::parse();
    destination::check(&arguments.file, &[&arguments.out, &arguments.html])?;
    let week = instance::read(&match &arguments.file {
        Some(path) => Text::read(path)?,
        None => Text::new("college.ctt", include_str!("college.ctt")),
    })?;
    let mut solver = Solver::new();
    arguments.threads.apply(&mut solver);
    let timetable = Timetable::new(&mut solver, &week)?;

    let run = Run::start(&arguments.limit)?;
    let plan = run.solve(&mut solver, |plan| plan.cost(COSTS))?;
    let lectures = timetable.lectures(&plan);
    let losses = run.losses(&mut solver, &plan)?;
    let total = run::total(plan.cost(COSTS), plan.is_optimal());

    // Each of the three outputs is tried even if another fails, so that the plan is not lost.
    let out = destination::write(&arguments.out, || competition_format(&week, &lectures));
    let html =
        destination::write(&arguments.html, || page::render(&week, &lectures, &losses, &total));
    println!("{}\n", week.name);
    print_week(&week, &lectures);
    run::print_losses(&losses);
    println!("\n{total}");
    out.and(html)?;

    if arguments.file.is_none() {
        fall_ill(&run, &mut solver, &week, &timetable, &plan)?;
    }
    Ok(())
}

/// The teacher of the first lecture is away that day. The solver is edited, not built again.
fn fall_ill(
    run: &Run,
    solver: &mut Solver,
    week: &Instance,
    timetable: &Timetable,
    plan: &Solution,
) -> Result<()> {
    let before = timetable.lectures(plan);
    let first = before.iter().min_by_key(|lecture| lecture.period).context("no lecture")?;
    let teacher = week.teachers.iter().find(|teacher| teacher.courses.contains(&first.course));
    let teacher = teacher.context("no teacher")?;
    let day = first.period / week.periods_per_day;
    let news = format!("the {} teacher is ill on {}", teacher.name, week.day_name(day));

    let Timetable { course, period, room } = timetable;
    model! { solver =>
        for (l, course) in course.iter().enumerate() {
            if teacher.courses.contains(course) {
                #[name("{news}")]
                !period[l].is_in(week.periods_of(day));
            }
            #[pref(COSTS - 1)] #[name("a lecture of {} stays where it is", week.courses[*course].name)]
            period[l] == plan.value(period[l]) && room[l] == plan.value(room[l]);
        }
    }
    let new_plan = run.solve(solver, |plan| plan.cost(COSTS))?;

    println!("\nNews: {news}. Lectures that move: {}\n", new_plan.cost(COSTS - 1));
    let after = timetable.lectures(&new_plan);
    let place =
        |at: &Lecture| format!("{} in {}", week.period_name(at.period), week.rooms[at.room].name);
    let left = before.iter().filter(|lecture| !after.contains(lecture));
    for (from, to) in left.zip(after.iter().filter(|lecture| !before.contains(lecture))) {
        println!("{}: {} -> {}", week.courses[from.course].name, place(from), place(to));
    }
    println!();
    print_week(week, &after);
    let mut newly_relaxed = solver.diff(plan, &new_plan)?.relaxed;
    newly_relaxed.retain(|wish| wish.level() == Some(COSTS));
    println!("\nwishes newly given up: {}", newly_relaxed.len());
    for wish in newly_relaxed {
        println!("  {wish}");
    }
    println!("\n{}", run::total(new_plan.cost(COSTS), new_plan.is_optimal()));
    Ok(())
}

/// A column for each day, and a row for each period and room.
fn print_week(week: &Instance, lectures: &[Lecture]) {
    let days = (0..week.days).map(|day| week.day_name(day));
    let mut rows = vec![["period", "room"].map(String::from).into_iter().chain(days).collect()];
    for period in 1..=week.periods_per_day {
        for room in &week.rooms {
            let free = vec![".".to_owned(); week.days];
            rows.push([vec![period.to_string(), room.name.clone()], free].concat());
        }
    }
    for &Lecture { course, period, room } in lectures {
        let (day, period) = (period / week.periods_per_day, period % week.periods_per_day);
        rows[1 + period * week.rooms.len() + room][2 + day].clone_from(&week.courses[course].name);
    }
    grid::print(&rows, "  ");
}

fn competition_format(week: &Instance, lectures: &[Lecture]) -> String {
    let line = |&Lecture { course, period, room }: &Lecture| {
        let (day, period) = (period / week.periods_per_day, period % week.periods_per_day);
        format!("{} {} {day} {period}\n", week.courses[course].name, week.rooms[room].name)
    };
    lectures.iter().map(line).collect()
}
