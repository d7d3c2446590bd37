//! The figures in the docs that are not the mean of a short loop.
//!
//! `cargo bench -p decorum-benches --bench figures -- [FIGURE]... [--data DIR]`

#[path = "../../examples/frequencies/aim.rs"]
#[allow(dead_code, reason = "no aim is pursued here")]
mod aim;
#[path = "../../examples/replay/build.rs"]
mod build;
#[path = "../../examples/configurator/catalogue.rs"]
#[allow(dead_code, reason = "the rules' names are not read here")]
mod catalogue;
mod celar;
#[path = "../../tests/properties/harness/cheapest.rs"]
mod cheapest;
mod claim;
mod clicks;
mod desk;
mod endurance;
mod groups;
#[path = "../../examples/frequencies/instance.rs"]
#[allow(dead_code, reason = "the weights are not read here")]
mod instance;
#[path = "../../examples/frequencies/model.rs"]
#[allow(dead_code, reason = "no aim is pursued here")]
mod model;
mod objects;
#[path = "../common/ring.rs"]
mod ring;
mod scale;
#[path = "../../examples/replay/scenario.rs"]
#[allow(dead_code, reason = "no questions are read here")]
mod scenario;
mod service;
mod stopping;
#[path = "../../examples/common/text.rs"]
mod text;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

#[derive(Parser)]
struct Arguments {
    /// What to measure; by default, everything
    figures: Vec<Figure>,
    /// The folder of public instances, laid out as benches/referee/README.md says
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// `cargo bench` passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Figure {
    /// The time for the full report on scen09
    Report,
    /// The time for the first ten alternatives on graph05
    Alternatives,
    /// How long after a cancellation a call returns
    Stopping,
    /// Long reasons, long explanations and long lists of solutions
    Scale,
    /// The time to build a model on groups, and for a move, at two sizes
    Groups,
    /// The times for a trial change, a report and a recommendation, and the shifts that a sick day moves
    Desk,
    /// The memory held for 100,000 variables
    Memory,
    /// Time and memory over 100,000 rounds of add, solve and remove
    Endurance,
    /// Time and memory over 1,000,000 rounds in which a booking comes and another goes
    Service,
    /// The time for the possible values after each click in a configurator
    Clicks,
    /// Configurations tried with the same relations as arithmetic and as tables
    Claim,
    /// The time for models on the user's own values, and for the same on indices
    Objects,
}

fn main() -> Result<()> {
    let Arguments { figures, data, .. } = Arguments::parse();
    for &figure in if figures.is_empty() { Figure::value_variants() } else { &figures } {
        println!("\n{figure:?}");
        match (figure, &data) {
            (Figure::Report, Some(data)) => celar::report(&data.join("celar/scen09"))?,
            (Figure::Alternatives, Some(data)) => celar::alternatives(&data.join("celar/graph05"))?,
            (Figure::Report | Figure::Alternatives, None) => println!("skipped: it needs --data"),
            (Figure::Stopping, _) => stopping::measure()?,
            (Figure::Scale, _) => scale::measure()?,
            (Figure::Groups, _) => groups::measure()?,
            (Figure::Desk, _) => desk::measure()?,
            (Figure::Memory, _) => endurance::memory()?,
            (Figure::Endurance, _) => endurance::measure()?,
            (Figure::Service, _) => service::measure()?,
            (Figure::Clicks, _) => clicks::measure(data.as_deref())?,
            (Figure::Claim, _) => claim::measure()?,
            (Figure::Objects, _) => objects::measure()?,
        }
    }
    Ok(())
}
