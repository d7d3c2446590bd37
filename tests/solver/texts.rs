//! The wording of everything that prints. `UPDATE_EXPECT=1 cargo test` rewrites the snapshots.

use decorum::prelude::*;
use decorum::{Automaton, Condition, Constraint};
use expect_test::expect;

use crate::Outcome;
use crate::models::{Conference, Room, chain, cheapest_vendor, conference};

#[test]
fn a_solution() -> Outcome {
    let solution = conference()?.solver.solve()?;
    expect![[r#"
        optimal solution
          keynote = 11
          workshop = 12
          room[0] = Large
          room[1] = Small
        level 2 costs 4
        relaxed: lunch (level 2, weight 3, tests/solver/models.rs:36)
        relaxed: room[1] == Large (level 2, tests/solver/models.rs:38)"#]]
    .assert_eq(&solution.to_string());
    assert_eq!(format!("{solution:?}"), solution.to_string());
    Ok(())
}

#[test]
fn a_report() -> Outcome {
    let mut solver = conference()?.solver;
    let solution = solver.solve()?;
    expect![[r#"
        optimal solution
        level 1 costs 0
        level 2 costs 4

        lunch (level 2, weight 3, tests/solver/models.rs:36) is ruled out by:
          order (required, tests/solver/models.rs:28)
          Ada lands at 11 (level 1, tests/solver/models.rs:32)

        room[1] == Large (level 2, tests/solver/models.rs:38) is ruled out by:
          room[0] != room[1] (required, tests/solver/models.rs:29)
          room[0] == Large (level 1, tests/solver/models.rs:34)"#]]
    .assert_eq(&solver.report(&solution)?.to_string());
    Ok(())
}

#[test]
fn a_report_on_what_need_not_be_relaxed() -> Outcome {
    let Conference { mut solver, keynote, .. } = conference()?;
    let forced = solver.what_if(expr!(keynote == 9))?;
    expect![[r#"
        optimal solution under an extra condition
        level 1 costs 1
        level 2 costs 1

        Ada lands at 11 (level 1, tests/solver/models.rs:32) is relaxed, but not proved necessary

        room[1] == Large (level 2, tests/solver/models.rs:38) is ruled out by:
          room[0] != room[1] (required, tests/solver/models.rs:29)
          room[0] == Large (level 1, tests/solver/models.rs:34)"#]]
    .assert_eq(&solver.report(&forced)?.to_string());
    Ok(())
}

#[test]
fn a_report_that_a_limit_cuts_short() -> Outcome {
    let (mut solver, _) = chain()?;
    let solution = solver.solve()?;
    solver.set_work_limit(0);
    expect![[r#"
        optimal solution
        level 1 costs 1

        deadline (level 1, tests/solver/models.rs:52) is relaxed, but not proved necessary within the limit
        locally, it is ruled out by:
          the present values step[12] = 12"#]].assert_eq(&solver.report(&solution)?.to_string());
    Ok(())
}

#[test]
fn a_long_chain_is_not_folded() -> Outcome {
    let (mut solver, deadline) = chain()?;
    solver.solve()?;
    let explanation = solver.why(deadline)?;
    expect![[r#"
        deadline (level 1, tests/solver/models.rs:52) is ruled out by:
          step[11] < step[12] (required, tests/solver/models.rs:49)
          step[10] < step[11] (required, tests/solver/models.rs:49)
          step[9] < step[10] (required, tests/solver/models.rs:49)
          step[8] < step[9] (required, tests/solver/models.rs:49)
          step[7] < step[8] (required, tests/solver/models.rs:49)
          step[6] < step[7] (required, tests/solver/models.rs:49)
          step[5] < step[6] (required, tests/solver/models.rs:49)
          step[4] < step[5] (required, tests/solver/models.rs:49)
          step[3] < step[4] (required, tests/solver/models.rs:49)
          step[2] < step[3] (required, tests/solver/models.rs:49)
          step[1] < step[2] (required, tests/solver/models.rs:49)
          step[0] < step[1] (required, tests/solver/models.rs:49)"#]]
    .assert_eq(&explanation.to_string());
    assert_eq!(format!("{explanation:#}").lines().count(), 13);
    Ok(())
}

#[test]
fn an_objective_in_an_explanation() -> Outcome {
    let (mut solver, local) = cheapest_vendor()?;
    solver.solve()?;
    expect![[r#"
        local (level 2, tests/solver/models.rs:83) is ruled out by:
          minimize(element([50, 20, 35], vendor)), held at 20 (level 1, tests/solver/models.rs:81)"#]].assert_eq(&solver.why(local)?.to_string());
    Ok(())
}

#[test]
fn a_condition_and_a_value_that_are_ruled_out() -> Outcome {
    let Conference { mut solver, keynote, room, .. } = conference()?;
    solver.solve()?;
    expect![[r#"
        keynote == 9 is ruled out by:
          Ada lands at 11 (level 1, tests/solver/models.rs:32)"#]]
    .assert_eq(&solver.why_not(expr!(keynote == 9))?.unwrap().to_string());
    expect!["keynote > 12 cannot hold on the declared domains"]
        .assert_eq(&solver.why_not(expr!(keynote > 12))?.unwrap().to_string());
    let removal = solver.propagate()?.why_removed(room[1], Room::Large).unwrap();
    expect![[r#"
        room[1] == Large is ruled out by:
          room[0] != room[1] (required, tests/solver/models.rs:29)
          room[0] == Large (level 1, tests/solver/models.rs:34)"#]]
    .assert_eq(&removal.to_string());
    Ok(())
}

#[test]
fn errors_read_the_same_when_main_returns_them() -> Outcome {
    let Conference { mut solver, flight, lunch, .. } = conference()?;
    let mut errors = vec![solver.why(lunch).unwrap_err(), solver.set_pref(lunch, 0).unwrap_err()];
    solver.solve()?;
    errors.extend([solver.why(flight).unwrap_err(), solver.why_infeasible().unwrap_err()]);
    solver.set_required(flight)?;
    solver.set_required(lunch)?;
    errors.push(solver.solve().unwrap_err());

    let texts: Vec<_> = errors.iter().map(|error| format!("{error:?}")).collect();
    expect![[r#"
        there is no solution to explain: call `solve` first
        cannot accept `lunch` (tests/solver/models.rs:36): its level is 0, but levels run from 1, the strongest, to 4294967295
        Ada lands at 11 (level 1, tests/solver/models.rs:32) is not relaxed in the last solution
        the required constraints do not contradict each other
        these required constraints contradict each other:
          order (required, tests/solver/models.rs:28)
          Ada lands at 11 (required, tests/solver/models.rs:32)
          lunch (required, tests/solver/models.rs:36)"#]].assert_eq(&texts.join("\n"));
    assert!(errors.iter().map(ToString::to_string).eq(texts));
    Ok(())
}

#[test]
fn a_diff() -> Outcome {
    let Conference { mut solver, keynote, room, .. } = conference()?;
    let before = solver.solve()?;
    model! { solver => keynote == 10; room[1] == Room::Large; }
    let after = solver.solve()?;
    expect![[r#"
        moved keynote: 11 -> 10
        moved workshop: 12 -> 11
        moved room[0]: Large -> Small
        moved room[1]: Small -> Large
        relaxed Ada lands at 11 (level 1, tests/solver/models.rs:32)
        relaxed room[0] == Large (level 1, tests/solver/models.rs:34)
        restored lunch (level 2, weight 3, tests/solver/models.rs:36)
        restored room[1] == Large (level 2, tests/solver/models.rs:38)"#]]
    .assert_eq(&solver.diff(&before, &after)?.to_string());
    expect!["nothing changed"].assert_eq(&solver.diff(&after, &after)?.to_string());
    Ok(())
}

#[test]
fn expressions_read_as_they_were_written() -> Outcome {
    let mut solver = Solver::new();
    let automaton = Automaton::new(0, [(0, Room::Small, 0)], [0]);
    model! { solver =>
        var x in 0..9;
        var y in 0..9;
        var on: bool;
        var room[2]: Room;
        var many[40] in 0..2;

        2 * x - y + 3 <= -x;
        x * (y + 1) / 2 == x % (y * y);
        x.abs_diff(y) > 2 && (on || x != y);
        !(x < y) || !on;
        x - (y - 1).abs() >= x.min(y).min(3);
        (x < y) + on == 1;
        (if on { room[0] } else { Room::Small }) == room[1];
        element([5, 7], x) == -3 * y;
        (x + y).is_in(2..=6) || x.is_in([1, 4]) || room[0].is_in([Room::Large]);
        all_different([x, y]) && table([x, y], [[1, 2], [2, 1]]);
        no_overlap([(x, 2), (y, 3)]);
        cumulative([(x, 2, y)], 4);
        regular(&room, &automaton);
        cardinality(&room, [(Room::Large, 1..=2)]);
        sum(&many) == 1;
        #[pref(1)]
        maximize(x + y);
    }
    solver.add(Constraint::new(Condition::from(true)))?;
    let texts: Vec<_> = solver.constraints().map(|constraint| constraint.expression()).collect();
    expect![[r#"
        2 * x - y + 3 <= -x
        x * (y + 1) / 2 == x % (y * y)
        (x - y).abs() > 2 && (on || x != y)
        !(x < y) || !on
        x - (y - 1).abs() >= min([x, y, 3])
        (x < y) + on == 1
        (if on { room[0] } else { Small }) == room[1]
        element([5, 7], x) == -3 * y
        (x + y).is_in(2..=6) || x.is_in([1, 4]) || room[0].is_in([Large])
        all_different([x, y]) && table([x, y], 2 rows)
        no_overlap([(x, 2), (y, 3)])
        cumulative([(x, 2, y)], 4)
        regular([room[0], room[1]], automaton)
        cardinality([room[0], room[1]], [(Large, 1..=2)])
        many[0] + many[1] + many[2] + many[3] + many[4] + many[5] + many[6] + many[7] + many[8] + many[9] + many[10] + many[11] + ... == 1
        maximize(x + y)
        true"#]].assert_eq(&texts.join("\n"));
    Ok(())
}

#[test]
fn a_scenario_and_an_alternative_say_what_they_are() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", 0..2)?;
    solver.add(Constraint::new(x.eq(0)).pref(1).weight(2))?;
    solver.add(Constraint::new(x.eq(1)).pref(1))?;
    let (scenario, second) = (solver.what_if(x.eq(1))?, solver.alternatives().nth(1).unwrap()?);
    let report = solver.report(&scenario)?.to_string();
    assert!(report.starts_with("optimal solution under an extra condition\n"));
    assert!(second.to_string().starts_with("alternative to the optimal solution\n"));
    assert!(matches!(Solver::new().diff(&scenario, &second), Err(decorum::Error::Foreign(_))));
    Ok(())
}
