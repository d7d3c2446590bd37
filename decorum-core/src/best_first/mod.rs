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

mod base;
mod comparator;
mod driver;
mod error;
mod hitting_set;
mod search;
mod store;
#[cfg(test)]
mod tests;

pub use comparator::{Choose, Comparator, Preference};
pub use driver::BestFirst;
pub use error::SearchError;
pub use hitting_set::min_cost_hitting_set;
pub use search::Step;
pub use store::{Store, Verdict};

pub(crate) use base::Base;
pub(crate) use hitting_set::Covers;
pub(crate) use search::{ask, explore};
