//! Any other operation on a few operands, evaluated as the model does it.

use super::{Invariant, Operands, Rng, towards};
use crate::model::{Op, Operand};

/// The variables of the operation are the numbers of the operands.
#[derive(Clone)]
pub struct Plain(Op<Operand>);

impl Plain {
    pub fn new<T>(op: &Op<T>) -> Self {
        let mut numbers = 0..;
        Self(op.map(|_| Operand::Var(numbers.next().unwrap_or(0))))
    }
}

impl Invariant for Plain {
    fn is_stateless(&self) -> bool {
        true
    }

    fn is_quick(&self) -> bool {
        true
    }

    fn price(&self, operands: Operands, work: &mut u64) -> i64 {
        *work += 2;
        self.0
            .evaluate(|it| Some(operands.get(it.as_var()? as usize)), &mut Vec::new())
            .unwrap_or(0)
    }

    fn blame(
        &self,
        values: &[i64],
        shift: i64,
        random: &mut Rng,
        _: &mut u64,
    ) -> Option<(usize, i64)> {
        let Op::In(_, set) = &self.0 else { return None };
        let set = if shift > 0 { set.clone() } else { set.complement() };
        let (above, below) = (set.at_or_above(values[0]), set.at_or_below(values[0]));
        towards(values, 0, if random.bool() { above.or(below) } else { below.or(above) }?)
    }
}
