//! Why something cannot be, in terms of the user's constraints: minimal conflicts and reports, and
//! the values that can still be. They are data; `wording` turns them into text.

mod anchor;
mod conflict;
mod deferred;
mod diff;
mod explainer;
mod explanation;
mod extremes;
mod holdups;
mod local;
mod obstacles;
mod reading_order;
mod report;
mod rotation;
mod score;
mod summary;
mod supports;
mod trials;
mod wording;

pub(crate) use conflict::MinimalConflict;
pub(crate) use deferred::Inquiry;
pub use diff::{Diff, Move};
pub(crate) use explainer::Explainer;
pub(crate) use explanation::Subject;
pub use explanation::{Explanation, Given, Obstacle};
pub(crate) use extremes::Extremes;
pub use extremes::PossibleRange;
pub(crate) use holdups::Timetable;
pub use holdups::{Cause, Holdup};
pub use report::{LevelCost, Relaxation, Report};
pub use score::{Penalty, Score};
pub(crate) use supports::{InverseConsistency, ValueSets};
