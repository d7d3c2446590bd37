//! Machines and calendars: what they refuse, what is proved of them, and how a schedule follows edits.

use decorum::prelude::*;
use decorum::{Calendar, Cause, Error, Mistake, machine, machines};

use crate::{Outcome, least_cost, mistake};

#[test]
fn work_is_counted_against_equal_machines() -> Outcome {
    let lengths = Vec::from_iter((0..30).map(|job| 1 + job * job * 7 % 47));
    for is_written_out in [false, true] {
        let mut solver = Solver::new();
        model! { solver =>
            var start[30] in 0..=1000;
            var on[30] in 0..4;
            if is_written_out {
                for machine in 0..4 { no_overlap((0..30).map(|job| (start[job], lengths[job]).when(on[job] == machine))); }
            } else {
                machines((0..30).map(|job| (start[job], lengths[job], on[job]))).no_overlap();
            }
            #[pref(1)] minimize(max((0..30).map(|job| start[job] + lengths[job])));
        }
        solver.set_work_limit(20_000_000);
        assert_eq!(least_cost(&mut solver)?, (lengths.iter().sum::<i64>() + 3) / 4);
    }
    Ok(())
}

#[test]
fn work_is_counted_for_optional_tasks() -> Outcome {
    let mut lengths = Vec::from_iter((0..30).map(|job| 11 + job * job * 7 % 47));
    let mut solver = Solver::new();
    model! { solver =>
        var start[length in &lengths] in 0..=480 - length;
        var taken[30]: bool;
        no_overlap((0..30).map(|job| (start[job], lengths[job]).when(taken[job])));
        for taken in &taken { #[pref(1)] taken; }
    }
    lengths.sort_unstable();
    let refused = (1..=30).filter(|&count| lengths[..count].iter().sum::<i64>() > 480).count();
    solver.set_work_limit(20_000_000);
    assert_eq!(least_cost(&mut solver)?, refused as i64);
    Ok(())
}

/// From white to black takes 9, but by way of grey 1 + 1 + 1.
#[test]
fn only_neighbours_change_over() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var start[3] in 0..20;
        let line = machine(start.iter().map(|start| (start, 1)));
        line.clone().changeover(|a, b| if a.abs_diff(b) == 2 { 9 } else { 1 }).no_overlap();
        start[0] == 0;
        #[pref(1)] minimize(start[2]);
    }
    let plan = solver.solve()?;
    assert_eq!(plan.values(&start), [0, 2, 4]);
    assert_eq!(
        [0, 1, 2].map(|it| (plan.value(line.previous(it)), plan.value(line.next(it)))),
        [(3, 1), (0, 2), (1, 3)]
    );
    assert_eq!(plan.value(line.legs(|a, b| 10 * a + b)), 1 + 12);
    Ok(())
}

#[test]
fn a_calendar_can_be_open_in_shifts_alone() -> Outcome {
    let shifts = Calendar::new(0).during([6..14, 30..38], 1);
    let mut solver = Solver::new();
    model! { solver =>
        var start[2] in 0..100;
        machine([(start[0], 7), (start[1], 3)]).closed(&shifts).no_overlap();
        #[pref(1)] minimize(2 * start[0] + start[1]);
    }
    let plan = solver.solve()?;
    assert_eq!((plan.values(&start), plan.value(shifts.pausing(12, 3))), (vec![6, 30], 19));
    solver.add(start[1].ge(36))?;
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));
    Ok(())
}

#[test]
fn mistakes_in_the_data_are_refused() -> Outcome {
    let mut solver = Solver::new();
    let (start, wide) = (solver.vars("start", 2, 0..9)?, solver.var("wide", -1..9999)?);
    let line = machine(start.iter().zip([1, 2]));
    let mut refusal = |condition: Condition| mistake(solver.add(condition));
    assert_eq!(
        refusal(line.clone().changeover(|a, b| a as i64 - b as i64).no_overlap()),
        Mistake::NegativeChangeover
    );
    assert_eq!(refusal(line.next(2).eq(0)), Mistake::UnknownTask { task: 2, tasks: 2 });
    assert_eq!(
        refusal(line.clone().closed(&Calendar::new(-1)).no_overlap()),
        Mistake::NegativeCapacity
    );
    assert_eq!(refusal(Calendar::new(1).pausing(start[0], wide).eq(1)), Mistake::NegativeLength);
    assert_eq!(
        refusal(machines([(start[0], 1, wide)]).no_overlap()),
        Mistake::TooManyValues { limit: 4096 }
    );
    assert_eq!(refusal(machines([(start[0], 1, u64::MAX)]).no_overlap()), Mistake::Overflow);

    solver.add(line.no_overlap())?;
    let plan = solver.solve()?;
    assert_eq!(mistake(solver.why_late(&plan, wide)), Mistake::NotATask);
    let later = solver.var("later", 0..9)?;
    solver.add((start[0] + 1).le(later))?;
    assert_eq!(mistake(solver.why_late(&plan, start[0])), Mistake::NotInSolution);
    Ok(())
}

#[test]
fn a_further_machine_needs_the_rule_restated() -> Outcome {
    let mut solver = Solver::new();
    let (start, on) = (solver.vars("start", 2, 0..1)?, solver.vars("on", 2, 0..2)?);
    let rule = || machines((0..2).map(|it| (start[it], 1, on[it]))).no_overlap();
    let apart = solver.add(rule())?;
    for &on in &on {
        solver.set_domain(on, 2..3)?;
    }
    assert!(matches!(solver.solve(), Err(Error::Invalid { .. })));
    solver.replace(apart, rule())?;
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));
    Ok(())
}

#[test]
fn a_chain_passes_through_a_shared_resource_and_a_precedence() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var dig in 0..50;
        var pour in 0..50;
        var paint in 3..50;
        start: dig >= 1;
        dig + 2 <= pour;
        crew: cumulative([(dig, 2, 1), (pour, 4, 2), (paint, 3, 2)], 3);
        #[pref(1)] minimize(pour);
        #[pref(2)] minimize(paint);
    }
    let plan = solver.solve()?;
    let chain = solver.why_late(&plan, paint)?;
    let links =
        Vec::from_iter(chain.iter().map(|it| (it.task.name(), it.cause, it.period.clone())));
    assert_eq!(
        links,
        [
            ("paint", Cause::Resource, 3..7),
            ("pour", Cause::Precedence, 1..3),
            ("dig", Cause::Release, 1..1)
        ]
    );
    assert_eq!([0, 2].map(|it| chain[it].constraint.as_ref().unwrap().id()), [crew, start]);
    Ok(())
}

/// 300 orders of three steps. The first hours are pinned, one order comes and another goes.
#[test]
fn an_order_comes_and_goes_for_little_work() -> Outcome {
    let minutes = |order: usize, step: usize| 10 + (order * order * 13 + step * 29) as i64 % 50;
    let add = |solver: &mut Solver, order: usize, now: i64| {
        model! { solver =>
            var start[3] in now..100_000;
            for step in 1..3 { start[step - 1] + minutes(order, step - 1) <= start[step]; }
            #[pref(1)] minimize((start[2] - 30 * (order as i64 % 300)).max(0));
        }
        Ok::<_, Error>((order, start))
    };
    let rule = |orders: &[(usize, Vec<Var<i64>>)]| {
        let steps = orders.iter().flat_map(|(order, start)| {
            (0..3).map(move |step| (start[step], minutes(*order, step), step))
        });
        machines(steps)
            .changeover(|a, b| 5 * i64::from(orders[a / 3].0 % 4 != orders[b / 3].0 % 4))
            .no_overlap()
    };
    let mut solver = Solver::new();
    let mut orders =
        (0..300).map(|order| add(&mut solver, order, 0)).collect::<Result<Vec<_>, _>>()?;
    let apart = solver.add(rule(&orders))?;
    solver.set_work_limit(1_000_000);
    let plan = solver.solve()?;

    let (begun, waiting): (Vec<Var<i64>>, Vec<_>) =
        orders.iter().flat_map(|it| &it.1).partition(|&&it| plan.value(it) < 600);
    solver.pin(&plan, &begun)?;
    waiting.iter().try_for_each(|&start| solver.set_domain(start, 600..100_000).map(drop))?;
    let gone = orders.remove(orders.iter().position(|it| plan.value(it.1[0]) > 5000).unwrap());
    orders.push(add(&mut solver, 599, 600)?);
    solver.replace(apart, rule(&orders))?;
    gone.1
        .iter()
        .try_for_each(|&start| solver.remove_variable_with_constraints(start).map(drop))?;
    solver.set_work_limit(100_000);
    let next = solver.solve()?;
    assert_eq!(next.values(&begun), plan.values(&begun));
    assert!(next.cost(1) < plan.cost(1) + 5000, "{} after {}", next.cost(1), plan.cost(1));
    Ok(())
}

#[test]
fn reduced_capacity_is_no_closed_time() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var first in 8..=8;
        var second in 8..20;
        Calendar::new(2).during(std::iter::once(0..10), 1).cumulative([(first, 4, 1), (second, 2, 1)]);
        #[pref(1)] minimize(second);
    }
    let plan = solver.solve()?;
    let link = &solver.why_late(&plan, second)?[0];
    assert_eq!((plan.value(second), link.cause, link.period.clone()), (10, Cause::Resource, 8..12));
    Ok(())
}

#[test]
fn a_task_on_an_undefined_machine_breaks_the_rule() -> Outcome {
    let mut solver = Solver::new();
    let index = solver.vars("index", 2, 0..2)?;
    solver.add(machines(index.iter().map(|&it| (0, 1, element([7], it)))).no_overlap())?;
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));
    Ok(())
}

#[test]
fn a_deep_condition_on_starts_is_read_once() -> Outcome {
    let mut solver = Solver::new();
    let (a, b) = (solver.vars("a", 25, 0..99)?, solver.vars("b", 25, 0..99)?);
    solver.add(no_overlap(a.iter().chain(&b).map(|start| (start, 1))))?;
    solver.add(
        (0..25).fold(Condition::from(false), |rest, it| a[it].lt(b[it]) | (a[it].eq(b[it]) & rest)),
    )?;
    let plan = solver.solve()?;
    assert_eq!(solver.why_late(&plan, a[0])?[0].task.id(), a[0].into());
    Ok(())
}
