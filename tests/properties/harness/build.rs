//! From the tests' expressions to the library's.

use decorum::{
    Automaton, Condition, Constraint, Term, Var, all, all_different, any, cardinality, circuit,
    cumulative, element, if_else, max, min, no_overlap, regular, routes, sum, table,
};

use super::oracle::{Goal, Wish};
use super::syntax::{Expr, Op};

#[derive(Clone, Copy, Debug)]
pub enum Handle {
    Integer(Var<i64>),
    Flag(Var<bool>),
}

pub fn constraint(wish: &Wish, vars: &[Handle]) -> Constraint {
    let constraint = match wish.goal {
        Goal::Hold => Constraint::new(condition(&wish.expr, vars)),
        Goal::Minimize => Constraint::minimize(term(&wish.expr, vars)),
        Goal::Maximize => Constraint::maximize(term(&wish.expr, vars)),
    };
    if wish.level > 0 { constraint.pref(wish.level).weight(wish.weight) } else { constraint }
}

pub fn term(expr: &Expr, vars: &[Handle]) -> Term {
    let (op, operands) = match expr {
        Expr::Const(value) => return Term::from(*value),
        Expr::Var(var) => {
            return match vars[*var] {
                Handle::Integer(var) => var.into(),
                Handle::Flag(var) => Condition::from(var).into(),
            };
        }
        Expr::Apply(op, operands) if !expr.is_condition() => (op, operands),
        _ => return condition(expr, vars).into(),
    };
    let t = terms(operands, vars);
    match op {
        Op::Sum if t.len() == 2 => &t[0] + &t[1],
        Op::Sum => sum(t),
        Op::Minus => &t[0] - &t[1],
        Op::Negate => -&t[0],
        Op::Times => &t[0] * &t[1],
        Op::Divide => &t[0] / &t[1],
        Op::Remainder => &t[0] % &t[1],
        Op::Abs => t[0].abs(),
        Op::Min => min(t),
        Op::Max => max(t),
        Op::Double => &t[0] + &t[0],
        Op::Square => &t[0] * &t[0],
        Op::If => if_else(condition(&operands[0], vars), &t[1], &t[2]),
        Op::Element => element(&t[1..], &t[0]),
        _ => unreachable!("{op:?} is not arithmetic"),
    }
}

pub fn condition(expr: &Expr, vars: &[Handle]) -> Condition {
    let conditions = |operands: &[Expr]| -> Vec<Condition> {
        operands.iter().map(|operand| condition(operand, vars)).collect()
    };
    match expr {
        Expr::Flag(var) => match vars[*var] {
            Handle::Integer(var) => var.ne(0),
            Handle::Flag(var) => var.into(),
        },
        Expr::Apply(Op::And, operands) => all(conditions(operands)),
        Expr::Apply(Op::Or, operands) => any(conditions(operands)),
        Expr::Apply(Op::Not, operands) => !condition(&operands[0], vars),
        Expr::Apply(op, operands) => relation(op, terms(operands, vars)),
        _ => unreachable!("{expr:?} is not a condition"),
    }
}

fn terms(operands: &[Expr], vars: &[Handle]) -> Vec<Term> {
    operands.iter().map(|operand| term(operand, vars)).collect()
}

fn relation(op: &Op, t: Vec<Term>) -> Condition {
    match op {
        Op::Eq => t[0].eq(&t[1]),
        Op::Ne => t[0].ne(&t[1]),
        Op::Lt => t[0].lt(&t[1]),
        Op::Le => t[0].le(&t[1]),
        Op::Gt => t[0].gt(&t[1]),
        Op::Ge => t[0].ge(&t[1]),
        Op::In(values) => t[0].is_in(values),
        Op::Between(low, high) => t[0].is_in(*low..=*high),
        Op::AllDifferent => all_different(t),
        Op::Table(rows) => table(t, rows),
        Op::NoOverlap => no_overlap(t.chunks(2).map(|task| (&task[0], &task[1]))),
        Op::Cumulative => {
            cumulative(t[1..].chunks(3).map(|task| (&task[0], &task[1], &task[2])), &t[0])
        }
        Op::Regular { steps, accepting } => {
            regular(t, &Automaton::<i64>::new(0, steps.clone(), accepting.clone()))
        }
        Op::Cardinality(limits) => {
            cardinality(t, limits.iter().map(|&(value, least, most)| (value, least..=most)))
        }
        Op::Circuit(None) => circuit(t),
        Op::Circuit(Some(depots)) => routes(t, depots),
        _ => unreachable!("{op:?} is not a relation"),
    }
}
