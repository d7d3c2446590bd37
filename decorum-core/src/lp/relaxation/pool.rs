//! The rows of a program, and a simplex that has only those which matter lately. Most rows of a
//! model are far from tight, and would slow every pivot.

use super::program::{LpColumn, LpRow, Program};
use crate::budget::{Budget, Stopped};
use crate::lp::simplex::{LpStatus, Simplex, TOLERANCE};

/// The total of the random perturbations of the costs, which make degenerate pivots rare.
const PERTURBATION: f64 = 0.02;

/// Columns are scaled to spans of about this or, if that is more, of the root of their own.
const WIDEST: i64 = 1024;

/// A row is divided by no more than this, so that a violation by a fraction of 1 is still seen.
const LARGEST_SCALE: f64 = 1e5;

/// The solves after which the slack rows leave the simplex.
const REST_AFTER: u32 = 200;

/// The most cuts that wait outside the simplex.
const IDLE_CUTS: usize = 1000;

#[derive(Clone, Debug)]
pub(super) struct Pool {
    simplex: Simplex,
    /// The scale of each column: how much of it is one unit in the simplex.
    units: Vec<f64>,
    /// The simplex's rows, each with what it was divided by.
    active: Vec<(LpRow, f64)>,
    /// The rows outside the simplex, those that have waited longest first.
    idle: Vec<LpRow>,
    solves: u32,
}

impl Pool {
    pub fn new(program: &Program, rows: Vec<LpRow>) -> Self {
        let mut costs = vec![0.0; program.columns.len()];
        program.cost.1.iter().for_each(|&(column, cost)| costs[column as usize] = cost as f64);
        let (mut random, share) = (fastrand::Rng::with_seed(0), PERTURBATION / costs.len() as f64);
        let unit = |it: &LpColumn| (it.width / WIDEST).min(it.width.isqrt()).max(1) as f64;
        let columns = costs.iter().zip(&program.columns).map(|(&cost, column)| {
            let (width, unit) = (column.width as f64, unit(column));
            let shake = share * (0.5 + random.f64()) / width;
            ((cost + shake.copysign(cost)) * unit, (0.0, width / unit))
        });
        let (simplex, units) = (Simplex::new(columns), program.columns.iter().map(unit).collect());
        Self { simplex, units, active: Vec::new(), idle: rows, solves: 0 }
    }

    /// Gives a column other bounds, and says whether the present solution stays as it is.
    pub fn set_bounds(&mut self, column: usize, (low, high): (i64, i64)) -> bool {
        let unit = self.units[column];
        self.simplex.set_bounds(column, (low as f64 / unit, high as f64 / unit))
    }

    pub fn values(&self) -> Vec<f64> {
        self.simplex.values().zip(&self.units).map(|(value, unit)| value * unit).collect()
    }

    pub fn simplex(&self) -> &Simplex {
        &self.simplex
    }

    pub fn rows(&self) -> impl Iterator<Item = &LpRow> {
        self.active.iter().map(|(row, _)| row).chain(&self.idle)
    }

    /// The rows behind the last verdict, and their multipliers.
    pub fn multiples(&self) -> Vec<(&LpRow, f64)> {
        let multiple = |(index, multiplier): (usize, f64)| {
            let (row, scale) = &self.active[index];
            (row, multiplier / scale)
        };
        self.simplex.multipliers().map(multiple).collect()
    }

    /// The rows that add up to a column and to others outside the basis, with their multipliers.
    pub fn tableau_row(&self, column: usize) -> Option<Vec<(&LpRow, f64)>> {
        let multipliers = self.simplex.tableau_multipliers(column)?;
        let multiples = self.active.iter().zip(multipliers).filter(|it| it.1.abs() > 1e-11);
        Some(multiples.map(|((row, scale), it)| (row, it * self.units[column] / scale)).collect())
    }

    pub fn add_cuts(&mut self, cuts: Vec<LpRow>) {
        self.rest();
        let mut spare = self.idle.iter().filter(|row| row.is_cut).count().saturating_sub(IDLE_CUTS);
        self.idle.retain(|row| {
            let goes = row.is_cut && spare > 0;
            spare -= usize::from(goes);
            !goes
        });
        self.idle.extend(cuts);
    }

    /// Whether some values are further outside a row than the simplex would let them be.
    pub fn is_cut_off(&self, row: &LpRow, values: &[f64]) -> bool {
        row.value(values) - row.high as f64 > 2.0 * TOLERANCE * scale(row, &self.units)
    }

    /// Solves, and takes in the rows that the solution violates, until there are none.
    pub fn solve(&mut self, limit: f64, budget: &mut Budget) -> Result<LpStatus, Stopped> {
        self.solves += 1;
        if self.solves >= REST_AFTER {
            self.rest();
        }
        loop {
            let verdict = self.simplex.solve(limit, budget)?;
            if verdict != LpStatus::Optimal || !self.take_violated(budget) {
                return Ok(verdict);
            }
        }
    }

    fn rest(&mut self) {
        let mut is_dropped = self.simplex.drop_slack_rows().into_iter();
        let dropped = self.active.extract_if(.., |_| is_dropped.next() == Some(true));
        self.idle.extend(dropped.map(|(row, _)| row));
        self.solves = 0;
    }

    fn take_violated(&mut self, budget: &mut Budget) -> bool {
        let (values, mut work) = (self.values(), 0);
        let is_violated = |row: &mut LpRow| {
            work += 4 + row.entries.len() as u64;
            !(row.low as f64 - TOLERANCE..=row.high as f64 + TOLERANCE)
                .contains(&row.value(&values))
        };
        let count = self.active.len();
        for row in self.idle.extract_if(.., is_violated) {
            let in_units = |&(at, entry): &(u32, i64)| (at, entry as f64 * self.units[at as usize]);
            let scale = scale(&row, &self.units);
            let entries = row.entries.iter().map(in_units).map(|(at, entry)| (at, entry / scale));
            self.simplex
                .add_row(entries.collect(), (row.low as f64 / scale, row.high as f64 / scale));
            self.active.push((row, scale));
        }
        budget.spend(work / 24);
        self.active.len() > count
    }
}

/// What a row is divided by in the simplex.
fn scale(row: &LpRow, units: &[f64]) -> f64 {
    let entries = row.entries.iter().map(|&(at, entry)| entry.abs() as f64 * units[at as usize]);
    entries.fold(1.0, f64::max).min(LARGEST_SCALE)
}
