//! `var` and `list` statements.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote_spanned};
use syn::ext::IdentExt;
use syn::{Expr, Type};

use super::lists::widen_literals;
use super::made_at;
use super::statement::{Expander, located_call};
use crate::model::ast::{Dimension, List, Name, Variable};
use crate::model::survey::Survey;
use crate::model::syntax::{anchor, first_span};

impl Expander {
    /// Statements that declare a variable or an array of them, and end with it.
    pub fn variable(&self, variable: Variable, own_name: Option<Name>, user: Span) -> TokenStream {
        let Variable { name, dimensions, ty, domain, .. } = variable;
        let span = made_at(name.span());
        let (solver, support) = (&self.solver, self.rewriter.support(span));
        let text = name.unraw().to_string();
        let indices: Vec<Ident> = (0..dimensions.len())
            .map(|depth| format_ident!("__index{depth}", span = span))
            .collect();
        let call = |method, name: TokenStream, argument: TokenStream| {
            let call = located_call(method, quote_spanned!(span=> #solver, #argument), user);
            self.tried(quote_spanned!(span=> #support::Name(#name) #call))
        };
        let plain_name = |depth: usize| {
            let indices = &indices[..depth];
            quote_spanned!(span=> #text, &[#(#indices),*])
        };
        let (naming, full_name) = match own_name {
            None => (TokenStream::new(), plain_name(dimensions.len())),
            Some(Name { arguments, .. }) => {
                let unnamed =
                    dimensions.iter().zip(&indices).filter(|(it, _)| !is_named_by(it, &arguments));
                let indices = unnamed.map(|(_, index)| index);
                (
                    quote_spanned!(span=> let __name = #support::format!(#arguments);),
                    quote_spanned!(span=> __name, &[#(#indices),*]),
                )
            }
        };
        let items = dimensions.iter().flat_map(names_of).collect::<Vec<_>>();
        let this = self.without(&items);

        // The domain is evaluated as few times as its items allow.
        let is_each = |dimension: &Dimension| matches!(dimension, Dimension::Each(..));
        let values_depth = dimensions.iter().rposition(is_each).map_or(0, |depth| depth + 1);
        let values = this.values(ty, domain);
        let with_values = |depth, code| match depth == values_depth {
            true => quote_spanned!(span=> let __values = #values; #code),
            false => code,
        };

        let depth = dimensions.len();
        let declare = call("declare", full_name, quote_spanned!(span=> &__values, &mut __memory));
        let mut code = with_values(depth, quote_spanned!(span=> #naming #declare));
        for (depth, dimension) in dimensions.into_iter().enumerate().rev() {
            let index = &indices[depth];
            let head = match dimension {
                Dimension::Size(size) => {
                    let (span, size) = (made_at(anchor(&size)), this.integer(size));
                    let indices = call("indices", plain_name(depth), quote_spanned!(span=> __size));
                    quote_spanned! {span=>
                        let __size = #support::integer(&(#size));
                        for _ in #indices
                    }
                }
                Dimension::Each(pattern, items) => {
                    let items = this.rewritten(items);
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
        quote_spanned!(span=> let mut __memory = #support::None; #code)
    }

    /// Statements that declare some lists, and end with their handle.
    pub fn list(&self, List { name, owners, items, .. }: List, user: Span) -> TokenStream {
        let span = made_at(name.span());
        let (solver, support, text) =
            (&self.solver, self.rewriter.support(span), name.unraw().to_string());
        let owned = |mut values: Expr| {
            let span = made_at(anchor(&values));
            widen_literals(&mut values);
            let values = self.rewriter.iterable(self.rewritten(values));
            quote_spanned! {span=>
                match #support::owned(#values) {
                    __values => {
                        let __text = #support::probe_items(&__values).writer();
                        (__values, __text)
                    }
                }
            }
        };
        let owners = match owners {
            None => quote_spanned!(span=> #support::single()),
            Some(Dimension::Each(_, owners)) => owned(owners),
            Some(Dimension::Size(size)) => {
                let size = self.integer(size);
                let indices = located_call("indices", quote_spanned!(span=> #solver, __size), user);
                let indices =
                    self.tried(quote_spanned!(span=> #support::Name(#text, &[]) #indices));
                quote_spanned!(span=> { let __size = #support::integer(&(#size)); #support::numbered(#indices) })
            }
        };
        let (items, call) = (
            owned(items),
            located_call("lists", quote_spanned!(span=> #solver, __owners, __items), user),
        );
        let declared = self.tried(quote_spanned!(span=> #support::Name(#text, &[]) #call));
        quote_spanned!(span=> let __owners = #owners; let __items = #items; #declared)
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
        let domain = self.rewriter.iterable(self.rewritten(domain));
        let items = match ty {
            Some(ty) => quote_spanned!(span=> #support::items_as::<#ty>()),
            None => quote_spanned!(span=> #support::items_of(&__items)),
        };
        quote_spanned! {span=>
            match #support::Symbolic.listing(#domain, #support::Symbolic) {
                __items => {
                    let __kind = #items.variables();
                    __kind.values(__items, __kind.probe().writer(), __kind.probe().equality())
                }
            }
        }
    }
}

fn names_of(dimension: &Dimension) -> Vec<Ident> {
    match dimension {
        Dimension::Each(pattern, _) => Survey::of_pattern(pattern).bound,
        Dimension::Size(_) => Vec::new(),
    }
}

/// Whether the arguments of a `#[name]` tell the items of a dimension apart, so that it needs no index.
fn is_named_by(dimension: &Dimension, arguments: &TokenStream) -> bool {
    let mut mentioned = String::new();
    for token in arguments.clone() {
        let text = token.to_string();
        match token {
            // Of a format string, only what stands in braces.
            TokenTree::Literal(_) => mentioned.extend(
                text.split('{').skip(1).flat_map(|it| [it.split('}').next().unwrap_or(""), " "]),
            ),
            _ => mentioned += &format!("{text} "),
        }
    }
    let mut words = mentioned.split(|it: char| !it.is_alphanumeric() && it != '_');
    let names = names_of(dimension);
    words.any(|word| names.iter().any(|name| name == word))
}
