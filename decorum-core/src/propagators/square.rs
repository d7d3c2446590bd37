//! The square of an integer. Unlike a product, it is never negative, and bounds its root.

use super::{Context, Product, Propagator, Separation, Subscriptions};
use crate::deductions::{Conflict, Point, Sum, View};

/// `root² = result`. Both fit `i64`, and the result is never negative.
#[derive(Clone)]
pub(crate) struct Square {
    pub root: View,
    pub result: View,
}

impl Propagator for Square {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.view(&self.root, 0);
        to.view(&self.result, 0);
    }

    fn holds(&self, point: &Point) -> bool {
        self.root.min(point).pow(2) == self.result.min(point)
    }

    fn separate(&self, at: &mut Separation) -> Option<Vec<Sum>> {
        Product { factors: [self.root; 2], result: self.result }.separate(at)
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        cx.spend(12);
        let Self { root, result } = self;
        let far = root.min(cx).abs().max(root.max(cx).abs());
        cx.set_because(result.at_most(cx.domains, far * far), |it| {
            [root.at_least(it, -far), root.at_most(it, far)]
        })?;

        // Each rule holds for the root and for its negation.
        for root in [*root, root.negated(cx.domains)] {
            let near = root.min(cx).max(0);
            cx.set_because(result.at_least(cx.domains, near * near), |it| {
                [root.at_least(it, near)]
            })?;

            let most = result.max(cx).isqrt();
            cx.set_because(root.at_most(cx.domains, most), |it| {
                [result.at_most(it, most * (most + 2))]
            })?;

            if let Some(below) = (result.min(cx) - 1).checked_isqrt()
                && root.min(cx) >= -below
            {
                cx.set_because(root.at_least(cx.domains, below + 1), |it| {
                    [root.at_least(it, -below), result.at_least(it, below * below + 1)]
                })?;
            }
        }
        Ok(())
    }
}
