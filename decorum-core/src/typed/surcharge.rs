//! The hidden objective of a preference whose weight is a term. See [`Tie`](crate::model::Tie).

use std::collections::BTreeMap;

use super::{Condition, Term, if_else};
use crate::model::formula::{Formula, Operand};
use crate::model::op::{Comparison, Op};
use crate::model::problem::Problem;
use crate::model::tree::Tree;

/// What a broken `condition` costs beyond 1, if it costs `weight` but at least 1.
pub(crate) fn surcharge(condition: &Tree, weight: &Tree, problem: &Problem) -> Tree {
    let beyond = (Term::<i64>::from_tree(weight.clone()) - 1).max(0);
    // Without the `if`, the bounds of the cost follow those of the weight.
    if vanishes(condition, weight, problem) == Some(true) {
        return beyond.into_tree();
    }
    if_else(Condition::from_tree(condition.clone()), 0_i64, beyond).into_tree()
}

/// Whether the weight is at most 1 wherever the condition holds, as `end - due` is if `end <= due`.
fn vanishes(condition: &Tree, weight: &Tree, problem: &Problem) -> Option<bool> {
    let Tree::Op(op) = condition else { return None };
    let (low, high, gap) = match &**op {
        Op::Compare(Comparison::LessOrEqual, [low, high])
        | Op::Compare(Comparison::GreaterOrEqual, [high, low]) => (low, high, 0),
        Op::Compare(Comparison::Less, [low, high])
        | Op::Compare(Comparison::Greater, [high, low]) => (low, high, 1),
        _ => return None,
    };
    // The condition is `miss <= 0`.
    let miss = Op::Sum([(1, low.clone()), (-1, high.clone()), (gap, Tree::Const(1))].into());
    let ((miss, miss_at_0), (weight, weight_at_0)) =
        (linear(&miss.into(), problem)?, linear(weight, problem)?);
    let rate = weight.values().next()?.checked_div(*miss.values().next()?)?;
    let scaled = miss.iter().map(|(&var, &by)| Some((var, by.checked_mul(rate)?)));
    let is_multiple = rate > 0 && scaled.collect::<Option<BTreeMap<_, _>>>()? == weight;
    Some(is_multiple && weight_at_0.checked_sub(rate.checked_mul(miss_at_0)?)? <= 1)
}

/// A sum of variables: their coefficients, and its constant.
fn linear(term: &Tree, problem: &Problem) -> Option<(BTreeMap<u32, i128>, i128)> {
    let formula = Formula::compile(&Op::Sum([(1, term.clone())].into()).into(), problem).ok()?;
    let Op::Sum(terms) = &formula.nodes.last()?.op else { return None };
    let (mut coefficients, mut constant) = (BTreeMap::new(), 0);
    for &(coefficient, term) in terms {
        match term {
            Operand::Const(value) => constant += i128::from(coefficient) * i128::from(value),
            Operand::Var(var) => *coefficients.entry(var).or_default() += i128::from(coefficient),
            Operand::Node(_) => return None,
        }
    }
    Some((coefficients, constant))
}
