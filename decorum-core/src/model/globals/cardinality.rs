//! `cardinality`.

use super::{Argument, Interval, Meaning, Mistake, Sort};

/// `value` is taken between `least` and `most` times, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quota {
    pub value: i64,
    pub least: i64,
    pub most: i64,
}

pub(crate) type Quotas = Vec<Quota>;

impl Meaning for Quotas {
    /// How many times too few or too many the values are taken.
    fn violation(&self, values: &mut Vec<i64>) -> u64 {
        values.sort_unstable();
        let miss = |&Quota { value, least, most }: &Quota| {
            let count = values.partition_point(|&it| it <= value)
                - values.partition_point(|&it| it < value);
            (least - count as i64).max(count as i64 - most).max(0) as u64
        };
        self.iter().map(miss).sum()
    }

    fn check(&self, _: &[Interval]) -> Result<(), Mistake> {
        Ok(())
    }

    fn text(&self, sort: Sort) -> (&'static str, Vec<Argument>) {
        let quota = |it: &Quota| (it.value, format!("{}..={}", it.least, it.most));
        (
            "cardinality",
            vec![Argument::Items(sort), Argument::Pairs(sort, self.iter().map(quota).collect())],
        )
    }
}
