//! What expressions on variables mean.

use decorum::prelude::*;

use crate::{Outcome, possible};

/// Asserts which values of `x` in `-4..=4` satisfy each condition.
macro_rules! holds_for {
    ($x:ident: $($condition:expr => $values:expr;)*) => {$({
        let mut solver = Solver::new();
        model! { solver =>
            var $x in -4..=4_i8;
            $condition;
        }
        assert_eq!(possible(&solver, $x, -4..=4), $values, "{}", stringify!($condition));
    })*};
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Domain)]
enum Size {
    Large = 30,
    Small = -10,
    Medium = 20,
}

#[test]
fn integers_are_mathematical_and_mix_freely() -> Outcome {
    let (byte, size, wide) = (200_u8, 2_usize, &&3_u128);
    holds_for! { x:
        x * 100 == 400 => [4];
        10 - x < 2 * x => [4];
        byte * x + size == -198 => [-1];
        wide == x => [3];
        &x + &size == 0 => [-2];
        x * 3_000_000_000 >= 12_000_000_000 => [4];
        x + (1 << 40) == (1 << 40) - 1 => [-1];
        x / 3 == -1 => [-4, -3];
        x % 3 == -1 => [-4, -1];
        4 / x == 4 => [1];
        !(4 / x != 4) => [0, 1];
        -x == x * x => [-1, 0];
        (x - 1).abs() == 2 => [-1, 3];
        size.abs_diff(x) == 6 => [-4];
        0.max(x) + x.min(-3) == -1 => [2];
        x as u8 == -2 => [-2];
    }
    Ok(())
}

#[test]
fn conditions_combine_and_count() -> Outcome {
    let (yes, low, band) = (&true, [-4, -3], 1..=2);
    holds_for! { x:
        (x > 0) + (x > 2) + true == 2 => [1, 2];
        (x > 2) as i64 * 5 == 5 => [3, 4];
        (x > 2) == (x < 4) => [3];
        (x > -4) ^ (x < 4) => [-4, 4];
        (x == 1) | (x == 2) & false => [1];
        yes && x > 3 => [4];
        (x != 0).implies(x == 4) => [0, 4];
        yes.implies(x == 4) => [4];
        x.is_in(&low) || x.is_in(&band) => [-4, -3, 1, 2];
        x.is_in(4..) || x.is_in(..-3) => [-4, 4];
        !x.is_in(..=3) => [4];
        x.is_in((-9..9).step_by(4)) => [-1, 3];
        x.is_in(4..5_000_000_000_000) => [4];
        if x > 0 { x > 3 } else { x < -3 }.implies(false) && x.abs() > 2 => [-3, 3];
    }
    Ok(())
}

#[test]
fn lists_may_mix_variables_terms_and_data() -> Outcome {
    let none: [Term; 0] = [];
    holds_for! { x:
        sum([x, 2 * x, 1, x > 0]) == 5 => [1];
        max([x, -x, 3]) == 4 => [-4, 4];
        min(vec![x, 1]) == 1 => [1, 2, 3, 4];
        count([x > 0, true, x > 3]) == 3 => [4];
        all([x > 0, x < 2]) || any([false, x == 4]) => [1, 4];
        !all_different([x, 0, x * x]) => [0, 1];
        element([7, x, x + 9], x) == 11 => [2];
        !element([true, false], x) => [-4, -3, -2, -1, 1, 2, 3, 4];
        sum(&none) == x && all(none.iter().map(|t| t > 0)) && !any(none.iter().map(|t| t > 0)) => [0];
        table([x, x + 1], [[1, 2], [2, 2], [3, 4]]) => [1, 3];
        table((x, x > 0), [(1, true), (2, false), (-1, false)]) => [-1, 1];
        no_overlap([(x, 2), (-2, 6)]) => [-4, 4];
        cardinality([x, 1, 2], [(1, 2..)]) => [1];
    }
    Ok(())
}

#[test]
fn branches_may_mix_them_too() -> Outcome {
    let (yes, choice) = (true, Some(2));
    holds_for! { x:
        3 == if x > 0 { x } else { -x } => [-3, 3];
        if x == 0 { 4 } else { 4 / x } == 4 => [0, 1];
        (if x < 0 { 1 } else if x < 4 { 2 } else { 5_000_000_000 }) > 2 => [4];
        (if yes { x } else { 0 }) == 2 => [2];
        x == if x > 0 { 3_usize } else { -1 } => [-1, 3];
        sum([2_usize, -1, x]) == 0 => [-1];
        (if !yes { x } else { 0 }) == x => [0];
        (match choice { Some(1) => x, Some(k) => x * k, None => 0 }) == 4 => [2];
        (if let Some(k) = choice { k } else { x }) == x => [2];
        (if x > 3 { Size::Large } else { Size::Small }) == Size::Large => [4];
        element([Size::Large, Size::Small], x) != Size::Large => [1];
    }
    Ok(())
}

#[test]
fn named_expressions_are_not_moved() -> Outcome {
    struct Totals {
        double: Term,
    }
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        let double = 2 * x;
        let big = double > 6;
        let totals = Totals { double: double + 0 };
        let listed = [double + 1, double, x, 3];
        sum((0..2).map(|i| if big { double } else { i })) == double + totals.double;
        -double < listed[0] - listed[1] && big | !big && big.implies(big);
        element([double, totals.double], double - double).max(double) == double.min(double) as u8;
        table((double, big), [(8, true), (10, true), (0, false)]);
        big;
        #[pref(1)] minimize(double);
    }
    assert_eq!(solver.solve()?.value(x), 4);
    assert!(solver.why_not(expr!(!big))?.is_some());
    assert!(solver.why_not(expr!(double + totals.double == 0))?.is_some());
    Ok(())
}

#[test]
fn enums_compare_and_cast_as_in_rust() -> Outcome {
    let sizes = [Size::Large, Size::Small, Size::Medium];
    for limit in sizes {
        let mut solver = Solver::new();
        model! { solver => var a: Size; var b in sizes; a < limit || a == Size::Large; b as i32 == limit as i32; }
        let allowed: Vec<_> =
            sizes.into_iter().filter(|a| *a < limit || *a == Size::Large).collect();
        assert_eq!(possible(&solver, a, sizes), allowed);
        assert_eq!(solver.solve()?.value(b), limit);
    }
    assert_eq!(Size::VARIANTS, ["Small", "Medium", "Large"]);
    assert_eq!(Size::from_i64(3), None);
    Ok(())
}

#[test]
fn expr_gives_terms_and_conditions() -> Outcome {
    fn penalty(x: Var<u8>, kind: u8) -> Term {
        match kind {
            0 => expr!(0),
            1 => expr!(x),
            _ => expr!(x * x),
        }
    }
    fn allowed(x: Var<u8>, open: bool) -> Condition {
        if open { expr!(true) } else { expr!(x > 2,) }
    }
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        allowed(x, true) && allowed(x, false);
        #[pref(1)] minimize(sum((0..3).map(|kind| penalty(x, kind))) + expr!(5_000_000_000));
    }
    assert_eq!(solver.solve()?.cost(1), 5_000_000_012);
    Ok(())
}

#[test]
fn saturating_sub_agrees_with_rust() -> Outcome {
    macro_rules! compare {
        ($values:expr) => {
            for (a, b) in $values.into_iter().flat_map(|a| $values.map(|b| (a, b))) {
                let mut solver = Solver::new();
                model! { solver =>
                    var x in [a];
                    var y in [b];
                    let terms = [x.saturating_sub(y), x.saturating_sub(b), a.saturating_sub(y)];
                    let data = a.saturating_sub(b);
                }
                assert_eq!(data, a.saturating_sub(b));
                let solution = solver.solve()?;
                for term in terms.iter().chain(&[x.saturating_sub(y), x.saturating_sub(b)]) {
                    assert_eq!(solution.value(term), i64::from(data), "{a} less {b}");
                }
            }
        };
    }
    compare!([0_u8, 1, 7, 255]);
    compare!([-60_i8, -1, 0, 7, 60]);
    Ok(())
}

#[test]
fn saturating_sub_stops_at_zero_unless_both_sides_are_signed() -> Outcome {
    let (cap, sizes) = (2, [1_u8, 5]);
    holds_for! { x:
        x.saturating_sub(127) == -131 => [-4];
        x.saturating_sub(3_u8) > 0 => [4];
        x.abs().saturating_sub(2) == 0 => [-2, -1, 0, 1, 2];
        cap.saturating_sub(x + 1) == 0 => [1, 2, 3, 4];
        2.saturating_sub(x.abs()) == 1 => [-1, 1];
        sizes[x].saturating_sub(2) == 0 => [0];
        sizes[x].saturating_sub(x + 2) == 0 => [0];
    }
    Ok(())
}

#[test]
fn saturating_sub_on_data_is_rusts_own() -> Outcome {
    let (second, record) = (std::time::Duration::from_secs(1), crate::places::RECORD);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        let (left, least) = (second.saturating_sub(2 * second), i8::MIN.saturating_sub(1));
        x == record.at.saturating_sub(3);
    }
    assert_eq!((left.as_secs(), least, solver.solve()?.value(x)), (0, i8::MIN, 0));
    Ok(())
}
