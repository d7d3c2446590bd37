//! Inequalities that hold for whole numbers, and that the relaxation's solution violates.

mod covers;
mod halves;

use super::program::{Entries, LARGEST_SPAN, LpRow, Program};
use crate::budget::{Budget, Stopped};

/// The most cuts of one round, and how far each must lie from the solution. Shallow cuts slow the
/// simplex method by more than they shorten the search.
const ROUND: usize = 50;
const LEAST_DEPTH: f64 = 0.05;

/// `entries ≤ limit`.
type Inequality = (Entries, i64);

/// The deepest cuts that the rows give.
pub(super) fn find(
    program: &Program,
    rows: &[&LpRow],
    values: &[f64],
    budget: &mut Budget,
) -> Result<Vec<LpRow>, Stopped> {
    let mut found = halves::find(program, rows, values, budget)?;
    let stated = rows.iter().filter(|row| !row.is_cut);
    let sides = stated.flat_map(|row| [row.side(1), row.side(-1)]);
    budget.spend(rows.iter().map(|row| 4 + row.entries.len() as u64).sum());
    found.extend(sides.filter_map(|side| covers::find(program, side, values)));

    let mut cuts = Vec::new();
    for (entries, limit) in found {
        let (low, most) = program.range(&entries);
        let cut = LpRow { entries, low, high: limit.max(low), is_cut: true };
        let length = cut.entries.iter().map(|entry| (entry.1 as f64).powi(2)).sum::<f64>().sqrt();
        let depth = (cut.value(values) - cut.high as f64) / length;
        if depth > LEAST_DEPTH && i128::from(most - low) < LARGEST_SPAN {
            cuts.push((depth, cut));
        }
    }
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.entries.cmp(&b.1.entries)));
    cuts.dedup_by(|a, b| a.1.entries == b.1.entries);
    Ok(cuts.into_iter().map(|(_, cut)| cut).take(ROUND).collect())
}
