//! Why something cannot be, in terms of the user's constraints: minimal conflicts and reports.
//! They are data; `wording` turns them into text.

mod conflict;
mod diff;
mod explainer;
mod explanation;
mod report;
mod rotation;
mod wording;

pub(crate) use conflict::MinimalConflict;
pub use diff::{Diff, Move};
pub(crate) use explainer::Explainer;
pub use explanation::Explanation;
pub(crate) use explanation::Subject;
pub use report::{LevelCost, Relaxation, Report};
