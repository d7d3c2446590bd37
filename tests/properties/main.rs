//! Random problems and edits, held against exhaustive search through the public API.
//!
//! The runs are seeded. For a longer or another run, set `PROPTEST_CASES` or `PROPTEST_RNG_SEED`.

mod choosing;
mod drafting;
mod enumerating;
mod explaining;
mod families;
mod generate;
mod grouping;
mod harness;
mod listing;
mod possible;
mod propagating;
mod replanning;
mod scheduling;
mod solving;
mod stopping;
mod unproved;

use proptest::prelude::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Runs `property`, which panics if it fails, on values of `strategy`.
#[track_caller]
fn check<S: Strategy>(strategy: S, property: impl Fn(S::Value)) {
    check_one_in(2, strategy, property);
}

/// Likewise, for a property that is slow to judge: on one in `share` of the configured cases.
#[track_caller]
fn check_one_in<S: Strategy>(share: u32, strategy: S, property: impl Fn(S::Value)) {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    config.cases = config.cases.div_ceil(share);
    config.max_shrink_iters = 4_000;
    if matches!(config.rng_seed, RngSeed::Random) {
        config.rng_seed = RngSeed::Fixed(1997);
    }
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        property(value);
        Ok(())
    });
    if let Err(failure) = outcome {
        // One line for the scenario reads better than the hundreds that `{:#?}` takes.
        panic!("{failure:?}");
    }
}
