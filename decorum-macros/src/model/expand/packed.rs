//! Places that Rust may allow no `&` of: the fields of a packed struct, and a `static mut`.
//! The support module's `packed` says how a field is read.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::{Expr, Member, UnOp};

use super::access::{has_index, is_global, is_named};
use super::expression::{Rewriter, made};
use super::made_at;
use crate::model::syntax::{anchor, is_place, peel};

/// `&place`. If that may be in a `static mut`, it is in a form that the lint `static_mut_refs` accepts.
pub fn borrow(place: &Expr, span: Span) -> TokenStream {
    match is_global(place) {
        true => quote_spanned!(span=> (match (#place) { ref __place => __place })),
        false => quote_spanned!(span=> &(#place)),
    }
}

impl Rewriter {
    /// Whether it is a field of what can be borrowed as a whole: a temporary value, or an item that may be data.
    pub fn may_copy(&self, chain: &Expr) -> bool {
        let is_temporary = !is_named(chain) && !is_global(chain);
        matches!(peel(chain), Expr::Field(_))
            && (is_temporary || self.may_pick(chain))
            && !self.picks(chain)
    }

    /// The last step of such a chain, where Rust would read it by value.
    pub fn copy_field(&self, steps: TokenStream, field: &Member, span: Span) -> TokenStream {
        let support = self.support(span);
        let fields = |last| match field {
            Member::Named(name) => {
                let mut name = name.clone();
                name.set_span(span);
                quote_spanned!(span=> { #name: #last })
            }
            Member::Unnamed(at) => {
                let units = (0..at.index).map(|_| quote_spanned!(span=> ()));
                quote_spanned!(span=> (#(#units,)* #last))
            }
        };
        let declared = fields(quote_spanned!(span=> __T));
        let end = matches!(field, Member::Unnamed(_)).then(|| quote_spanned!(span=> ;));
        let uncopied = quote_spanned!(span=> #support::Uncopied);
        let (borrowed, copied) = (fields(uncopied.clone()), fields(quote_spanned!(span=> ())));
        quote_spanned! {span=>
            match (#steps) {
                __from => {
                    struct __Blank<__T> #declared #end
                    let __data = __from.data_or(&__Blank #borrowed);
                    let __tag = #support::probe_field(&raw const __data.#field, #uncopied).copier();
                    let (__from, __data) = __tag.fork(__from, __data, &__Blank #copied);
                    __tag.either(__from.step((), |__item, ()| &__item.#field).end(), __data.#field)
                }
            }
        }
    }

    /// Rewrites what Rust tests without a reference, so that the macro can take one. The `sample` is a
    /// literal of the type that it has if it is data.
    pub fn tested(&mut self, place: &mut Expr, sample: Option<TokenStream>) {
        let span = made_at(anchor(place));
        let support = self.support(span);
        let is_field = matches!(peel(place), Expr::Field(_));
        // The type of a tuple's part may not be inferred yet, and would be taken to be `Copy`.
        let is_part =
            matches!(peel(place), Expr::Field(it) if matches!(it.member, Member::Unnamed(_)));
        if self.may_copy(place) && (sample.is_some() || !is_part) {
            return self.access(place, true);
        }
        let code = match sample {
            _ if self.may_pick(place) => return,
            _ if is_global(place) && !has_index(place) => borrow(place, span),
            Some(sample) if is_field && is_repeatable(place) => quote_spanned! {span=>
                #support::probe_field(&raw const #place, #sample).copier().hold({
                    use #support::CopyOrBorrow as _;
                    (#place).__copy_or_borrow()
                })
            },
            _ => return,
        };
        *place = made(quote_spanned!(span=> *#code), span);
    }
}

/// Whether it is a place that can be written twice, since it calls nothing.
fn is_repeatable(place: &Expr) -> bool {
    match peel(place) {
        Expr::Field(field) => is_repeatable(&field.base),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && is_repeatable(&unary.expr),
        other => matches!(other, Expr::Path(_)) && is_place(other),
    }
}
