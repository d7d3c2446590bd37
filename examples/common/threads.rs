//! The option `--threads`.

use std::num::NonZeroUsize;
use std::thread::available_parallelism;

use decorum::Solver;

#[derive(clap::Args)]
pub struct Threads {
    /// Search on so many threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub fn apply(&self, solver: &mut Solver) {
        solver.set_threads(self.threads.or(available_parallelism().ok()).map_or(1, usize::from));
    }
}
