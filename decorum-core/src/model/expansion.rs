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
        if tests >= ITEMS {
            self.tests = self.tests.wrapping_add_signed(sign * tests as i64);
        }
        if let Some(&Op::Compare(Equal | LessOrEqual, [sum, Operand::Const(1)])) =
            formula.op(formula.root)
            && let Some(Op::Sum(terms)) = formula.op(sum)
            && terms.len() as u64 >= PLACES
            && terms.iter().all(|it| matches!(it, (1, Operand::Var(_))))
        {
            self.flags = self.flags.wrapping_add_signed(sign * terms.len() as i64);
        }
    }

    /// The terms, if they are many for so many variables. Flags that are each in many sums are those of a covering.
    pub fn terms(self, variables: u64) -> u64 {
        let tests = if self.tests >= PLACES * variables { self.tests } else { 0 };
        let flags = if self.flags <= 2 * variables { self.flags } else { 0 };
        Some(tests + flags).filter(|&it| it >= TERMS).unwrap_or(0)
    }
}
