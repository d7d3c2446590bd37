#[path = "../../examples/fair_share/fair.rs"]
mod fair;

use std::collections::HashMap;

use decorum::{Comparator, Constraint, Solver};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::harness::*;

/// How much each person of the example minds each night.
const MINDS: [[u64; 6]; 3] = [[1, 1, 2, 2, 3, 3], [2, 3, 3, 4, 4, 6], [3, 2, 4, 3, 6, 5]];

#[test]
fn fairness_spreads_the_losses() {
    let output = run("fair_share", &[]);
    let people = words(&output).into_iter().filter(|line| line[2] == "loses");
    let mut printed = Vec::new();
    for (line, minds) in people.zip(MINDS.iter().cycle()) {
        let nights = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"].iter().zip(minds);
        let on_duty = nights.filter(|(night, _)| line.iter().any(|word| word.contains(**night)));
        let loss: u64 = on_duty.map(|(_, mind)| mind).sum();
        assert_eq!(line[3], loss.to_string());
        printed.push(loss);
    }
    let [cheapest, fairest] =
        [0, 3].map(|from| rank(printed[from..from + 3].iter().copied().enumerate()));

    let plans = (0..3_usize.pow(6)).map(|code| {
        let person = move |night| code / 3_usize.pow(night as u32) % 3;
        rank((0..6).map(|night| (person(night), MINDS[person(night)][night])))
    });
    assert_eq!(Some(cheapest.1), plans.clone().map(|(_, total)| total).min());
    assert_eq!(Some(fairest), plans.min());
    assert_eq!((cheapest, fairest), ((12, 12), (6, 15)));
}

/// The greatest loss of one person, and the total.
fn rank(lost: impl Iterator<Item = (usize, u64)>) -> (u64, u64) {
    let mut losses = [0; 3];
    lost.for_each(|(person, weight)| losses[person] += weight);
    (losses.into_iter().max().unwrap(), losses.into_iter().sum())
}

proptest! {
    #![proptest_config(seeded())]

    /// Each wish is that one of four numbers exceeds another by a given difference.
    #[test]
    fn the_worst_off_loses_the_least(
        wishes in vec((0..3_usize, 1..5_u64, 0..4_usize, 0..4_usize, -1..2_i32), 0..11),
    ) {
        let mut solver = Solver::new();
        let x = solver.vars("x", 4, 0..3).unwrap();
        let mut owners = HashMap::new();
        for &(person, weight, a, b, difference) in &wishes {
            let wish = Constraint::new((x[a] - x[b]).eq(difference)).pref(1).weight(weight);
            owners.insert(solver.add(wish).unwrap(), person);
        }
        solver.set_comparator(Comparator::custom(fair::Fair { owners }));

        let rank_of = |x: &[i32]| {
            let broken = wishes.iter().filter(|&&(_, _, a, b, d)| x[a] - x[b] != d);
            rank(broken.map(|wish| (wish.0, wish.1)))
        };
        let best = (0..81).map(|code| rank_of(&[1, 3, 9, 27].map(|digit| code / digit % 3))).min();
        prop_assert_eq!(Some(rank_of(&solver.solve().unwrap().values(&x))), best);
    }
}
