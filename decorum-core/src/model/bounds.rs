//! Interval arithmetic: the bounds of an operation, and the checks that rest on them.

use super::formula::{Node, Operand};
use super::int_set::IntSet;
use super::mistake::Mistake;
use super::op::Op;

/// What is known of the operands that a new node may use.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    pub domains: &'a [IntSet],
    pub nodes: &'a [Node],
}

pub(crate) type Interval = (i128, i128);

impl Known<'_> {
    pub fn bounds(self, operand: Operand) -> Interval {
        let (low, high) = match operand {
            Operand::Const(value) => (value, value),
            Operand::Var(var) => self.domains[var as usize].bounds().unwrap_or_default(),
            Operand::Node(node) => (self.nodes[node as usize].low, self.nodes[node as usize].high),
        };
        (low.into(), high.into())
    }

    /// A set with every value of `operand`. It has the holes of a variable, also if that is shifted.
    pub fn values(self, operand: Operand) -> IntSet {
        let (low, high) = self.bounds(operand);
        let mut varying = match operand {
            Operand::Var(var) => return self.domains[var as usize].clone(),
            Operand::Node(node) => match &self.nodes[node as usize].op {
                Op::Sum(terms) => &terms[..],
                _ => &[],
            },
            Operand::Const(_) => &[],
        }
        .iter()
        .filter(|term| !matches!(term.1, Operand::Const(_)));
        let (Some(&(sign @ (1 | -1), Operand::Var(var))), None) = (varying.next(), varying.next())
        else {
            return IntSet::range(low as i64, high as i64);
        };
        let first = self.bounds(Operand::Var(var)).0;
        let image = |it| {
            (if sign > 0 { low } else { high } + i128::from(sign) * (i128::from(it) - first)) as i64
        };
        let ranges =
            self.domains[var as usize].ranges().iter().map(|it| (image(it.0), image(it.1)));
        IntSet::from_ranges(ranges.map(|(a, b)| (a.min(b), a.max(b))))
    }

    /// The greatest absolute value of `operand`.
    pub fn magnitude(self, operand: Operand) -> i128 {
        let (low, high) = self.bounds(operand);
        low.abs().max(high.abs())
    }

    pub fn is_partial(self, operand: Operand) -> bool {
        matches!(operand, Operand::Node(node) if self.nodes[node as usize].partial)
    }

    /// Whether `coefficient * operand` may be a term of a sum.
    pub fn is_summable(self, coefficient: i64, operand: Operand) -> bool {
        i128::from(coefficient).abs() * self.magnitude(operand) <= 1 << 63
    }

    pub fn node(self, op: Op<Operand>) -> Result<Node, Mistake> {
        let (low, high) = self.range(&op)?;
        let partial = !op.is_condition()
            && (self.can_fail(&op) || op.operands().any(|&operand| self.is_partial(operand)));
        Ok(Node { op, low: narrow(low)?, high: narrow(high)?, partial })
    }

    /// Whether `op` can be undefined on operands that are defined.
    fn can_fail(self, op: &Op<Operand>) -> bool {
        match *op {
            Op::Quotient([_, divisor]) | Op::Remainder([_, divisor]) => match divisor {
                Operand::Var(var) => self.domains[var as usize].contains(0),
                _ => matches!(self.bounds(divisor), (..=0, 0..)),
            },
            Op::Element(ref items, index) => self.can_miss(index, items.len()),
            Op::Lookup(ref table, index) => self.can_miss(index, table.values.len()),
            Op::SharedElement(ref list, index) => self.can_miss(index, list.items().len()),
            Op::Shared(ref term) => term.root().partial,
            _ => false,
        }
    }

    fn can_miss(self, index: Operand, len: usize) -> bool {
        let (first, last) = self.bounds(index);
        first < 0 || last >= len as i128
    }

    /// The items that an index can point to.
    fn reachable<T>(self, items: &[T], index: Operand) -> impl Iterator<Item = &T> {
        let place = |at: i64| at.clamp(0, items.len() as i64) as usize;
        let places = self.values(index);
        (0..places.ranges().len()).flat_map(move |range| {
            let (first, last) = places.ranges()[range];
            &items[place(first)..place(last.saturating_add(1))]
        })
    }

    fn range(self, op: &Op<Operand>) -> Result<Interval, Mistake> {
        let bounds = |operand: &Operand| self.bounds(*operand);
        Ok(match op {
            Op::Sum(terms) => terms.iter().try_fold((0, 0), |total, &(coefficient, term)| {
                let (low, high) = product((coefficient.into(), coefficient.into()), bounds(&term));
                let fits = self.is_summable(coefficient, term);
                if fits { Ok((total.0 + low, total.1 + high)) } else { Err(Mistake::Overflow) }
            })?,
            Op::Product([a, b]) => {
                let (low, high) = product(bounds(a), bounds(b));
                (if a == b { low.max(0) } else { low }, high)
            }
            Op::Quotient([a, b]) => quotient(bounds(a), bounds(b)),
            Op::Remainder([a, b]) => {
                let ((low, high), most) = (bounds(a), (self.magnitude(*b) - 1).max(0));
                (low.clamp(-most, 0), high.clamp(0, most))
            }
            Op::Abs(term) => {
                let (low, high) = bounds(term);
                (low.max(-high).max(0), self.magnitude(*term))
            }
            Op::Min(items) => (items.iter().map(bounds))
                .reduce(|a, b| (a.0.min(b.0), a.1.min(b.1)))
                .ok_or(Mistake::EmptyMinOrMax)?,
            Op::Max(items) => (items.iter().map(bounds))
                .reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
                .ok_or(Mistake::EmptyMinOrMax)?,
            Op::If(parts) => hull(parts[1..].iter().map(bounds)),
            Op::Element(items, index) => hull(self.reachable(items, *index).map(bounds)),
            Op::SharedElement(list, index) => {
                hull(self.reachable(list.items(), *index).map(bounds))
            }
            Op::Lookup(table, index) => match self.values(*index).ranges() {
                &[(..=0, last)] if last >= table.values.len() as i64 - 1 => {
                    (table.range.0.into(), table.range.1.into())
                }
                _ => hull(self.reachable(&table.values, *index).map(|&it| (it.into(), it.into()))),
            },
            Op::Shared(term) => (term.root().low.into(), term.root().high.into()),
            Op::Grouped(keys, aggregate) => aggregate.range(keys.members())?,
            Op::Call(function, items) => function.range(|place| bounds(&items[place]))?,
            Op::Global(global, items) => {
                global.meaning().check(&items.iter().map(bounds).collect::<Vec<_>>())?;
                (0, 1)
            }
            Op::Compare(..) | Op::And(_) | Op::Or(_) | Op::Not(_) | Op::In(..) => (0, 1),
        })
    }
}

pub(super) fn narrow(value: i128) -> Result<i64, Mistake> {
    value.try_into().map_err(|_| Mistake::Overflow)
}

/// The least interval that holds all the others. A term that never has a value gets `0..=0`.
fn hull(intervals: impl Iterator<Item = Interval>) -> Interval {
    intervals.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

fn product(a: Interval, b: Interval) -> Interval {
    hull([a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1].into_iter().map(|corner| (corner, corner)))
}

/// On each side of a zero divisor the quotient is monotone, so its extremes are at the corners.
fn quotient(dividend: Interval, (low, high): Interval) -> Interval {
    let divisors = [low, -1, 1, high].into_iter().filter(|&by| by != 0 && low <= by && by <= high);
    let corners = divisors.flat_map(|by| [dividend.0 / by, dividend.1 / by]);
    hull(corners.map(|corner| (corner, corner)))
}

/// The greatest common divisor of some numbers, or 0 if there are none.
pub(crate) fn common_divisor(numbers: impl Iterator<Item = i128>) -> i128 {
    numbers.fold(0, |mut divisor, mut other| {
        while other != 0 && divisor != 1 {
            (divisor, other) = (other, divisor % other);
        }
        divisor.abs()
    })
}
