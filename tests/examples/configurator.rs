use crate::harness::*;

#[test]
fn a_pick_waits_until_an_earlier_one_is_dropped() {
    let commands = "pick folding 1\nshow gears\npick motor 250\nwhy tyre 55\nshow motor\n\
                    DROP folding\nshow\nwhy tyre 55\nquit\nshow";
    let expected = "\
6 options, 5 rules
2 of 6 options are still open
gears: 1 3
motor 250 waits: it does not fit the rules and earlier picks
2 of 6 options are still open
tyre 55 is ruled out by:
  only small wheels fold
  the tyre fits the rim
  you picked folding 1
motor: 0 (250 waits)
4 of 6 options are still open
wheel: 26 28
tyre: 37 55
gears: 8 22
motor: 250 (picked)
folding: 0
belt: 0 1
tyre 55 remains
";
    let output = feed("configurator", &[], commands);
    assert_eq!((output.out.as_str(), output.success), (expected, true));
}

#[test]
fn a_bad_command_is_reported_and_changes_nothing() {
    let commands = "pick belt 1\npick belt 7\npick bell 1\ndrop wheel\nring\nshow gears";
    let output = feed("configurator", &[], commands);
    assert!(!output.success);
    assert!(output.out.ends_with("gears: 1 3 8\n"));
    let messages = [
        "line 2: belt has no value `7`",
        "line 3: there is no option `bell`",
        "line 4: wheel is not picked",
        "line 5: expected",
    ];
    assert!(messages.iter().all(|message| output.err.contains(message)), "{}", output.err);
}

#[test]
fn a_pick_that_is_repeated_keeps_its_place() {
    let commands = "pick folding 1\npick motor 250\npick folding 1\nshow folding\nshow motor";
    let output = feed("configurator", &[], commands);
    assert!(output.out.ends_with("folding: 1 (picked)\nmotor: 0 (250 waits)\n"), "{}", output.out);
}

#[test]
fn a_value_that_is_in_no_product_is_not_offered() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/cases/dead-end.xml");
    let output = feed("configurator", &[file], "show");
    assert_eq!(output.out, "4 options, 3 rules\nsport: 0\na: 0 1\nb: 0 1\nc: 0 1\n");
}
