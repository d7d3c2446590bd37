//! The names that certainly stand for variables, or for lists of them.
//!
//! Most forms leave the choice between data and variables to the compiler. A few cannot without changing
//! what Rust moves or borrows, such as `who.wage`. They work on the names that a `var` of the block
//! declares, and on those that a `for`, a `let` or a closure takes from them.

use std::rc::Rc;

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::{Expr, Pat, UnOp};

use crate::model::survey::Survey;
use crate::model::syntax::{as_name, peel, peel_references, same_name};

/// Methods whose result holds items of their receiver, and nothing else.
const SELECTIONS: &str = "chunks chunks_exact clone cloned concat copied filter flatten into_iter iter \
    rev skip step_by take to_vec windows";

#[derive(Clone)]
pub struct Known {
    /// Each name, and the number of its dimensions if a `var` shows that.
    variables: Rc<Vec<(Ident, usize)>>,
    /// The names that are taken from a range, and so are certainly data. `None` if a macro may hide one.
    counters: Option<Vec<Ident>>,
}

impl Known {
    pub fn new(survey: &Survey) -> Self {
        Self { variables: Rc::default(), counters: (!survey.has_opaque_macro).then(Vec::new) }
    }

    /// Whether it is made of counters and literals.
    pub fn counts(&self, index: &Expr) -> bool {
        match peel(index) {
            Expr::Lit(_) => true,
            Expr::Binary(binary) => self.counts(&binary.left) && self.counts(&binary.right),
            other => as_name(other)
                .is_some_and(|name| self.counters.iter().flatten().any(|it| same_name(it, name))),
        }
    }

    pub fn has(&self, expression: &Expr) -> bool {
        match peel_references(expression) {
            Expr::Index(indexed) => self.has(&indexed.expr),
            Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && self.has(&unary.expr),
            Expr::MethodCall(call) => {
                SELECTIONS.split(' ').any(|name| call.method == name) && self.has(&call.receiver)
            }
            other => as_name(other).is_some_and(|name| self.has_name(name)),
        }
    }

    pub fn has_name(&self, name: &Ident) -> bool {
        self.variables.iter().any(|(known, _)| same_name(known, name))
    }

    /// How many indices lead from it to a variable, or 0 if that is not certain.
    pub fn dimensions(&self, expression: &Expr) -> usize {
        match peel_references(expression) {
            Expr::Index(indexed) => self.dimensions(&indexed.expr).saturating_sub(1),
            other => {
                let known = self
                    .variables
                    .iter()
                    .rfind(|(known, _)| as_name(other).is_some_and(|name| same_name(known, name)));
                known.map_or(0, |&(_, dimensions)| dimensions)
            }
        }
    }

    pub fn declare(&mut self, name: &Ident, dimensions: usize) {
        Rc::make_mut(&mut self.variables).push((name.clone(), dimensions));
    }

    /// These names now stand for something else.
    pub fn forget(&mut self, names: &[Ident]) {
        let is_hidden = |(known, _): &(Ident, _)| names.iter().any(|name| same_name(known, name));
        if self.variables.iter().any(is_hidden) {
            Rc::make_mut(&mut self.variables).retain(|known| !is_hidden(known));
        }
        names.iter().for_each(|name| self.forget_counter(name));
    }

    pub fn forget_counter(&mut self, name: &Ident) {
        self.counters
            .iter_mut()
            .for_each(|counters| counters.retain(|it| it.unraw() != name.unraw()));
    }

    /// A pattern is given `source`, or one of its items.
    pub fn bind(&mut self, pattern: &Pat, source: &Expr) {
        let names = self.variables_in(pattern, source);
        self.forget(&Survey::of_pattern(pattern).bound);
        names.iter().for_each(|name| self.declare(name, 0));
        if let (Pat::Ident(name), Expr::Range(_)) = (pattern, peel(source)) {
            self.counters.iter_mut().for_each(|it| it.push(name.ident.clone()));
        }
    }

    fn variables_in(&self, pattern: &Pat, source: &Expr) -> Vec<Ident> {
        if self.has(source) {
            return Survey::of_pattern(pattern).bound;
        }
        let (Pat::Tuple(tuple), Expr::MethodCall(call)) = (bare(pattern), peel(source)) else {
            return Vec::new();
        };
        let parts: Vec<_> = tuple.elems.iter().collect();
        match (call.method.to_string().as_str(), &parts[..], call.args.first()) {
            ("enumerate", [_, item], None) => self.variables_in(item, &call.receiver),
            ("zip", [first, second], Some(other)) => {
                [self.variables_in(first, &call.receiver), self.variables_in(second, other)]
                    .concat()
            }
            ("filter" | "rev" | "skip" | "take", ..) => self.variables_in(pattern, &call.receiver),
            _ => Vec::new(),
        }
    }
}

/// The pattern without its parentheses, its `&` and its type.
pub fn bare(pattern: &Pat) -> &Pat {
    match pattern {
        Pat::Paren(inner) => bare(&inner.pat),
        Pat::Reference(inner) => bare(&inner.pat),
        Pat::Type(inner) => bare(&inner.pat),
        other => other,
    }
}
