//! The meaning of each predicate: FlatZinc's integer and Boolean built-ins, and those of `mznlib`.

use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};

use crate::expression::Expression::{self, Number, Variable};
use crate::expression::Operator::{self, *};
use crate::expression::{Global, Interval, Set};
use crate::power::power;

#[derive(Clone)]
pub enum Argument {
    One(Expression),
    List(Rc<[Expression]>),
    Set(Set),
}

pub enum Meaning {
    Claim(Expression),
    /// A variable or a number, and what it equals.
    Function(Expression, Expression),
}

/// What is known of a constraint beside its arguments.
pub struct Hints<'a> {
    /// The variable that an equation is to be solved for.
    pub defined: Option<usize>,
    pub ranges: &'a [Interval],
}

pub fn meaning(name: &str, arguments: &[Argument], hints: &Hints) -> Result<Meaning> {
    let reified = name.strip_suffix("_reif").or(name.strip_suffix("_imp"));
    let (Some(plain), [arguments @ .., Argument::One(truth)]) = (reified, arguments) else {
        return function(name, arguments, hints);
    };
    let claim = function(plain, arguments, &Hints { defined: None, ..*hints })?.claim();
    Ok(match name.ends_with("_imp") {
        true => Meaning::Claim(Or.of([truth.clone().negated(), claim])),
        false => Meaning::Function(truth.clone(), claim),
    })
}

impl Meaning {
    pub fn claim(self) -> Expression {
        match self {
            Self::Claim(claim) => claim,
            Self::Function(result, value) => result.equals(value),
        }
    }
}

fn function(name: &str, arguments: &[Argument], hints: &Hints) -> Result<Meaning> {
    use Argument::{List, One};
    let pair =
        |operator: Operator, a: &Expression, b: &Expression| operator.of([a.clone(), b.clone()]);
    let is_defined = |it: &Expression| matches!(*it, Variable(it) if Some(it) == hints.defined);
    let (result, value) = match (name, arguments) {
        ("int_eq" | "bool_eq", [One(a), One(b)]) if is_defined(a) => (a, b.clone()),
        ("int_eq" | "bool_eq" | "bool2int", [One(a), One(b)]) => (b, a.clone()),
        ("bool_not" | "bool_xor", [One(a), One(b)]) if is_defined(a) => (a, b.clone().negated()),
        ("bool_not" | "bool_xor", [One(a), One(b)]) => (b, a.clone().negated()),
        ("bool_xor", [One(a), One(b), One(c)]) => (c, pair(Equal, a, b).negated()),
        ("bool_and", [One(a), One(b), One(c)]) => (c, pair(And, a, b)),
        ("bool_or", [One(a), One(b), One(c)]) => (c, pair(Or, a, b)),
        ("array_bool_and", [List(items), One(all)]) => (all, Expression::Apply(And, items.clone())),
        ("array_bool_or", [List(items), One(any)]) => (any, Expression::Apply(Or, items.clone())),
        ("int_abs", [One(a), One(b)]) => (b, Abs.of([a.clone()])),
        ("int_plus", [One(a), One(b), One(c)]) => (c, pair(Sum([1, 1].into()), a, b)),
        ("int_times", [One(a), One(b), One(c)]) => (c, pair(Times, a, b)),
        ("int_div", [One(a), One(b), One(c)]) => (c, pair(Divide, a, b)),
        ("int_mod", [One(a), One(b), One(c)]) => (c, pair(Remainder, a, b)),
        ("int_min", [One(a), One(b), One(c)]) => (c, pair(Min, a, b)),
        ("int_max", [One(a), One(b), One(c)]) => (c, pair(Max, a, b)),
        ("int_pow" | "int_pow_fixed", [One(a), One(b), One(c)]) => {
            (c, power(a, b, c, hints.ranges))
        }
        ("array_int_minimum", [One(least), List(items)]) => {
            (least, Expression::Apply(Min, items.clone()))
        }
        ("array_int_maximum", [One(most), List(items)]) => {
            (most, Expression::Apply(Max, items.clone()))
        }
        (
            "array_int_element"
            | "array_bool_element"
            | "array_var_int_element"
            | "array_var_bool_element",
            [One(index), List(items), One(item)],
        ) => (item, Expression::Element(items.clone(), index.clone().into())),
        ("flat_load", [List(keys), List(weights), One(Number(key)), One(load)]) => {
            ensure!(keys.len() == weights.len(), "its arrays differ in length");
            (load, Expression::Apply(Load(numbers(weights)?.into(), *key), keys.clone()))
        }
        ("fzn_nvalue", [One(count), List(items)]) => {
            (count, Expression::Apply(Distinct, items.clone()))
        }
        ("bool_lin_eq", [List(factors), List(items), One(total)]) => {
            (total, weighted(factors, items)?)
        }
        ("int_lin_eq", [List(factors), List(items), One(total)]) => {
            let (sum, factors) = (weighted(factors, items)?, numbers(factors)?);
            let places: Vec<_> = (0..items.len()).filter(|&it| is_defined(&items[it])).collect();
            match places[..] {
                [place] if matches!(factors[place], 1 | -1) && !factors.contains(&i64::MIN) => {
                    let sign = factors[place];
                    let mut factors: Vec<_> = factors.iter().map(|factor| -sign * factor).collect();
                    let mut others = items.to_vec();
                    (factors[place], others[place]) = (sign, total.clone());
                    (&items[place], Sum(factors.into()).of(others))
                }
                _ => return Ok(Meaning::Claim(sum.equals(total.clone()))),
            }
        }
        _ => return claim(name, arguments).map(Meaning::Claim),
    };
    Ok(Meaning::Function(result.clone(), value))
}

fn claim(name: &str, arguments: &[Argument]) -> Result<Expression> {
    use Argument::{List, One};
    Ok(match (name, arguments) {
        ("int_ne", [One(a), One(b)]) => a.clone().equals(b.clone()).negated(),
        ("int_le" | "bool_le", [One(a), One(b)]) => AtMost.of([a.clone(), b.clone()]),
        ("int_lt" | "bool_lt", [One(a), One(b)]) => Less.of([a.clone(), b.clone()]),
        ("int_lin_le" | "bool_lin_le", [List(factors), List(items), One(most)]) => {
            AtMost.of([weighted(factors, items)?, most.clone()])
        }
        ("int_lin_ne", [List(factors), List(items), One(total)]) => {
            weighted(factors, items)?.equals(total.clone()).negated()
        }
        ("set_in", [One(a), Argument::Set(set)]) => In(set.clone()).of([a.clone()]),
        ("bool_clause", [List(yes), List(no)]) => {
            Or.of(yes.iter().cloned().chain(no.iter().cloned().map(Expression::negated)))
        }
        ("array_bool_xor", [List(items)]) => {
            let count = Expression::Apply(Sum(vec![1; items.len()].into()), items.clone());
            Remainder.of([count, Number(2)]).equals(Number(1))
        }
        _ => {
            let (global, operands) = global(name, arguments)?;
            Operator::Global(global.into()).of(operands)
        }
    })
}

fn global(name: &str, arguments: &[Argument]) -> Result<(Global, Vec<Expression>)> {
    use Argument::{List, One};
    let side_by_side = |lists: &[&Rc<[Expression]>]| {
        ensure!(lists.iter().all(|it| it.len() == lists[0].len()), "its arrays differ in length");
        Ok(lists.iter().flat_map(|list| list.iter().cloned()).collect::<Vec<_>>())
    };
    Ok(match (name, arguments) {
        ("fzn_all_different_int", [List(items)]) => (Global::AllDifferent, items.to_vec()),
        ("flat_table", [List(columns), List(cells)]) => {
            ensure!(
                cells.len().checked_rem(columns.len()) == Some(0),
                "its cells make no whole rows"
            );
            (Global::Table(numbers(cells)?), columns.to_vec())
        }
        ("fzn_disjunctive", [List(starts), List(lengths)]) => {
            (Global::NoOverlap, side_by_side(&[starts, lengths])?)
        }
        ("fzn_cumulative", [List(starts), List(lengths), List(demands), One(capacity)]) => {
            let tasks = side_by_side(&[starts, lengths, demands])?;
            (Global::Cumulative, [tasks, vec![capacity.clone()]].concat())
        }
        ("flat_circuit" | "flat_subcircuit", [List(next), One(Number(first))]) => {
            (Global::Circuit { first: *first, may_skip: name == "flat_subcircuit" }, next.to_vec())
        }
        ("fzn_global_cardinality_low_up", [List(items), List(values), List(least), List(most)]) => {
            side_by_side(&[values, least, most])?;
            let times = numbers(least)?.into_iter().zip(numbers(most)?);
            (Global::Cardinality(numbers(values)?.into_iter().zip(times).collect()), items.to_vec())
        }
        (
            "flat_regular",
            [
                List(items),
                One(Number(symbols @ 1..)),
                List(targets),
                One(Number(start @ 1..)),
                Argument::Set(ends),
            ],
        ) => {
            // States and symbols count from 1, and the state 0 rejects.
            let moves = (0..).zip(numbers(targets)?).filter(|&(_, target)| target > 0);
            let step =
                |(at, to): (i64, i64)| ((at / symbols + 1) as usize, at % symbols + 1, to as usize);
            let states = 1..=targets.len() as i64 / symbols;
            let accepting =
                states.filter(|&it| ends.includes((it, it))).map(|it| it as usize).collect();
            let automaton = Global::Regular {
                start: *start as usize,
                steps: moves.map(step).collect(),
                accepting,
            };
            (automaton, items.to_vec())
        }
        _ => bail!("no predicate has this name and these arguments"),
    })
}

fn numbers(items: &[Expression]) -> Result<Vec<i64>> {
    let number = |item: &Expression| if let Number(value) = *item { Some(value) } else { None };
    items.iter().map(number).collect::<Option<_>>().context("a variable stands where a number must")
}

fn weighted(factors: &[Expression], items: &Rc<[Expression]>) -> Result<Expression> {
    ensure!(factors.len() == items.len(), "its arrays differ in length");
    Ok(Expression::Apply(Sum(numbers(factors)?.into()), items.clone()))
}
