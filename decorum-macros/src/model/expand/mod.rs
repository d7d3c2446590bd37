//! From statements to Rust.
//!
//! The user's tokens pass through with their own spans. Each token made here has the macro's
//! hygiene, so that it neither captures the user's names nor draws lints, and the position of a
//! token of the user's, so that an error points there.

mod access;
mod cases;
mod choice;
mod comparison;
mod conflict;
mod control;
mod expression;
mod known;
mod lists;
mod methods;
mod packed;
mod source;
mod statement;
mod tuples;
mod variable;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Expr;

use self::expression::Rewriter;
use self::statement::{Expander, Scope};
use super::ast::{Kind, Model, Statement};
use super::check::Conflict;
use super::survey::{Survey, place_of};
use super::syntax::{anchor, first_span, is_untyped_integer, peel, peel_references};

/// The span of a token that the macro makes at the place of one of the user's.
///
/// The call site is in the library's `macro_rules!` wrapper, so it is hygienic. `$crate` keeps its
/// meaning there too. Where a callee and its argument differ in origin, rustc puts an error about
/// them on the whole block.
fn made_at(user: Span) -> Span {
    Span::call_site().located_at(user)
}

/// A statement that calls a function which, for some types, never returns.
///
/// The expansion has no `#[allow]`, since a crate may forbid any lint. rustc does not call code
/// unreachable that only a jump from the end of an arm leads to.
fn dead_end(call: TokenStream, span: Span) -> TokenStream {
    quote_spanned!(span=> match () { () => { #call; } })
}

/// The name by which the expansion reaches the library.
#[derive(Clone)]
struct Library(Ident);

impl Library {
    fn root(&self, span: Span) -> Ident {
        let mut name = self.0.clone();
        name.set_span(span);
        name
    }

    /// The path of the module that supports the macros.
    fn support(&self, span: Span) -> TokenStream {
        let root = self.root(span);
        quote_spanned!(span=> #root::__private)
    }
}

pub fn model(library: Ident, model: Model, conflict: Option<Conflict>) -> TokenStream {
    let library = Library(library);
    let binds_names = model.statements.iter().any(|statement| match &statement.kind {
        Kind::Rust(_) | Kind::Invalid(..) => true,
        _ => statement.declared().next().is_some(),
    });
    let (borrow, solver, release) = match &model.solver {
        Some(solver) => borrow_solver(&library, solver, &model.statements),
        None => Default::default(),
    };
    // Functions of variables are called on the values that they have in this solver, whatever its clones have.
    let (focus, unfocus) = match &model.solver {
        Some(given) => {
            let (given, span) = (peel_references(given), made_at(first_span(given)));
            let support = library.support(span);
            let solver = if borrow.is_empty() { quote!(#given) } else { solver.clone() };
            (
                quote_spanned!(span=> let __focus = (#solver).__focus();),
                quote_spanned!(span=> #support::release(__focus);),
            )
        }
        None => Default::default(),
    };
    let mut rewriter = Rewriter::new(library, Survey::of_statements(&model.statements));
    let conflict = conflict.map(|conflict| rewriter.report(conflict));
    let expander = Expander {
        rewriter,
        solver,
        solver_place: model.solver.as_ref().map(peel_references).and_then(place_of),
        solver_span: made_at(first_span(&model.solver)),
    };
    let statements = expander.sequence(model.statements, &Scope::default());
    let code = quote!(#conflict #borrow #focus #statements #unfocus #release);
    // A block can also stand where an expression is needed, as in the arm of a `match`.
    if binds_names { code } else { quote!({ #code }) }
}

/// The code before the statements, the expression that gives each of them the solver, and the
/// code after them.
///
/// A solver in a named place is borrowed anew for each call, so that between calls the model can
/// use all of `self`. Any other expression is evaluated once.
fn borrow_solver(
    library: &Library,
    solver: &Expr,
    statements: &[Statement],
) -> (TokenStream, TokenStream, TokenStream) {
    let solver = peel_references(solver);
    let span = made_at(first_span(solver));
    let support = library.support(span);
    let held = quote_spanned!(span=> __solver);
    let survey = Survey::of_statements(statements);
    let is_shadowed = |name: &Ident| survey.bound.contains(name) || survey.variables.contains(name);
    let none = TokenStream::new;
    match solver {
        _ if place_of(solver).is_some_and(|place| !is_shadowed(&place[0])) => {
            (none(), quote_spanned!(span=> (#solver).__borrow()), none())
        }
        Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) => {
            (quote_spanned!(span=> let #held = (#solver).__borrow();), held, none())
        }
        _ => (
            quote_spanned!(span=> let mut #held = #solver;),
            quote_spanned!(span=> #held.__borrow()),
            quote_spanned!(span=> #support::release(#held);),
        ),
    }
}

pub fn expression(library: Ident, mut expression: Expr) -> TokenStream {
    let span = made_at(anchor(&expression));
    let library = Library(library);
    let support = library.support(span);
    let is_literal = is_untyped_integer(&expression);
    let expression =
        Rewriter::new(library, Survey::of_expression(&expression)).operand(&mut expression);
    let expression = peel(&expression);
    let ty = is_literal.then(|| quote_spanned!(span=> ::<::core::primitive::i64>));
    quote_spanned!(span=> #support::expression #ty(&(#expression)))
}
