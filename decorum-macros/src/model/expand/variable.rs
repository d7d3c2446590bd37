//! `var` statements.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote_spanned};
use syn::ext::IdentExt;
use syn::{Expr, Type};

use super::lists::widen_literals;
use super::made_at;
use super::statement::{Expander, located_call};
use crate::model::ast::{Dimension, Variable};
use crate::model::syntax::{anchor, first_span};

impl Expander {
    /// Statements that declare a variable or an array of them, and end with it.
    pub fn variable(&self, variable: Variable, user: Span) -> TokenStream {
        let Variable { name, dimensions, ty, domain } = variable;
        let span = made_at(name.span());
        let (solver, support) = (&self.solver, self.rewriter.support(span));
        let text = name.unraw().to_string();
        let indices: Vec<Ident> = (0..dimensions.len())
            .map(|depth| format_ident!("__index{depth}", span = span))
            .collect();
        let call = |method, depth: usize, argument: TokenStream| {
            let indices = &indices[..depth];
            let call = located_call(method, quote_spanned!(span=> #solver, #argument), user);
            self.tried(quote_spanned!(span=> #support::Name(#text, &[#(#indices),*]) #call))
        };

        // The domain is evaluated as few times as its items allow.
        let is_each = |dimension: &Dimension| matches!(dimension, Dimension::Each(..));
        let values_depth = dimensions.iter().rposition(is_each).map_or(0, |depth| depth + 1);
        let values = self.values(ty, domain);
        let with_values = |depth, code| match depth == values_depth {
            true => quote_spanned!(span=> let __values = #values; #code),
            false => code,
        };

        let depth = dimensions.len();
        let mut code = with_values(depth, call("declare", depth, quote_spanned!(span=> &__values)));
        for (depth, dimension) in dimensions.into_iter().enumerate().rev() {
            let index = &indices[depth];
            let head = match dimension {
                Dimension::Size(size) => {
                    let (span, size) = (made_at(anchor(&size)), self.integer(size));
                    let indices = call("indices", depth, quote_spanned!(span=> __size));
                    quote_spanned! {span=>
                        let __size = #support::integer(&(#size));
                        for _ in #indices
                    }
                }
                Dimension::Each(pattern, items) => {
                    let items = self.rewritten(items);
                    quote_spanned!(span=> for #pattern in (#items))
                }
            };
            let array = quote_spanned! {span=>
                let mut __array = #support::Vec::new();
                #head {
                    let #index = __array.len();
                    let __item = { #code };
                    __array.push(__item);
                }
                __array
            };
            code = with_values(depth, array);
        }
        code
    }

    fn values(&self, ty: Option<Type>, domain: Option<Expr>) -> TokenStream {
        let Some(mut domain) = domain else {
            let span = made_at(first_span(&ty));
            let support = self.rewriter.support(span);
            return quote_spanned!(span=> #support::stated::<#ty>().all_values(#support::Symbolic));
        };
        let span = made_at(anchor(&domain));
        let support = self.rewriter.support(span);
        if ty.is_none() {
            widen_literals(&mut domain);
        }
        let (ty, domain) = (ty.into_iter(), self.rewriter.iterable(self.rewritten(domain)));
        quote_spanned!(span=> #support::listed_values #(::<#ty>)* (#domain))
    }
}
