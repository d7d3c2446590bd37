//! The tie between a wide variable's bounds and one word of its `Encoding`.

use super::{Context, Encoding, Propagator, Subscriptions};
use crate::deductions::{Atom, Conflict, Point, State, Variable, ones};

/// If `variable` is in `zone`, it is the one of `values` that `word` names. If not, `word` says
/// "elsewhere".
#[derive(Clone)]
pub(crate) struct Word {
    pub variable: Variable,
    pub word: Variable,
    pub values: Box<[i64]>,
    /// All that lies strictly between the values of the word before and the word after.
    pub zone: (i64, i64),
}

impl Word {
    /// The bits of the values below `limit`.
    fn below(&self, limit: i128) -> u64 {
        (1 << self.values.partition_point(|&value| i128::from(value) < limit)) - 1
    }

    fn avoids(&self, values: u64) -> Atom {
        Atom::within(self.word, !values)
    }
}

impl Propagator for Word {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.variable(self.variable, 0);
        to.variable(self.word, 0);
    }

    fn holds(&self, point: &Point) -> bool {
        let value = point.value(self.variable);
        match self.values.get(point.position(self.word) as usize) {
            Some(&named) => value == named,
            None => value < self.zone.0 || value > self.zone.1,
        }
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        let x = self.variable;
        let (low, high) = (i128::from(cx.min(x)), i128::from(cx.max(x)));
        let (first, last) = (i128::from(self.zone.0), i128::from(self.zone.1));
        let all = self.below(i128::MAX);
        let (under, over) = (self.below(low), all & !self.below(high + 1));
        let (from, to) = (low.min(last + 1), high.max(first - 1));
        cx.set_because(self.avoids(under), |d| [d.at_least(x, from)])?;
        cx.set_because(self.avoids(over), |d| [d.at_most(x, to)])?;
        if first <= low && high <= last {
            cx.set_because(self.avoids(Encoding::ELSEWHERE), |d| {
                [d.at_least(x, first), d.at_most(x, last)]
            })?;
        }

        // A bound moves to the nearest value left, if it is in the zone or the value must be.
        let left = cx.mask(self.word) & all;
        let here = cx.mask(self.word) == left;
        let least = ones(left).next().map_or(last + 1, |bit| self.values[bit].into());
        let most = left.checked_ilog2().map_or(first - 1, |bit| self.values[bit as usize].into());
        let (before, after) = (self.below(least), all & !self.below(most + 1));
        let inside = self.avoids(Encoding::ELSEWHERE);
        if here || first <= low {
            cx.set_because(cx.domains.at_least(x, least), |d| {
                [self.avoids(before), if here { inside } else { d.at_least(x, first) }]
            })?;
        }
        if here || high <= last {
            cx.set_because(cx.domains.at_most(x, most), |d| {
                [self.avoids(after), if here { inside } else { d.at_most(x, last) }]
            })?;
        }
        Ok(())
    }
}
