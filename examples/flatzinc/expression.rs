//! What a FlatZinc constraint says, as an expression over the file's variables.

use std::collections::BTreeSet;
use std::rc::Rc;

/// The least and the greatest value. A truth is 0 or 1.
pub type Interval = (i64, i64);

/// A set of integers, as ranges in ascending order with a gap between each two.
#[derive(Clone)]
pub struct Set(pub Rc<[Interval]>);

impl Set {
    pub fn range(low: i64, high: i64) -> Self {
        Self((low <= high).then_some((low, high)).into_iter().collect())
    }

    pub fn union(mut ranges: Vec<Interval>) -> Self {
        ranges.retain(|(low, high)| low <= high);
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let touches = next.0 <= last.1.saturating_add(1);
            last.1 = if touches { last.1.max(next.1) } else { last.1 };
            touches
        });
        Self(ranges.into())
    }

    pub fn bounds(&self) -> Option<Interval> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    pub fn includes(&self, (low, high): Interval) -> bool {
        let range = self.0.get(self.0.partition_point(|range| range.1 < high));
        range.is_some_and(|range| range.0 <= low)
    }

    pub fn meets(&self, (low, high): Interval) -> bool {
        let range = self.0.get(self.0.partition_point(|range| range.1 < low));
        range.is_some_and(|range| range.0 <= high)
    }

    pub fn values(&self) -> impl Iterator<Item = i64> {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }
}

#[derive(Clone)]
pub enum Expression {
    Number(i64),
    /// By its place among the declarations.
    Variable(usize),
    Apply(Operator, Rc<[Expression]>),
    /// The item at an index, which counts from 1.
    Element(Rc<[Expression]>, Rc<Expression>),
}

#[derive(Clone)]
pub enum Operator {
    /// With a factor for each operand.
    Sum(Rc<[i64]>),
    Times,
    Divide,
    Remainder,
    Abs,
    Min,
    Max,
    Equal,
    AtMost,
    Less,
    Not,
    And,
    Or,
    /// The total weight of the operands that equal this key.
    Load(Rc<[i64]>, i64),
    /// How many values the operands take.
    Distinct,
    In(Set),
    Global(Rc<Global>),
}

pub enum Global {
    AllDifferent,
    /// The cells, row by row.
    Table(Vec<i64>),
    /// The operands are all the starts, and then all the lengths.
    NoOverlap,
    /// The operands are all the starts, the lengths and the demands, and then the capacity.
    Cumulative,
    /// The number of the first stop, and whether a stop may be left out.
    Circuit {
        first: i64,
        may_skip: bool,
    },
    Regular {
        start: usize,
        steps: Vec<(usize, i64, usize)>,
        accepting: Vec<usize>,
    },
    /// Each value, with the least and the most times that it is taken.
    Cardinality(Vec<(i64, Interval)>),
}

impl Global {
    /// Those of so many operands that are lengths, demands or a capacity, and so cannot be negative.
    pub fn sizes(&self, operands: usize) -> std::ops::Range<usize> {
        match self {
            Self::NoOverlap => operands / 2..operands,
            Self::Cumulative => operands / 3..operands,
            _ => 0..0,
        }
    }
}

impl Operator {
    pub fn of(self, operands: impl IntoIterator<Item = Expression>) -> Expression {
        Expression::Apply(self, operands.into_iter().collect())
    }

    pub fn is_condition(&self) -> bool {
        use Operator::*;
        !matches!(self, Sum(_) | Times | Divide | Remainder | Abs | Min | Max | Load(..) | Distinct)
    }

    /// See `Expression::range`.
    fn range(&self, operands: &[Interval]) -> Option<Interval> {
        let truth = |is_sure: bool, is_possible: bool| (is_sure.into(), is_possible.into());
        let all = || operands.iter().copied();
        let least = |a: Interval, b: Interval| (a.0.min(b.0), a.1.min(b.1));
        let greatest = |a: Interval, b: Interval| (a.0.max(b.0), a.1.max(b.1));
        Some(match (self, operands) {
            (Self::Sum(factors), _) => {
                return all().zip(&**factors).try_fold((0_i64, 0_i64), |total, (term, &factor)| {
                    let (low, high) = corners(term, (factor, factor), i64::checked_mul)?;
                    Some((total.0.checked_add(low)?, total.1.checked_add(high)?))
                });
            }
            (&Self::Load(ref weights, key), _) => {
                let is_there = all().map(|it| truth(it == (key, key), it.0 <= key && key <= it.1));
                return Self::Sum(weights.clone()).range(&Vec::from_iter(is_there));
            }
            (Self::Distinct, _) => {
                let fixed = BTreeSet::from_iter(all().filter(|it| it.0 == it.1)).len() as i64;
                let open = all().filter(|it| it.0 < it.1).count() as i64;
                (fixed.max(open.min(1)), fixed + open)
            }
            (Self::Times, &[a, b]) => corners(a, b, i64::checked_mul)?,
            (Self::Divide | Self::Remainder, [_, (..=0, 0..)]) => return None,
            (Self::Divide, &[a, b]) => corners(a, b, i64::checked_div)?,
            (Self::Remainder, &[a, b]) if a.0 == a.1 && b.0 == b.1 => {
                corners(a, b, i64::checked_rem)?
            }
            (Self::Remainder, &[a, b]) => {
                let most = b.0.checked_abs()?.max(b.1.checked_abs()?) - 1;
                (a.0.clamp(-most, 0), a.1.clamp(0, most))
            }
            (Self::Abs, &[a]) => {
                greatest(greatest(a, (a.1.checked_neg()?, a.0.checked_neg()?)), (0, 0))
            }
            (Self::Min, _) => all().reduce(least)?,
            (Self::Max, _) => all().reduce(greatest)?,
            (Self::And, _) => all().fold((1, 1), least),
            (Self::Or, _) => all().fold((0, 0), greatest),
            (Self::Equal, &[a, b]) => truth(a.1 <= b.0 && b.1 <= a.0, a.0 <= b.1 && b.0 <= a.1),
            (Self::AtMost, &[a, b]) => truth(a.1 <= b.0, a.0 <= b.1),
            (Self::Less, &[a, b]) => truth(a.1 < b.0, a.0 < b.1),
            (Self::Not, &[a]) => truth(a.1 <= 0, a.0 <= 0),
            (Self::In(set), &[a]) => truth(set.includes(a), set.meets(a)),
            _ => return None,
        })
    }
}

fn corners(a: Interval, b: Interval, apply: fn(i64, i64) -> Option<i64>) -> Option<Interval> {
    let values = [apply(a.0, b.0)?, apply(a.0, b.1)?, apply(a.1, b.0)?, apply(a.1, b.1)?];
    Some((values.into_iter().min()?, values.into_iter().max()?))
}

impl Expression {
    pub fn equals(self, other: Self) -> Self {
        Operator::Equal.of([self, other])
    }

    pub fn negated(self) -> Self {
        Operator::Not.of([self])
    }

    /// Bounds on its value, given those of the variables. Where these are fixed, it is the value.
    /// There are none if it could be undefined or overflow, or holds a global constraint.
    pub fn range(&self, ranges: &[Interval]) -> Option<Interval> {
        match self {
            Self::Number(value) => Some((*value, *value)),
            Self::Variable(variable) => Some(ranges[*variable]),
            Self::Apply(operator, operands) => {
                let operands: Option<Vec<_>> = operands.iter().map(|it| it.range(ranges)).collect();
                operator.range(&operands?)
            }
            Self::Element(items, index) => {
                let items = reachable(items, index.range(ranges)?)?.iter();
                items
                    .map(|item| item.range(ranges))
                    .reduce(|a, b| a.zip(b).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1))))?
            }
        }
    }

    /// Its value where the variables are fixed, given that it had a range while they were not.
    pub fn value(&self, values: &[Interval]) -> i64 {
        self.range(values).expect("narrower operands leave it defined").0
    }

    /// Shows `visit` each use of a variable, and whether it is *strict*: whether the solver needs
    /// the declared bounds there, to see that an index is in range or a length is not negative.
    pub fn uses(&self, is_strict: bool, visit: &mut impl FnMut(usize, bool)) {
        match self {
            Self::Number(_) => {}
            Self::Variable(variable) => visit(*variable, is_strict),
            Self::Apply(operator, operands) => {
                use Operator::*;
                let is_strict =
                    is_strict || matches!(operator, Times | Divide | Remainder | Global(_));
                operands.iter().for_each(|operand| operand.uses(is_strict, visit));
            }
            Self::Element(items, index) => {
                items.iter().for_each(|item| item.uses(is_strict, visit));
                index.uses(true, visit);
            }
        }
    }
}

/// The items that an index within these bounds can point to, unless it can point outside.
pub fn reachable(items: &[Expression], (low, high): Interval) -> Option<&[Expression]> {
    items.get(usize::try_from(low).ok()?.checked_sub(1)?..usize::try_from(high).ok()?)
}
