//! The plainest count of values: what all the limits allow together, or all the quotas demand. The
//! simplex method would find it too, but with a pivot for each variable.

use super::rows::{GuardedRow, add_up};
use crate::budget::Budget;
use crate::deductions::{Amount, Domains, Past, State, Sum, ones};
use crate::store::Lemma;

/// The sum of the rows that count few values of a variable, or of those that count all but a few, if
/// the base cannot satisfy it.
pub(super) fn find(domains: &Domains, rows: &[GuardedRow], budget: &mut Budget) -> Option<Lemma> {
    let counts_few = |row: &GuardedRow| {
        row.sum.terms.iter().find_map(|term| {
            let Amount::Flag(atom) = term.1 else { return None };
            let values = domains.initial().mask(atom.variable()).count_ones();
            (!atom.variable().is_wide() && values > 2)
                .then(|| 2 * atom.bits().count_ones() < values)
        })
    };
    [true, false].into_iter().find_map(|few| {
        let alike = rows.iter().filter(|row| counts_few(row) == Some(few));
        let (sum, signature, regions) = add_up(alike.map(|row| (row, 1)));
        budget.spend(2 * sum.terms.len() as u64);
        let sum = sum.normal(domains);
        (regions.len() > 1 && least(&sum, &Past { domains, time: 0 }) > 0)
            .then_some(Lemma::Cut(sum, signature, regions))
    })
}

/// The least that a normal sum can be, with the flags of each small variable taken together.
fn least(sum: &Sum, base: &Past) -> i128 {
    let least = |terms: &[(i128, Amount)]| {
        let variable = terms[0].1.variable();
        let total = |least: &dyn Fn(Amount) -> u64| {
            terms.iter().map(|it| it.0 * i128::from(least(it.1))).sum()
        };
        if variable.is_wide() {
            return total(&|amount| amount.least(base));
        }
        let at = |bit: usize| total(&|amount| amount.least_given(base.domains, 1 << bit));
        ones(base.mask(variable)).map(at).min().unwrap_or(0)
    };
    sum.constant
        + sum.terms.chunk_by(|a, b| a.1.variable() == b.1.variable()).map(least).sum::<i128>()
}
