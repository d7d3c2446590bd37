//! Variables, expressions and constraints, and what they mean under an assignment.

mod bounds;
mod compile;
mod costs;
pub(crate) mod evaluate;
pub(crate) mod evaluator;
mod flatten;
pub(crate) mod formula;
pub(crate) mod globals;
pub(crate) mod info;
pub(crate) mod int_set;
pub(crate) mod lineage;
pub(crate) mod mistake;
pub(crate) mod names;
pub(crate) mod op;
pub(crate) mod paged;
pub(crate) mod print;
pub(crate) mod problem;
pub(crate) mod rank;
pub(crate) mod solution;
pub(crate) mod statement;
pub(crate) mod tree;
pub(crate) mod typed;
