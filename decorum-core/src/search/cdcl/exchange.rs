//! Nogoods of low LBD, passed between the clones of one store, as in ManySAT (Hamadi, Jabbour and Sais, 2009).
//!
//! The clones agree on the variables that were there before the first was made, and on the numbers
//! of the required constraints. A nogood on those variables therefore means the same in each, and its
//! signature too. What a clone has defined since rules nothing out, so the nogood does not depend on it.
//! An edit ends the exchange.

use std::sync::Arc;

use super::analysis::Analysis;
use crate::budget::Budget;
use crate::deductions::{Atom, Signature};
use crate::sorting::Arrange;
use crate::store::{Store, Usefulness};

#[derive(Clone, Debug)]
struct Nogood {
    atoms: Arc<[Atom]>,
    signature: Signature,
    lbd: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Exchange {
    outbox: Vec<Nogood>,
    inbox: Vec<Nogood>,
}

impl Exchange {
    /// Gets a store ready to be cloned.
    pub fn open(store: &mut Store) {
        if store.reserved_indices == 0 {
            store.reserved_indices = store.domains().variable_count();
        }
    }

    pub fn close(&mut self, store: &mut Store) {
        (*self, store.reserved_indices) = (Self::default(), 0);
    }

    /// At a barrier: of all that some clones have learned since the last, gives the `most` nogoods
    /// of least LBD to those that lack them.
    pub fn pass(clones: &mut [&mut Self], most: usize) {
        let mut nogoods = Vec::new();
        for (from, clone) in clones.iter_mut().enumerate() {
            nogoods.extend(clone.outbox.drain(..).map(|nogood| (from, nogood)));
        }
        nogoods.arrange_by_key(|(_, nogood)| nogood.lbd);
        for (to, clone) in clones.iter_mut().enumerate() {
            let foreign = nogoods.iter().take(most).filter(|(from, _)| *from != to);
            clone.inbox.extend(foreign.map(|(_, nogood)| nogood.clone()));
        }
    }

    pub(super) fn export(&mut self, store: &Store, learned: &Analysis) {
        let &Analysis { ref clause, signature, lbd, .. } = learned;
        if !clause.is_empty() && are_common(store, clause) {
            self.outbox.push(Nogood { atoms: clause[..].into(), signature, lbd });
        }
    }

    /// Adds the nogoods that have come in, at the base.
    pub(super) fn import(&mut self, store: &mut Store, budget: &mut Budget) {
        for Nogood { atoms, signature, lbd } in self.inbox.drain(..) {
            budget.spend(atoms.len() as u64);
            if are_common(store, &atoms) {
                // Its proof may have gone through a link that only the other clone has.
                atoms
                    .windows(2)
                    .for_each(|it| store.join_regions(it[0].variable(), it[1].variable()));
                store.add_nogood(&atoms, signature, Usefulness { lbd, used: store.conflicts() });
            }
        }
    }
}

fn are_common(store: &Store, atoms: &[Atom]) -> bool {
    let mut indices = atoms.iter().map(|atom| atom.variable().index());
    indices.all(|index| index < store.reserved_indices && store.variable(index).is_some())
}
