//! The small examples, and what all the applications have in common.

use crate::harness::*;

#[test]
fn the_readme_shows_hello_and_what_it_prints() {
    let readme = include_str!("../../README.md");
    let block = |fence| readme.split(fence).nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(source("hello.rs").split_once("\n\n").unwrap().1, block("```rust\n"));
    assert_eq!(run("hello", &[]), block("```text\n"));
}

#[test]
fn best_first_shows_a_preference_coming_back() {
    let expected = "\
Two wishes: at_nine on level 3, afternoon on level 2
  contradiction {at_nine, afternoon}
  jump: relax {at_nine}, restore {}
  meeting at 14, without {at_nine}
Add morning on level 1
  contradiction {afternoon, morning}
  jump: relax {afternoon}, restore {at_nine}
  meeting at 9, without {afternoon}
Remove morning
  jump: relax {}, restore {afternoon}
  contradiction {at_nine, afternoon}
  jump: relax {at_nine}, restore {}
  meeting at 14, without {at_nine}
";
    assert_eq!(run("best_first", &[]), expected);
}

#[test]
fn every_application_has_help() {
    for example in ["timetable", "roster", "frequencies", "dispatch", "configurator", "replay"] {
        assert!(run(example, &["--help"]).contains(&format!("Usage: {example}")));
    }
}

#[test]
fn a_time_limit_must_be_a_time() {
    for seconds in ["--seconds=-1", "--seconds=soon", "--seconds=NaN"] {
        assert!(refusal("roster", &[seconds]).contains("invalid value"));
    }
    assert!(refusal("roster", &["--seconds=0"]).contains("before any plan was found"));
}

#[test]
fn the_time_to_state_the_model_is_told_when_the_limit_runs_out() {
    assert!(refusal("roster", &["--seconds=0"]).contains("stating the model took "));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for example in ["timetable", "roster", "frequencies", "dispatch", "configurator"] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let output = command(example, &[]).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{example}");
        let message = Output::from(output).err;
        assert!(message.starts_with("error: cannot write to stdout: No space"), "{message}");
    }
    assert!(refusal("dispatch", &["--html", "/dev/full"]).contains("cannot write /dev/full"));
}
