//! Rewrites operators so that they keep their Rust meaning on data, and build expressions on
//! variables. The types decide which, through the tags of the library's support module.
//!
//! Operands are bound by `match`, not by `let`, so that their temporaries live as long as in Rust.

use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, ExprAssign, ExprBinary, ExprCall, ExprCast, ExprClosure, Stmt, Type, UnOp};

use super::comparison::comparison;
use super::known::Known;
use super::packed::borrow;
use super::{Library, dead_end, made_at};
use crate::model::function::Function;
use crate::model::survey::Survey;
use crate::model::syntax::{
    anchor, diverges, has_let, is_arithmetic, is_compound_assignment, is_float, is_foreign,
    is_integer_type, is_place, is_untyped_integer, peel, peel_mut, root_of_fields,
};
use crate::model::validate::assignment_for_comparison;

#[derive(Clone)]
pub struct Rewriter {
    pub(super) library: Library,
    /// The functions that a conflict found by `#![check]` takes for the library's.
    pub presumed: Rc<BTreeSet<Function>>,
    /// Inside a closure, the names that it binds itself.
    pub closure_names: Option<Rc<[Ident]>>,
    pub known: Known,
    /// See [`Survey::lent`].
    pub lent: Rc<[Vec<Ident>]>,
}

/// Parenthesised, it is an operand wherever it stands.
pub fn made(code: TokenStream, span: Span) -> Expr {
    Expr::Verbatim(quote_spanned!(span=> (#code)))
}

pub fn take(expression: &mut Expr) -> Expr {
    std::mem::replace(expression, Expr::PLACEHOLDER)
}

impl Rewriter {
    pub(super) fn new(library: Library, survey: Survey) -> Self {
        Self {
            library,
            presumed: Rc::default(),
            closure_names: None,
            known: Known::new(&survey),
            lent: survey.lent.into(),
        }
    }

    pub fn support(&self, span: Span) -> TokenStream {
        self.library.support(span)
    }

    pub fn rewrite(&mut self, expression: &mut Expr) {
        self.visit_expr_mut(expression);
    }

    /// Takes the operand out of its expression, rewritten.
    pub fn operand(&mut self, operand: &mut Expr) -> Expr {
        let mut operand = take(peel_mut(operand));
        let span = made_at(anchor(&operand));
        // Rust cannot infer the type of these in an operand, so no program expects another than `Term`.
        if !self.calls_on_picked(&operand)
            && let Expr::MethodCall(call) = &mut operand
            && (call.method == "sum" || call.method == "product")
            && call.turbofish.is_none()
            && call.args.is_empty()
            && let Some(code) = self.total(call, span)
        {
            return made(code, span);
        }
        self.borrowed(&mut operand);
        operand
    }

    /// Rewrites a closure, which is called on the items of `source` if there is one.
    pub fn closure(&self, closure: &mut ExprClosure, source: Option<&Expr>) {
        let mut survey = Survey::default();
        survey.visit_expr_closure(closure);
        let mut inner = Self { closure_names: Some(survey.bound.into()), ..self.clone() };
        for parameter in &closure.inputs {
            inner.known.bind(parameter, source.unwrap_or(&Expr::PLACEHOLDER));
        }
        inner.rewrite(&mut closure.body);
        *closure.body = Expr::Verbatim(closure.body.to_token_stream());
    }

    /// `code`, which may never end, as something after which rustc calls nothing unreachable.
    pub fn fallible(&self, code: impl ToTokens, span: Span) -> TokenStream {
        let support = self.support(span);
        quote_spanned!(span=> if true { (#code) } else { #support::conjure() })
    }

    /// The same for statements. What they initialise still counts as initialised afterwards.
    pub fn fallible_statements(&self, code: impl ToTokens, span: Span) -> TokenStream {
        let support = self.support(span);
        quote_spanned!(span=> if true { #code } else { #support::never(); })
    }

    /// Takes an operand that Rust would move. A named expression is cloned instead.
    pub fn owned(&mut self, operand: &mut Expr) -> Expr {
        let span = made_at(anchor(operand));
        let support = self.support(span);
        // A closure captures what it seems to move, even where that code is dead.
        let is_ours = |root| self.closure_names.as_ref().is_none_or(|names| names.contains(root));
        if !is_place(operand) {
            self.operand(operand)
        } else if root_of_fields(operand).is_some_and(is_ours) && !self.may_pick(operand) {
            let place = self.operand(operand);
            let before = dead_end(quote_spanned!(span=> __tag.before_move()), span);
            let reference = borrow(&place, span);
            let code = quote_spanned! {span=>
                match #support::probe(#reference).tag() {
                    __tag => match __tag.copy(#reference) {
                        #support::Some(__copy) => __copy,
                        #support::None => { #before (#place) }
                    }
                }
            };
            made(code, span)
        } else {
            self.read(operand, "reader")
        }
    }

    /// Takes an operand by reference, and reads it in the way that the probe's `question` picks.
    pub fn read(&mut self, operand: &mut Expr, question: &str) -> Expr {
        let span = made_at(anchor(operand));
        let (support, question) = (self.support(span), Ident::new(question, span));
        let reference = borrow(&self.operand(operand), span);
        let code = quote_spanned! {span=>
            match #reference { __place => #support::probe(__place).#question().read(__place) }
        };
        made(code, span)
    }

    /// A `bool` for data, and a `Condition` for variables.
    pub fn test(&mut self, mut condition: Expr) -> TokenStream {
        if let Expr::Assign(assignment) = peel(&condition) {
            return assignment_for_comparison(assignment).into_compile_error();
        }
        let span = made_at(anchor(&condition));
        let (support, condition) = (self.support(span), self.operand(&mut condition));
        quote_spanned! {span=>
            match &(#condition) { __value => #support::probe(__value).tag().test(__value) }
        }
    }

    /// A `bool`. If the condition is on variables, the function `check` complains at `culprit`.
    pub fn data_test(&mut self, mut condition: Expr, check: &str, culprit: Span) -> Expr {
        if has_let(&condition) {
            self.rewrite(&mut condition);
            return condition;
        }
        let span = made_at(culprit);
        let (support, check, test) =
            (self.support(span), Ident::new(check, span), self.test(condition));
        made(quote_spanned!(span=> match (#test) { __test => #support::#check(__test) }), span)
    }

    /// A set of values as something that can be iterated, which `&range` and `..end` cannot.
    pub fn iterable(&self, values: Expr) -> Expr {
        let span = made_at(anchor(&values));
        let support = self.support(span);
        let code = quote_spanned! {span=>
            match (#values) { __values => #support::probe(&__values).iterable().iterate(__values) }
        };
        made(code, span)
    }

    fn binary(&mut self, binary: &mut ExprBinary, span: Span) -> Option<TokenStream> {
        let ExprBinary { left, op, right, .. } = binary;
        if is_compound_assignment(op) {
            self.place(left);
            if is_place(right) {
                **right = self.owned(right)
            } else {
                self.rewrite(right)
            }
            return Some(quote_spanned!(span=> #left #op #right));
        }
        if comparison(op).is_some() {
            return self.compare(left, *op, right, span);
        }
        let support = self.support(span);
        let is_literal = |side: &Expr| is_untyped_integer(side) || is_float(side);
        if is_foreign(left) || is_foreign(right) || is_literal(left) && is_literal(right) {
            return None;
        }
        let hints = hints([left, right], span);
        let convert = match op {
            BinOp::And(_) | BinOp::Or(_) => return self.short_circuit(binary, span),
            BinOp::BitAnd(_) | BinOp::BitOr(_) | BinOp::BitXor(_) => "condition",
            _ if is_arithmetic(op) => "number",
            _ => return None,
        };
        let (left, right) = (self.owned(left), self.owned(right));
        Some(both_converted(&support, [left, right], hints, span, |left, right| {
            let [left, right] = [left, right].map(|side| converted(convert, &side, span));
            quote_spanned!(span=> #left #op #right)
        }))
    }

    fn short_circuit(&mut self, binary: &mut ExprBinary, span: Span) -> Option<TokenStream> {
        let ExprBinary { left, op, right, .. } = binary;
        if has_let(left) || has_let(right) || diverges(right) {
            return None;
        }
        let support = self.support(span);
        let decisive = matches!(op, BinOp::Or(_));
        let goes_on = Ident::new(if decisive { "may_fail" } else { "may_hold" }, span);
        let (left, right) = (self.test(take(left)), self.test(take(right)));
        // A closure for the right side would break `?` in it.
        Some(quote_spanned! {span=> {
            let __left = #left;
            let __right = if #support::#goes_on(&__left) {
                let __right = #right;
                #support::Some(__right)
            } else {
                #support::None
            };
            #support::join(__left, __right, #decisive)
        }})
    }

    /// Binds one operand as `__value`, and its `__tag`, for the code of the `result`.
    fn unary(&mut self, operand: &mut Expr, span: Span, result: TokenStream) -> TokenStream {
        let (support, operand) = (self.support(span), self.owned(operand));
        quote_spanned! {span=>
            match (#operand) {
                __value => {
                    let __tag = #support::probe(&__value).tag();
                    #result
                }
            }
        }
    }

    fn cast(&mut self, cast: &mut ExprCast, span: Span) -> Option<TokenStream> {
        let ExprCast { expr, as_token, ty, .. } = cast;
        let mut target = &**ty;
        while let Type::Group(group) = target {
            target = &group.elem;
        }
        let Type::Path(target) = target else { return None };
        let may_be_integer =
            !["bool", "char", "f32", "f64"].iter().any(|t| target.path.is_ident(t));
        // A literal takes its type from the cast.
        if !may_be_integer || matches!(peel(expr), Expr::Lit(_)) || is_untyped_integer(expr) {
            return None;
        }
        let result = quote_spanned! {span=>
            let (__term, __plain) = __tag.before_cast(__value);
            __tag.after_cast(__term, __plain #as_token #ty)
        };
        Some(self.unary(expr, span, result))
    }

    /// `i64::from(e)` and the like, which on variables are casts.
    fn conversion(&mut self, call: &mut ExprCall, span: Span) -> Option<TokenStream> {
        let ExprCall { func, args, .. } = call;
        let Expr::Path(path) = &**func else { return None };
        let [ty, name] = &Vec::from_iter(&path.path.segments)[..] else { return None };
        let value = (args.len() == 1 && name.ident == "from" && is_integer_type(&ty.ident))
            .then(|| &mut args[0])?;
        let result = quote_spanned! {span=>
            let (__term, __plain) = __tag.before_cast(__value);
            __tag.after_cast(__term, #func(__plain))
        };
        if self.may_copy(value) {
            self.access(value, true);
            *value = self.read(value, "reader");
        }
        (!is_foreign(value)).then(|| self.unary(value, span, result))
    }

    /// Refuses `x = 3` where `x` is a variable, and lets a `Term` be assigned any operand.
    fn assignment(&mut self, assignment: &mut ExprAssign) {
        let ExprAssign { left, eq_token, right, .. } = assignment;
        let is_plain = !is_place(left) || is_foreign(right) || diverges(right);
        let has_effects = Survey::of_expression(left).has_opaque_macro;
        self.assignee(left);
        self.rewrite(right);
        if is_plain || has_effects {
            return;
        }
        let span = made_at(eq_token.span);
        let support = self.support(span);
        let never = dead_end(quote_spanned!(span=> #support::never()), span);
        let code = quote_spanned! {span=>
            match #support::target() {
                __target => {
                    if false {
                        #never
                        __target.is(&#left);
                    }
                    __target.probe().tag().assign(__target, #right)
                }
            }
        };
        **right = made(code, span);
    }
}

/// The operand with this name, as `__tag` makes a `number`, a `condition` or a `term` of it.
pub fn converted(role: &str, name: &Ident, span: Span) -> TokenStream {
    let again = (role == "number").then(|| quote_spanned!(span=> , __tag));
    let role = Ident::new(role, span);
    quote_spanned!(span=> __tag.#role(#name #again))
}

/// Types the untyped literals among `__left` and `__right`, if `__tag` is that of variables.
pub fn hints(sides: [&Expr; 2], span: Span) -> TokenStream {
    let sides = sides.into_iter().zip(["__left", "__right"]);
    let literals = sides.filter(|(side, _)| is_untyped_integer(side));
    let names = literals.map(|(_, name)| Ident::new(name, span));
    quote_spanned!(span=> #(__tag.literal(&#names);)*)
}

/// Binds two operands and their common `__tag`, for the code that `result` makes of their names.
pub fn both_converted(
    support: &TokenStream,
    [left, right]: [Expr; 2],
    hints: TokenStream,
    span: Span,
    result: impl FnOnce(Ident, Ident) -> TokenStream,
) -> TokenStream {
    let result = result(Ident::new("__left", span), Ident::new("__right", span));
    quote_spanned! {span=>
        match (#left, #right) {
            (__left, __right) => {
                let __tag = #support::probe_pair(&__left, &__right).tag();
                #hints
                #result
            }
        }
    }
}

/// Whether it gives a `bool` or a condition, whatever its operands are.
fn is_test(expression: &Expr) -> bool {
    let Expr::Binary(ExprBinary { op, .. }) = peel(expression) else { return false };
    comparison(op).is_some() || matches!(op, BinOp::And(_) | BinOp::Or(_))
}

impl VisitMut for Rewriter {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        let span = made_at(anchor(expression));
        if self.calls_on_picked(expression) {
            return self.call_on_picked(expression);
        }
        let may_pick = self.may_pick(expression);
        let replacement = match expression {
            Expr::Binary(binary) => self.binary(binary, span),
            Expr::Unary(unary) if is_untyped_integer(&unary.expr) || is_float(&unary.expr) => None,
            Expr::Unary(syn::ExprUnary {
                op: op @ (UnOp::Neg(_) | UnOp::Not(_)), expr, ..
            }) => {
                let convert = if matches!(op, UnOp::Neg(_)) { "number" } else { "condition" };
                let value = converted(convert, &Ident::new("__value", span), span);
                Some(self.unary(expr, span, quote_spanned!(span=> #op #value)))
            }
            Expr::Cast(cast) => self.cast(cast, span),
            Expr::MethodCall(call) => {
                if let Some(code) = self.method(call, span) {
                    *expression = made(code, span);
                }
                return;
            }

            Expr::If(_) | Expr::Match(_) => return self.choice(expression, true),
            Expr::Call(call) => match self.call(call) {
                Ok(true) => return,
                Ok(false) => self.conversion(call, span),
                Err(error) => Some(error.into_compile_error()),
            },
            Expr::Macro(invocation) => {
                let Some(choice) = self.matches(&invocation.mac) else {
                    return self.list(expression);
                };
                *expression = choice;
                return self.choice(expression, true);
            }
            Expr::Array(_) => return self.list(expression),
            Expr::Assign(assignment) => return self.assignment(assignment),
            Expr::Field(_) | Expr::Index(_) if may_pick => return self.access(expression, true),
            Expr::Closure(closure) => return self.closure(closure, None),
            Expr::Async(_) => {
                let closure_names = Some(Survey::of_expression(expression).bound.into());
                let mut inner = Self { closure_names, ..self.clone() };
                return visit_mut::visit_expr_mut(&mut inner, expression);
            }
            // rustc ignores the invisible brackets around a `$fragment`; syn adds those needed.
            Expr::Group(group) => {
                *expression = take(&mut group.expr);
                return self.rewrite(expression);
            }
            // What must be constant cannot call the support module.
            Expr::Repeat(repeat) => return self.rewrite(&mut repeat.expr),
            Expr::Const(_) => return,
            _ => None,
        };
        match replacement {
            Some(code) => *expression = made(code, span),
            None => self.parts(expression),
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        let (last, outside) = (block.stmts.len().saturating_sub(1), self.known.clone());
        for (at, statement) in block.stmts.iter_mut().enumerate() {
            match statement {
                Stmt::Expr(choice @ (Expr::If(_) | Expr::Match(_)), semicolon) => {
                    self.choice(choice, at == last && semicolon.is_none());
                }
                Stmt::Expr(dropped, Some(_)) if is_test(dropped) => {
                    let user = anchor(dropped);
                    let test = self.data_test(take(dropped), "allows_dropping", user);
                    *dropped = Expr::Verbatim(quote_spanned!(made_at(user)=> _ = #test));
                }
                _ => self.visit_stmt_mut(statement),
            }
        }
        self.known = outside;
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        self.local(local);
    }

    fn visit_pat_mut(&mut self, pattern: &mut syn::Pat) {
        self.known.forget(&Survey::of_pattern(pattern).bound);
        if let syn::Pat::Guard(guarded) = pattern {
            self.rewrite(&mut guarded.guard);
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_type_mut(&mut self, _: &mut Type) {}

    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}
