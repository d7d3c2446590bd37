//! Proofs that nogoods and plain cores cannot give within the work allowed, and what is left of
//! them after an edit.

use decorum::prelude::*;
use decorum::{Constraint, sum};

use crate::{Outcome, least_cost};

#[test]
fn lectures_are_counted_against_periods() -> Outcome {
    const PERIODS: usize = 14;
    let mut solver = Solver::new();
    solver.set_work_limit(1_000_000);
    let mut courses = Vec::new();
    for _ in 0..5 {
        let course = solver.vars("meets", PERIODS, 0..2)?;
        solver.add(Constraint::new(sum(&course).ge(3)).pref(1))?;
        courses.push(course);
    }
    let one_at_a_time = |period: usize| sum(courses.iter().map(|course| course[period])).le(1);
    let mut rooms: Vec<_> =
        (0..PERIODS).map(|period| solver.add(one_at_a_time(period))).collect::<Result<_, _>>()?;
    for period in [0, 7] {
        assert_eq!(least_cost(&mut solver)?, 1);
        solver.remove(rooms[period])?;
        assert_eq!(least_cost(&mut solver)?, 0);
        rooms[period] = solver.add(one_at_a_time(period))?;
    }
    Ok(())
}

/// Spells of work and of rest last two days or more, and a spell of work at most three.
fn keep_spells(solver: &mut Solver, works: &[Var<i32>]) -> Outcome {
    for day in works.windows(3) {
        solver.add(day[0].eq(day[1]) | day[1].eq(day[2]))?;
    }
    for day in works.windows(4) {
        solver.add(any(day.iter().map(|works| works.eq(0))))?;
    }
    Ok(())
}

#[test]
fn hours_are_counted_by_the_days_worked() -> Outcome {
    const DAYS: usize = 21;
    let mut solver = Solver::new();
    solver.set_work_limit(1_000_000);
    let works = solver.vars("works", DAYS, 0..2)?;
    let (mut hours, mut days) = (Vec::new(), Vec::new());
    for works in &works {
        let shifts = solver.vars("shift", 3, 0..2)?;
        days.push(solver.add(works.eq(sum(&shifts)))?);
        hours.extend(shifts.iter().map(|shift| shift * 8));
    }
    keep_spells(&mut solver, &works)?;
    solver.add(Constraint::new(sum(hours).ge(8 * 14)).pref(1))?;
    assert_eq!(least_cost(&mut solver)?, 1);
    solver.remove(days[10])?;
    assert_eq!(least_cost(&mut solver)?, 0);
    Ok(())
}

#[test]
fn hours_are_counted_when_the_long_shifts_are_used_up() -> Outcome {
    const DAYS: usize = 21;
    let mut solver = Solver::new();
    solver.set_work_limit(1_000_000);
    let works = solver.vars("works", DAYS, 0..2)?;
    let (mut hours, mut long) = (Vec::new(), Vec::new());
    for works in &works {
        let shifts = solver.vars("shift", 4, 0..2)?;
        solver.add(works.eq(sum(&shifts)))?;
        hours.extend(shifts.iter().zip([8, 8, 8, 12]).map(|(shift, length)| shift * length));
        long.push(shifts[3]);
    }
    solver.add(sum(long).le(1))?;
    keep_spells(&mut solver, &works)?;
    solver.add(Constraint::new(sum(hours).ge(8 * 14)).pref(1))?;
    assert_eq!(least_cost(&mut solver)?, 1);
    Ok(())
}

#[test]
fn a_weighty_wish_is_traded_against_an_objective_of_many_values() -> Outcome {
    for (weight, far) in [(100_000, 50_000), (50_000, 100_000), (1 << 40, 999_999_937_i64)] {
        let mut solver = Solver::new();
        solver.set_work_limit(300_000);
        let x = solver.var("x", 0..=1_000_000_000_i64)?;
        solver.add(Constraint::minimize(x).pref(1))?;
        let wish = solver.add(Constraint::new(x.ge(far)).pref(1).weight(weight))?;
        assert_eq!(least_cost(&mut solver)?, far.min(weight));
        solver.set_weight(wish, 777)?;
        assert_eq!(least_cost(&mut solver)?, 777);
        solver.remove(wish)?;
        assert_eq!(least_cost(&mut solver)?, 0);
    }
    Ok(())
}
