//! Declarations, attributes, labels and `if`.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Mutex;

use decorum::prelude::*;

use crate::{Outcome, possible};

fn domain<T: Domain>(solver: &mut Solver, x: Var<T>) -> Vec<T> {
    solver.propagate().unwrap().domain(x).collect()
}

#[test]
fn domains_keep_their_own_types() -> Outcome {
    let (set, bands) = (BTreeSet::from([5_u16, 3]), [1..3_i8, 7..8]);
    let mut solver = Solver::new();
    model! { solver =>
        var listed in &set;
        var typed: u8 in 254..;
        var whole: i8;
        var stepped in (0..10_usize).step_by(4);
        var flag in [true];
        var banded[band in &bands] in band;
        var inferred in 0..2;
        var huge in 0..=1_000_000_000_000;
        huge > 999_999_999_999;
    }
    assert_eq!(domain(&mut solver, listed), [3_u16, 5]);
    assert_eq!(domain(&mut solver, typed), [254_u8, 255]);
    assert_eq!(domain(&mut solver, whole).len(), 256);
    assert_eq!(domain(&mut solver, stepped), [0_usize, 4, 8]);
    assert_eq!(domain(&mut solver, flag), [true]);
    assert_eq!(domain(&mut solver, banded[0]), [1_i8, 2]);
    assert_eq!(domain(&mut solver, inferred), [0_u64, 1]);
    assert_eq!(domain(&mut solver, huge), [1_000_000_000_000]);
    Ok(())
}

#[test]
fn variables_have_their_names_and_lines() -> Outcome {
    let mut solver = Solver::new();
    let line = line!();
    model! { solver =>
        var r#type: bool;
        var grid[row in 1..=2_u8][row] in 0..=row;
        var none[0]: bool;
        for _ in 0..1 {
            #[pref(1)]
            grid[1][0] < grid[1][1];
        }
        r#in: r#type;
    }
    let variables = solver.variables().map(|v| (v.to_string(), v.location().line() - line));
    let expected = [("type", 2), ("grid[0][0]", 3), ("grid[1][0]", 3), ("grid[1][1]", 3)];
    assert_eq!(variables.collect::<Vec<_>>(), expected.map(|(name, at)| (name.to_owned(), at)));
    let constraints: Vec<_> = solver.constraints().collect();
    assert_eq!(constraints[0].expression(), "grid[1][0] < grid[1][1]");
    assert_eq!(
        (constraints[0].location().file(), constraints[0].location().line()),
        (file!(), line + 7)
    );
    assert_eq!((constraints[1].name(), constraints[1].location().line()), (Some("in"), line + 9));
    Ok(())
}

#[test]
fn attributes_reach_each_constraint_inside_unless_it_has_its_own() -> Outcome {
    let (level, weight) = (2_usize, &7_i8);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        #[pref(level, weight = weight)]
        #[name("outer {level}")]
        everything: {
            x > 0;
            /// A comment of this form is a comment like any other.
            inner: for level in 1..=2 {
                if x > level { x > 3; } else { #[pref(level)] own: x > 4; }
            }
            assert_eq!(inner.len(), 4);
            #[pref(3, weight = 5_000_000_000)] #[name("last")] minimize(x);
        }
        #[cfg(any())]
        gone: no_such_name > 0;
        x < 8;
    }
    let listed: Vec<_> = solver.constraints().collect();
    let seen: Vec<_> = listed.iter().map(|c| (c.name(), c.level(), c.weight())).collect();
    let outer = (Some("outer 2"), Some(2), 7);
    let own = |level| (Some("own"), Some(level), 1);
    let last = (Some("last"), Some(3), 5_000_000_000);
    assert_eq!(seen, [outer, outer, own(1), outer, own(2), last, (None, None, 1)]);
    assert_eq!(everything, listed[..6].iter().map(decorum::ConstraintInfo::id).collect::<Vec<_>>());
    Ok(())
}

#[test]
fn an_if_on_variables_guards_each_branch() -> Outcome {
    for fixed in 0..4 {
        let mut solver = Solver::new();
        model! { solver =>
            var x in [fixed];
            var y in 0..9;
            if x < 2 {
                y < 4;
                if x == 0 { y > 2 } else { y < 1 }
            } else if fixed == 2 {
                for banned in 0..9 {
                    if banned == 5 { continue; }
                    y != banned;
                }
            } else {
                all_different([y, 7]);
                y > 6;
            }
        }
        assert_eq!(possible(&solver, y, 0..9), [[3, 0, 5, 8][fixed]]);
    }
    Ok(())
}

#[test]
fn an_objective_under_an_if_counts_only_while_it_holds() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var rent: bool;
        var price in 5..9;
        if rent { #[pref(1)] minimize(price); }
        #[pref(1, weight = 9)] wanted: rent;
    }
    assert_eq!(solver.solve()?.cost(1), 5);
    solver.set_weight(wanted, 2)?;
    assert_eq!(solver.solve()?.cost(1), 2);
    Ok(())
}

#[test]
#[allow(clippy::items_after_statements)]
fn plain_rust_runs_between_constraints() -> Outcome {
    fn at_least(solver: &mut Solver, x: Var<i32>, least: i32) -> Outcome {
        model! { solver => x >= least; }
        Ok(())
    }
    fn fail() -> ! {
        panic!("not reached")
    }
    let mut solver = Solver::new();
    model! { solver =>
        const GAP: i32 = 1 + 1;
        #[derive(Clone, Copy)]
        struct Pair(Var<i32>, Var<i32>);
        fn spaced(Pair(a, b): Pair) -> Condition { expr!(a + GAP <= b) }

        var x[3] in 0..=5;
        let (mut previous, mut at) = (x[0], 1);
        while at < x.len() {
            spaced(Pair(previous, x[at]));
            previous = x[at];
            at += 1;
        }
        let mut rest = x.iter();
        while let Some(item) = rest.next() && at > 0 {
            item >= 0;
        }
        if at == 0 { fail(); } else if at == 1 { panic!("not reached") }
        at_least(&mut solver, x[0], 1)?;
        model! { solver => nested: previous <= 5; }
    }
    assert_eq!(solver.solve()?.values(&x), [1, 3, 5]);
    solver.remove(nested)
}

#[test]
fn any_way_to_hold_a_solver() -> Outcome {
    let mut solvers = [Box::new(Solver::new())];
    let i = 0;
    model! { solvers[i] => var x in 0..9; for i in 1..2 { x != i; } }
    let s = &mut *solvers[0];
    model! { s => for s in 2..3 { x != s; } }
    model! { &mut *s => x != 3; }
    match i {
        0 => model!(s => x != 4),
        1 => model! { s => x == 4; },
        _ => model! { s => },
    }
    let cell = RefCell::new(s.clone());
    model! { cell.borrow_mut() => five: x != 5; }
    let lock = Mutex::new(cell.take());
    model! { lock.lock().unwrap() => six: x != 6; }
    assert_eq!(possible(&lock.lock().unwrap(), x, 0..9), [0, 7, 8]);
    Ok(())
}

#[test]
fn a_condition_on_data_is_a_constraint_too() -> Outcome {
    let sizes = [1, 2];
    let mut solver = Solver::new();
    model! { solver =>
        sizes[0] < sizes[1];
        #[pref(1)] broken: sizes.len() == 3;
    }
    assert_eq!(solver.solve()?.relaxed(), [broken]);
    Ok(())
}
