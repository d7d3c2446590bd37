//! Conditions on the successors of stops.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::domain::{Domain, Integer};
use super::operand::{Numeric, Value, number};
use super::term::{Condition, Term};
use super::value_set::fit;
use crate::model::globals::{Depots, Global};
use crate::model::op::Op;
use crate::model::tree::Flaw;

/// The condition that the stops form one round trip.
///
/// Stops are numbered from 0, and `next[i]` is the stop after stop `i`. A stop that is its own
/// successor is left out, and all may be. A successor that is not a stop makes the condition false.
///
/// ```
/// # use decorum_core::{Solver, circuit};
/// let mut solver = Solver::new();
/// let next = solver.vars("next", 4, 0..4)?;
/// // Stop 1 is left out, and stop 3 is not.
/// solver.add(circuit(&next) & next[0].eq(2) & next[1].eq(1) & next[3].ne(3))?;
/// assert_eq!(solver.solve()?.values(&next), [2, 1, 3, 0]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn circuit(next: impl IntoIterator<Item: Numeric>) -> Condition {
    let next = next.into_iter().map(number).collect();
    Term::from_op(Op::Global(Global::Circuit(Arc::new(Depots(None))), next))
}

/// The condition that the stops form round trips, each through exactly one of the `depots`.
///
/// `next` is read as by [`circuit`]. Each vehicle has a stop of its own as its depot, and is unused
/// if that is its own successor. The solver refuses a depot that is not a stop, or is listed twice.
///
/// ```
/// # use decorum_core::{Solver, routes};
/// let mut solver = Solver::new();
/// let next = solver.vars("next", 4, 0..4)?;
/// // Two vehicles start at stops 0 and 1, and both are used.
/// solver.add(routes(&next, [0, 1]) & next[0].eq(3) & next[1].ne(1))?;
/// assert_eq!(solver.solve()?.values(&next), [3, 2, 1, 0]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn routes<T: Domain + Integer>(
    next: impl IntoIterator<Item: Numeric>,
    depots: impl IntoIterator<Item: Value<T>>,
) -> Condition {
    let next: Box<[_]> = next.into_iter().map(number).collect();
    let (stops, mut listed) = (next.len(), BTreeSet::new());
    let checked = depots.into_iter().try_for_each(|depot| {
        let depot = fit(depot.number())?;
        let stop = u32::try_from(depot).ok().filter(|&stop| (stop as usize) < stops);
        let is_new = listed.insert(stop.ok_or(Flaw::UnknownDepot { depot, stops })?);
        if is_new { Ok(()) } else { Err(Flaw::RepeatedDepot { depot }) }
    });
    let depots = Arc::new(Depots(Some(listed.into_iter().collect())));
    checked.map_or_else(Term::flawed, |()| Term::from_op(Op::Global(Global::Circuit(depots), next)))
}
