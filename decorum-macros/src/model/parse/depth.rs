//! Refuses input that is deep enough to overflow a stack, before anything recurses over it.
//!
//! The depth of the syntax tree is bounded from the tokens alone: brackets nest, and so does each
//! operator or keyword of one expression, since `a + b + c` is `(a + b) + c`.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use syn::{Error, Result};

/// The most operators, keywords and brackets in the expressions around any token. The expansion of
/// 400 additions overflows the stack of rustc itself.
const MOST_STEPS: usize = 256;

/// The most brackets around any token. A level of these takes much more stack than an operator.
const MOST_BRACKETS: usize = 64;

/// The keywords that an expression or a type can follow.
const KEYWORDS: [&str; 18] = [
    "as", "async", "become", "break", "const", "dyn", "else", "for", "if", "impl", "in", "match",
    "move", "mut", "return", "static", "while", "yield",
];

pub fn check(tokens: TokenStream) -> Result<()> {
    depth(tokens, 0).map(drop)
}

/// The expression that is being read, within one pair of brackets.
#[derive(Default)]
struct Expression {
    steps: usize,
    /// The depth of its deepest pair of brackets.
    inner: usize,
    /// A comma between `<` and `>`, or among a closure's parameters, does not end it.
    open_angles: usize,
    in_parameters: bool,
}

fn depth(tokens: TokenStream, brackets: usize) -> Result<usize> {
    let mut deepest = 0;
    let mut current = Expression::default();
    let mut previous: Option<TokenTree> = None;
    for token in tokens {
        if current.ends_before(&token, previous.as_ref()) {
            current = Expression::default();
        }
        match &token {
            TokenTree::Group(_) if brackets == MOST_BRACKETS => {
                let message = format!(
                    "brackets nest more than {MOST_BRACKETS} deep here: name a part with `let`"
                );
                return Err(Error::new(token.span(), message));
            }
            TokenTree::Group(group) => {
                current.inner = current.inner.max(1 + depth(group.stream(), brackets + 1)?);
                // `a[i][j]` is a chain, but the brackets of `a[i] + b[j]` are side by side.
                current.steps += usize::from(matches!(previous, Some(TokenTree::Group(_))));
            }
            TokenTree::Punct(punct) => current.read(punct.as_char(), previous.as_ref()),
            TokenTree::Ident(_) => current.steps += usize::from(is_keyword(&token)),
            TokenTree::Literal(_) => {}
        }
        deepest = deepest.max(current.steps + current.inner);
        if deepest > MOST_STEPS {
            let message = format!(
                "this expression has more than {MOST_STEPS} operators: \
                 use `sum`, `all` or `any` on a list, or name a part with `let`"
            );
            return Err(Error::new(token.span(), message));
        }
        previous = Some(token);
    }
    Ok(deepest)
}

impl Expression {
    fn ends_before(&self, token: &TokenTree, previous: Option<&TokenTree>) -> bool {
        match previous {
            Some(TokenTree::Punct(punct)) if punct.as_char() == ',' => {
                self.open_angles == 0 && !self.in_parameters
            }
            Some(TokenTree::Punct(punct)) => punct.as_char() == ';',
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => match token {
                TokenTree::Ident(word) => word != "else" && word != "as" && word != "in",
                TokenTree::Punct(punct) => matches!(punct.as_char(), '#' | '\''),
                TokenTree::Literal(_) => true,
                TokenTree::Group(_) => false,
            },
            _ => false,
        }
    }

    fn read(&mut self, symbol: char, previous: Option<&TokenTree>) {
        let joined_to = match previous {
            Some(TokenTree::Punct(punct)) if punct.spacing() == Spacing::Joint => punct.as_char(),
            _ => ' ',
        };
        let after_operand = previous.is_some_and(|token| match token {
            TokenTree::Punct(punct) => punct.as_char() == '?',
            other => !is_keyword(other),
        });
        match (joined_to, symbol) {
            (_, ',' | ';' | ':') | ('=' | '!' | '>', '=') => return,
            ('<', '=') => return self.open_angles = self.open_angles.saturating_sub(1),
            (_, '<') if !after_operand || matches!(previous, Some(TokenTree::Ident(_))) => {
                self.open_angles += 1;
            }
            ('-', '>') => {}
            (_, '>') => self.open_angles = self.open_angles.saturating_sub(1),
            (_, '|') if self.in_parameters => self.in_parameters = false,
            (_, '|') => self.in_parameters = !after_operand && joined_to != '|',
            _ => {}
        }
        self.steps += 1;
    }
}

fn is_keyword(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Ident(word) if KEYWORDS.iter().any(|keyword| word == keyword))
}
