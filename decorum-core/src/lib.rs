//! The model, the engine and the solver of Decorum, without its macros.

mod ablation;
mod analysis;
pub mod best_first;
mod budget;
mod deductions;
#[cfg(feature = "serde")]
mod deserialize;
mod explanations;
mod heuristics;
mod invariants;
mod lowering;
mod lp;
#[doc(hidden)]
pub mod macro_support;
mod model;
mod portfolio;
mod propagators;
mod search;
#[cfg(feature = "serde")]
mod serialize;
mod solver;
mod sorting;
mod store;
mod typed;
mod work_list;
mod workers;

pub use best_first::Comparator;

pub use explanations::{
    Cause, Diff, Explanation, Given, Holdup, LevelCost, Move, Obstacle, Penalty, PossibleRange,
    Relaxation, Report, Score,
};
pub use model::info::{ConstraintInfo, VarInfo};
pub use model::lineage::{ConstraintId, VarId};
pub use model::mistake::Mistake;
pub use model::solution::Solution;
pub use portfolio::Enough;
pub use search::Search;
pub use solver::{
    Alternatives, CancelToken, Draft, Error, Event, OptimalSolutions, PossibleValues, Price,
    Propagation, Running, Solver, Update, Updates,
};
#[cfg(feature = "serde")]
pub use solver::{RestoredPlan, SavedPlan, SavedPreference, SavedValue};
pub use store::Statistics;
pub use typed::{
    Automaton, Calendar, Choice, Clock, Comparable, Condition, Constraint, Domain, Fold, Group,
    Groups, Integer, List, Lists, Machines, Neighbour, Number, Numeric, Operand, OptionalTask,
    Term, TermMethods, Trip, Value, Var, VarMethods, VarTuple, all, all_different,
    all_different_except, any, apply, cardinality, circuit, count, count_distinct, cumulative,
    element, group, if_else, machine, machines, max, min, no_overlap, regular, routes, sum, table,
    traits,
};
