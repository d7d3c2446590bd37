//! Decorum as a FlatZinc solver, for MiniZinc. `docs/minizinc.md` says how to run it.

mod expression;
mod file;
mod inlining;
mod item;
mod json;
mod model;
mod narrowing;
mod power;
mod predicates;
#[path = "../common/shell.rs"]
mod shell;
#[path = "../common/signals.rs"]
mod signals;
mod syntax;
#[path = "../common/text.rs"]
mod text;

use std::fmt::Write as _;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Parser;
use decorum::{CancelToken, Error, Event, Solution, Solver};

use crate::expression::Expression;
use crate::file::File;
use crate::inlining::FARTHEST;
use crate::model::Model;
use crate::text::Text;

/// Solves a FlatZinc model of integers and Booleans.
#[derive(Parser)]
struct Arguments {
    /// A model in FlatZinc, as text or JSON
    file: PathBuf,
    /// Print all solutions or, under an objective, each better one
    #[arg(short)]
    all: bool,
    /// Under an objective, print each better solution
    #[arg(short)]
    intermediate: bool,
    /// Without an objective, print up to N solutions, or all if N is 0
    #[arg(short, value_name = "N")]
    number: Option<usize>,
    /// Search freely. The search annotations but `warm_start` are ignored in any case
    #[arg(short)]
    free: bool,
    /// Search on so many threads
    #[arg(short = 'p', value_name = "N", default_value = "1")]
    threads: usize,
    /// The seed of the search's random choices
    #[arg(short = 'r', value_name = "N", default_value = "0", allow_negative_numbers = true)]
    seed: i128,
    /// Print statistics
    #[arg(short)]
    statistics: bool,
    /// Stop after this long, with the best solution so far, as Ctrl-C and SIGTERM do
    #[arg(short, value_name = "MILLISECONDS")]
    time: Option<u64>,
    /// If there is no solution, print a minimal set of constraints that contradict each other
    #[arg(long)]
    conflict: bool,
}

/// What ends the output. A search that ends at a solution, with others unexplored, has no such line.
const COMPLETE: &str = "==========";
const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====";
const UNKNOWN: &str = "=====UNKNOWN=====";

fn main() -> ExitCode {
    shell::main(run)
}

fn run() -> Result<()> {
    let (start, arguments) = (Instant::now(), Arguments::parse());
    let text = Text::read(&arguments.file)?;
    let mut file = File::read(&text)?;
    // A conflict has to name the constraints that the narrower bounds would come from.
    if !arguments.conflict {
        narrowing::narrow(&mut file);
    }
    let wanted = match arguments.number.unwrap_or(usize::from(!arguments.all)) {
        0 => usize::MAX,
        number => number,
    };
    let mut shown = Vec::new();
    for item in file
        .shown
        .iter()
        .flat_map(|it| &it.items)
        .filter(|_| wanted > 1 && file.objective.is_none())
    {
        item.uses(false, &mut |variable, _| shown.push(variable));
    }
    shown.sort_unstable();
    let mut model = Model::new(&file, &text, &shown)?;
    if let Some(place) = model.inlining.limited {
        let name = &file.variables[place].name;
        println!(
            "% Variables without bounds, such as {name}, are kept within {FARTHEST} of 0, or of their one bound."
        );
    }
    let mut solver = std::mem::take(&mut model.solver);
    solver.set_threads(arguments.threads);
    solver.set_seed(arguments.seed as u64);
    solver.set_cancel_token(stop_at(
        arguments.time.and_then(|it| start.checked_add(Duration::from_millis(it))),
    )?);
    let (mut printer, loaded) =
        (Printer { file: &file, model: &model, solutions: 0 }, start.elapsed());
    let outcome = if file.objective.is_some() {
        printer.optimize(&mut solver, arguments.all || arguments.intermediate)
    } else if wanted > 1 {
        printer.list(&solver, &shown, wanted)
    } else {
        solver.solve().map(|solution| printer.print(&solution)).map(|()| false)
    };
    match outcome {
        Ok(true) => println!("{COMPLETE}"),
        Err(Error::Stopped) if printer.solutions == 0 => println!("{UNKNOWN}"),
        Ok(false) | Err(Error::Stopped) => {}
        Err(Error::Infeasible(_)) => {
            if arguments.conflict {
                print_conflict(&mut solver, &model)?;
            }
            println!("{UNSATISFIABLE}");
        }
        Err(error) => return Err(error.into()),
    }
    if arguments.statistics {
        print_statistics(&solver, printer.solutions, [loaded, start.elapsed() - loaded]);
    }
    // Taking all this apart would only keep the caller waiting.
    std::mem::forget((solver, model, file));
    Ok(())
}

/// A token that is cancelled at the deadline, or by a signal.
fn stop_at(deadline: Option<Instant>) -> Result<CancelToken> {
    let token = CancelToken::new();
    let [by_user, by_clock] = [token.clone(), token.clone()];
    signals::handle(move |_| by_user.cancel())?;
    if let Some(deadline) = deadline {
        std::thread::spawn(move || {
            std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
            by_clock.cancel();
        });
    }
    Ok(token)
}

struct Printer<'a> {
    file: &'a File,
    model: &'a Model,
    solutions: usize,
}

impl Printer<'_> {
    /// Prints the best solution, and says whether that is proved.
    fn optimize(&mut self, solver: &mut Solver, each: bool) -> Result<bool, Error> {
        let best = match each {
            false => solver.solve().inspect(|best| self.print(best))?,
            true => solver.solve_with(|event| {
                if let Event::Improved { solution, .. } = event {
                    self.print(&solution);
                }
            })?,
        };
        Ok(best.is_optimal())
    }

    /// Prints solutions that differ in the `shown` variables, and says whether that was all.
    fn list(&mut self, solver: &Solver, shown: &[usize], wanted: usize) -> Result<bool, Error> {
        let vars = self.model.declared.iter().filter(|it| shown.binary_search(&it.0).is_ok());
        for solution in solver.optimal_solutions(vars.map(|it| it.1))?.take(wanted) {
            self.print(&solution?);
        }
        Ok(self.solutions < wanted)
    }

    fn print(&mut self, solution: &Solution) {
        let (values, mut text) = (self.model.values(solution), String::new());
        for shown in &self.file.shown {
            let spell = |item: &Expression| match item.value(&values) {
                value if shown.is_bool => (value == 1).to_string(),
                value => value.to_string(),
            };
            let items = Vec::from_iter(shown.items.iter().map(spell)).join(", ");
            let _ = match &shown.indices {
                None => writeln!(text, "{} = {items};", shown.name),
                Some(indices) if indices.is_empty() => {
                    writeln!(text, "{} = [{items}];", shown.name)
                }
                Some(indices) => {
                    let ranges: String =
                        indices.iter().map(|(low, high)| format!("{low}..{high}, ")).collect();
                    writeln!(text, "{} = array{}d({ranges}[{items}]);", shown.name, indices.len())
                }
            };
        }
        println!("{text}----------");
        self.solutions += 1;
    }
}

fn print_conflict(solver: &mut Solver, model: &Model) -> Result<()> {
    let conflict = match solver.why_infeasible() {
        Err(Error::Stopped) => {
            println!("% No conflict was found in time.");
            return Ok(());
        }
        outcome => outcome?,
    };
    let doubt = if conflict.is_minimal() { "" } else { " (some may be spare)" };
    println!("% These constraints contradict each other{doubt}:");
    for member in conflict.members() {
        let name = member.name().map_or(String::new(), |name| format!("{name:?}: "));
        println!("%   line {}: {name}{}", model.lines[&member.id()], member.expression());
    }
    Ok(())
}

fn print_statistics(solver: &Solver, solutions: usize, [loading, solving]: [Duration; 2]) {
    let work = solver.statistics();
    let figures = [
        ("initTime", loading.as_secs_f64().to_string()),
        ("solveTime", solving.as_secs_f64().to_string()),
        ("variables", solver.variables().len().to_string()),
        ("solutions", solutions.to_string()),
        ("nodes", work.decisions.to_string()),
        ("failures", work.conflicts.to_string()),
        ("propagations", work.propagations.to_string()),
    ];
    figures.iter().for_each(|(name, figure)| println!("%%%mzn-stat: {name}={figure}"));
    println!("%%%mzn-stat-end");
}
