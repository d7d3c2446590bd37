//! An interactive product configurator. Each pick is a preference, and the values on offer come
//! from `possible_values`, so each is part of a product that can be built. The model is in `session.rs`.

mod catalogue;
mod session;
#[path = "../common/shell.rs"]
mod shell;
#[path = "../common/text.rs"]
mod text;

use std::io::{BufRead, Cursor, IsTerminal, Read, stdin};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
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

    let typed = stdin().is_terminal();
    let prompt = || eprint!("{}", if typed { "> " } else { "" });
    if typed {
        println!("{COMMANDS}");
    }
    let mut refused = 0;
    prompt();
    for (line, number) in commands()?.zip(1..) {
        let mut words = line.trim_matches(['\u{feff}', '\0']).split_whitespace();
        let command = words.next().unwrap_or_default().to_ascii_lowercase();
        if command == "quit" {
            break;
        }
        match obey(&mut session, &command, &words.collect::<Vec<_>>()) {
            Ok(()) => {}
            Err(error) if typed => eprintln!("{error}"),
            Err(error) => {
                eprintln!("line {number}: {error}");
                refused += 1;
            }
        }
        prompt();
    }
    ensure!(refused == 0, "{} refused", text::counted(refused, "command"));
    Ok(())
}

/// The lines of standard input, each as soon as it is there. UTF-16 comes from a file, so it can be
/// read whole.
fn commands() -> Result<impl Iterator<Item = String>> {
    let mut input: Box<dyn BufRead> = Box::new(stdin().lock());
    if !stdin().is_terminal() && text::utf16_order(input.fill_buf()?).is_some() {
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        input = Box::new(Cursor::new(Text::decode("input", &bytes)?.content().to_owned()));
    }
    Ok(input.split(b'\n').map_while(Result::ok).flat_map(|line| {
        let line = String::from_utf8_lossy(&line);
        line.trim_end().split('\r').map(str::to_owned).collect::<Vec<_>>()
    }))
}

fn obey(session: &mut Session, command: &str, words: &[&str]) -> Result<()> {
    match (command, words) {
        ("", []) => {}
        ("help", []) => println!("{COMMANDS}"),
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
