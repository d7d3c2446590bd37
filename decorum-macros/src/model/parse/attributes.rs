//! `#[pref]`, `#[name]`, `#[key]`, and what is mistaken for them.

use syn::parse::ParseStream;
use syn::{Attribute, Error, Expr, Ident, Meta, Result, Token};

use crate::model::ast::{Attributes, Key, Name, Pref};
use crate::model::syntax::{as_name, integer_value, is_float};

const RUST_ATTRIBUTES: [&str; 9] =
    ["allow", "cfg", "cfg_attr", "clippy", "deny", "expect", "forbid", "rustfmt", "warn"];

const NO_LEVEL: &str = "a preference needs a level, as in `#[pref(1)]`; level 1 is the strongest";
const LONE_WEIGHT: &str = "a weight needs a level, as in `#[pref(1, weight = 5)]`";

pub fn read(attributes: Vec<Attribute>) -> Result<Attributes> {
    let mut read = Attributes::default();
    for attribute in attributes {
        let word = attribute.path().segments.first().map(|first| first.ident.to_string());
        match word.as_deref().unwrap_or_default() {
            "pref" if read.pref.is_some() => {
                let message = "a statement has one level: remove one of its two `#[pref]`";
                return Err(Error::new_spanned(attribute, message));
            }
            "name" if read.name.is_some() => {
                let message = "a statement has one name: remove one of its two `#[name]`";
                return Err(Error::new_spanned(attribute, message));
            }
            "key" if read.key.is_some() => {
                let message = "a statement has one key: remove one of its two `#[key]`";
                return Err(Error::new_spanned(attribute, message));
            }
            "key" => read.key = Some(key(attribute)?),
            "pref" => read.pref = Some(pref(attribute)?),
            "name" => read.name = Some(name(attribute)?),
            "doc" => {}
            word if RUST_ATTRIBUTES.contains(&word) => read.others.push(attribute),
            word => return Err(Error::new_spanned(attribute.path(), unknown(word))),
        }
    }
    Ok(read)
}

fn pref(attribute: Attribute) -> Result<Pref> {
    if !matches!(&attribute.meta, Meta::List(list) if !list.tokens.is_empty()) {
        return Err(Error::new_spanned(&attribute.meta, NO_LEVEL));
    }
    let (level, weight) = attribute.parse_args_with(|input: ParseStream| {
        let level = level(input)?;
        let more = input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty();
        let weight = more.then(|| weight(input)).transpose()?;
        input.parse::<Option<Token![,]>>()?;
        if !input.is_empty() {
            return Err(
                input.error("`#[pref]` takes a level and a weight: `#[pref(1, weight = 5)]`")
            );
        }
        Ok((level, weight))
    })?;
    Ok(Pref { attribute, level, weight })
}

fn level(input: ParseStream) -> Result<Expr> {
    let level: Expr = input.parse()?;
    if let Expr::Assign(setting) = &level {
        let message = match as_name(&setting.left) {
            Some(key) if key == "weight" && input.is_empty() => LONE_WEIGHT,
            _ => "the level comes first and has no key, as in `#[pref(1, weight = 5)]`",
        };
        return Err(Error::new_spanned(level, message));
    }
    let message = match integer_value(&level) {
        Some(0) => {
            "there is no level 0: level 1 is the strongest, \
                    and a constraint without `#[pref]` is required"
        }
        Some(..0) => "a level cannot be negative: level 1 is the strongest, and 2 the next",
        None if is_float(&level) => "a level is a whole number, from 1 up",
        _ => return Ok(level),
    };
    Err(Error::new_spanned(level, message))
}

fn weight(input: ParseStream) -> Result<Expr> {
    let start = input.span();
    if !(input.parse::<Ident>().is_ok_and(|key| key == "weight") && input.peek(Token![=])) {
        return Err(Error::new(start, "expected `weight = ...` after the level"));
    }
    input.parse::<Token![=]>()?;
    let weight: Expr = input.parse()?;
    let message = match integer_value(&weight) {
        Some(..=0) => "a weight is at least 1: leave out a preference that counts for nothing",
        None if is_float(&weight) => "a weight is a whole number: scale all those of its level",
        _ => return Ok(weight),
    };
    Err(Error::new_spanned(weight, message))
}

fn name(attribute: Attribute) -> Result<Name> {
    match &attribute.meta {
        Meta::List(list) if !list.tokens.is_empty() => {
            Ok(Name { arguments: list.tokens.clone(), attribute })
        }
        meta => {
            let message =
                r#"`#[name]` takes the arguments of `format!`: `#[name("{who} is away")]`"#;
            Err(Error::new_spanned(meta, message))
        }
    }
}

fn key(attribute: Attribute) -> Result<Key> {
    let message = "`#[key]` takes one value that has `Display`: `#[key(person.name)]`";
    let value = attribute.parse_args().map_err(|_| Error::new_spanned(&attribute.meta, message))?;
    Ok(Key { attribute, value })
}

fn unknown(word: &str) -> String {
    let lower = word.to_lowercase();
    let resembles = |known: &str| lower.starts_with(known) || distance(&lower, known) <= 2;
    match () {
        () if word == "weight" => LONE_WEIGHT.to_owned(),
        () if word == "check" => "write `#![check]`, as the first line of the block".to_owned(),
        () if resembles("name") || word == "label" => {
            format!("unknown attribute `{word}`; did you mean `name`?")
        }
        () if resembles("pref") || ["level", "priority", "soft"].contains(&word) => {
            format!("unknown attribute `{word}`; did you mean `pref`?")
        }
        () => format!(
            "unknown attribute `{word}`; a statement can have `#[pref]`, `#[name]` and `#[key]`"
        ),
    }
}

/// The fewest letters to insert, delete or replace to turn one word into the other.
fn distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.chars().count()).collect();
    for (i, x) in a.chars().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, y) in b.chars().enumerate() {
            let best = (diagonal + usize::from(x != y)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[row.len() - 1]
}
