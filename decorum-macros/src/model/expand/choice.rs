//! `if` and `match` as values. Each branch is emitted once, and its value is looked at before it
//! has to share a type with the others, so that `x`, `y + 1` and `0` can be branches of one `if`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote_spanned};
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{Block, Expr, ExprBlock, ExprIf, Pat, Stmt, parse_quote_spanned};

use super::expression::{Rewriter, made, take};
use super::{dead_end, made_at};
use crate::model::survey::Survey;
use crate::model::syntax::{
    anchor, diverges, has_let, is_float, is_foreign, is_place, is_untyped_integer, peel, tail,
};

/// The expansion grows with the square of the number of arms. Past this, Rust's own rule applies.
const MOST_ARMS: usize = 32;

impl Rewriter {
    /// Rewrites an `if` or a `match`, whose value is `needed` unless it is a statement.
    pub fn choice(&mut self, choice: &mut Expr, needed: bool) {
        let span = made_at(anchor(choice));
        if let Expr::If(ExprIf { cond, then_branch, else_branch: Some((_, otherwise)), .. }) =
            choice
            && let Some((pattern, scrutinee)) = self.if_let(cond)
        {
            *choice = parse_quote_spanned!(span=> match (#scrutinee) { #pattern => #then_branch, _ => #otherwise });
        }
        let arms = match choice {
            Expr::Match(choice) if needed && choice.arms.iter().all(|arm| arm.attrs.is_empty()) => {
                let patterns: Vec<_> = choice
                    .arms
                    .iter()
                    .map(|arm| {
                        (
                            &arm.pat,
                            if let Pat::Guard(it) = &arm.pat { Some(&*it.guard) } else { None },
                        )
                    })
                    .collect();
                let mut bodies = Survey::default();
                choice.arms.iter().for_each(|arm| bodies.visit_expr(&arm.body));
                self.arms(&choice.expr, &patterns, &bodies)
            }
            _ => Ok(None),
        };
        let mut arms = match arms {
            Ok(arms) => arms,
            Err(error) => return *choice = made(error.into_compile_error(), span),
        };
        let mut branches = take_branches(choice);
        let values = || branches.iter().filter(|branch| !diverges(branch));
        // An arm that the compiler may leave out would leave its place in a tuple untyped.
        let is_fixed =
            !matches!(choice, Expr::Match(m) if m.arms.iter().any(|a| !a.attrs.is_empty()));
        let may_be_terms = needed && is_fixed && values().all(may_be_term);
        let mixes = may_be_terms
            && (2..=MOST_ARMS).contains(&values().count())
            && !values().all(is_literal);
        // Arms that are surely data need no loop over cases.
        arms.take_if(|arms| {
            !(arms.is_certain || mixes || values().next().is_some() && values().all(is_literal))
        });
        let (outside, mut scrutinee) = (self.known.clone(), None);
        match choice {
            Expr::If(ExprIf { cond, .. }) => {
                let jump = branches.iter().find_map(|b| Survey::of_expression(b).jumps.pop());
                let takes_one = has_let(cond) || branches.iter().any(diverges) || jump.is_some();
                if let [then, otherwise] = &mut branches[..]
                    && may_be_terms
                    && !takes_one
                {
                    *choice = made(self.value_if(take(cond), [then, otherwise], span), span);
                    return;
                }
                **cond = match jump {
                    Some(jump) => self.data_test(take(cond), "allows_jump", jump.span),
                    None => self.data_test(take(cond), "allows_any_value", span),
                };
            }
            Expr::Match(choice) => {
                match &arms {
                    Some(arms) => scrutinee = Some(self.scrutinee(&mut choice.expr, arms)),
                    None => self.place(&mut choice.expr),
                }
                choice.arms.iter_mut().for_each(|arm| self.visit_pat_mut(&mut arm.pat));
            }
            _ => unreachable!("only `if` and `match` have branches"),
        }

        if mixes {
            let finish = self.spread(&mut branches, span);
            put_branches(choice, branches);
            *choice = made(quote_spanned!(span=> match (#choice) { #finish }), span);
        } else {
            for branch in &mut branches {
                match branch {
                    Expr::If(_) | Expr::Match(_) => self.choice(branch, needed),
                    _ => self.rewrite(branch),
                }
            }
            put_branches(choice, branches);
        }
        self.known = outside;
        if let Some((scrutinee, arms)) = scrutinee.zip(arms) {
            let support = self.support(span);
            // The dead `break` hands the type that is expected of the `match` on to its arms.
            let never = dead_end(quote_spanned!(span=> #support::never()), span);
            let parts = [
                quote_spanned!(span=> let mut __results = __matcher.results();),
                quote_spanned! {span=>
                    let __value;
                    if false { #never break __value; }
                    __value = __matcher.record(&mut __results, __test, #choice);
                    if __matcher.is_done() { break __value; }
                },
                quote_spanned!(span=> break __cases.value(__results);),
            ];
            *choice = made(self.for_each_case(scrutinee, arms, parts, span), span);
        }
    }

    /// An `if` that runs one branch on data, and both on variables.
    fn value_if(&mut self, condition: Expr, branches: [&mut Expr; 2], span: Span) -> TokenStream {
        let support = self.support(span);
        let test = self.test(condition);
        let names = ["__then", "__otherwise"].map(|name| Ident::new(name, span));
        let (question, hints) = literals(branches.iter().map(|branch| &**branch), &names, span);
        let [then, otherwise] = branches.map(|branch| {
            let (may_diverge, value) = (ends_in_call(branch), self.value(branch));
            if may_diverge { self.fallible(value, span) } else { value.into_token_stream() }
        });
        let branches = self.both_branches(
            quote_spanned!(span=> __then = #support::Some(#then);),
            quote_spanned!(span=> __otherwise = #support::Some(#otherwise);),
            span,
        );
        quote_spanned! {span=> {
            let __test = #test;
            let (mut __then, mut __otherwise) = (#support::None, #support::None);
            #branches
            let __tag = #support::tag_of(&__test)
                .with_options(&__then, &__otherwise).#question();
            #hints
            match __tag.choose(__test, __then, __otherwise) {
                #support::Ok(__value) => __value,
                #support::Err(__value) => __value,
            }
        }}
    }

    /// Runs `then` if `__test` may hold, and `otherwise` if it may fail.
    pub fn both_branches(
        &self,
        then: TokenStream,
        otherwise: TokenStream,
        span: Span,
    ) -> TokenStream {
        let support = self.support(span);
        let then = self.fallible_statements(then, span);
        let between =
            dead_end(quote_spanned!(span=> #support::tag_of(&__test).between_branches()), span);
        quote_spanned! {span=>
            if #support::may_hold(&__test)
                && ({ #then #support::is_known(&__test) }
                    || { #between false })
            {
            } else {
                #otherwise
            }
        }
    }

    /// Makes each branch give a tuple with its value in a place of its own, and returns the arm
    /// that takes such a tuple and gives the value in the type that they all share.
    fn spread(&mut self, branches: &mut [Expr], span: Span) -> TokenStream {
        let support = self.support(span);
        let (jumps, mut values): (Vec<_>, Vec<_>) = branches.iter_mut().partition(|b| diverges(b));
        jumps.into_iter().for_each(|jump| self.rewrite(jump));

        let names: Vec<_> =
            (0..values.len()).map(|at| format_ident!("__value{at}", span = span)).collect();
        let (question, hints) = literals(values.iter().map(|value| &**value), &names, span);
        for (at, branch) in values.iter_mut().enumerate() {
            let value = self.value(branch);
            let places = (0..names.len()).map(|place| match place == at {
                true => quote_spanned!(span=> #support::Some(#value)),
                false => quote_spanned!(span=> #support::None),
            });
            **branch = made(quote_spanned!(span=> #(#places),*), span);
        }
        let (first, others) = (&names[0], &names[1..]);
        let (last, earlier) = (&names[names.len() - 1], &names[..names.len() - 1]);
        quote_spanned! {span=>
            (#(#names),*) => {
                let __tag = #support::Plain #(.with_options(&#first, &#others).#question())*;
                #hints
                #(if let #support::Some(__value) = #earlier { __tag.term(__value) } else)*
                {
                    let __value = #support::taken(#last);
                    __tag.term(__value)
                }
            }
        }
    }

    /// Takes a branch, rewritten so that its value does not move a named expression.
    fn value(&mut self, branch: &mut Expr) -> Expr {
        let Expr::Block(ExprBlock { block, label: None, .. }) = branch else {
            return self.owned(branch);
        };
        let named = block.stmts.pop_if(|last| matches!(last, Stmt::Expr(e, None) if is_place(e)));
        self.visit_block_mut(block);
        if let Some(Stmt::Expr(mut named, _)) = named {
            block.stmts.push(Stmt::Expr(self.owned(&mut named), None));
        }
        // The braces are no longer needed, but they are not the user's mistake.
        block.brace_token = syn::token::Brace(made_at(block.brace_token.span.join()));
        take(branch)
    }
}

/// The question for the probe, and code that types the untyped literals among the values if
/// `__tag` is that of variables. Asking for a `common` type would type them too soon.
fn literals<'a>(
    values: impl Iterator<Item = &'a Expr>,
    names: &[Ident],
    span: Span,
) -> (Ident, TokenStream) {
    let literals = values.zip(names).filter(|(value, _)| is_literal(value)).map(|(_, name)| name);
    let hints = quote_spanned!(span=> #(__tag.optional_literal(&#literals);)*);
    (Ident::new(if hints.is_empty() { "common" } else { "tag" }, span), hints)
}

fn is_literal(branch: &Expr) -> bool {
    match peel(branch) {
        Expr::Block(block) => tail(&block.block).is_some_and(is_literal),
        other => is_untyped_integer(other),
    }
}

fn ends_in_call(branch: &Expr) -> bool {
    match peel(branch) {
        Expr::Block(block) => tail(&block.block).is_some_and(ends_in_call),
        other => matches!(other, Expr::Call(_) | Expr::Macro(_) | Expr::MethodCall(_)),
    }
}

fn may_be_term(branch: &Expr) -> bool {
    match peel(branch) {
        Expr::Block(block) => tail(&block.block).is_some_and(may_be_term),
        Expr::If(inner) => {
            inner
                .else_branch
                .as_ref()
                .is_some_and(|(_, other)| diverges(other) || may_be_term(other))
                && tail(&inner.then_branch).is_none_or(|then| diverges(then) || may_be_term(then))
        }
        // Rust may extend the life of what is borrowed here, which no rewriting could keep.
        Expr::Reference(reference) => is_place(&reference.expr),
        other => !is_foreign(other) && !is_float(other),
    }
}

/// The branches of an `if` or the arms of a `match`, each as an expression.
fn take_branches(choice: &mut Expr) -> Vec<Expr> {
    match choice {
        Expr::If(ExprIf { then_branch, else_branch, .. }) => {
            let stmts = std::mem::take(&mut then_branch.stmts);
            let block = Block { brace_token: then_branch.brace_token, stmts };
            let then = Expr::Block(ExprBlock { attrs: Vec::new(), label: None, block });
            [then].into_iter().chain(else_branch.as_mut().map(|(_, other)| take(other))).collect()
        }
        Expr::Match(choice) => choice.arms.iter_mut().map(|arm| take(&mut arm.body)).collect(),
        _ => Vec::new(),
    }
}

fn put_branches(choice: &mut Expr, branches: Vec<Expr>) {
    let mut branches = branches.into_iter();
    match choice {
        Expr::If(ExprIf { then_branch, else_branch, .. }) => {
            match branches.next() {
                Some(Expr::Block(then)) => *then_branch = then.block,
                then => then_branch.stmts.extend(then.map(|then| Stmt::Expr(then, None))),
            }
            // syn puts braces around an `else` that lacks them.
            if let (Some((_, place)), Some(otherwise)) = (else_branch, branches.next()) {
                **place = otherwise;
            }
        }
        Expr::Match(choice) => {
            for (arm, body) in choice.arms.iter_mut().zip(branches) {
                *arm.body = body;
                arm.comma.get_or_insert_default();
            }
        }
        _ => {}
    }
}
