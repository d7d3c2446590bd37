//! Reasons on a plan that is not proved, and how long explanations read.

use decorum::prelude::*;
use decorum::{Error, Event};
use expect_test::expect;

use crate::Outcome;

/// The last solution is `start`, as a stopped search would leave it.
fn stopped_at(
    solver: &mut Solver,
    start: impl IntoIterator<Item = (Var<i32>, i32)>,
) -> Result<Solution, Error> {
    let token = decorum::CancelToken::new();
    solver.start_from(start)?;
    solver.set_cancel_token(token.clone());
    solver.set_work_limit(0);
    let solution = solver.solve_with(|event| {
        if let Event::Improved { .. } = event {
            token.cancel();
        }
    });
    solver.set_cancel_token(None);
    solver.set_work_limit(None);
    solution
}

#[test]
fn a_better_plan_that_asking_turns_up_is_kept_and_the_report_says_so() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var slot[3] in 0..4;
        #[name("one at a time")] all_different(&slot);
        #[pref(1)] blocked: slot[0] == 1;
        #[pref(1)] free: slot[2] == 3;
    }
    let plan = stopped_at(&mut solver, slot.iter().copied().zip([0, 1, 2]))?;
    assert_eq!(plan.relaxed(), [blocked, free]);
    assert!(solver.better_solution().is_none());

    assert!(matches!(solver.why_locally(free), Err(Error::NotProved(_))));
    assert_eq!(solver.better_solution().unwrap().values(&slot), [0, 1, 3]);
    let report = solver.report(&plan)?;
    expect![[r#"
        best solution found, not proved optimal
        level 1 costs 2 (at least 0)
        asking why has turned up a better solution, which the solver keeps

        blocked (level 1, tests/solver/reasons.rs:34) is relaxed, but not proved necessary
        locally, it is ruled out by:
          one at a time (required, tests/solver/reasons.rs:33)
          the present values slot[1] = 1

        free (level 1, tests/solver/reasons.rs:35) is relaxed, but not proved necessary: nothing as strong stands in its way"#]].assert_eq(&report.to_string());

    solver.set_work_limit(0);
    assert!(solver.solve()?.cost(1) <= report.better.unwrap().cost(1));
    assert!(solver.better_solution().is_none());
    Ok(())
}

#[test]
fn the_price_of_a_wish_in_a_large_plan_moves_only_what_is_in_the_way() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var slot[120] in 0..120;
        all_different(&slot);
        for (&slot, usual) in slot.iter().zip(0..) {
            #[pref(1, weight = 2)] slot == usual;
        }
        #[pref(1)] swap: slot[10] == 100;
    }
    solver.solve()?;
    let price = solver.price_of(swap)?;
    let moved: Vec<_> = price.diff.moved.iter().map(ToString::to_string).collect();
    assert_eq!(moved, ["slot[10]: 10 -> 100", "slot[100]: 100 -> 10"]);
    assert_eq!((price.solution.cost(1), price.diff.relaxed.len()), (4, 2));
    assert_eq!(solver.solve()?.relaxed(), [swap]);
    Ok(())
}

#[test]
fn a_chain_is_read_link_by_link_however_it_was_added() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var step[90] in 0..100;
        for link in (0..89).map(|it| it * 34 % 89) {
            step[link] < step[link + 1];
        }
        #[pref(1)] quick: step[89] - step[0] < 89;
    }
    solver.solve()?;
    let text = solver.why(quick)?.to_string();
    let links = text.lines().skip(1).map(|line| line.split(" (").next().unwrap().to_owned());
    assert!(links.eq((0..89).map(|it| format!("  step[{it}] < step[{}]", it + 1))), "{text}");
    Ok(())
}

#[test]
fn what_leads_no_further_is_folded() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var desk in 0..=12;
        var floor in 0..2;
        floor == 1 || desk < 12;
        for taken in 0..12 {
            desk != taken;
        }
        #[pref(1)] ground: floor == 0;
    }
    solver.solve()?;
    let explanation = solver.why(ground)?;
    expect![[r#"
        ground (level 1, tests/solver/reasons.rs:109) is ruled out by:
          floor == 1 || desk < 12 (required, tests/solver/reasons.rs:105)
          desk != 0; desk != 1 and 10 more (required, tests/solver/reasons.rs:107)"#]]
    .assert_eq(&explanation.to_string());
    assert_eq!(format!("{explanation:#}").lines().count(), 14);
    Ok(())
}
