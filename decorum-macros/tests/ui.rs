//! Each program in `ui` has one mistake, and must fail with the message stored beside it.
//! `TRYBUILD=overwrite cargo test -p decorum-macros --test ui` stores the messages anew.
//!
//! The cases are in this package because trybuild compiles all of a package's dev-dependencies again.

#[test]
fn each_mistake_gives_its_message() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

/// The programs in `pass` need `unsafe`, which the workspace forbids.
#[test]
fn each_unsafe_program_runs() {
    trybuild::TestCases::new().pass("tests/pass/*.rs");
}
