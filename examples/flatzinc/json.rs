//! FlatZinc's JSON form, which MiniZinc writes from version 2.8.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::Value as Json;
use serde_json::value::RawValue;

use crate::item::{Declaration, Item, Type, Value, annotation};
use crate::text::Text;

/// Each part is left as text, whose place gives its line.
#[derive(Deserialize)]
struct Document<'a> {
    #[serde(borrow, default)]
    variables: HashMap<String, &'a RawValue>,
    #[serde(default)]
    arrays: HashMap<String, &'a RawValue>,
    #[serde(default)]
    constraints: Vec<&'a RawValue>,
    #[serde(default)]
    output: Vec<String>,
    solve: &'a RawValue,
}

/// The variables, the arrays, the constraints and `solve`, each with its line.
pub fn items(text: &Text) -> Result<Vec<(usize, Item)>> {
    let content = text.content();
    let document: Document = serde_json::from_str(content)
        .map_err(|error| text.error(error.line(), format!("this is not FlatZinc: {error}")))?;
    let is_declared = |it| document.variables.contains_key(it) || document.arrays.contains_key(it);
    if let Some(name) = document.output.iter().find(|&it| !is_declared(it)) {
        return Err(text.error(1, format!("the output `{name}` is not declared")));
    }
    let shown = HashSet::<_>::from_iter(&document.output);
    let breaks = Vec::from_iter(content.match_indices('\n').map(|it| it.0));
    let place = |raw: &RawValue| raw.get().as_ptr().addr() - content.as_ptr().addr();
    let read = |raw: &RawValue, item: &mut dyn FnMut(&Json) -> Result<Item>| {
        let line = breaks.partition_point(|&it| it < place(raw)) + 1;
        let item = serde_json::from_str(raw.get()).map_err(Into::into).and_then(|it| item(&it));
        item.map(|item| (line, item)).map_err(|error| text.error(line, error))
    };
    let (mut items, mut equations) = (Vec::new(), Vec::new());
    for (names, is_array) in [(&document.variables, false), (&document.arrays, true)] {
        let mut names = Vec::from_iter(names);
        names.sort_unstable_by_key(|it| place(it.1));
        for (name, raw) in names {
            // A variable may equal one that comes later.
            let mut equal = None;
            let (line, item) = read(raw, &mut |json| {
                equal = json.get("rhs").map(value).transpose()?;
                declaration(name, json, is_array, shown.contains(name))
            })?;
            items.push((line, item));
            equations.extend(equal.map(|equal| {
                let (arguments, annotations) =
                    (vec![Value::Name(name.clone()), equal], vec![defining(name)]);
                (line, Item::Constraint { name: "int_eq".into(), arguments, annotations })
            }));
        }
    }
    items.append(&mut equations);
    for raw in document.constraints {
        items.push(read(raw, &mut constraint)?);
    }
    items.push(read(document.solve, &mut solve)?);
    Ok(items)
}

fn declaration(name: &str, json: &Json, is_array: bool, is_shown: bool) -> Result<Item> {
    let kind = match json["type"].as_str() {
        _ if is_array => Type::Unknown,
        Some("bool") => Type::Bool,
        Some("int") => Type::Int(json.get("domain").map(set).transpose()?),
        Some("float") => Type::Float,
        Some("set of int") => Type::Set,
        _ => bail!("`{name}` has no type that FlatZinc knows"),
    };
    let mut annotations = list(json, "ann")?;
    let output = if is_array { "output_array" } else { "output_var" };
    if is_shown && annotation(&annotations, output).is_none() {
        annotations.push(Value::Name(output.into()));
    }
    let (name, value) = (name.into(), json.get("a").map(value).transpose()?);
    let is_variable = !is_array || is_shown;
    Ok(Item::Declaration(Declaration { name, is_variable, is_array, kind, annotations, value }))
}

fn constraint(json: &Json) -> Result<Item> {
    let name = json["id"].as_str().context("a constraint has no `id`")?.into();
    let mut annotations = list(json, "ann")?;
    annotations.extend(json["defines"].as_str().map(defining));
    Ok(Item::Constraint { name, arguments: list(json, "args")?, annotations })
}

fn defining(name: &str) -> Value {
    Value::Call("defines_var".into(), vec![Value::Name(name.into())])
}

fn solve(json: &Json) -> Result<Item> {
    let objective = match (json["method"].as_str(), json.get("objective")) {
        (Some("satisfy"), _) => None,
        (Some(goal @ ("minimize" | "maximize")), Some(it)) => {
            Some((value(it)?, goal == "maximize"))
        }
        _ => bail!(
            "`solve` needs the method `satisfy`, or `minimize` or `maximize` and an objective"
        ),
    };
    Ok(Item::Solve { objective, annotations: list(json, "ann")? })
}

/// A list that is left out is empty.
fn list(json: &Json, field: &str) -> Result<Vec<Value>> {
    match json.get(field).map(value).transpose()? {
        Some(Value::List(items)) => Ok(items),
        Some(_) => bail!("`{field}` is not a list"),
        None => Ok(Vec::new()),
    }
}

fn value(json: &Json) -> Result<Value> {
    Ok(match (json, json["string"].as_str(), json["id"].as_str()) {
        (&Json::Bool(truth), ..) => Value::Bool(truth),
        (Json::Number(number), ..) if number.is_f64() => Value::Float,
        (Json::Number(number), ..) => Value::Number(
            number.as_i64().with_context(|| format!("{number} does not fit 64 bits"))?,
        ),
        (Json::String(name), ..) => Value::Name(name.clone()),
        (Json::Array(items), ..) => Value::List(items.iter().map(value).collect::<Result<_>>()?),
        (_, Some(text), _) => Value::Text(text.into()),
        (_, _, Some(name)) => Value::Call(name.into(), list(json, "args")?),
        _ => set(json.get("set").with_context(|| format!("`{json}` is not a value"))?)?,
    })
}

fn set(json: &Json) -> Result<Value> {
    let ranges = Vec::<[Json; 2]>::deserialize(json)
        .with_context(|| format!("`{json}` is not a list of ranges"))?;
    ranges
        .iter()
        .map(|[low, high]| Ok([value(low)?, value(high)?]))
        .collect::<Result<_>>()
        .map(Value::Ranges)
}
