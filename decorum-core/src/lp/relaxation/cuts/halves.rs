//! Zero-half cuts (Caprara and Fischetti, 1996). If some rows add up to even coefficients and an
//! odd bound, half of that bound can be rounded down. Of five neighbours in a ring at most two can
//! be chosen, though the relaxation would take half of each.

use std::collections::BTreeMap;

use super::super::WHOLE;
use super::super::program::{LpColumn, LpRow, Program};
use super::Inequality;
use crate::budget::{Budget, Stopped};
use crate::deductions::ones;
use crate::sorting::Arrange;

/// A sum that leaves more than this unused makes no cut that is worth having.
const SLACKEST: f64 = 0.9;

/// Only so many rows are looked at, the tightest, since memory grows with their square.
const ROWS: usize = 4000;

/// Only so many sums are worked out, those of the fewest rows. Longer cuts than this are dropped.
const SUMS: usize = 400;
const LONGEST: usize = 30;

/// A set of small numbers.
#[derive(Clone)]
struct Bits(Vec<u64>);

impl Bits {
    fn below(limit: usize) -> Self {
        Self(vec![0; limit.div_ceil(64)])
    }

    fn has(&self, number: usize) -> bool {
        self.0[number / 64] >> (number % 64) & 1 == 1
    }

    fn insert(&mut self, number: usize) {
        self.0[number / 64] |= 1 << (number % 64);
    }

    fn toggle(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours ^= theirs);
    }

    fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        (0..)
            .step_by(64)
            .zip(&self.0)
            .flat_map(|(first, &word)| ones(word).map(move |it| first + it))
    }
}

/// A sum of rows modulo 2, with each column counted from its nearer bound.
struct Parity {
    rows: Bits,
    /// The places, among the loose columns, of those that have odd coefficients.
    odd: Bits,
    has_odd_limit: bool,
    /// At least what the rows leave unused.
    slack: f64,
}

pub(super) fn find(
    program: &Program,
    rows: &[&LpRow],
    values: &[f64],
    budget: &mut Budget,
) -> Result<Vec<Inequality>, Stopped> {
    let nearer = |(&LpColumn { width, .. }, &value): (&LpColumn, &f64)| {
        if 2.0 * value <= width as f64 { (0, 1) } else { (width, -1) }
    };
    let origins: Vec<(i64, i64)> = program.columns.iter().zip(values).map(nearer).collect();
    let distances = origins.iter().zip(values).map(|(it, value)| (value - it.0 as f64).abs());
    let mut loose: Vec<(f64, usize)> = distances.zip(0..).filter(|it| it.0 > WHOLE).collect();
    loose.arrange_by(|a, b| b.0.total_cmp(&a.0));
    let mut places = vec![None; values.len()];
    loose.iter().enumerate().for_each(|(place, it)| places[it.1] = Some(place));

    let mut tight = Vec::new();
    for row in rows {
        budget.spend(2 + row.entries.len() as u64 / 2);
        let value = row.value(values);
        let (above, below) = (value - row.low as f64, row.high as f64 - value);
        let is_loose = row.entries.iter().any(|entry| places[entry.0 as usize].is_some());
        if is_loose && above.min(below) < SLACKEST {
            tight.push((row.side(if below <= above { 1 } else { -1 }), above.min(below).max(0.0)));
        }
    }
    if tight.len() > ROWS {
        tight.arrange_by(|a, b| a.1.total_cmp(&b.1));
        tight.truncate(ROWS);
    }
    let mut sums = Vec::new();
    for (index, &((ref entries, limit), slack)) in tight.iter().enumerate() {
        let (rows, odd) = (Bits::below(tight.len()), Bits::below(loose.len()));
        let mut sum = Parity { rows, odd, has_odd_limit: limit % 2 != 0, slack };
        sum.rows.insert(index);
        for &(column, _) in entries.iter().filter(|entry| entry.1 % 2 != 0) {
            sum.has_odd_limit ^= origins[column as usize].0 % 2 != 0;
            places[column as usize].inspect(|&place| sum.odd.insert(place));
        }
        sums.push(sum);
        budget.spend(tight.len() as u64 / 512);
        budget.check()?;
    }

    let found = eliminate(sums, &loose, budget)?;
    let halve = |rows: &Bits| {
        budget.spend(rows.iter().map(|row| tight[row].0.0.len() as u64).sum());
        halve(rows.iter().map(|row| &tight[row].0), &origins)
    };
    Ok(found.iter().map(halve).filter(|cut| cut.0.len() <= LONGEST).collect())
}

/// Gaussian elimination, from the columns that would cost the most to leave odd. It gives the rows
/// of each sum on the way whose half is violated.
fn eliminate(
    mut sums: Vec<Parity>,
    loose: &[(f64, usize)],
    budget: &mut Budget,
) -> Result<Vec<Bits>, Stopped> {
    let if_violated = |sum: &Parity| {
        let mut slack = sum.slack;
        let stays_tight = |place: usize| {
            slack += loose[place].0;
            slack < SLACKEST
        };
        (sum.has_odd_limit && sum.slack < SLACKEST && sum.odd.iter().all(stays_tight))
            .then(|| sum.rows.clone())
    };
    let mut found: Vec<Bits> = sums.iter().filter_map(if_violated).collect();
    for place in 0..loose.len() {
        budget.spend(sums.len() as u64 / 8);
        budget.check()?;
        let size = |sum: &Parity| sum.slack + 1e-4 * f64::from(sum.rows.len() + sum.odd.len());
        let sizes = (0..).zip(&sums).filter(|(_, sum)| sum.odd.has(place));
        let least = sizes.map(|(index, sum)| (index, size(sum))).min_by(|a, b| a.1.total_cmp(&b.1));
        let Some(pivot) = least.map(|(index, _)| sums.swap_remove(index)) else { continue };
        for sum in sums.iter_mut().filter(|sum| sum.odd.has(place)) {
            budget.spend(2 + (sum.rows.0.len() + sum.odd.0.len()) as u64 / 8);
            sum.rows.toggle(&pivot.rows);
            sum.odd.toggle(&pivot.odd);
            sum.has_odd_limit ^= pivot.has_odd_limit;
            sum.slack += pivot.slack;
            found.extend(if_violated(sum));
        }
        sums.retain(|sum| sum.slack < SLACKEST);
        if found.len() > 4 * SUMS {
            keep_shortest(&mut found);
        }
    }
    keep_shortest(&mut found);
    Ok(found)
}

fn keep_shortest(sums: &mut Vec<Bits>) {
    sums.sort_by_cached_key(Bits::len);
    sums.truncate(SUMS);
}

/// Half the sum of some rows. An odd coefficient is first made even with its column's nearer bound.
fn halve<'a>(rows: impl Iterator<Item = &'a Inequality>, origins: &[(i64, i64)]) -> Inequality {
    let (mut sum, mut limit) = (BTreeMap::<u32, i64>::new(), 0);
    for (entries, own_limit) in rows {
        entries.iter().for_each(|&(column, entry)| *sum.entry(column).or_default() += entry);
        limit += own_limit;
    }
    for (&column, entry) in sum.iter_mut().filter(|(_, entry)| **entry % 2 != 0) {
        let (origin, direction) = origins[column as usize];
        (*entry, limit) = (*entry - direction, limit - direction * origin);
    }
    let halves = sum.into_iter().filter(|it| it.1 != 0).map(|(column, entry)| (column, entry / 2));
    (halves.collect(), limit.div_euclid(2))
}
