//! The traits that stand in the signatures of this crate, for the bounds of your own generic helpers.
//!
//! They are not for you to implement, and their items are no part of the interface.
//!
//! ```
//! use decorum_core::traits::Handle;
//! use decorum_core::{Draft, Error};
//!
//! /// It takes a `Var` or a `Choice`.
//! fn best_value<T>(draft: &mut Draft, var: impl Handle<T>) -> Result<Option<T>, Error> {
//!     Ok(draft.recommend(var)?.into_iter().next().map(|it| it.0))
//! }
//! ```

pub use super::aggregates::SumPart;
pub use super::automaton::Reads;
pub use super::choice::compare::{Compared, Like};
pub use super::choice::finite::{Finite, FunctionResult};
pub use super::closures::Outcome;
pub use super::constraint::Weight;
pub use super::family::{GlobalItem, ValueFamily, ValueOf};
pub use super::globals::{Task, Times};
pub use super::group::keys::{Item, KeyOf, KeyType, KeyValue, Member};
pub use super::methods::Overflows;
pub use super::reading::{Handle, Readable};
pub use super::table::{ColumnShape, Columns, IntoColumns, Row};
