//! The errors of `#![check]`, which must not arise if it took a function of the user's for the
//! library's, or a constant for a variant.
//!
//! The expansion then has a local `__presumed`, an integer of open type. A call of a function that
//! is not the library's makes it a `u8`, and so does a path that is not a variant. Otherwise it falls
//! back to `i32`, which fails one bound for each statement of the conflict.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Error, Expr};

use super::expression::{Rewriter, made};
use super::made_at;
use crate::model::check::Conflict;
use crate::model::function::Function;
use crate::model::syntax::as_name;

impl Rewriter {
    /// The code before the statements.
    pub fn report(&mut self, Conflict { errors, functions, variants }: Conflict) -> TokenStream {
        if functions.is_empty() && variants.is_empty() {
            return errors.iter().map(Error::to_compile_error).collect();
        }
        self.presumed = functions.into();
        let bounds = errors.iter().map(bound);
        let (support, variants) = (self.support(Span::call_site()), variants.into_values());
        let variants = variants.map(|(path, key)| {
            quote!(#support::probe_pair(&#path, &#support::VariantKey::<#key>).definer().presume(__presumed);)
        });
        quote!(let __presumed = 0; if false { #(#variants)* } #(#bounds)*)
    }

    /// Has the compiler compare the function that is called with the library's of that name.
    pub fn identify(&self, callee: &mut Expr, function: Function) {
        let name = as_name(callee).filter(|_| self.presumed.contains(&function));
        let Some(name) = name else { return };
        let span = made_at(name.span());
        let (root, support) = (self.library.root(span), self.support(span));

        let arguments = function.sample_arguments(&root);
        let code = quote_spanned! {span=>
            match (&#name, #root::#name) {
                (__named, __ours) => {
                    let _ = || __ours(#arguments);
                    #support::probe_pair(__named, &__ours).owner().callee(__named, &#name, __presumed)
                }
            }
        };
        *callee = made(code, span);
    }
}

/// A statement that gives the error if `__presumed` is an `i32`.
fn bound(error: &Error) -> TokenStream {
    // Only the tokens of `compile_error!` show where the error starts and ends.
    let spans: Vec<Span> = error.to_compile_error().into_iter().map(|token| token.span()).collect();
    let start = quote_spanned!(made_at(spans[0])=> &);
    let end = quote_spanned!(made_at(spans[spans.len() - 1])=> __presumed);
    let message = error.to_string().replace('{', "{{").replace('}', "}}");
    quote! {{
        #[diagnostic::on_unimplemented(message = #message, label = "part of the conflict")]
        trait Solvable {}
        // Given a single impl, rustc would take the integer's type from it.
        #[diagnostic::do_not_recommend]
        impl Solvable for ::core::primitive::u8 {}
        #[diagnostic::do_not_recommend]
        impl Solvable for ::core::primitive::u16 {}
        let _: &dyn Solvable = #start #end;
    }}
}
