//! `model!` and `expr!`, as a pipeline: parse, validate, check, expand.
//!
//! A statement with a mistake becomes its error and stubs for the names that it declares, and the
//! rest of the block goes on as usual. So one mistake gives one message.

mod ast;
mod check;
mod expand;
mod function;
mod parse;
mod survey;
pub mod syntax;
mod validate;
mod variants;

pub use variants::variant_key;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

/// Expands the name of the library, followed by the user's `solver => statements`.
pub fn model(input: TokenStream) -> TokenStream {
    let (library, tokens) = split_library(input);
    let mut model = parse::model(tokens);
    validate::model(&mut model);
    let conflict = if model.check { check::conflict(&model) } else { None };
    expand::model(library, model, conflict)
}

/// Expands the name of the library, followed by the user's expression.
pub fn expr(input: TokenStream) -> TokenStream {
    let (library, tokens) = split_library(input);
    match parse::expression(tokens).and_then(|e| validate::no_assignment(&e).map(|()| e)) {
        Ok(expression) => expand::expression(library, expression),
        Err(error) => {
            let error = error.into_compile_error();
            quote!({ #error })
        }
    }
}

fn split_library(input: TokenStream) -> (Ident, TokenStream) {
    let mut tokens = input.clone().into_iter();
    match tokens.next() {
        Some(TokenTree::Ident(library)) => (library, tokens.collect()),
        _ => (Ident::new("decorum", Span::call_site()), input),
    }
}

#[cfg(test)]
mod tests {
    use quote::quote;

    /// Found by fuzzing: at the start of a statement, `crate` reads as a visibility.
    #[test]
    fn a_path_keyword_as_an_operand_stays_an_expression() {
        for statement in [quote!(x - crate > 0;), quote!(crate([x], 1);)] {
            let expansion = super::model(quote!(decorum solver => #statement));
            syn::parse2::<syn::Block>(quote!({ #expansion })).expect("the expansion parses");
        }
    }
}
