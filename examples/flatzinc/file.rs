//! A FlatZinc file, with its names looked up.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};

use crate::expression::{Expression, Interval, Operator, Set};
use crate::item::{Declaration, Item, Type, Value, annotation};
use crate::predicates::{Argument, Hints, Meaning, meaning};
use crate::text::Text;
use crate::{json, syntax};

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

/// A variable to print, or an array with the range of each index. In JSON an array may have none.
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
    /// The values that `warm_start` gives to variables.
    pub start: HashMap<usize, i64>,
}

#[derive(Default)]
struct Reader {
    file: File,
    /// A parameter that no constraint can take, such as an array of strings, may still serve an annotation.
    names: HashMap<String, Result<Argument, String>>,
    line: usize,
    /// The variable that the last item names as the objective.
    objective: Option<String>,
}

impl File {
    pub fn read(text: &Text) -> Result<Self> {
        let is_json = text.content().trim_start().starts_with('{');
        let items = if is_json { json::items(text)? } else { syntax::items(text)? };
        let objective = match items.last() {
            Some((_, Item::Solve { objective: Some((Value::Name(name), _)), .. })) => {
                Some(name.clone())
            }
            _ => None,
        };
        let mut reader = Reader { objective, ..Reader::default() };
        for (line, item) in items {
            reader.line = line;
            reader.item(item).map_err(|error| text.error(line, format!("{error:#}")))?;
        }
        Ok(reader.file)
    }
}

impl Reader {
    fn item(&mut self, item: Item) -> Result<()> {
        match item {
            Item::Declaration(declaration) => {
                let argument = match self.declare(&declaration) {
                    Err(error)
                        if !declaration.is_variable
                            && !matches!(declaration.kind, Type::Int(_) | Type::Bool) =>
                    {
                        Err(error.to_string())
                    }
                    outcome => Ok(outcome?),
                };
                let is_new = self.names.insert(declaration.name.clone(), argument).is_none();
                ensure!(is_new, "`{}` is declared twice", declaration.name);
            }
            Item::Constraint { name, arguments, annotations } => {
                self.constraint(&name, &arguments, &annotations)?
            }
            Item::Solve { objective, annotations } => {
                let read = |(value, is_maximised)| anyhow::Ok((self.single(&value)?, is_maximised));
                self.file.objective = objective.map(read).transpose()?;
                self.warm_starts(&annotations);
            }
        }
        Ok(())
    }

    /// What the name stands for from now on.
    fn declare(&mut self, declaration: &Declaration) -> Result<Argument> {
        let Declaration { name, is_variable, is_array, kind, value, .. } = declaration;
        let value = value.as_ref().map(|it| self.argument(it)).transpose()?;
        let domain = match kind {
            Type::Float if !is_array => bail!(NO_FLOATS),
            Type::Set if *is_variable && !is_array => bail!(NO_SETS),
            Type::Bool if !is_array => Some(Set::range(0, 1)),
            Type::Int(Some(Value::Ranges(ranges))) => Some(self.set(ranges)?),
            _ => None,
        };
        match (value, is_array) {
            (Some(Argument::List(items)), true) => {
                for (domain, item) in
                    domain.iter().flat_map(|it| std::iter::repeat(it).zip(&*items))
                {
                    let claim = Operator::In(domain.clone()).of([item.clone()]);
                    self.rule(Meaning::Claim(claim), None, None);
                }
                self.show(declaration, &items)?;
                Ok(Argument::List(items))
            }
            (_, true) => bail!("the items of `{name}` are not given"),
            (value, _) if !is_variable => value.with_context(|| format!("`{name}` has no value")),
            (value, _) => {
                let place = self.file.variables.len();
                let variable = Expression::Variable(place);
                match value {
                    Some(Argument::One(value)) => {
                        self.rule(Meaning::Function(variable.clone(), value), Some(place), None)
                    }
                    Some(_) => bail!("the value of `{name}` is not a single one"),
                    None => {}
                }
                self.file.ranges.push(
                    domain
                        .as_ref()
                        .map_or((i64::MIN, i64::MAX), |it| it.bounds().unwrap_or_default()),
                );
                let (name, is_bool) = (name.clone(), matches!(kind, Type::Bool));
                self.file.variables.push(Variable { name, domain, is_bool, line: self.line });
                self.show(declaration, std::slice::from_ref(&variable))?;
                Ok(Argument::One(variable))
            }
        }
    }

    fn show(&mut self, declaration: &Declaration, items: &[Expression]) -> Result<()> {
        let Declaration { name, is_array, kind, annotations, value, .. } = declaration;
        let output = if *is_array { "output_array" } else { "output_var" };
        let Some(arguments) = annotation(annotations, output) else { return Ok(()) };
        let bounds = |set| match self.argument(set)? {
            Argument::Set(set) => Ok(set.bounds().unwrap_or((1, 0))),
            _ => bail!("an index of `{name}` has no range"),
        };
        let indices = match arguments {
            [Value::List(sets)] => sets.iter().map(bounds).collect::<Result<_>>()?,
            _ => Vec::new(),
        };
        let is_bool = match (kind, items.first(), value) {
            (Type::Unknown, Some(&Expression::Variable(first)), _) => {
                self.file.variables[first].is_bool
            }
            (Type::Unknown, _, Some(Value::List(all))) => matches!(all[..], [Value::Bool(_), ..]),
            _ => matches!(kind, Type::Bool),
        };
        let (name, items, indices) = (name.clone(), items.to_vec(), is_array.then_some(indices));
        self.file.shown.push(Shown { name, items, indices, is_bool });
        Ok(())
    }

    fn constraint(&mut self, id: &str, arguments: &[Value], annotations: &[Value]) -> Result<()> {
        let place = |name: &str| match self.names.get(name) {
            Some(&Ok(Argument::One(Expression::Variable(place)))) => Some(place),
            _ => None,
        };
        let defines = match annotation(annotations, "defines_var") {
            Some([Value::Name(name)]) => place(name),
            _ => None,
        };
        let name = match annotation(annotations, "mzn_constraint_name") {
            Some([Value::Text(name)]) => Some(name.clone()),
            _ => None,
        };
        let arguments: Vec<_> =
            arguments.iter().map(|it| self.argument(it)).collect::<Result<_>>()?;
        // The solver does far better with an objective's terms than with a variable for their sum.
        let defined = defines.or_else(|| place(self.objective.as_deref()?));
        let meaning = meaning(id, &arguments, &Hints { defined, ranges: &self.file.ranges });
        self.rule(meaning.with_context(|| format!("cannot take `{id}`"))?, defines, name);
        Ok(())
    }

    /// Finds each `warm_start`, also within `warm_start_array` and `seq_search`. One on sets is passed over.
    fn warm_starts(&mut self, annotations: &[Value]) {
        for annotation in annotations {
            match annotation {
                Value::Call(name, arguments) if name == "warm_start" => {
                    let lists = Vec::from_iter(arguments.iter().map(|it| self.argument(it).ok()));
                    if let [Some(Argument::List(variables)), Some(Argument::List(values))] =
                        &lists[..]
                    {
                        let pairs = variables.iter().zip(&**values).filter_map(|pair| match pair {
                            (&Expression::Variable(place), &Expression::Number(it)) => {
                                Some((place, it))
                            }
                            _ => None,
                        });
                        self.file.start.extend(pairs);
                    }
                }
                Value::Call(_, inner) | Value::List(inner) => self.warm_starts(inner),
                _ => {}
            }
        }
    }

    fn rule(&mut self, meaning: Meaning, defines: Option<usize>, name: Option<String>) {
        self.file.rules.push(Rule { meaning, defines, name, line: self.line });
    }

    fn single(&self, value: &Value) -> Result<Expression> {
        match (self.argument(value)?, value) {
            (Argument::One(item), _) => Ok(item),
            (Argument::Set(_), _) => bail!(NO_SETS),
            (_, Value::Name(name)) => bail!("`{name}` is not a single number or variable"),
            _ => bail!("an array stands where a single number or variable must"),
        }
    }

    fn set(&self, ranges: &[[Value; 2]]) -> Result<Set> {
        let end = |value| match self.single(value)? {
            Expression::Number(value) => Ok(value),
            _ => bail!(NO_SETS),
        };
        ranges
            .iter()
            .map(|[low, high]| Ok((end(low)?, end(high)?)))
            .collect::<Result<_>>()
            .map(Set::union)
    }

    fn argument(&self, value: &Value) -> Result<Argument> {
        Ok(match value {
            &Value::Number(value) => Argument::One(Expression::Number(value)),
            &Value::Bool(value) => Argument::One(Expression::Number(value.into())),
            Value::Name(name) => {
                let named =
                    self.names.get(name).with_context(|| format!("`{name}` is not declared"))?;
                named.clone().map_err(anyhow::Error::msg)?
            }
            Value::Ranges(ranges) => Argument::Set(self.set(ranges)?),
            Value::List(items) => {
                Argument::List(items.iter().map(|it| self.single(it)).collect::<Result<_>>()?)
            }
            Value::Float => bail!(NO_FLOATS),
            Value::Text(_) | Value::Call(..) => {
                bail!("a string or a call can only be an annotation")
            }
        })
    }
}
