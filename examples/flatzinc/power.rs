//! `pow`, from products and a choice among them.

use crate::expression::Expression::{self, Number};
use crate::expression::Interval;
use crate::expression::Operator::*;
use crate::narrowing::OPEN;

/// Beyond this exponent, only the bases -1, 0 and 1 have a power within `OPEN`.
const STEEPEST: i64 = 62;

/// A negative exponent gives `1 / pow(base, -exponent)`. It is undefined where that is, and where it would lie beyond the `result`'s bounds.
pub fn power(
    base: &Expression,
    exponent: &Expression,
    result: &Expression,
    ranges: &[Interval],
) -> Expression {
    let range = |it: &Expression| it.range(ranges).unwrap_or((i64::MIN, i64::MAX));
    let (low, high) = range(exponent);
    let (first, last) = (low.clamp(0, STEEPEST), high.clamp(0, STEEPEST));
    let by_exponent = |item: &dyn Fn(i64) -> Expression| match first == last {
        true => item(first),
        false => {
            let within = clamp(exponent, (low, high), (first, last));
            let index = Sum([1, 1].into()).of([within, Number(1 - first)]);
            Expression::Element((first..=last).map(item).collect(), index.into())
        }
    };
    let plain = by_exponent(&|count| product(base, count));
    if (first, last) == (low, high) && plain.range(ranges).is_some() {
        return plain;
    }

    let (least, most) = range(result);
    let reach = least.saturating_abs().max(most.saturating_abs()).clamp(1, OPEN);
    let near = |count| clamp(base, range(base), (-root(reach, count), root(reach, count)));
    let is = |value| base.clone().equals(Number(value));
    let is_negative = Less.of([exponent.clone(), Number(0)]);
    let is_even = Remainder.of([exponent.clone(), Number(2)]).equals(Number(0));
    let value = either(is_negative.clone(), is(1), by_exponent(&|it| product(&near(it), it)));
    let value = either(is(-1), either(is_even, Number(1), Number(-1)), value);
    let bound =
        by_exponent(&|count| Number(if count == 0 { i64::MAX } else { root(reach, count) }));
    let fits = AtMost.of([Abs.of([base.clone()]), bound]);
    let is_defined = And.of([fits, And.of([is_negative, is(0)]).negated()]);
    Expression::Element([value].into(), is_defined.into())
}

fn product(base: &Expression, count: i64) -> Expression {
    let times = |power, _| Times.of([power, base.clone()]);
    if count == 0 { Number(1) } else { (1..count).fold(base.clone(), times) }
}

/// The greatest number whose power is at most `reach`, which is positive.
fn root(reach: i64, exponent: i64) -> i64 {
    let fits = |base: i64| base.checked_pow(exponent.max(1) as u32).is_some_and(|it| it <= reach);
    (0..62).rev().fold(0, |root, bit| if fits(root | 1 << bit) { root | 1 << bit } else { root })
}

fn clamp(value: &Expression, (least, most): Interval, (low, high): Interval) -> Expression {
    let value = if least < low { Max.of([value.clone(), Number(low)]) } else { value.clone() };
    if most > high { Min.of([value, Number(high)]) } else { value }
}

fn either(condition: Expression, yes: Expression, no: Expression) -> Expression {
    Expression::Element([no, yes].into(), Sum([1, 1].into()).of([condition, Number(1)]).into())
}
