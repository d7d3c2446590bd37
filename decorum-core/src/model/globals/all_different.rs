//! `all_different`.

use super::{Argument, Interval, Meaning, Mistake, Sort};

pub(super) struct AllDifferent;

impl Meaning for AllDifferent {
    /// The items that repeat an earlier one.
    fn violation(&self, values: &mut Vec<i64>) -> u64 {
        values.sort_unstable();
        values.windows(2).filter(|pair| pair[0] == pair[1]).count() as u64
    }

    fn check(&self, _: &[Interval]) -> Result<(), Mistake> {
        Ok(())
    }

    fn text(&self, sort: Sort) -> (&'static str, Vec<Argument>) {
        ("all_different", vec![Argument::Items(sort)])
    }
}
