//! The typed face of the model: variables and expressions whose Rust types catch mistakes.
//!
//! Everything here builds untyped trees and never fails. A mistake in the data becomes a flaw in
//! the tree, which the solver reports when it is given the constraint.

pub(crate) mod aggregates;
mod automaton;
mod calendar;
pub(crate) mod choice;
mod closures;
pub(crate) mod constraint;
pub(crate) mod directory;
mod domain;
pub(crate) mod family;
pub(crate) mod globals;
pub(crate) mod group;
pub(crate) mod list;
mod lookup;
mod machines;
pub(crate) mod methods;
mod operand;
mod operators;
mod optional;
pub(crate) mod reading;
mod routing;
pub(crate) mod surcharge;
mod table;
mod term;
pub mod traits;
pub(crate) mod value_set;

pub use aggregates::{all, any, count, element, if_else, max, min, sum};
pub use automaton::{Automaton, regular};
pub use calendar::Calendar;
pub use choice::{Choice, VarTuple};
pub use closures::apply;
pub use constraint::Constraint;
pub(crate) use domain::sort_of;
pub use domain::{Comparable, Domain, Integer, Number};
pub use globals::{all_different, all_different_except, cardinality, cumulative, no_overlap};
pub use group::{Group, Groups, count_distinct, group};
pub use list::{Clock, Fold, List, Lists, Neighbour, Trip};
pub use machines::{Machines, machine, machines};
pub use operand::{Numeric, Operand, Value};
pub use optional::OptionalTask;
pub use routing::{circuit, routes};
pub use table::table;
pub use term::{Condition, Term, TermMethods, Var, VarMethods};
