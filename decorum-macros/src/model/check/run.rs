//! Runs statements.

use decorum_core::Condition;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Expr, ExprBreak, Item, Label, Local, Pat, Stmt};

use super::Checker;
use super::lists::is_vector_type;
use super::value::{Value, all_values, narrow, type_name};
use crate::model::ast::{Block, Dimension, If, Kind, LoopHead, Match, Statement, Variable};
use crate::model::survey::{Jump, JumpKind, Survey};
use crate::model::syntax::{is_capitalised, peel};

/// How a statement ends.
pub enum Exit {
    Next,
    /// By a `break` or a `continue` that is certainly taken.
    Jump(Jump),
    /// By any of the jumps in it, or by none. What they would skip is not certain to be added.
    Unknown,
}

impl<'a> Checker<'a> {
    pub fn sequence(&mut self, statements: &'a [Statement]) -> Exit {
        let mark = self.names.mark();
        let exit = match self.hide_items(statements) {
            Some(()) => statements
                .iter()
                .map(|s| self.statement(s))
                .find(|exit| !matches!(exit, Exit::Next)),
            None => Some(Exit::Unknown),
        };
        self.names.restore(mark);
        exit.unwrap_or(Exit::Next)
    }

    /// An item is in scope throughout its block, and may shadow any name that it mentions.
    fn hide_items(&mut self, statements: &[Statement]) -> Option<()> {
        self.spend(1 + statements.len())?;
        for statement in statements {
            if let Kind::Rust(rust) = &statement.kind
                && let Stmt::Item(item) = &**rust
            {
                match item {
                    Item::Const(constant) => self.names.bind(&constant.ident, None),
                    _ => self.hide_names(item.to_token_stream(), matches!(item, Item::Use(_)))?,
                }
            }
        }
        Some(())
    }

    /// Fails at a glob import, whose names cannot be known.
    fn hide_names(&mut self, tokens: TokenStream, is_import: bool) -> Option<()> {
        for token in tokens {
            self.spend(1)?;
            match token {
                TokenTree::Ident(name) => self.names.bind(&name, None),
                TokenTree::Group(group) if is_import => self.hide_names(group.stream(), true)?,
                TokenTree::Punct(punct) if is_import && punct.as_char() == '*' => return None,
                _ => {}
            }
        }
        Some(())
    }

    fn statement(&mut self, statement: &'a Statement) -> Exit {
        let is_certain = statement.attributes.pref.is_none() && !statement.is_conditional();
        let name_jumps = (statement.attributes.name.is_some()
            || statement.attributes.key.is_some())
            && !self.jumps(statement).is_empty();
        let known = if is_certain && !name_jumps { self.known(statement) } else { None };
        let exit = known.unwrap_or_else(|| self.skip(statement));
        statement.label.iter().for_each(|label| self.names.bind(label, None));
        self.last_edit.take_if(|edit| std::ptr::eq(*edit, statement));
        match exit {
            _ if self.steps_left == 0 => Exit::Unknown,
            Exit::Unknown if self.jumps(statement).is_empty() => Exit::Next,
            exit => exit,
        }
    }

    /// Runs the statement, or does nothing and fails if it needs what is not known.
    fn known(&mut self, statement: &'a Statement) -> Option<Exit> {
        match &statement.kind {
            Kind::Var(variable) => {
                let name = variable.name.unraw().to_string();
                let value = self.variables(variable, &variable.dimensions, name)?;
                self.names.bind(&variable.name, variable.mutability.is_none().then_some(value));
            }
            Kind::Constraint(_) if self.last_edit.is_some() => return None,
            Kind::Constraint(source) => {
                let mut condition = self.evaluate(source)?.condition()?;
                if let Some(excuse) = &self.excuse {
                    condition = excuse | condition;
                }
                // A term that was built once is compiled anew for each constraint that uses it.
                self.spend(decorum_core::macro_support::size(&condition, self.steps_left + 1))?;
                self.sources.push((self.solver.add(condition).ok()?, source));
            }
            Kind::Rust(rust) => match &**rust {
                Stmt::Local(local) => self.local(local)?,
                Stmt::Item(Item::Enum(item)) => self.declare_enum(item)?,
                Stmt::Item(Item::Const(constant)) => {
                    let value = self.without_functions(&constant.expr)?;
                    self.names.bind(&constant.ident, Some(value));
                }
                Stmt::Expr(Expr::Continue(_) | Expr::Break(ExprBreak { expr: None, .. }), _) => {
                    return self.jumps(statement).first().cloned().map(Exit::Jump);
                }
                _ => return None,
            },
            Kind::Block(label, block) => {
                return Some(match self.sequence(&block.statements) {
                    Exit::Jump(jump) if names(&jump, label.as_ref()) => Exit::Next,
                    exit => exit,
                });
            }
            Kind::Loop(label, head, body) => {
                let LoopHead::For(_, pattern, _, items) = &**head else { return None };
                return self.each(label.as_ref(), pattern, items, body);
            }
            Kind::If(branch) => return self.branch(branch),
            Kind::Match(choice) => return self.choice(choice),
            Kind::List(_) | Kind::Objective(..) | Kind::Invalid(..) => return None,
        }
        Some(Exit::Next)
    }

    /// The jumps that leave the statement.
    fn jumps(&mut self, statement: &Statement) -> &[Jump] {
        self.jumps.entry(statement).or_insert_with(|| Survey::of_statements([statement]).jumps)
    }

    /// Takes account of a statement without running it.
    fn skip(&mut self, statement: &Statement) -> Exit {
        match &statement.kind {
            Kind::Var(variable) => self.names.bind(&variable.name, None),
            Kind::List(list) => self.names.bind(&list.name, None),
            Kind::Rust(rust) => {
                if let Stmt::Local(local) = &**rust {
                    self.names.bind_pattern(&local.pat, None);
                }
            }
            _ => {}
        }
        Exit::Unknown
    }

    pub fn local(&mut self, local: &Local) -> Option<()> {
        let init = local.init.as_ref().filter(|init| init.diverge.is_none())?;
        let value = match (&local.pat, peel(&init.expr)) {
            (Pat::Type(typed), Expr::MethodCall(call))
                if call.method == "collect" && is_vector_type(&typed.ty) =>
            {
                Value::List(self.list(&call.receiver)?)
            }
            _ => self.evaluate(&init.expr)?,
        };
        self.names.bind_pattern(&local.pat, Some(value));
        Some(())
    }

    fn each(
        &mut self,
        label: Option<&Label>,
        pattern: &Pat,
        items: &Expr,
        body: &'a Block,
    ) -> Option<Exit> {
        let items: Box<dyn Iterator<Item = Value>> = match self.evaluate(items)? {
            Value::Range(range) => Box::new(range.map(Value::Integer)),
            Value::List(items) => Box::new((0..items.len()).map(move |at| items[at].clone())),
            _ => return None,
        };
        let is_own = |jump: &Jump| {
            jump.kind != JumpKind::Return && (jump.label.is_none() || names(jump, label))
        };
        let goes_on = |jump: &Jump| jump.kind == JumpKind::Continue && is_own(jump);
        for item in items {
            let mark = self.names.mark();
            self.names.bind_pattern(pattern, Some(item));
            let exit = self.sequence(&body.statements);
            self.names.restore(mark);
            match exit {
                Exit::Next => {}
                Exit::Jump(jump) if goes_on(&jump) => {}
                Exit::Jump(jump) if is_own(&jump) => break,
                Exit::Unknown
                    if self.steps_left > 0
                        && body.statements.iter().all(|s| self.jumps(s).iter().all(goes_on)) => {}
                exit => return Some(exit),
            }
        }
        Some(Exit::Next)
    }

    fn branch(&mut self, branch: &'a If) -> Option<Exit> {
        let otherwise = branch.otherwise.as_ref().map_or(&[][..], |block| &block.statements);
        match self.evaluate(&branch.condition)? {
            Value::Bool(true) => Some(self.sequence(&branch.then.statements)),
            Value::Bool(false) => Some(self.sequence(otherwise)),
            Value::Condition(condition) => {
                self.excused(!&condition, &branch.then.statements);
                self.excused(condition, otherwise);
                Some(Exit::Unknown)
            }
            _ => None,
        }
    }

    /// Runs a `match` on an integer or a `bool`.
    fn choice(&mut self, choice: &'a Match) -> Option<Exit> {
        let number = self.evaluate(&choice.scrutinee)?.constant()?;
        for arm in &choice.arms {
            if !arm.attributes.is_empty() || arm.guard.is_some() {
                return None;
            }
            if self.fits(&arm.pattern, number)? {
                return Some(self.sequence(std::slice::from_ref(&arm.body)));
            }
        }
        None
    }

    fn fits(&mut self, pattern: &Pat, number: i64) -> Option<bool> {
        match pattern {
            Pat::Wild(_) => Some(true),
            Pat::Lit(literal) => {
                Some(self.evaluate(&Expr::Lit(literal.clone()))?.constant()? == number)
            }
            Pat::Range(range) => match self.evaluate(&Expr::Range(range.clone()))? {
                Value::Range(range) => Some(range.contains(&number.into())),
                _ => None,
            },
            Pat::Or(alternatives) => (alternatives.cases.iter())
                .try_fold(false, |fits, case| Some(fits | self.fits(case, number)?)),
            // A name may be a constant's.
            _ => None,
        }
    }

    fn excused(&mut self, excuse: Condition, statements: &'a [Statement]) {
        let outer = self.excuse.clone();
        self.excuse = Some(outer.as_ref().map_or(excuse.clone(), |outer| outer | excuse));
        self.sequence(statements);
        self.excuse = outer;
    }

    fn variables(
        &mut self,
        variable: &Variable,
        dimensions: &[Dimension],
        name: String,
    ) -> Option<Value> {
        let Some((dimension, inner)) = dimensions.split_first() else {
            return self.variable(variable, name);
        };
        let (pattern, items) = match dimension {
            Dimension::Each(pattern, items) => (Some(pattern), self.list(items)?),
            Dimension::Size(size) => {
                let size = self.evaluate(size)?.size()?;
                (None, self.items(&Value::Range(1..=size as i128))?)
            }
        };
        let array = items.iter().enumerate().map(|(index, item)| {
            let mark = self.names.mark();
            pattern.inspect(|pattern| self.names.bind_pattern(pattern, Some(item.clone())));
            let value = self.variables(variable, inner, format!("{name}[{index}]"));
            self.names.restore(mark);
            value
        });
        array.collect::<Option<_>>().map(Value::List)
    }

    fn variable(&mut self, variable: &Variable, name: String) -> Option<Value> {
        let domain = match (&variable.domain, variable.ty.as_ref().and_then(type_name)) {
            (Some(domain), _) => self.evaluate(domain)?,
            (None, Some(ty)) if ty == "bool" => Value::List([false, true].map(Value::Bool).into()),
            (None, Some(ty)) if is_capitalised(ty) => match self.names.get(ty) {
                Some(variants) => variants,
                // Of a type from outside, only this is known: each value has a number.
                None => return Some(Value::Symbolic(self.solver.var_of::<i64>(name).ok()?.into())),
            },
            (None, ty) => Value::Range(all_values(ty?)?),
        };
        let solver = &mut self.solver;
        match domain {
            Value::Range(range) => {
                Some(Value::Term(solver.var(name, narrow(&range)?).ok()?.into()))
            }
            Value::List(values) => {
                let numbers =
                    values.iter().map(|it| it.numbered().constant()).collect::<Option<Vec<_>>>()?;
                let value = if let Some(Value::Bool(_)) = values.first() {
                    let values = numbers.iter().map(|&number| number == 1);
                    Value::Condition(solver.var(name, values).ok()?.into())
                } else {
                    let term = solver.var(name, numbers).ok()?.into();
                    if values.iter().any(|it| it.symbol().is_some()) {
                        Value::Symbolic(term)
                    } else {
                        Value::Term(term)
                    }
                };
                self.spend(values.len()).map(|()| value)
            }
            _ => None,
        }
    }
}

/// Whether the jump names this label.
fn names(jump: &Jump, label: Option<&Label>) -> bool {
    jump.label.as_ref().zip(label).is_some_and(|(target, label)| target.ident == label.name.ident)
}
