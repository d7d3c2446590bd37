//! Ending as a command-line program should.

#[path = "ablation.rs"]
mod ablation;

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;

/// Runs `program`, and prints its error with the causes on one line. If the output is a pipe that
/// closes early, as with `| head`, the program ends quietly.
pub fn main(program: fn() -> Result<()>) -> ExitCode {
    sigpipe::reset();
    ablation::apply();
    fail_on_unwritable_output();
    match program() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// `println!` panics if it cannot write, as on a full disk. That is no bug, so it ends as an error.
fn fail_on_unwritable_output() {
    let report_bug = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let message = panic.payload().downcast_ref::<String>();
        match message.and_then(|message| message.strip_prefix("failed printing to ")) {
            Some(cause) => {
                let _ = writeln!(std::io::stderr(), "error: cannot write to {cause}");
                std::process::exit(1)
            }
            None => report_bug(panic),
        }
    }));
}
