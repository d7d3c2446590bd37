//! Quotients and remainders.

use super::Builder;
use super::definitions::Key;
use crate::deductions::{Atom, Sum, View};
use crate::model::Comparison;

impl Builder<'_> {
    /// The magnitude of a divisor, but 1 in place of 0, which makes division total.
    fn modulus(&mut self, divisor: View) -> View {
        self.maximum(vec![divisor, self.negated(&divisor), View::constant(1)])
    }

    /// The variable for a remainder. It gets its meaning from `truncated`, which all its users use too.
    fn rest(&mut self, dividend: View, modulus: View) -> View {
        self.define(Key::Remainder(Box::new([dividend, modulus])), |builder| {
            let ((low, high), most) = (builder.bounds(&dividend), builder.bounds(&modulus).1 - 1);
            let start = builder.start(&dividend) % builder.start(&modulus);
            builder.integer(low.clamp(-most, 0), high.clamp(0, most), start)
        })
    }

    /// Division that truncates, by a positive modulus.
    fn truncated(&mut self, dividend: View, modulus: View) -> View {
        self.define(Key::Quotient(Box::new([dividend, modulus])), |builder| {
            let ((low, high), (least, most)) =
                (builder.bounds(&dividend), builder.bounds(&modulus));
            let start = builder.start(&dividend) / builder.start(&modulus);
            let quotient = builder.integer(
                (low / least).min(low / most),
                (high / least).max(high / most),
                start,
            );
            let whole = builder.product_within(quotient, modulus, (low.min(0), high.max(0)));
            let rest = builder.rest(dividend, modulus);
            let excess = Sum::from(whole) + rest - dividend;
            builder.require_comparison(Atom::TRUE, Comparison::Equal, excess);
            for (dividend, rest) in
                [(dividend, rest), (builder.negated(&dividend), builder.negated(&rest))]
            {
                builder.require_comparison(Atom::TRUE, Comparison::Less, Sum::from(rest) - modulus);
                builder.clause(&[
                    dividend.at_most(builder.domains(), -1),
                    rest.at_least(builder.domains(), 0),
                ]);
            }
            quotient
        })
    }

    /// The quotient, or `otherwise` if the divisor is zero.
    pub fn quotient(&mut self, dividend: View, divisor: View, otherwise: i128) -> View {
        let modulus = self.modulus(divisor);
        let quotient = self.truncated(dividend, modulus);
        let (above, below) =
            (divisor.at_least(self.domains(), 1), divisor.at_most(self.domains(), -1));
        let zero = self.all([!above, !below]);
        self.choice(vec![
            (above, quotient),
            (below, self.negated(&quotient)),
            (zero, View::constant(otherwise)),
        ])
    }

    /// The remainder, or 0 if the divisor is zero.
    pub fn remainder(&mut self, dividend: View, divisor: View) -> View {
        let modulus = self.modulus(divisor);
        self.truncated(dividend, modulus);
        self.rest(dividend, modulus)
    }
}
