//! Walks statements for what matters outside them: the jumps that leave them, and their names.

use proc_macro2::{Punct, Spacing, Span, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Item, Label, Lifetime, Macro, Pat, PatIdent};

use super::ast::{Block, Dimension, Kind, LoopHead, Statement};
use super::syntax::{is_effect, is_macro, parse_list, root_of_fields};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum JumpKind {
    Continue,
    Break,
    Return,
}

#[derive(Clone)]
pub struct Jump {
    pub kind: JumpKind,
    pub label: Option<Lifetime>,
    pub span: Span,
}

#[derive(Default)]
pub struct Survey {
    /// The jumps that leave the code.
    pub jumps: Vec<Jump>,
    /// Whether it calls a macro that could hide a jump or a binding.
    pub has_opaque_macro: bool,
    pub has_error: bool,
    /// The names that Rust's patterns bind, and the labels.
    pub bound: Vec<Ident>,
    /// The names that `var` declares.
    pub variables: Vec<Ident>,
    /// Each `name` and `name.field` that is used. A name in an opaque macro counts as used.
    pub used: Vec<Vec<Ident>>,
    /// The lists in which a part of an item is borrowed mutably, as in `&mut jobs[i].ops`.
    pub lent: Vec<Vec<Ident>>,
    loops: usize,
    labels: Vec<Lifetime>,
}

impl Survey {
    pub fn of_statements<'a>(statements: impl IntoIterator<Item = &'a Statement>) -> Self {
        let mut survey = Self::default();
        statements.into_iter().for_each(|statement| survey.statement(statement));
        survey
    }

    pub fn of_expression(expression: &Expr) -> Self {
        let mut survey = Self::default();
        survey.visit_expr(expression);
        survey
    }

    pub fn of_pattern(pattern: &Pat) -> Self {
        let mut survey = Self::default();
        survey.visit_pat(pattern);
        survey
    }

    /// The first use of this place, or of a field of it.
    pub fn use_of(&self, place: &[Ident]) -> Option<&Ident> {
        self.used.iter().find(|used| used.starts_with(place))?.get(place.len().checked_sub(1)?)
    }

    fn statement(&mut self, statement: &Statement) {
        self.bound.extend(statement.label.clone());
        if let Some(pref) = &statement.attributes.pref {
            [&pref.level].into_iter().chain(&pref.weight).for_each(|part| self.visit_expr(part));
        }
        statement.attributes.key.iter().for_each(|key| self.visit_expr(&key.value));
        if let Some(name) = &statement.attributes.name {
            self.arguments(name.arguments.clone());
        }
        match &statement.kind {
            Kind::Var(variable) => {
                // What is mutable can be assigned, as any other name can.
                let names = if variable.mutability.is_some() {
                    &mut self.bound
                } else {
                    &mut self.variables
                };
                names.push(variable.name.clone());
                for dimension in &variable.dimensions {
                    let (Dimension::Size(expression) | Dimension::Each(_, expression)) = dimension;
                    self.visit_expr(expression);
                    if let Dimension::Each(pattern, _) = dimension {
                        self.visit_pat(pattern);
                    }
                }
                variable.domain.iter().for_each(|domain| self.visit_expr(domain));
            }
            Kind::List(list) => {
                self.bound.push(list.name.clone());
                if let Some(Dimension::Size(owners) | Dimension::Each(_, owners)) = &list.owners {
                    self.visit_expr(owners);
                }
                self.visit_expr(&list.items);
            }
            Kind::Constraint(expression) | Kind::Objective(_, expression) => {
                self.visit_expr(expression);
            }
            Kind::Block(label, block) => self.inside(label.as_ref(), 0, |this| this.block(block)),
            Kind::Loop(label, head, body) => {
                match &**head {
                    LoopHead::For(_, pattern, _, items) => {
                        self.visit_pat(pattern);
                        self.visit_expr(items);
                    }
                    LoopHead::While(_, condition) => self.visit_expr(condition),
                    LoopHead::Forever(_) => {}
                }
                self.inside(label.as_ref(), 1, |this| this.block(body));
            }
            Kind::If(branch) => {
                self.visit_expr(&branch.condition);
                [&branch.then].into_iter().chain(&branch.otherwise).for_each(|b| self.block(b));
            }
            Kind::Match(choice) => {
                self.visit_expr(&choice.scrutinee);
                for arm in &choice.arms {
                    self.visit_pat(&arm.pattern);
                    arm.guard.iter().for_each(|(_, guard)| self.visit_expr(guard));
                    self.statement(&arm.body);
                }
            }
            Kind::Rust(statement) => self.visit_stmt(statement),
            Kind::Invalid(_, names) => {
                self.has_error = true;
                self.bound.extend(names.iter().cloned());
            }
        }
    }

    fn block(&mut self, block: &Block) {
        block.statements.iter().for_each(|statement| self.statement(statement));
    }

    fn inside(&mut self, label: Option<&Label>, loops: usize, walk: impl FnOnce(&mut Self)) {
        let labels = self.labels.len();
        self.labels.extend(label.map(|label| label.name.clone()));
        self.loops += loops;
        walk(self);
        self.loops -= loops;
        self.labels.truncate(labels);
    }

    fn jump(&mut self, kind: JumpKind, label: Option<&Lifetime>, span: Span) {
        let stays = match label {
            Some(label) => self.labels.iter().any(|inner| inner.ident == label.ident),
            None => kind != JumpKind::Return && self.loops > 0,
        };
        if !stays {
            self.jumps.push(Jump { kind, label: label.cloned(), span });
        }
    }

    fn arguments(&mut self, tokens: TokenStream) {
        // The `;` of `vec![item; len]` parts expressions as a comma does.
        let listed = tokens.clone().into_iter().map(|token| match token {
            TokenTree::Punct(punct) if punct.as_char() == ';' => {
                Punct::new(',', Spacing::Alone).into()
            }
            other => other,
        });
        match parse_list(listed.collect()) {
            Some(arguments) => arguments.iter().for_each(|argument| self.visit_expr(argument)),
            None => self.tokens(tokens),
        }
    }

    /// Code that cannot be parsed is opaque only if it has a jump or another macro in it.
    fn tokens(&mut self, tokens: TokenStream) {
        let mut place = Vec::new();
        let mut after_dot = false;
        for token in tokens {
            match &token {
                TokenTree::Group(group) => self.tokens(group.stream()),
                TokenTree::Ident(name) => {
                    self.has_opaque_macro |=
                        name == "continue" || name == "break" || name == "return";
                    if !after_dot {
                        place.clear();
                    }
                    place.push(name.clone());
                    self.used.push(place.clone());
                }
                TokenTree::Punct(punct) => {
                    let is_bang = punct.as_char() == '!' && punct.spacing() == Spacing::Alone;
                    self.has_opaque_macro |= is_bang;
                }
                TokenTree::Literal(_) => {}
            }
            after_dot = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.');
        }
    }
}

/// The names in `name.field.field`.
pub fn place_of(expression: &Expr) -> Option<Vec<Ident>> {
    match super::syntax::peel(expression) {
        Expr::Field(field) => {
            let mut place = place_of(&field.base)?;
            place.push(match &field.member {
                syn::Member::Named(name) => name.clone(),
                syn::Member::Unnamed(index) => quote::format_ident!("_{}", index),
            });
            Some(place)
        }
        other => Some(vec![root_of_fields(other)?.clone()]),
    }
}

/// The names before the first index in `name.field[index].field`.
pub fn list_of(chain: &Expr) -> Option<Vec<Ident>> {
    match super::syntax::peel(chain) {
        Expr::Field(field) => list_of(&field.base),
        Expr::Index(indexed) => list_of(&indexed.expr).or_else(|| place_of(&indexed.expr)),
        _ => None,
    }
}

impl<'ast> Visit<'ast> for Survey {
    fn visit_expr(&mut self, expression: &'ast Expr) {
        if let Some(place) = place_of(expression) {
            return self.used.push(place);
        }
        match expression {
            Expr::Continue(jump) => {
                self.jump(JumpKind::Continue, jump.label.as_ref(), jump.continue_token.span);
            }
            Expr::Break(jump) => {
                self.jump(JumpKind::Break, jump.label.as_ref(), jump.break_token.span);
            }
            Expr::Reference(borrow) if borrow.mutability.is_some() => {
                self.lent.extend(list_of(&borrow.expr))
            }
            Expr::MethodCall(call)
                if ["_mut", "drain", "entry"]
                    .iter()
                    .any(|it| call.method.to_string().contains(it)) =>
            {
                self.lent.extend(list_of(&call.receiver));
            }
            Expr::Return(jump) => self.jump(JumpKind::Return, None, jump.return_token.span),
            Expr::ForLoop(each) => {
                self.visit_pat(&each.pat);
                self.visit_expr(&each.expr);
                return self.inside(each.label.as_ref(), 1, |this| this.visit_block(&each.body));
            }
            Expr::While(inner) => {
                return self.inside(inner.label.as_ref(), 1, |s| visit::visit_expr_while(s, inner));
            }
            Expr::Loop(inner) => {
                return self.inside(inner.label.as_ref(), 1, |this| this.visit_block(&inner.body));
            }
            Expr::Block(inner) => {
                return self.inside(inner.label.as_ref(), 0, |this| this.visit_block(&inner.block));
            }
            Expr::Closure(_) | Expr::Async(_) => {
                let jumps = self.jumps.len();
                visit::visit_expr(self, expression);
                return self.jumps.truncate(jumps);
            }
            _ => {}
        }
        visit::visit_expr(self, expression);
    }

    fn visit_pat_ident(&mut self, pattern: &'ast PatIdent) {
        self.bound.push(pattern.ident.clone());
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_macro(&mut self, invocation: &'ast Macro) {
        let transparent = ["cfg", "dbg", "expr", "format", "matches", "vec", "write", "writeln"];
        self.has_opaque_macro |= !is_effect(invocation) && !is_macro(invocation, &transparent);
        self.arguments(invocation.tokens.clone());
    }

    /// Nothing in an item reaches the code around it.
    fn visit_item(&mut self, _: &'ast Item) {}
}
