//! Terms that are not linear.

use super::Builder;
use super::definitions::Key;
use crate::deductions::{Amount, Atom, Sum, View};
use crate::model::Comparison;
use crate::propagators::{Ceiling, Product};

/// Over a wider range, a maximum also gets a choice of the item that attains it. A cycle through
/// the maximum then becomes a cycle of precedences, which the store recognises.
const CREEP_RANGE: i128 = 1 << 16;

impl Builder<'_> {
    pub fn negated(&self, view: &View) -> View {
        view.negated(self.domains())
    }

    fn start(&self, view: &View) -> i128 {
        view.min(&self.reference())
    }

    /// The greatest of at least one view.
    pub fn maximum(&mut self, mut items: Vec<View>) -> View {
        let highest = (0..items.len()).max_by_key(|&index| self.bounds(&items[index])).unwrap_or(0);
        let first = items.swap_remove(highest);
        items.retain(|item| self.bounds(item).1 > self.bounds(&first).0);
        if items.is_empty() {
            return first;
        }
        items.push(first);
        self.define(Key::Maximum(items.clone()), |builder| {
            let result = builder.upper_bound(items.iter().map(|&item| item.into()).collect());
            builder.post(Ceiling::new(result, items.iter().map(|&item| (Atom::TRUE, item))));
            let (low, high) = builder.bounds(&result);
            if high - low > CREEP_RANGE && !builder.is_narrowing() {
                let attains: Vec<_> = items
                    .iter()
                    .map(|&item| builder.at_most_zero(Sum::from(result) - item))
                    .collect();
                builder.clause(&attains);
            }
            result
        })
    }

    /// The view whose atom holds. Exactly one does.
    pub fn choice(&mut self, mut options: Vec<(Atom, View)>) -> View {
        options.retain(|&(chosen, _)| self.domains().normal(chosen) != Atom::FALSE);
        match options[..] {
            [(_, only)] => return only,
            [(chosen, a), (_, b)] => {
                if let Some((a, b)) = a.as_constant().zip(b.as_constant()) {
                    return self.view(Sum::from(chosen) * (a - b) + b);
                }
            }
            _ => {}
        }
        self.define(Key::Choice(options.clone()), |builder| {
            let (low, high) = builder.hull(options.iter().map(|(_, view)| view));
            let start = options
                .iter()
                .find(|(chosen, _)| builder.starts_true(*chosen))
                .map_or(low, |(_, view)| builder.start(view));
            let result = builder.like(options.iter().map(|it| &it.1), (low, high), start);
            for &(chosen, view) in &options {
                builder.require_comparison(chosen, Comparison::Equal, Sum::from(result) - view);
            }
            let negated: Vec<_> =
                options.iter().map(|(chosen, view)| (*chosen, builder.negated(view))).collect();
            builder.post(Ceiling::new(builder.negated(&result), negated));
            builder.post(Ceiling::new(result, options));
            result
        })
    }

    pub fn product(&mut self, a: View, b: View) -> View {
        self.product_within(a, b, (i128::MIN, i128::MAX))
    }

    /// A product that is known to lie within `limits`, whatever the bounds of its factors say.
    fn product_within(&mut self, a: View, b: View, limits: (i128, i128)) -> View {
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

    /// The magnitude of a divisor, but 1 in place of 0, which makes division total.
    fn modulus(&mut self, divisor: View) -> View {
        self.maximum(vec![divisor, self.negated(&divisor), View::constant(1)])
    }

    /// `dividend - quotient × modulus`, where that is the remainder.
    fn rest(&mut self, dividend: View, quotient: View, modulus: View) -> View {
        let ((low, high), most) = (self.bounds(&dividend), self.bounds(&modulus).1 - 1);
        let whole = self.product_within(quotient, modulus, (low.min(0), high.max(0)));
        let rest = self.integer(
            low.clamp(-most, 0),
            high.clamp(0, most),
            self.start(&dividend) - self.start(&whole),
        );
        self.require_comparison(Atom::TRUE, Comparison::Equal, Sum::from(whole) + rest - dividend);
        rest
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
            let rest = builder.rest(dividend, quotient, modulus);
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
        let quotient = self.truncated(dividend, modulus);
        self.rest(dividend, quotient, modulus)
    }
}
