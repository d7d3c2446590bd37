//! Ways of writing that come naturally, each with the values that it leaves.

use std::collections::HashMap;

use decorum::prelude::*;

use crate::{Outcome, possible};

/// Asserts which values of `x` in `0..6` each group of statements allows.
macro_rules! leave {
    ($x:ident: $({ $($statements:tt)* } => $values:expr,)*) => {$({
        let mut solver = Solver::new();
        model! { solver =>
            var $x in 0..6;
            $($statements)*
        }
        assert_eq!(possible(&solver, $x, 0..6), $values, "{}", stringify!($($statements)*));
    })*};
}

#[test]
fn tuples_compare_as_in_rust() -> Outcome {
    macro_rules! each {
        ($($op:tt)*) => {$({
            let expected: Vec<_> = (0..6).filter(|x| (x / 3, x % 3, 1) $op (1, 1, 1)).collect();
            leave! { x: { (x / 3, x % 3, 1) $op (1, 1, 1); } => expected, }
        })*};
    }
    each!(== != < <= > >=);
    let (name, other) = (String::from("a"), String::from("b"));
    leave! { x:
        { for i in 0..6 { if (&name, i) < (&other, 0) && (i % 2, i) != (0, 4) { x != i; } } } => [4],
    }
    Ok(())
}

#[test]
fn an_iterators_all_and_any_take_conditions() -> Outcome {
    let (odd, mut looked_at) = ([1, 3, 5], 0);
    leave! { x:
        { odd.iter().all(|k| x != k); } => [0, 2, 4],
        { (0..3).map(|k| k * k).any(|k| x == k); } => [0, 1, 4],
        { odd.iter().take_while(|k| **k < 5).all(|k| x != k); } => [0, 2, 4, 5],
        { "24".chars().any(|digit| x == digit.to_digit(10).unwrap()); } => [2, 4],
        { var on[2]: bool; !on.iter().any(|b| b); x == sum(&on); } => [0],
        { if odd.iter().any(|k| { looked_at += 1; *k == 3 }) { x == 2; } } => [2],
        { if odd.iter().all(|k| *k < 5) { x == 2; } else { x == 3; } } => [3],
    }
    assert_eq!(looked_at, 2);
    Ok(())
}

#[test]
fn terms_are_gathered_in_collections() -> Outcome {
    leave! { x:
        { let twice = 2 * x; let mut total = expr!(1); total += twice; total + twice == 9; } => [2],
        { let mut cases = Vec::new(); for k in [1, 4] { cases.push(x == k); } any(cases); } => [1, 4],
        { let mut fine = expr!(true); for k in 1..5 { fine = fine && x != k; } fine; } => [0, 5],
        { let by = HashMap::from([("next", x + 1)]); by["next"] == 3; } => [2],
        { let mut load = vec![expr!(0); 2]; for i in 0..3 { load[i % 2] += x; } max(&load) == 4; } => [2],
        { [x, x + 1].iter().fold(expr!(1), |product, item| product * item) == 6; } => [2],
        { Some(x).map_or(expr!(false), |x| x.max(1).min(4) == 4); } => [4, 5],
        { table((0..2).map(|k| x + k), [[1, 2], [3, 3], [4, 5]]); } => [1, 4],
    }
    Ok(())
}

#[test]
fn a_statement_can_follow_an_if_with_any_first_token() -> Outcome {
    let three = &3;
    leave! { x:
        { if x > 0 { x != 1; } -x > -3; } => [0, 2],
        { if x > 0 { x != 1; } *three > x; } => [0, 2],
        { if x > 0 { x != 1; } &x < three; } => [0, 2],
        { if x > 0 { x != 1; } (x + 1) < 4; } => [0, 2],
        { if x > 0 { x > 1 } else { true } && x < 3; } => [0, 2],
    }
    Ok(())
}

#[test]
fn closures_stand_for_parts_of_a_model() -> Outcome {
    leave! { x:
        { let above = |k| x > k; above(1) && !above(3); } => [2, 3],
        { let gap = |a: Var<i32>, b: i32| (a - b).abs(); gap(x, 2) == 1; } => [1, 3],
        { let hits = |k| count((0..3).map(|i| x + i == k)); hits(2) == 1; } => [0, 1, 2],
        { match Some(3) { Some(k) if k > 5 => x == k, Some(_) => (), None => x == 0 } x > 4; } => [5],
    }
    Ok(())
}

#[test]
fn a_model_can_be_generic_or_asynchronous() -> Outcome {
    fn differ<T: Domain>(solver: &mut Solver, x: Var<T>, value: &T) -> Outcome {
        model! { solver => x != value; }
        Ok(())
    }
    fn above<T: decorum::Number<Kind = i64>>(solver: &mut Solver, x: Var<T>) -> Outcome {
        model! { solver => x + 1 > x; }
        Ok(())
    }
    async fn limit(solver: &mut Solver, x: Var<i32>) -> Outcome {
        model! { solver => x < std::future::ready(3).await; }
        Ok(())
    }
    let mut solver = Solver::new();
    let x = solver.var("x", 0..6)?;
    differ(&mut solver, x, &1)?;
    above(&mut solver, x)?;
    let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    let polled = std::pin::pin!(limit(&mut solver, x)).poll(&mut context);
    assert!(matches!(polled, std::task::Poll::Ready(Ok(()))));
    assert_eq!(possible(&solver, x, 0..6), [0, 2]);
    Ok(())
}

/// rustc must survive the longest chain that the macro lets through.
#[test]
fn a_long_sum_can_be_written_out() -> Outcome {
    macro_rules! doubled {
        ($x:ident [] $($sum:tt)*) => {
            leave! { $x: { $x $($sum)* == 2 * 241; } => [2], }
        };
        ($x:ident [$once:tt $($more:tt)*] $($sum:tt)*) => {
            doubled!($x [$($more)*] $($sum)* $($sum)*)
        };
    }
    doubled!(x [1 2 3 4] + x + x + x + x + x + x + x + x + x + x + x + x + x + x + x);
    Ok(())
}
