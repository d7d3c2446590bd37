//! A set of constraints, and what they rule out.

use std::borrow::Cow;
use std::sync::Arc;

use super::deferred::Deferred;
use crate::model::{ConstraintId, ConstraintInfo, Formula, Names, Operand, VarInfo};
use crate::sorting::Arrange;

/// Constraints that together rule something out: a relaxed preference, a condition, a value, or
/// any solution at all.
///
/// `{}` prints one constraint a line. In a long explanation each shares a variable with a line before
/// it, and those of one source line that lead no further are folded into one. `{:#}` prints them all.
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
    pub(crate) subject: Box<Subject>,
    ids: Box<[ConstraintId]>,
    members: Box<[ConstraintInfo]>,
    minimal: bool,
    pub(super) given: Box<[Given]>,
    pub(super) obstacles: Box<[Obstacle]>,
    /// Whether it takes the order of the other items of lists for granted.
    pub(super) is_on_lists: bool,
    /// If it has yet to be worked out, this stands for all but the subject.
    pub(super) deferred: Option<Arc<Deferred>>,
}

/// A variable at its value in a solution. It prints as `room[3] = Large`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Given {
    /// The variable.
    pub variable: VarInfo,
    /// Its value, as a number: see [`Solution::assignment`](crate::Solution::assignment).
    pub value: i64,
}

/// What keeps an item out of one list: the place there that breaks the least, and what that breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obstacle {
    /// The list, as in `round[van 3]`.
    pub list: String,
    /// The item that it would come after, or `None` if it would be the first.
    pub after: Option<String>,
    /// The constraints that it would break, the strongest first, each with how far: kilos over, or minutes late. For an
    /// objective, that is what its term would get worse by.
    pub rules: Vec<(ConstraintInfo, u64)>,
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
        match self {
            Self::AnySolution => {
                Cow::Owned(Formula { nodes: Box::default(), root: Operand::Const(1) })
            }
            Self::Preference(preference) => preference.condition(),
            Self::Condition(formula, _) => Cow::Borrowed(formula),
            Self::Value(var, value) => Cow::Owned(Formula::equality(var.id().index(), *value)),
        }
    }
}

impl Explanation {
    pub(crate) fn new(subject: Subject, mut members: Vec<ConstraintInfo>, minimal: bool) -> Self {
        members.retain(|it| it.entry.shape().is_none());
        members.arrange_by_key(ConstraintInfo::id);
        members.dedup_by_key(|member| member.id());
        let ids = members.iter().map(ConstraintInfo::id).collect();
        Self {
            subject: Box::new(subject),
            ids,
            members: members.into(),
            minimal,
            given: Box::default(),
            obstacles: Box::default(),
            is_on_lists: false,
            deferred: None,
        }
    }

    fn whole(&self) -> &Self {
        self.deferred.as_ref().map_or(self, |it| &it.answer().0)
    }

    /// The constraints, oldest first. What they rule out is not among them, so there are none if
    /// it cannot hold on the variables' domains alone.
    pub fn constraints(&self) -> &[ConstraintId] {
        &self.whole().ids
    }

    /// The same constraints, with their names, levels and places in the source.
    pub fn members(&self) -> &[ConstraintInfo] {
        &self.whole().members
    }

    /// The values that a [local](Self::is_local) explanation takes for granted, in the order of declaration.
    pub fn given(&self) -> &[Given] {
        &self.whole().given
    }

    /// If it is a local one about an item of lists or a stop of `routes`: for each list, what keeps the item out of it.
    /// The nearest miss comes first.
    pub fn obstacles(&self) -> &[Obstacle] {
        &self.whole().obstacles
    }

    /// Whether it holds only while some variables keep their [given](Self::given) values, and the other items of lists
    /// their order.
    pub fn is_local(&self) -> bool {
        !self.given().is_empty() || self.whole().is_on_lists
    }

    /// Whether it is proved that nothing can be left out. Minimal or not, it is true.
    pub fn is_minimal(&self) -> bool {
        self.whole().minimal
    }
}
