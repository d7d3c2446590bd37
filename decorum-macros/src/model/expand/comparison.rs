//! The six comparisons.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;
use syn::{BinOp, Expr, Lit};

use super::expression::{Rewriter, hints};
use crate::model::syntax::{is_float, is_foreign, is_untyped_integer, peel};

impl Rewriter {
    pub fn compare(
        &mut self,
        left: &mut Expr,
        operator: BinOp,
        right: &mut Expr,
        span: Span,
    ) -> Option<TokenStream> {
        if let Some(code) = self.compare_tuples(left, operator, right, span) {
            return Some(code);
        }
        let support = self.support(span);
        let is_data = |side: &Expr| is_untyped_integer(side) || is_float(side) || is_foreign(side);
        if is_data(left) && is_data(right) || may_be_coerced(left) {
            return None;
        }
        let is_char =
            |side: &Expr| matches!(peel(side), Expr::Lit(it) if matches!(it.lit, Lit::Char(_)));
        if is_char(right) {
            self.tested(left, Some(quote_spanned!(span=> ' ')));
        } else if is_char(left) {
            self.tested(right, Some(quote_spanned!(span=> ' ')));
        }
        if may_be_coerced(right) {
            let left = self.operand(left);
            self.rewrite(right);
            return Some(quote_spanned! {span=>
                match &(#left) {
                    __left => {
                        let __left = #support::probe(__left).subject().stand_in(__left);
                        let __holds = *__left #operator (#right);
                        #support::Comparand::verdict(__left, __holds)
                    }
                }
            });
        }
        let (hints, comparison) =
            (hints([left, right], span), Ident::new(comparison(&operator)?, span));
        let (left, right) = (self.operand(left), self.operand(right));
        Some(quote_spanned! {span=>
            match (&(#left), &(#right)) {
                (__left, __right) => {
                    let __tag = #support::probe_pair(__left, __right).tag();
                    #hints
                    __tag.#comparison(__left, __right)
                }
            }
        })
    }
}

/// Whether it is data whose type, or that of its parts, Rust may adjust to the other side's.
fn may_be_coerced(side: &Expr) -> bool {
    match peel(side) {
        Expr::Lit(literal) => matches!(literal.lit, Lit::ByteStr(_) | Lit::CStr(_)),
        Expr::Path(_) => false,
        other => is_foreign(other),
    }
}

pub fn comparison(operator: &BinOp) -> Option<&'static str> {
    Some(match operator {
        BinOp::Eq(_) => "equal",
        BinOp::Ne(_) => "not_equal",
        BinOp::Lt(_) => "less",
        BinOp::Le(_) => "less_or_equal",
        BinOp::Gt(_) => "greater",
        BinOp::Ge(_) => "greater_or_equal",
        _ => return None,
    })
}
