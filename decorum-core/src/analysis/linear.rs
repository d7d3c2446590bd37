//! Sums, read through the ways in which they may be written.

use smallvec::{SmallVec, smallvec};

use crate::model::bounds::Known;
use crate::model::{Node, Op, Operand};

/// Sums within sums are mostly merged already. Deeper ones than this count as single terms.
const DEPTH: u8 = 3;

/// Terms that can vary, each with its coefficient, and a constant.
pub(super) struct Linear {
    pub terms: SmallVec<[(i128, Operand); 4]>,
    pub constant: i128,
}

impl Linear {
    /// The left side of a comparison less the right.
    pub fn difference(known: Known, [left, right]: [Operand; 2]) -> Self {
        let mut linear = Self { terms: SmallVec::new(), constant: 0 };
        let mut open: SmallVec<[_; 8]> = smallvec![(-1, right, DEPTH), (1, left, DEPTH)];
        while let Some((factor, operand, depth)) = open.pop() {
            let (low, high) = known.bounds(operand);
            match op(known.nodes, operand) {
                _ if low == high => {
                    linear.constant = linear.constant.saturating_add(low.saturating_mul(factor))
                }
                Some(Op::Sum(terms)) if depth > 0 => {
                    let depth = if terms.len() > 16 { 0 } else { depth - 1 };
                    let scaled =
                        |&(by, term): &(i64, _)| (factor.saturating_mul(by.into()), term, depth);
                    open.extend(terms.iter().rev().map(scaled));
                }
                _ => linear.terms.push((factor, operand)),
            }
        }
        linear
    }
}

pub(super) fn op(nodes: &[Node], operand: Operand) -> Option<&Op<Operand>> {
    if let Operand::Node(index) = operand { Some(&nodes[index as usize].op) } else { None }
}

/// A variable and a constant, if an operand is their sum.
pub(super) fn shifted(nodes: &[Node], operand: Operand) -> Option<(u32, i64)> {
    match op(nodes, operand) {
        None => Some((operand.as_var()?, 0)),
        Some(Op::Sum(terms)) => match **terms {
            [(1, Operand::Var(var)), (by, Operand::Const(value))]
            | [(by, Operand::Const(value)), (1, Operand::Var(var))] => {
                Some((var, by.checked_mul(value)?))
            }
            _ => None,
        },
        Some(_) => None,
    }
}

/// The variables under some operands, as far as a few steps find them.
pub(super) fn variables_near(
    nodes: &[Node],
    operands: impl Iterator<Item = Operand>,
) -> SmallVec<[u32; 2]> {
    let (mut open, mut variables) = (SmallVec::<[_; 8]>::from_iter(operands), SmallVec::new());
    for _ in 0..32 {
        let Some(operand) = open.pop() else { break };
        variables.extend(operand.as_var().filter(|var| !variables.contains(var)));
        let below = op(nodes, operand).into_iter().flat_map(|op| op.operands().rev().take(32));
        open.extend(below.copied().filter(|it| it.as_constant().is_none()));
    }
    variables
}
