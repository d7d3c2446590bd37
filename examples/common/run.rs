//! What the examples that optimise share: a time limit, a progress line, Ctrl-C, and reasons.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use decorum::{CancelToken, ConstraintInfo, Error, Event, Explanation, Solution, Solver};
use indicatif::{ProgressBar, ProgressStyle};

/// The most time for all the reasons of one plan.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(3);
/// The search leaves a tenth of the limit to the reasons, but no more than this.
const KEPT_FOR_REASONS: Duration = Duration::from_secs(1);
/// A step that ends so long after it should is reported.
const LATE: Duration = Duration::from_millis(250);
/// How many reasons are printed.
pub const FIRST_FEW: usize = 5;

#[derive(Clone, Copy, clap::Args)]
pub struct Limit {
    /// End after this long in all, with the best plan so far, as Ctrl-C does
    #[arg(long, value_name = "N", default_value = "60", value_parser = seconds)]
    seconds: Duration,
    #[arg(skip = Instant::now())]
    began: Instant,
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
    limit: Limit,
    /// How long it took to read the input and state the model, which cannot be cut short.
    setup: Duration,
    interrupt: CancelToken,
}

impl Run {
    /// From now on, Ctrl-C stops the solver instead of the program.
    pub fn start(limit: &Limit) -> Result<Self> {
        let interrupt = CancelToken::new();
        let token = interrupt.clone();
        ctrlc::set_handler(move || token.cancel())?;
        Ok(Self { limit: *limit, setup: limit.began.elapsed(), interrupt })
    }

    fn time_left(&self) -> Duration {
        self.limit.seconds.saturating_sub(self.limit.began.elapsed())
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
        match self.search(solver, cost)? {
            Some(plan) => Ok(plan),
            None if self.interrupt.is_cancelled() => bail!("interrupted before any plan was found"),
            None => bail!(
                "stopped before any plan was found; allow more --seconds \
                 (reading the input and stating the model took {:.1?})",
                self.setup
            ),
        }
    }

    /// Solves until stopped, and shows `cost` of each better plan if standard error is a terminal.
    pub fn search(
        &self,
        solver: &mut Solver,
        cost: impl Fn(&Solution) -> i64,
    ) -> Result<Option<Solution>> {
        solver.set_cancel_token(self.interrupt.clone());
        let kept = KEPT_FOR_REASONS.min(self.limit.seconds / 10);
        solver.set_time_limit(self.time_left().saturating_sub(kept));
        let style = ProgressStyle::with_template("{spinner} {elapsed} {msg} (Ctrl-C stops)")?;
        let progress = ProgressBar::new_spinner().with_style(style).with_message("no plan yet");
        progress.enable_steady_tick(Duration::from_millis(100));
        let outcome = self.timed("the search", || {
            let outcome = solver.solve_with(|event| {
                if let Event::Improved { solution, .. } = event {
                    progress.set_message(format!("cost {}", cost(&solution)));
                }
            });
            progress.finish_and_clear();
            outcome
        });
        match outcome {
            Err(Error::Stopped) => Ok(None),
            // The plan still deserves its reasons. Another Ctrl-C cuts those short.
            outcome => Ok(Some(outcome.inspect(|_| self.interrupt.reset())?)),
        }
    }

    /// What the last `solution` gives up, the gravest first, with reasons for the first `explained`.
    pub fn losses(
        &self,
        solver: &mut Solver,
        solution: &Solution,
        explained: usize,
    ) -> Result<Vec<Loss>> {
        let loss = |&id| solver.constraint(id).map(|wish| Loss { wish, reason: Reason::NotSought });
        let mut losses = solution.relaxed().iter().map(loss).collect::<Result<Vec<_>, _>>()?;
        losses.sort_by_key(|loss| (loss.wish.level(), Reverse(loss.wish.weight())));

        let allowed = TIME_TO_EXPLAIN.min(self.time_left());
        let (start, explained) = (Instant::now(), explained.min(losses.len()));
        for (done, loss) in losses[..explained].iter_mut().enumerate() {
            let share = allowed.saturating_sub(start.elapsed()) / (explained - done) as u32;
            solver.set_time_limit(share);
            loss.reason = match self.timed("a reason", || solver.why(loss.wish.id())) {
                Ok(explanation) => Reason::RuledOut(explanation),
                Err(Error::NotProved(_)) => Reason::NotProved,
                Err(Error::Stopped) => Reason::NotFoundInTime,
                Err(error) => return Err(error.into()),
            };
        }
        Ok(losses)
    }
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

pub fn status(is_optimal: bool) -> &'static str {
    if is_optimal { "optimal" } else { "best found" }
}

#[allow(dead_code, reason = "an example may end on the bare cost")]
pub fn total(cost: i64, is_optimal: bool) -> String {
    format!("total cost {cost} ({})", status(is_optimal))
}
