use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn each_question_gets_its_answer() {
    let scenario = r#"{"var":"x","min":0,"max":2,"unknown":1}
        {"add":"low","expr":["<","x",2]}
        {"add":"two","pref":1,"expr":["==","x",2]}
        {"add":"some","pref":2,"expr":["in","x",[1,2]]}
        {"solve":{"comparator":"ordered","explain":true}}
        {"propagate":{"explain":true}}
        {"remove":"two"}
        {"add":"two","expr":["==","x",2]}
        {"solve":{"comparator":"weighted","explain":true}}"#;
    let output = run("replay", &[&scratch("questions.jsonl", scenario)]);
    let mut answers: Vec<Value> = output.lines().map(|line| line.parse().unwrap()).collect();
    for answer in &mut answers {
        assert!(answer.as_object_mut().unwrap().remove("ms").unwrap().is_f64());
    }
    let why_not = json!([["x", 0, ["some"]], ["x", 2, ["low"]]]);
    let expected = [
        json!({"status": "optimal", "values": [1], "relaxed": ["two"], "why": {"two": ["low"]}}),
        json!({"status": "consistent", "domains": [[1]], "relaxed": ["two"], "why_not": why_not}),
        json!({"status": "infeasible", "conflict": ["low", "two"]}),
    ];
    assert_eq!(answers, expected);
}

#[test]
fn a_bad_line_is_named() {
    let path = scratch("bad.jsonl", "\n{\"add\":\"c\",\"expr\":[\"<\",\"y\",2]}");
    let message = refusal("replay", &[&path]);
    assert!(message.contains("bad.jsonl:2") && message.contains("no variable \"y\""), "{message}");
}

/// Each is a small model of a kind that a search without some technique does not settle in minutes.
/// `.ci/run` also has the referee judge their costs and reasons.
#[test]
fn the_stalls_are_settled_within_little_work() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../benches/referee/cases/stalls");
    let paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    assert_eq!(paths.len(), 13);
    for path in paths.iter().map(|path| path.to_str().unwrap()) {
        let steps: Vec<Value> = read(path).lines().map(|line| line.parse().unwrap()).collect();
        let question = &steps[steps.len() - 1]["solve"];
        let answer: Value =
            run("replay", &["--threads", "1", "--work", "5000000", path]).parse().unwrap();
        assert_eq!(answer["status"], question["expect"]["status"], "{path}");

        let reasons = answer["why"].as_object().into_iter().flat_map(|it| it.values());
        let explained = reasons
            .chain(answer.get("conflict"))
            .filter(|it| it.as_array().is_some_and(|it| it.len() > 1));
        assert_eq!(explained.count(), usize::from(question["explain"] == true), "{path}");
    }
}
