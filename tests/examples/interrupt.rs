//! Ctrl-C and SIGTERM, whose handling the examples that optimise share.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use crate::frequencies::broken;
use crate::harness::*;

const SIGINT: i32 = 2;
const SIGTERM: i32 = 15;
const NO_PLAN: &str = "error: interrupted before any plan was found\n";

/// A dense random network with too few frequencies, whose gaps stand on `level`. No search proves
/// that its gaps cannot all hold, so only a stop ends the example.
fn endless_network(level: usize) -> String {
    let (links, mut random) = (150, fastrand::Rng::with_seed(1));
    let pairs = (0..links).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| random.bool());
    let write = |name: &str, text: String| scratch(&format!("endless{level}/{name}"), text);
    write("ctr.txt", pairs.map(|(a, b)| format!("{a} {b} C > 0 {level}\n")).collect());
    write("var.txt", (0..links).map(|link| format!("{link} 1\n")).collect());
    write("dom.txt", "1 14 1 2 3 4 5 6 7 8 9 10 11 12 13 14".to_owned()).replace("dom.txt", "")
}

/// Runs `frequencies` and sends it a signal, ever later, until a run ends that was not `too_early`.
/// Nothing shows how far a run has come, so a slow machine just needs more attempts.
fn interrupt(folder: &str, signal: i32, too_early: impl Fn(&Output) -> bool) -> Output {
    let mut pauses = (0..11).map(|attempt| Duration::from_millis(100 << attempt));
    loop {
        let mut child = command("frequencies", &[folder, "--seconds", "1e9"]).spawn().unwrap();
        // A background job ignores the signal until it sets a handler, so one press may be lost.
        while child.try_wait().unwrap().is_none() {
            let Some(pause) = pauses.next() else {
                child.kill().and_then(|()| child.wait()).unwrap();
                panic!("the signal never stopped the search");
            };
            std::thread::sleep(pause);
            let kill = format!("kill -{signal} {}", child.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
            std::thread::sleep(pause);
        }
        let output = child.wait_with_output().unwrap();
        let had_no_handler = output.status.signal() == Some(signal);
        let output = Output::from(output);
        if !had_no_handler && !too_early(&output) {
            return output;
        }
    }
}

#[test]
fn a_signal_stops_with_the_best_plan_so_far() {
    let folder = endless_network(1);
    for signal in [SIGINT, SIGTERM] {
        let output = interrupt(&folder, signal, |output| output.err == NO_PLAN);
        assert!(output.success, "{}", output.err);
        assert_eq!(total(&output.out), (broken(&folder, &output.out).len(), false));
    }
}

#[test]
fn without_a_plan_ctrl_c_is_told_from_the_time_limit() {
    let folder = endless_network(0);
    let output = interrupt(&folder, SIGINT, |_| false);
    assert_eq!((output.success, output.err.as_str()), (false, NO_PLAN));
    assert!(refusal("frequencies", &[&folder, "--seconds", "0"]).contains("allow more --seconds"));
}
