//! The functions that a formula calls on the values of its operands.

use std::sync::Arc;

use super::bounds::{Interval, narrow};
use super::breaks::Breaks;
use super::closure::{Closure, OfValues};
use super::legs::Legs;
use super::mistake::Mistake;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Function {
    Closure(Arc<OfValues>),
    /// The operands are each task's start and length. It adds up the legs from each task to the next.
    Legs(Arc<Legs>),
    /// The operands are a start and some work. It is how long that takes, with a pause for each break.
    Pausing(Arc<Breaks>),
}

impl Function {
    /// One whose results lie in a range.
    pub fn closure(
        range: (i64, i64),
        function: impl Fn(&[i64]) -> i64 + Send + Sync + 'static,
    ) -> Self {
        Self::Closure(Arc::new(Closure { range, function }))
    }

    pub fn value(&self, values: &[i64]) -> i64 {
        match self {
            Self::Closure(closure) => (closure.function)(values),
            Self::Legs(legs) => legs.total(values),
            Self::Pausing(breaks) => breaks.length(values[0], values[1]),
        }
    }

    pub(super) fn range(&self, bounds: impl Fn(usize) -> Interval) -> Result<Interval, Mistake> {
        Ok(match self {
            Self::Closure(closure) => (closure.range.0.into(), closure.range.1.into()),
            Self::Legs(legs) if (0..legs.len()).any(|task| bounds(2 * task + 1).0 < 0) => {
                return Err(Mistake::NegativeLength);
            }
            Self::Legs(legs) => legs.range(),
            Self::Pausing(breaks) => {
                let ((first, last), (least @ 0.., most)) = (bounds(0), bounds(1)) else {
                    return Err(Mistake::NegativeLength);
                };
                let end = narrow(breaks.end(last, most))?.into();
                (least, most + breaks.closed_before(end) - breaks.closed_before(first))
            }
        })
    }
}
