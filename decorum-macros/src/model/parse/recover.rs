//! Getting past a statement that cannot be parsed.

use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::{Token, token};

/// Consumes at least one token, up to the end of what seems to be a statement.
pub fn skip_statement(input: ParseStream) -> TokenStream {
    let mut skipped = TokenStream::new();
    let (mut ends_with_block, mut is_let) = (false, false);
    while let Ok(token) = input.parse::<TokenTree>() {
        let is_last = match &token {
            TokenTree::Punct(punct) => punct.as_char() == ';',
            TokenTree::Ident(word) => {
                is_let |= !ends_with_block && (word == "let" || word == "var");
                ends_with_block |=
                    ["for", "if", "loop", "match", "while"].iter().any(|k| word == k);
                false
            }
            TokenTree::Group(group) => {
                let goes_on = input.peek(Token![else]) || input.peek(token::Brace);
                group.delimiter() == Delimiter::Brace && ends_with_block && !is_let && !goes_on
            }
            TokenTree::Literal(_) => false,
        };
        skipped.extend([token]);
        if is_last {
            break;
        }
    }
    skipped
}

/// The names that these statements seem to declare, with `var`, with `let` or as labels.
pub fn declared_names(tokens: TokenStream) -> Vec<Ident> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mut names = Vec::new();
    // The tokens since `var` or `let`, as long as they can be a list of names or a pattern.
    let mut in_pattern = false;
    for (at, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Ident(word)
                if word == "var"
                    || word == "let"
                    || word == "list"
                        && !in_pattern
                        && matches!(tokens.get(at + 1), Some(TokenTree::Ident(_))) =>
            {
                in_pattern = true
            }
            TokenTree::Ident(word) if word == "in" || word == "of" => in_pattern = false,
            TokenTree::Ident(name) if in_pattern || is_colon(tokens.get(at + 1)) => {
                names.push(name.clone());
            }
            TokenTree::Group(group)
                if in_pattern && group.delimiter() == Delimiter::Parenthesis =>
            {
                names.extend(group.stream().into_iter().filter_map(|token| match token {
                    TokenTree::Ident(name) => Some(name),
                    _ => None,
                }));
            }
            TokenTree::Punct(punct) if punct.as_char() != ',' => in_pattern = false,
            _ => {}
        }
    }
    names.retain(|name| {
        let is_keyword = syn::parse2::<Ident>(TokenTree::from(name.clone()).into()).is_err();
        !is_keyword && !crate::model::syntax::is_capitalised(name)
    });
    names
}

fn is_colon(token: Option<&TokenTree>) -> bool {
    matches!(token, Some(TokenTree::Punct(p)) if p.as_char() == ':' && p.spacing() == Spacing::Alone)
}
