//! Section 5.2 of the paper expects fewer configurations when explanations come from a constraint's
//! meaning than when they come from lost supports. This posts the same relations both ways.

use anyhow::{Result, ensure};
use decorum::best_first::{Choose, Preference};
use decorum::prelude::*;
use decorum::{Error, Statistics};
use fastrand::Rng;

const PROBLEMS: u64 = 100;
const VARIABLES: usize = 8;
const RELATIONS: usize = 20;
/// Up to 64 values, the engine tabulates every relation between two variables, however it is
/// written. The first size is therefore a control, and the second the experiment.
const VALUES: [i32; 2] = [10, 100];

type Arithmetic = fn(Var<i32>, Var<i32>, i32) -> Condition;
type Meaning = fn(i32, i32, i32) -> bool;
/// Posts a relation, given its constant in tenths of the domain's size.
type Form<'a> = &'a dyn Fn(Var<i32>, Var<i32>, i32) -> Condition;

/// Each relation twice, and the least of the five constants that it is given.
const FAMILIES: [(&str, Arithmetic, Meaning, i32); 3] = [
    ("x > y + k", |x, y, k| x.gt(y + k), |x, y, k| x > y + k, -2),
    ("abs(x - y) > k", |x, y, k| x.abs_diff(y).gt(k), |x, y, k| (x - y).abs() > k, 1),
    ("x + y == k", |x, y, k| (x + y).eq(k), |x, y, k| x + y == k, 7),
];

pub fn measure() -> Result<()> {
    println!("means of {PROBLEMS} problems, as arithmetic / as tables");
    for values in VALUES {
        for (name, arithmetic, meaning, least) in FAMILIES {
            let constant = |tenths| (least + tenths) * values / 10;
            let as_arithmetic = |x, y, tenths| arithmetic(x, y, constant(tenths));
            let as_table = |x, y, tenths| {
                let pairs = (0..values).flat_map(|a| (0..values).map(move |b| [a, b]));
                table([x, y], pairs.filter(|&[a, b]| meaning(a, b, constant(tenths))))
            };
            println!("{values} values, {name}: {}", compare(values, [&as_arithmetic, &as_table])?);
        }
    }
    Ok(())
}

fn compare(values: i32, [first, second]: [Form; 2]) -> Result<String> {
    let mut pairs = Vec::new();
    for seed in 0..PROBLEMS {
        let (a, b) = (solve(seed, values, first)?, solve(seed, values, second)?);
        ensure!(a.0 == b.0, "the two forms of problem {seed} relax different preferences");
        pairs.push([a.1, b.1]);
    }
    let means = |count: fn(&Statistics) -> u64| {
        let total = |form: usize| pairs.iter().map(|pair| count(&pair[form])).sum::<u64>();
        let [a, b] = [0, 1].map(|form| total(form) as f64 / PROBLEMS as f64);
        format!("{a:.1} / {b:.1}")
    };
    let wins = |form: usize| {
        pairs
            .iter()
            .filter(|pair| pair[form].configurations < pair[1 - form].configurations)
            .count()
    };
    Ok(format!(
        "{} configurations (fewer in {} / {} problems), {} conflicts",
        means(|statistics| statistics.configurations),
        wins(0),
        wins(1),
        means(|statistics| statistics.conflicts),
    ))
}

/// Algorithm 1 as the paper runs it: from all preferences active, each contradiction relaxes its
/// weakest member, unless a stronger one has gone already.
struct Weakest;

impl Choose for Weakest {
    fn best_promising_configuration(
        &self,
        preferences: &[Preference],
        explanations: &[Vec<ConstraintId>],
    ) -> Vec<ConstraintId> {
        let mut by_strength = preferences.to_vec();
        by_strength.sort_by_key(|preference| preference.level);
        let mut kept = Vec::new();
        by_strength.retain(|&Preference { id, .. }| {
            kept.push(id);
            let clashes = explanations.iter().any(|set| set.iter().all(|id| kept.contains(id)));
            kept.truncate(kept.len() - usize::from(clashes));
            clashes
        });
        by_strength.iter().map(|preference| preference.id).collect()
    }
}

/// Solves random preferences on three levels, and tells which of them are relaxed.
fn solve(seed: u64, values: i32, relation: Form) -> Result<(Vec<bool>, Statistics), Error> {
    let (mut solver, mut rng) = (Solver::new(), Rng::with_seed(seed));
    solver.set_comparator(Comparator::custom(Weakest));
    let x = solver.vars("x", VARIABLES, 0..values)?;
    let mut wishes = Vec::new();
    for _ in 0..RELATIONS {
        let a = rng.usize(..VARIABLES);
        let b = (a + rng.usize(1..VARIABLES)) % VARIABLES;
        let wish = Constraint::new(relation(x[a], x[b], rng.i32(0..5)));
        wishes.push(solver.add(wish.pref(rng.u32(1..=3)))?);
    }
    let solution = solver.solve()?;
    let relaxed = wishes.iter().map(|wish| solution.relaxed().contains(wish)).collect();
    Ok((relaxed, solver.statistics()))
}
