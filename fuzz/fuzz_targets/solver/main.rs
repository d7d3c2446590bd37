//! Makes any sequence of calls on a solver, with any numbers in them. No call may panic, outlast
//! its work limit or fail the solver's own check, and no assignment that is known may refute an
//! answer.
//!
//! ```sh
//! cargo fuzz run --sanitizer none solver -- -max_len=300 -len_control=0 -timeout=20 -max_total_time=600
//! ```

#![no_main]

extern crate decorum_core as decorum;

#[path = "../../../tests/properties/harness/build.rs"]
#[allow(dead_code, reason = "every variable here is an integer")]
mod build;
mod bytes;
#[path = "../../../tests/properties/harness/cheapest.rs"]
mod cheapest;
#[path = "../../../tests/properties/harness/oracle.rs"]
#[allow(dead_code, reason = "domains are too wide here to try every assignment")]
mod oracle;
mod player;
#[path = "../../../tests/properties/harness/syntax.rs"]
#[allow(dead_code, reason = "the property tests use the rest")]
mod syntax;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut bytes = bytes::Bytes(data);
    let mut player = player::Player::new();
    for _ in 0..3 {
        player.declare(&mut bytes);
    }
    while !bytes.0.is_empty() {
        player.step(&mut bytes);
    }
});
