//! The greatest or the least operand. It is sought again only when the last one that had it gives it up.

use super::{Invariant, Operands, Rng, from_any, towards};

#[derive(Clone)]
pub struct Extreme {
    is_max: bool,
    /// The kept value, and how many operands have it.
    value: i64,
    ties: usize,
}

impl Extreme {
    pub fn new(is_max: bool) -> Self {
        Self { is_max, value: 0, ties: 0 }
    }

    /// Takes one more value into a result so far.
    #[inline]
    fn join(&self, (best, ties): (i64, usize), value: i64) -> (i64, usize) {
        if value == best {
            (best, ties + 1)
        } else if (value > best) == self.is_max {
            (value, 1)
        } else {
            (best, ties)
        }
    }

    fn after(&self, operands: Operands, work: &mut u64) -> (i64, usize) {
        let left = self.ties - operands.moves().filter(|it| it.1 == self.value).count();
        let result = operands.moves().fold((self.value, left), |best, it| self.join(best, it.2));
        if result.1 > 0 {
            return result;
        }
        *work += operands.kept.len() as u64 / 6;
        let values = operands.all();
        let value =
            if self.is_max { values.iter().max() } else { values.iter().min() }.map_or(0, |it| *it);
        (value, values.iter().filter(|&&it| it == value).count())
    }
}

impl Invariant for Extreme {
    fn reset(&mut self, values: &[i64]) {
        let none = (if self.is_max { i64::MIN } else { i64::MAX }, 0);
        (self.value, self.ties) = values.iter().fold(none, |best, &it| self.join(best, it));
    }

    fn price(&self, operands: Operands, work: &mut u64) -> i64 {
        self.after(operands, work).0
    }

    fn commit(&mut self, operands: Operands, work: &mut u64) {
        (self.value, self.ties) = self.after(operands, work);
    }

    fn blame(
        &self,
        values: &[i64],
        shift: i64,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<(usize, i64)> {
        let can_do = |&operand: &usize| (shift > 0) == self.is_max || values[operand] == self.value;
        let operand = from_any(values.len(), random).inspect(|_| *work += 1).find(can_do)?;
        towards(values, operand, self.value.saturating_add(shift))
    }

    fn slope(&self, operands: Operands, operand: usize, value: i64) -> i64 {
        (operands.get(operand) == value).into()
    }

    fn is_maximum(&self) -> bool {
        self.is_max
    }

    fn step(&self, of_operand: f64) -> f64 {
        of_operand
    }
}
