//! Inputs of the sizes that the guide promises, and beyond its limits.

use decorum::{Condition, Constraint, Mistake, Solver, Term, all_different, table};

use crate::{Outcome, mistake};

const MANY: usize = 100_000;

#[test]
fn the_empty_model() -> Outcome {
    let mut solver = Solver::new();
    let solution = solver.solve()?;
    assert!(solution.is_optimal() && solution.relaxed().is_empty());
    assert!(solver.propagate()?.relaxed().is_empty());
    assert_eq!(solver.report(&solution)?.to_string(), "optimal solution\nnothing is relaxed");
    assert_eq!(solver.alternatives().collect::<Result<Vec<_>, _>>()?.len(), 1);
    Ok(())
}

#[test]
fn a_sum_folded_one_term_at_a_time() -> Outcome {
    let mut solver = Solver::new();
    let bits = solver.vars("bit", MANY, 0..2)?;
    let total = bits.iter().fold(Term::from(0), |total, bit| total + bit);
    assert!(format!("{total:?}").len() < 500);
    let id = solver.add(total.eq(3))?;
    assert_eq!(solver.solve()?.values(&bits).iter().sum::<i32>(), 3);
    assert!(solver.constraint(id)?.expression().ends_with(" + ... == 3"));
    Ok(())
}

#[test]
fn a_disjunction_folded_one_term_at_a_time() -> Outcome {
    let mut solver = Solver::new();
    let bits = solver.vars("bit", MANY, [false, true])?;
    solver.add(bits.iter().fold(Condition::from(false), |any, bit| bit | any))?;
    solver.add(bits[1..].iter().fold(Condition::from(true), |none, bit| none & !bit))?;
    assert!(solver.solve()?.value(bits[0]));
    Ok(())
}

#[test]
fn one_subterm_shared_through_sixty_doublings() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", 0..4)?;
    let doubled = |times| (0..times).fold(Term::from(x), |term, _| &term + &term);
    let three = solver.add(doubled(60).eq(3_i64 << 60))?;
    let small = solver.add(Constraint::new(doubled(60).lt(1_i64 << 61)).pref(1))?;
    assert_eq!(solver.solve()?.value(x), 3);
    let explanation = solver.why(small)?;
    assert_eq!(explanation.constraints(), [three]);
    assert!(explanation.to_string().len() < 2_000);
    assert!(solver.what_if(!solver.condition(small)?)?.is_optimal());

    let error = solver.add(doubled(62).gt(0)).unwrap_err();
    assert!(error.to_string().len() < 1_000);
    assert_eq!(mistake::<()>(Err(error)), Mistake::Overflow);
    Ok(())
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", -3..=3_i32)?;
    // The comparison is one level more.
    let nested = |depth| {
        (1..depth).fold(Term::from(x), |term, i| if i % 2 == 0 { -term } else { term.abs() })
    };
    let deepest = solver.add(nested(10_000).eq(2))?;
    assert_eq!(solver.solve()?.value(x).abs(), 2);
    assert!(solver.constraint(deepest)?.to_string().len() < 500);
    solver.remove(deepest)?;

    for depth in [10_001, 1_000_000] {
        assert_eq!(mistake(solver.add(nested(depth).eq(2))), Mistake::TooDeep);
    }
    assert!(solver.solve()?.is_optimal());
    Ok(())
}

#[test]
fn a_table_of_a_million_rows() -> Outcome {
    let mut solver = Solver::new();
    let [a, b, c] = [(); 3].map(|()| solver.var("column", 0..1_000).unwrap());
    let rows = (0..1_000).flat_map(|a| (0..1_000).map(move |b| [a, b, (a + 2 * b) % 1_000]));
    solver.add(table([a, b, c], rows))?;
    solver.add(b.eq(700) & c.eq(1))?;
    assert_eq!(solver.solve()?.value(a), 601);
    Ok(())
}

#[test]
fn all_different_on_five_thousand_variables() -> Outcome {
    let mut solver = Solver::new();
    let seats = solver.vars("seat", 5_000, 0..5_000)?;
    solver.add(all_different(&seats))?;
    let mut taken = solver.solve()?.values(&seats);
    taken.sort_unstable();
    assert!(taken.into_iter().eq(0..5_000));
    Ok(())
}

#[test]
fn a_thousand_levels() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", 0..2_000)?;
    // The odd levels push x up from below, and the even ones down from above, until they meet.
    for level in (1..=1_000).rev() {
        let wish = if level % 2 == 1 { x.ge(2 * level) } else { x.le(2_000 - 2 * level) };
        solver.add(Constraint::new(wish).pref(level))?;
    }
    let solution = solver.solve()?;
    assert!((1..=1_000).all(|level| solution.cost(level) == i64::from(level > 500)));
    Ok(())
}

#[test]
fn the_widest_domain_and_the_weakest_level() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var_of::<i64>("x")?;
    solver.add(Constraint::minimize(x).pref(u32::MAX))?;
    assert_eq!(solver.solve()?.cost(u32::MAX), i64::MIN);
    assert_eq!(solver.propagate()?.domain(x).nth(1), Some(i64::MIN + 1));
    Ok(())
}

#[test]
fn endless_lists_are_refused() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", 0..2)?;
    let too_many = |limit| Mistake::TooManyValues { limit };
    assert_eq!(mistake(solver.var("even", (0_i64..).step_by(2))), too_many(1 << 24));
    assert_eq!(mistake(solver.add(table([x], std::iter::repeat([0])))), too_many(1 << 26));
    assert_eq!(mistake(solver.vars("y", usize::MAX, 0..2)), Mistake::TooManyVariables);
    assert_eq!(mistake(huge_array(&mut solver)), Mistake::TooManyVariables);
    assert_eq!(solver.variables().len(), 1);
    Ok(())
}

fn huge_array(solver: &mut Solver) -> Outcome {
    decorum::model! { solver => var _cell[1_u64 << 40]: bool; }
    Ok(())
}
