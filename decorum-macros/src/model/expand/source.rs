//! An expression as it was written, for reports.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::ToTokens;

/// After this many bytes, the rest is left out.
const MOST_BYTES: usize = 120;

/// The tokens on one line, with a space wherever the source has a gap.
pub fn text(expression: &impl ToTokens) -> String {
    let mut line = Line::default();
    line.tokens(expression.to_token_stream());
    line.text
}

#[derive(Default)]
struct Line {
    text: String,
    /// The line and column at which the last token ends.
    end: Option<(usize, usize)>,
    is_full: bool,
}

impl Line {
    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            let TokenTree::Group(group) = &token else {
                self.word(&token.to_string(), token.span());
                continue;
            };
            let (open, close) = match group.delimiter() {
                Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                Delimiter::Brace => ("{", "}"),
                Delimiter::Bracket => ("[", "]"),
            };
            self.word(open, group.span_open());
            self.tokens(group.stream());
            self.word(close, group.span_close());
        }
    }

    fn word(&mut self, word: &str, span: Span) {
        if self.text.len() > MOST_BYTES {
            self.text += if std::mem::replace(&mut self.is_full, true) { "" } else { "..." };
            return;
        }
        let place = |span: proc_macro::Span| (span.line(), span.column());
        let span = proc_macro::is_available().then(|| span.unwrap());
        let is_apart = span.is_none_or(|span| self.end != Some(place(span.start())));
        let hugs = self.text.is_empty()
            || self.text.ends_with(['(', '['])
            || [".", ")", "]"].contains(&word);
        self.text += if is_apart && !hugs { " " } else { "" };
        self.text += word;
        self.end = span.map(|span| place(span.end()));
    }
}
