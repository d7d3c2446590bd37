//! `match` on what may be a variable. The support module's `cases` says how it works.

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote_spanned;
use syn::parse::ParseStream;
use syn::{Error, Expr, Lit, Macro, Member, Pat, Token};

use super::expression::{Rewriter, made};
use super::known::bare;
use super::made_at;
use crate::model::survey::Survey;
use crate::model::syntax::{
    anchor, as_name, integer_value, is_capitalised, is_macro, is_place, peel, peel_mut,
    peel_references,
};

/// The arms of a `match` that may run once for each case.
pub struct Arms {
    /// The closure that gives the arm of a value, or `None` if each value is a case of its own.
    classify: TokenStream,
    cuts: Vec<i128>,
    /// A literal of the patterns' type, if they show it.
    sample: Option<TokenStream>,
    /// Whether the scrutinee is certainly a variable.
    pub is_certain: bool,
}

impl Rewriter {
    fn is_variable(&self, scrutinee: &Expr) -> bool {
        match peel(scrutinee) {
            Expr::Tuple(tuple) => tuple.elems.iter().all(|part| self.is_variable(part)),
            other => self.known.has(other) || self.picks(other) || marked(other).is_some(),
        }
    }

    /// The pattern and the scrutinee of an `if let` on a variable, which is a `match`.
    pub fn if_let(&self, condition: &Expr) -> Option<(Pat, Expr)> {
        let Expr::Let(test) = condition else { return None };
        (self.is_variable(&test.expr) && tests_a_value(&test.pat))
            .then(|| ((*test.pat).clone(), (*test.expr).clone()))
    }

    /// Rewrites what a `let` tests, where that cannot become a `match`, and so must be data.
    pub fn refutable(&mut self, pattern: &Pat, scrutinee: &mut Expr) {
        if !(self.is_variable(scrutinee) && tests_a_value(pattern)) {
            return self.place(scrutinee);
        }
        let message = "this `let` cannot test a variable, whose value is not known before solving: \
            put the constraints inside an `if let` that has no other condition, or in a `match`";
        let error = Error::new_spanned(&scrutinee, message);
        *scrutinee = made(error.into_compile_error(), made_at(anchor(scrutinee)));
    }

    /// `matches!` on a variable, as a `match`.
    pub fn matches(&self, invocation: &Macro) -> Option<Expr> {
        let parts = |input: ParseStream| {
            Ok((input.parse::<Expr>()?, input.parse::<Token![,]>()?, input.parse::<TokenStream>()?))
        };
        let (scrutinee, _, pattern) =
            is_macro(invocation, &["matches"]).then(|| invocation.parse_body_with(parts))?.ok()?;
        let span = made_at(anchor(&scrutinee));
        self.is_variable(&scrutinee)
            .then(|| {
                syn::parse2(
                    quote_spanned!(span=> match (#scrutinee) { #pattern => true, _ => false }),
                )
            })?
            .ok()
    }

    /// `None` if the `match` must be Rust's own. Each pattern comes with its guard.
    pub fn arms(
        &self,
        scrutinee: &Expr,
        patterns: &[(&Pat, Option<&Expr>)],
        bodies: &Survey,
    ) -> Result<Option<Arms>, Error> {
        let is_certain = self.is_variable(scrutinee);
        let tests = |&(pattern, guard): &(_, Option<_>)| {
            tests_a_value(pattern) || guard.is_some_and(|it| compares(it, pattern))
        };
        // Rust can test one part of a place while another is lent or moved.
        let tests_a_part =
            |(pattern, _): &(&Pat, _)| matches!(bare(pattern), Pat::Tuple(_) | Pat::Struct(_));
        if !patterns.iter().any(tests)
            || !is_certain && is_place(scrutinee) && patterns.iter().any(tests_a_part)
        {
            return Ok(None);
        }
        if let Some(jump) = bodies.jumps.first() {
            let message = "cannot leave a `match` on variables, because all its arms are run: \
                put the constraints that this should skip in the other arms";
            return if is_certain { Err(Error::new(jump.span, message)) } else { Ok(None) };
        }
        let span = made_at(anchor(scrutinee));
        let support = self.support(span);
        let is_simple = patterns.iter().all(|&(pattern, guard)| guard.is_none() && !binds(pattern));
        // A macro may hide a `continue`, which the loop over the cases would catch.
        if !is_certain && (!is_simple || bodies.has_opaque_macro) {
            return Ok(None);
        }
        if !is_simple {
            return Ok(Some(Arms {
                classify: quote_spanned!(span=> |_| #support::None),
                cuts: Vec::new(),
                sample: None,
                is_certain,
            }));
        }
        let cuts =
            patterns.iter().map(|(pattern, _)| integers(pattern)).collect::<Option<Vec<_>>>();
        let sample = patterns.iter().find_map(|(pattern, _)| sample(pattern, span));
        let (arms, patterns) = (0..patterns.len(), patterns.iter().map(|(pattern, _)| pattern));
        let classify = quote_spanned!(span=> |__value| #support::Some(match *__value { #(#patterns => #arms,)* }));
        Ok(Some(Arms { classify, cuts: cuts.unwrap_or_default().concat(), sample, is_certain }))
    }

    /// Takes the scrutinee of such a `match`, and leaves the value of the current case in its place.
    pub fn scrutinee(&mut self, scrutinee: &mut Expr, arms: &Arms) -> Expr {
        let span = made_at(anchor(scrutinee));
        unmark(scrutinee);
        self.tested(scrutinee, arms.sample.clone());
        let taken = self.several(scrutinee);
        *scrutinee = made(quote_spanned!(span=> *__case), span);
        taken
    }

    /// Takes an operand that may be a tuple of variables, which are then cloned rather than moved.
    pub fn several(&mut self, operand: &mut Expr) -> Expr {
        if let Expr::Tuple(tuple) = peel_mut(operand) {
            tuple.elems.iter_mut().for_each(|part| *part = self.owned(part));
        }
        self.operand(operand)
    }

    /// The loop over the cases. `body` has a case's `__test` and `__case`. It ends the loop on data, as
    /// `end` does after the last case.
    pub fn for_each_case(
        &self,
        scrutinee: Expr,
        arms: Arms,
        [start, body, end]: [TokenStream; 3],
        span: Span,
    ) -> TokenStream {
        let (support, Arms { classify, cuts, .. }) = (self.support(span), arms);
        let cuts = cuts.into_iter().map(Literal::i128_suffixed);
        let again = super::dead_end(quote_spanned!(span=> __matcher.again()), span);
        quote_spanned! {span=>
            match &(#scrutinee) {
                __scrutinee => {
                    let __matcher = #support::probe(__scrutinee).matcher();
                    let mut __cases = __matcher.cases(__scrutinee, &[#(#cuts),*], #classify);
                    #start
                    loop {
                        let #support::Some((__test, __case)) = __cases.next_case() else { #again #end };
                        #body
                        #again
                    }
                }
            }
        }
    }
}

/// The `s.who` of `s.who.for_each_value`, by which a user says that it is a variable.
///
/// The types cannot decide that where a pattern binds names: on data, those may move or borrow parts of
/// the place, so the pattern must meet the place itself.
fn marked(scrutinee: &Expr) -> Option<&Expr> {
    let Expr::Field(field) = peel_references(scrutinee) else { return None };
    matches!(&field.member, Member::Named(name) if name == "for_each_value").then_some(&field.base)
}

fn unmark(scrutinee: &mut Expr) {
    if let Some(variable) = marked(scrutinee) {
        *scrutinee = variable.clone();
    } else if let Expr::Tuple(tuple) = peel_mut(scrutinee) {
        tuple.elems.iter_mut().for_each(unmark);
    }
}

/// Whether it could not have matched a variable itself.
fn tests_a_value(pattern: &Pat) -> bool {
    match bare(pattern) {
        Pat::Ident(name) => name
            .subpat
            .as_ref()
            .map_or(is_capitalised(&name.ident), |(_, inner)| tests_a_value(inner)),
        Pat::Or(alternatives) => alternatives.cases.iter().any(tests_a_value),
        Pat::Tuple(tuple) => tuple.elems.iter().any(tests_a_value),
        Pat::Guard(guarded) => tests_a_value(&guarded.pat),
        other => matches!(
            other,
            Pat::Lit(_) | Pat::Path(_) | Pat::Range(_) | Pat::Struct(_) | Pat::TupleStruct(_)
        ),
    }
}

/// Whether a guard compares a name of its pattern, which on a variable itself would be no `bool`.
fn compares(guard: &Expr, pattern: &Pat) -> bool {
    match peel(guard) {
        Expr::Binary(binary) => compares(&binary.left, pattern) || compares(&binary.right, pattern),
        other => {
            as_name(other).is_some_and(|name| Survey::of_pattern(pattern).bound.contains(name))
        }
    }
}

fn binds(pattern: &Pat) -> bool {
    let survey = Survey::of_pattern(pattern);
    survey.has_opaque_macro || !survey.bound.iter().all(is_capitalised)
}

fn sample(pattern: &Pat, span: Span) -> Option<TokenStream> {
    let of = |literal: &Lit| match literal {
        Lit::Char(_) => Some(quote_spanned!(span=> ' ')),
        Lit::Int(_) | Lit::Byte(_) => Some(quote_spanned!(span=> 0)),
        _ => None,
    };
    match pattern {
        Pat::Lit(literal) => of(&literal.lit),
        Pat::Range(range) => match &**range.start.as_ref().or(range.end.as_ref())? {
            Expr::Lit(literal) => of(&literal.lit),
            _ => None,
        },
        Pat::Or(alternatives) => sample(alternatives.cases.first()?, span),
        _ => None,
    }
}

/// The integers in a pattern that has nothing else.
fn integers(pattern: &Pat) -> Option<Vec<i128>> {
    match bare(pattern) {
        Pat::Wild(_) => Some(Vec::new()),
        Pat::Lit(literal) => Some(vec![integer_value(&Expr::Lit(literal.clone()))?]),
        Pat::Range(range) => {
            range.start.iter().chain(&range.end).map(|end| integer_value(end)).collect()
        }
        Pat::Or(alternatives) => {
            Some(alternatives.cases.iter().map(integers).collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}
