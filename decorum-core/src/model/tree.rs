//! Expressions as the user builds them: cheap to clone, of any depth, and not yet checked.

use std::sync::Arc;
use std::{fmt, mem};

use rustc_hash::FxHashSet;

use super::group::Aggregate;
use super::lineage::VarId;
use super::op::Op;
use super::print;
use super::seen::{Seen, Sight};
use super::statement::Role;

/// An expression, whatever its type.
#[derive(Clone)]
pub(crate) enum Tree {
    Const(i64),
    Var(VarId),
    Op(Arc<Op<Tree>>),
    Noted(Arc<NotedTree>),
    Aggregate(Arc<Aggregate>),
    /// Building an expression never fails: a mistake waits here until the solver is given it.
    Flawed(Arc<Flaw>),
}

/// An expression that was made by looking at the values of its variables. It means what was written
/// only for as long as what it has seen holds.
pub(crate) struct NotedTree {
    pub tree: Tree,
    pub seen: Seen,
    /// It stands for a table of results, and so no longer reads as it was written.
    pub is_tabulated: bool,
}

impl From<Op<Tree>> for Tree {
    fn from(op: Op<Tree>) -> Self {
        Self::Op(Arc::new(op))
    }
}

impl Tree {
    pub fn noted(self, seen: Seen, is_tabulated: bool) -> Self {
        let is_tabulated = is_tabulated && matches!(self.bare(), Self::Op(_));
        if seen.is_empty() && !is_tabulated {
            return self;
        }
        Self::Noted(Arc::new(NotedTree { tree: self, seen, is_tabulated }))
    }

    #[inline]
    pub fn as_constant(&self) -> Option<i64> {
        if let Self::Const(value) = *self { Some(value) } else { None }
    }

    /// What is under its notes.
    pub fn bare(&self) -> &Self {
        let mut tree = self;
        while let Self::Noted(noted) = tree {
            tree = &noted.tree;
        }
        tree
    }

    /// Whether it has a variable that passes a test, or has seen the values of one.
    pub fn mentions(&self, test: impl Fn(VarId) -> bool) -> bool {
        let (mut open, mut met) = (smallvec::SmallVec::from_buf([self]), FxHashSet::default());
        while let Some(tree) = open.pop() {
            match tree {
                Self::Var(var) if test(*var) => return true,
                Self::Noted(it) if it.seen.iter().flat_map(Sight::lists).any(|it| test(it.0)) => {
                    return true;
                }
                Self::Noted(noted) => open.push(&noted.tree),
                Self::Op(op) if met.insert(Arc::as_ptr(op)) => open.extend(op.operands()),
                _ => {}
            }
        }
        false
    }

    fn release(&mut self) {
        let mut orphans = Vec::new();
        self.release_operands(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            orphan.release_operands(&mut orphans);
        }
    }

    /// If this is the last owner of an operation, moves its nested operations to `orphans`.
    fn release_operands(&mut self, orphans: &mut Vec<Tree>) {
        let release = |operand: &mut Self| {
            if matches!(operand, Self::Op(_) | Self::Noted(_)) {
                orphans.push(mem::replace(operand, Self::Const(0)));
            }
        };
        match self {
            Self::Op(op) => {
                Arc::get_mut(op).into_iter().flat_map(Op::operands_mut).for_each(release)
            }
            Self::Noted(it) => {
                Arc::get_mut(it).into_iter().map(|it| &mut it.tree).for_each(release)
            }
            _ => {}
        }
    }
}

/// The derived drop would recurse as deep as the tree is.
impl Drop for Tree {
    #[inline]
    fn drop(&mut self) {
        if matches!(self, Self::Op(_) | Self::Noted(_)) {
            self.release();
        }
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Const(value) => value.fmt(f),
            _ => f.write_str(&print::tree(self, Role::Condition, None)),
        }
    }
}

/// A mistake in the data of an expression or a domain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// A constant that does not fit `i64`.
    Overflow,
    RaggedTable {
        row: usize,
        len: usize,
        width: usize,
    },
    UnknownDepot {
        depot: i64,
        stops: usize,
    },
    RepeatedDepot {
        depot: i64,
    },
    /// Two transitions leave one state on this symbol.
    AmbiguousAutomaton {
        symbol: i64,
    },
    /// A list of values, or a table, with more than `limit` entries.
    TooManyValues {
        limit: usize,
    },
    /// An array of variables with a negative size.
    NegativeSize,
    NegativeChangeover,
    NegativeCapacity,
    UnknownTask {
        task: usize,
        tasks: usize,
    },
    /// A function of variables with too many combinations of values.
    TooManyCombinations,
    /// No item of the lists has this text, or several have.
    UnknownItem(Arc<str>),
    AmbiguousItem(Arc<str>),
}
