//! `#![check]` accepts every model that has a solution. Each of these has one, and would look
//! contradictory to a check that misread the Rust in it. Rejections are in
//! `decorum-macros/tests/ui`.

use decorum::prelude::*;

use crate::Outcome;

macro_rules! solvable {
    ($solver:ident, $x:ident: $({ $($statements:tt)* })*) => {$({
        let mut $solver = Solver::new();
        model! { $solver =>
            #![check]
            var $x in 0..3;
            $x == 1;
            $($statements)*
        }
        assert!($solver.solve()?.is_optimal());
    })*};
}

#[test]
fn only_required_constraints_count() -> Outcome {
    solvable! { solver, x:
        { #[pref(1)] x == 2; }
        { #[pref(1)] for i in 0..3 { if x > 0 { x == i; } } }
        { #[cfg(any())] x == 2; }
        { if x == 0 { x == 2; } else if x == 2 { x == 0; } }
        { gone: x == 2; solver.remove(gone)?; }
        { gone: x == 2; for _ in 0..1 { solver.set_pref(gone, 1)?; } }
    }
    Ok(())
}

#[test]
fn what_may_be_skipped_does_not_count() -> Outcome {
    macro_rules! skip_if {
        ($condition:expr) => {
            if $condition {
                continue;
            }
        };
    }
    let (yes, none) = (std::hint::black_box(true), None::<i32>);
    solvable! { solver, x:
        { if !yes { x == 2; } }
        { if 1 > 2 { x == 2; } }
        { yes || x == 2; }
        { for n in 0..1 { for _ in 0..n { x == 2; } } }
        { for i in 0..3 { if i == 1 { continue; } x != i; } }
        { for i in 0..3 { if i == 1 { break; } x != i; } }
        { for i in 0..3 { if yes { continue; } x != i; } }
        { for i in 0..3 { x != i; if yes { break; } } }
        { for i in 0..3 { x != i; #[pref(1)] if yes { break; } } }
        { for i in 0..3 { skip_if!(yes); x != i; } }
        { for i in 0..3 { let Some(_) = none else { continue }; x != i; } }
        { for i in 0..3 { x + match none { Some(n) => n, None => continue } != i; x != i; } }
        { 'outer: for i in 0..3 { x != i; for _ in 0..2 { if yes { break 'outer; } } } }
        { 'outer: for i in 0..3 { while yes { if i < 9 { continue 'outer; } } x != i; } }
        { 'block: { if yes { break 'block; } x == 2; } }
        { for i in 0..3 { match i { 1 => {} _ => x != i } } }
        { for i in 0..3 { match i { 0 | 2..5 => x != i, _ => x == i } } }
        { for i in 0..3 { match i { _ if i == 1 => {} _ => x != i } } }
        { for i in 0..3 { match i { 1 => continue, 2 => break, _ => {} } x != i; } }
        { for i in (0..3).filter(|i| i % 2 == 0) { x != i; } }
        { for i in (0..3).rev().step_by(2) { x != i; } }
    }
    Ok(())
}

#[test]
fn a_jump_that_may_not_be_taken_does_not_hide_what_follows() -> Outcome {
    let no = std::hint::black_box(false);
    solvable! { solver, x:
        { for i in 0..3 { x != i; if no { continue; } if i == 0 { break; } } }
        { 'each: for i in 0..3 { 'inner: { if no { break 'inner; } if i == 1 { continue 'each; } } x != i; } }
        { 'outer: { for i in 0..3 { if i == 2 { break 'outer; } if no { break; } } x == 2; } }
        { for _ in 0..1 { gone: x == 2; if no { continue; } solver.remove(gone)?; } }
        { gone: x == 2; if no { return Ok(()); } solver.remove(gone)?; }
    }
    Ok(())
}

#[test]
fn a_removal_counts_where_the_check_does_not_read() -> Outcome {
    solvable! { solver, x:
        { gone: x == 2; for _ in 0..300_000 {} solver.remove(gone)?; }
        { gone: x == 2; { use std::convert::*; solver.remove(identity(gone))?; } }
    }
    let mut solver = Solver::new();
    macro_rules! retract {
        ($id:expr) => {
            solver.remove($id)?
        };
    }
    model! { solver =>
        #![check]
        var x in 0..3;
        gone: x > 5;
        retract!(gone);
    }
    assert!(solver.solve()?.is_optimal());
    Ok(())
}

#[test]
fn a_return_ends_the_model() -> Outcome {
    fn build(solver: &mut Solver, done: bool) -> Outcome {
        model! { solver =>
            #![check]
            var x in 0..3;
            if done { return Ok(()); }
            x > 5;
        }
        Ok(())
    }
    let mut solver = Solver::new();
    build(&mut solver, true)?;
    assert!(solver.solve()?.is_optimal());
    Ok(())
}

#[test]
fn names_mean_what_they_mean_in_rust() -> Outcome {
    let one = std::hint::black_box(1);
    solvable! { solver, x:
        { let n = 2; assert_eq!(n, 2); let n = one; x == n; }
        { let mut n = 2; n -= 1; x == n; }
        { let n = 1; { let n = 2; x != n; } x == n; }
        { let n = 2; x != n; for n in [one] { x == n; } }
        { let n = 2; x != n; let (n, _) = (one, 0); x == n; }
        { let n = 2; x != n; any([one].map(|n| x == n)); }
        { { var x in 0..3; x == 2; } }
        { { var x in 0..=one + 1; x == 2; } }
        { { let sum = |_: [Term; 1]| 2; sum([x]) == 2; } }
        { { fn max(_: [Term; 1]) -> i32 { 2 } max([x]) == 2; } }
        { let items = [2, 2, 1].into_iter().collect::<std::collections::BTreeSet<_>>(); x == items.len() - 1; }
    }
    Ok(())
}

#[test]
fn a_function_from_outside_need_not_be_the_librarys() -> Outcome {
    fn all_different(items: &[Var<i32>]) -> Condition {
        expr!(items[0] >= items[1])
    }
    fn max<T>(items: impl IntoIterator<Item = T>) -> T {
        items.into_iter().next().unwrap()
    }
    const fn sum([a, b]: [i32; 2]) -> i32 {
        a * b
    }
    let offset = String::from("a");
    let count = |_: [bool; 2]| offset.len();
    solvable! { solver, x:
        { let twice = [x, x]; all_different(&twice); }
        { max([x, x + 1]) == 1 && max([1_u8, 2]) == x; }
        { x == sum([1, 1]); }
        { const ONE: i32 = sum([1, 1]); x == ONE; }
        { expr!(x == sum([1, 1])); }
        { all((0..2).map(move |_| x == sum([1, 1]))); }
        { if sum([1, 1]) == 2 { x == 2; } }
        { for _ in 0..2 { x == count([true, true]); } }
        // The library's own functions compile beside them.
        {
            x == sum([1, 1]) && any([x == min([x, 2])]) && element([0, 1], x) == 1;
            table([x], [[1]]) && cardinality([x], [(1, 1..=1)]);
            no_overlap([(x, 1)]) && cumulative([(x, 1, 1)], 1);
        }
    }
    Ok(())
}

#[test]
#[allow(clippy::cast_possible_truncation, clippy::cast_sign_loss)]
fn integers_keep_their_types() -> Outcome {
    solvable! { solver, x:
        { let n = 257_u32; x == n as u8; }
        { let n = -255_i32; x == n as u8; }
        { let n: u8 = 254; x == !n; }
        { let n: u8 = 128; x == (n << 1) + 1; }
        { let n: i8 = 1 << 7; x > n; }
        { var none[0] in 0..3; !(element(&none, x) == 0); }
        { x == -7 / 4 + 2 && x == -7 % 4 + 4; }
        { x * 200_u8 * 2_u8 == 400; }
        { !(1 / (x - 1) == 0) && !(element([5], x) == 5); }
    }
    Ok(())
}

#[test]
fn a_macros_own_names_are_not_the_users() -> Outcome {
    macro_rules! with_own_n {
        ($solver:ident, $n:ident) => {
            model! { $solver =>
                #![check]
                var x in 1..2;
                let n = 2;
                x != n;
                x == $n;
            }
        };
    }
    let (mut solver, n) = (Solver::new(), 1);
    with_own_n!(solver, n);
    assert!(solver.solve()?.is_optimal());
    Ok(())
}

/// These have no solution, but proving it takes more than the check may spend.
#[test]
fn past_its_budget_it_accepts() {
    fn pigeons(solver: &mut Solver, go: bool) -> Outcome {
        model! { solver =>
            #![check]
            var sits[14][13]: bool;
            for pigeon in &sits {
                any(pigeon);
            }
            for hole in 0..13 {
                for a in 0..14 {
                    for b in 0..a {
                        !sits[a][hole] || !sits[b][hole] || sits[0][0] && !sits[0][0];
                    }
                }
            }
        }
        if go {
            model! { solver =>
                #![check]
                var x in 0..3;
                for i in 0..1_000_000_000_000_i64 { if i > 999_999_999_990 { x > 3; } }
            }
        }
        Ok(())
    }
    let mut solver = Solver::new();
    pigeons(&mut solver, false).unwrap();
    assert_eq!(solver.constraints().count(), 14 + 13 * 91);
}

#[test]
fn of_variants_and_strings_only_equality_is_known() -> Outcome {
    #[derive(Clone, Copy, PartialEq, PartialOrd, Domain)]
    enum Room {
        Small = 9,
        Large = 2,
    }
    impl Room {
        const USUAL: Self = Self::Small;
    }
    type Hall = Room;
    type Count = i64;
    solvable! { solver, x:
        { var r: Room; r == Room::Small; r == Room::USUAL; r == Hall::Small; }
        { var r in [Room::Small, Room::Large]; r < Room::Small; r == Room::Large; r as i64 == 2; }
        { var r[2]: Room; all_different(&r); r[0] > r[1]; r[0] == Room::Small; }
        { var n: Count; n == -5_000_000_000; n != x; }
        { var word in ["b", "a"]; word < "b"; word != "b"; }
        { #[derive(Clone, Copy, Domain)] enum Side { L = 1, R = 0 } var s: Side; s < Side::L; s == Side::R; }
        { var mut y in 0..1; y = x; y == 1; }
    }
    Ok(())
}

#[test]
#[allow(non_upper_case_globals, non_snake_case)]
fn a_constant_is_not_taken_for_a_variant() -> Outcome {
    #[derive(Clone, Copy, PartialEq, Domain)]
    enum Room {
        Small,
        Large,
    }
    impl Room {
        const Usual: Self = Self::Small;
    }
    struct Limits;
    impl Limits {
        const One: i32 = 1;
        const Large: Room = Room::Small;
    }
    mod Sizes {
        pub const Unit: i32 = 1;
    }
    solvable! { solver, x:
        { var r: Room; r == Room::Small; r == Room::Usual; }
        { var r: Room; r != Room::Large; r == Limits::Large; }
        { var r in [Room::Usual]; r == Room::Small; }
        { x == Limits::One; }
        { x.is_in([Sizes::Unit]); sum([x]) == 1; }
        { if Room::Usual != Room::Small { x == 2; } }
        { for _ in 0..1 { use Limits as Inner; x == Inner::One; } }
    }
    Ok(())
}
