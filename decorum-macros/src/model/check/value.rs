//! The values that the check can know.

use std::ops::RangeInclusive;
use std::rc::Rc;

use decorum_core::{Automaton, Condition, Term};

#[derive(Clone)]
pub enum Value {
    /// Of any integer type. A program whose data overflows its type is at fault in any case.
    Integer(i128),
    Bool(bool),
    Term(Term),
    Condition(Condition),
    Range(RangeInclusive<i128>),
    /// An array, a vector, an iterator or a tuple.
    List(Rc<[Value]>),
    /// A variant or a string, and a variable over such values. They have no order and no arithmetic.
    Symbol(i64),
    Symbolic(Term),
    Automaton(Automaton<i64>),
}

impl Value {
    pub fn integer(&self) -> Option<i128> {
        match self {
            Self::Integer(value) => Some(*value),
            _ => None,
        }
    }

    pub fn symbol(&self) -> Option<i64> {
        if let Self::Symbol(number) = self { Some(*number) } else { None }
    }

    /// The same with numbers for its symbols, for what asks only whether values are equal.
    pub fn numbered(&self) -> Self {
        match self {
            Self::Symbol(number) => Self::Integer((*number).into()),
            Self::Symbolic(term) => Self::Term(term.clone()),

            other => other.clone(),
        }
    }

    pub fn size(&self) -> Option<usize> {
        self.integer()?.try_into().ok()
    }

    /// A plain integer or `bool`, as the solver holds it.
    pub fn constant(&self) -> Option<i64> {
        match self {
            Self::Bool(value) => Some(i64::from(*value)),
            other => other.integer()?.try_into().ok(),
        }
    }

    pub fn term(&self) -> Option<Term> {
        match self {
            Self::Term(term) => Some(term.clone()),
            Self::Condition(condition) => Some(condition.into()),
            other => other.constant().map(Term::from),
        }
    }

    pub fn condition(&self) -> Option<Condition> {
        match self {
            Self::Bool(value) => Some((*value).into()),
            Self::Condition(condition) => Some(condition.clone()),
            _ => None,
        }
    }
}

/// The range as one of `i64`, if its ends fit.
pub fn narrow(range: &RangeInclusive<i128>) -> Option<RangeInclusive<i64>> {
    Some((*range.start()).try_into().ok()?..=(*range.end()).try_into().ok()?)
}

/// The values of the integer type with this name, on any target of 32 bits or more.
pub fn values_of_type(name: &syn::Ident) -> Option<RangeInclusive<i128>> {
    let name = name.to_string();
    let bits: u32 = match name.get(1..)? {
        "8" => 8,
        "16" => 16,
        "32" | "size" => 32,
        "64" | "128" => 64,
        _ => return None,
    };
    match name.get(..1)? {
        "u" => Some(0..=(1 << bits) - 1),
        "i" => Some(-(1 << (bits - 1))..=(1 << (bits - 1)) - 1),
        _ => None,
    }
}

/// `u8::MAX` and the like, for the types that are the same on every target.
pub fn limit_of_type(path: &syn::Path) -> Option<i128> {
    let [ty, limit] = Vec::from_iter(&path.segments)[..] else { return None };
    let values = all_values(&ty.ident)?;
    [("MIN", values.start()), ("MAX", values.end())]
        .into_iter()
        .find(|(name, _)| limit.ident == name)
        .map(|(_, value)| *value)
}

/// The values of an integer type, if [`values_of_type`] gives them in full.
pub fn all_values(name: &syn::Ident) -> Option<RangeInclusive<i128>> {
    values_of_type(name)
        .filter(|_| !["size", "128"].iter().any(|end| name.to_string().ends_with(end)))
}

pub fn type_name(ty: &syn::Type) -> Option<&syn::Ident> {
    match ty {
        syn::Type::Group(group) => type_name(&group.elem),
        syn::Type::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}
