//! The one error type of the solver.

use std::fmt;
use std::panic::Location;

use crate::best_first::Failure;
use crate::explanations::Explanation;
use crate::model::info::debug_as_display;
use crate::model::{ConstraintId, ConstraintInfo, Mistake, Place, VarInfo};

const DEBUG_HINT: &str = if cfg!(debug_assertions) {
    "; this is a debug build, which is many times slower: use `--release`, or add to Cargo.toml \
     `[profile.dev.package.decorum-core]` with `opt-level = 3` and `debug-assertions = false`"
} else {
    ""
};

/// Why a call of the [`Solver`](crate::Solver) gave no answer. The solver stays usable, without
/// the statement that failed.
///
/// `{:?}` prints the same text as `{}`, so that an error that `main` returns can be read.
///
/// ```
/// # use decorum_core::{Error, Mistake, Solver};
/// let mut solver = Solver::new();
/// let refused = solver.var("room", 0..0).unwrap_err();
/// assert!(matches!(refused, Error::Invalid { mistake: Mistake::EmptyDomain, .. }));
/// assert!(refused.to_string().starts_with("cannot accept `room`"));
/// assert!(solver.solve()?.is_optimal());
/// # Ok::<(), decorum_core::Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub enum Error {
    /// Required constraints contradict each other. The explanation is shrunk within a small fixed
    /// effort; [`why_infeasible`](crate::Solver::why_infeasible) makes it minimal.
    Infeasible(Explanation),
    /// A limit was reached, or the call was cancelled, before there was an answer. The next call
    /// carries on from what was learned. In a debug build, the text says how to make the solver faster.
    Stopped,
    /// A variable, a constraint or an edit was refused.
    #[non_exhaustive]
    Invalid {
        /// What is wrong.
        mistake: Mistake,
        /// The name of the variable or the constraint, or else its expression.
        subject: String,
        /// Where it was written.
        location: &'static Location<'static>,
    },
    /// The call at this place was given a handle or a solution of another solver.
    Foreign(&'static Location<'static>),
    /// The call at this place was given the id of a constraint that has been removed.
    Removed(&'static Location<'static>),
    /// There is no solution to explain: `solve` has not been called, or its last call failed.
    NoSolution,
    /// The constraint to explain is not relaxed in the last solution.
    NotRelaxed(ConstraintInfo),
    /// Nothing that is kept rules out the preference to explain: the last solution is not proved
    /// optimal, or the problem has been edited since. See [`better_solution`](crate::Solver::better_solution).
    NotProved(ConstraintInfo),
    /// There is no infeasibility to explain.
    Feasible,
    /// Your comparator relaxed none of these preferences, although they cannot all hold.
    Uncovered(Vec<ConstraintInfo>),
    /// Your comparator relaxed something that is not among the preferences that it was given.
    NotAPreference(ConstraintId),
    /// An answer failed the solver's own check and was withheld. This is a bug in Decorum.
    Internal(String),
    /// The call at this place was given a variable that has been removed.
    RemovedVariable(&'static Location<'static>),
    /// Code of yours has panicked in a [`Running`](crate::Running) solver, with this message.
    Panicked(String),
    /// The system has refused a thread, with this message.
    NoThread(String),
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infeasible(it) => write!(f, "{it}"),
            Self::Stopped => write!(
                f,
                "stopped by a limit or a cancellation before there was an answer{DEBUG_HINT}"
            ),
            Self::Invalid { mistake, subject, location } => {
                write!(f, "cannot accept `{subject}` ({}): {mistake}", Place(location))
            }
            Self::Foreign(it) => write!(
                f,
                "the call at {} was given a handle or a solution of another solver",
                Place(it)
            ),
            Self::Removed(it) => {
                write!(f, "the call at {} was given a constraint that has been removed", Place(it))
            }
            Self::NoSolution => write!(f, "there is no solution to explain: call `solve` first"),
            Self::NotRelaxed(it) => write!(f, "{it} is not relaxed in the last solution"),
            Self::NotProved(it) => write!(
                f,
                "relaxing {it} is not proved necessary: the kept constraints do not rule it out, so see `better_solution`"
            ),
            Self::Feasible => write!(f, "the required constraints do not contradict each other"),
            Self::Uncovered(it) => write!(
                f,
                "the comparator relaxes none of these, which cannot all hold:{}",
                lines(it)
            ),
            Self::NotAPreference(_) => {
                write!(f, "the comparator relaxes a constraint that is not one of the preferences")
            }
            Self::Panicked(it) => write!(f, "a closure has panicked: {it}"),
            Self::NoThread(it) => write!(f, "cannot start a thread: {it}"),
            Self::Internal(it) => write!(f, "a bug in Decorum: {it}"),
            Self::RemovedVariable(it) => {
                write!(f, "the call at {} was given a variable that has been removed", Place(it))
            }
        }
    }
}

debug_as_display!(Error);

fn lines(constraints: &[ConstraintInfo]) -> String {
    constraints.iter().map(|constraint| format!("\n  {constraint}")).collect()
}

impl Mistake {
    pub(crate) fn about(
        self,
        subject: impl Into<String>,
        location: &'static Location<'static>,
    ) -> Error {
        Error::Invalid { mistake: self, subject: subject.into(), location }
    }

    pub(crate) fn about_constraint(self, constraint: &ConstraintInfo) -> Error {
        self.about(constraint.title(), constraint.location())
    }

    pub(crate) fn about_variable(self, variable: &VarInfo) -> Error {
        self.about(variable.name(), variable.location())
    }
}

impl From<crate::budget::Stopped> for Error {
    fn from(_: crate::budget::Stopped) -> Self {
        Self::Stopped
    }
}

/// The iterators edit their clones in ways that are always accepted.
impl From<Error> for Failure {
    fn from(_: Error) -> Self {
        Self::Bug("a constraint of the solver's own was refused")
    }
}
