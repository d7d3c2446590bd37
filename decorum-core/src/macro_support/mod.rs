//! What the macros expand to, beside the public API. Nothing here is for use by hand, and any of
//! it can change with the macros.
//!
//! A macro sees no types, so it cannot tell `a < b` on data from `a < b` on variables. It emits
//! the same code for both: a `probe` of the operands' types yields a tag, `Plain` or
//! `Symbolic`, and the two tags have methods of the same names.

#![allow(missing_docs)]

mod access;
mod branches;
mod callees;
mod cases;
mod checked;
mod choices;
mod collections;
mod enums;
mod iterators;
mod lists;
mod logic;
mod operands;
mod packed;
mod probe;
mod statements;
mod texts;
mod variables;

pub use std::option::Option::{None, Some};
pub use std::result::Result::{Err, Ok};
pub use std::{format, vec::Vec};

pub use access::*;
pub use cases::*;
pub use choices::*;
pub use collections::*;
pub use iterators::*;

pub use branches::*;
pub use callees::*;
pub use checked::*;
pub use enums::*;
pub use lists::*;
pub use logic::*;
pub use operands::*;
pub use packed::*;
pub use probe::*;
pub use statements::*;
pub use variables::*;
