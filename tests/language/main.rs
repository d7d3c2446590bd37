//! The language, as a user writes it. A warning from an expansion fails the build.

#![deny(warnings, unused_qualifications, unused_results, clippy::pedantic)]
#![cfg_attr(expansions_warn, allow(warnings))]

mod by_hand;
mod check;
mod data;
mod expressions;
mod first_forms;
#[cfg(not(expansions_warn))]
mod forbidden_lints;
mod forms;
mod globals;
mod hygiene;
mod indexing;
mod mends;
mod mistakes;
mod models;
mod places;
mod statements;
#[allow(unused_results)]
mod tour;
mod unchanged;
mod upgrading;
mod values;
mod weights;

use decorum::prelude::*;

type Outcome = Result<(), decorum::Error>;

/// The values of `x` for which the required constraints have a solution.
fn possible<T: Domain + Copy>(
    solver: &Solver,
    x: Var<T>,
    values: impl IntoIterator<Item = T>,
) -> Vec<T>
where
    T::Kind: decorum::Comparable<T::Kind>,
{
    let is_possible = |value: &T| {
        let mut solver = solver.clone();
        let _ = solver.add(x.eq::<T>(*value)).unwrap();
        match solver.solve() {
            Ok(_) => true,
            Err(decorum::Error::Infeasible(_)) => false,
            Err(other) => panic!("{other}"),
        }
    };
    values.into_iter().filter(is_possible).collect()
}
