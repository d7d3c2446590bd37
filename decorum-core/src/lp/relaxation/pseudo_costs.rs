//! Which column to round next: one whose rounding has raised the cost much before, up and down alike
//! (pseudo-costs: Bénichou and others, 1971), and that has lately been in conflicts.

use super::WHOLE;
use super::program::LpColumn;
use crate::deductions::{Atom, Domains};
use crate::search::Vsids;
use crate::sorting::Arrange;

/// How many observations the mean of all columns counts as, beside a column's own.
const PRIOR: f64 = 0.3;

/// Rises in cost, each for a unit of rounding.
#[derive(Clone, Copy, Debug, Default)]
struct Rises {
    sum: f64,
    count: f64,
}

#[derive(Clone, Copy, Debug)]
struct Rounding {
    column: usize,
    is_up: bool,
    distance: f64,
}

#[derive(Clone, Debug)]
pub(super) struct PseudoCosts {
    /// A column of greater priority is always rounded first. `order` lists them in that way.
    priorities: Vec<u32>,
    order: Vec<usize>,
    /// For each column, down and up, and for all together.
    history: Vec<[Rises; 2]>,
    overall: Rises,
    /// The relaxation's last solution, and its cost.
    values: Vec<f64>,
    cost: f64,
    /// The columns that it leaves fractional, and the first in `order` that may not be fixed yet.
    fractional: Vec<usize>,
    cursor: usize,
    /// The decision that has been made since that solution.
    step: Option<Rounding>,
    /// Whether the column that is nearest to its ceiling is rounded up, whatever that costs.
    pub is_diving: bool,
}

impl PseudoCosts {
    pub fn new(priorities: Vec<u32>) -> Self {
        let mut order = Vec::from_iter(0..priorities.len());
        order.arrange_by_key(|&column| !priorities[column]);
        Self {
            history: vec![Default::default(); priorities.len()],
            priorities,
            order,
            overall: Rises { sum: 1.0, count: 1.0 },
            values: Vec::new(),
            cost: 0.0,
            fractional: Vec::new(),
            cursor: 0,
            step: None,
            is_diving: false,
        }
    }

    pub fn backtracked(&mut self) {
        (self.cursor, self.step) = (0, None);
    }

    /// Takes note of a new solution, and of what the last decision has cost.
    pub fn solved(&mut self, values: Vec<f64>, cost: f64) {
        if let Some(Rounding { column, is_up, distance }) = self.step.take() {
            for rises in [&mut self.history[column][usize::from(is_up)], &mut self.overall] {
                rises.sum += (cost - self.cost).max(0.0) / distance;
                rises.count += 1.0;
            }
        }
        let is_fractional = |&column: &usize| {
            (WHOLE..1.0 - WHOLE).contains(&(values[column] - values[column] as u64 as f64))
        };
        self.fractional.clear();
        self.fractional.extend((0..values.len()).filter(is_fractional));
        (self.values, self.cost, self.cursor) = (values, cost, 0);
    }

    /// A decision that rounds a column, or else one that takes a column to its whole value.
    pub fn decision(
        &mut self,
        domains: &Domains,
        columns: &[LpColumn],
        vsids: &Vsids,
    ) -> Option<Atom> {
        let is_open = |&column: &usize| {
            let (low, high) = columns[column].bounds(domains);
            low < high
        };
        let score = |column: usize| {
            let (part, prior) =
                (self.values[column].fract(), self.overall.sum / self.overall.count);
            let [down, up] =
                self.history[column].map(|it| (it.sum + PRIOR * prior) / (it.count + PRIOR));
            let rise = (part * down * (1.0 - part) * up).sqrt();
            let activity = f64::from(vsids.activity(columns[column].amount.variable()));
            (self.priorities[column], if self.is_diving { part } else { rise * (2.0 + activity) })
        };
        let scores = self.fractional.iter().copied().filter(is_open).map(|it| (it, score(it)));
        let rounded = scores
            .max_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .map(|(column, _)| column);
        let column = rounded.or_else(|| {
            self.cursor += self.order[self.cursor..].iter().take_while(|it| !is_open(it)).count();
            self.order.get(self.cursor).copied()
        })?;
        let LpColumn { amount, origin, .. } = columns[column];
        let ((low, high), value) = (columns[column].bounds(domains), self.values[column]);
        let split = ((value + WHOLE) as i64).clamp(low, high - 1);
        let is_up = value - split as f64 > 0.5 || self.is_diving && rounded.is_some();
        let distance = if is_up { 1.0 - value.fract() } else { value.fract() };
        self.step = rounded.map(|column| Rounding { column, is_up, distance });
        Some(amount.at_most(domains, i128::from(origin) + i128::from(split)).signed(!is_up))
    }
}
