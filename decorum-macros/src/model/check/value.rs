//! The values that the check can know.

use std::ops::RangeInclusive;
use std::rc::Rc;

use decorum_core::{Condition, Term};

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
}

impl Value {
    pub fn integer(&self) -> Option<i128> {
        match self {
            Self::Integer(value) => Some(*value),
            _ => None,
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

pub fn type_name(ty: &syn::Type) -> Option<&syn::Ident> {
    match ty {
        syn::Type::Group(group) => type_name(&group.elem),
        syn::Type::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}
