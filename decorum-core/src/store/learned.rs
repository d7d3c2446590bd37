//! Adding what a search has learned: nogoods, and inequalities, which are called cuts. Each follows
//! from the definitions and from the required constraints in its signature.

use rustc_hash::FxHashSet;

use super::clauses::Usefulness;
use super::{Origin, Store};
use crate::budget::Budget;
use crate::deductions::{Atom, ClauseId, PropagatorId, Reason, Signature, Source, Sum, Variable};
use crate::propagators::Linear;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cut {
    pub signature: Signature,
    /// The number of conflicts before its last use.
    pub used: u64,
    /// The sum that it helps to restate. The cuts of one sum stay until one of them has to go.
    pub restates: Option<PropagatorId>,
    /// A variable that goes with it.
    pub defines: Option<Variable>,
}

/// What a theory has derived from the definitions and from the required constraints in a signature.
pub(crate) enum Lemma {
    /// A sum that is at most zero, and a variable of each region that its proof has been in. Those
    /// of a whole region may cancel out of the sum, which still rests on that region's constraints.
    Cut(Sum, Signature, Vec<Variable>),
    /// Atoms of which one holds.
    Nogood(Vec<Atom>, Signature),
}

/// A lemma has no levels to count, and is kept like the best of the nogoods.
const LEMMA_LBD: u32 = 1;

impl Store {
    /// Adds a lemma's nogood at the base.
    pub fn add_lemma(&mut self, atoms: &[Atom], signature: Signature) {
        self.add_nogood(atoms, signature, Usefulness { lbd: LEMMA_LBD, used: self.conflicts() });
    }

    /// Drops the nogoods among some lemmas that the store has from an earlier time.
    pub fn drop_known(&self, lemmas: &mut Vec<Lemma>, budget: &mut Budget) {
        if !lemmas.iter().any(|lemma| matches!(lemma, Lemma::Nogood(..))) {
            return;
        }
        let mut sorted = |atoms: &[Atom]| {
            budget.spend(atoms.len() as u64);
            let mut atoms: Vec<_> = atoms.iter().map(|&atom| self.domains.normal(atom)).collect();
            atoms.retain(|&atom| atom != Atom::FALSE);
            atoms.sort_unstable();
            atoms
        };
        let earlier = self.nogoods().filter(|(_, usefulness)| usefulness.lbd == LEMMA_LBD);
        let mut known: FxHashSet<_> = earlier.map(|(id, _)| sorted(self.clause(id))).collect();
        lemmas.retain(|it| !matches!(it, Lemma::Nogood(atoms, _) if !known.insert(sorted(atoms))));
    }

    /// Adds a consequence of the constraints in `signature`, at the base.
    pub fn add_nogood(
        &mut self,
        atoms: &[Atom],
        signature: Signature,
        usefulness: Usefulness,
    ) -> Option<ClauseId> {
        let clause = self.clauses.add(&self.domains, atoms, Origin::Learned)?;
        self.clauses.describe(clause, signature, usefulness);
        Some(clause)
    }

    /// Adds a nogood above the base, and asserts its first atom. The others are false, and the
    /// second has been so for the shortest time.
    pub fn learn(
        &mut self,
        atoms: &[Atom],
        signature: Signature,
        usefulness: Usefulness,
    ) -> ClauseId {
        let clause = self.clauses.attach(atoms, Origin::Learned);
        self.clauses.describe(clause, signature, usefulness);
        let asserted = self.domains.set(atoms[0], Reason::Clause(clause));
        debug_assert!(asserted.is_ok());
        clause
    }

    /// Adds at the base that the guard keeps a sum at most zero.
    pub fn add_cut(
        &mut self,
        guard: Atom,
        sum: Sum,
        signature: Signature,
        restates: Option<PropagatorId>,
        defines: Option<Variable>,
    ) {
        let sum = sum.reduced(&self.domains);
        let linear = Linear::new(&self.domains, guard, &sum.terms, -sum.constant);
        if let Source::Propagator(id) = self.post(linear, Origin::Learned) {
            self.cuts.insert(id, Cut { signature, used: self.conflicts(), restates, defines });
        }
    }

    /// Notes that a source has taken part in a conflict.
    #[inline]
    pub fn mark_used(&mut self, source: Source) {
        let now = self.conflicts();
        match (self.origin(source), source) {
            (Origin::Learned, Source::Clause(id)) => self.clauses.mark_used(id, now),
            (Origin::Learned, Source::Propagator(id)) => {
                self.cuts.entry(id).and_modify(|cut| cut.used = now);
            }
            _ => {}
        }
    }

    pub fn nogoods(&self) -> impl ExactSizeIterator<Item = (ClauseId, Usefulness)> {
        self.clauses.learned().iter().map(|&id| (id, self.clauses.get(id).usefulness))
    }

    pub fn cuts(&self) -> impl Iterator<Item = (PropagatorId, &Cut)> {
        self.cuts.iter().map(|(&id, cut)| (id, cut))
    }

    /// Whether a deduction of the base rests on a clause directly.
    pub fn is_reason(&self, id: ClauseId) -> bool {
        let sides = self.clause(id)[..2].iter().map(|atom| atom.side());
        sides
            .flat_map(|side| self.ledger.on(side))
            .any(|deduction| self.ledger.get(deduction).source == Source::Clause(id))
    }
}
