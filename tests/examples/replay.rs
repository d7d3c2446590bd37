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
