//! Plans, starts and proofs across edits, where the wishes are too hard to settle again each time.

use decorum::prelude::*;
use decorum::{Error, Event, Solution};

use crate::Outcome;
use crate::cheapest::Cheapest;

/// One guest more than there are tables, and nobody wants to share.
fn crowded(guests: usize) -> Result<(Solver, Vec<Var<usize>>), Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var seat[guests] in 0..guests - 1;
        for (i, a) in seat.iter().enumerate() {
            for b in &seat[..i] {
                #[pref(1)] a != b;
            }
        }
    }
    Ok((solver, seat))
}

/// Each solution that is announced, with the decisions that the call has made by then.
fn announced(solver: &mut Solver) -> Result<Vec<(Solution, u64)>, Error> {
    let (before, mut heard) = (solver.statistics().decisions, Vec::new());
    solver.solve_with(|event| {
        if let Event::Improved { solution, statistics, .. } = event {
            heard.push((solution, statistics.decisions - before));
        }
    })?;
    Ok(heard)
}

#[test]
fn there_is_a_plan_after_each_edit_however_hard_the_wishes_are() -> Outcome {
    let (mut solver, mut random) = (Solver::new(), fastrand::Rng::with_seed(1));
    let seat = solver.vars("seat", 16, 0..15)?;
    // No count of tables bounds these wishes, as it would if each pair only had to differ.
    for (index, a) in seat.iter().enumerate() {
        for b in &seat[..index] {
            solver.add(Constraint::new(((a - b + random.i64(15..30)) % 15).gt(5)).pref(1))?;
        }
    }
    solver.set_work_limit(300_000);
    let mut plan = solver.solve()?;
    solver.set_work_limit(10_000);
    for seat in seat {
        let elsewhere = seat.ne(plan.value(seat));
        assert_ne!(solver.what_if(&elsewhere)?.value(seat), plan.value(seat));
        solver.add(elsewhere)?;
        plan = solver.solve()?;
        assert!(!plan.is_optimal());
    }
    Ok(())
}

/// To reach 1 from the last plan, all forty must change at once and in step.
#[test]
fn a_plan_that_is_a_bad_place_to_repair_from_is_left_behind() -> Outcome {
    let (mut solver, seat) = crowded(14)?;
    model! { solver =>
        var strict in 0..2;
        for (i, a) in seat.iter().enumerate() {
            for b in &seat[..i] {
                strict == 0 || a != b || a == 0 && b == 0 && i == 1;
            }
        }
        #[pref(1, weight = 1000)] strict == 1;
    }
    solver.start_from(seat.iter().zip(0..).map(|(seat, i)| (seat, i.max(1) - 1)))?;
    solver.start_from([(strict, 1)])?;
    solver.set_work_limit(1_000_000);
    assert_eq!(solver.solve()?.cost(1), 1);
    solver.add(seat[0].ne(0))?;
    assert_eq!(solver.solve()?.value(strict), 0);
    Ok(())
}

#[test]
fn a_partial_start_is_completed_around_the_given_values() -> Outcome {
    let (mut solver, seat) = crowded(16)?;
    model! { solver =>
        // Required to follow the seats, wished to, and merely bounded by them.
        var mirror[16] in 0..100;
        var echo[16] in 0..15;
        var most in 0..1_000;
        for i in 0..16 {
            mirror[i] == 20 - seat[i];
            #[pref(1)] echo[i] == seat[i];
            most >= mirror[i];
        }
        #[pref(2)] minimize(most);
    }
    let given: Vec<usize> = (0..16).map(|i| i * 7 % 15).collect();
    solver.start_from(seat.iter().zip(given.clone()))?;
    solver.set_work_limit(100_000);
    let plan = solver.solve()?;
    assert_eq!((plan.values(&seat), plan.cost(1), plan.cost(2)), (given, 1, 20));
    Ok(())
}

#[test]
fn a_start_wins_a_tie_and_loses_only_the_values_that_cannot_stay() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x[4] in -9..=9;
        x[0] + x[1] == 0;
        x[2] <= 5;
    }
    solver.solve()?;
    solver.start_from([(x[0], 3), (x[2], 8), (x[3], 7)])?;
    let plan = solver.solve()?;
    assert_eq!(plan.values([x[0], x[1], x[3]]), [3, -3, 7]);
    Ok(())
}

#[test]
fn a_given_or_carried_plan_is_announced_before_any_search() -> Outcome {
    let (mut solver, seat) = crowded(16)?;
    solver.set_work_limit(100_000);
    solver.start_from(seat.iter().zip((0..16).map(|i| i / 2)))?;
    let heard = announced(&mut solver)?;
    assert_eq!((heard[0].0.cost(1), heard[0].1), (8, 0));

    let carried = heard[heard.len() - 1].0.values(&seat);
    solver.add(seat[0].lt(15))?;
    let (first, decisions) = &announced(&mut solver)?[0];
    assert_eq!((first.values(&seat), *decisions), (carried, 0));
    Ok(())
}

/// Adds a bound on a new variable before the first solve and another after it, and removes each.
/// Neither may cost more than a few conflicts.
fn check_unrelated_removals(mut solver: Solver, cost: Option<i64>) -> Outcome {
    let solve = |solver: &mut Solver| {
        let before = solver.statistics().conflicts;
        let answer = solver.solve();
        assert_eq!(
            answer.as_ref().ok().map(|it| (it.is_optimal(), it.cost(1))),
            cost.map(|it| (true, it))
        );
        assert!(answer.is_ok() || matches!(answer, Err(Error::Infeasible(_))));
        solver.statistics().conflicts - before
    };
    let early = solver.var("early", 0..9)?;
    let mut bounds =
        vec![solver.add(early.ge(3))?, solver.add(Constraint::new(early.le(7)).pref(1))?];
    // The proof's constraints stand on both sides of those.
    for old in solver
        .constraints()
        .step_by(2)
        .filter(|it| it.level().is_none() && !bounds.contains(&it.id()))
    {
        solver.add(solver.condition(old.id())?)?;
        solver.remove(old.id())?;
    }
    let proof = solve(&mut solver);
    assert!(proof > 200, "{proof} conflicts are too few to tell");
    // There are more of these than a signature has bits.
    for least in [3].into_iter().chain([0; 130]) {
        let late = solver.var("late", 0..9)?;
        bounds.push(solver.add(late.is_in(least..7))?);
    }
    assert!(solve(&mut solver) <= 2);
    for bound in bounds {
        let name = solver.constraint(bound)?;
        solver.remove(bound)?;
        assert!(solve(&mut solver) <= 2, "{name}");
    }
    Ok(())
}

#[test]
fn a_removal_on_other_variables_leaves_a_proof_of_infeasibility() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var inside[7][6]: bool;
        for (i, a) in inside.iter().enumerate() {
            any(a);
            for b in &inside[..i] {
                for (a, b) in a.iter().zip(b) {
                    !(a && b);
                }
            }
        }
        inside[0][0] || inside[1][1] || inside[2][2] || inside[3][3] || !inside[4][4];
    }
    check_unrelated_removals(solver, None)
}

/// Requests with weights, and pairs of them that clash.
fn requests(count: usize) -> Result<Solver, Error> {
    let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(7));
    let granted = solver.vars("granted", count, 0..2)?;
    for _ in 0..2 * count {
        let first = rng.usize(..count);
        solver.add((granted[first] + granted[(first + rng.usize(1..count)) % count]).le(1))?;
    }
    for request in &granted {
        solver.add(Constraint::new(request.eq(1)).pref(1).weight(rng.u64(1..10)))?;
    }
    Ok(solver)
}

#[test]
fn a_removal_on_other_variables_leaves_a_proof_by_branch_and_bound() -> Outcome {
    let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(3));
    let packed = solver.vars("packed", 40, 0..2)?;
    let sizes: Vec<i64> = packed.iter().map(|_| rng.i64(20..100)).collect();
    let values: Vec<i64> = sizes.iter().map(|size| size + rng.i64(0..30)).collect();
    solver.add(sum(packed.iter().zip(&sizes).map(|(it, size)| it * size)).le(1_000))?;
    let mut best = vec![0; 1_001];
    for ((item, &size), &value) in packed.iter().zip(&sizes).zip(&values) {
        solver.add(Constraint::new(item.eq(1)).pref(1).weight(value))?;
        for room in (size as usize..=1_000).rev() {
            best[room] = best[room].max(best[room - size as usize] + value);
        }
    }
    let mut probe = solver.clone();
    probe.solve()?;
    assert!(probe.finds().any(|(search, _)| search == "branch and bound"));
    check_unrelated_removals(solver, Some(values.iter().sum::<i64>() - best[1_000]))
}

#[test]
fn a_proof_falls_with_a_constraint_that_it_rests_on_among_hundreds() -> Outcome {
    let mut solver = requests(100)?;
    solver.solve()?;
    let clashes: Vec<_> = solver.constraints().filter(|it| it.level().is_none()).collect();
    let mut unused = requests(100)?;
    let twins: Vec<_> = unused.constraints().collect();
    for (clash, twin) in clashes.iter().zip(&twins).step_by(23) {
        solver.remove(clash.id())?;
        unused.remove(twin.id())?;
        assert_eq!(solver.solve()?.cost(1), unused.clone().solve()?.cost(1));
    }
    Ok(())
}

#[test]
fn a_limit_stops_the_hitting_sets_of_a_comparator_and_leaves_a_good_plan() -> Outcome {
    let mut solver = requests(200)?;
    let best = solver.clone().solve()?.cost(1);
    solver.set_comparator(Comparator::custom(Cheapest));
    solver.set_work_limit(3_000_000);
    let plan = solver.solve()?;
    assert!(
        !plan.is_optimal() && plan.cost(1) <= best + best / 20,
        "{} against {best}",
        plan.cost(1)
    );
    Ok(())
}

/// How many calls it takes to prove the optimum, and its cost.
fn calls_to_a_proof(solver: &mut Solver, limit: u64) -> Option<(usize, i64)> {
    solver.set_work_limit(limit);
    let mut answers = (1..10_000).filter_map(|call| Some((call, solver.solve().ok()?)));
    answers.find(|(_, plan)| plan.is_optimal()).map(|(call, plan)| (call, plan.cost(1)))
}

#[test]
fn a_comparator_carries_on_with_its_hitting_sets() -> Outcome {
    let mut solver = requests(24)?;
    let best = solver.clone().solve()?.cost(1);
    solver.set_comparator(Comparator::custom(Cheapest));
    assert!(matches!(calls_to_a_proof(&mut solver, 50), Some((2.., cost)) if cost == best));
    Ok(())
}

#[test]
fn a_comparator_carries_on_with_the_objectives() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var start[6] in 0..100;
        no_overlap(start.iter().zip([4, 7, 2, 9, 3, 5]));
        #[pref(1)] minimize(sum(&start));
    }
    let (weighted, _) = calls_to_a_proof(&mut solver.clone(), 5_000).unwrap();
    solver.set_comparator(Comparator::custom(Cheapest));
    let (calls, cost) = calls_to_a_proof(&mut solver, 5_000).unwrap();
    assert!(cost == 51 && calls <= 2 * weighted, "{cost} after {calls} calls, against {weighted}");
    Ok(())
}

#[test]
fn a_report_says_when_the_problem_has_changed() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var hour in 8..=17;
        late: hour >= 12;
        #[pref(1, weight = 5)] after: hour >= 14;
        #[pref(1, weight = 2)] hour <= 10;
    }
    let plan = solver.solve()?;
    let others = [
        solver.what_if(hour.eq(13))?,
        solver.alternatives().last().unwrap()?,
        solver.optimal_solutions([hour])?.last().unwrap()?,
    ];
    solver.var("unused", 0..2)?;
    solver.set_weight(after, 5)?;
    solver.set_comparator(Comparator::Weighted);
    for plan in others.iter().chain([&plan]) {
        assert!(!solver.report(plan)?.outdated && !solver.clone().report(plan)?.outdated);
    }

    let edits: [&dyn Fn(&mut Solver) -> Outcome; 4] = [
        &|solver| solver.remove(late),
        &|solver| solver.set_weight(after, 1),
        &|solver| solver.add(hour.eq(12)).map(drop),
        &|solver| {
            solver.set_comparator(Comparator::Ordered);
            Ok(())
        },
    ];
    for edit in edits {
        let mut edited = solver.clone();
        edit(&mut edited)?;
        let report = edited.report(&plan)?;
        assert!(report.outdated && !report.optimal);
        assert!(report.to_string().starts_with("earlier solution: the problem has changed since"));
        let elsewhere = edited.solve()?;
        assert!(edited.report(&elsewhere)?.optimal && solver.report(&elsewhere)?.outdated);
    }
    Ok(())
}

/// Whichever step of the repair the limit cuts short.
#[test]
fn a_stopped_repair_leaves_no_trace_in_a_listing() -> Outcome {
    for limit in 0..150 {
        let mut solver = Solver::new();
        model! { solver =>
            var x[4] in 0..4;
            for i in 0..4 {
                for j in 0..i {
                    x[i] != x[j];
                }
            }
        }
        let old = solver.solve()?.values(&x);
        solver.add(x[0].ne(old[0]))?;
        solver.set_work_limit(limit);
        drop(solver.solve());
        solver.start_from([(x[0], old[1]), (x[1], old[0])])?;
        solver.set_work_limit(5);
        let plans = solver.optimal_solutions(&x)?.filter(|it| !matches!(it, Err(Error::Stopped)));
        assert_eq!(plans.collect::<Result<Vec<_>, _>>()?.len(), 18);
    }
    Ok(())
}

#[test]
fn a_call_too_short_to_repair_falls_back_on_the_starting_values() -> Outcome {
    for is_wished in [false, true] {
        let (mut solver, x) = crowded(16)?;
        if !is_wished {
            solver.remove_all(solver.constraints().map(|it| it.id()))?;
        }
        solver.start_from(x.iter().zip((0..16).map(|i| 14 - i % 15)))?;
        solver.set_work_limit(100_000);
        solver.solve()?;
        solver.add(x[1].le(1))?;
        solver.set_work_limit(1);
        assert_eq!(solver.solve()?.values(&x), [0; 16]);

        // That plan stays if it is optimal. If not, the one before it is still repaired.
        solver.add(x[2].le(14))?;
        solver.set_work_limit(10_000);
        let plan = solver.solve()?;
        assert_eq!(plan.value(x[5]), if is_wished { 9 } else { 0 });
    }
    Ok(())
}

#[test]
fn a_pin_has_the_place_of_the_call() -> Outcome {
    let mut solver = Solver::new();
    let hour = solver.var("hour", 9..=12)?;
    let plan = solver.solve()?;
    solver.pin(&plan, [hour])?;
    let files = Vec::from_iter(solver.constraints().map(|it| it.location().file().to_owned()));
    assert_eq!(files, [file!()]);
    Ok(())
}
