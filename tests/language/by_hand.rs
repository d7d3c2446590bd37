//! The calls that the macros stand for, written by hand.

use decorum::prelude::*;

use crate::{Outcome, possible};

#[test]
fn expressions_cross_threads() {
    fn shareable<T: Send + Sync + Clone>() -> usize {
        size_of::<T>()
    }
    assert_eq!(shareable::<Var<*const u8>>(), 8);
    assert_eq!(shareable::<Term>(), shareable::<Condition>());
    assert!(shareable::<Constraint>() > shareable::<Automaton<bool>>());
}

#[test]
fn operators_fold() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", 0..20_u8)?;
    let (mut total, mut listed) = (Term::default(), Condition::from(false));
    for step in 1..=3_usize {
        total += 2 * x / step;
        listed |= x.eq(step * 3);
    }
    let _ = solver.add(listed & !total.le(11) & (30 - &total).gt(0))?;
    assert_eq!(possible(&solver, x, 0..20), [6]);
    Ok(())
}

#[test]
fn ranges_are_not_walked() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.var("x", -(1_i64 << 60)..1 << 60)?;
    let _ = solver.add(x.is_in((1_i64 << 60) - 2..) & !x.is_in(0..=(1_i64 << 60) - 2))?;
    assert_eq!(solver.solve()?.value(x), (1 << 60) - 1);
    Ok(())
}

#[test]
fn tables_take_rows_of_every_shape() -> Outcome {
    let mut solver = Solver::new();
    let pair = solver.vars("pair", 2, 0..6_usize)?;
    let (a, b) = (pair[0], pair[1]);
    let vectors: Vec<Vec<i64>> = (0..6).map(|n| vec![n, n]).collect();
    let flat = [1_u8, 1, 2, 2, 3, 3, 4, 4, 5, 5];
    let _ = solver.add(all([
        table(&pair, &vectors),
        table([a, b], flat.chunks(2)),
        table((a, b + 1), (2..6).map(|n| [n, n + 1])),
        table(&pair[..], [(3_u8, 3_i64), (4, 4), (0, 0)]),
    ]))?;
    assert_eq!(possible(&solver, a, 0..6), [3, 4]);
    Ok(())
}

#[test]
fn cardinality_takes_any_range() -> Outcome {
    let mut solver = Solver::new();
    let items = solver.vars("item", 3, 0..3)?;
    let _ =
        solver.add(cardinality(&items, [(0, ..1)]) & cardinality(&items, [(1, 2..u64::MAX)]))?;
    let _ = solver.add(!cardinality(&items, [(1, 3..)]) & !cardinality(&items, [(2, 4..)]))?;
    let mut values = solver.solve()?.values(&items);
    values.sort_unstable();
    assert_eq!(values, [1, 1, 2]);
    Ok(())
}
