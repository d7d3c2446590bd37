//! The product of two integers, by interval arithmetic. The linear relaxation gets the planes through
//! the corners of the bounds (McCormick, 1976) and, where both factors read one variable, the secant
//! between the two whole values around its solution.

use super::{Context, Propagator, Separation, Subscriptions};
use crate::deductions::{Conflict, Point, State, Sum, View};
use crate::model::Interval;

/// `factors[0] × factors[1] = result`. All three fit `i64`.
#[derive(Clone)]
pub(crate) struct Product {
    pub factors: [View; 2],
    pub result: View,
}

fn interval(view: &View, state: &impl State) -> Interval {
    (view.min(state), view.max(state))
}

fn corners((a, b): Interval, (c, d): Interval) -> [(i128, i128); 4] {
    [(a, c), (a, d), (b, c), (b, d)]
}

fn hull(parts: impl IntoIterator<Item = Interval>) -> Option<Interval> {
    parts.into_iter().reduce(|(a, b), (c, d)| (a.min(c), b.max(d)))
}

/// The integers among the quotients, for a divisor of one sign. The interval may be empty.
fn quotients(dividend: Interval, divisor: Interval) -> Option<Interval> {
    hull(corners(dividend, divisor).map(|(a, b)| {
        let (a, b) = (a * b.signum(), b.abs());
        (-(-a).div_euclid(b), a.div_euclid(b))
    }))
}

fn confine(
    cx: &mut Context,
    target: &View,
    (low, high): Interval,
    because: [&View; 2],
) -> Result<(), Conflict> {
    let [[a, b], [c, d]] = because.map(|view| view.bounds(cx.domains));
    cx.set_because(target.at_least(cx.domains, low), |_| [a, b, c, d])?;
    cx.set_because(target.at_most(cx.domains, high), |_| [a, b, c, d])
}

impl Propagator for Product {
    fn subscribe(&self, to: &mut Subscriptions) {
        for view in self.factors.iter().chain([&self.result]) {
            to.view(view, 0);
        }
    }

    fn holds(&self, point: &Point) -> bool {
        self.factors[0].min(point) * self.factors[1].min(point) == self.result.min(point)
    }

    fn separate(&self, at: &mut Separation) -> Option<Vec<Sum>> {
        let ([a, b], domains) = (self.factors, at.base.domains);
        let declared = corners(interval(&a, &domains.initial()), interval(&b, &domains.initial()));
        if declared.iter().any(|(p, q)| i64::try_from(p * q).is_err()) {
            return None;
        }
        // `(a - p) × (b - q)` never has the opposite of `sign`.
        let plane = |((p, q), sign): ((i128, i128), i128)| {
            (Sum::from(a) * q + Sum::from(b) * p - self.result - p * q) * sign
        };
        let corners = corners(interval(&a, &at.base), interval(&b, &at.base));
        let mut planes: Vec<_> = corners.into_iter().zip([1, -1, -1, 1]).map(plane).collect();

        let span = i128::from(a.amount.span(domains));
        let below = ((at.value)(a.amount) as i128).min(span - 1).max(0);
        let secant = |steps: i128, sign| {
            plane(((a.offset + a.scale * below, b.offset + b.scale * steps), sign))
        };
        if b.amount == a.amount {
            planes.push(secant(below + 1, 1));
        } else if b.amount == a.amount.complement(domains) {
            planes.push(secant(span - below - 1, -1));
        }
        Some(planes)
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        const EMPTY: Interval = (1, 0);
        cx.spend(36);
        let [a, b] = &self.factors;
        let products = hull(corners(interval(a, cx), interval(b, cx)).map(|(a, b)| (a * b, a * b)));
        confine(cx, &self.result, products.unwrap_or(EMPTY), [a, b])?;
        for (factor, other) in [(a, b), (b, a)] {
            let (result, (low, high)) = (interval(&self.result, cx), interval(other, cx));
            if (result.0..=result.1).contains(&0) && (low..=high).contains(&0) {
                continue;
            }
            let signs = [(low, high.min(-1)), (low.max(1), high)]
                .into_iter()
                .filter(|(low, high)| low <= high);
            let parts = signs.filter_map(|divisor| quotients(result, divisor));
            confine(cx, factor, hull(parts).unwrap_or(EMPTY), [other, &self.result])?;
        }
        Ok(())
    }
}
