//! `table`.

use std::sync::Arc;

use super::{Invariant, Operands, Rng, from_any, towards};
use crate::model::Rows;

/// In a table of at most so many cells, the violation is the distance to the nearest row.
const GRADED_CELLS: usize = 512;

#[derive(Clone)]
pub struct AllowedRows(pub Arc<Rows>);

fn distance(row: &[i64], values: &[i64]) -> usize {
    row.iter().zip(values).filter(|(a, b)| a != b).count()
}

impl Invariant for AllowedRows {
    fn is_stateless(&self) -> bool {
        true
    }

    fn price(&self, operands: Operands, work: &mut u64) -> i64 {
        let (rows, values) = (&self.0, operands.all());
        *work += 2 * u64::from((rows.len() + 1).ilog2());
        if rows.contains(&values) {
            0
        } else if values.len() > 2 && rows.len() * values.len() <= GRADED_CELLS {
            *work += (rows.len() * values.len()) as u64 / 4;
            rows.iter().map(|row| distance(row, &values)).min().unwrap_or(1) as i64
        } else {
            1
        }
    }

    fn blame(
        &self,
        values: &[i64],
        shift: i64,
        random: &mut Rng,
        _: &mut u64,
    ) -> Option<(usize, i64)> {
        let rows = Some(&self.0).filter(|_| shift < 0)?;
        let sample = (0..rows.len().min(16)).map(|_| rows.row(random.usize(..rows.len())));
        let row = sample.min_by_key(|row| distance(row, values))?;
        let operand = from_any(values.len(), random).find(|&it| row[it] != values[it])?;
        towards(values, operand, row[operand])
    }

    fn is_quick(&self) -> bool {
        self.0.iter().next().is_some_and(|row| row.len() == 2)
    }
}
