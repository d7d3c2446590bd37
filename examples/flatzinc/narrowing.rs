//! Narrower bounds for a file's variables, from its sums and comparisons.
//!
//! The solver chooses how to hold a variable by its declared domain, since any constraint may be
//! removed later. A file loses none, so `var int` with `0 <= x` and `x <= 1` can be declared 0/1.

use crate::expression::{Expression, Interval, Operator};
use crate::file::File;
use crate::predicates::Meaning;

/// Bounds can creep, and the solver takes them further in any case.
const PASSES: usize = 4;

/// A side that lies beyond this is open: it comes from the range of `i64`, and not from the file.
pub const OPEN: i64 = 1 << 61;

/// A bound that says nothing. It is beyond any term of a sum that is narrowed.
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
    let (low, high) = expression.range(ranges).unwrap_or((i64::MIN, i64::MAX));
    (if low < -OPEN { -FAR } else { low.into() }, if high > OPEN { FAR } else { high.into() })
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
        (Operator::Global(global), _) if low > 0 => operands[global.sizes(operands.len())]
            .iter()
            .for_each(|it| confine(it, (0, FAR), ranges)),
        (Operator::Min | Operator::And, _) => {
            operands.iter().for_each(|it| confine(it, (low, FAR), ranges))
        }
        (Operator::Max | Operator::Or, _) => {
            operands.iter().for_each(|it| confine(it, (-FAR, high), ranges))
        }
        (Operator::Sum(factors), _)
            if factors.iter().all(|it| (1..1 << 31).contains(&it.unsigned_abs())) =>
        {
            let terms =
                Vec::from_iter(operands.iter().zip(&**factors).map(|(operand, &factor)| {
                    let (low, high) = wide(operand, ranges);
                    let ends =
                        [low, high].map(|end| end.saturating_mul(factor.into()).clamp(-FAR, FAR));
                    (ends[0].min(ends[1]), ends[0].max(ends[1]))
                }));
            let total = terms.iter().fold((0, 0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
            for ((operand, &factor), term) in operands.iter().zip(&**factors).zip(terms) {
                // An open side stays open.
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
