//! Commands, one a line, typed or piped in.

use std::io::{BufRead, Cursor, IsTerminal, Read, stdin};

use anyhow::{Result, ensure};

use crate::text::{self, Text};

/// Passes `obey` the first word of each line, in lower case, and the other words. A command that it refuses
/// is reported and the next is read; if they were piped in, the whole then fails.
pub fn obey_input(help: &str, mut obey: impl FnMut(&str, &[&str]) -> Result<()>) -> Result<()> {
    let typed = stdin().is_terminal();
    let prompt = || eprint!("{}", if typed { "> " } else { "" });
    if typed {
        println!("{help}");
    }
    let mut refused = 0;
    prompt();
    for (line, number) in lines()?.zip(1..) {
        let mut words = line.trim_matches(['\u{feff}', '\0']).split_whitespace();
        let command = words.next().unwrap_or_default().to_ascii_lowercase();
        match (command.as_str(), words.collect::<Vec<_>>().as_slice()) {
            ("quit", _) => break,
            ("", _) => {}
            ("help", []) => println!("{help}"),
            (command, words) => match obey(command, words) {
                Ok(()) => {}
                Err(error) if typed => eprintln!("{error:#}"),
                Err(error) => {
                    eprintln!("line {number}: {error:#}");
                    refused += 1;
                }
            },
        }
        prompt();
    }
    ensure!(refused == 0, "{} refused", text::counted(refused, "command"));
    Ok(())
}

/// The lines of standard input, each as soon as it is there. UTF-16 comes from a file, so it can be
/// read whole.
fn lines() -> Result<impl Iterator<Item = String>> {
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
