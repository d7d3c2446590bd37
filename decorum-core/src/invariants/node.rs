//! The parts of the graph: nodes, and the edges between them.

use smallvec::SmallVec;

use crate::model::Rank;

/// Something that has a value, and that a node can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    Node(u32),
    Var(u32),
    /// 1 if a variable has this value, or else 0.
    Is(u32, i32),
    /// A function of a variable, by the number of its table.
    Table(u32, u32),
    /// A term on a group.
    Tally(u32),
}

impl Source {
    pub fn var(self) -> Option<u32> {
        match self {
            Self::Node(_) | Self::Tally(_) => None,
            Self::Var(var) | Self::Is(var, _) | Self::Table(var, _) => Some(var),
        }
    }
}

/// A term of a node's total or, if the node has an invariant, of one of its operands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input {
    pub source: Source,
    pub operand: u32,
    pub coefficient: i64,
}

/// An input as its source sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub node: u32,
    pub operand: u32,
    pub coefficient: i64,
}

/// What a node makes of its total and its interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    /// The total itself.
    #[default]
    Sum,
    /// 1 if the total lies so, or else 0.
    Inside,
    Outside,
    /// How far the total is from the interval.
    Excess,
}

/// What a node's value is for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Role {
    #[default]
    Inner,
    /// It is the violation of a required constraint. So much of it counts as one unit.
    Required {
        unit: f32,
    },
    Cost,
    /// It is the sum of the costs of [pairs](super::pairs) on its tier.
    Pairs,
    /// It is the violation of a wish, whose cost is the same however great that is.
    Wish {
        unit: f32,
    },
    /// It is the value of a variable that an equation defines.
    Defines(u32),
}

/// A rank as one number, which sorts as ranks do.
pub(crate) type Tier = u64;

pub(crate) fn tier(rank: Rank) -> Tier {
    u64::from(rank.level) << 32 | rank.serial.min(u32::MAX.into())
}

/// The part of a node that every move reads. It fills a cache line.
#[derive(Clone, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Node {
    pub total: i64,
    pub value: i64,
    /// The interval. An end of `i64` stands for no limit.
    pub low: i64,
    pub high: i64,
    /// What a unit of its cost or of its violation weighs.
    pub weight: f64,
    pub tier: Tier,
    pub role: Role,
    /// The number of its operator, if it has one.
    pub(super) operator: u32,
    pub has_operator: bool,
    pub shape: Shape,
    /// Whether it is a root that no other node reads.
    pub(super) is_final: bool,
    /// Whether it is the violation of a precedence, perhaps under a condition.
    pub(super) is_precedence: bool,
}

impl Node {
    #[inline]
    pub fn value_for(&self, total: i64) -> i64 {
        let excess = total.abs_diff(total.min(self.high).max(self.low)) as i64;
        // A table in place of a `match` spares a branch that cannot be predicted.
        [total, (excess == 0).into(), (excess != 0).into(), excess][self.shape as usize]
    }

    /// What a change of its value weighs. With that comes, of a required constraint, what its coming to be broken
    /// weighs, and of a wish, what the logarithm of its violation does.
    #[inline]
    pub fn weigh(&self, old: i64, new: i64) -> (f64, f64) {
        let (step, breach) =
            (new as f64 - old as f64, || f64::from(i8::from(new > 0) - i8::from(old > 0)));
        let (exact, graded) = match self.role {
            Role::Required { unit } => (step / f64::from(unit), breach()),
            Role::Wish { unit } => {
                (breach(), ((unit + new.max(0) as f32) / (unit + old.max(0) as f32)).ln().into())
            }
            _ => (step, 0.0),
        };
        (self.weight * exact, self.weight * graded)
    }

    #[inline]
    pub fn is_required(&self) -> bool {
        matches!(self.role, Role::Required { .. })
    }
}

/// The rest of a node.
#[derive(Clone, Debug, Default)]
pub(super) struct Adjacency {
    /// In the order of their operands.
    pub inputs: Box<[Input]>,
    pub outputs: SmallVec<[Edge; 1]>,
    /// Bounds on its value, and a lower bound on its total.
    pub range: (i64, i64),
    pub least_total: i64,
    /// Of a precedence: the variable or the `element` that must be large enough.
    pub follower: Option<Source>,
    /// Whether it is the value of a term that several formulas share.
    pub is_shared: bool,
    /// Its place in the list of broken constraints or of paid costs, plus 1.
    pub listed: u32,
}

impl Adjacency {
    pub fn operand(&self, operand: u32) -> &[Input] {
        let first = self.inputs.partition_point(|input| input.operand < operand);
        let rest = &self.inputs[first..];
        &rest[..rest.partition_point(|input| input.operand == operand)]
    }
}
