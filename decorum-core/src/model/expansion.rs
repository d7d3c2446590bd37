//! Whether a model has a term for each item and each place, where a group would take room for their sum.

use super::formula::{Formula, Operand};
use super::op::{Comparison, Op};

/// The fewest items that are tested in one formula, and the fewest places.
const ITEMS: usize = 32;
const PLACES: u64 = 12;
/// A model with fewer such terms is searched well enough.
const TERMS: u64 = 10_000;

/// Counts that depend on no domain, so a formula takes away what it has added.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Expansion {
    /// As `host[p] == 3` in a sum over all `p`.
    tests: u64,
    /// The variables in sums that are at most 1, as `is_on[p][h]` for all `h`.
    flags: u64,
}

impl Expansion {
    /// Counts a formula in, or with a `sign` of -1, out.
    pub fn count(&mut self, formula: &Formula, sign: i64) {
        use Comparison::*;
        let is_test = |op: &&Op<_>| {
            matches!(op, Op::Compare(Equal | NotEqual, [Operand::Var(_), Operand::Const(_)]))
        };
        let tests = formula.nodes.iter().map(|it| &it.op).filter(is_test).count();
        let flags = match formula.op(formula.root) {
            Some(&Op::Compare(Equal | LessOrEqual, [sum, Operand::Const(1)])) => {
                match formula.op(sum) {
                    Some(Op::Sum(terms))
                        if terms.iter().all(|it| matches!(it, (1, Operand::Var(_)))) =>
                    {
                        terms.len()
                    }
                    _ => 0,
                }
            }
            _ => 0,
        };
        for (total, count, least) in
            [(&mut self.tests, tests, ITEMS), (&mut self.flags, flags, PLACES as usize)]
        {
            *total =
                total.wrapping_add_signed(if count >= least { sign * count as i64 } else { 0 });
        }
    }

    /// The terms, if they are many for so many variables. Flags that are each in many sums are those of a covering.
    pub fn terms(self, variables: u64) -> u64 {
        let tests = if self.tests >= PLACES * variables { self.tests } else { 0 };
        let flags = if self.flags <= 2 * variables { self.flags } else { 0 };
        Some(tests + flags).filter(|&it| it >= TERMS).unwrap_or(0)
    }
}
