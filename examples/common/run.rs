//! What the examples that optimise share: a time limit, a progress line, signals, and reasons.

#[path = "signals.rs"]
mod signals;

use std::cmp::Reverse;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use decorum::{CancelToken, Error, Event, Relaxation, Running, Solution, Solver};
use indicatif::{ProgressBar, ProgressStyle};
use signals::Signal;

/// The most time for all the reasons of one plan.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(3);
/// The search leaves a tenth of the limit to the reasons, but no more than this.
const KEPT_FOR_REASONS: Duration = Duration::from_secs(1);
/// A step that ends so long after it should is reported.
const LATE: Duration = Duration::from_millis(250);
/// After SIGTERM, all that remains of a run gets so long. Docker waits for 10 s.
const GRACE: Duration = Duration::from_secs(3);
/// How many reasons are printed.
const FIRST_FEW: usize = 5;

static IS_IDLE: AtomicBool = AtomicBool::new(false);
static TERMINATED: OnceLock<Instant> = OnceLock::new();

#[derive(Clone, Copy, clap::Args)]
pub struct Limit {
    /// End after this long in all, with the best plan so far, as Ctrl-C and SIGTERM do
    #[arg(long, value_name = "N", default_value = "60", value_parser = seconds)]
    seconds: Duration,
    #[arg(skip = Instant::now())]
    began: Instant,
}

fn seconds(text: &str) -> Result<Duration> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.context("expected a number of seconds, such as 30 or 0.5")
}

pub struct Run {
    limit: Limit,
    /// How long it took to read the input and state the model, which cannot be cut short.
    setup: Duration,
    interrupt: CancelToken,
    /// The plans that share the time that is left, the next one included.
    pub plans_left: u32,
}

impl Run {
    /// From now on, Ctrl-C stops the search instead of the program, unless that is waiting for a command.
    /// SIGTERM does the same, and hurries what follows.
    pub fn start(limit: &Limit) -> Result<Self> {
        let interrupt = CancelToken::new();
        let token = interrupt.clone();
        signals::handle(move |signal| {
            if signal == Signal::Terminate {
                TERMINATED.get_or_init(Instant::now);
            }
            if IS_IDLE.load(Ordering::SeqCst) {
                std::process::exit(if signal == Signal::Terminate { 143 } else { 130 });
            }
            token.cancel();
        })?;
        Ok(Self { limit: *limit, setup: limit.began.elapsed(), interrupt, plans_left: 1 })
    }

    /// A service gives each command the whole limit, and is idle in between.
    #[allow(dead_code, reason = "most examples answer one question")]
    pub fn set_busy(&mut self, is_busy: bool) {
        (self.limit.began, self.setup) = (Instant::now(), Duration::ZERO);
        IS_IDLE.store(!is_busy, Ordering::SeqCst);
    }

    /// Ends a service with the outcome of its last command, if SIGTERM has come during that.
    #[allow(dead_code, reason = "most examples answer one question")]
    pub fn end_if_terminated(&self, outcome: &Result<()>) {
        if TERMINATED.get().is_some() {
            std::process::exit(outcome.as_ref().map_or_else(
                |error| {
                    eprintln!("error: {error:#}");
                    1
                },
                |()| 143,
            ));
        }
    }

    fn time_left(&self) -> Duration {
        let left = self.limit.seconds.saturating_sub(self.limit.began.elapsed());
        TERMINATED.get().map_or(left, |since| left.min(GRACE.saturating_sub(since.elapsed())))
    }

    /// Does a step, and says so if that takes the run past its limit.
    fn timed<T>(&self, name: &str, step: impl FnOnce() -> T) -> T {
        let (start, allowed) = (Instant::now(), self.time_left());
        let result = step();
        if start.elapsed().saturating_sub(allowed) > LATE {
            eprintln!("note: {name} took {:.1?}, and could not stop at --seconds", start.elapsed());
        }
        result
    }

    /// Like [`Self::search`], but having no plan is an error.
    pub fn solve(&self, solver: &mut Solver, cost: impl Fn(&Solution) -> i64) -> Result<Solution> {
        self.demand(self.search(solver, cost)?)
    }

    /// The same for a solver that runs by itself, and has been given the [limit](Self::limit).
    #[allow(dead_code, reason = "only a service has one")]
    pub fn wait(&self, running: &Running, cost: impl Fn(&Solution) -> i64) -> Result<Solution> {
        let search = |show: &dyn Fn(&Solution)| {
            running
                .updates()
                .take_while(|it| !it.is_idle)
                .filter_map(|it| it.plan)
                .for_each(|it| show(&it));
            running.wait()
        };
        self.demand(self.watch(search, cost)?)
    }

    fn demand(&self, plan: Option<Solution>) -> Result<Solution> {
        match plan {
            Some(plan) => Ok(plan),
            None if self.interrupt.is_cancelled() => bail!("interrupted before any plan was found"),
            None => bail!(
                "stopped before any plan was found; allow more --seconds \
                 (reading the input and stating the model took {:.1?})",
                self.setup
            ),
        }
    }

    /// Gives a solver its share of the time that is left.
    pub fn limit(&self, solver: &mut Solver) {
        solver.set_cancel_token(self.interrupt.clone());
        let kept = KEPT_FOR_REASONS.min(self.limit.seconds / 10);
        solver.set_time_limit(self.time_left().saturating_sub(kept) / self.plans_left);
    }

    /// Solves until stopped, and shows `cost` of each better plan if standard error is a terminal.
    pub fn search(
        &self,
        solver: &mut Solver,
        cost: impl Fn(&Solution) -> i64,
    ) -> Result<Option<Solution>> {
        self.limit(solver);
        let search = |show: &dyn Fn(&Solution)| {
            let mut tell = |event| {
                if let Event::Improved { solution, .. } = event {
                    show(&solution);
                }
            };
            match solver.solve_with(&mut tell) {
                // Without a plan, the time that was kept for what follows is of no use.
                Err(Error::Stopped) => {
                    solver.set_time_limit(self.time_left());
                    solver.solve_with(tell)
                }
                outcome => outcome,
            }
        };
        self.watch(search, cost)
    }

    fn watch(
        &self,
        search: impl FnOnce(&dyn Fn(&Solution)) -> Result<Solution, Error>,
        cost: impl Fn(&Solution) -> i64,
    ) -> Result<Option<Solution>> {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {msg} (Ctrl-C stops)")?;
        let progress = ProgressBar::new_spinner().with_style(style).with_message("no plan yet");
        progress.enable_steady_tick(Duration::from_millis(100));
        let outcome = self.timed("the search", || {
            let outcome = search(&|plan| progress.set_message(format!("cost {}", cost(plan))));
            progress.finish_and_clear();
            outcome
        });
        match outcome {
            Err(Error::Stopped) => Ok(None),
            // The plan still deserves its reasons. Another Ctrl-C cuts those short.
            outcome => Ok(Some(outcome.inspect(|_| self.interrupt.reset())?)),
        }
    }

    /// What `solution` gives up, the gravest first, each with its reason.
    pub fn losses(&self, solver: &mut Solver, solution: &Solution) -> Result<Vec<Relaxation>> {
        solver.set_time_limit(TIME_TO_EXPLAIN.min(self.time_left()));
        let mut losses = self.timed("the reasons", || solver.report(solution))?.relaxed;
        losses.sort_by_key(|loss| (loss.preference.level(), Reverse(loss.preference.weight())));
        Ok(losses)
    }
}

/// Prints the first few `losses`, each with its reason.
pub fn print_losses(losses: &[Relaxation]) {
    println!("\nwishes given up: {}", losses.len());
    losses.iter().take(FIRST_FEW).for_each(|loss| println!("\n{loss}"));
    if losses.len() > FIRST_FEW {
        println!("\nand {} more", losses.len() - FIRST_FEW);
    }
}

pub fn status(is_optimal: bool) -> &'static str {
    if is_optimal { "optimal" } else { "best found" }
}

#[allow(dead_code, reason = "an example may end on the bare cost")]
pub fn total(cost: i64, is_optimal: bool) -> String {
    format!("total cost {cost} ({})", status(is_optimal))
}
