//! The methods that work on data and on variables alike.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::{Expr, ExprMethodCall};

use super::expression::{Rewriter, both_converted, converted, hints};
use super::lists::widen_literals;
use crate::model::syntax::{is_foreign, is_place, peel};

/// Methods that, by Rust's conventions, give an iterator.
const SOURCES: &str = "bytes chars chunks chunks_exact into_iter into_keys into_values iter keys \
                       lines split_whitespace values windows";

/// Methods that make another iterator of one.
const ADAPTERS: &str = "chain cloned copied cycle enumerate filter filter_map flat_map flatten \
                        inspect map map_while rev scan skip skip_while step_by take take_while zip";

impl Rewriter {
    pub fn method(&mut self, call: &mut ExprMethodCall, span: Span) -> Option<TokenStream> {
        let ExprMethodCall { receiver, method, turbofish: None, args, .. } = call else {
            return None;
        };
        let argument = args.first_mut()?;
        let support = self.support(span);
        match method.to_string().as_str() {
            "abs_diff" | "max" | "min" if !is_foreign(receiver) && !is_foreign(argument) => {
                let hints = hints([receiver, argument], span);
                // A method of the user's own may take `&self`, so data is not moved either.
                let receiver = match is_place(receiver) {
                    true => self.read(receiver, "comparand"),
                    false => self.operand(receiver),
                };
                let sides = [receiver, self.owned(argument)];
                Some(both_converted(&support, sides, hints, span, |left, right| {
                    let [left, right] = [left, right].map(|side| converted("number", &side, span));
                    quote_spanned!(span=> #left.#method(#right))
                }))
            }
            "implies" => {
                let (receiver, argument) = (self.read(receiver, "receiver"), self.owned(argument));
                Some(quote_spanned!(span=> #receiver.implies(#argument)))
            }
            "is_in" => {
                widen_literals(argument);
                let (receiver, values) = (self.read(receiver, "receiver"), self.operand(argument));
                let values = self.iterable(values);
                Some(quote_spanned!(span=> #receiver.is_in(#values)))
            }
            "all" | "any"
                if is_iterator(receiver) && matches!(peel(argument), Expr::Closure(_)) =>
            {
                let decisive = method == "any";
                let (items, test) = (self.operand(receiver), self.operand(argument));
                Some(quote_spanned!(span=> #support::quantified(#items, #test, #decisive)))
            }
            _ => None,
        }
    }
}

/// Whether it is a fresh `Iterator`, and not something else with methods of the same names.
fn is_iterator(expression: &Expr) -> bool {
    match peel(expression) {
        Expr::Range(_) => true,
        Expr::MethodCall(call) => {
            let is_among = |names: &str| names.split(' ').any(|name| call.method == name);
            is_among(SOURCES) || is_among(ADAPTERS) && is_iterator(&call.receiver)
        }
        _ => false,
    }
}
