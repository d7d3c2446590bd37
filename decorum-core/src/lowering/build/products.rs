//! Products of two terms.

use super::Builder;
use super::definitions::Key;
use crate::deductions::{Amount, Atom, Sum, View};
use crate::propagators::{Product, Square};

/// Limits that say nothing.
const ANY: (i128, i128) = (i128::MIN, i128::MAX);

impl Builder<'_> {
    pub fn product(&mut self, factors: [Sum; 2]) -> View {
        // `3 * x * x` is three times a square.
        let [(a_scale, a), (b_scale, b)] = factors.clone().map(|it| self.primitive(it));
        if a == b && !a.terms.is_empty() {
            let root = self.view(a);
            let square = self.product_within(root, root, ANY);
            return self.view(Sum::from(square) * (a_scale * b_scale));
        }
        let [a, b] = factors.map(|factor| self.view(factor));
        self.product_within(a, b, ANY)
    }

    /// A sum as a number times another sum, which is the same for all its multiples.
    fn primitive(&self, sum: Sum) -> (i128, Sum) {
        let mut sum = sum.normal(self.domains());
        let is_turned = sum.terms.first().is_some_and(|it| it.1.complement(self.domains()) < it.1);
        if is_turned {
            sum = (-sum).normal(self.domains());
        }
        let divisor = (Sum::from(Atom::TRUE) * sum.constant + sum.clone()).divisor().max(1);
        sum.terms.iter_mut().for_each(|term| term.0 /= divisor);
        sum.constant /= divisor;
        (if is_turned { -divisor } else { divisor }, sum)
    }

    /// A product that is known to lie within `limits`, whatever the bounds of its factors say.
    pub(super) fn product_within(&mut self, a: View, b: View, limits: (i128, i128)) -> View {
        for (factor, other) in [(a, b), (b, a)] {
            if let Some(constant) = factor.as_constant() {
                return self.view(Sum::from(other) * constant);
            }
        }
        let ((a_low, a_high), (b_low, b_high)) = (self.bounds(&a), self.bounds(&b));
        let corners = [a_low * b_low, a_low * b_high, a_high * b_low, a_high * b_high];
        let (low, high) = corners.iter().fold((i128::MAX, i128::MIN), |(low, high), &corner| {
            (low.min(corner), high.max(corner))
        });
        if low < limits.0 || high > limits.1 {
            let result = self.integer(
                low.max(limits.0),
                high.min(limits.1),
                self.start(&a) * self.start(&b),
            );
            self.post(Product { factors: [a, b], result });
            return result;
        }
        for (factor, other) in [(a, b), (b, a)] {
            if let Amount::Flag(raised) = factor.amount {
                let [off, on] = [0, factor.scale]
                    .map(|rise| self.view(Sum::from(other) * (factor.offset + rise)));
                return self.choice(vec![(raised, on), (!raised, off)]);
            }
        }
        self.define(Key::Product(Box::new([a, b])), |builder| {
            let low = if a == b { low.max(0) } else { low };
            let result = builder.integer(low, high, builder.start(&a) * builder.start(&b));
            if a == b {
                builder.post(Square { root: a, result });
            } else {
                builder.post(Product { factors: [a, b], result });
            }
            result
        })
    }
}
