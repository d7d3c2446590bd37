//! Indices and fields: `prices[x]`, `dist[a][b]` and `staff[who].wage`.
//!
//! A chain that is only read becomes `*reference` on data, which is still a place, but not a mutable one.
//! So wherever Rust may borrow it mutably, as the receiver of a method does, it stays as it was written.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Member, Pat, Type, UnOp};

use super::comparison::comparison;
use super::expression::{Rewriter, made, take};
use super::made_at;
use super::methods::{METHODS, is_among};
use super::packed::borrow;
use crate::model::survey::{Survey, list_of};
use crate::model::syntax::{anchor, is_foreign, is_place, peel, peel_mut};

enum Step {
    Field(Member),
    Index(Box<Expr>),
}

impl Step {
    /// Whether it is an index that may depend on variables.
    fn is_open(&self) -> bool {
        matches!(self, Self::Index(index) if is_open(index))
    }
}

fn is_open(index: &Expr) -> bool {
    !is_foreign(index) && !matches!(peel(index), Expr::Lit(_) | Expr::Reference(_))
}

/// What the indices and the fields of a chain are taken of.
fn root(chain: &Expr) -> &Expr {
    match peel(chain) {
        Expr::Field(field) => root(&field.base),
        Expr::Index(indexed) => root(&indexed.expr),
        other => other,
    }
}

/// Whether a chain starts at a name, and so at no temporary value.
pub fn is_named(chain: &Expr) -> bool {
    match root(chain) {
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && is_named(&unary.expr),
        other => is_place(other),
    }
}

/// Whether a chain starts at a constant or a static.
pub fn is_global(chain: &Expr) -> bool {
    matches!(root(chain), Expr::Path(_)) && !is_named(chain)
}

/// Replaces the receiver of the first of some calls.
fn take_receiver(calls: &mut Expr, replacement: Expr) -> Expr {
    match peel_mut(calls) {
        Expr::MethodCall(call) => take_receiver(&mut call.receiver, replacement),
        receiver => std::mem::replace(receiver, replacement),
    }
}

pub fn has_index(chain: &Expr) -> bool {
    match peel(chain) {
        Expr::Field(field) => has_index(&field.base),
        other => matches!(other, Expr::Index(_)),
    }
}

impl Rewriter {
    /// Whether a chain may give an expression that its root does not hold.
    pub fn may_pick(&self, chain: &Expr) -> bool {
        // Rust lets one field of an item be read while another is lent, but a step borrows the whole item.
        if list_of(chain).is_some_and(|list| self.lent.contains(&list)) && !self.picks(chain) {
            return false;
        }
        match peel(chain) {
            Expr::Field(field) => {
                has_index(&field.base) || self.known.has(&field.base) || self.may_pick(&field.base)
            }
            Expr::Index(indexed) => {
                is_open(&indexed.index)
                    || self.known.has(&indexed.index)
                    || self.may_pick(&indexed.expr)
            }
            _ => false,
        }
    }

    /// Whether it certainly picks, so that no program can have meant it as Rust does.
    pub fn picks(&self, chain: &Expr) -> bool {
        match peel(chain) {
            Expr::Field(field) => self.known.has(&field.base) || self.picks(&field.base),
            Expr::Index(indexed) => self.known.has(&indexed.index) || self.picks(&indexed.expr),
            _ => false,
        }
    }

    /// Whether it calls methods of what a chain picks, as `staff[who].skills.contains(&skill)` does.
    pub fn calls_on_picked(&self, calls: &Expr) -> bool {
        let Expr::MethodCall(call) = peel(calls) else { return false };
        let subtracts_a_variable = call.method == "saturating_sub"
            && call.args.iter().any(|it| self.mentions_a_variable(it));
        self.picks(&call.receiver) && !is_among(&call.method, METHODS) && !subtracts_a_variable
            || self.calls_on_picked(&call.receiver)
    }

    /// Rewrites such calls. They are plain Rust, on each of the items.
    pub fn call_on_picked(&mut self, calls: &mut Expr) {
        let span = made_at(anchor(calls));
        let mut chain = take_receiver(calls, Expr::Verbatim(quote_spanned!(span=> __item)));
        let picked = self.steps(&mut chain);
        *calls = made(quote_spanned!(span=> *#picked.step((), |__item, ()| #calls).end()), span);
    }

    /// Rewrites a chain that is read, and that `may_pick` or `may_copy`.
    pub fn access(&mut self, chain: &mut Expr, is_by_value: bool) {
        let span = made_at(anchor(chain));
        if let Expr::Index(indexed) = peel(chain)
            && self.known.counts(&indexed.index)
            && !has_index(&indexed.expr)
            && !self.may_pick(&indexed.expr)
        {
            return self.place(chain);
        }
        let is_copied = is_by_value && self.may_copy(chain);
        let code = match peel_mut(chain) {
            Expr::Field(field) if is_copied => {
                let steps = self.steps(&mut field.base);
                self.copy_field(steps, &field.member, span)
            }
            _ => {
                let steps = self.steps(chain);
                quote_spanned!(span=> #steps.end())
            }
        };
        *chain = made(quote_spanned!(span=> *#code), span);
    }

    /// Rewrites what is about to be borrowed.
    pub fn borrowed(&mut self, place: &mut Expr) {
        if self.may_pick(place) { self.access(place, false) } else { self.rewrite(place) }
    }

    fn steps(&mut self, chain: &mut Expr) -> TokenStream {
        let span = made_at(anchor(chain));
        let (support, is_named) = (self.support(span), is_named(chain));
        let (mut start, mut steps) = (take(peel_mut(chain)), Vec::new());
        while self.may_pick(&start) {
            let (mut base, step) = match start {
                Expr::Field(field) => (field.base, Step::Field(field.member)),
                Expr::Index(indexed) => (indexed.expr, Step::Index(indexed.index)),
                _ => unreachable!("only an index or a field picks"),
            };
            start = take(peel_mut(&mut base));
            steps.push(step);
        }
        let early = if is_named { early_indices(&start, &mut steps) } else { Vec::new() };
        self.place(&mut start);
        // Rust's own index on the user's own name borrows, and captures, just what it did.
        let is_key = |step: &Step| matches!(step, Step::Index(key) if self.known.has(key));
        let mut code = match steps.pop_if(|step| step.is_open() || is_key(step)) {
            Some(Step::Index(mut key)) if !is_open(&key) => {
                self.rewrite(&mut key);
                quote_spanned!(span=> #support::keyed(#key, |__key| &(#start)[__key]))
            }
            Some(Step::Index(mut index)) => {
                // A part of a constant can be used only while a reference keeps the whole alive.
                let (root, list) = match is_named {
                    true => (quote_spanned!(span=> ()), quote_spanned!(span=> (#start))),
                    false => (borrow(&start, span), quote_spanned!(span=> __from)),
                };
                self.indexed(
                    root,
                    &mut index,
                    quote_spanned!(span=> #support::datum(&#list[__key])),
                )
            }
            _ => quote_spanned!(span=> #support::datum(&(#start))),
        };
        for step in steps.into_iter().rev() {
            let by_key = quote_spanned!(span=> |__item, __key| &__item[__key]);
            code = match step {
                Step::Field(field) => {
                    quote_spanned!(span=> #code.step((), |__item, ()| &__item.#field))
                }
                Step::Index(mut index) if is_open(&index) => self.indexed(
                    code,
                    &mut index,
                    quote_spanned!(span=> __from.step(__key, #by_key)),
                ),
                Step::Index(mut index) => {
                    self.rewrite(&mut index);
                    quote_spanned!(span=> #code.step(#index, #by_key))
                }
            };
        }
        if early.is_empty() {
            return code;
        }
        let (names, indices): (Vec<_>, Vec<_>) =
            early.into_iter().map(|(name, mut index)| (name, self.index(&mut index))).unzip();
        quote_spanned!(span=> (match (#(#indices,)*) { (#(#names,)*) => #code }))
    }

    /// Takes an index, which Rust reads by value.
    fn index(&mut self, index: &mut Expr) -> Expr {
        if self.may_pick(index) {
            self.access(index, true);
        }
        self.operand(index)
    }

    /// Binds `__from` and `__key` for the code of a `step`, and picks the item from what that gives.
    fn indexed(&mut self, from: TokenStream, index: &mut Expr, step: TokenStream) -> TokenStream {
        let span = made_at(anchor(index));
        let (support, index) = (self.support(span), self.index(index));
        quote_spanned! {span=>
            (match (#from, #index) {
                (__from, __index) => {
                    let (__key, __position) = #support::probe(&__index).tag().split(__index);
                    __position.pick(#step)
                }
            })
        }
    }

    /// Rewrites what may be borrowed mutably or assigned. An index in it must be data.
    pub fn place(&mut self, place: &mut Expr) {
        match peel_mut(place) {
            Expr::Field(field) => self.place(&mut field.base),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => self.place(&mut unary.expr),
            Expr::Index(indexed) => {
                self.place(&mut indexed.expr);
                self.data_index(&mut indexed.index);
            }
            _ => self.rewrite(place),
        }
    }

    /// Rewrites the left side of `=`, which may take a value apart.
    pub fn assignee(&mut self, left: &mut Expr) {
        match peel_mut(left) {
            Expr::Tuple(tuple) => tuple.elems.iter_mut().for_each(|part| self.assignee(part)),
            Expr::Array(array) => array.elems.iter_mut().for_each(|part| self.assignee(part)),
            Expr::Call(call) => call.args.iter_mut().for_each(|part| self.assignee(part)),
            Expr::Struct(parts) => {
                parts.fields.iter_mut().for_each(|it| self.assignee(&mut it.expr))
            }
            _ => self.place(left),
        }
    }

    pub fn mentions_a_variable(&self, expression: &Expr) -> bool {
        Survey::of_expression(expression).used.iter().any(|place| self.known.has_name(&place[0]))
    }

    /// Rewrites an argument. If it is a `&mut`, Rust lends it again, and so needs a mutable place.
    pub fn lent(&mut self, argument: &mut Expr) {
        if self.mentions_a_variable(argument) {
            self.rewrite(argument);
        } else {
            self.place(argument);
        }
    }

    /// Rewrites what a `let` is given.
    pub fn local(&mut self, local: &mut syn::Local) {
        let mut after = self.known.clone();
        match &mut local.init {
            Some(init) => {
                after.bind(&local.pat, &init.expr);
                if only_reads(&local.pat) {
                    self.rewrite(&mut init.expr)
                } else if init.diverge.is_some() {
                    self.refutable(&local.pat, &mut init.expr)
                } else {
                    self.place(&mut init.expr)
                }
                init.diverge.iter_mut().for_each(|(_, otherwise)| self.rewrite(otherwise));
            }
            None => after.forget(&Survey::of_pattern(&local.pat).bound),
        }
        self.known = after;
    }

    /// Rewrites the parts of an expression that is itself left as it is.
    pub fn parts(&mut self, expression: &mut Expr) {
        match expression {
            Expr::Field(_) | Expr::Index(_) => self.place(expression),
            // A reference to one field leaves the others free, for as long as it lives.
            Expr::Reference(it)
                if matches!(peel(&it.expr), Expr::Field(_)) && !self.picks(&it.expr) =>
            {
                self.place(&mut it.expr)
            }
            // Rust extends the life of a temporary that is borrowed like this.
            Expr::Reference(it) if it.mutability.is_some() || !is_named(&it.expr) => {
                self.place(&mut it.expr)
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                self.borrowed(&mut unary.expr)
            }
            Expr::Binary(binary) if comparison(&binary.op).is_some() => {
                self.borrowed(&mut binary.left);
                self.borrowed(&mut binary.right);
            }
            Expr::RawAddr(address) => self.place(&mut address.expr),
            Expr::Let(test) => {
                self.refutable(&test.pat, &mut test.expr);
                self.visit_pat_mut(&mut test.pat);
            }
            Expr::Struct(value) => {
                value.fields.iter_mut().for_each(|field| self.lent(&mut field.expr));
                value.rest.iter_mut().for_each(|rest| self.place(rest));
            }
            Expr::Call(call) => {
                self.place(&mut call.func);
                call.args.iter_mut().for_each(|argument| self.lent(argument));
            }
            _ => visit_mut::visit_expr_mut(self, expression),
        }
    }

    fn data_index(&mut self, index: &mut Expr) {
        if !is_open(index) {
            return self.rewrite(index);
        }
        let span = made_at(anchor(index));
        let (support, position) = (self.support(span), self.index(index));
        let code = quote_spanned! {span=>
            match (#position) { __index => #support::probe(&__index).tag().index(__index) }
        };
        *index = made(code, span);
    }
}

/// Gives the indices names, if they must all be evaluated before the first step borrows the list. Rust lets
/// an index of an array of arrays change it, as in `s.grid[i][s.next()]`. Any others stay in place, since a
/// key may borrow what a later index changes.
fn early_indices(list: &Expr, steps: &mut [Step]) -> Vec<(Ident, Expr)> {
    let list = Survey::of_expression(list).used;
    let overlaps =
        |used: &Vec<_>| list.iter().any(|it| it.starts_with(used) || used.starts_with(it));
    let uses_list = |step: &Step| matches!(step, Step::Index(index) if Survey::of_expression(index).used.iter().any(overlaps));
    if !steps.iter().rev().skip(1).any(uses_list) {
        return Vec::new();
    }
    let indices = steps.iter_mut().rev().filter_map(|step| match step {
        Step::Index(index) if !matches!(peel(index), Expr::Lit(_)) => Some(&mut **index),
        _ => None,
    });
    let named = indices.take_while(|index| is_open(index)).enumerate().map(|(at, index)| {
        let name = format_ident!("__index{at}", span = made_at(anchor(index)));
        let stand_in = Expr::Verbatim(name.to_token_stream());
        (name, std::mem::replace(index, stand_in))
    });
    named.collect()
}

/// Whether a `let` with this pattern copies or moves its value, and borrows nothing of it.
fn only_reads(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(name) => name.by_ref.is_none() && name.subpat.is_none(),
        Pat::Type(typed) => !matches!(*typed.ty, Type::Reference(_)) && only_reads(&typed.pat),
        _ => false,
    }
}
