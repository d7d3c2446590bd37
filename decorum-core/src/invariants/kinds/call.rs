//! A function of its operands. Those of a user's closure are variables, so they are always in their domains.

use super::{Invariant, Operands, Rng, towards};
use crate::model::Function;

#[derive(Clone)]
pub struct Call(pub Function);

impl Invariant for Call {
    fn is_stateless(&self) -> bool {
        true
    }

    fn price(&self, operands: Operands, work: &mut u64) -> i64 {
        *work += 2 + operands.kept.len() as u64 / 2;
        match operands.changes {
            [] => self.0.value(operands.kept),
            _ => self.0.value(&operands.all()),
        }
    }

    fn is_quick(&self) -> bool {
        true
    }

    /// What a closure on many variables minds is mostly which of them are equal, or next to each other.
    fn blame(&self, values: &[i64], _: i64, random: &mut Rng, _: &mut u64) -> Option<(usize, i64)> {
        let (operand, other) = (random.usize(..values.len()), *random.choice(values)?);
        let value = other.saturating_add([0, 0, 1, -1][random.usize(..4)]);
        towards(values, operand, value).filter(|_| random.u8(..4) > 0)
    }
}
