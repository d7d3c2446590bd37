//! Narrower bounds for a file's variables, from its sums and comparisons.
//!
//! The solver chooses how to hold a variable by its declared domain, since any constraint may be
//! removed later. A file loses none, so `var int` with `0 <= x` and `x <= 1` can be declared 0/1.

use crate::expression::{Expression, Interval, Operator};
use crate::file::File;
use crate::predicates::Meaning;

/// Bounds can creep, and the solver takes them further in any case.
const PASSES: usize = 4;

/// A bound that says nothing.
const FAR: i128 = 1 << 100;

type Wide = (i128, i128);

/// Finds bounds that every solution keeps. A variable that would have no value is left as it is.
pub fn narrow(file: &mut File) {
    let ranges = &mut file.ranges;
    for _ in 0..PASSES {
        let before = ranges.clone();
        for rule in &file.rules {
            match &rule.meaning {
                Meaning::Claim(claim) => confine(claim, (1, 1), ranges),
                Meaning::Function(result, value) => equate(result, value, ranges),
            }
        }
        if *ranges == before {
            break;
        }
    }
}

fn wide(expression: &Expression, ranges: &[Interval]) -> Wide {
    expression.range(ranges).map_or((-FAR, FAR), |(low, high)| (low.into(), high.into()))
}

fn equate(a: &Expression, b: &Expression, ranges: &mut [Interval]) {
    confine(a, wide(b, ranges), ranges);
    confine(b, wide(a, ranges), ranges);
}

/// Narrows the variables of an expression whose value lies within these bounds.
fn confine(expression: &Expression, (low, high): Wide, ranges: &mut [Interval]) {
    let (operator, operands) = match expression {
        &Expression::Variable(variable) => {
            let (least, most) = ranges[variable];
            let (low, high) = (low.max(least.into()), high.min(most.into()));
            ranges[variable] = if low <= high { (low as i64, high as i64) } else { (least, most) };
            return;
        }
        Expression::Element(items, index) => {
            return confine(index, (1, items.len() as i128), ranges);
        }
        Expression::Apply(operator, operands) => (operator, &**operands),
        Expression::Number(_) => return,
    };
    match (operator, operands) {
        (Operator::Equal, [a, b]) if low > 0 => equate(a, b, ranges),
        (Operator::AtMost | Operator::Less, [a, b]) if low > 0 => {
            let gap = i128::from(matches!(operator, Operator::Less));
            confine(a, (-FAR, wide(b, ranges).1 - gap), ranges);
            confine(b, (wide(a, ranges).0 + gap, FAR), ranges);
        }
        (Operator::Min | Operator::And, _) => {
            operands.iter().for_each(|it| confine(it, (low, FAR), ranges))
        }
        (Operator::Max | Operator::Or, _) => {
            operands.iter().for_each(|it| confine(it, (-FAR, high), ranges))
        }
        (Operator::Sum(factors), _)
            if factors.iter().all(|it| (1..1 << 31).contains(&it.unsigned_abs())) =>
        {
            let terms = operands.iter().zip(&**factors).map(|(operand, &factor)| {
                let (range, factor) = (operand.range(ranges)?, i128::from(factor));
                let ends = [range.0, range.1].map(|end| i128::from(end) * factor);
                Some((ends[0].min(ends[1]), ends[0].max(ends[1])))
            });
            let Some(terms) = terms.collect::<Option<Vec<Wide>>>() else { return };
            let total = terms.iter().fold((0, 0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
            for ((operand, &factor), term) in operands.iter().zip(&**factors).zip(terms) {
                // An open side stays open, however large the other terms are.
                let from = if low > -FAR { low - (total.1 - term.1) } else { term.0 };
                let to = if high < FAR { high - (total.0 - term.0) } else { term.1 };
                let (from, to) = if factor > 0 { (from, to) } else { (-to, -from) };
                let factor = i128::from(factor).abs();
                confine(operand, (-(-from).div_euclid(factor), to.div_euclid(factor)), ranges);
            }
        }
        _ => {}
    }
}
