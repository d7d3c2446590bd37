//! Comparisons of tuples that are written out, such as `(slot[i], room[i]) != (slot[j], room[j])`.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote_spanned};
use syn::{BinOp, Expr, ExprBinary, ExprUnary, Token, UnOp};

use super::expression::{Rewriter, take};
use crate::model::syntax::{callee, is_foreign, is_untyped_integer, peel, peel_mut};

/// The longest tuples that Rust compares.
const MOST_ITEMS: usize = 12;

impl Rewriter {
    /// Evaluates all the items, and then compares them pair by pair, as Rust does.
    pub fn compare_tuples(
        &mut self,
        left: &mut Expr,
        operator: BinOp,
        right: &mut Expr,
        span: Span,
    ) -> Option<TokenStream> {
        let (Expr::Tuple(left), Expr::Tuple(right)) = (peel_mut(left), peel_mut(right)) else {
            return None;
        };
        let len = left.elems.len();
        if len != right.elems.len()
            || !(1..=MOST_ITEMS).contains(&len)
            || left.elems.iter().chain(&right.elems).any(needs_the_other_side)
        {
            return None;
        }

        let (mut names, mut values) = (Vec::new(), Vec::new());
        let mut bind = |item: &mut Expr| {
            if is_untyped_integer(item) {
                return take(item);
            }
            let name = format_ident!("__part{}", names.len(), span = span);
            names.push(name.clone());
            values.push(self.operand(item));
            let expr = Box::new(Expr::Verbatim(quote_spanned!(span=> #name)));
            Expr::Unary(ExprUnary { attrs: Vec::new(), op: UnOp::Deref(Token![*](span)), expr })
        };
        let left: Vec<_> = left.elems.iter_mut().map(&mut bind).collect();
        let right: Vec<_> = right.elems.iter_mut().map(&mut bind).collect();

        let (and, or) = (BinOp::And(Token![&&](span)), BinOp::Or(Token![||](span)));
        let mut pairs = left.into_iter().zip(right).rev();
        let (a, b) = pairs.next()?;
        let mut result = pairs.fold(binary(a, operator, b), |rest, (a, b)| {
            let compare = |operator| binary(a.clone(), operator, b.clone());
            let strict = match operator {
                BinOp::Eq(_) => return binary(compare(operator), and, rest),
                BinOp::Ne(_) => return binary(compare(operator), or, rest),
                BinOp::Lt(_) | BinOp::Le(_) => BinOp::Lt(Token![<](span)),
                _ => BinOp::Gt(Token![>](span)),
            };
            binary(compare(strict), or, binary(compare(BinOp::Eq(Token![==](span))), and, rest))
        });
        self.rewrite(&mut result);
        Some(quote_spanned!(span=> match (#(&(#values),)*) { (#(#names,)*) => #result }))
    }
}

fn binary(left: Expr, op: BinOp, right: Expr) -> Expr {
    let (left, right) = (Box::new(left), Box::new(right));
    Expr::Binary(ExprBinary { attrs: Vec::new(), left, op, right })
}

/// Whether its type may come from the other tuple, which only a comparison of the whole provides.
pub fn needs_the_other_side(item: &Expr) -> bool {
    let name = match peel(item) {
        Expr::Try(tried) => return needs_the_other_side(&tried.expr),
        Expr::MethodCall(call)
            if ["expect", "unwrap", "unwrap_or_default"].iter().any(|it| call.method == it) =>
        {
            return needs_the_other_side(&call.receiver);
        }
        Expr::MethodCall(call) => Some(&call.method),
        Expr::Call(call) => callee(&call.func),
        _ => None,
    };
    let generic = ["collect", "default", "into", "new", "parse", "product", "sum", "try_into"];
    is_foreign(item) || name.is_some_and(|name| generic.iter().any(|known| name == known))
}
