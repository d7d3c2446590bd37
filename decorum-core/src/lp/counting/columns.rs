//! Some rows as the simplex method's columns and rows, counted from what the base leaves.
//!
//! A small variable of which the rows ask several things has a column for each value, and these add
//! up to 1. That is how a shift comes to count for one person, whoever that is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::GuardedRow;
use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Domains, Past, State, Sum, Variable, ones};
use crate::lp::simplex::{Simplex, Sparse};
use crate::sorting::Arrange;

pub(super) struct CountedColumns<'a> {
    base: Past<'a>,
    /// With more columns than this, further amounts stay at their least.
    most: usize,
    by_value: FxHashSet<Variable>,
    pub amounts: Vec<Amount>,
    numbers: FxHashMap<Amount, u32>,
    /// The columns of each variable that has one for each value.
    choices: Vec<std::ops::Range<u32>>,
}

/// The small variables that have different amounts in some rows, complements apart.
pub(super) fn many_sided(domains: &Domains, rows: &[GuardedRow]) -> FxHashSet<Variable> {
    let (mut firsts, mut found) = (FxHashMap::default(), FxHashSet::default());
    for &(_, amount) in rows.iter().flat_map(|row| &row.sum.terms) {
        let variable = amount.variable();
        if !variable.is_wide() && domains.values(variable).len() > 2 {
            let lesser = amount.min(amount.complement(domains));
            found.extend((*firsts.entry(variable).or_insert(lesser) != lesser).then_some(variable));
        }
    }
    found
}

impl<'a> CountedColumns<'a> {
    /// Also gives what each row has been divided by. The simplex has those rows first.
    pub fn read(
        domains: &'a Domains,
        rows: &[GuardedRow],
        most: usize,
        budget: &mut Budget,
    ) -> (Self, Simplex, Vec<f64>) {
        let mut columns = Self {
            base: Past { domains, time: 0 },
            most,
            by_value: many_sided(domains, rows),
            amounts: Vec::new(),
            numbers: FxHashMap::default(),
            choices: Vec::new(),
        };
        let matrix: Vec<_> = rows.iter().map(|row| columns.expand(&row.sum)).collect();
        let spans: Vec<_> = (0..columns.amounts.len()).map(|it| columns.bounds(it, 0).1).collect();
        // The costs are arbitrary, and only prevent cycling.
        let mut random = fastrand::Rng::with_seed(spans.len() as u64);
        let mut simplex = Simplex::new(spans.iter().map(|&it| (1.0 + random.f64(), (0.0, it))));
        let mut scales = Vec::new();
        for (entries, limit) in matrix {
            budget.spend(2 * entries.len() as u64);
            let scale = entries.iter().map(|entry| entry.1.abs()).fold(1.0, f64::max);
            let entries: Sparse = entries.iter().map(|&(at, entry)| (at, entry / scale)).collect();
            let floor: f64 = entries.iter().map(|it| it.1.min(0.0) * spans[it.0 as usize]).sum();
            simplex.add_row(entries, (floor.min(limit / scale), limit / scale));
            scales.push(scale);
        }
        for choice in &columns.choices {
            simplex.add_row(choice.clone().map(|column| (column, 1.0)).collect(), (1.0, 1.0));
        }
        (columns, simplex, scales)
    }

    pub fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    /// The column of an amount or of its complement.
    pub fn of(&self, amount: Amount) -> Option<usize> {
        let either = [amount, amount.complement(self.base.domains)];
        either.iter().find_map(|amount| Some(*self.numbers.get(amount)? as usize))
    }

    /// A column's bounds under the decisions up to a level.
    pub fn bounds(&self, column: usize, level: u32) -> (f64, f64) {
        let (amount, domains) = (self.amounts[column], self.base.domains);
        let (state, from) =
            (Past { domains, time: domains.end_of(level) }, amount.least(&self.base));
        ((amount.least(&state) - from) as f64, (amount.most(&state) - from) as f64)
    }

    /// The entries of `sum ≤ 0`, and the most that they can add up to.
    fn expand(&mut self, sum: &Sum) -> (Sparse, f64) {
        let (base, domains) = (self.base, self.base.domains);
        let (mut entries, mut limit) = (Sparse::new(), -sum.constant);
        for &(weight, amount) in &sum.terms {
            let (variable, least, most) =
                (amount.variable(), amount.least(&base), amount.most(&base));
            // The amount's value while its columns are 0.
            let mut rest = least;
            if least < most && self.by_value.contains(&variable) {
                if let Some(first) = self.values(variable) {
                    let heights = || {
                        ones(base.mask(variable)).map(|bit| amount.least_given(domains, 1 << bit))
                    };
                    if 2 * heights().filter(|&it| it == most).count() > heights().count() {
                        rest = most;
                    }
                    let others = (first..).zip(heights()).filter(|it| it.1 != rest);
                    let rise = |height| (weight * (i128::from(height) - i128::from(rest))) as f64;
                    entries.extend(others.map(|(column, height)| (column, rise(height))));
                }
            } else if least < most {
                // Of an amount and its complement, the lesser is the column.
                let lesser = amount.min(amount.complement(domains));
                if self.amounts.len() < self.most || self.numbers.contains_key(&lesser) {
                    rest = if lesser == amount { least } else { most };
                    let entry = if lesser == amount { weight } else { -weight };
                    entries.push((self.column(lesser), entry as f64));
                }
            }
            limit -= weight * i128::from(rest);
        }
        entries.arrange_by_key(|entry| entry.0);
        entries.dedup_by(|next, last| {
            last.1 += if next.0 == last.0 { next.1 } else { 0.0 };
            next.0 == last.0
        });
        entries.retain(|entry| entry.1 != 0.0);
        (entries, limit as f64)
    }

    fn column(&mut self, amount: Amount) -> u32 {
        *self.numbers.entry(amount).or_insert_with(|| {
            self.amounts.push(amount);
            self.amounts.len() as u32 - 1
        })
    }

    /// The first of the columns for a variable's values, if it has them or there is room.
    fn values(&mut self, variable: Variable) -> Option<u32> {
        let flag = |bit: usize| Amount::Flag(Atom::within(variable, 1 << bit));
        let (mask, next) = (self.base.mask(variable), self.amounts.len() as u32);
        let known = self.numbers.get(&flag(mask.trailing_zeros() as usize)).copied();
        if known.is_some() || self.amounts.len() >= self.most {
            return known;
        }
        ones(mask).for_each(|bit| _ = self.column(flag(bit)));
        self.choices.push(next..self.amounts.len() as u32);
        Some(next)
    }

    /// A sum with only flags for the variables that have a column for each value. A propagator takes
    /// those together, and so knows what the simplex method has known.
    pub fn in_flags(&self, mut sum: Sum) -> Sum {
        let domains = self.base.domains;
        for (weight, amount) in std::mem::take(&mut sum.terms) {
            let variable = amount.variable();
            if matches!(amount, Amount::Flag(_)) || !self.by_value.contains(&variable) {
                sum.terms.push((weight, amount));
                continue;
            }
            sum.terms.extend(ones(domains.initial().mask(variable)).map(|bit| {
                let height = i128::from(amount.least_given(domains, 1 << bit));
                (weight * height, Amount::Flag(Atom::within(variable, 1 << bit)))
            }));
        }
        sum
    }
}
