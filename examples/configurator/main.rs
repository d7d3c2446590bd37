//! An interactive product configurator. Each pick is a preference, and the values on offer come
//! from `possible_values`, so each is part of a product that can be built. The model is in `session.rs`.

mod catalogue;
#[path = "../common/commands.rs"]
mod commands;
mod session;
#[path = "../common/shell.rs"]
mod shell;
#[path = "../common/text.rs"]
mod text;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::Parser;

use session::Session;
use text::Text;

const COMMANDS: &str = "\
Commands, one a line, typed or piped in:
  pick OPTION VALUE  ask for a value; it waits while earlier picks rule it out
  drop OPTION        withdraw a pick, however early
  show [OPTION]      list the values that remain
  why OPTION VALUE   say why a value is gone
  help, quit";

/// Narrows down a product's options as you pick them.
#[derive(Parser)]
#[command(after_help = COMMANDS)]
struct Arguments {
    /// A catalogue of tables in XCSP 2.1, such as Renault's. Without one, a bicycle is configured
    file: Option<PathBuf>,
}

fn main() -> ExitCode {
    shell::main(configure)
}

fn configure() -> Result<()> {
    let catalogue = catalogue::read(&match Arguments::parse().file {
        Some(path) => Text::read(&path)?,
        None => Text::new("bicycle.xml", include_str!("bicycle.xml")),
    })?;
    let mut session = Session::new(&catalogue)?;
    println!("{} options, {} rules", catalogue.options.len(), catalogue.rules.len());

    commands::obey_input(COMMANDS, |command, words| obey(&mut session, command, words))
}

fn obey(session: &mut Session, command: &str, words: &[&str]) -> Result<()> {
    match (command, words) {
        ("pick", [option, value]) => session.pick(option, value)?,
        ("drop", [option]) => session.withdraw(option)?,
        ("show", [] | [_]) => session.show(words.first().copied())?,
        ("why", [option, value]) => session.why(option, value)?,
        _ => bail!(
            "expected `pick OPTION VALUE`, `drop OPTION`, `show`, `why OPTION VALUE` or `help`"
        ),
    }
    Ok(())
}
