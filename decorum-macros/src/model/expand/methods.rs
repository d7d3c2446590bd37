//! The methods that work on data and on variables alike.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::{
    AngleBracketedGenericArguments, Expr, ExprMethodCall, GenericArgument, Type,
    parse_quote_spanned,
};

use super::access::is_named;
use super::dead_end;
use super::expression::{Rewriter, both_converted, converted, hints};
use super::lists::widen_literals;
use super::tuples::needs_the_other_side;
use crate::model::syntax::{
    as_name, diverges, is_foreign, is_integer_type, is_place, peel, peel_mut, peel_references,
};

/// Methods that, by Rust's conventions, give an iterator.
const SOURCES: &str = "bytes chars chunks chunks_exact into_iter into_keys into_values iter keys \
    lines split_whitespace values windows";
/// Methods that make another iterator of one.
const ADAPTERS: &str = "chain cloned copied cycle enumerate filter filter_map flat_map flatten \
    inspect map map_while rev scan skip skip_while step_by take take_while zip";
/// Methods of expressions that, by the same conventions, do not change their receiver.
const READERS: &str = "abs clone map satisfies";
/// The methods of expressions.
pub const METHODS: &str =
    "abs abs_diff clamp clone eq ge gt implies into is_in le lt map max min ne pow satisfies";
/// Methods that call their closure on the items of their receiver.
const VISITORS: &str = "all any filter filter_map flat_map map";

pub fn is_among(method: &Ident, names: &str) -> bool {
    names.split(' ').any(|name| method == name)
}

impl Rewriter {
    /// Rewrites a call in place, or gives the code to stand for it.
    pub fn method(&mut self, call: &mut ExprMethodCall, span: Span) -> Option<TokenStream> {
        let has_test = self.has_test(call);
        if let Some(Expr::Closure(closure)) = call.args.first_mut().map(peel_mut)
            && is_among(&call.method, VISITORS)
        {
            self.closure(closure, Some(&call.receiver));
        }
        let special = match (call.args.len(), &call.turbofish) {
            (0, None) if is_among(&call.method, "max min") => self.total(call, span),
            (0, Some(types))
                if call.method == "sum"
                    && is_iterator(&call.receiver)
                    && names_an_integer(types) =>
            {
                let (method, types, support, items) = (
                    &call.method,
                    types.clone(),
                    self.support(span),
                    self.operand(&mut call.receiver),
                );
                Some(quote_spanned! {span=>
                    (match (#items) { __items => #support::probe(&__items).totaller().wrap_typed(__items) }).#method #types()
                })
            }
            (1, None) => self.binary_method(call, has_test, span),
            _ => None,
        };
        if special.is_none() {
            let ExprMethodCall { receiver, method, args, .. } = call;
            match peel(receiver) {
                _ if !is_among(method, READERS) && !self.picks(receiver) => self.place(receiver),
                Expr::Tuple(_) => **receiver = self.several(receiver),
                _ if method == "abs" => self.rewrite(receiver),
                _ => self.borrowed(receiver),
            }
            let is_taken = is_among(method, "clamp push when");
            args.iter_mut().for_each(|it| if is_taken { self.rewrite(it) } else { self.lent(it) });
        }
        special
    }

    /// Whether it is given a closure that may give a condition, and is not just as likely to be Rust's own.
    fn has_test(&self, call: &ExprMethodCall) -> bool {
        let Some(Expr::Closure(closure)) = call.args.first().map(peel) else { return false };
        match call.method.to_string().as_str() {
            "all" | "any" => true,
            _ if needs_the_other_side(&closure.body) || diverges(&closure.body) => false,
            // The type of a bare item may not be inferred yet.
            "filter" if !is_item(&closure.body) => true,
            _ => {
                self.mentions_a_variable(&call.receiver) || self.mentions_a_variable(&closure.body)
            }
        }
    }

    /// `items.max()`, `items.sum()` and the like, if the items may be expressions.
    pub fn total(&mut self, call: &mut ExprMethodCall, span: Span) -> Option<TokenStream> {
        let ExprMethodCall { receiver, method, .. } = call;
        let items = is_iterator(receiver).then(|| self.wrapped(receiver, "totaller", span))?;
        Some(quote_spanned!(span=> #items.#method()))
    }

    fn wrapped(&mut self, items: &mut Expr, question: &str, span: Span) -> TokenStream {
        let (support, question, items) =
            (self.support(span), Ident::new(question, span), self.operand(items));
        quote_spanned!(span=> (match (#items) { __items => #support::probe(&__items).#question().wrap(__items) }))
    }

    fn binary_method(
        &mut self,
        call: &mut ExprMethodCall,
        has_test: bool,
        span: Span,
    ) -> Option<TokenStream> {
        let ExprMethodCall { receiver, method, args, .. } = call;
        let argument = args.first_mut()?;
        let support = self.support(span);
        match method.to_string().as_str() {
            // Where no variable is in sight it stays Rust's own call, which a term has too.
            "saturating_sub"
                if !self.mentions_a_variable(receiver) && !self.mentions_a_variable(argument) =>
            {
                None
            }
            "abs_diff" | "max" | "min" | "saturating_sub"
                if !is_foreign(receiver) && !is_foreign(argument) =>
            {
                let hints = hints([receiver, argument], span);
                // A method of the user's own may take `&self`, so data is not moved either.
                let receiver = match is_place(receiver) {
                    true => self.read(receiver, "comparand"),
                    false => self.operand(receiver),
                };
                let sides = [receiver, self.owned(argument)];
                Some(both_converted(&support, sides, hints, span, |left, right| {
                    // Its meaning depends on the types of its operands, which a `Term` would lose.
                    if method == "saturating_sub" {
                        return quote_spanned!(span=> __tag.minuend(#left).saturating_sub(#right));
                    }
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
            "all" | "any" | "filter" if has_test && is_iterator(receiver) => {
                let items = self.wrapped(receiver, "tester", span);
                Some(quote_spanned!(span=> #items.#method(#argument)))
            }
            "is_some_and" | "is_none_or" if has_test => {
                self.place(receiver);
                self.rewrite(argument);
                // `map` takes the receiver just as these do, through any references.
                let mut option =
                    Expr::Verbatim(quote_spanned!(span=> (#receiver).map(|__value| __value)));
                let option = self.wrapped(&mut option, "optional", span);
                Some(quote_spanned!(span=> #option.#method(#argument)))
            }
            "contains" if self.known.dimensions(receiver) == 1 => {
                let value = self.operand(argument);
                let mut test =
                    parse_quote_spanned!(span=> (#receiver).iter().any(|__item| __item == __value));
                self.rewrite(&mut test);
                Some(quote_spanned!(span=> match &(#value) { __value => #test }))
            }
            "contains" if self.may_be_variable(argument) => {
                Some(self.contains(receiver, method, argument, span))
            }
            _ => None,
        }
    }

    /// Whether an argument may be a variable, and can be moved. A name of a `&mut` must be lent instead.
    fn may_be_variable(&self, argument: &Expr) -> bool {
        let is_parameter =
            |name| self.closure_names.as_ref().is_some_and(|names| names.contains(name));
        !is_foreign(argument)
            && !matches!(peel_references(argument), Expr::Lit(_))
            && (!is_place(argument)
                || self.known.has(argument)
                || as_name(argument).is_some_and(is_parameter))
    }

    /// Rust's own call on data, and `is_in` on a variable. The other branch is dead, and borrows nothing.
    fn contains(
        &mut self,
        receiver: &mut Expr,
        method: &Ident,
        item: &mut Expr,
        span: Span,
    ) -> TokenStream {
        let support = self.support(span);
        let is_place = is_place(receiver) || matches!(peel(receiver), Expr::Path(_));
        // One that calls something is evaluated before the argument.
        let is_named =
            is_place && is_named(receiver) && !receiver.to_token_stream().to_string().contains('(');
        self.place(receiver);
        let (held, binding, collection) = match (is_named, is_place) {
            (true, _) => (
                quote_spanned!(span=> ()),
                quote_spanned!(span=> ()),
                quote_spanned!(span=> (#receiver)),
            ),
            (false, true) => (
                quote_spanned!(span=> &(#receiver)),
                quote_spanned!(span=> __held),
                quote_spanned!(span=> __held),
            ),
            (false, false) => (
                quote_spanned!(span=> #receiver),
                quote_spanned!(span=> mut __held),
                quote_spanned!(span=> __held),
            ),
        };
        self.lent(item);
        let never = dead_end(quote_spanned!(span=> #support::never()), span);
        let before = dead_end(quote_spanned!(span=> __tag.before_among()), span);
        quote_spanned! {span=>
            match (#held, #item) {
                (#binding, __item) => {
                    use #support::Receiver as _;
                    let __target = #support::target();
                    if false { #never __target.is(#collection.__receiver()); }
                    let __tag = __target.beside(&__item).membership();
                    if __tag.is_data() {
                        __tag.answer(#collection.#method(__tag.argument(__item)))
                    } else {
                        #before
                        __tag.among(#collection.__receiver(), __item)
                    }
                }
            }
        }
    }
}

fn is_item(body: &Expr) -> bool {
    match peel(body) {
        Expr::Unary(unary) => is_item(&unary.expr),
        other => matches!(other, Expr::Index(_)) || as_name(other).is_some(),
    }
}

fn names_an_integer(types: &AngleBracketedGenericArguments) -> bool {
    matches!(types.args.first(), Some(GenericArgument::Type(Type::Path(ty))) if ty.path.get_ident().is_some_and(is_integer_type))
}

/// Whether it is a fresh `Iterator`, and not something else with methods of the same names.
pub fn is_iterator(expression: &Expr) -> bool {
    match peel(expression) {
        Expr::Range(_) => true,
        Expr::MethodCall(call) => {
            is_among(&call.method, SOURCES)
                || is_among(&call.method, ADAPTERS) && is_iterator(&call.receiver)
        }
        _ => false,
    }
}
