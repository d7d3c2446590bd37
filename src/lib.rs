//! Solves over-constrained problems that keep changing, and says what it gave up and why.
//!
//! State a problem with [`model!`], rank the wishes with `#[pref]`, and ask the [`Solver`]:
//!
//! ```
//! use decorum::prelude::*;
//!
//! let mut solver = Solver::new();
//! model! { solver =>
//!     var keynote in 9..=12;
//!     var workshop in 9..=12;
//!
//!     order: keynote < workshop;
//!     #[pref(1)] flight: keynote >= 11;
//!     #[pref(2)] lunch: workshop <= 11;
//! }
//! let solution = solver.solve()?;
//! assert_eq!(solution.relaxed(), [lunch]);
//! assert_eq!(solver.why(lunch)?.constraints(), [order, flight]);
//!
//! solver.remove(flight)?;
//! assert!(solver.solve()?.relaxed().is_empty());
//! # Ok::<(), decorum::Error>(())
//! ```
//!
//! The macros expand to calls such as [`Solver::var`] and [`Solver::add`], which can also be
//! written by hand: see [`Term`] and [`Constraint`].

pub use decorum_core::*;
pub use decorum_macros::Domain;

/// What a model needs: `use decorum::prelude::*;`
///
/// Import the rest, such as [`Choice`], [`group`], [`machines`] and [`Calendar`], by name. The prelude takes on
/// no further names, since they could clash with those of another glob import in your program.
pub mod prelude {
    #[doc(no_inline)]
    pub use crate::{
        Automaton, Comparator, Condition, Constraint, ConstraintId, Domain, OptionalTask as _,
        Search, Solution, Solver, Term, Var, VarTuple as _, all, all_different, any, cardinality,
        count, cumulative, element, expr, max, min, model, no_overlap, regular, sum, table,
    };
}

#[doc(hidden)]
pub mod __private {
    pub use decorum_core::macro_support::*;
    pub use decorum_macros::{expr, model};
}

/// Declares variables and adds constraints, for a first model and for later edits alike.
///
/// It takes a [`Solver`] or a `&mut Solver`, then `=>` and statements. The names that they bind
/// stay in scope after the block, and errors are passed up with `?`.
///
/// | Statement | Meaning |
/// |---|---|
/// | `var x in 1..=9;` `var f in [16, 30];` | a [`Var`] of the domain's own type |
/// | `var who in &staff;` | a [`Choice`] among values of any other type |
/// | `var on: bool;` `var n: u8 in 0..4;` | every value of a type, or a type and a domain |
/// | `var slot[n] in 0..k;` | a `Vec` of variables, nested for `[rows][columns]` |
/// | `var f[l in &links] in &l.band;` | one variable for each item, each with its own domain |
/// | `list round[van in &vans] of &stops;` `list order of &jobs;` | [`Lists`] of items, each in at most one |
/// | `a < b;` | a required constraint |
/// | `early: a < b;` | the same, named in reports, with its [`ConstraintId`] bound |
/// | `#[pref(2, weight = w)] a < b;` | a preference; level 1 is the strongest |
/// | `#[name("{who} is away")] a < b;` | its name in reports |
/// | `#[key(who)] a < b;` | whom it is about, for [`Score::by_key`] |
/// | `#[pref(3)] minimize(e);` | an objective; also `maximize` |
/// | `for`, `let`, blocks | plain Rust; a label binds a `Vec<ConstraintId>` |
/// | `if`, `match` | plain Rust on data; on variables, constraints that hold when their branch is taken |
///
/// Expressions are Rust's: operators keep their meaning on data, and build a [`Term`] or a
/// [`Condition`] as soon as a variable is among their operands. With `#![check]` as the first line,
/// the required constraints that depend on literals alone are solved while compiling.
/// `docs/language.md` is the full reference.
///
/// ```
/// use decorum::prelude::*;
///
/// let talks = [("Ada", 200), ("Ada", 40), ("Grace", 300)];
/// let mut solver = Solver::new();
/// model! { solver =>
///     var slot[talks.len()] in 0..2;
///     for (i, (speaker, seats)) in talks.iter().enumerate() {
///         for j in 0..i {
///             if talks[j].0 == *speaker {
///                 slot[i] != slot[j];
///             }
///         }
///         #[pref(1, weight = seats)]
///         #[name("{speaker} speaks first")]
///         slot[i] == 0;
///     }
/// }
/// assert_eq!(solver.solve()?.values(&slot), [0, 1, 0]);
/// # Ok::<(), decorum::Error>(())
/// ```
///
/// # What `#![check]` sees
///
/// It leaves out whatever it is unsure of, so a model that has a solution is accepted.
///
/// | It sees | It skips |
/// |---|---|
/// | Variables of integers or `bool`, with literal domains and sizes | Variables whose domain or size is not known |
/// | Variables of enums and string literals, and whether their values are equal | Their order; how many variants an enum from outside the block has |
/// | `let`, `const` and `enum` in the block; `u8::MAX` and the like | Names from outside it, constants and earlier blocks' variables included; `let mut` |
/// | `for` over known ranges and lists, with the common iterator methods and their closures | `while`, `loop` and `if let` |
/// | `if` on known data or on variables; `match` on known integers; `continue` and `break` | Whatever a jump on run-time data could pass over |
/// | Every operator and aggregate, and every global constraint but `all_different_except` | Preferences and objectives; tasks with `when`; an index, a `filter` or a `match` on variables; statements under `#[cfg]`; calls of your own functions |
///
/// - It skips a block or loop body that has a glob import. It skips the whole model if that calls a macro
///   other than `expr!`, `vec!`, `matches!`, `cfg!` and Rust's macros that format, assert or panic, since a
///   macro could hide a jump or remove a constraint.
/// - It reads only the constraints after the last statement that uses the solver by name, which may
///   remove those before it. It does not see edits after the block.
/// - If the conflict needs `sum`, `all_different` or the like, the compiler finds out whether the block's
///   functions of those names are Decorum's. If one is your own, the model is accepted. Such calls
///   inside `expr!` are skipped.
/// - It takes the names of Rust's integer types, `Vec`, the macros above and the methods of lists and
///   iterators to have their usual meaning, and arithmetic on data not to overflow.
/// - If the conflict needs a `Type::CamelCase` from outside the block, the compiler finds out whether each such
///   path is a variant of an enum with `#[derive(Domain)]`, under the enum's own name. If one is not, as a
///   constant is not, the model is accepted.
/// - It judges the model that the block builds if no error or panic ends it early.
/// - Its budget is fixed: 200,000 steps of evaluation, then 2,000,000 units of the solver's work to find
///   a conflict, and as many to make it minimal. When the steps run out, it solves what it has read. When
///   the work runs out, it accepts the model.
#[macro_export]
macro_rules! model {
    ($($tokens:tt)*) => {
        $crate::__private::model! { $crate $($tokens)* }
    };
}

/// Builds one [`Term`] or [`Condition`] with the syntax of [`model!`], for helper functions and
/// for questions.
///
/// ```
/// use decorum::prelude::*;
///
/// fn apart(a: Var<u32>, b: Var<u32>, gap: u32) -> Condition {
///     expr!(a + gap <= b || b + gap <= a)
/// }
///
/// let mut solver = Solver::new();
/// model! { solver =>
///     var start[2] in 0..=3;
///     spaced: apart(start[0], start[1], 3);
/// }
/// solver.solve()?;
/// assert_eq!(solver.why_not(expr!(start[0] == 1))?.unwrap().constraints(), [spaced]);
/// # Ok::<(), decorum::Error>(())
/// ```
#[macro_export]
macro_rules! expr {
    ($($tokens:tt)*) => {
        $crate::__private::expr!($crate $($tokens)*)
    };
}

#[cfg(doctest)]
#[doc = include_str!("../docs/guide.md")]
struct Guide;

#[cfg(doctest)]
#[doc = include_str!("../docs/editing.md")]
struct Editing;

#[cfg(doctest)]
#[doc = include_str!("../docs/desk.md")]
struct Desk;

#[cfg(doctest)]
#[doc = include_str!("../docs/recipes.md")]
struct Recipes;

#[cfg(doctest)]
#[doc = include_str!("../docs/method.md")]
struct Method;

#[cfg(doctest)]
#[doc = include_str!("../docs/language.md")]
struct Language;
