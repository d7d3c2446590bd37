//! The best plan with some variables pinned to values, less the pins that turn out to leave none.

use std::collections::BTreeMap;

use super::call::Options;
use super::variant::Variant;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::store::Statistics;
use crate::workers::Answer;

#[derive(Clone)]
pub(crate) struct Pinned {
    pub variant: Variant,
    /// The slot that pins each variable.
    pub pins: BTreeMap<u32, u32>,
}

impl Pinned {
    pub fn new(mut variant: Variant, values: impl Iterator<Item = (u32, i64)>) -> Self {
        Self { pins: values.map(|(var, value)| (var, variant.pin(var, value))).collect(), variant }
    }

    pub fn free(&mut self, vars: impl IntoIterator<Item = u32>) {
        vars.into_iter()
            .filter_map(|var| self.pins.remove(&var))
            .for_each(|slot| self.variant.remove(slot));
    }

    /// Each search has so much work. The problem is infeasible only if it is so without pins.
    pub fn solve(
        &mut self,
        options: &Options,
        statistics: &mut Statistics,
        work: u64,
        budget: &mut Budget,
    ) -> Result<Answer, Failure> {
        loop {
            let slots = match budget.within(work, |it| self.variant.solve(options, statistics, it))
            {
                Err(Failure::Infeasible(slots)) => slots,
                outcome => return outcome,
            };
            let pinned = |&slot: &u32| {
                self.variant
                    .problem()
                    .entry(slot)
                    .variables()
                    .next()
                    .filter(|var| self.pins.get(var) == Some(&slot))
            };
            let blamed: Vec<_> = slots.iter().filter_map(pinned).collect();
            if blamed.is_empty() {
                return Err(Failure::Infeasible(slots));
            }
            self.free(blamed);
        }
    }
}
