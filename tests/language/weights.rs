//! Wishes that cost by how much they are missed.

use decorum::prelude::*;
use decorum::{Error, Mistake};

use crate::Outcome;

/// Two jobs of length 5 on one machine, both due at 3.
fn late_jobs() -> Result<(Solver, Vec<ConstraintId>, ConstraintId), Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var end[2] in 5..99;
        machine: no_overlap(end.iter().map(|end| (end - 5, 5)));
        due: for (end, rate) in end.iter().zip([1, 3]) {
            #[pref(1, weight = rate * (end - 3))] end <= 3;
        }
    }
    Ok((solver, due, machine))
}

#[test]
fn the_wish_is_relaxed_with_its_cost_and_its_reason() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var end in 0..99;
        parts: end >= 57;
        #[pref(1, weight = end - 50)] due: end <= 50;
        #[pref(2)] slack: end >= 60;
    }
    let plan = solver.solve()?;
    assert_eq!((plan.value(end), plan.cost(1), plan.relaxed()), (57, 7, &[due, slack][..]));
    assert_eq!(solver.why(due)?.constraints(), [parts]);
    let reason = solver.why(slack)?;
    assert_eq!((reason.constraints(), reason.members()[0].held_at()), (&[due][..], Some(7)));
    assert!(
        reason
            .to_string()
            .contains("due, missed at a cost of no more than 7 (level 1, weight end - 50, "),
        "{reason}"
    );
    assert_eq!(solver.constraints().map(|it| it.id()).collect::<Vec<_>>(), [parts, due, slack]);

    solver.remove(parts)?;
    assert_eq!(solver.solve()?.relaxed(), [slack]);
    assert_eq!(solver.why(slack)?.members()[0].held_at(), None);
    Ok(())
}

#[test]
fn every_edit_reaches_the_whole_weight() -> Outcome {
    let (mut solver, due, machine) = late_jobs()?;
    assert_eq!(solver.solve()?.cost(1), 3 * 2 + 7);
    solver.set_pref(due[1], 2)?;
    let plan = solver.solve()?;
    assert_eq!((plan.cost(1), plan.cost(2)), (2, 3 * 7));
    solver.set_required(due[0])?;
    assert_eq!(solver.why_infeasible()?.constraints(), [due[0]]);
    solver.set_pref(due[0], 3)?;
    let plan = solver.solve()?;
    assert_eq!((plan.cost(1), plan.cost(2), plan.cost(3)), (0, 6, 7));
    solver.set_weight(due[0], 4)?;
    assert_eq!(solver.solve()?.cost(3), 4);
    solver.remove_all([due[1], machine])?;
    let plan = solver.solve()?;
    assert_eq!((plan.cost(2), plan.relaxed()), (0, &due[..1]));
    Ok(())
}

#[test]
fn a_broken_wish_costs_at_least_one_and_a_kept_one_nothing() -> Outcome {
    for (value, rate, offset, form) in
        (0..5 * 4 * 5 * 5).map(|n: i64| (n % 5, n / 5 % 4 - 1, n / 20 % 5 - 1, n / 100))
    {
        let mut solver = Solver::new();
        model! { solver =>
            var x in 0..5;
            x == value;
            #[pref(1, weight = rate * (x - 2) + offset)]
            match form { 0 => x <= 2, 1 => x < 2, 2 => 2 >= x, 3 => x > 2, _ => x == 2 }
        }
        let holds = [value <= 2, value < 2, value <= 2, value > 2, value == 2]
            [usize::try_from(form).unwrap()];
        let cost = if holds { 0 } else { (rate * (value - 2) + offset).max(1) };
        assert_eq!(solver.solve()?.cost(1), cost, "{value} {rate} {offset} {form}");
    }
    Ok(())
}

#[test]
fn a_weight_that_is_refused_leaves_nothing_behind() -> Outcome {
    let mut solver = Solver::new();
    model! { solver => var x in 0..=1_i64; }
    let wishes = [
        (Constraint::new(x.eq(7)).pref(1).weight(9 / x), Mistake::UndefinedObjective),
        (Constraint::new(x.eq(7)).weight(x), Mistake::WeightWithoutLevel),
        (Constraint::minimize(x).pref(1).weight(x), Mistake::ObjectiveWithTermWeight),
    ];
    for (wish, expected) in wishes {
        assert!(
            matches!(solver.add(wish), Err(Error::Invalid { mistake, .. }) if mistake == expected)
        );
    }
    model! { solver => #[pref(1, weight = x * i64::MAX)] x == 7; }
    assert_eq!((solver.solve()?.cost(1), solver.constraints().len()), (1, 1));
    Ok(())
}
