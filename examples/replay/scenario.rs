//! The lines of a scenario as plain data, with every name looked up.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use decorum::{Comparator, Search};
use serde_json::Value;

pub enum Line {
    Declare { name: String, values: Values },
    Add { name: String, goal: Goal, level: Option<i64>, weight: Option<i64> },
    Remove { name: String },
    Solve { comparator: Comparator, search: Search, limit: Option<Duration>, explain: bool },
    Propagate { explain: bool },
}

pub enum Values {
    Range(RangeInclusive<i64>),
    List(Vec<i64>),
}

impl Values {
    pub fn iter(&self) -> Box<dyn Iterator<Item = i64> + '_> {
        match self {
            Self::Range(range) => Box::new(range.clone()),
            Self::List(list) => Box::new(list.iter().copied()),
        }
    }
}

pub enum Goal {
    Hold(Claim),
    Minimize(Number),
}

/// An integer expression. A variable is its place in the order of declaration.
pub enum Number {
    Constant(i64),
    Variable(usize),
    Truth(Box<Claim>),
    Sum(Vec<Number>),
    Min(Vec<Number>),
    Max(Vec<Number>),
    Arithmetic(Operator, Box<[Number; 2]>),
    Abs(Box<Number>),
    If(Box<(Claim, Number, Number)>),
    Element(Vec<Number>, Box<Number>),
}

pub enum Claim {
    Compare(Relation, [Number; 2]),
    And(Vec<Claim>),
    Or(Vec<Claim>),
    Not(Box<Claim>),
    In(Number, Vec<i64>),
    AllDifferent(Vec<Number>),
    Table(Vec<Number>, Vec<Vec<i64>>),
    Circuit(Vec<Number>),
    Routes(Vec<Number>, Vec<i64>),
    NoOverlap(Vec<[Number; 2]>),
    Cumulative(Vec<[Number; 3]>, Number),
}

pub enum Operator {
    Minus,
    Times,
    Quotient,
    Remainder,
}

pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// Reads lines, and remembers the variables that they declare.
#[derive(Default)]
pub struct Parser {
    variables: HashMap<String, usize>,
}

impl Parser {
    pub fn line(&mut self, text: &str) -> Result<Line> {
        let json: Value = serde_json::from_str(text)?;
        let optional = |key| json.get(key).map(integer).transpose();
        if let Some(name) = json.get("var") {
            let (name, place) = (string(name)?, self.variables.len());
            ensure!(self.variables.insert(name.clone(), place).is_none(), "`{name}` is taken");
            let values = match (json.get("values"), optional("min")?, optional("max")?) {
                (Some(values), ..) => Values::List(list(values, integer)?),
                (None, Some(min), Some(max)) => Values::Range(min..=max),
                _ => bail!("a variable needs `values`, or `min` and `max`"),
            };
            return Ok(Line::Declare { name, values });
        }
        if let Some(name) = json.get("add") {
            let goal = match (json.get("expr"), json.get("minimize")) {
                (Some(claim), None) => Goal::Hold(self.claim(claim)?),
                (None, Some(number)) => Goal::Minimize(self.number(number)?),
                _ => bail!("`add` needs either `expr` or `minimize`"),
            };
            let (level, weight) = (optional("pref")?, optional("weight")?);
            return Ok(Line::Add { name: string(name)?, goal, level, weight });
        }
        if let Some(name) = json.get("remove") {
            return Ok(Line::Remove { name: string(name)? });
        }
        if let Some(options) = json.get("propagate") {
            return Ok(Line::Propagate { explain: options["explain"] == true });
        }
        solve(json.get("solve").context("expected var, add, remove, solve or propagate")?)
    }

    fn number(&self, json: &Value) -> Result<Number> {
        let (operator, operands) = match json {
            Value::String(name) => {
                let place = self.variables.get(name).with_context(|| format!("no variable {json}"));
                return Ok(Number::Variable(*place?));
            }
            Value::Array(_) => operation(json)?,
            _ => return Ok(Number::Constant(integer(json)?)),
        };
        let number = |json| self.number(json);
        let all = || operands.iter().map(number).collect::<Result<_>>();
        let arithmetic = |operator, a, b| -> Result<_> {
            Ok(Number::Arithmetic(operator, Box::new([number(a)?, number(b)?])))
        };
        Ok(match (operator, operands) {
            ("+", _) => Number::Sum(all()?),
            ("min", _) => Number::Min(all()?),
            ("max", _) => Number::Max(all()?),
            ("-", [a, b]) => arithmetic(Operator::Minus, a, b)?,
            ("*", [a, b]) => arithmetic(Operator::Times, a, b)?,
            ("/", [a, b]) => arithmetic(Operator::Quotient, a, b)?,
            ("%", [a, b]) => arithmetic(Operator::Remainder, a, b)?,
            ("abs", [a]) => Number::Abs(Box::new(number(a)?)),
            ("if", [c, a, b]) => Number::If(Box::new((self.claim(c)?, number(a)?, number(b)?))),
            ("element", [items, i]) => Number::Element(list(items, number)?, Box::new(number(i)?)),
            _ => Number::Truth(Box::new(self.claim(json)?)),
        })
    }

    fn claim(&self, json: &Value) -> Result<Claim> {
        let (operator, operands) = operation(json)?;
        let number = |json| self.number(json);
        let all = || operands.iter().map(|json| self.claim(json)).collect::<Result<_>>();
        let compare = |relation, a, b| -> Result<_> {
            Ok(Claim::Compare(relation, [number(a)?, number(b)?]))
        };
        Ok(match (operator, operands) {
            ("==", [a, b]) => compare(Relation::Equal, a, b)?,
            ("!=", [a, b]) => compare(Relation::NotEqual, a, b)?,
            ("<", [a, b]) => compare(Relation::Less, a, b)?,
            ("<=", [a, b]) => compare(Relation::LessOrEqual, a, b)?,
            (">", [a, b]) => compare(Relation::Greater, a, b)?,
            (">=", [a, b]) => compare(Relation::GreaterOrEqual, a, b)?,
            ("and", _) => Claim::And(all()?),
            ("or", _) => Claim::Or(all()?),
            ("not", [claim]) => Claim::Not(Box::new(self.claim(claim)?)),
            ("in", [a, values]) => Claim::In(number(a)?, list(values, integer)?),
            ("all_different", [items]) => Claim::AllDifferent(list(items, number)?),
            ("table", [columns, rows]) => {
                Claim::Table(list(columns, number)?, list(rows, |row| list(row, integer))?)
            }
            ("circuit", [next]) => Claim::Circuit(list(next, number)?),
            ("routes", [next, depots]) => {
                Claim::Routes(list(next, number)?, list(depots, integer)?)
            }
            ("no_overlap", [tasks]) => Claim::NoOverlap(list(tasks, |task| self.task(task))?),
            ("cumulative", [tasks, capacity]) => {
                Claim::Cumulative(list(tasks, |task| self.task(task))?, number(capacity)?)
            }
            _ => bail!("`{operator}` with {} operands is no condition", operands.len()),
        })
    }

    fn task<const N: usize>(&self, json: &Value) -> Result<[Number; N]> {
        let parts = list(json, |part| self.number(part))?.try_into();
        parts.ok().with_context(|| format!("expected a task of {N} numbers, found {json}"))
    }
}

fn solve(options: &Value) -> Result<Line> {
    let word = |key| options.get(key).map(string).transpose();
    let comparator = match word("comparator")?.as_deref() {
        None | Some("weighted") => Comparator::Weighted,
        Some("ordered") => Comparator::Ordered,
        Some(other) => bail!("there is no comparator `{other}`"),
    };
    let search = match word("search")?.as_deref() {
        None | Some("learning") => Search::Learning,
        Some("dynamic_backtracking") => Search::DynamicBacktracking,
        Some(other) => bail!("there is no search `{other}`"),
    };
    let limit = options.get("seconds").map(|seconds| {
        let limit = seconds.as_f64().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        limit.with_context(|| format!("{seconds} is no number of seconds"))
    });
    let (limit, explain) = (limit.transpose()?, options["explain"] == true);
    Ok(Line::Solve { comparator, search, limit, explain })
}

fn operation(json: &Value) -> Result<(&str, &[Value])> {
    match json.as_array().map(Vec::as_slice) {
        Some([Value::String(operator), operands @ ..]) => Ok((operator, operands)),
        _ => bail!("expected an operator and its operands, found {json}"),
    }
}

fn list<'a, T>(json: &'a Value, item: impl Fn(&'a Value) -> Result<T>) -> Result<Vec<T>> {
    let items = json.as_array().with_context(|| format!("expected a list, found {json}"))?;
    items.iter().map(item).collect()
}

fn integer(json: &Value) -> Result<i64> {
    json.as_i64().with_context(|| format!("expected an integer, found {json}"))
}

fn string(json: &Value) -> Result<String> {
    json.as_str().map(str::to_owned).with_context(|| format!("expected a string, found {json}"))
}
