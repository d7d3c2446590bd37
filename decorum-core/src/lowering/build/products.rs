//! Products of two terms.

use super::Builder;
use super::definitions::Key;
use crate::deductions::{Amount, Sum, View};
use crate::propagators::Product;

impl Builder<'_> {
    pub fn product(&mut self, a: View, b: View) -> View {
        self.product_within(a, b, (i128::MIN, i128::MAX))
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
            builder.post(Product { factors: [a, b], result });
            result
        })
    }
}
