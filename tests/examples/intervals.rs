#[path = "../../examples/intervals/store.rs"]
mod store;

use decorum::best_first::{BestFirst, Store, Verdict};
use proptest::collection::vec;
use proptest::prelude::*;
use store::Intervals;

use crate::harness::*;

#[test]
fn wishes_go_and_come_back_as_the_window_changes() {
    let expected = "\
A window of 1150
  menu in [190.0, 240.0]
  text in [670.0, 720.0]
  notes in [223.3, 240.0]
Resized to 800
  relaxed: the notes hold a figure
  relaxed: the notes are a third of the text
  menu in [180.0, 240.0]
  text in [480.0, 620.0]
  notes in [0.0, 140.0]
The text may have any width
  relaxed: the notes are a third of the text
  menu in [180.0, 240.0]
  text in [0.0, 400.0]
  notes in [220.0, 620.0]
";
    assert_eq!(run("intervals", &[]), expected);
}

#[test]
fn rounding_cuts_off_no_solution() {
    // To the nearest float, 49 times 1/49 is below 1.
    let mut store = Intervals::default();
    let x = store.real(0.0..=1.0);
    let rule = store.rule(&[(49.0, x)], 1.0..=1.0);
    store.activate(rule);
    assert_eq!(store.check(), Ok(Verdict::Consistent));
    let (low, high) = store.interval(x).into_inner();
    assert!(low < 1.0 / 49.0 && 1.0 / 49.0 < high && high - low < 1e-12);
}

proptest! {
    #![proptest_config(seeded())]

    /// Rules `x - y <= k` with a whole `k` have a whole solution if they have any, and narrowing
    /// decides them, so exhaustive search over whole numbers is a reference.
    #[test]
    fn differences_are_solved_exactly_through_edits(
        rules in vec((0..3_usize, 1..3_usize, -3..2_i32, 1..4_u64), 7),
        edits in vec(0..7_usize, 1..20),
    ) {
        let mut store = Intervals::default();
        let x = [(); 3].map(|()| store.real(0.0..=3.0));
        let ids: Vec<_> = rules.iter().map(|&(a, step, k, _)| {
            store.rule(&[(1.0, x[a]), (-1.0, x[(a + step) % 3])], f64::NEG_INFINITY..=k.into())
        }).collect();
        let (mut search, mut present) = (BestFirst::new(store), [false; 7]);
        for edit in edits {
            present[edit] ^= true;
            match present[edit] {
                true => search.prefer(ids[edit], 1, rules[edit].3).unwrap(),
                false => search.remove(ids[edit]).unwrap(),
            }
            let relaxed = search.solve().unwrap();
            let points = || (0..64).map(|code| [1, 4, 16].map(|digit| code / digit % 4));
            let broken = |point: [i32; 3]| {
                let fails = move |(a, step, k, _): (usize, usize, i32, u64)| point[a] - point[(a + step) % 3] > k;
                (0..7).filter(|&i| present[i] && fails(rules[i])).collect::<Vec<_>>()
            };
            let least = points().map(|point| broken(point).iter().map(|&i| rules[i].3).sum::<u64>()).min();
            let cost = (0..7).filter(|&i| relaxed.contains(&ids[i])).map(|i| rules[i].3).sum();
            prop_assert_eq!(Some(cost), least);

            let solutions = || points().filter(|&point| broken(point).iter().all(|&i| relaxed.contains(&ids[i])));
            for (i, &real) in x.iter().enumerate() {
                let (low, high) = search.store().interval(real).into_inner();
                let values = || solutions().map(|point| point[i]);
                prop_assert!((0.0..1e-9).contains(&(f64::from(values().min().unwrap()) - low)));
                prop_assert!((0.0..1e-9).contains(&(high - f64::from(values().max().unwrap()))));
            }
        }
    }
}
