//! Lists that are written out, and the calls of the library's functions that take them. Rust
//! wants one type for the items of `[x, y + 1, 3]`, so where they differ, all become terms.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, ExprCall, ExprMethodCall, Lit, LitInt, Result, Token, UnOp};

use super::expression::{Rewriter, converted, made};
use super::made_at;
use super::methods::is_iterator;
use crate::model::function::{Function, Items, Second};
use crate::model::syntax::{
    anchor, as_name, callee, integer_value, is_float, is_foreign, is_macro, is_untyped_integer,
    list_items, parse_list, peel, peel_mut,
};
use crate::model::validate;

impl Rewriter {
    /// Whether it is a call of one of the library's functions, which is then rewritten.
    pub fn call(&mut self, call: &mut ExprCall) -> Result<bool> {
        let fits =
            |it: &Function| call.args.len() == 1 + usize::from(it.parameters().1 != Second::None);
        let Some(function) = callee(&call.func).and_then(Function::named).filter(fits) else {
            return Ok(false);
        };
        // A variable cannot be called, so the function that it hides is meant.
        if let Some(name) = as_name(&call.func).filter(|name| self.known.has_name(name)) {
            let root = self.library.root(made_at(name.span()));
            *call.func = Expr::Verbatim(quote_spanned!(name.span()=> #root::#name));
        }
        let (items, second) = function.parameters();
        if matches!(items, Items::Unconverted) {
            visit_mut::visit_expr_call_mut(self, call);
            self.identify(&mut call.func, function);
            return Ok(true);
        }
        validate::mapped_items(&call.args[0])?;
        if function == Function::Table {
            validate::table(&call.args[0], &call.args[1])?;
        }
        let places: Vec<_> = call.args.iter().map(anchor).collect();
        self.argument(&mut call.args[0], items);
        match (second, call.args.get_mut(1)) {
            (Second::Term, Some(term)) => *term = self.owned(term),
            (_, Some(other)) => self.rewrite(other),
            (_, None) => {}
        }
        self.identify(&mut call.func, function);
        // The callee is the user's, so an error stays on an argument only if that is too.
        for (argument, user) in call.args.iter_mut().zip(places) {
            if let Expr::Verbatim(code) = argument {
                *code = quote_spanned!(user=> ::core::convert::identity(#code));
            }
        }
        Ok(true)
    }

    fn argument(&mut self, list: &mut Expr, role: Items) {
        let span = made_at(anchor(list));
        match peel_mut(list) {
            Expr::Reference(reference) => return self.argument(&mut reference.expr, role),
            Expr::Tuple(columns) => {
                return columns.elems.iter_mut().for_each(|column| *column = self.owned(column));
            }
            Expr::MethodCall(call)
                if call.method == "chain"
                    && call.args.len() == 1
                    && is_iterator(&call.receiver) =>
            {
                *list = made(self.chain(&mut call.clone(), role, span), span);
                return;
            }
            _ => {}
        }
        let Some(mut items) = list_items(list) else { return self.rewrite(list) };
        let array = match role {
            Items::Tasks if items.iter().all(is_written_task) => self.tasks(items, span),
            Items::Numbers if may_mix(&items) => self.unified(&mut items, "tag", "number", span),
            Items::Terms if may_mix(&items) => self.unified(&mut items, "tag", "term", span),
            _ => return self.list(list),
        };
        self.replace_list(peel_mut(list), array, span);
    }

    /// `first.chain(second)`, whose items all become terms if they differ in type.
    fn chain(&mut self, call: &mut ExprMethodCall, role: Items, span: Span) -> TokenStream {
        let ExprMethodCall { receiver, method, args, .. } = call;
        self.argument(receiver, role);
        self.rewrite(&mut args[0]);
        let convert = match role {
            Items::Numbers => "numbers",
            Items::Tasks => "tasks",
            Items::Terms | Items::Unconverted => "terms",
        };
        let (support, convert, second) =
            (self.support(span), format_ident!("{convert}", span = span), &args[0]);
        quote_spanned! {span=>
            match (#receiver, #second) {
                (__left, __right) => {
                    let __tag = #support::probe_pair(&__left, &__right).chained();
                    __tag.#convert(__left).#method(__tag.#convert(__right))
                }
            }
        }
    }

    /// Rewrites an array or a macro call.
    pub fn list(&mut self, list: &mut Expr) {
        let span = made_at(anchor(list));
        // Unifying keeps data from being coerced, so it is only for items that seem to differ.
        if let Some(mut items) = list_items(list).filter(|items| may_mix(items))
            && items.iter().any(|item| is_operation(item) || is_untyped_integer(item))
        {
            let question = if items.iter().any(is_untyped_integer) { "tag" } else { "common" };
            let array = self.unified(&mut items, question, "term", span);
            return self.replace_list(list, array, span);
        }
        match list {
            Expr::Array(array) => self.visit_expr_array_mut(array),
            Expr::Macro(invocation) if is_macro(&invocation.mac, &["vec"]) => {
                self.vector(&mut invocation.mac.tokens);
            }
            _ => {}
        }
    }

    fn vector(&mut self, tokens: &mut TokenStream) {
        let repeat = |input: ParseStream| {
            Ok((input.parse::<Expr>()?, input.parse::<Token![;]>()?, input.parse::<Expr>()?))
        };
        if let Some(mut items) = parse_list(tokens.clone()) {
            items.iter_mut().for_each(|item| self.rewrite(item));
            *tokens = quote!(#(#items),*);
        } else if let Ok((mut item, semicolon, len)) = repeat.parse2(tokens.clone()) {
            self.rewrite(&mut item);
            *tokens = quote!(#item #semicolon #len);
        }
    }

    fn replace_list(&self, list: &mut Expr, array: TokenStream, span: Span) {
        let support = self.support(span);
        let is_vector = matches!(list, Expr::Macro(_));
        let code =
            if is_vector { quote_spanned!(span=> #support::Vec::from(#array)) } else { array };
        *list = made(code, span);
    }

    /// An array of the items, which all go through `convert` if the probe's `question` finds
    /// expressions among them.
    fn unified(
        &mut self,
        items: &mut [Expr],
        question: &str,
        convert: &str,
        span: Span,
    ) -> TokenStream {
        let support = self.support(span);
        let question = format_ident!("{question}", span = span);
        let names: Vec<_> = (items.iter().enumerate())
            .map(|(at, item)| format_ident!("__item{at}", span = made_at(anchor(item))))
            .collect();
        let literals = items.iter().zip(&names).filter(|(item, _)| is_untyped_integer(item));
        let literals: Vec<_> = literals.map(|(_, name)| name).collect();
        let items = items.iter_mut().map(|item| self.owned(item));
        let first = &names[0];
        let results = names.iter().map(|name| converted(convert, name, span));
        quote_spanned! {span=>
            match (#(#items,)*) {
                (#(#names,)*) => {
                    let __tag = #support::Plain;
                    #(let __tag = __tag.with(&#first, &#names).#question();)*
                    #(__tag.literal(&#literals);)*
                    [#(#results),*]
                }
            }
        }
    }

    fn tasks(&mut self, mut tasks: Vec<Expr>, span: Span) -> TokenStream {
        for task in &mut tasks {
            let tuple = match peel_mut(task) {
                Expr::MethodCall(when) => {
                    when.args.iter_mut().for_each(|condition| *condition = self.owned(condition));
                    peel_mut(&mut when.receiver)
                }
                tuple => tuple,
            };
            let Expr::Tuple(parts) = tuple else { continue };
            for part in &mut parts.elems {
                let span = made_at(anchor(part));
                let support = self.support(span);
                widen_literals(part);
                self.borrowed(part);
                *part = made(quote_spanned!(span=> #support::number(&(#part))), span);
            }
        }
        quote_spanned!(span=> [#(#tasks),*])
    }
}

/// Whether it is `(…)` or `(…).when(…)`.
fn is_written_task(item: &Expr) -> bool {
    let tuple = match peel(item) {
        Expr::MethodCall(call) if call.method == "when" => peel(&call.receiver),
        other => other,
    };
    matches!(tuple, Expr::Tuple(_))
}

fn may_mix(items: &[Expr]) -> bool {
    let is_literal = |item: &Expr| is_untyped_integer(item) || matches!(peel(item), Expr::Lit(_));
    let is_data = |item: &Expr| is_foreign(item) || is_float(item);
    !items.iter().all(is_literal) && !items.iter().any(is_data)
}

/// Whether it would be a `Term` if it had a variable in it.
fn is_operation(item: &Expr) -> bool {
    let is_one_of = |name: &syn::Ident, names: &[&str]| names.iter().any(|known| name == known);
    match peel(item) {
        Expr::Binary(binary) => !matches!(binary.op, BinOp::Shl(_) | BinOp::Shr(_)),
        Expr::Unary(unary) => !matches!(unary.op, UnOp::Deref(_)),
        Expr::If(_) => true,
        Expr::MethodCall(call) => is_one_of(
            &call.method,
            &["abs", "abs_diff", "implies", "is_in", "max", "min", "saturating_sub"],
        ),
        Expr::Call(call) => {
            callee(&call.func).and_then(Function::named).is_some_and(|it| !it.is_global())
        }
        _ => false,
    }
}

/// Makes `i64` of a literal, or of a range or an array of them, that would overflow the `i32`
/// which Rust gives to an integer that nothing else types.
pub fn widen_literals(values: &mut Expr) {
    let mut literals: Vec<&mut Expr> = match peel_mut(values) {
        Expr::Reference(reference) => return widen_literals(&mut reference.expr),
        Expr::Range(range) => {
            range.start.iter_mut().chain(&mut range.end).map(|e| &mut **e).collect()
        }
        Expr::Array(array) => array.elems.iter_mut().collect(),
        other => vec![other],
    };
    let overflows =
        |literal: &&mut Expr| integer_value(literal).is_some_and(|n| i32::try_from(n).is_err());
    if literals.iter().all(|literal| is_untyped_integer(literal)) && literals.iter().any(overflows)
    {
        suffix_first_literal(literals[0]);
    }
}

fn suffix_first_literal(expression: &mut Expr) {
    match peel_mut(expression) {
        Expr::Binary(binary) => suffix_first_literal(&mut binary.left),
        Expr::Unary(unary) => suffix_first_literal(&mut unary.expr),
        Expr::Lit(syn::ExprLit { lit: Lit::Int(literal), .. }) => {
            *literal = LitInt::new(&format!("{}_i64", literal.base10_digits()), literal.span());
        }
        _ => {}
    }
}
