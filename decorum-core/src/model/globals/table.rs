//! `table`.

use super::{Argument, Interval, Meaning, Mistake, Sort};

/// The rows of a table, in ascending order and without repeats.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Rows {
    width: usize,
    len: usize,
    cells: Box<[i64]>,
}

impl Rows {
    /// Takes `len` rows of `width` cells each, laid end to end.
    pub fn new(width: usize, len: usize, cells: Vec<i64>) -> Self {
        if width == 0 {
            return Self { width, len: len.min(1), cells: Box::default() };
        }
        if cells.chunks_exact(width).is_sorted_by(|a, b| a < b) {
            return Self { width, len, cells: cells.into() };
        }
        let mut rows: Vec<&[i64]> = cells.chunks_exact(width).collect();
        rows.sort_unstable();
        rows.dedup();
        Self { width, len: rows.len(), cells: rows.concat().into() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn row(&self, index: usize) -> &[i64] {
        &self.cells[index * self.width..][..self.width]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[i64]> {
        (0..self.len).map(|index| self.row(index))
    }

    /// The number of rows that pass a test, which holds for the first few and for no others.
    pub fn partition_point(&self, test: impl Fn(&[i64]) -> bool) -> usize {
        let (mut low, mut high) = (0, self.len);
        while low < high {
            let middle = low.midpoint(high);
            if test(self.row(middle)) { low = middle + 1 } else { high = middle }
        }
        low
    }

    pub fn contains(&self, row: &[i64]) -> bool {
        let index = self.partition_point(|other| other < row);
        index < self.len && self.row(index) == row
    }
}

impl Meaning for Rows {
    fn violation(&self, values: &mut Vec<i64>) -> u64 {
        (!self.contains(values)).into()
    }

    fn check(&self, _: &[Interval]) -> Result<(), Mistake> {
        Ok(())
    }

    fn text(&self, _: Sort) -> (&'static str, Vec<Argument>) {
        let rows = format!("{} row{}", self.len, if self.len == 1 { "" } else { "s" });
        ("table", vec![Argument::Items(Sort::Integer), Argument::Text(rows)])
    }
}
