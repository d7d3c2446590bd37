//! The names in scope.

use std::collections::HashMap;

use syn::{Ident, Pat};

use super::value::Value;
use crate::model::survey::Survey;
use crate::model::syntax::{is_capitalised, same_name};

/// A name whose value is not known is bound to `None`, so that it still shadows.
#[derive(Default)]
pub struct Names {
    bindings: HashMap<String, Vec<(Ident, Option<Value>)>>,
    order: Vec<String>,
}

impl Names {
    pub fn get(&self, name: &Ident) -> Option<Value> {
        let (bound, value) = self.bindings.get(&key(name))?.last()?;
        value.clone().filter(|_| same_name(bound, name))
    }

    pub fn is_bound(&self, name: &Ident) -> bool {
        self.bindings.get(&key(name)).is_some_and(|bindings| !bindings.is_empty())
    }

    pub fn bind(&mut self, name: &Ident, value: Option<Value>) {
        self.bindings.entry(key(name)).or_default().push((name.clone(), value));
        self.order.push(key(name));
    }

    pub fn bind_pattern(&mut self, pattern: &Pat, value: Option<Value>) {
        let has_rest = |pattern: &Pat| match pattern {
            Pat::Rest(_) => true,
            Pat::Ident(name) => name.subpat.is_some(),
            _ => false,
        };
        match (pattern, value) {
            // What is mutable can change in code that is skipped.
            (Pat::Ident(name), value)
                if name.mutability.is_none()
                    && name.subpat.is_none()
                    && !is_capitalised(&name.ident) =>
            {
                self.bind(&name.ident, value);
            }
            (Pat::Paren(inner), value) => self.bind_pattern(&inner.pat, value),
            (Pat::Reference(inner), value) => self.bind_pattern(&inner.pat, value),
            (Pat::Type(inner), value) => self.bind_pattern(&inner.pat, value),
            (
                Pat::Tuple(syn::PatTuple { elems, .. }) | Pat::Slice(syn::PatSlice { elems, .. }),
                Some(Value::List(items)),
            ) if elems.len() == items.len() && !elems.iter().any(has_rest) => {
                for (pattern, item) in elems.iter().zip(items.iter()) {
                    self.bind_pattern(pattern, Some(item.clone()));
                }
            }
            _ => Survey::of_pattern(pattern).bound.iter().for_each(|name| self.bind(name, None)),
        }
    }

    /// The start of a scope.
    pub fn mark(&self) -> usize {
        self.order.len()
    }

    /// Ends the scope that began at `mark`.
    pub fn restore(&mut self, mark: usize) {
        for name in self.order.drain(mark..) {
            self.bindings.get_mut(&name).and_then(Vec::pop);
        }
    }
}

fn key(name: &Ident) -> String {
    syn::ext::IdentExt::unraw(name).to_string()
}
