//! The solver's calls, one behaviour at a time.

mod arithmetic;
#[path = "../properties/harness/cheapest.rs"]
mod cheapest;
mod clones;
mod control;
mod counting;
mod drafts;
mod editing;
mod enough;
mod errors;
mod first_plans;
mod groups;
mod handles;
mod hard_inputs;
mod incremental;
mod json;
mod large;
mod linear;
mod listed_values;
mod lists;
mod machines;
mod meaning;
mod models;
mod proofs;
mod reasons;
mod regressions;
mod replanning;
mod routes;
mod running;
mod saved;
mod scale;
mod scheduling;
mod shapes;
mod texts;
mod threads;
mod variables;

use decorum::{Error, Mistake, Solver};

type Outcome = Result<(), Error>;

/// The mistake for which a call was refused.
#[track_caller]
fn mistake<T: std::fmt::Debug>(outcome: Result<T, Error>) -> Mistake {
    match outcome {
        Err(Error::Invalid { mistake, .. }) => mistake,
        other => panic!("{other:?} is not a refusal"),
    }
}

/// The proved cost of the first level.
#[track_caller]
fn least_cost(solver: &mut Solver) -> Result<i64, Error> {
    let solution = solver.solve()?;
    assert!(solution.is_optimal());
    Ok(solution.cost(1))
}
