//! The `serde` feature.

use expect_test::expect;
use serde_json::{json, to_string_pretty, to_value};

use crate::Outcome;
use crate::models::{Conference, cheapest_vendor, conference};

#[test]
fn a_report() -> Outcome {
    let (mut solver, _) = cheapest_vendor()?;
    let solution = solver.solve()?;
    expect![[r#"
        {
          "optimal": true,
          "levels": [
            {
              "level": 1,
              "cost": 20,
              "bound": 20
            },
            {
              "level": 2,
              "cost": 1,
              "bound": 1
            }
          ],
          "relaxed": [
            {
              "preference": {
                "id": 1,
                "name": "local",
                "expression": "vendor == 2",
                "level": 2,
                "weight": 1,
                "is_objective": false,
                "held_at": null,
                "location": {
                  "file": "tests/solver/models.rs",
                  "line": 83
                }
              },
              "explanation": {
                "rules_out": "local (level 2, tests/solver/models.rs:83)",
                "members": [
                  {
                    "id": 0,
                    "name": null,
                    "expression": "minimize(element([50, 20, 35], vendor))",
                    "level": 1,
                    "weight": 1,
                    "is_objective": true,
                    "held_at": 20,
                    "location": {
                      "file": "tests/solver/models.rs",
                      "line": 81
                    }
                  }
                ],
                "minimal": true
              },
              "stopped": false
            }
          ],
          "rules": [
            {
              "name": "minimize(element([50, 20, 35], vendor))",
              "broken": 0,
              "costs": [
                {
                  "level": 1,
                  "cost": 20
                }
              ],
              "constraints": [
                0
              ]
            },
            {
              "name": "local",
              "broken": 0,
              "costs": [
                {
                  "level": 2,
                  "cost": 1
                }
              ],
              "constraints": [
                1
              ]
            }
          ]
        }"#]]
    .assert_eq(&to_string_pretty(&solver.report(&solution)?).unwrap());
    Ok(())
}

#[test]
fn a_solution_a_diff_and_an_error() -> Outcome {
    let Conference { mut solver, flight, lunch, .. } = conference()?;
    let before = solver.solve()?;
    let solution = to_value(&before).unwrap();
    assert_eq!(
        solution["values"][2],
        json!({"id": 2, "name": "room[0]", "value": 1, "text": "Large"})
    );
    assert_eq!(solution["levels"], json!([{"level": 2, "cost": 4, "bound": 4}]));
    assert_eq!(solution["relaxed"][0]["id"], to_value(lunch).unwrap());

    solver.set_required(lunch)?;
    let after = solver.solve()?;
    assert_eq!(to_value(solver.report(&before)?).unwrap()["outdated"], true);
    let diff = to_value(solver.diff(&before, &after)?).unwrap();
    assert_eq!(diff["moved"][0]["variable"]["name"], "keynote");
    assert_eq!(diff["restored"][0]["name"], "lunch");
    assert_eq!(to_value(solver.statistics()).unwrap()["conflicts"], solver.statistics().conflicts);

    solver.set_required(flight)?;
    let error = to_value(solver.solve().unwrap_err()).unwrap();
    assert_eq!(error["kind"], "Infeasible");
    assert_eq!(error["explanation"]["members"][1]["name"], "Ada lands at 11");
    let refusal = to_value(solver.set_pref(lunch, 0).unwrap_err()).unwrap();
    assert_eq!((&refusal["subject"], &refusal["location"]["line"]), (&json!("lunch"), &json!(36)));
    Ok(())
}
