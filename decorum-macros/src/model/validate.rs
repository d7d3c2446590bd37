//! The mistakes that show in the syntax of statements. Those that show in types are left to the
//! compiler, through the traits of the expansion.

use quote::ToTokens;

use syn::{Error, Expr, Ident, RangeLimits, Result, Stmt, UnOp};

use super::ast::{Dimension, Kind, LoopHead, Model, Statement, Variable};
use super::survey::Survey;
use super::syntax::{
    as_name, callee, integer_value, is_arithmetic, is_capitalised, is_float, list_items, peel,
    peel_references, same_name,
};

pub fn model(model: &mut Model) {
    let Survey { mut variables, bound, .. } = Survey::of_statements(&model.statements);
    variables.retain(|variable| !bound.contains(variable));
    Validator { variables }.sequence(&mut model.statements, false);
}

struct Validator {
    /// The names that stand for variables wherever the model uses them.
    variables: Vec<Ident>,
}

impl Validator {
    fn sequence(&self, statements: &mut [Statement], has_level: bool) {
        let mut declared: Vec<Ident> = Vec::new();
        for statement in statements {
            self.statement(statement, has_level);
            if statement.is_conditional() {
                continue;
            }
            for name in statement.declared().cloned().collect::<Vec<_>>() {
                if declared.iter().any(|earlier| same_name(earlier, &name)) {
                    let message =
                        format!("`{name}` is declared twice in this block: rename one of the two");
                    statement.reject(Error::new(name.span(), message));
                }
                declared.push(name);
            }
        }
    }

    fn statement(&self, statement: &mut Statement, has_level: bool) {
        let has_level = has_level || statement.attributes.pref.is_some();
        if let Err(error) = self.own_parts(statement, has_level) {
            return statement.reject(error);
        }
        match &mut statement.kind {
            Kind::Block(_, block) | Kind::Loop(_, _, block) => {
                self.sequence(&mut block.statements, has_level);
            }
            Kind::If(branch) => {
                for block in [&mut branch.then].into_iter().chain(&mut branch.otherwise) {
                    self.sequence(&mut block.statements, has_level);
                }
            }
            Kind::Match(choice) => {
                choice.arms.iter_mut().for_each(|arm| self.statement(&mut arm.body, has_level));
            }
            _ => {}
        }
    }

    fn own_parts(&self, statement: &Statement, has_level: bool) -> Result<()> {
        match &statement.kind {
            Kind::Var(variable) => {
                let remedy = format!("put it on a constraint such as `{} == ...;`", variable.name);
                let label = statement.label.as_ref().map(|label| ("a label", label as _));
                refuse(pref(statement).or(key(statement)).or(label), "a `var`", &remedy)?;
                declaration(variable)
            }
            Kind::List(list) => refuse(
                adornment(statement),
                "a `list`",
                &format!("put it on a constraint such as `{}.contains(...);`", list.name),
            ),
            Kind::Rust(rust) => {
                if let Stmt::Expr(expression, _) = &**rust
                    && let Expr::Assign(assignment) = peel(expression)
                    && (adornment(statement).is_some() || !self.is_assignable(&assignment.left))
                {
                    return Err(assignment_for_comparison(assignment));
                }
                refuse(adornment(statement), "plain Rust", "put it on a constraint")
            }
            Kind::Constraint(expression) => constraint(expression),
            Kind::Objective(sense, _) if !has_level => {
                let message =
                    format!("an objective needs a level: put `#[pref(1)]` before `{sense}`");
                Err(Error::new(sense.span(), message))
            }
            Kind::If(branch) => no_assignment(&branch.condition),
            Kind::Loop(_, head, _) => match &**head {
                LoopHead::While(_, condition) => no_assignment(condition),
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn is_assignable(&self, target: &Expr) -> bool {
        match peel(target) {
            Expr::Index(index) => self.is_assignable(&index.expr) || is_call(&index.expr),
            Expr::Path(_) => !self.is_variable(target),
            Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
            Expr::Call(call) => callee(&call.func).is_some_and(is_capitalised),
            Expr::Binary(_) | Expr::Cast(_) | Expr::Lit(_) | Expr::MethodCall(_) => false,
            _ => true,
        }
    }

    /// Whether it is a variable that the block declares, an array of them, or a part of that.
    fn is_variable(&self, expression: &Expr) -> bool {
        match peel(expression) {
            Expr::Index(index) => self.is_variable(&index.expr),
            other => as_name(other).is_some_and(|n| self.variables.iter().any(|v| same_name(v, n))),
        }
    }
}

fn is_call(expression: &Expr) -> bool {
    matches!(peel(expression), Expr::Call(_) | Expr::MethodCall(_))
}

/// What is written before a statement, and its tokens.
type Adornment<'a> = (&'static str, &'a dyn ToTokens);

fn pref(statement: &Statement) -> Option<Adornment<'_>> {
    statement.attributes.pref.as_ref().map(|pref| ("`#[pref]`", &pref.attribute as _))
}

fn key(statement: &Statement) -> Option<Adornment<'_>> {
    statement.attributes.key.as_ref().map(|key| ("`#[key]`", &key.attribute as _))
}

/// The first of a statement's `#[pref]`, `#[name]`, `#[key]` and label.
fn adornment(statement: &Statement) -> Option<Adornment<'_>> {
    let name = statement.attributes.name.as_ref().map(|name| ("`#[name]`", &name.attribute as _));
    pref(statement)
        .or(name)
        .or(key(statement))
        .or(statement.label.as_ref().map(|label| ("a label", label as _)))
}

fn refuse(adornment: Option<Adornment<'_>>, what: &str, remedy: &str) -> Result<()> {
    adornment.map_or(Ok(()), |(adornment, tokens)| {
        Err(Error::new_spanned(tokens, format!("{adornment} cannot stand on {what}: {remedy}")))
    })
}

fn declaration(variable: &Variable) -> Result<()> {
    for dimension in &variable.dimensions {
        if let Dimension::Size(size) = dimension {
            if integer_value(size).is_some_and(|size| size < 0) {
                return Err(Error::new_spanned(size, "the size of an array cannot be negative"));
            }
            if let Expr::Range(_) = peel(size) {
                let message = "expected a size, as in `[n]`, or items, as in `[i in 0..n]`";
                return Err(Error::new_spanned(size, message));
            }
        }
    }
    let Some(domain) = &variable.domain else { return Ok(()) };
    let empty = |remedy: &str| {
        let message = format!("the domain of `{}` is empty: {remedy}", variable.name);
        Err(Error::new_spanned(domain, message))
    };
    let values = match peel_references(domain) {
        Expr::Range(range) => {
            let ends = [&range.start, &range.end].map(|end| end.as_deref().and_then(integer_value));
            match ends {
                [Some(start), Some(end)] if start > end => return empty("put the lower end first"),
                [Some(start), Some(end)]
                    if start == end && matches!(range.limits, RangeLimits::HalfOpen(_)) =>
                {
                    return empty("`..` leaves out its end, and `..=` includes it");
                }
                _ => range.start.iter().chain(&range.end).map(|end| (**end).clone()).collect(),
            }
        }
        _ => match list_items(domain) {
            Some(values) if values.is_empty() => return empty("list at least one value"),
            values => values.unwrap_or_default(),
        },
    };
    if values.iter().any(is_float) {
        let message = "a variable takes whole numbers, not floats: count in a smaller unit";
        return Err(Error::new_spanned(domain, message));
    }
    Ok(())
}

fn constraint(expression: &Expr) -> Result<()> {
    let is_term = match peel(expression) {
        Expr::Binary(binary) => is_arithmetic(&binary.op),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Neg(_)),
        Expr::Cast(_) => true,
        other => integer_value(other).is_some(),
    };
    if is_term {
        let message = "this is a number, not a condition: \
                       compare it with something, or put it in `minimize(...)`";
        return Err(Error::new_spanned(expression, message));
    }
    Ok(())
}

pub fn no_assignment(condition: &Expr) -> Result<()> {
    match peel(condition) {
        Expr::Assign(assignment) => Err(assignment_for_comparison(assignment)),
        _ => Ok(()),
    }
}

pub fn assignment_for_comparison(assignment: &syn::ExprAssign) -> Error {
    let message =
        "`=` assigns, and does not compare: write `==` to require that the two sides are equal";
    Error::new(assignment.eq_token.span, message)
}

/// Checks `items.map(|item| ...)` as the argument of `count` or the like.
pub fn mapped_items(items: &Expr) -> Result<()> {
    match peel(items) {
        Expr::MethodCall(call) if call.method == "map" => match call.args.first().map(peel) {
            Some(Expr::Closure(closure)) => no_assignment(&closure.body),
            _ => Ok(()),
        },
        _ => Ok(()),
    }
}

/// Checks a call of `table` whose rows are written out.
pub fn table(columns: &Expr, rows: &Expr) -> Result<()> {
    let len = |list: &Expr| match peel_references(list) {
        Expr::Tuple(tuple) => Some(tuple.elems.len()),
        other => list_items(other).map(|items| items.len()),
    };
    let Some(rows) = list_items(rows) else { return Ok(()) };
    let (width, measure) = match (len(columns), rows.first().and_then(len)) {
        (Some(width), _) => (width, format!("the table has {width} columns")),
        (None, Some(width)) => (width, format!("the first has length {width}")),
        (None, None) => return Ok(()),
    };
    for row in &rows {
        if let Some(len) = len(row).filter(|&len| len != width) {
            let message = format!(
                "this row has length {len}, but {measure}: give it one value for each column"
            );
            return Err(Error::new_spanned(row, message));
        }
    }
    Ok(())
}
