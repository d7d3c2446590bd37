//! From tokens to statements.

mod attributes;
mod depth;
mod recover;
mod statement;

use proc_macro2::TokenStream;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Expr, Meta, Result, Token};

use super::ast::{Model, Statement};

/// Never fails: what cannot be parsed becomes an invalid statement.
pub fn model(tokens: TokenStream) -> Model {
    depth::check(tokens.clone()).and_then(|()| block.parse2(tokens.clone())).unwrap_or_else(
        |error| {
            let statement = Statement::invalid(advise(error), recover::declared_names(tokens));
            Model { check: false, solver: None, statements: vec![statement] }
        },
    )
}

pub fn expression(tokens: TokenStream) -> Result<Expr> {
    depth::check(tokens.clone())?;
    let parser = |input: ParseStream| {
        let expression = input.parse()?;
        input.parse::<Option<Token![,]>>()?;
        Ok(expression)
    };
    parser.parse2(tokens).map_err(advise)
}

fn block(input: ParseStream) -> Result<Model> {
    // The attribute reads well on either side of `solver =>`.
    let mut check = inner_attributes(input)?;
    let start = input.span();
    let solver =
        input.parse::<Expr>().ok().filter(|_| input.peek(Token![=>])).ok_or_else(|| {
            Error::new(start, "a block begins with its solver: `model! { solver => ... }`")
        })?;
    input.parse::<Token![=>]>()?;
    check |= inner_attributes(input)?;
    Ok(Model { check, solver: Some(solver), statements: statement::sequence(input) })
}

/// Whether `#![check]` comes next.
fn inner_attributes(input: ParseStream) -> Result<bool> {
    let attributes = input.call(Attribute::parse_inner)?;
    for attribute in &attributes {
        if !matches!(&attribute.meta, Meta::Path(path) if path.is_ident("check")) {
            let message = "unknown attribute; did you mean `#![check]`?";
            return Err(Error::new_spanned(&attribute.meta, message));
        }
    }
    Ok(!attributes.is_empty())
}

/// Adds the remedy to those of syn's messages that a model is likely to meet.
fn advise(error: Error) -> Error {
    if error.to_string().contains("cannot be chained") {
        let message = "comparisons cannot be chained: write `a < b && b < c` for `a < b < c`";
        return Error::new(error.span(), message);
    }
    error
}
