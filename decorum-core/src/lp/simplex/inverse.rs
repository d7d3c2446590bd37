//! The inverse of a basis, as a product of matrices that each differ from the identity in one
//! column. The factors of an LU decomposition and the updates after it all have that form.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Smaller entries are dropped.
pub(super) const NEGLIGIBLE: f64 = 1e-11;

/// A pivot is at least this large, and at least this share of the largest that could be chosen.
const LEAST_PIVOT: f64 = 1e-8;
const THRESHOLD: f64 = 0.1;

/// The entries of a row or a column that are not zero.
pub(crate) type Sparse = Vec<(u32, f64)>;

#[derive(Clone, Copy, Debug)]
struct Factor {
    row: usize,
    pivot: f64,
    /// Where the rest of its column lies in `Inverse::entries`.
    start: usize,
    end: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Inverse {
    factors: Vec<Factor>,
    entries: Sparse,
}

impl Inverse {
    /// The work of a multiplication, at most.
    pub fn size(&self) -> usize {
        self.entries.len() + 2 * self.factors.len()
    }

    /// Multiplies a column by the inverse.
    pub fn forward(&self, vector: &mut [f64]) {
        for factor in &self.factors {
            if vector[factor.row].abs() > NEGLIGIBLE {
                let value = vector[factor.row] / factor.pivot;
                vector[factor.row] = value;
                for &(row, entry) in &self.entries[factor.start..factor.end] {
                    vector[row as usize] -= entry * value;
                }
            }
        }
    }

    /// Multiplies a row by the inverse.
    pub fn backward(&self, vector: &mut [f64]) {
        for factor in self.factors.iter().rev() {
            let entries = &self.entries[factor.start..factor.end];
            let rest: f64 = entries.iter().map(|&(row, entry)| entry * vector[row as usize]).sum();
            vector[factor.row] = (vector[factor.row] - rest) / factor.pivot;
        }
    }

    /// Puts another column at a place of the basis. It has been through `forward`.
    pub fn replace(&mut self, place: usize, column: &[f64]) {
        let rest = (0..).zip(column.iter().copied()).filter(|&(row, _)| row as usize != place);
        let factor = self.factor(place, column[place], rest);
        self.factors.push(factor);
    }

    fn factor(&mut self, row: usize, pivot: f64, rest: impl Iterator<Item = (u32, f64)>) -> Factor {
        let start = self.entries.len();
        self.entries.extend(rest.filter(|entry| entry.1.abs() > NEGLIGIBLE));
        Factor { row, pivot, start, end: self.entries.len() }
    }

    /// Decomposes the basis that has `columns`, and the identity's own wherever `is_taken`. Gives
    /// each column's place, or `None` if it depends on the others, and the work that it took.
    pub fn decompose(
        &mut self,
        columns: &[&Sparse],
        mut is_taken: Vec<bool>,
    ) -> (Vec<Option<usize>>, usize) {
        self.factors.clear();
        self.entries.clear();
        let mut pattern = Sparsity::new(columns, &is_taken);
        let (mut places, mut upper) = (vec![None; columns.len()], Vec::new());
        let (mut dense, mut column) = (vec![0.0; is_taken.len()], Sparse::new());
        let mut work = 4 * is_taken.len();
        while let Some(index) = pattern.sparsest() {
            self.eliminate(columns[index], &mut dense, &mut column);
            work += self.factors.len() + 24 * column.len();
            let free = || column.iter().copied().filter(|entry| !is_taken[entry.0 as usize]);
            let largest = free().map(|entry| entry.1.abs()).fold(0.0, f64::max);
            let steady =
                free().filter(|entry| entry.1.abs() >= LEAST_PIVOT.max(THRESHOLD * largest));
            let chosen = steady.min_by_key(|entry| pattern.row_counts[entry.0 as usize]);
            if let Some((row, pivot)) = chosen {
                let below = free().filter(|entry| entry.0 != row);
                let lower = self.factor(row as usize, 1.0, below.map(|(at, it)| (at, it / pivot)));
                self.factors.extend((lower.start < lower.end).then_some(lower));
                let above = column.iter().copied().filter(|entry| is_taken[entry.0 as usize]);
                upper.push(self.factor(row as usize, pivot, above));
                is_taken[row as usize] = true;
                places[index] = Some(row as usize);
            }
            pattern.strike(columns[index], places[index]);
        }
        self.factors.extend(upper.into_iter().rev());
        (places, work)
    }

    /// Like `forward` for the lower factors, in time that does not grow with the number of rows.
    /// `dense` is all zeros before and after.
    fn eliminate(&self, column: &Sparse, dense: &mut [f64], result: &mut Sparse) {
        result.clone_from(column);
        column.iter().for_each(|&(row, entry)| dense[row as usize] = entry);
        for factor in &self.factors {
            let value = dense[factor.row];
            if value.abs() > NEGLIGIBLE {
                for &(row, entry) in &self.entries[factor.start..factor.end] {
                    result.extend((dense[row as usize] == 0.0).then_some((row, 0.0)));
                    dense[row as usize] -= entry * value;
                }
            }
        }
        result.retain_mut(|(row, entry)| {
            *entry = std::mem::take(&mut dense[*row as usize]);
            entry.abs() > NEGLIGIBLE
        });
    }
}

/// Where the entries are in the part that is still to be decomposed, leaving fill-in aside.
struct Sparsity {
    /// The columns in each row, and how many of them are left.
    rows: Vec<Vec<u32>>,
    row_counts: Vec<u32>,
    /// The rows left in each column that is itself left.
    column_counts: Vec<Option<u32>>,
    /// Columns by twice their count, with 3 for the last one in a row. Some are out of date.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
}

impl Sparsity {
    fn new(columns: &[&Sparse], is_taken: &[bool]) -> Self {
        let mut rows = vec![Vec::new(); is_taken.len()];
        let (mut column_counts, mut queue) = (Vec::new(), BinaryHeap::new());
        for (index, column) in (0..).zip(columns) {
            let free = column.iter().filter(|entry| !is_taken[entry.0 as usize]);
            let count = free.map(|entry| rows[entry.0 as usize].push(index)).count() as u32;
            column_counts.push(Some(count));
            queue.push(Reverse((2 * count, index)));
        }
        queue.extend(rows.iter().filter(|row| row.len() == 1).map(|row| Reverse((3, row[0]))));
        let row_counts = rows.iter().map(|row| row.len() as u32).collect();
        Self { rows, row_counts, column_counts, queue }
    }

    /// A column that has one row left, or is the last in some row: neither causes fill-in. Failing
    /// that, one with the fewest rows.
    fn sparsest(&mut self) -> Option<usize> {
        let mut queued =
            std::iter::from_fn(|| self.queue.pop()).map(|Reverse((_, it))| it as usize);
        queued.find(|&index| self.column_counts[index].take().is_some())
    }

    /// Takes out the column that `sparsest` gave, and its pivot's row.
    fn strike(&mut self, column: &Sparse, pivot: Option<usize>) {
        for index in pivot.map(|row| std::mem::take(&mut self.rows[row])).unwrap_or_default() {
            if let Some(count) = &mut self.column_counts[index as usize] {
                *count -= 1;
                self.queue.push(Reverse((2 * *count, index)));
            }
        }
        for row in column.iter().map(|entry| entry.0 as usize) {
            self.row_counts[row] = self.row_counts[row].saturating_sub(1);
            if self.row_counts[row] == 1 {
                let is_left = |index: &&u32| self.column_counts[**index as usize].is_some();
                self.queue.extend(self.rows[row].iter().find(is_left).map(|&it| Reverse((3, it))));
            }
        }
    }
}
