//! Bad input gets an error that names it, and leaves the solver as it was.

use decorum::{
    Constraint, Error, Mistake, Solver, Term, Var, cumulative, element, max, no_overlap, table,
};

use crate::models::{Conference, conference};
use crate::{Outcome, mistake};

#[test]
fn an_empty_domain_is_named_with_its_line() -> Outcome {
    let mut solver = Solver::new();
    let slots = 0;
    let (error, line) = (solver.var("slot", 0..slots).unwrap_err(), line!());
    let place = format!("{}:{line}", file!());
    assert_eq!(error.to_string(), format!("cannot accept `slot` ({place}): its domain is empty"));
    assert_eq!(solver.variables().len(), 0);
    Ok(())
}

#[test]
fn a_refused_constraint_is_named_by_its_name_or_its_expression() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", 0..=i64::MAX)?;
    let (named, line) = (solver.add(Constraint::new(x.eq(1)).name("wish").pref(0)), line!());
    let Err(Error::Invalid { subject, location, .. }) = named else { panic!("{named:?}") };
    assert_eq!((subject.as_str(), location.file(), location.line()), ("wish", file!(), line));
    assert!(solver.add((x + 1).gt(0)).unwrap_err().to_string().contains("`x + 1 > 0`"));
    Ok(())
}

#[test]
fn each_mistake_in_a_constraint_is_refused_and_leaves_no_trace() -> Outcome {
    let foreign = Solver::new().var("z", 0..3)?;
    let mut solver = Solver::new();
    let x = solver.var("x", -1..=2)?;
    let huge = solver.var("huge", [i64::MIN, i64::MAX])?;
    let wish = || Constraint::new(x.eq(0));
    let ragged = Mistake::RaggedTable { row: 1, len: 2, width: 1 };
    let cases: [(Constraint, Mistake); 23] = [
        (wish().pref(0), Mistake::Level(0)),
        (wish().pref(-2), Mistake::Level(-2)),
        (wish().pref(1_u64 << 32), Mistake::Level(1 << 32)),
        (wish().pref(1).weight(0), Mistake::Weight(0)),
        (wish().pref(1).weight(u64::MAX), Mistake::Weight(u64::MAX.into())),
        (wish().weight(2), Mistake::WeightWithoutLevel),
        (Constraint::minimize(x), Mistake::ObjectiveWithoutLevel),
        (Constraint::minimize(6 / x).pref(1), Mistake::UndefinedObjective),
        (Constraint::minimize(element([1, 2, 3], x)).pref(1), Mistake::UndefinedObjective),
        (Constraint::maximize(huge).pref(4), Mistake::CostOverflow(4)),
        ((huge + 1 - 1).gt(0).into(), Mistake::Overflow),
        ((huge * x).gt(0).into(), Mistake::Overflow),
        ((huge / x).gt(0).into(), Mistake::Overflow),
        (huge.abs().gt(0).into(), Mistake::Overflow),
        ((-huge).gt(0).into(), Mistake::Overflow),
        (x.lt(u64::MAX).into(), Mistake::Overflow),
        (no_overlap([(huge, 1)]).into(), Mistake::Overflow),
        (x.eq(foreign).into(), Mistake::ForeignVariable),
        (table([x], [vec![1], vec![1, 2]]).into(), ragged),
        (no_overlap([(0, x)]).into(), Mistake::NegativeLength),
        (cumulative([(x, 1, -1)], 1).into(), Mistake::NegativeDemand),
        (cumulative([(x, 1, 1)], x).into(), Mistake::NegativeCapacity),
        (max(Vec::<Term>::new()).eq(0).into(), Mistake::EmptyMinOrMax),
    ];
    solver.add(Constraint::maximize(x).pref(4))?;
    for (constraint, due) in cases {
        assert_eq!(mistake(solver.add(constraint)), due);
        assert_eq!(solver.constraints().len(), 1);
        assert_eq!(solver.solve()?.cost(4), -2);
    }
    Ok(())
}

#[test]
fn terms_that_just_fit_are_accepted() -> Outcome {
    let mut solver = Solver::new();
    let low = solver.var("low", [i64::MIN, i64::MIN + 1])?;
    let divisor = solver.var("divisor", [-1, 1])?;
    solver.add((-1 - low).eq(i64::MAX) & (low % divisor).eq(0))?;
    // The two factors do not fit `i64` together, although the term does.
    solver.add(((low - i64::MIN) * (1_i64 << 40) * (1_i64 << 22)).eq(0))?;
    solver.add(Constraint::minimize(6 / divisor).pref(1))?;
    let solution = solver.solve()?;
    assert_eq!((solution.value(low), solution.cost(1)), (i64::MIN, -6));
    Ok(())
}

#[test]
fn the_cost_of_a_level_never_leaves_i64() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", 0..2)?;
    let heavy = solver.add(Constraint::new(x.eq(2)).pref(1).weight(i64::MAX - 1))?;
    let light = solver.add(Constraint::new(x.eq(3)).pref(1))?;
    let other = solver.add(Constraint::new(x.eq(4)).pref(2))?;
    assert_eq!(mistake(solver.add(Constraint::new(x.eq(0)).pref(1))), Mistake::CostOverflow(1));
    assert_eq!(mistake(solver.set_weight(light, 2)), Mistake::CostOverflow(1));
    assert_eq!(mistake(solver.set_pref(other, 1)), Mistake::CostOverflow(1));
    assert_eq!(solver.solve()?.cost(1), i64::MAX);

    solver.remove(heavy)?;
    solver.set_pref(other, 1)?;
    assert_eq!(solver.solve()?.cost(1), 2);
    Ok(())
}

#[test]
fn a_removed_id_is_refused_even_when_another_has_taken_its_place() -> Outcome {
    let Conference { mut solver, keynote, lunch, .. } = conference()?;
    solver.remove(lunch)?;
    let newer = solver.add(keynote.ne(9))?;
    let (again, line) = (solver.remove(lunch), line!());
    assert!(matches!(again, Err(Error::Removed(at)) if (at.file(), at.line()) == (file!(), line)));
    assert!(matches!(solver.set_pref(lunch, 1), Err(Error::Removed(at)) if at.file() == file!()));
    assert!(matches!(solver.why(lunch), Err(Error::Removed(at)) if at.file() == file!()));
    assert_eq!(solver.constraint(newer)?.level(), None);
    Ok(())
}

#[test]
fn questions_are_checked_as_constraints_are() -> Outcome {
    let Conference { mut solver, keynote, .. } = conference()?;
    let foreign = conference()?.keynote;
    let plan = solver.solve()?;
    assert_eq!(mistake(solver.why_not(foreign.eq(9))), Mistake::ForeignVariable);
    assert_eq!(mistake(solver.what_if((keynote * i64::MAX).eq(9))), Mistake::Overflow);
    assert_eq!(mistake(solver.start_from([(keynote, 13)])), Mistake::OutsideDomain(13));
    assert_eq!(mistake(solver.minimize_moves(0, &plan, [keynote])), Mistake::Level(0));

    let newer: Var<bool> = solver.var_of("newer")?;
    let elsewhere = conference()?.solver.solve()?;
    assert_eq!(mistake(solver.minimize_moves(1, &elsewhere, [newer])), Mistake::NotInSolution);
    let objective = solver.minimize_moves(1, &plan, [newer])?;
    assert_eq!(mistake(solver.condition(objective)), Mistake::NotACondition);
    Ok(())
}

#[test]
fn why_says_so_when_nothing_kept_rules_the_preference_out() -> Outcome {
    let Conference { mut solver, flight, lunch, .. } = conference()?;
    solver.solve()?;
    solver.why(lunch)?;
    solver.remove(flight)?;
    assert!(matches!(solver.why(lunch), Err(Error::NotProved(it)) if it.id() == lunch));
    Ok(())
}
