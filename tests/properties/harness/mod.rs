//! A solver and an exhaustive oracle, kept in step.
//!
//! `syntax` and `oracle` use nothing of the library; `build` and `session` lead from them to it.
//! The fuzz target shares all but `session`.

pub mod build;
pub mod cheapest;
pub mod oracle;
pub mod session;
pub mod syntax;
