//! From the simplex method's advice to deductions. Its multipliers are rounded to integers and the
//! rows are added up exactly, so the sum is true whatever the floating point has done.

use super::program::{LARGEST_SPAN, LpColumn, LpRow, Program};
use crate::deductions::{Amount, Atom, Domains, Past};

/// The multipliers are scaled so that no multiple of a row can vary by more than about this.
const PRECISION: f64 = (1_u128 << 100) as f64;

/// `terms + constant ≤ 0`, in every solution that is cheap enough.
pub(super) struct Certificate {
    /// Each amount has a weight, and counts from its least when the program was read.
    terms: Vec<(i128, Amount, u64)>,
    constant: i128,
    /// How many times the cost is in it.
    unit: i128,
}

impl Certificate {
    /// Adds up multiples of some rows and, if there is a limit on it, the cost.
    pub fn new(
        domains: &Domains,
        program: &Program,
        multiples: &[(&LpRow, f64)],
        limit: Option<i128>,
    ) -> Self {
        let unit = if limit.is_some() { 1.0 } else { 0.0 };
        let span = |&(row, multiplier): &(&LpRow, f64)| {
            let (least, most) = program.range(&row.entries);
            multiplier.abs() * (most - least) as f64
        };
        let scale =
            PRECISION / multiples.iter().map(span).fold(unit * LARGEST_SPAN as f64, f64::max);
        let whole = |multiplier: f64| (multiplier * scale).round() as i128;
        let (mut coefficients, mut constant) = (vec![0; program.columns.len()], 0);
        let mut add = |entries: &[(u32, i64)], bound: i128, times: i128| {
            entries
                .iter()
                .for_each(|&(at, it)| coefficients[at as usize] += times * i128::from(it));
            constant -= times * bound;
        };
        limit.inspect(|limit| add(&program.cost.1, limit - program.cost.0, whole(unit)));
        for &(row, multiplier) in multiples {
            let bound = if multiplier > 0.0 { row.high } else { row.low };
            add(&row.entries, bound.into(), whole(multiplier));
        }
        let mut terms = Vec::new();
        for (coefficient, &LpColumn { amount, origin, width }) in
            coefficients.into_iter().zip(&program.columns)
        {
            if coefficient > 0 {
                terms.push((coefficient, amount, origin));
            } else if coefficient < 0 {
                constant += coefficient * i128::from(width);
                let origin = amount.span(domains) - origin - width as u64;
                terms.push((-coefficient, amount.complement(domains), origin));
            }
        }
        Self { terms, constant, unit: whole(unit) }
    }

    fn slack(&self, domains: &Domains) -> i128 {
        let least = |&(weight, amount, origin): &(i128, Amount, u64)| {
            weight * (i128::from(amount.least(domains)) - i128::from(origin))
        };
        -self.constant - self.terms.iter().map(least).sum::<i128>()
    }

    /// How far below the limit the cost can be at most; -1 if it cannot meet the limit.
    pub fn leeway(&self, domains: &Domains) -> Option<i128> {
        Some(self.slack(domains).checked_div_euclid(self.unit)?.max(-1))
    }

    /// Atoms that keep the sum low enough, or `FALSE` if it is too great already, and their reason.
    pub fn deductions(&self, domains: &Domains) -> (Vec<Atom>, Vec<Atom>) {
        let slack = self.slack(domains);
        if slack < 0 {
            return (vec![Atom::FALSE], self.reason(domains, -slack - 1));
        }
        let (mut atoms, mut spare) = (Vec::new(), i128::MAX);
        for &(weight, amount, _) in &self.terms {
            let (least, most) = (amount.least(domains), amount.most(domains));
            if weight * i128::from(most - least) > slack {
                atoms.push(amount.at_most(domains, i128::from(least) + slack / weight));
                spare = spare.min(weight - slack % weight - 1);
            }
        }
        let reason = if atoms.is_empty() { Vec::new() } else { self.reason(domains, spare) };
        (atoms, reason)
    }

    /// The bounds that have raised the sum above the base, less the slightest that fit in `spare`.
    fn reason(&self, domains: &Domains, mut spare: i128) -> Vec<Atom> {
        let base = Past { domains, time: 0 };
        let rise = |&(weight, amount, _): &(i128, Amount, u64)| {
            (weight * i128::from(amount.least(domains) - amount.least(&base)), amount)
        };
        let mut rises: Vec<_> = self.terms.iter().map(rise).filter(|it| it.0 > 0).collect();
        rises.sort_unstable_by_key(|it| it.0);
        let needed = rises.into_iter().skip_while(|&(rise, _)| {
            spare -= rise;
            spare >= 0
        });
        needed.map(|(_, it)| it.at_least(domains, it.least(domains).into())).collect()
    }
}
