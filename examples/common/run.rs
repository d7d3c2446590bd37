//! What the examples that optimise share: a time limit, a progress line, Ctrl-C, and reasons.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use decorum::{CancelToken, ConstraintInfo, Error, Event, Explanation, Solution, Solver};
use indicatif::{ProgressBar, ProgressStyle};

/// The time for all the reasons of one plan.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(3);
/// How many reasons are printed.
pub const FIRST_FEW: usize = 5;

#[derive(clap::Args)]
pub struct Limit {
    /// Stop searching after this long, with the best plan so far, as Ctrl-C does
    #[arg(long, value_name = "N", default_value = "60", value_parser = seconds)]
    seconds: Duration,
}

fn seconds(text: &str) -> Result<Duration> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.context("expected a number of seconds, such as 30 or 0.5")
}

/// A wish that was given up.
pub struct Loss {
    pub wish: ConstraintInfo,
    pub reason: Reason,
}

pub enum Reason {
    RuledOut(Explanation),
    /// Nothing that was kept rules it out, so a better plan exists.
    NotProved,
    NotFoundInTime,
    NotSought,
}

pub struct Run {
    limit: Duration,
    interrupt: CancelToken,
}

impl Run {
    /// From now on, Ctrl-C stops the solver instead of the program.
    pub fn start(limit: &Limit) -> Result<Self> {
        let interrupt = CancelToken::new();
        let token = interrupt.clone();
        ctrlc::set_handler(move || token.cancel())?;
        Ok(Self { limit: limit.seconds, interrupt })
    }

    /// Solves, and shows `cost` of each better plan if standard error is a terminal.
    pub fn solve(&self, solver: &mut Solver, cost: impl Fn(&Solution) -> i64) -> Result<Solution> {
        solver.set_cancel_token(self.interrupt.clone());
        solver.set_time_limit(self.limit);
        let style = ProgressStyle::with_template("{spinner} {elapsed} {msg} (Ctrl-C stops)")?;
        let progress = ProgressBar::new_spinner().with_style(style).with_message("no plan yet");
        progress.enable_steady_tick(Duration::from_millis(100));
        let outcome = solver.solve_with(|event| {
            if let Event::Improved { solution, .. } = event {
                progress.set_message(format!("cost {}", cost(&solution)));
            }
        });
        progress.finish_and_clear();
        let was_interrupted = self.interrupt.is_cancelled();
        // The plan still deserves its reasons. Another Ctrl-C cuts those short.
        self.interrupt.reset();
        match outcome {
            Err(Error::Stopped) if was_interrupted => {
                bail!("interrupted before any plan was found")
            }
            Err(Error::Stopped) => bail!("stopped before any plan was found; allow more --seconds"),
            outcome => Ok(outcome?),
        }
    }
}

/// What the last `solution` gives up, the gravest first, with reasons for the first `explained`.
pub fn losses(solver: &mut Solver, solution: &Solution, explained: usize) -> Result<Vec<Loss>> {
    let loss = |&id| solver.constraint(id).map(|wish| Loss { wish, reason: Reason::NotSought });
    let mut losses = solution.relaxed().iter().map(loss).collect::<Result<Vec<_>, _>>()?;
    losses.sort_by_key(|loss| (loss.wish.level(), Reverse(loss.wish.weight())));

    let (start, explained) = (Instant::now(), explained.min(losses.len()));
    for (done, loss) in losses[..explained].iter_mut().enumerate() {
        let share = TIME_TO_EXPLAIN.saturating_sub(start.elapsed()) / (explained - done) as u32;
        solver.set_time_limit(share);
        loss.reason = match solver.why(loss.wish.id()) {
            Ok(explanation) => Reason::RuledOut(explanation),
            Err(Error::NotProved(_)) => Reason::NotProved,
            Err(Error::Stopped) => Reason::NotFoundInTime,
            Err(error) => return Err(error.into()),
        };
    }
    Ok(losses)
}

/// Prints the first few `losses`, each with its reason.
pub fn print_losses(losses: &[Loss]) {
    println!("\nwishes given up: {}", losses.len());
    for Loss { wish, reason } in losses.iter().take(FIRST_FEW) {
        match reason {
            Reason::RuledOut(explanation) => println!("\n{explanation}"),
            Reason::NotProved => println!("\n{wish} is given up, but that is not proved necessary"),
            Reason::NotFoundInTime => println!("\n{wish} is given up; no reason was found in time"),
            Reason::NotSought => println!("\n{wish} is given up"),
        }
    }
    if losses.len() > FIRST_FEW {
        println!("\nand {} more", losses.len() - FIRST_FEW);
    }
}

pub fn total(cost: i64, solution: &Solution) -> String {
    let status = if solution.is_optimal() { "optimal" } else { "best found" };
    format!("total cost {cost} ({status})")
}
