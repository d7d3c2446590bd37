//! Comparisons of a sum with zero.

use super::Builder;
use super::definitions::Key;
use crate::deductions::{Amount, Atom, State, Sum, View};
use crate::model::{Comparison, IntSet};
use crate::propagators::{Difference, Linear};

impl Builder<'_> {
    /// `sum ≤ 0` as atoms of which one must hold, if a reduced sum says no more than that.
    fn as_clause(&self, sum: &Sum) -> Option<Vec<Atom>> {
        let excess = sum.max(self.domains());
        if sum.constant > 0 || excess <= 0 {
            return Some(vec![Atom::constant(excess <= 0)]);
        }
        if let Some(view) = sum.as_view() {
            return Some(vec![view.at_most(self.domains(), 0)]);
        }
        let suffices = |&(weight, amount): &(i128, Amount)| {
            (weight >= excess).then(|| {
                amount.at_most(self.domains(), i128::from(amount.span(self.domains())) - 1)
            })
        };
        sum.terms.iter().map(suffices).collect()
    }

    pub fn require_at_most_zero(&mut self, guard: Atom, sum: Sum) {
        let sum = sum.reduced(self.domains());
        if let Some(mut atoms) = self.as_clause(&sum) {
            atoms.push(!guard);
            return self.clause(&atoms);
        }
        // A wide amount is the initial bound of its rising side, less the present one.
        let wide =
            |amount: Amount| !matches!(amount, Amount::Flag(_)) && amount.variable().is_wide();
        let origin =
            |amount: Amount| i128::from(self.domains().initial().get(amount.rising_side()) as i64);
        match sum.terms[..] {
            [(1, a), (1, b)] if wide(a) && wide(b) => {
                let offset = -sum.constant - origin(a) - origin(b) - 1;
                self.post(Difference {
                    guard,
                    follower: a.rising_side().opposite(),
                    leader: b.rising_side(),
                    offset,
                });
            }
            _ => self.post(Linear::new(self.domains(), guard, &sum.terms, -sum.constant)),
        }
    }

    pub fn at_most_zero(&mut self, sum: Sum) -> Atom {
        let sum = sum.reduced(self.domains());
        if let Some(atoms) = self.as_clause(&sum) {
            return self.any(atoms);
        }
        let opposite = (-sum.clone() + 1).reduced(self.domains());
        if let Some(atoms) = self.as_clause(&opposite) {
            return !self.any(atoms);
        }
        // A comparison and its opposite share one variable.
        let positive = sum.terms[0].1 < opposite.terms[0].1;
        let (sum, opposite) = if positive { (sum, opposite) } else { (opposite, sum) };
        let start = sum.value(&self.reference()) <= 0;
        let flag =
            self.define_flag(Key::AtMostZero(sum.clone()), start, |builder, guard, positive| {
                builder
                    .require_at_most_zero(guard, if positive { &sum } else { &opposite }.clone());
            });
        flag.signed(positive)
    }

    /// `if guard, then sum op 0`.
    pub fn require_comparison(&mut self, guard: Atom, comparison: Comparison, sum: Sum) {
        let sum = sum.normal(self.domains());
        match (comparison, sum.as_view()) {
            (Comparison::Equal, _) if never_zero(&sum) => self.clause(&[!guard]),
            (Comparison::Equal, Some(view)) if guard != Atom::TRUE && self.should_encode(&view) => {
                let is_zero = self.is_value(&view, 0);
                self.clause(&[!guard, is_zero]);
            }
            (Comparison::Equal, None) if self.try_require_equal(guard, &sum) => {}
            (Comparison::Equal, _) => {
                self.require_at_most_zero(guard, sum.clone());
                self.require_at_most_zero(guard, -sum);
            }
            (Comparison::NotEqual, Some(view)) => self.require_not_zero(guard, &view),
            (Comparison::NotEqual, None) => {
                self.note_unequal(guard, &sum);
                if !never_zero(&sum) && !self.try_require_unequal(guard, &sum) {
                    let either =
                        [!guard, !self.at_most_zero(sum.clone()), !self.at_most_zero(-sum)];
                    self.clause(&either);
                }
            }
            _ => self.require_at_most_zero(guard, inequality(comparison, sum)),
        }
    }

    /// The atom for `sum op 0`.
    pub fn comparison(&mut self, comparison: Comparison, sum: Sum) -> Atom {
        let sum = sum.normal(self.domains());
        match (comparison, sum.as_view()) {
            (Comparison::NotEqual, _) => !self.comparison(Comparison::Equal, sum),
            (Comparison::Equal, _) if never_zero(&sum) => Atom::FALSE,
            (Comparison::Equal, Some(view)) => self.is_value(&view, 0),
            (Comparison::Equal, None) => {
                let both = [self.at_most_zero(sum.clone()), self.at_most_zero(-sum)];
                self.all(both)
            }
            _ => self.at_most_zero(inequality(comparison, sum)),
        }
    }

    /// Removes the one value at which a view is zero, if there is one. It works on the amount,
    /// because a difference of two terms need not fit `i64`.
    fn require_not_zero(&mut self, guard: Atom, view: &View) {
        if view.offset % view.scale == 0
            && (0..=view.amount.span(self.domains()).into()).contains(&(-view.offset / view.scale))
        {
            let shifted = View { amount: view.amount, scale: 1, offset: i64::MIN.into() };
            let value = (shifted.offset - view.offset / view.scale) as i64;
            self.require_in(guard, &shifted, &IntSet::range(value, value).complement());
        }
    }

    /// A sum as a view, of a variable of its own if need be. Its values fit `i64`.
    pub fn view(&mut self, sum: Sum) -> View {
        let sum = sum.normal(self.domains());
        sum.as_view().unwrap_or_else(|| {
            self.define(Key::Sum(sum.clone()), |builder| {
                let total = builder.integer(
                    sum.constant,
                    sum.max(builder.domains()),
                    sum.value(&builder.reference()),
                );
                builder.require_comparison(Atom::TRUE, Comparison::Equal, sum - total);
                total
            })
        })
    }

    /// A new amount, of a given span, that is at least a sum.
    pub fn ceiling(&mut self, sum: Sum, span: i128) -> Amount {
        let ceiling = self.integer(0, span, sum.value(&self.reference()));
        self.require_at_most_zero(Atom::TRUE, sum - ceiling);
        ceiling.amount
    }

    /// A new integer that is at least each of some sums, of which there is at least one.
    pub fn upper_bound(&mut self, sums: Vec<Sum>) -> View {
        let sums: Vec<Sum> = sums.into_iter().map(|sum| sum.normal(self.domains())).collect();
        let greatest = |measure: &dyn Fn(&Sum) -> i128| sums.iter().map(measure).max().unwrap_or(0);
        let (low, high) = (greatest(&|sum| sum.constant), greatest(&|sum| sum.max(self.domains())));
        let start = greatest(&|sum| sum.value(&self.reference()));
        let bound = self.integer(low, high, start);
        sums.into_iter().for_each(|sum| self.require_at_most_zero(Atom::TRUE, sum - bound));
        bound
    }
}

fn never_zero(sum: &Sum) -> bool {
    sum.constant.checked_rem(sum.divisor()).unwrap_or(sum.constant) != 0
}

/// A sum that is at most zero exactly when `sum op 0`, for one of the four inequalities.
fn inequality(comparison: Comparison, sum: Sum) -> Sum {
    let strict = matches!(comparison, Comparison::Less | Comparison::Greater);
    let upward = matches!(comparison, Comparison::Greater | Comparison::GreaterOrEqual);
    (if upward { -sum } else { sum }) + i128::from(strict)
}
