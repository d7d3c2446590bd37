//! Over data, the macros mean what Rust means.

#![allow(clippy::all, clippy::pedantic, reason = "the odd forms are the point")]

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;
use std::ops::{Add, Neg};
use std::time::Duration;

use decorum::prelude::*;

use crate::{Outcome, possible};

/// Asserts that each expression has the same type and value inside `model!` as outside.
macro_rules! same_as_in_rust {
    ($($expression:expr;)*) => {$({
        let mut solver = Solver::new();
        model! { solver =>
            var x in 0..1;
            let inside = $expression;
        }
        let both = [inside, $expression];
        assert_eq!(both[0], both[1], "{}", stringify!($expression));
    })*};
}

#[derive(Debug, PartialEq, PartialOrd)]
struct Money(i64);

impl Add for Money {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Neg for Money {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

#[test]
fn operators_keep_their_types() -> Outcome {
    let (small, wide, ratio, word) = (200_u8, -7_i64, 0.5_f64, String::from("word"));
    let (evens, low) = (BTreeSet::from([0, 2, 4]), BTreeSet::from([0, 1]));
    same_as_in_rust! {
        small / 3 + 1;
        255 - small;
        wide % 4 * -wide;
        !small & 0x0f | small >> 2 ^ 1;
        (ratio * 3.0 - 0.25).max(1.0).to_bits();
        ratio < 1.0 && ratio > f64::from(small) * -1.0e-3;
        word.clone() + "s" + &word;
        word == "word" && word.as_str() < "zebra" && *word != *"other";
        Money(1) + -Money(3) < Money(0);
        Duration::from_secs(2) * 3 - Duration::from_millis(1);
        &(&evens - &low) | &low;
        (small, &word) > (7, &String::new());
        Some(small).filter(|s| s % 2 == 0) == Some(200);
        small.min(9) + small.abs_diff(230) + 3.max(small);
        word.clone().max(String::from("zebra"));
        word.bytes().max();
        &small + &1 - *&small;
    }
    Ok(())
}

#[test]
fn casts_keep_their_meaning() -> Outcome {
    enum Level {
        High = 7,
    }
    let (wide, ratio, letter) = (-300_i64, 2.9_f32, 'a');
    same_as_in_rust! {
        wide as u8;
        (wide + 1) as u16 as i8;
        ratio as usize + letter as usize;
        (letter as u8 + 1) as char;
        Level::High as i32;
        4_000_000_000 as u64 / 2;
        { let level = Level::High; level as u8 };
    }
    Ok(())
}

#[test]
fn closures_and_collections() -> Outcome {
    let (sizes, names) = (vec![3_usize, 1, 2], ["b".to_owned(), "a".to_owned()]);
    let ages = HashMap::from([("a".to_owned(), 30), ("b".to_owned(), 40)]);
    same_as_in_rust! {
        sizes.iter().map(|size| size * 2).filter(|size| *size > 2).sum::<usize>();
        sizes.iter().all(|&size| size < 4) && !sizes.iter().any(|size| size == &0);
        (0..5).fold(0, |total, i| total + i * i);
        { let double = |n| n * 2; let less = |a, b| a < b; (double(4), less("a", "b")) };
        { let mut sorted = sizes.clone(); sorted.sort_by(|a, b| (b + 1).cmp(&(a + 1))); sorted };
        sizes[sizes.len() - 1] + sizes[1..].len() + sizes[..=sizes[1]][0];
        ages[&names[0]] - ages[names[1].as_str()];
        [0_u8; 2 + 1].len() + vec![sizes[0] + 1; sizes[2] * 2].len();
        [sizes[0] + 1, 2, sizes[1]];
        matches!(sizes[0], 1 | 3 if names[0] < names[1]);
        format!("{:>4}", sizes[0] + 1);
        std::cmp::max(sizes[0], 7) + usize::min(1, 2);
        { let mut n = 0; while n < 10 && n != 4 { n += 2; } loop { n = n + 1 + sizes[1]; if n > 5 { break n; } } };
    }
    Ok(())
}

#[test]
fn branches_coerce_and_infer() -> Outcome {
    let (yes, word, list) = (true, String::from("word"), vec![1, 2]);
    same_as_in_rust! {
        if yes { word.as_str() } else { &word };
        if yes { &list[..] } else { &[] };
        if !yes { None } else { list.first() };
        if yes { Vec::new() } else { list.clone() };
        { let n: u64 = if yes { 5_000_000_000 } else { 1 }; n };
        { let all: BTreeSet<_> = if yes { list.iter().collect() } else { BTreeSet::default() }; all };
        { let shown: Box<dyn Display> = if yes { Box::new(1) } else { Box::new("a") }; shown.to_string() };
        { let shown: &dyn Display = match list.len() { 0 => &word, _ => &list[0] }; shown.to_string() };
        { let kept = if yes { &word.to_uppercase() } else { &word }; kept.len() };
        match list[..] { [] => 0, [a] => a, [a, b] if a < b => b - a, _ => unreachable!() };
        if let Some(&first) = list.first() && first > 0 { first + 1 } else { 0 };
        usize::from(match word.to_uppercase().get(..1) { Some(first) => first, None => word.as_str() }.len() == 1);
    }
    Ok(())
}

#[test]
fn moves_are_rusts() -> Outcome {
    let mut solver = Solver::new();
    let (yes, mut spent) = (true, Vec::new());
    let (a, b, c, d, e) = (Money(1), Money(2), Money(3), Money(4), Money(5));
    model! { solver =>
        var x in 0..1;
        let total = a + b;
        let chosen = if yes { c } else { -c };
        if yes { spent.push(d); } else { drop(d); }
        let late;
        if total > chosen { late = e; } else { late = -e; }
    }
    assert_eq!((total, chosen, late, spent), (Money(3), Money(3), Money(-5), vec![Money(4)]));
    Ok(())
}

#[test]
fn operands_are_evaluated_once_and_in_order() -> Outcome {
    let log = RefCell::new(Vec::new());
    let note = |n: i32| {
        log.borrow_mut().push(n);
        n
    };
    let mut solver = Solver::new();
    model! { solver =>
        var x[note(1)] in 0..note(1) + 8;
        #[pref(note(2), weight = note(3))]
        for _ in 0..2 {
            x[0] > 0;
        }
        note(4) + x[0] * note(5) < note(6);
        note(7) < 0 && note(-1) > 0 || x[0] >= note(8) - 8;
        x[0] <= if log.borrow().is_empty() { note(-2) } else { note(9) };
        log.borrow().len() > 2 && log.borrow_mut().pop() == Some(9);
    }
    assert_eq!(*log.borrow(), [1, 1, 2, 3, 4, 5, 6, 7, 8]);
    Ok(())
}

#[test]
fn a_test_on_data_can_be_run_for_its_effects() -> Outcome {
    let mut seen = BTreeSet::new();
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..1;
        (0..4).for_each(|i| {
            i % 2 == 0 && seen.insert(i);
            i < 3 || return;
        });
    }
    assert_eq!(seen, BTreeSet::from([0, 2]));
    Ok(())
}

#[test]
fn data_protects_what_follows_it_even_beside_variables() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x[2] in 0..3;
        for i in 0..2 {
            i + 1 == 2 || x[i + 1] > 0 || x[i + 1] < 0;
            if i + 1 < 2 && x[i] == 0 && x[i + 1] > 0 {
                x[i + 1] == 2;
            }
            if x[i] > 0 && i + 1 < 2 && x[i + 1] > 0 {
                x[i + 1] == 1;
            }
            if !(i == 1 || x[i + 1] == 0) {
                x[i + 1] > 0;
            }
        }
        x[0] == 0;
    }
    assert_eq!(possible(&solver, x[1], 0..3), [2]);
    Ok(())
}

#[test]
fn methods_of_the_users_own_keep_their_names() -> Outcome {
    struct Grid(Vec<i32>);
    impl Grid {
        fn max(&self, limit: usize) -> i32 {
            self.0[..limit].iter().copied().max().unwrap_or(0)
        }
        fn is_in(&self, other: &[i32]) -> bool {
            self.0.iter().all(|item| other.contains(item))
        }
    }
    fn sum([a, b]: [i32; 2]) -> i32 {
        a + b
    }
    let grid = Grid(vec![1, 5, 9]);
    same_as_in_rust! {
        grid.max(2) + grid.max(1);
        grid.is_in(&[1, 5, 9]);
        sum([grid.0[0], 2]);
    }
    Ok(())
}
