//! Sets of 0/1 variables of which at most one is 1. Such a set is one decision.

use super::linear::Linear;
use crate::model::bounds::Known;
use crate::model::{Formula, Op};

#[derive(Clone)]
pub(super) struct OneOf {
    pub members: Box<[u32]>,
    /// Whether they may all be 0.
    pub is_optional: bool,
}

impl OneOf {
    pub fn find(known: Known, formula: &Formula) -> Option<Self> {
        let Op::Compare(comparison, sides) = *formula.op(formula.root)? else { return None };
        let Linear { terms, constant } = Linear::difference(known, sides);
        let sign = Some(terms.get(1)?.0).filter(|it| it.abs() == 1)?;
        let holds =
            |ones: i128| comparison.holds(constant.saturating_add(sign * ones).signum() as i64, 0);
        if !holds(1) || holds(2) || holds(3) {
            return None;
        }
        let member = |&(by, term): &(i128, _)| {
            crate::model::Operand::as_var(term)
                .filter(|_| by == sign && known.bounds(term) == (0, 1))
        };
        let one_of = Self {
            members: terms.iter().map(member).collect::<Option<_>>()?,
            is_optional: holds(0),
        };
        // A row of an array is what a user thinks of as one decision. Other sets are often just cliques of clashes.
        (!one_of.is_optional || one_of.is_row()).then_some(one_of)
    }

    pub fn is_row(&self) -> bool {
        self.members.windows(2).all(|pair| pair[0] + 1 == pair[1])
    }
}
