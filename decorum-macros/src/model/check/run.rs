//! Runs statements.

use decorum_core::Condition;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Expr, Item, Label, Local, Pat, Stmt};

use super::Checker;
use super::lists::is_vector_type;
use super::value::{Value, narrow, type_name, values_of_type};
use crate::model::ast::{Block, Dimension, If, Kind, LoopHead, Match, Statement, Variable};
use crate::model::survey::{Jump, JumpKind, Survey};
use crate::model::syntax::peel;

/// The jumps by which a statement may be left. One that may be taken counts as taken: what it
/// would skip is not certain to be added.
type Exits = Vec<Jump>;

fn stop() -> Exits {
    vec![Jump { kind: JumpKind::Return, label: None, span: Span::call_site() }]
}

impl<'a> Checker<'a> {
    pub fn sequence(&mut self, statements: &'a [Statement]) -> Exits {
        let mark = self.names.mark();
        let exits = match self.hide_items(statements) {
            Some(()) => {
                statements.iter().map(|s| self.statement(s)).find(|exits| !exits.is_empty())
            }
            None => Some(stop()),
        };
        self.names.restore(mark);
        exits.unwrap_or_default()
    }

    /// An item is in scope throughout its block, and may shadow any name that it mentions.
    fn hide_items(&mut self, statements: &[Statement]) -> Option<()> {
        self.spend(1 + statements.len())?;
        for statement in statements {
            if let Kind::Rust(rust) = &statement.kind
                && let Stmt::Item(item) = &**rust
            {
                self.hide_names(item.to_token_stream(), matches!(item, Item::Use(_)))?;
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

    fn statement(&mut self, statement: &'a Statement) -> Exits {
        let is_certain = statement.attributes.pref.is_none() && !statement.is_conditional();
        let may_jump = |survey: &Survey| survey.has_opaque_macro || !survey.jumps.is_empty();
        let name_jumps = statement.attributes.name.is_some() && may_jump(self.survey(statement));
        let known = if is_certain && !name_jumps { self.known(statement) } else { None };
        let exits = known.unwrap_or_else(|| self.skip(statement));
        statement.label.iter().for_each(|label| self.names.bind(label, None));
        if self.steps_left == 0 { stop() } else { exits }
    }

    /// Runs the statement, or does nothing and fails if it needs what is not known.
    fn known(&mut self, statement: &'a Statement) -> Option<Exits> {
        match &statement.kind {
            Kind::Var(variable) => {
                let name = variable.name.unraw().to_string();
                let value = self.variables(variable, &variable.dimensions, name)?;
                self.names.bind(&variable.name, Some(value));
            }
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
                Stmt::Item(Item::Const(constant)) => {
                    let value = self.evaluate(&constant.expr)?;
                    self.names.bind(&constant.ident, Some(value));
                }
                _ => return None,
            },
            Kind::Block(label, block) => {
                let mut exits = self.sequence(&block.statements);
                exits.retain(|jump| !names(jump, label.as_ref()));
                return Some(exits);
            }
            Kind::Loop(label, head, body) => {
                let LoopHead::For(_, pattern, _, items) = &**head else { return None };
                return self.each(label.as_ref(), pattern, items, body);
            }
            Kind::If(branch) => return self.branch(branch),
            Kind::Match(choice) => return self.choice(choice),
            Kind::Objective(..) | Kind::Invalid(..) => return None,
        }
        Some(Exits::new())
    }

    fn survey(&mut self, statement: &Statement) -> &Survey {
        self.surveys.entry(statement).or_insert_with(|| Survey::of_statements([statement]))
    }

    /// Takes account of a statement without running it.
    fn skip(&mut self, statement: &Statement) -> Exits {
        match &statement.kind {
            Kind::Var(variable) => self.names.bind(&variable.name, None),
            Kind::Rust(rust) => {
                if let Stmt::Local(local) = &**rust {
                    self.names.bind_pattern(&local.pat, None);
                }
            }
            _ => {}
        }
        let place = self.solver_place.clone();
        let survey = self.survey(statement);
        let exits = if survey.has_opaque_macro { stop() } else { survey.jumps.clone() };
        let uses = survey.used.len();
        // Code that has the solver can remove constraints from it, or make preferences of them.
        let overlaps = |used: &Vec<_>| used.starts_with(&place) || place.starts_with(used);
        if !place.is_empty() && survey.used.iter().any(overlaps) {
            let _ = self.solver.remove_all(self.sources.drain(..).map(|(id, _)| id));
        }
        self.spend(uses);
        exits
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
    ) -> Option<Exits> {
        let items: Box<dyn Iterator<Item = Value>> = match self.evaluate(items)? {
            Value::Range(range) => Box::new(range.map(Value::Integer)),
            Value::List(items) => Box::new((0..items.len()).map(move |at| items[at].clone())),
            _ => return None,
        };
        for item in items {
            let mark = self.names.mark();
            self.names.bind_pattern(pattern, Some(item));
            let exits = self.sequence(&body.statements);
            self.names.restore(mark);

            let (own, outer): (Exits, Exits) = exits.into_iter().partition(|jump| {
                jump.kind != JumpKind::Return && (jump.label.is_none() || names(jump, label))
            });
            if !outer.is_empty() || own.iter().any(|jump| jump.kind == JumpKind::Break) {
                return Some(outer);
            }
        }
        Some(Exits::new())
    }

    fn branch(&mut self, branch: &'a If) -> Option<Exits> {
        let otherwise = branch.otherwise.as_ref().map_or(&[][..], |block| &block.statements);
        match self.evaluate(&branch.condition)? {
            Value::Bool(true) => Some(self.sequence(&branch.then.statements)),
            Value::Bool(false) => Some(self.sequence(otherwise)),
            Value::Condition(condition) => {
                let exits = self.excused(!&condition, &branch.then.statements);
                Some(if exits.is_empty() { self.excused(condition, otherwise) } else { stop() })
            }
            _ => None,
        }
    }

    /// Runs a `match` on an integer or a `bool`.
    fn choice(&mut self, choice: &'a Match) -> Option<Exits> {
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

    fn excused(&mut self, excuse: Condition, statements: &'a [Statement]) -> Exits {
        let outer = self.excuse.clone();
        self.excuse = Some(outer.as_ref().map_or(excuse.clone(), |outer| outer | excuse));
        let exits = self.sequence(statements);
        self.excuse = outer;
        exits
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
            // These are the types whose values `values_of_type` gives in full.
            (None, Some(ty))
                if !ty.to_string().ends_with("size") && !ty.to_string().ends_with("128") =>
            {
                Value::Range(values_of_type(ty)?)
            }
            (None, _) => return None,
        };
        let solver = &mut self.solver;
        match domain {
            Value::Range(range) => {
                Some(Value::Term(solver.var(name, narrow(&range)?).ok()?.into()))
            }
            Value::List(values) => {
                let numbers = values.iter().map(Value::constant).collect::<Option<Vec<_>>>()?;
                let value = if let Some(Value::Bool(_)) = values.first() {
                    let values = numbers.iter().map(|&number| number == 1);
                    Value::Condition(solver.var(name, values).ok()?.into())
                } else {
                    Value::Term(solver.var(name, numbers).ok()?.into())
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
