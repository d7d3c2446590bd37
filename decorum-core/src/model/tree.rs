//! Expressions as the user builds them: cheap to clone, of any depth, and not yet checked.

use std::sync::Arc;
use std::{fmt, mem};

use super::op::Op;
use super::print;
use super::statement::Role;

/// A variable, whatever its type. Ids sort in the order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId {
    /// Its place in the order of declaration.
    pub(crate) index: u32,
    /// The solver that declared it.
    pub(crate) stamp: u32,
}

impl VarId {
    /// No solver has it.
    pub(crate) const NONE: Self = Self { index: u32::MAX, stamp: u32::MAX };
}

/// An expression, whatever its type.
#[derive(Clone)]
pub(crate) enum Tree {
    Const(i64),
    Var(VarId),
    Op(Arc<Op<Tree>>),
    /// An operation that stands for a table of results, and so no longer reads as it was written.
    Tabulated(Arc<Op<Tree>>),
    /// Building an expression never fails: a mistake waits here until the solver is given it.
    Flawed(Arc<Flaw>),
}

impl From<Op<Tree>> for Tree {
    fn from(op: Op<Tree>) -> Self {
        Self::Op(Arc::new(op))
    }
}

impl Tree {
    pub fn tabulated(self) -> Self {
        if let Self::Op(op) = &self { Self::Tabulated(op.clone()) } else { self }
    }

    /// If this is the last owner of an operation, moves its nested operations to `orphans`.
    fn release_operands(&mut self, orphans: &mut Vec<Tree>) {
        if let Self::Op(shared) | Self::Tabulated(shared) = self
            && let Some(op) = Arc::get_mut(shared)
        {
            let nested = op
                .operands_mut()
                .filter(|operand| matches!(operand, Self::Op(_) | Self::Tabulated(_)));
            orphans.extend(nested.map(|operand| mem::replace(operand, Self::Const(0))));
        }
    }
}

/// The derived drop would recurse as deep as the tree is.
impl Drop for Tree {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.release_operands(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            orphan.release_operands(&mut orphans);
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
    /// A function of variables with too many combinations of values.
    TooManyCombinations,
}
