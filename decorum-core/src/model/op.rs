//! The operations of the language, whatever stands for their operands.

use std::sync::Arc;

use super::int_set::IntSet;

/// One operation. A condition has the value 0 or 1, and so has each operand that is read as one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op<T> {
    /// Each operand times its coefficient. Subtraction and negation are sums too.
    Sum(Box<[(i64, T)]>),
    Product([T; 2]),
    Quotient([T; 2]),
    Remainder([T; 2]),
    Abs(T),
    Min(Box<[T]>),
    Max(Box<[T]>),
    /// The condition, the value if it holds, and the value if it does not.
    If(Box<[T; 3]>),
    /// The items, and the index.
    Element(Box<[T]>, T),
    Compare(Comparison, [T; 2]),
    And(Box<[T]>),
    Or(Box<[T]>),
    Not(T),
    In(T, IntSet),
    AllDifferent(Box<[T]>),
    Table(Box<[T]>, Arc<Rows>),
    /// Each task's start and length.
    NoOverlap(Box<[[T; 2]]>),
    /// Each task's start, length and demand, and the capacity.
    Cumulative(Box<[[T; 3]]>, T),
    Regular(Box<[T]>, Arc<Transitions>),
    Cardinality(Box<[T]>, Box<[Occurrences]>),
}

impl<T> Op<T> {
    pub fn is_condition(&self) -> bool {
        !matches!(
            self,
            Self::Sum(_)
                | Self::Product(_)
                | Self::Quotient(_)
                | Self::Remainder(_)
                | Self::Abs(_)
                | Self::Min(_)
                | Self::Max(_)
                | Self::If(_)
                | Self::Element(..)
        )
    }

    /// The operands, from left to right.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &T> {
        let (terms, items, last): (&[(i64, T)], &[T], Option<&T>) = match self {
            Self::Sum(terms) => (terms, &[], None),
            Self::Product(pair)
            | Self::Quotient(pair)
            | Self::Remainder(pair)
            | Self::Compare(_, pair) => (&[], pair, None),
            Self::Abs(operand) | Self::Not(operand) | Self::In(operand, _) => {
                (&[], &[], Some(operand))
            }
            Self::Min(items)
            | Self::Max(items)
            | Self::And(items)
            | Self::Or(items)
            | Self::AllDifferent(items)
            | Self::Table(items, _)
            | Self::Regular(items, _)
            | Self::Cardinality(items, _) => (&[], items, None),
            Self::If(parts) => (&[], &**parts, None),
            Self::Element(items, index) => (&[], items, Some(index)),
            Self::NoOverlap(tasks) => (&[], tasks.as_flattened(), None),
            Self::Cumulative(tasks, capacity) => (&[], tasks.as_flattened(), Some(capacity)),
        };
        terms.iter().map(|(_, operand)| operand).chain(items).chain(last)
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let (terms, items, last): (&mut [(i64, T)], &mut [T], Option<&mut T>) = match self {
            Self::Sum(terms) => (terms, &mut [], None),
            Self::Product(pair)
            | Self::Quotient(pair)
            | Self::Remainder(pair)
            | Self::Compare(_, pair) => (&mut [], pair, None),
            Self::Abs(operand) | Self::Not(operand) | Self::In(operand, _) => {
                (&mut [], &mut [], Some(operand))
            }
            Self::Min(items)
            | Self::Max(items)
            | Self::And(items)
            | Self::Or(items)
            | Self::AllDifferent(items)
            | Self::Table(items, _)
            | Self::Regular(items, _)
            | Self::Cardinality(items, _) => (&mut [], items, None),
            Self::If(parts) => (&mut [], &mut **parts, None),
            Self::Element(items, index) => (&mut [], items, Some(index)),
            Self::NoOverlap(tasks) => (&mut [], tasks.as_flattened_mut(), None),
            Self::Cumulative(tasks, capacity) => {
                (&mut [], tasks.as_flattened_mut(), Some(capacity))
            }
        };
        terms.iter_mut().map(|(_, operand)| operand).chain(items).chain(last)
    }

    /// The same operation on other operands, which are converted from left to right.
    pub fn map<U>(&self, mut convert: impl FnMut(&T) -> U) -> Op<U> {
        let f = &mut convert;
        match self {
            Self::Sum(terms) => Op::Sum(terms.iter().map(|(by, term)| (*by, f(term))).collect()),
            Self::Product(pair) => Op::Product(pair.each_ref().map(f)),
            Self::Quotient(pair) => Op::Quotient(pair.each_ref().map(f)),
            Self::Remainder(pair) => Op::Remainder(pair.each_ref().map(f)),
            Self::Abs(term) => Op::Abs(f(term)),
            Self::Min(items) => Op::Min(items.iter().map(f).collect()),
            Self::Max(items) => Op::Max(items.iter().map(f).collect()),
            Self::If(parts) => Op::If(Box::new(parts.each_ref().map(f))),
            Self::Element(items, index) => {
                Op::Element(items.iter().map(&mut *f).collect(), f(index))
            }
            Self::Compare(comparison, pair) => Op::Compare(*comparison, pair.each_ref().map(f)),
            Self::And(items) => Op::And(items.iter().map(f).collect()),
            Self::Or(items) => Op::Or(items.iter().map(f).collect()),
            Self::Not(condition) => Op::Not(f(condition)),
            Self::In(term, values) => Op::In(f(term), values.clone()),
            Self::AllDifferent(items) => Op::AllDifferent(items.iter().map(f).collect()),
            Self::Table(items, rows) => Op::Table(items.iter().map(f).collect(), rows.clone()),
            Self::NoOverlap(tasks) => {
                Op::NoOverlap(tasks.iter().map(|task| task.each_ref().map(&mut *f)).collect())
            }
            Self::Cumulative(tasks, capacity) => Op::Cumulative(
                tasks.iter().map(|task| task.each_ref().map(&mut *f)).collect(),
                f(capacity),
            ),
            Self::Regular(items, automaton) => {
                Op::Regular(items.iter().map(f).collect(), automaton.clone())
            }
            Self::Cardinality(items, limits) => {
                Op::Cardinality(items.iter().map(f).collect(), limits.clone())
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    /// The comparison that holds exactly when this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// The same comparison with its operands swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }

    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }
}

/// The rows of a table, in ascending order and without repeats.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Rows {
    width: usize,
    len: usize,
    cells: Box<[i64]>,
}

impl Rows {
    /// Takes `len` rows of `width` cells each, laid end to end.
    pub fn new(width: usize, len: usize, cells: Vec<i64>) -> Self {
        if width == 0 {
            return Self { width, len: len.min(1), cells: Box::default() };
        }
        if cells.chunks_exact(width).is_sorted_by(|a, b| a < b) {
            return Self { width, len, cells: cells.into() };
        }
        let mut rows: Vec<&[i64]> = cells.chunks_exact(width).collect();
        rows.sort_unstable();
        rows.dedup();
        Self { width, len: rows.len(), cells: rows.concat().into() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn row(&self, index: usize) -> &[i64] {
        &self.cells[index * self.width..][..self.width]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[i64]> {
        (0..self.len).map(|index| self.row(index))
    }

    /// The number of rows that pass a test, which holds for the first few and for no others.
    pub fn partition_point(&self, test: impl Fn(&[i64]) -> bool) -> usize {
        let (mut low, mut high) = (0, self.len);
        while low < high {
            let middle = low.midpoint(high);
            if test(self.row(middle)) { low = middle + 1 } else { high = middle }
        }
        low
    }

    pub fn contains(&self, row: &[i64]) -> bool {
        let index = self.partition_point(|other| other < row);
        index < self.len && self.row(index) == row
    }
}

/// A deterministic automaton over the states `0..accepting.len()`. A missing transition rejects.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Transitions {
    pub start: u32,
    pub accepting: Box<[bool]>,
    /// `(state, symbol, next state)` in ascending order, at most one for a state and a symbol.
    pub steps: Box<[(u32, i64, u32)]>,
}

impl Transitions {
    pub fn next(&self, state: u32, symbol: i64) -> Option<u32> {
        let step = self.steps.binary_search_by_key(&(state, symbol), |&(from, on, _)| (from, on));
        step.ok().map(|step| self.steps[step].2)
    }
}

/// `value` is taken between `least` and `most` times, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Occurrences {
    pub value: i64,
    pub least: i64,
    pub most: i64,
}
