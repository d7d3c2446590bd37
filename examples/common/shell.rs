//! Ending as a command-line program should.

use std::process::ExitCode;

use anyhow::Result;

/// Runs `program`, and prints its error with the causes on one line. If the output is a pipe that
/// closes early, as with `| head`, the program ends quietly.
pub fn main(program: fn() -> Result<()>) -> ExitCode {
    sigpipe::reset();
    match program() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
