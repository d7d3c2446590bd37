//! Inequalities that hold for whole numbers, and that the relaxation's solution violates.

mod gomory;
mod halves;

use super::pool::Pool;
use super::program::{Entries, LARGEST_SPAN, LpRow, Program};
use crate::budget::{Budget, Stopped};
use crate::sorting::Arrange;

/// The most cuts of one round, and how far each must lie from the solution. Shallow cuts slow the
/// simplex method by more than they shorten the search.
const ROUND: usize = 50;
const LEAST_DEPTH: f64 = 0.05;

/// The most entries of a cut from the tableau. With 100, small programs for packing, covering and
/// lot sizing took 8% more work.
const DENSEST: usize = 15;

/// `entries ≤ limit`.
type Inequality = (Entries, i64);

/// The deepest cuts that the rows give.
pub(super) fn find(
    program: &Program,
    pool: &Pool,
    budget: &mut Budget,
) -> Result<Vec<LpRow>, Stopped> {
    let (rows, values) = (&Vec::from_iter(pool.rows()), &pool.values());
    let mut found = halves::find(program, rows, values, budget)?;

    let distance = |&column: &usize| (values[column].fract() - 0.5).abs();
    let mut fractional = Vec::from_iter((0..values.len()).filter(|it| distance(it) < 0.45));
    fractional.arrange_by(|a, b| distance(a).total_cmp(&distance(b)));
    for multiples in fractional.into_iter().take(ROUND).filter_map(|it| pool.tableau_row(it)) {
        let entries: usize = multiples.iter().map(|it| it.0.entries.len()).sum();
        budget.spend((values.len() / 2 + entries / 4 + rows.len() / 8) as u64);
        budget.check()?;
        found.extend(gomory::find(program, &multiples, values).filter(|it| it.0.len() <= DENSEST));
    }

    let mut cuts = Vec::new();
    for (entries, limit) in found {
        let (low, most) = program.range(&entries);
        let cut = program.cut(entries, limit.into());
        let length = cut.entries.iter().map(|entry| (entry.1 as f64).powi(2)).sum::<f64>().sqrt();
        let depth = (cut.value(values) - cut.high as f64) / length;
        if depth > LEAST_DEPTH && i128::from(most - low) < LARGEST_SPAN {
            cuts.push((depth, cut));
        }
    }
    cuts.arrange_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.entries.cmp(&b.1.entries)));
    cuts.dedup_by(|a, b| a.1.entries == b.1.entries);
    Ok(cuts.into_iter().map(|(_, cut)| cut).take(ROUND).collect())
}
