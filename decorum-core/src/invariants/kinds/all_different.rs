//! `all_different`: the operands that repeat another's value.

use super::occupancy::Occupancy;
use super::{Invariant, Operands, Rng, from_any, towards};

#[derive(Clone, Default)]
pub(crate) struct AllDifferent {
    occupancy: Occupancy,
    /// The values that were last given up, and last taken a second time.
    vacated: i64,
    taken: i64,
}

impl Invariant for AllDifferent {
    fn reset(&mut self, values: &[i64]) {
        self.occupancy = Occupancy::new(values);
    }

    fn price(&self, operands: Operands, work: &mut u64) -> i64 {
        *work += 2 * operands.changes.len() as u64;
        let held =
            self.occupancy.len() as i64 + self.occupancy.price(operands, |_, count| count.min(1));
        operands.kept.len() as i64 - held
    }

    fn commit(&mut self, operands: Operands, work: &mut u64) {
        self.occupancy.commit(operands);
        for (_, old, new) in operands.moves() {
            self.vacated = if self.occupancy.count(old) == 0 { old } else { self.vacated };
            self.taken = if self.occupancy.count(new) > 1 { new } else { self.taken };
            *work += 5;
        }
    }

    fn blame(
        &self,
        values: &[i64],
        shift: i64,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<(usize, i64)> {
        if shift > 0 || self.occupancy.len() == values.len() {
            return None;
        }
        let others = from_any(values.len(), random).inspect(|_| *work += 1);
        let suspects = self.occupancy.holders(self.taken).filter(|_| random.u8(..4) > 0);
        let operand = suspects.chain(others).find(|&it| self.occupancy.is_shared(it))?;
        let is_free = self.occupancy.count(self.vacated) == 0;
        if is_free && random.bool() {
            towards(values, operand, self.vacated)
        } else {
            Some((operand, 0))
        }
    }

    fn is_quick(&self) -> bool {
        true
    }
}
