//! Radio link frequency assignment on the CELAR instances. The model is in `model.rs`.

mod aim;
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
use decorum::{Solution, Solver};

use aim::Aim;
use run::Run;
use text::Text;

/// Gives each radio link a frequency, and says which wishes it gave up and why.
///
/// The wishes stand on four levels. The best plan breaks the fewest on level 1, then on level 2,
/// and so on, and its total cost is the number that it breaks. If it breaks none, and cst.txt asks
/// for the fewest frequencies, the lowest largest one or the least span, that is minimised and is the total cost.
#[derive(Parser)]
struct Arguments {
    /// A CELAR instance: dom.txt, var.txt, ctr.txt and cst.txt. Without one, a small network
    /// between islands is planned
    folder: Option<PathBuf>,
    /// Put all wishes on one level, with the weights in cst.txt
    #[arg(long)]
    weights: bool,
    #[command(flatten)]
    limit: run::Limit,
    #[command(flatten)]
    threads: threads::Threads,
}

fn main() -> ExitCode {
    shell::main(plan_network)
}

fn plan_network() -> Result<()> {
    let arguments = Arguments::parse();
    let open = |name: &str| match &arguments.folder {
        Some(folder) => instance::open(folder, name),
        None => Ok(Text::new(name, built_in(name))),
    };
    let network = instance::read(open)?;
    let (weights, levels) = match arguments.weights {
        true => (Some(instance::read_weights(&open("cst.txt")?, &network)?), 1..=1),
        false => (None, 1..=instance::LEVELS as u32),
    };
    let aim = match &arguments.folder {
        Some(folder) => instance::open_if_present(folder, "cst.txt")?,
        None => None,
    };
    let aim = aim.as_ref().map(Aim::read).transpose()?.flatten();
    let mut solver = Solver::new();
    arguments.threads.apply(&mut solver);
    let frequency = model::assign(&mut solver, &network, weights.as_ref())?;

    let wishes = |plan: &Solution| levels.clone().map(|level| plan.cost(level)).sum();
    let run = Run::start(&arguments.limit)?;
    let mut plan = run.solve(&mut solver, wishes)?;
    let pursued = aim.filter(|_| plan.relaxed().is_empty());
    let total = |plan: &Solution| match pursued {
        Some(aim) => aim.measure(&plan.values(&frequency)),
        None => wishes(plan),
    };
    let mut is_optimal = plan.is_optimal();
    if let Some(aim) = pursued {
        model::pursue(&mut solver, &network, &frequency, aim)?;
        // If this search is stopped at once, the first plan stands.
        let better = run.search(&mut solver, total)?;
        is_optimal = better.as_ref().is_some_and(Solution::is_optimal);
        plan = better.unwrap_or(plan);
    }
    println!("link:frequency");
    for (links, frequencies) in network.links.chunks(10).zip(plan.values(&frequency).chunks(10)) {
        let cell =
            |(link, frequency): (&instance::Link, _)| format!("{:4}:{frequency:<4}", link.id);
        println!(
            "{}",
            links.iter().zip(frequencies).map(cell).collect::<Vec<_>>().join(" ").trim_end()
        );
    }
    run::print_losses(&run.losses(&mut solver, &plan)?);
    println!();
    for level in levels.clone() {
        println!("level {level} costs {}", plan.cost(level));
    }
    match (aim, pursued) {
        (_, Some(aim)) => println!("{} is {}", aim.name(), total(&plan)),
        (Some(aim), None) => println!("{} counts only if every wish is kept", aim.name()),
        (None, None) => {}
    }
    println!("{}", run::total(total(&plan), is_optimal));
    Ok(())
}

fn built_in(name: &str) -> &'static str {
    match name {
        "dom.txt" => include_str!("islands/dom.txt"),
        "var.txt" => include_str!("islands/var.txt"),
        "ctr.txt" => include_str!("islands/ctr.txt"),
        _ => include_str!("islands/cst.txt"),
    }
}
