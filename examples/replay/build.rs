//! From the expressions of a scenario to the library's.

use decorum::prelude::*;
use decorum::{circuit, if_else, routes};

use crate::scenario::{Claim, Number, Operator, Relation};

pub fn term(number: &Number, variables: &[Var<i64>]) -> Term {
    let term = |number| term(number, variables);
    match number {
        Number::Constant(value) => Term::from(*value),
        Number::Variable(place) => Term::from(variables[*place]),
        Number::Truth(claim) => Term::from(condition(claim, variables)),
        Number::Sum(items) => sum(items.iter().map(term)),
        Number::Min(items) => min(items.iter().map(term)),
        Number::Max(items) => max(items.iter().map(term)),
        Number::Arithmetic(operator, operands) => {
            let [a, b] = operands.each_ref().map(term);
            match operator {
                Operator::Minus => a - b,
                Operator::Times => a * b,
                Operator::Quotient => a / b,
                Operator::Remainder => a % b,
            }
        }
        Number::Abs(operand) => term(operand).abs(),
        Number::If(parts) => {
            if_else(condition(&parts.0, variables), term(&parts.1), term(&parts.2))
        }
        Number::Element(items, index) => element(items.iter().map(term), term(index)),
    }
}

pub fn condition(claim: &Claim, variables: &[Var<i64>]) -> Condition {
    let term = |number| term(number, variables);
    let condition = |claim| condition(claim, variables);
    match claim {
        Claim::Compare(relation, operands) => {
            let [a, b] = operands.each_ref().map(term);
            match relation {
                Relation::Equal => a.eq(b),
                Relation::NotEqual => a.ne(b),
                Relation::Less => a.lt(b),
                Relation::LessOrEqual => a.le(b),
                Relation::Greater => a.gt(b),
                Relation::GreaterOrEqual => a.ge(b),
            }
        }
        Claim::And(claims) => all(claims.iter().map(condition)),
        Claim::Or(claims) => any(claims.iter().map(condition)),
        Claim::Not(claim) => !condition(claim),
        Claim::In(number, values) => term(number).is_in(values),
        Claim::AllDifferent(items) => all_different(items.iter().map(term)),
        Claim::Table(columns, rows) => table(columns.iter().map(term).collect::<Vec<_>>(), rows),
        Claim::Circuit(next) => circuit(next.iter().map(term)),
        Claim::Routes(next, depots) => routes(next.iter().map(term), depots),
        Claim::NoOverlap(tasks) => no_overlap(tasks.iter().map(|task| task.each_ref().map(term))),
        Claim::Cumulative(tasks, capacity) => {
            cumulative(tasks.iter().map(|task| task.each_ref().map(term)), term(capacity))
        }
    }
}
