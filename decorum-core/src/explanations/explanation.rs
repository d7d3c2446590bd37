//! A set of constraints, and what they rule out.

use std::borrow::Cow;
use std::sync::Arc;

use crate::model::{Comparison, ConstraintId, ConstraintInfo, Formula, Names, Operand, VarInfo};

/// Constraints that together rule something out: a relaxed preference, a condition, a value, or
/// any solution at all.
///
/// `{}` prints one constraint a line. In a long explanation those that come from one source line
/// are folded into one, and `{:#}` prints them all.
///
/// ```
/// # use decorum_core::{Constraint, Solver};
/// let mut solver = Solver::new();
/// let (x, y) = (solver.var("x", 0..5)?, solver.var("y", 0..5)?);
/// let order = solver.add(x.lt(y))?;
/// solver.add(x.ne(2))?;
/// let last = solver.add(Constraint::new(x.eq(4)).pref(1))?;
/// solver.solve()?;
///
/// let explanation = solver.why(last)?;
/// assert_eq!(explanation.constraints(), [order]);
/// assert_eq!(explanation.members()[0].expression(), "x < y");
/// # Ok::<(), decorum_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Explanation {
    pub(crate) subject: Subject,
    ids: Box<[ConstraintId]>,
    members: Box<[ConstraintInfo]>,
    minimal: bool,
}

/// What an explanation rules out.
#[derive(Clone)]
pub(crate) enum Subject {
    AnySolution,
    Preference(ConstraintInfo),
    Condition(Arc<Formula>, Names),
    Value(VarInfo, i64),
}

impl Subject {
    pub fn condition(&self) -> Cow<'_, Formula> {
        let leaf = |root| Formula { nodes: Box::default(), root };
        match self {
            Self::AnySolution => Cow::Owned(leaf(Operand::Const(1))),
            Self::Preference(preference) => preference.condition(),
            Self::Condition(formula, _) => Cow::Borrowed(formula),
            Self::Value(var, value) => {
                Cow::Owned(leaf(Operand::Var(var.id().index)).compared(Comparison::Equal, *value))
            }
        }
    }
}

impl Explanation {
    pub(crate) fn new(subject: Subject, mut members: Vec<ConstraintInfo>, minimal: bool) -> Self {
        members.sort_by_key(ConstraintInfo::id);
        members.dedup_by_key(|member| member.id());
        let ids = members.iter().map(ConstraintInfo::id).collect();
        Self { subject, ids, members: members.into(), minimal }
    }

    /// The constraints, oldest first. What they rule out is not among them, so there are none if
    /// it cannot hold on the variables' domains alone.
    pub fn constraints(&self) -> &[ConstraintId] {
        &self.ids
    }

    /// The same constraints, with their names, levels and places in the source.
    pub fn members(&self) -> &[ConstraintInfo] {
        &self.members
    }

    /// Whether it is proved that no constraint can be left out. Minimal or not, it is true.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }
}
