//! The examples, run as a user runs them. Costs are recomputed from the printed plans by code that
//! shares nothing with the examples or the solver.
//!
//! The ignored tests do the same on the public instances, for 30 s each:
//! `DECORUM_DATA=DIR cargo test --release -p decorum-tests --test examples -- --ignored --test-threads 1 --nocapture`

mod bookings;
mod configurator;
mod dispatch;
mod fair_share;
mod flatzinc;
mod frequencies;
mod gallery;
mod harness;
#[cfg(unix)]
mod interrupt;
mod intervals;
mod readers;
mod replay;
mod roster;
mod small;
mod timetable;
mod workshop;
