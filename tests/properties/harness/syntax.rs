//! Expressions, and their meaning as the language reference gives it.

use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub enum Expr {
    Const(i64),
    Var(usize),
    /// A `bool` variable as a condition; any other variable holds if it is not 0.
    Flag(usize),
    Apply(Op, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub enum Op {
    Sum,
    Minus,
    Negate,
    Times,
    Divide,
    Remainder,
    Abs,
    Min,
    Max,
    /// `a + a` and `a * a`, on one shared term.
    Double,
    Square,
    If,
    /// The index, then the items.
    Element,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    And,
    Or,
    Not,
    In(Vec<i64>),
    Between(i64, i64),
    AllDifferent,
    Table(Vec<Vec<i64>>),
    /// Start and length, task after task.
    NoOverlap,
    /// The capacity, then start, length and demand, task after task.
    Cumulative,
    /// The start state is 0. At most one step leaves a state on a symbol.
    Regular {
        steps: Vec<(usize, i64, usize)>,
        accepting: Vec<usize>,
    },
    /// Each value, with the least and the most times that it may be taken.
    Cardinality(Vec<(i64, usize, usize)>),
    /// The successors, with the depots of `routes`, or with none for `circuit`.
    Circuit(Option<Vec<usize>>),
}

impl Op {
    pub fn of(self, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::Apply(self, operands.into())
    }
}

impl Expr {
    pub fn is_condition(&self) -> bool {
        use Op::*;
        match self {
            Self::Const(_) | Self::Var(_) => false,
            Self::Apply(Sum | Minus | Negate | Times | Divide | Remainder | Abs, _) => false,
            Self::Apply(Min | Max | Double | Square | If | Element, _) => false,
            Self::Flag(_) | Self::Apply(..) => true,
        }
    }

    pub fn holds(&self, values: &[i64]) -> bool {
        self.value(values).is_some_and(|value| value != 0)
    }

    /// `None` for an undefined term. It panics if a value leaves `i64`, since the solver must have
    /// refused such an expression.
    pub fn value(&self, values: &[i64]) -> Option<i128> {
        let value = match self {
            Self::Const(value) => Some(i128::from(*value)),
            Self::Var(var) => Some(values[*var].into()),
            Self::Flag(var) => Some((values[*var] != 0).into()),
            Self::Apply(Op::If, parts) => {
                parts[if parts[0].holds(values) { 1 } else { 2 }].value(values)
            }
            Self::Apply(op, operands) => {
                let numbers: Option<Vec<_>> = operands.iter().map(|e| e.value(values)).collect();
                if self.is_condition() {
                    Some(numbers.is_some_and(|numbers| is_true(op, &numbers)).into())
                } else {
                    calculate(op, &numbers?)
                }
            }
        };
        assert!(value.is_none_or(|value| i64::try_from(value).is_ok()), "{self:?} overflows");
        value
    }

    pub fn scope(&self) -> BTreeSet<usize> {
        match self {
            Self::Const(_) => BTreeSet::new(),
            Self::Var(var) | Self::Flag(var) => [*var].into(),
            Self::Apply(_, operands) => operands.iter().flat_map(Self::scope).collect(),
        }
    }

    /// Whether this or any part of it passes `test`.
    pub fn contains(&self, test: &impl Fn(&Op) -> bool) -> bool {
        matches!(self, Self::Apply(op, parts) if test(op) || parts.iter().any(|e| e.contains(test)))
    }
}

fn calculate(op: &Op, n: &[i128]) -> Option<i128> {
    match op {
        Op::Sum => Some(n.iter().sum()),
        Op::Minus => Some(n[0] - n[1]),
        Op::Negate => Some(-n[0]),
        Op::Times => Some(n[0] * n[1]),
        Op::Divide => n[0].checked_div(n[1]),
        Op::Remainder => n[0].checked_rem(n[1]),
        Op::Abs => Some(n[0].abs()),
        Op::Min => n.iter().copied().min(),
        Op::Max => n.iter().copied().max(),
        Op::Double => Some(2 * n[0]),
        Op::Square => Some(n[0] * n[0]),
        Op::Element => n[1..].get(usize::try_from(n[0]).ok()?).copied(),
        _ => unreachable!("{op:?} is not arithmetic"),
    }
}

fn is_true(op: &Op, n: &[i128]) -> bool {
    match op {
        Op::Eq => n[0] == n[1],
        Op::Ne => n[0] != n[1],
        Op::Lt => n[0] < n[1],
        Op::Le => n[0] <= n[1],
        Op::Gt => n[0] > n[1],
        Op::Ge => n[0] >= n[1],
        Op::And => !n.contains(&0),
        Op::Or => n.contains(&1),
        Op::Not => n[0] == 0,
        Op::In(set) => set.iter().any(|&member| n[0] == member.into()),
        Op::Between(low, high) => n[0] >= (*low).into() && n[0] <= (*high).into(),
        Op::AllDifferent => (0..n.len()).all(|i| !n[..i].contains(&n[i])),
        Op::Table(rows) => {
            rows.iter().any(|row| row.iter().map(|&cell| i128::from(cell)).eq(n.iter().copied()))
        }
        Op::NoOverlap => fits(&n.chunks(2).map(|t| (t[0], t[1], 1)).collect::<Vec<_>>(), 1),
        Op::Cumulative => {
            fits(&n[1..].chunks(3).map(|t| (t[0], t[1], t[2])).collect::<Vec<_>>(), n[0])
        }
        Op::Regular { steps, accepting } => {
            let last = n.iter().try_fold(0, |state, &symbol| {
                let mut steps = steps.iter();
                steps.find(|step| step.0 == state && symbol == step.1.into()).map(|step| step.2)
            });
            last.is_some_and(|state| accepting.contains(&state))
        }
        Op::Cardinality(limits) => limits.iter().all(|&(value, least, most)| {
            (least..=most).contains(&n.iter().filter(|&&item| item == value.into()).count())
        }),
        Op::Circuit(depots) => are_trips(n, depots.as_deref()),
        _ => unreachable!("{op:?} is not a condition"),
    }
}

fn are_trips(next: &[i128], depots: Option<&[usize]>) -> bool {
    let stops = 0..next.len();
    let trip = |first: usize| -> BTreeSet<usize> {
        std::iter::successors(Some(first), |&it| Some(next[it] as usize)).take(next.len()).collect()
    };
    stops.clone().all(|stop| next.contains(&(stop as i128))) && {
        let trips: BTreeSet<_> = stops.map(trip).filter(|trip| trip.len() > 1).collect();
        depots.map_or(trips.len() < 2, |depots| {
            trips.iter().all(|trip| depots.iter().filter(|it| trip.contains(it)).count() == 1)
        })
    }
}

/// The load is greatest at the start of some task.
fn fits(tasks: &[(i128, i128, i128)], capacity: i128) -> bool {
    tasks.iter().all(|&(time, ..)| {
        let running =
            tasks.iter().filter(|(start, length, _)| (*start..start + length).contains(&time));
        running.map(|task| task.2).sum::<i128>() <= capacity
    })
}
