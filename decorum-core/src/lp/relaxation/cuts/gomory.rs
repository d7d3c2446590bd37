//! Gomory's mixed-integer cuts (1960), as the mixed-integer rounding (Nemhauser and Wolsey, 1990) of
//! a row of the tableau. The row's multipliers are rounded first and the rest is exact, so a cut is
//! true whatever the floating point has done.

use super::super::program::{LARGEST_SPAN, LpRow, Program};
use super::Inequality;

/// A multiplier is counted in so many parts of 1.
const PARTS: i128 = 1 << 40;

/// The least distance of the row's bound from a whole number.
const LEAST_FRACTION: i128 = PARTS / 100;

/// The coefficients of a cut are scaled to about this, and greater multipliers make no cut.
const LARGEST: i128 = 1 << 20;

/// The sum of more rows might not fit `i128`.
const MOST_ROWS: usize = 1 << 12;

/// The cut from a sum of multiples of rows that are tight at `values`.
pub(super) fn find(
    program: &Program,
    multiples: &[(&LpRow, f64)],
    values: &[f64],
) -> Option<Inequality> {
    if multiples.len() > MOST_ROWS {
        return None;
    }
    // Each row is an equation with a whole slack, and each column counts from its nearer bound.
    let (mut sum, mut bound, mut slacks) = (vec![0; values.len()], 0, Vec::new());
    for &(row, multiplier) in multiples {
        let times =
            Some(multiplier * PARTS as f64).filter(|it| it.abs() < (PARTS * LARGEST) as f64)?;
        let (times, is_upper) =
            (times as i128, 2.0 * row.value(values) >= (row.low + row.high) as f64);
        add(&mut sum, row, times);
        bound += times * i128::from(if is_upper { row.high } else { row.low });
        slacks.extend((row.low < row.high).then_some((row, times, is_upper)));
    }
    let width = |column: usize| i128::from(program.columns[column].width);
    let is_high = |column: usize| 2.0 * values[column] > width(column) as f64;
    let columns = 0..values.len();
    bound -= columns.clone().filter(|&it| is_high(it)).map(|it| sum[it] * width(it)).sum::<i128>();
    let fraction = bound.rem_euclid(PARTS);
    if fraction.min(PARTS - fraction) < LEAST_FRACTION {
        return None;
    }

    // The rounding function, times `PARTS - fraction`, which keeps it whole.
    let whole = |value: i128| value.div_euclid(PARTS) * (PARTS - fraction);
    let rounded = |value: i128| whole(value) + (value.rem_euclid(PARTS) - fraction).max(0);
    let mut limit = whole(bound);
    for column in columns.clone() {
        sum[column] = if is_high(column) { -rounded(-sum[column]) } else { rounded(sum[column]) };
        limit += if is_high(column) { sum[column] * width(column) } else { 0 };
    }
    for (row, times, is_upper) in slacks {
        let times = if is_upper { -rounded(times) } else { rounded(-times) };
        add(&mut sum, row, times);
        limit += times * i128::from(if is_upper { row.high } else { row.low });
    }

    // Whatever rounding adds to a coefficient, the limit allows for.
    let divisor = (sum.iter().map(|it| it.abs()).max()? / LARGEST).max(1);
    let (mut entries, mut span) = (Vec::new(), 0);
    for column in columns.filter(|&it| sum[it] != 0) {
        let entry = (sum[column] + divisor / 2).div_euclid(divisor);
        limit += (entry * divisor - sum[column]).max(0) * width(column);
        span += entry.abs() * width(column);
        entries.extend((entry != 0).then_some((column as u32, entry as i64)));
    }
    let limit = i64::try_from(limit.div_euclid(divisor)).ok()?;
    (span < LARGEST_SPAN).then_some((entries, limit))
}

fn add(sum: &mut [i128], row: &LpRow, times: i128) {
    row.entries.iter().for_each(|&(at, entry)| sum[at as usize] += times * i128::from(entry));
}
