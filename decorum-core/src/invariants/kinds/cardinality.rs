//! `cardinality`: how many times too few or too many the values are taken.

use super::occupancy::Occupancy;
use super::{Invariant, Operands, Rng, from_any, towards};
use crate::model::Quota;
use crate::sorting::Arrange;

#[derive(Clone)]
pub struct Cardinality {
    /// In the order of their values.
    quotas: Box<[Quota]>,
    occupancy: Occupancy,
    missed: i64,
}

fn miss(quota: &Quota, count: i64) -> i64 {
    quota.least.saturating_sub(count).max(count.saturating_sub(quota.most)).clamp(0, 1 << 32)
}

impl Cardinality {
    pub fn new(quotas: &[Quota]) -> Self {
        let mut quotas = Box::<[_]>::from(quotas);
        quotas.arrange_by_key(|it| it.value);
        Self { quotas, occupancy: Occupancy::default(), missed: 0 }
    }

    fn miss(&self, value: i64, count: i64) -> i64 {
        let quotas = &self.quotas[self.quotas.partition_point(|it| it.value < value)..];
        quotas.iter().take_while(|it| it.value == value).map(|it| miss(it, count)).sum()
    }
}

impl Invariant for Cardinality {
    fn reset(&mut self, values: &[i64]) {
        self.occupancy = Occupancy::new(values);
        self.missed = self.quotas.iter().map(|it| miss(it, self.occupancy.count(it.value))).sum();
    }

    fn price(&self, operands: Operands, work: &mut u64) -> i64 {
        *work += 4 * operands.changes.len() as u64;
        self.missed + self.occupancy.price(operands, |value, count| self.miss(value, count))
    }

    fn commit(&mut self, operands: Operands, work: &mut u64) {
        self.missed = self.price(operands, work);
        self.occupancy.commit(operands);
    }

    fn blame(
        &self,
        values: &[i64],
        shift: i64,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<(usize, i64)> {
        let quotas =
            from_any(self.quotas.len(), random).inspect(|_| *work += 1).map(|it| &self.quotas[it]);
        let mut counted =
            quotas.map(|it| (it, self.occupancy.count(it.value))).take_while(|_| shift < 0);
        let (quota, count) = counted.find(|it| miss(it.0, it.1) > 0)?;
        if count > quota.most.max(0) {
            return Some((
                self.occupancy.holders(quota.value).nth(random.usize(..count as usize))?,
                0,
            ));
        }
        towards(values, random.usize(..values.len()), quota.value)
    }

    fn is_quick(&self) -> bool {
        true
    }
}
