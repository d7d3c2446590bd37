//! A plan near one that an edit has broken, with no wish assumed.
//!
//! Every variable is assumed to keep its value instead, and those in a contradiction are let go. All at
//! once, they take one pass of propagation, where a decision for each would take one each. It runs
//! in the store of the cores, which has followed the edit anyway.

use super::Turn;
use super::workbench::Workbench;
use crate::best_first::{Cores, Failure};
use crate::budget::Budget;
use crate::deductions::Source;
use crate::lowering::Mirror;
use crate::model::Paged;
use crate::search::{Outcome, at_reference};
use crate::store::Store;

/// The assumptions that hold variables at their values, by their keys.
#[derive(Clone)]
pub(super) struct Repair(Vec<Option<Source>>);

impl Repair {
    pub fn begin(workbench: &mut Workbench<Cores>, turn: &Turn, values: &Paged<i64>) -> Self {
        workbench.start_from(&turn.brief, turn.incumbent, values);
        let (Mirror { lowering, penalties: cores, .. }, mut atoms) =
            (&mut workbench.mirror, Vec::new());
        cores.assume_all(lowering, false);
        lowering.store.end_pause();
        at_reference(lowering, 0..turn.brief.problem.variable_count() as u32, &mut atoms);
        Self((0..).zip(atoms).map(|(key, atom)| lowering.store.assume(atom, key)).collect())
    }

    /// Offers the plan. If it is stopped it can be carried on.
    pub fn work(
        &mut self,
        workbench: &mut Workbench<Cores>,
        turn: &mut Turn,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        while let Outcome::Contradictory(contradiction) = workbench.search(turn, budget)? {
            if contradiction.assumptions.is_empty() {
                let slots = turn.brief.search.blame(&workbench.mirror, &contradiction);
                return Err(Failure::Infeasible(slots));
            }
            let let_go =
                contradiction.assumptions.iter().filter_map(|it| self.0[it.key as usize].take());
            workbench.store().retract(&let_go.collect::<Vec<_>>());
        }
        workbench.offer(turn, budget).map(drop)
    }

    pub fn end(self, store: &mut Store) {
        store.retract(&self.0.into_iter().flatten().collect::<Vec<_>>());
    }
}
