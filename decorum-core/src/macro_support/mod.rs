//! What the macros expand to, beside the public API. Nothing here is for use by hand, and any of
//! it can change with the macros.
//!
//! A macro sees no types, so it cannot tell `a < b` on data from `a < b` on variables. It emits
//! the same code for both: a `probe` of the operands' types yields a tag, `Plain` or
//! `Symbolic`, and the two tags have methods of the same names.

#![allow(missing_docs)]

mod branches;
mod callees;
mod checked;
mod enums;
mod logic;
mod operands;
mod probe;
mod statements;
mod variables;

pub use std::option::Option::{None, Some};
pub use std::result::Result::{Err, Ok};
pub use std::{format, vec::Vec};

pub use branches::*;
pub use callees::*;
pub use checked::*;
pub use enums::*;
pub use logic::*;
pub use operands::*;
pub use probe::*;
pub use statements::*;
pub use variables::*;
