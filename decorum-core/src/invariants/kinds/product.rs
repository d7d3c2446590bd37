//! The product of two operands.

use super::{Invariant, Operands, Rng};

#[derive(Clone)]
pub struct Product;

impl Invariant for Product {
    fn is_stateless(&self) -> bool {
        true
    }

    fn price(&self, operands: Operands, _: &mut u64) -> i64 {
        operands.get(0).wrapping_mul(operands.get(1))
    }

    fn blame(
        &self,
        values: &[i64],
        shift: i64,
        random: &mut Rng,
        _: &mut u64,
    ) -> Option<(usize, i64)> {
        let any = random.usize(..2);
        let operand = if values[1 - any] == 0 { 1 - any } else { any };
        Some((operand, divide_outward(shift, values[1 - operand])))
    }

    fn slope(&self, operands: Operands, operand: usize, _: i64) -> i64 {
        operands.get(1 - operand)
    }

    fn step(&self, of_operand: f64) -> f64 {
        of_operand
    }

    fn is_quick(&self) -> bool {
        true
    }
}

/// The quotient, rounded away from 0. Without a divisor it is 0.
pub fn divide_outward(dividend: i64, divisor: i64) -> i64 {
    match divisor {
        0 => 0,
        1 => dividend,
        _ => {
            let size =
                dividend.unsigned_abs().div_ceil(divisor.unsigned_abs()).min(i64::MAX as u64);
            size as i64 * dividend.signum() * divisor.signum()
        }
    }
}
