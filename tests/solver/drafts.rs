//! Plans that are made and changed by hand, and their scores.

use std::panic::{AssertUnwindSafe, catch_unwind};

use decorum::prelude::*;
use decorum::{Calendar, Draft, Error, Mistake, SavedPlan, Score, apply, group, machine};
use expect_test::expect;

use crate::{Outcome, mistake};

const STAFF: [&str; 3] = ["Amy", "Ben", "Cal"];
/// Each shift's day and hours.
const SHIFTS: [(i32, i32); 5] = [(0, 8), (0, 8), (1, 12), (2, 8), (3, 10)];

fn roster() -> Result<(Solver, Vec<Var<usize>>), Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var who[SHIFTS.len()] in 0..STAFF.len();
        let roster = group(SHIFTS.iter().zip(&who));
        #[key(name)]
        for (person, name) in STAFF.iter().enumerate() {
            let mine = roster.of(person);
            rest: mine.all_pairs(|a, b| a.0 != b.0);
            #[name("{name}'s hours")] mine.sum(|it| it.1) <= 20;
            #[pref(2)] #[name("{name}'s share")] minimize(mine.count().pow(2));
        }
        #[pref(1, weight = 5)] #[key("Amy")] #[name("Amy is off on day 3")] who[4] != 0;
    }
    Ok((solver, who))
}

fn drafted(people: [usize; 5]) -> Result<(Draft, Vec<Var<usize>>), Error> {
    let (solver, who) = roster()?;
    let mut draft = solver.draft(None)?;
    draft.set_all(who.iter().zip(people))?;
    Ok((draft, who))
}

/// Without the places in the source.
fn plain(text: impl ToString) -> String {
    Vec::from_iter(
        text.to_string().lines().map(|it| it.split(" (tests/").next().unwrap().to_string()),
    )
    .join("\n")
}

fn names<K: ToString>(parts: &[(K, Score)]) -> Vec<String> {
    parts.iter().map(|it| it.0.to_string()).collect()
}

#[test]
fn a_score_is_broken_down_by_rule_key_and_variable() -> Outcome {
    let score = drafted([0, 0, 1, 1, 0])?.0.score();
    expect![[r#"
        2 required constraints are broken
          Amy's hours: by 6
          rest: by 1
        level 1 costs 5
          Amy is off on day 3: 5
        level 2 costs 13
          {name}'s share: 13, in 2
            Amy's share: 9
            Ben's share: 4"#]]
    .assert_eq(&plain(format!("{score:#}")));
    assert_eq!((score.is_valid(), score.costs()), (false, vec![(1, 5), (2, 13)]));
    assert_eq!(
        names(&score.by_rule()),
        ["{name}'s hours", "rest", "Amy is off on day 3", "{name}'s share"]
    );
    assert_eq!(names(&score.by_key()), ["Amy", "Ben"]);
    assert_eq!(score.by_key()[0].1.costs(), [(1, 5), (2, 9)]);
    assert_eq!(names(&score.by_rule()[1].1.by_variable()), ["who[0]", "who[1]"]);
    assert_eq!(names(&score.by_variable()), ["who[0]", "who[1]", "who[4]", "who[2]", "who[3]"]);

    let json = serde_json::to_value(&score).unwrap();
    assert_eq!(
        json["by_key"][0],
        serde_json::json!({
            "name": "Amy", "broken": 2, "costs": [{"level": 1, "cost": 5}, {"level": 2, "cost": 9}], "constraints": [0, 1, 2, 9],
        })
    );
    assert_eq!(json["penalties"][0]["variables"], serde_json::json!(["who[0]", "who[1]"]));
    Ok(())
}

#[test]
fn one_rule_is_tested_by_its_label_or_name() -> Outcome {
    let (draft, _) = drafted([0, 0, 1, 1, 0])?;
    assert_eq!(draft.score_of("rest")?.broken().count(), 1);
    assert_eq!(draft.score_of("{name}'s share")?.cost(2), 13);
    assert_eq!(draft.score_of("Amy's hours")?.penalties()[0].degree, 6);
    assert!(draft.score_of("Cal's hours")?.penalties().is_empty());
    assert_eq!(mistake(draft.score_of("rests")), Mistake::UnknownRule);
    Ok(())
}

#[test]
fn values_are_ranked_by_what_they_break_and_cost() -> Outcome {
    let (mut draft, who) = drafted([0, 1, 2, 1, 2])?;
    let offers = draft.recommend(who[4])?;
    assert_eq!(
        Vec::from_iter(offers.iter().map(|it| (it.0, it.1.is_valid()))),
        [(0, true), (2, true), (1, false)]
    );
    expect![[r#"
        required constraints
          Cal's hours: by -2
        level 1 costs +5
          Amy is off on day 3: +5
        level 2 costs +0
          {name}'s share: +0, in 2"#]]
    .assert_eq(&plain(&offers[0].1));
    assert!(offers[1].1.penalties().is_empty());
    assert_eq!(draft.plan().value(who[4]), 2);
    Ok(())
}

#[test]
fn a_trial_is_undone_after_an_error_a_panic_or_another_trial() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.vars("x", 2, 0..9_u32)?;
    solver.add(Constraint::minimize(apply(&x, |it| 60 / (7 - it[0].min(7)) + it[1])).pref(1))?;
    let mut draft = solver.draft(None)?;
    draft.set_all(x.iter().zip([1, 2]))?;

    assert_eq!(mistake(draft.trial(|it| it.set(x[1], 5)?.set(x[0], 9))), Mistake::OutsideDomain(9));
    assert_eq!(mistake(draft.set_all(x.iter().zip([0, 9]))), Mistake::OutsideDomain(9));
    assert!(catch_unwind(AssertUnwindSafe(|| draft.set(x[0], 7).map(drop))).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| draft.recommend(x[0]))).is_err());
    let outer = draft.trial(|it| {
        assert_eq!(it.set(x[0], 2)?.trial(|it| it.set(x[1], 3))?.cost(1), 1);
        Ok(it)
    });
    assert_eq!(
        (outer?.cost(1), draft.score().cost(1), draft.plan().values(&x)),
        (2, 12, vec![1, 2])
    );
    Ok(())
}

#[test]
fn a_degree_is_in_the_units_of_its_rule() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var hour in 0..24;
        var room in ["attic", "study", "hall"];
        var on: bool;
        hour < 12;
        hour == 9;
        hour != 15;
        room == "attic";
        hour.is_in([2, 19]);
        hour <= 10 && hour >= 17;
        hour <= 10 || hour >= 22;
        if on { hour <= 8; }
        no_overlap([(Term::from(hour), 5), (Term::from(13), 4)]);
        #[pref(1, weight = hour - 5)] hour <= 13;
    }
    let score = solver.draft(None)?.set(hour, 15)?.set(&room, "hall")?.set(on, true)?.score();
    assert_eq!(
        Vec::from_iter(score.penalties().iter().map(|it| it.degree)),
        [4, 6, 1, 1, 4, 7, 5, 7, 2, 2]
    );
    assert_eq!(score.cost(1), 10);
    Ok(())
}

#[test]
fn what_has_no_value_takes_no_part() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x[4] in 0..9;
        apart: all_different(&x);
        few: count(x.iter().map(|it| it == 3)) <= 1;
        some: count(x.iter().map(|it| it == 5)) >= 1;
        tasks: no_overlap(x.iter().map(|it| (it, 2)));
        x[2] + 4 <= x[0];
        x[0] != x[3];
        x[0] == 0 || x[3] == 1;
        both: x[0] == 0 && x[3] == 1;
        #[pref(1)] total: minimize(sum(&x));
    }
    let score = solver.draft(None)?.set(x[0], 3)?.set(x[1], 3)?.score();
    assert_eq!(
        Vec::from_iter(score.penalties().iter().map(|it| it.constraint.id())),
        [apart, few, some, tasks, both, total]
    );
    assert_eq!((score.cost(1), score.by_variable().len()), (6, 2));
    Ok(())
}

#[test]
fn a_task_is_offered_the_starts_at_which_it_touches_another() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var start[3] in 0..1_000_000_000_i64;
        machine(start.iter().map(|it| (it, 100))).changeover(|a, b| 10 * a.abs_diff(b)).closed(&Calendar::closed(Some(500..900))).no_overlap();
        start[2] >= 30;
        #[pref(1)] minimize((start[2] + 100 - 1200).max(0));
        #[pref(2)] minimize(start[2]);
    }
    let mut draft = solver.draft(None)?;
    let offers = draft.set(start[0], 100)?.set(start[1], 1000)?.recommend(start[2])?;
    let valid = offers.iter().filter(|it| it.1.is_valid()).map(|it| (it.0, it.1.cost(1)));
    assert_eq!(Vec::from_iter(valid), [(220, 0), (400, 0), (1110, 10), (999_999_999, 999_998_899)]);
    let clash = draft.set(start[2], 210)?.score();
    assert_eq!(
        (clash.penalties()[0].degree, names(&clash.by_rule()[0].1.by_variable())),
        (10, vec!["start[0]".into(), "start[2]".into()])
    );
    Ok(())
}

#[test]
fn a_wrong_item_or_place_is_refused_and_changes_nothing() -> Outcome {
    let (mut solver, mut other) = (Solver::new(), Solver::new());
    let (round, foreign) =
        (solver.lists("round", 0..2, [1, 2, 3])?, other.lists("round", 0..2, [1, 2, 3])?);
    let mut draft = solver.draft(None)?;
    draft.set_list(&round[0], [3, 1])?.insert(&round[1], 0, 3)?;
    assert_eq!(mistake(draft.set_list(&round[0], [2, 2])), Mistake::RepeatedItem);
    assert!(matches!(mistake(draft.set_list(&round[0], [2, 7])), Mistake::NotInLists { .. }));
    assert_eq!(mistake(draft.insert(&round[0], 1, 1)), Mistake::OutsideDomain(1));
    assert!(matches!(draft.insert(&foreign[0], 0, 1), Err(Error::Foreign(_))));
    assert!(matches!(solver.draft(&other.solve()?), Err(Error::Foreign(_))));
    assert_eq!(draft.plan().values(&round), [[1], [3]]);
    Ok(())
}

#[test]
fn a_restored_or_drafted_plan_is_told_what_it_breaks() -> Outcome {
    let (mut solver, _) = roster()?;
    let file = serde_json::to_string(&drafted([0, 0, 1, 1, 2])?.0.plan()).unwrap();
    let restored = solver.restore(&serde_json::from_str::<SavedPlan>(&file).unwrap())?;
    assert_eq!(
        Vec::from_iter(restored.broken.iter().map(|it| it.constraint.name())),
        [Some("rest")]
    );
    let plan = solver.draft(&restored.solution)?.plan();
    expect![[r#"
        drafted plan
        1 required constraint is broken
          rest: by 1
        level 1 costs 0
        level 2 costs 9 (at least 0)
          {name}'s share: 9, in 3
        nothing is relaxed"#]]
    .assert_eq(&plain(solver.report(&plan)?));
    Ok(())
}

#[test]
fn a_large_report_has_a_reason_for_each_wish_and_prints_a_few() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var slot[600] in 0..2;
        for pair in slot.chunks(2) {
            pair[0] != pair[1];
            for &own in pair { #[pref(1)] early: own == 0; }
        }
    }
    let best = solver.solve()?;
    for (plan, is_proved) in [(solver.draft(&best)?.plan(), false), (best, true)] {
        let report = solver.report(&plan)?;
        solver.add(slot[0].ge(0))?;
        solver.solve()?;
        let text = report.to_string();
        assert!(
            text.lines().count() < 25
                && text.contains("early: 300, in 300")
                && text.ends_with("297 more wishes are relaxed"),
            "{text}"
        );
        let reasons =
            report.relaxed.iter().map(|it| it.explanation.as_ref().or(it.local.as_ref()).unwrap());
        assert_eq!(
            reasons.filter(|it| !it.constraints().is_empty() && it.is_local() != is_proved).count(),
            300
        );
    }
    Ok(())
}

#[test]
fn a_difference_with_an_open_side_costs_nothing() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var start in 600..700;
        var end in 700..800;
        #[pref(1)] minimize(start - 600);
        #[pref(2)] minimize(end - start);
    }
    let mut draft = solver.draft(None)?;
    assert!(draft.set(end, 750)?.score().penalties().is_empty());
    let (best, change) = draft.recommend(start)?.remove(0);
    assert_eq!((best, change.cost(1), change.cost(2)), (600, 0, 150));
    Ok(())
}

#[test]
fn a_huge_report_prints_reasons_only_when_asked() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var slot[400] in 0..2;
        for most in 400..700 { sum(&slot) <= most; }
        late: slot[0] == 1;
        #[pref(1)] early: slot[0] == 0;
    }
    let plan = solver.draft(None)?.set_all(slot.iter().map(|it| (it, 1)))?.plan();
    let report = solver.report(&plan)?;
    assert!(report.to_string().ends_with("is relaxed"), "{report}");
    assert!(format!("{report:#}").contains("late (required"), "{report:#}");
    Ok(())
}

#[test]
fn a_solve_without_a_plan_leaves_the_nearest_values() -> Outcome {
    for work in [1, 200_000] {
        let mut solver = Solver::new();
        model! { solver =>
            var seat[31] in 0..30;
            for a in 0..31 { for b in 0..a { seat[a] != seat[b]; } }
        }
        solver.set_work_limit(work);
        assert!(solver.solve().is_err());
        assert_eq!(solver.nearest()?.score().broken().count(), 1);
    }
    Ok(())
}

#[test]
fn later_plans_stay_near_the_published_one_while_variables_come_and_go() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var slot[4] in 0..9;
        list mut order of [1, 2, 3];
        for (place, &own) in slot.iter().enumerate() { #[pref(2)] minimize(own + place); }
        #[pref(2)] minimize(order.count());
    }
    let published = solver
        .draft(None)?
        .set_all(slot.iter().zip([5, 6, 7, 8]))?
        .set_list(&order, [3, 1, 2])?
        .plan();
    let steady = solver.stay_near(1, &published)?;
    assert_eq!(solver.solve()?.values(&slot), [5, 6, 7, 8]);

    assert!(!solver.remove_variable_with_constraints(slot[3])?.contains(&steady));
    assert_eq!(solver.set_list_items(&mut order, [2, 3, 4])?, []);
    solver.add(slot[0].ne(5))?;
    assert_eq!(solver.draft(&published)?.set(slot[1], 0)?.score().cost(1), 1);
    let plan = solver.solve()?;
    assert_eq!(
        (plan.values(&slot[..3]), plan.value(&order), plan.cost(1)),
        (vec![0, 6, 7], vec![3, 2], 1)
    );

    solver.set_weight(steady, 7)?;
    assert_eq!(solver.stay_near(2, &plan)?, steady);
    assert_eq!(solver.solve()?.values(&slot[..2]), [0, 6]);
    solver.remove(steady)?;
    solver.remove_variable_with_constraints(slot[2])?;
    assert_eq!(solver.solve()?.values(&slot[..2]), [0, 0]);
    Ok(())
}
