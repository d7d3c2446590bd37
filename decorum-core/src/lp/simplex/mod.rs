//! The dual simplex method, on sparse rows, with steepest-edge pricing and bound flipping (as in
//! Koberstein, 2005). It works in floating point, so what it says is advice and never proof.
//!
//! Every unknown has two finite bounds. Any basis is then dual feasible once each unknown outside
//! it is at the bound that its reduced cost prefers, so there is no first phase.

mod inverse;
#[cfg(test)]
mod tests;

use crate::budget::{Budget, Stopped};
pub(super) use inverse::Sparse;
use inverse::{Inverse, NEGLIGIBLE};

/// Smaller violations count as none, and smaller entries are no pivots.
pub(super) const TOLERANCE: f64 = 1e-6;
const LEAST_PIVOT: f64 = 1e-7;

/// Rounding errors must not take the length of a row of the inverse below this.
const LEAST_WEIGHT: f64 = 1e-4;

/// Ratios that differ by less count as equal. It lies well below the perturbation of a wide column.
const TIE: f64 = 1e-12;

/// The pivots between two decompositions.
const UPDATES: usize = 50;

/// Operations on numbers that make one unit of work.
const PER_UNIT: usize = 24;

/// How `Simplex::solve` ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LpStatus {
    Optimal,
    /// The least cost is above the limit.
    TooCostly,
    Infeasible,
}

/// A column, or the slack of a row: minus its value.
#[derive(Clone, Copy, Debug, Default)]
struct Unknown {
    low: f64,
    high: f64,
    value: f64,
    reduced_cost: f64,
    /// While it is basic, the squared length of its row of the inverse.
    weight: f64,
    is_basic: bool,
}

impl Unknown {
    /// How far it is above its bounds or, if negative, below.
    fn excess(&self) -> f64 {
        self.value - self.value.max(self.low).min(self.high)
    }

    /// The bound that its reduced cost prefers, or else the nearer one.
    fn resting_place(&self) -> f64 {
        let is_low = if self.reduced_cost.abs() > TIE {
            self.reduced_cost > 0.0
        } else {
            self.value - self.low <= self.high - self.value
        };
        if is_low { self.low } else { self.high }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Simplex {
    rows: Vec<Sparse>,
    columns: Vec<Sparse>,
    costs: Vec<f64>,
    /// The columns first, and then the slacks.
    unknowns: Vec<Unknown>,
    /// The unknown at each place of the basis.
    basis: Vec<usize>,
    inverse: Inverse,
    /// The pivots since the last decomposition, unless the rows have changed since.
    updates: Option<usize>,
    /// By row, what the moves of unknowns outside the basis have left for the basis to make up.
    shift: Vec<f64>,
    /// The leaving unknown's row of the inverse, and of the tableau.
    inverse_row: Vec<f64>,
    tableau_row: Vec<f64>,
    /// After `LpStatus::Infeasible`, the sign of the excess that nothing could lessen.
    hopeless: Option<f64>,
    column: Vec<f64>,
    work: usize,
}

impl Simplex {
    /// A cost and two bounds for each column, and no rows yet.
    pub fn new(columns: impl Iterator<Item = (f64, (f64, f64))>) -> Self {
        let unknown = |(low, high)| Unknown { low, high, value: low, ..Unknown::default() };
        let (costs, unknowns): (Vec<_>, _) =
            columns.map(|(cost, bounds)| (cost, unknown(bounds))).unzip();
        Self { columns: vec![Sparse::new(); costs.len()], costs, unknowns, ..Self::default() }
    }

    /// Adds a row, which has each column at most once.
    pub fn add_row(&mut self, entries: Sparse, (low, high): (f64, f64)) {
        let slack = Unknown { low: -high, high: -low, weight: 1.0, ..Unknown::default() };
        self.push_row(entries, Unknown { is_basic: true, ..slack });
    }

    fn push_row(&mut self, entries: Sparse, slack: Unknown) {
        for &(column, entry) in &entries {
            self.columns[column as usize].push((self.rows.len() as u32, entry));
        }
        self.rows.push(entries);
        self.unknowns.push(slack);
        self.updates = None;
    }

    /// Drops the rows that play no part in the present solution, and says which those were.
    pub fn drop_slack_rows(&mut self) -> Vec<bool> {
        let slacks = self.unknowns.split_off(self.columns.len());
        self.columns.iter_mut().for_each(Vec::clear);
        for (entries, &slack) in std::mem::take(&mut self.rows).into_iter().zip(&slacks) {
            if !slack.is_basic {
                self.push_row(entries, slack);
            }
        }
        self.updates = None;
        slacks.iter().map(|slack| slack.is_basic).collect()
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.unknowns[..self.columns.len()].iter().map(|column| column.value)
    }

    pub fn cost(&self) -> f64 {
        self.costs.iter().zip(&self.unknowns).map(|(cost, unknown)| cost * unknown.value).sum()
    }

    /// The most that moving one column to its other bound is known to cost.
    pub fn dearest_move(&self) -> f64 {
        let columns = self.unknowns[..self.columns.len()].iter();
        columns.map(|it| it.reduced_cost.abs() * (it.high - it.low)).fold(0.0, f64::max)
    }

    /// Gives a column other bounds, and says whether the present solution stays as it is.
    pub fn set_bounds(&mut self, column: usize, (low, high): (f64, f64)) -> bool {
        let unknown = &mut self.unknowns[column];
        let is_news = (unknown.low, unknown.high) != (low, high);
        (unknown.low, unknown.high) = (low, high);
        if unknown.is_basic || !is_news {
            return !is_news || unknown.excess().abs() <= TOLERANCE;
        }
        let step = unknown.resting_place() - unknown.value;
        if step != 0.0 {
            self.step(column, step);
        }
        step == 0.0
    }

    /// Minimises the cost, but no further than it takes to see that it exceeds `limit`.
    pub fn solve(&mut self, limit: f64, budget: &mut Budget) -> Result<LpStatus, Stopped> {
        self.hopeless = None;
        loop {
            if self.updates.is_none_or(|updates| updates >= UPDATES) {
                self.decompose();
            }
            self.make_up();
            budget.spend((std::mem::take(&mut self.work) / PER_UNIT) as u64 + 1);
            budget.check()?;
            if self.cost() > limit {
                return Ok(LpStatus::TooCostly);
            }
            let Some(place) = self.leaving() else { return Ok(LpStatus::Optimal) };
            let excess = self.unknowns[self.basis[place]].excess();
            self.read_row(place);
            let Some(entering) = self.entering(excess) else {
                self.hopeless = Some(excess.signum());
                return Ok(LpStatus::Infeasible);
            };
            self.pivot(place, entering, excess);
        }
    }

    /// The rows' multipliers behind the last verdict. A positive one goes with the row's upper
    /// bound, and a negative one with the lower. Added to the costs, or taken alone if the rows
    /// are infeasible, the rows make a sum that cannot be low enough.
    pub fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> {
        let multiplier = |row: usize| match self.hopeless {
            Some(sign) => -sign * self.inverse_row[row],
            None => self.unknowns[self.columns.len() + row].reduced_cost,
        };
        let all = (0..self.rows.len()).map(move |row| (row, multiplier(row)));
        all.filter(|(_, multiplier)| multiplier.abs() > NEGLIGIBLE)
    }

    /// The multipliers that make the row of the tableau in which a column is basic, if it is.
    pub fn tableau_multipliers(&self, column: usize) -> Option<Vec<f64>> {
        let place = self.basis.iter().position(|&unknown| unknown == column)?;
        let mut multipliers = vec![0.0; self.rows.len()];
        multipliers[place] = 1.0;
        self.inverse.backward(&mut multipliers);
        Some(multipliers)
    }

    /// Adds a multiple of an unknown's column to a vector.
    fn add_column(columns: &[Sparse], unknown: usize, times: f64, vector: &mut [f64]) {
        match columns.get(unknown) {
            Some(column) => column.iter().for_each(|&(row, it)| vector[row as usize] += times * it),
            None => vector[unknown - columns.len()] += times,
        }
    }

    /// Moves an unknown that is outside the basis.
    fn step(&mut self, unknown: usize, step: f64) {
        self.unknowns[unknown].value += step;
        self.shift.resize(self.rows.len(), 0.0);
        Self::add_column(&self.columns, unknown, step, &mut self.shift);
    }

    /// Moves the basic unknowns so that the rows add up again.
    fn make_up(&mut self) {
        if !self.shift.is_empty() {
            self.work += self.inverse.size() / 2 + 2 * self.rows.len();
            self.inverse.forward(&mut self.shift);
            for (&unknown, shift) in self.basis.iter().zip(self.shift.drain(..)) {
                self.unknowns[unknown].value -= shift;
            }
        }
    }

    /// Works out the inverse, the reduced costs and the values afresh. A column that has come to
    /// depend on the others gives way to a slack.
    fn decompose(&mut self) {
        let (width, height) = (self.columns.len(), self.rows.len());
        let basic: Vec<usize> = (0..width).filter(|&it| self.unknowns[it].is_basic).collect();
        let columns: Vec<_> = basic.iter().map(|&column| &self.columns[column]).collect();
        let is_taken = self.unknowns[width..].iter().map(|slack| slack.is_basic).collect();
        let (places, work) = self.inverse.decompose(&columns, is_taken);
        self.basis = (width..width + height).collect();
        for (column, place) in basic.into_iter().zip(places) {
            self.unknowns[column].is_basic = false;
            place.inspect(|&place| self.basis[place] = column);
        }
        self.basis.iter().for_each(|&unknown| self.unknowns[unknown].is_basic = true);

        let cost = |costs: &[f64], unknown: usize| costs.get(unknown).copied().unwrap_or(0.0);
        self.inverse_row = self.basis.iter().map(|&unknown| cost(&self.costs, unknown)).collect();
        self.multiply_row();
        self.shift = vec![0.0; height];
        for (index, unknown) in self.unknowns.iter_mut().enumerate() {
            if unknown.is_basic {
                (unknown.value, unknown.reduced_cost) = (0.0, 0.0);
                unknown.weight = unknown.weight.clamp(LEAST_WEIGHT, 1e8);
            } else {
                unknown.reduced_cost = cost(&self.costs, index) - self.tableau_row[index];
                unknown.value = unknown.resting_place();
                Self::add_column(&self.columns, index, unknown.value, &mut self.shift);
            }
        }
        self.updates = Some(0);
        self.work += work + 8 * self.unknowns.len();
    }

    /// The place of the basic unknown whose excess is the steepest.
    fn leaving(&self) -> Option<usize> {
        let (mut steepest, mut greatest) = (None, 0.0);
        for (place, &unknown) in self.basis.iter().enumerate() {
            let (excess, weight) = (self.unknowns[unknown].excess(), self.unknowns[unknown].weight);
            if excess.abs() > TOLERANCE && excess * excess > greatest * weight {
                (steepest, greatest) = (Some(place), excess * excess / weight);
            }
        }
        steepest
    }

    fn read_row(&mut self, place: usize) {
        self.inverse_row.clear();
        self.inverse_row.resize(self.rows.len(), 0.0);
        self.inverse_row[place] = 1.0;
        self.multiply_row();
    }

    /// Multiplies `inverse_row` by the inverse, and that by the rows into `tableau_row`.
    fn multiply_row(&mut self) {
        self.inverse.backward(&mut self.inverse_row);
        self.tableau_row.clear();
        self.tableau_row.resize(self.columns.len(), 0.0);
        for (entries, &times) in self.rows.iter().zip(&self.inverse_row) {
            if times.abs() > NEGLIGIBLE {
                self.work += entries.len();
                entries.iter().for_each(|&(at, it)| self.tableau_row[at as usize] += times * it);
            }
        }
        self.tableau_row.extend(&self.inverse_row);
        self.work += self.inverse.size() + 4 * self.unknowns.len();
    }

    /// The ratio test. The unknowns that lessen the excess most cheaply go to their other bounds
    /// while some of it is left, and the next one is to enter.
    fn entering(&mut self, excess: f64) -> Option<usize> {
        let mut candidates = Vec::new();
        for (index, &entry) in self.tableau_row.iter().enumerate() {
            if entry.abs() > LEAST_PIVOT {
                let unknown = &self.unknowns[index];
                let goal = if entry * excess > 0.0 { unknown.high } else { unknown.low };
                if !unknown.is_basic && goal != unknown.value {
                    let ratio = (unknown.reduced_cost / (entry * excess.signum())).max(0.0);
                    candidates.push((ratio, index, goal - unknown.value));
                }
            }
        }
        self.work += 16 * candidates.len();
        let size = |&(_, index, _): &(f64, usize, f64)| self.tableau_row[index].abs();
        let (mut left, mut passed) = (excess.abs(), 0);
        let mut sorted = 0;
        while left > TOLERANCE {
            if passed == sorted {
                // Few are ever passed, so they are sorted a few at a time.
                let rest = candidates.get_mut(sorted..).filter(|rest| !rest.is_empty())?;
                let more = (8 + 2 * sorted).min(rest.len());
                rest.select_nth_unstable_by(more - 1, |a, b| a.0.total_cmp(&b.0));
                rest[..more].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                sorted += more;
            }
            left -= size(&candidates[passed]) * candidates[passed].2.abs();
            passed += 1;
        }
        let ratio = candidates[passed - 1].0;
        let tied = candidates[passed - 1..].iter().filter(|it| it.0 - ratio <= TIE);
        let entering = tied.max_by(|a, b| size(a).total_cmp(&size(b)))?.1;
        candidates[..passed - 1].iter().for_each(|&(_, index, step)| self.step(index, step));
        Some(entering)
    }

    fn pivot(&mut self, place: usize, entering: usize, excess: f64) {
        let (leaving, entry) = (self.basis[place], self.tableau_row[entering]);
        let bound =
            if excess > 0.0 { self.unknowns[leaving].high } else { self.unknowns[leaving].low };
        self.make_up();
        self.column.clear();
        self.column.resize(self.rows.len(), 0.0);
        Self::add_column(&self.columns, entering, 1.0, &mut self.column);
        self.inverse.forward(&mut self.column);
        // The row and the column share one entry, and rounding errors show in it.
        if (self.column[place] - entry).abs() > 1e-6 * entry.abs() && self.updates != Some(0) {
            self.updates = None;
            return;
        }

        let dual_step = self.unknowns[entering].reduced_cost / entry;
        for (unknown, entry) in self.unknowns.iter_mut().zip(&self.tableau_row) {
            if *entry != 0.0 && !unknown.is_basic {
                unknown.reduced_cost -= dual_step * entry;
            }
        }
        let length: f64 = self.inverse_row.iter().map(|it| it * it).sum();
        self.inverse.forward(&mut self.inverse_row);
        let step = (self.unknowns[leaving].value - bound) / entry;
        for ((&unknown, &change), overlap) in
            self.basis.iter().zip(&self.column).zip(&self.inverse_row)
        {
            if change != 0.0 {
                let (unknown, share) = (&mut self.unknowns[unknown], change / entry);
                unknown.value -= step * change;
                unknown.weight =
                    (unknown.weight + share * (share * length - 2.0 * overlap)).max(LEAST_WEIGHT);
            }
        }
        let (left, entered) = (self.unknowns[leaving], self.unknowns[entering]);
        self.unknowns[leaving] =
            Unknown { value: bound, reduced_cost: -dual_step, is_basic: false, ..left };
        let (value, weight) = (entered.value + step, length / (entry * entry));
        self.unknowns[entering] =
            Unknown { value, reduced_cost: 0.0, weight, is_basic: true, ..entered };
        self.basis[place] = entering;
        self.inverse.replace(place, &self.column);
        self.updates = self.updates.map(|updates| updates + 1);
        self.work += self.inverse.size() + 6 * self.rows.len();
    }
}
