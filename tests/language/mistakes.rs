//! Mistakes in data give an error that names the statement and its line, and leave the solver usable.

use decorum::prelude::*;
use decorum::{Error, Mistake};

use crate::Outcome;

/// Asserts that each statement, which must be on one line, is refused for this mistake.
macro_rules! refused {
    ($solver:ident: $({ $($statement:tt)* } => $subject:expr, $mistake:pat,)*) => {$({
        let before = $solver.constraints().count();
        let mut attempt = || -> Outcome {
            model! { $solver => $($statement)* }
            Ok(())
        };
        let Err(Error::Invalid { mistake, subject, location, .. }) = attempt() else {
            panic!("accepted: {}", stringify!($($statement)*));
        };
        assert!(matches!(mistake, $mistake), "{subject}: {mistake}");
        assert_eq!((subject.as_str(), location.file()), ($subject, file!()));
        let source = include_str!("mistakes.rs").lines().nth(location.line() as usize - 1);
        assert!(source.unwrap().contains(stringify!($subject)), "{subject} at {location}");
        assert_eq!($solver.constraints().count(), before);
    })*};
}

#[test]
fn each_is_refused_by_name_and_line() -> Outcome {
    let (zero, rows) = (0, [vec![1, 2], vec![3]]);
    let fork = Automaton::new(0, [(0, 1, 0), (0, 1, 1)], [0]);
    let foreign = Solver::new().var("foreign", 0..9)?;
    let mut solver = Solver::new();
    model! { solver => var x in -1..=1; x > 0; }
    refused! { solver:
        { var y in 0..zero; } => "y", Mistake::EmptyDomain,
        { var y[n in [2, 0]] in 0..n; } => "y[1]", Mistake::EmptyDomain,
        { var y[1][zero - 1]: bool; } => "y[0]", Mistake::NegativeSize,
        { var y: u64; } => "y", Mistake::Overflow,
        { var y in [u128::MAX]; } => "y", Mistake::Overflow,
        { #[pref(zero)] a: x > 0; } => "a", Mistake::Level(0),
        { #[pref(u64::MAX)] a: x > 0; } => "a", Mistake::Level(_),
        { #[pref(1, weight = zero - 1)] a: x > 0; } => "a", Mistake::Weight(-1),
        { a: x * i64::MAX * 2 > 0; } => "a", Mistake::Overflow,
        { a: x < u64::MAX; } => "a", Mistake::Overflow,
        { a: x < foreign; } => "a", Mistake::ForeignVariable,
        { a: table([x, x], &rows); } => "a", Mistake::RaggedTable { row: 1, len: 1, width: 2 },
        { a: table([x], (0_i64..).map(|n| [n])); } => "a", Mistake::TooManyValues { .. },
        { a: x.is_in(std::iter::repeat(1)); } => "a", Mistake::TooManyValues { .. },
        { a: no_overlap([(0, x)]); } => "a", Mistake::NegativeLength,
        { a: cumulative([(0, 1, x)], 1); } => "a", Mistake::NegativeDemand,
        { a: regular([x], &fork); } => "a", Mistake::AmbiguousAutomaton { symbol: 1 },
        { a: min(&rows[0][..0]) < x; } => "a", Mistake::EmptyMinOrMax,
        { #[pref(1)] a: minimize(1 / x); } => "a", Mistake::UndefinedObjective,
    }
    assert_eq!(solver.solve()?.value(x), 1);
    Ok(())
}

#[test]
fn an_id_that_is_foreign_or_removed_is_refused_at_the_call() -> Outcome {
    let (mut solver, mut other) = (Solver::new(), Solver::new());
    model! { other => var y: bool; foreign: y; }
    model! { solver => var x in 0..3; gone: x == 0; x == 2; }
    solver.remove(gone)?;

    let (error, line) = (solver.remove(gone).unwrap_err(), line!());
    assert!(matches!(error, Error::Removed(_)));
    assert!(error.to_string().contains(&format!("{}:{line}", file!())), "{error}");
    let (error, line) = (solver.set_pref(foreign, 1).unwrap_err(), line!());
    assert!(matches!(error, Error::Foreign(_)));
    assert!(error.to_string().contains(&format!("{}:{line}", file!())), "{error}");
    assert_eq!(solver.solve()?.value(x), 2);
    Ok(())
}
