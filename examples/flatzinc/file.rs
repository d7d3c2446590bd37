//! A FlatZinc file, with its names looked up. The crate `flatzinc` parses each item.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail};
use flatzinc::constraints::constraint_item;
use flatzinc::parameters::declarations::par_decl_item;
use flatzinc::variables::declarations::var_decl_item;
use flatzinc::{
    AnnExpr, Annotation, ArrayOfBoolExpr, ArrayOfIntExpr, BoolExpr, ConstraintItem, Expr, IntExpr,
    ParDeclItem, SetExpr, SetLiteral, SetLiteralExpr, VarDeclItem,
};

use crate::expression::{Expression, Interval, Operator, Set};
use crate::predicates::{Argument, Hints, Meaning, meaning};
use crate::text::Text;

const NO_FLOATS: &str = "Decorum has no floats; scale them to integers";
const NO_SETS: &str =
    "Decorum has no set variables; compile the model with Decorum's mznlib, which rewrites them";

pub struct Variable {
    pub name: String,
    pub domain: Option<Set>,
    pub is_bool: bool,
    pub line: usize,
}

pub struct Rule {
    pub meaning: Meaning,
    /// The variable that the file says it defines.
    pub defines: Option<usize>,
    /// Its name in the MiniZinc model, if it has one.
    pub name: Option<String>,
    pub line: usize,
}

/// A variable to print, or an array with the range of each index.
pub struct Shown {
    pub name: String,
    pub items: Vec<Expression>,
    pub indices: Option<Vec<Interval>>,
    pub is_bool: bool,
}

#[derive(Default)]
pub struct File {
    pub variables: Vec<Variable>,
    /// The bounds of each variable.
    pub ranges: Vec<Interval>,
    pub rules: Vec<Rule>,
    pub shown: Vec<Shown>,
    /// What to optimise, and whether to maximise it.
    pub objective: Option<(Expression, bool)>,
}

#[derive(Default)]
struct Reader {
    file: File,
    names: HashMap<String, Argument>,
    line: usize,
    /// The variable that the last item names as the objective.
    objective: Option<String>,
}

impl File {
    pub fn read(text: &Text) -> Result<Self> {
        // The parser allows no space between a call and a further annotation.
        let content = text.content().replace(") ::", ")::");
        let objective = goal(&content).and_then(|goal| Some(goal.1?.to_owned()));
        let (mut reader, mut rest) =
            (Reader { line: 1, objective, ..Reader::default() }, &*content);
        let mut counted = rest;
        loop {
            rest = rest.trim_start();
            reader.line += counted[..counted.len() - rest.len()].matches('\n').count();
            counted = rest;
            match reader.item(&mut rest) {
                Ok(true) => {}
                Ok(false) => return Ok(reader.file),
                Err(error) => return Err(text.error(reader.line, format!("{error:#}"))),
            }
        }
    }
}

/// The last words of the solve item. Its annotations are hints, which the solver does without.
fn goal(text: &str) -> Option<(&str, Option<&str>)> {
    let code = text.lines().rev().map(|line| line.split('%').next().unwrap_or(line).trim());
    let mut words =
        code.flat_map(|line| line.rsplit([' ', '\t', ')', ';'])).filter(|it| !it.is_empty());
    match (words.next()?, words.next()?) {
        ("satisfy", _) => Some(("satisfy", None)),
        (objective, goal @ ("minimize" | "maximize")) => Some((goal, Some(objective))),
        _ => None,
    }
}

impl Reader {
    /// Reads an item or a comment off the front of `rest`, and says whether more is to come.
    fn item(&mut self, rest: &mut &str) -> Result<bool> {
        let whole = *rest;
        let after = |end| whole.split_once(end).map_or("", |it| it.1);
        let syntax = || {
            let start: String = whole.lines().next().unwrap_or("").chars().take(60).collect();
            anyhow!("this is not FlatZinc: `{start}`")
        };
        match whole.split(|it: char| !it.is_ascii_alphabetic()).next() {
            _ if whole.is_empty() => bail!("the file ends before its `solve` item"),
            _ if whole.starts_with('%') => *rest = after('\n'),
            Some("predicate") => *rest = after(';'),
            Some("constraint") => {
                self.constraint(constraint_item::<()>(rest).map_err(|_| syntax())?)?
            }
            Some("solve") => {
                let (goal, objective) = goal(whole).ok_or_else(syntax)?;
                let objective =
                    objective.map(|it| it.parse().map_or_else(|_| self.one(it), number));
                self.file.objective = objective.transpose()?.map(|it| (it, goal == "maximize"));
                return Ok(false);
            }
            _ if whole
                .split(':')
                .next()
                .is_some_and(|it| it.split_whitespace().any(|it| it == "var")) =>
            {
                self.variable(var_decl_item::<()>(rest).map_err(|_| syntax())?)?
            }
            _ => self.parameter(par_decl_item::<()>(rest).map_err(|_| syntax())?)?,
        }
        Ok(true)
    }

    fn name(&mut self, name: String, argument: Argument) -> Result<()> {
        match self.names.insert(name.clone(), argument) {
            Some(_) => bail!("`{name}` is declared twice"),
            None => Ok(()),
        }
    }

    fn parameter(&mut self, item: ParDeclItem) -> Result<()> {
        let (name, value) = match item {
            ParDeclItem::Bool { id, bool } => (id, Expr::Bool(bool)),
            ParDeclItem::Int { id, int } => (id, Expr::Int(int)),
            ParDeclItem::ArrayOfBool { id, v, .. } => {
                (id, Expr::ArrayOfBool(v.into_iter().map(BoolExpr::Bool).collect()))
            }
            ParDeclItem::ArrayOfInt { id, v, .. } => {
                (id, Expr::ArrayOfInt(v.into_iter().map(IntExpr::Int).collect()))
            }
            ParDeclItem::SetOfInt { id, set_literal } => {
                let set = match set_literal {
                    SetLiteral::IntRange(low, high) => Set::range(narrow(low)?, narrow(high)?),
                    SetLiteral::SetInts(values) => listed(values)?,
                    _ => bail!(NO_FLOATS),
                };
                return self.name(id, Argument::Set(set));
            }
            ParDeclItem::Float { .. } | ParDeclItem::ArrayOfFloat { .. } => bail!(NO_FLOATS),
            ParDeclItem::ArrayOfSet { .. } => bail!(NO_SETS),
        };
        self.name(name, self.argument(value)?)
    }

    fn variable(&mut self, item: VarDeclItem) -> Result<()> {
        use VarDeclItem::*;
        let is_bool = matches!(item, Bool { .. } | ArrayOfBool { .. });
        let domain = match &item {
            Bool { .. } => Some(Set::range(0, 1)),
            IntInRange { lb, ub, .. } | ArrayOfIntInRange { lb, ub, .. } => {
                Some(Set::range(narrow(*lb)?, narrow(*ub)?))
            }
            IntInSet { set, .. } | ArrayOfIntInSet { set, .. } => Some(listed(set.clone())?),
            _ => None,
        };
        let (name, annotations, value) = match item {
            Bool { id, annos, expr } => (id, annos, expr.map(Expr::from)),
            Int { id, annos, expr }
            | IntInRange { id, annos, expr, .. }
            | IntInSet { id, annos, expr, .. } => (id, annos, expr.map(Expr::from)),
            ArrayOfBool { id, annos, array_expr, .. } => {
                let items = array_expr.map(|it| match it {
                    ArrayOfBoolExpr::Array(items) => Expr::ArrayOfBool(items),
                    ArrayOfBoolExpr::VarParIdentifier(name) => Expr::VarParIdentifier(name),
                });
                return self.array(id, &annos, items, (domain, is_bool));
            }
            ArrayOfInt { id, annos, array_expr, .. }
            | ArrayOfIntInRange { id, annos, array_expr, .. }
            | ArrayOfIntInSet { id, annos, array_expr, .. } => {
                let items = array_expr.map(|it| match it {
                    ArrayOfIntExpr::Array(items) => Expr::ArrayOfInt(items),
                    ArrayOfIntExpr::VarParIdentifier(name) => Expr::VarParIdentifier(name),
                });
                return self.array(id, &annos, items, (domain, is_bool));
            }
            Float { .. }
            | BoundedFloat { .. }
            | ArrayOfFloat { .. }
            | ArrayOfBoundedFloat { .. } => bail!(NO_FLOATS),
            _ => bail!(NO_SETS),
        };
        let place = self.file.variables.len();
        let variable = Expression::Variable(place);
        match value.map(|value| self.argument(value)).transpose()? {
            Some(Argument::One(value)) => {
                self.rule(Meaning::Function(variable.clone(), value), Some(place), None)
            }
            Some(_) => bail!("the value of `{name}` is not a single one"),
            None => {}
        }
        if annotations.iter().any(|it| it.id == "output_var") {
            let items = vec![variable.clone()];
            self.file.shown.push(Shown { name: name.clone(), items, indices: None, is_bool });
        }
        self.file.ranges.push(
            domain.as_ref().map_or((i64::MIN, i64::MAX), |it| it.bounds().unwrap_or_default()),
        );
        self.file.variables.push(Variable { name: name.clone(), domain, is_bool, line: self.line });
        self.name(name, Argument::One(variable))
    }

    fn array(
        &mut self,
        name: String,
        annotations: &[Annotation],
        items: Option<Expr>,
        (domain, is_bool): (Option<Set>, bool),
    ) -> Result<()> {
        let Some(Argument::List(items)) = items.map(|it| self.argument(it)).transpose()? else {
            bail!("the items of `{name}` are not given");
        };
        for (domain, item) in
            domain.iter().flat_map(|domain| items.iter().map(move |it| (domain, it)))
        {
            self.rule(Meaning::Claim(Operator::In(domain.clone()).of([item.clone()])), None, None);
        }
        if let Some(AnnExpr::Expr(Expr::ArrayOfSet(sets))) =
            argument_of(annotations, "output_array")
        {
            let bounds = |set: &SetExpr| match self.argument(set.clone().into())? {
                Argument::Set(set) => Ok(set.bounds().unwrap_or((1, 0))),
                _ => bail!("an index of `{name}` has no range"),
            };
            let indices = Some(sets.iter().map(bounds).collect::<Result<_>>()?);
            self.file.shown.push(Shown {
                name: name.clone(),
                items: items.to_vec(),
                indices,
                is_bool,
            });
        }
        self.name(name, Argument::List(items))
    }

    fn constraint(&mut self, ConstraintItem { id, exprs, annos }: ConstraintItem) -> Result<()> {
        let place = |name: &str| match self.names.get(name) {
            Some(&Argument::One(Expression::Variable(place))) => Some(place),
            _ => None,
        };
        let defines = match argument_of(&annos, "defines_var") {
            Some(AnnExpr::Expr(Expr::VarParIdentifier(name))) => place(name),
            _ => None,
        };
        let name = match argument_of(&annos, "mzn_constraint_name") {
            Some(AnnExpr::String(name)) => Some(name.clone()),
            _ => None,
        };
        let arguments: Vec<_> =
            exprs.into_iter().map(|it| self.argument(it)).collect::<Result<_>>()?;
        // The solver does far better with an objective's terms than with a variable for their sum.
        let defined = defines.or_else(|| place(self.objective.as_deref()?));
        let meaning = meaning(&id, &arguments, &Hints { defined, ranges: &self.file.ranges });
        self.rule(meaning.with_context(|| format!("cannot take `{id}`"))?, defines, name);
        Ok(())
    }

    fn rule(&mut self, meaning: Meaning, defines: Option<usize>, name: Option<String>) {
        self.file.rules.push(Rule { meaning, defines, name, line: self.line });
    }

    fn named(&self, name: &str) -> Result<&Argument> {
        self.names.get(name).with_context(|| format!("`{name}` is not declared"))
    }

    fn one(&self, name: &str) -> Result<Expression> {
        match self.named(name)? {
            Argument::One(item) => Ok(item.clone()),
            _ => bail!("`{name}` is not a single number or variable"),
        }
    }

    fn single(&self, item: impl Into<Expr>) -> Result<Expression> {
        match item.into() {
            Expr::VarParIdentifier(name) => self.one(&name),
            Expr::Bool(value) => number(value.into()),
            Expr::Int(value) => number(value),
            Expr::Set(_) | Expr::ArrayOfSet(_) => bail!(NO_SETS),
            _ => bail!(NO_FLOATS),
        }
    }

    fn argument(&self, argument: Expr) -> Result<Argument> {
        let fixed = |item: IntExpr| match self.single(item)? {
            Expression::Number(value) => Ok(value),
            _ => bail!(NO_SETS),
        };
        Ok(match argument {
            Expr::VarParIdentifier(name) => self.named(&name)?.clone(),
            Expr::ArrayOfBool(items) => {
                Argument::List(items.into_iter().map(|it| self.single(it)).collect::<Result<_>>()?)
            }
            Expr::ArrayOfInt(items) => {
                Argument::List(items.into_iter().map(|it| self.single(it)).collect::<Result<_>>()?)
            }
            Expr::Set(SetLiteralExpr::IntInRange(low, high)) => {
                Argument::Set(Set::range(fixed(low)?, fixed(high)?))
            }
            Expr::Set(SetLiteralExpr::SetInts(values)) => {
                Argument::Set(Set::of(values.into_iter().map(fixed).collect::<Result<_>>()?))
            }
            single => Argument::One(self.single(single)?),
        })
    }
}

fn argument_of<'a>(annotations: &'a [Annotation], name: &str) -> Option<&'a AnnExpr> {
    annotations.iter().find(|it| it.id == name)?.expressions.first()
}

fn narrow(value: i128) -> Result<i64> {
    value.try_into().map_err(|_| anyhow!("{value} does not fit 64 bits"))
}

fn number(value: i128) -> Result<Expression> {
    narrow(value).map(Expression::Number)
}

fn listed(values: Vec<i128>) -> Result<Set> {
    Ok(Set::of(values.into_iter().map(narrow).collect::<Result<_>>()?))
}
