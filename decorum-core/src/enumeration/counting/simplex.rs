//! The dual simplex method on a dense tableau, used only to find out which inequalities contradict
//! each other. It works in floating point, so what it says is advice and never proof.

use crate::budget::{Budget, Stopped};

/// Smaller entries count as zero, and smaller violations as none.
const TINY: f64 = 1e-7;
const TOLERANCE: f64 = 1e-5;

/// The unknowns are numbered columns first, and then one for the value of each row.
pub(super) struct Simplex {
    /// Each basic unknown as a combination of the others, row after row.
    tableau: Vec<f64>,
    basic: Vec<usize>,
    others: Vec<usize>,
    /// The reduced costs of the others. The costs are arbitrary, and only prevent cycling.
    costs: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    values: Vec<f64>,
}

impl Simplex {
    /// Each row is its entries by column, and an upper limit. The columns have these bounds.
    pub fn new(rows: &[(Vec<(usize, f64)>, f64)], mut bounds: Vec<(f64, f64)>) -> Self {
        let width = bounds.len();
        let mut values: Vec<f64> = bounds.iter().map(|&(low, _)| low).collect();
        let mut tableau = vec![0.0; rows.len() * width];
        for (row, (entries, limit)) in rows.iter().enumerate() {
            entries.iter().for_each(|&(column, entry)| tableau[row * width + column] += entry);
            values.push(entries.iter().map(|&(column, entry)| entry * values[column]).sum());
            bounds.push((f64::NEG_INFINITY, *limit));
        }
        let mut random = fastrand::Rng::with_seed(width as u64);
        let costs = (0..width).map(|_| 1.0 + random.f64()).collect();
        let (basic, others) = ((width..width + rows.len()).collect(), (0..width).collect());
        Self { tableau, basic, others, costs, bounds, values }
    }

    /// Narrows a column's bounds.
    pub fn narrow(&mut self, column: usize, (low, high): (f64, f64)) {
        let bounds = &mut self.bounds[column];
        *bounds = (bounds.0.max(low), bounds.1.min(high));
        let step = self.values[column].max(bounds.0).min(bounds.1) - self.values[column];
        if step != 0.0
            && let Some(place) = self.others.iter().position(|&other| other == column)
        {
            self.shift(place, step);
        }
    }

    /// Multipliers for some of the rows, if together they cannot hold within the bounds.
    pub fn refute(&mut self, budget: &mut Budget) -> Result<Option<Vec<(usize, f64)>>, Stopped> {
        while let Some((row, excess)) = self.most_violated() {
            budget.check()?;
            let Some(place) = self.entering(row, excess) else {
                return Ok(Some(self.multipliers(row, excess)));
            };
            self.shift(place, -excess / self.row(row)[place]);
            let leaving = self.basic[row];
            let (low, high) = self.bounds[leaving];
            self.values[leaving] = if excess > 0.0 { high } else { low };
            budget.spend(self.pivot(row, place) as u64 / 32);
        }
        Ok(None)
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.tableau[row * self.others.len()..][..self.others.len()]
    }

    /// A basic unknown's row, and how far it is above its bounds or, if negative, below.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let excess = |&unknown: &usize| {
            let (value, (low, high)) = (self.values[unknown], self.bounds[unknown]);
            value - value.max(low).min(high)
        };
        let excesses = self.basic.iter().map(excess).enumerate();
        excesses
            .filter(|(_, excess)| excess.abs() > TOLERANCE)
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// The ratio test: the cheapest of the others that can move so as to lessen the excess.
    fn entering(&self, row: usize, excess: f64) -> Option<usize> {
        let can_help = |&(place, entry): &(usize, &f64)| {
            let unknown = self.others[place];
            let (value, (low, high)) = (self.values[unknown], self.bounds[unknown]);
            entry.abs() > TINY
                && if entry * excess > 0.0 { value > low + TINY } else { value < high - TINY }
        };
        let ratio =
            |(place, entry): (usize, &f64)| (place, (self.costs[place].abs() + TINY) / entry.abs());
        let candidates = self.row(row).iter().enumerate().filter(can_help).map(ratio);
        candidates.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place)
    }

    fn shift(&mut self, place: usize, step: f64) {
        self.values[self.others[place]] += step;
        let column = self.tableau.iter().skip(place).step_by(self.others.len());
        self.basic
            .iter()
            .zip(column)
            .for_each(|(&unknown, entry)| self.values[unknown] += entry * step);
    }

    /// Exchanges a basic unknown with another, and returns the number of entries that it touched.
    fn pivot(&mut self, row: usize, place: usize) -> usize {
        let (width, entry) = (self.others.len(), self.row(row)[place]);
        let mut solved: Vec<f64> = self.row(row).iter().map(|other| -other / entry).collect();
        solved[place] = entry.recip();
        let mut touched = 8 * (width + self.basic.len());
        for entries in self.tableau.chunks_exact_mut(width).chain([&mut self.costs[..]]) {
            let factor = std::mem::take(&mut entries[place]);
            if factor.abs() > TINY * TINY {
                entries.iter_mut().zip(&solved).for_each(|(entry, part)| *entry += factor * part);
                touched += width;
            }
        }
        self.tableau[row * width..][..width].copy_from_slice(&solved);
        std::mem::swap(&mut self.basic[row], &mut self.others[place]);
        touched
    }

    /// Farkas's certificate, read off a row whose excess nothing can lessen.
    fn multipliers(&self, row: usize, excess: f64) -> Vec<(usize, f64)> {
        let others = self
            .others
            .iter()
            .zip(self.row(row))
            .map(|(&unknown, entry)| (unknown, -entry * excess.signum()));
        others
            .chain([(self.basic[row], excess.signum())])
            .filter(|&(_, multiplier)| multiplier > TOLERANCE)
            .filter_map(|(unknown, multiplier)| {
                Some((unknown.checked_sub(self.others.len())?, multiplier))
            })
            .collect()
    }
}
