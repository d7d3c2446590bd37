//! Best-first search over configurations (Algorithm 1 of the paper), and its two parameters: the
//! comparator and the constraint solver.
//!
//! A *configuration* splits the constraints into active and relaxed ones. Whenever the active ones
//! contradict each other, the search records a *contradiction explanation* and jumps to the best
//! *promising* configuration: one that relaxes a member of every explanation so far. The first
//! consistent configuration is therefore a best one.
//!
//! - To rank configurations your own way, implement [`Choose`] and hand it to
//!   [`Comparator::custom`]. [`min_cost_hitting_set`] is there to build on.
//! - To search over constraints of your own kind, implement [`Store`] and hand it to [`BestFirst`].

mod algorithm;
mod comparator;
mod cores;
mod driver;
mod error;
mod hitting_set;
mod narrowing;
mod oracle;
mod store;
#[cfg(test)]
mod tests;

pub use comparator::{Choose, Comparator, Preference};
pub use driver::BestFirst;
pub use error::SearchError;
pub use hitting_set::{Step, min_cost_hitting_set};
pub use store::{Store, Verdict};

pub(crate) use algorithm::{Base, TestResult, explore};
pub(crate) use cores::{CoreBase, Cores, Finding, FoundCore};
pub(crate) use error::Failure;
pub(crate) use hitting_set::{Covers, ExplanationBase, ask};
pub(crate) use narrowing::Narrowing;
pub(crate) use oracle::Oracle;
