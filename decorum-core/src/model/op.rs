//! The operations of the language, whatever stands for their operands.

use std::sync::Arc;

use super::constants::Constants;
use super::function::Function;
use super::globals::Global;
use super::group::Aggregate;
use super::int_set::IntSet;
use super::shared::Shared;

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
    /// An `Element` of constants.
    Lookup(Arc<Constants>, T),
    /// A term that other formulas may have too, and an `Element` of such a list. No tree has these.
    Shared(Arc<Shared>),
    SharedElement(Arc<Shared>, T),
    /// A term on the items that have these keys. A tree has [`Tree::Aggregate`](super::Tree::Aggregate) for it.
    Grouped(Arc<Shared>, Arc<Aggregate>),
    Call(Function, Box<[T]>),
    Compare(Comparison, [T; 2]),
    And(Box<[T]>),
    Or(Box<[T]>),
    Not(T),
    In(T, IntSet),
    Global(Global, Box<[T]>),
}

impl<T> Op<T> {
    pub fn is_condition(&self) -> bool {
        use Op::*;
        match self {
            Sum(_) | Product(_) | Quotient(_) | Remainder(_) | Abs(_) | Min(_) | Max(_) | If(_)
            | Element(..) | Lookup(..) | Shared(_) | SharedElement(..) | Grouped(..) | Call(..) => {
                false
            }
            Compare(..) | And(_) | Or(_) | Not(_) | In(..) | Global(..) => true,
        }
    }

    pub fn shared(&self) -> Option<&Arc<Shared>> {
        if let Self::Shared(it) | Self::SharedElement(it, _) | Self::Grouped(it, _) = self {
            Some(it)
        } else {
            None
        }
    }

    /// The operands, from left to right.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &T> {
        let (terms, items, last): (&[(i64, T)], &[T], Option<&T>) = match self {
            Self::Sum(terms) => (terms, &[], None),
            Self::Product(pair)
            | Self::Quotient(pair)
            | Self::Remainder(pair)
            | Self::Compare(_, pair) => (&[], pair, None),
            Self::Abs(operand)
            | Self::Not(operand)
            | Self::In(operand, _)
            | Self::Lookup(_, operand)
            | Self::SharedElement(_, operand) => (&[], &[], Some(operand)),
            Self::Shared(_) | Self::Grouped(..) => (&[], &[], None),
            Self::Min(items)
            | Self::Max(items)
            | Self::And(items)
            | Self::Or(items)
            | Self::Call(_, items)
            | Self::Global(_, items) => (&[], items, None),
            Self::If(parts) => (&[], &**parts, None),
            Self::Element(items, index) => (&[], items, Some(index)),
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
            Self::Abs(operand)
            | Self::Not(operand)
            | Self::In(operand, _)
            | Self::Lookup(_, operand)
            | Self::SharedElement(_, operand) => (&mut [], &mut [], Some(operand)),
            Self::Shared(_) | Self::Grouped(..) => (&mut [], &mut [], None),
            Self::Min(items)
            | Self::Max(items)
            | Self::And(items)
            | Self::Or(items)
            | Self::Call(_, items)
            | Self::Global(_, items) => (&mut [], items, None),
            Self::If(parts) => (&mut [], &mut **parts, None),
            Self::Element(items, index) => (&mut [], items, Some(index)),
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
            Self::Lookup(table, index) => Op::Lookup(table.clone(), f(index)),
            Self::Shared(term) => Op::Shared(term.clone()),
            Self::SharedElement(list, index) => Op::SharedElement(list.clone(), f(index)),
            Self::Grouped(keys, aggregate) => Op::Grouped(keys.clone(), aggregate.clone()),
            Self::Call(function, items) => {
                Op::Call(function.clone(), items.iter().map(f).collect())
            }
            Self::Compare(comparison, pair) => Op::Compare(*comparison, pair.each_ref().map(f)),
            Self::And(items) => Op::And(items.iter().map(f).collect()),
            Self::Or(items) => Op::Or(items.iter().map(f).collect()),
            Self::Not(condition) => Op::Not(f(condition)),
            Self::In(term, values) => Op::In(f(term), values.clone()),
            Self::Global(global, items) => {
                Op::Global(global.clone(), items.iter().map(f).collect())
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
