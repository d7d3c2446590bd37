//! The loops, blocks and branches around constraints.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, Token, parse_quote_spanned};

use super::statement::{Expander, Scope};
use super::{made_at, source};
use crate::model::ast::{Arm, Attributes, Block, If, Kind, LoopHead, Match, Statement};
use crate::model::survey::Survey;
use crate::model::syntax::has_let;

impl Expander {
    pub fn compound(&self, kind: Kind, scope: &Scope) -> TokenStream {
        match kind {
            Kind::Block(label, block) => {
                let block = self.block(block, scope);
                quote!(#label #block)
            }
            Kind::Loop(label, head, body) => {
                let mut inner = self.clone();
                let head = match *head {
                    LoopHead::For(keyword, pattern, within, items) => {
                        inner.rewriter.known.bind(&pattern, &items);
                        let items = self.rewritten(items);
                        quote!(#keyword #pattern #within #items)
                    }
                    LoopHead::While(keyword, condition) => {
                        inner = self.without(&Survey::of_expression(&condition).bound);
                        let condition = self.rewritten(condition);
                        quote!(#keyword #condition)
                    }
                    LoopHead::Forever(keyword) => keyword.into_token_stream(),
                };
                let body = inner.block(body, scope);
                quote!(#label #head #body)
            }
            Kind::If(branch) => self.branch(branch, scope),
            Kind::Match(choice) => self.choice(choice, scope),
            _ => unreachable!("the other kinds hold no statements"),
        }
    }

    fn block(&self, block: Block, scope: &Scope) -> Group {
        let mut group = Group::new(Delimiter::Brace, self.sequence(block.statements, scope));
        group.set_span(made_at(block.brace.span.join()));
        group
    }

    fn choice(&self, choice: Match, scope: &Scope) -> TokenStream {
        let Match { keyword, mut scrutinee, brace, arms } = choice;
        let span = made_at(brace.span.join());
        let patterns: Vec<_> = arms
            .iter()
            .map(|arm| (&arm.pattern, arm.guard.as_ref().map(|(_, guard)| guard)))
            .collect();
        let bodies = Survey::of_statements(arms.iter().map(|arm| &arm.body));
        let is_fixed =
            arms.iter().all(|arm| arm.attributes.is_empty()) && self.solver_use(&bodies).is_none();
        let cases = match self.rewriter.arms(&scrutinee, &patterns, &bodies) {
            Ok(cases) => cases.filter(|_| is_fixed),
            Err(error) => return error.into_compile_error(),
        };
        let inside = if cases.is_some() { scope.under_guard() } else { scope.clone() };
        let arms = arms.into_iter().map(|arm| {
            let (attributes, pattern) = (arm.attributes, arm.pattern);
            let inner = self.without(&Survey::of_pattern(&pattern).bound);
            let guard = arm.guard.map(|(keyword, guard)| {
                let guard = inner.rewritten(guard);
                quote!(#keyword #guard)
            });
            let span = made_at(arm.body.span);
            let body = inner.statement(arm.body, &inside);
            quote_spanned!(span=> #(#attributes)* #pattern #guard => { #body })
        });
        let mut rewriter = self.rewriter.clone();
        let Some(cases) = cases else {
            rewriter.place(&mut scrutinee);
            return quote_spanned!(span=> #keyword #scrutinee { #(#arms)* });
        };
        let text = format!("match {}", source::text(&scrutinee));
        let (variable, guard) =
            (rewriter.scrutinee(&mut scrutinee, &cases), self.guard(scope, span));
        let arms = rewriter
            .fallible_statements(quote_spanned!(span=> #keyword #scrutinee { #(#arms)* }), span);
        let body = quote_spanned! {span=>
            let __guard = #guard.when(&__test);
            #arms
            if __matcher.is_done() { break; }
        };
        let solver = &self.solver;
        let trace = self.add_if_any(
            quote_spanned!(span=> __cases.trace(#solver)),
            &text,
            keyword.span,
            &Scope::default(),
        );
        rewriter.for_each_case(
            variable,
            cases,
            [TokenStream::new(), body, quote_spanned!(span=> #trace break;)],
            span,
        )
    }

    /// The first use of the solver by its name.
    fn solver_use(&self, survey: &Survey) -> Option<Span> {
        let place = self.solver_place.as_ref()?;
        survey.use_of(place).filter(|_| !survey.bound.contains(&place[0])).map(Ident::span)
    }

    fn branch(&self, branch: If, scope: &Scope) -> TokenStream {
        let If { keyword, condition, then, otherwise } = branch;
        let span = made_at(keyword.span);
        if let Some((pattern, scrutinee)) = self.rewriter.if_let(&condition) {
            let (brace, rest) = (
                then.brace,
                otherwise.unwrap_or(Block { brace: then.brace, statements: Vec::new() }),
            );
            let arms = [(pattern, then), (parse_quote_spanned!(span=> _), rest)].map(
                |(pattern, block)| {
                    let body = Statement {
                        attributes: Attributes::default(),
                        label: None,
                        span: keyword.span,
                        kind: Kind::Block(None, block),
                    };
                    Arm { attributes: Vec::new(), pattern, guard: None, body }
                },
            );
            return self.choice(
                Match { keyword: Token![match](keyword.span), scrutinee, brace, arms: arms.into() },
                scope,
            );
        }
        let support = self.rewriter.support(span);

        let bound = Survey::of_expression(&condition).bound;
        if let Some(condition) = self.data_condition(&condition, &then, otherwise.as_ref()) {
            let then = self.without(&bound).block(then, scope);
            let otherwise = otherwise.map(|block| self.block(block, scope)).into_iter();
            return quote_spanned!(span=> #keyword #condition #then #(else #otherwise)*);
        }

        let test = self.rewriter.clone().test(condition);
        let (guard, inner) = (self.guard(scope, span), scope.under_guard());
        let guarded = |side: &str, block| {
            let (side, block) = (Ident::new(side, span), self.block(block, &inner));
            quote_spanned!(span=> let __guard = #guard.#side(&__test); #block)
        };
        let then = guarded("when", then);
        let branches = match otherwise {
            Some(block) => self.rewriter.both_branches(then, guarded("unless", block), span),
            None => quote_spanned!(span=> if #support::may_hold(&__test) { #then }),
        };
        quote_spanned!(span=> { let __test = #test; #branches })
    }

    /// The condition of an `if` that can only be Rust's own, in a form that admits only data.
    fn data_condition(
        &self,
        condition: &Expr,
        then: &Block,
        otherwise: Option<&Block>,
    ) -> Option<Expr> {
        if has_let(condition) {
            return Some(self.rewritten(condition.clone()));
        }
        let blocks = [then].into_iter().chain(otherwise);
        let survey = Survey::of_statements(blocks.flat_map(|block| &block.statements));
        let (check, culprit) = match survey.jumps.first() {
            Some(jump) => ("allows_jump", jump.span),
            None => ("allows_solver", self.solver_use(&survey)?),
        };
        Some(self.rewriter.clone().data_test(condition.clone(), check, culprit))
    }
}
