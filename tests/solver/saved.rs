//! Plans that are saved, and taken up by another solver.

use decorum::prelude::*;
use decorum::{Mistake, SavedPlan};
use expect_test::expect;

use crate::{Outcome, mistake};

/// What the first release wrote. It must load for ever.
const FORMAT_1: &str = include_str!("files/plan-format-1.json");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Domain)]
enum Room {
    Large,
    Medium,
    Small,
}

fn saved(solution: &Solution) -> SavedPlan {
    serde_json::from_str(&serde_json::to_string(solution).unwrap()).unwrap()
}

#[test]
fn format_1_loads_whole_and_fits_a_model_whose_order_has_changed() -> Outcome {
    let saved: SavedPlan = serde_json::from_str(FORMAT_1).unwrap();
    let (level, lunch) = (saved.levels[0], &saved.relaxed[0]);
    assert_eq!((saved.optimal, level.level, level.cost, level.bound), (true, 2, 3, 3));
    assert_eq!((lunch.name.as_deref(), &*lunch.expression), (Some("lunch"), "hour[1] <= 11"));
    assert_eq!((lunch.level, lunch.weight, lunch.location()), (Some(2), 3, ("src/main.rs", 13)));

    let mut solver = Solver::new();
    model! { solver =>
        var recorded: bool;
        var room: Room;
        var hour[2] in 9..=12;
        #[pref(2, weight = 3)] lunch: hour[1] <= 11;
    }
    let restored = solver.restore(&saved)?;
    assert_eq!(restored.unknown.len() + restored.misfits.len() + restored.missing.len(), 0);
    let plan = restored.solution;
    assert_eq!(
        (plan.values(&hour), plan.value(room), plan.value(recorded)),
        (vec![11, 12], Room::Large, true)
    );
    assert_eq!((plan.relaxed(), plan.cost(2), plan.is_optimal()), (&[lunch][..], 3, false));

    solver.pin(&plan, [recorded])?;
    solver.minimize_moves(3, &plan, &hour)?;
    solver.start_from_plan(&plan)?;
    let new = solver.solve()?;
    let diff = solver.diff(&plan, &new)?;
    assert_eq!(
        (diff.moved.len(), diff.moved[0].variable.name(), diff.restored[0].id()),
        (1, "hour[1]", lunch)
    );
    Ok(())
}

#[test]
fn a_solution_is_still_written_in_format_1() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var hour in 12..=12;
        #[pref(2)] lunch: hour <= 11;
    }
    let new = serde_json::to_value(solver.solve()?).unwrap();
    let old: serde_json::Value = serde_json::from_str(FORMAT_1).unwrap();
    for path in ["", "/values/0", "/levels/0", "/relaxed/0", "/relaxed/0/location"] {
        let keys = |it: &serde_json::Value| {
            Vec::from_iter(it.pointer(path).unwrap().as_object().unwrap().keys().cloned())
        };
        assert_eq!(keys(&new), keys(&old));
    }
    assert_eq!(solver.restore(&saved(&solver.clone().solve()?))?.solution.relaxed(), [lunch]);
    Ok(())
}

#[test]
fn the_caller_learns_what_no_longer_fits() -> Outcome {
    let mut old = Solver::new();
    model! { old =>
        var host in ["Grace"];
        var guide in ["Ada"];
        var hour in 9..=9;
        var cancelled in 1..=1;
    }
    let saved = saved(&old.solve()?);

    let mut solver = Solver::new();
    model! { solver =>
        var newcomer in 0..3;
        var guide in ["Edsger", "Grace", "Ada"];
        var host in ["Edsger", "Ada"];
        var hour in 10..=12;
    }
    let restored = solver.restore(&saved)?;
    let texts =
        |values: &[decorum::SavedValue]| Vec::from_iter(values.iter().map(ToString::to_string));
    assert_eq!(texts(&restored.unknown), ["cancelled = 1"]);
    assert_eq!(restored.misfits.iter().map(|it| &it.name).collect::<Vec<_>>(), ["host", "hour"]);
    assert_eq!(restored.missing.iter().map(|it| it.id()).collect::<Vec<_>>(), [newcomer.into()]);
    let plan = &restored.solution;
    assert_eq!((plan.get(&guide), plan.get(&host), plan.get(hour)), (Some("Ada"), None, None));

    solver.start_from_plan(plan)?;
    assert_eq!(solver.solve()?.value(&guide), "Ada");
    assert!(solver.report(plan)?.outdated);
    Ok(())
}

#[test]
fn two_variables_of_one_name_are_refused_with_a_remedy_that_works() -> Outcome {
    let (mut unnamed, mut named) = (Solver::new(), Solver::new());
    for id in [7, 8] {
        model! { unnamed => var room in 0..3; }
        model! { named => #[name("room of {}", id)] var room in 0..3; }
    }
    let [twice, once] = [saved(&unnamed.solve()?), saved(&named.solve()?)];
    assert_eq!(mistake(named.restore(&twice)), Mistake::RepeatedName);
    assert!(unnamed.restore(&once).unwrap_err().to_string().contains(r#"#[name("room of {}""#));
    assert_eq!(named.restore(&once)?.solution.assignment().count(), 2);
    Ok(())
}

#[test]
fn a_truncated_or_foreign_file_is_an_error() {
    let read = |text: &str| serde_json::from_str::<SavedPlan>(text).map_err(|it| it.to_string());
    assert!((0..FORMAT_1.trim_end().len()).all(|len| read(&FORMAT_1[..len]).is_err()));
    let foreign = ["7", r#"{"name": "decorum"}"#, r#"{"optimal": true, "values": [3]}"#];
    expect![[r#"
        invalid type: integer `7`, expected a plan that Decorum has saved at line 1 column 1
        expected a plan that Decorum has saved, but `optimal` is missing at line 1 column 19
        invalid type: integer `3`, expected a variable of a saved plan at line 1 column 30"#]]
    .assert_eq(&foreign.map(|it| read(it).unwrap_err()).join("\n"));
}

#[test]
fn a_format_without_field_names_reads_back_the_same() -> Outcome {
    let solution = crate::models::conference()?.solver.solve()?;
    let bytes = postcard::to_allocvec(&solution).unwrap();
    assert_eq!(postcard::from_bytes::<SavedPlan>(&bytes).unwrap(), saved(&solution));
    assert_eq!(saved(&solution).relaxed.len(), 2);
    Ok(())
}
