//! The procedural macros of Decorum. Use them through the `decorum-solver` package.

mod derive;
mod model;

use proc_macro::TokenStream;

/// The body of `decorum::model!`, which puts the path of its crate first.
#[doc(hidden)]
#[proc_macro]
pub fn model(input: TokenStream) -> TokenStream {
    model::model(input.into()).into()
}

/// The body of `decorum::expr!`, which puts the path of its crate first.
#[doc(hidden)]
#[proc_macro]
pub fn expr(input: TokenStream) -> TokenStream {
    model::expr(input.into()).into()
}

/// Lets a `Var` take the values of an enum without fields, or of a newtype around an integer, such as
/// `struct RoomId(u32)`. Variables over other types list their values, and need no derive.
///
/// Values compare in the order of their discriminants or integers, as under a derived `PartialOrd`.
///
/// ```
/// use decorum::prelude::*;
///
/// #[derive(Clone, Copy, Debug, PartialEq, Domain)]
/// enum Room {
///     Small,
///     Large,
/// }
///
/// let mut solver = Solver::new();
/// model! { solver => var room: Room; room != Room::Small; }
/// assert_eq!(solver.solve()?.value(room), Room::Large);
/// # Ok::<(), decorum::Error>(())
/// ```
///
/// If the library is not known as `decorum` in your crate, give its path with
/// `#[domain(crate = path)]`.
#[proc_macro_derive(Domain, attributes(domain))]
pub fn derive_domain(input: TokenStream) -> TokenStream {
    derive::domain(input.into()).into()
}
