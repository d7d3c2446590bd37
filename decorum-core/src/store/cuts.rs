//! Learned inequalities. Like a nogood, each follows from the definitions and from the required
//! constraints in its signature.

use super::{Origin, Store};
use crate::deductions::{Amount, Atom, PropagatorId, Signature, Source, Sum, Variable};
use crate::propagators::Linear;

/// The most cuts that a store keeps, apart from restated sums.
const CUTS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    pub signature: Signature,
    /// The number of conflicts before its last use.
    pub used: u64,
    /// The sum that it helps to restate. The cuts of one sum stay until one of them has to go.
    pub restates: Option<PropagatorId>,
    /// A variable that goes with it.
    pub defines: Option<Variable>,
}

impl Store {
    /// A guard and a sum, if a source says that the guard keeps this sum at most zero. Assumptions
    /// and nogoods are left out, and so are clauses on variables that are not 0/1.
    pub fn inequality(&self, source: Source) -> Option<(Atom, Sum)> {
        match source {
            _ if !self.contains(source) => None,
            Source::Propagator(id) => self.propagators[id.0 as usize].propagator.inequality(),
            Source::Clause(id) => {
                let clause = self.clauses.get(id);
                let is_flag = |atom: &Atom| {
                    !atom.variable().is_wide() && self.domains.values(atom.variable()).len() == 2
                };
                let is_stated =
                    matches!(clause.origin, Origin::Definition | Origin::Required { .. });
                (is_stated && clause.atoms.iter().all(is_flag)).then(|| self.one_of(&clause.atoms))
            }
        }
    }

    /// How many clauses and propagators it has, nogoods apart.
    pub fn size(&self) -> u64 {
        (self.clauses.len() - self.nogood_count() + self.propagators.len()) as u64
    }

    /// The constraints times the variables. Solving the linear relaxation takes about so much work.
    pub fn area(&self) -> u64 {
        self.size() * self.domains.variable_count() as u64
    }

    /// The inequalities of all the sources that are not learned, each under its guard.
    pub fn inequalities(&self) -> Vec<(Atom, Sum)> {
        let clauses = self.clauses.iter().filter(|clause| clause.origin != Origin::Learned);
        let entries = self.propagators.iter().filter(|(_, entry)| entry.origin != Origin::Learned);
        let sums = entries.filter_map(|(_, entry)| entry.propagator.linear_part(&self.domains));
        clauses.map(|clause| self.one_of(&clause.atoms)).chain(sums).collect()
    }

    fn one_of(&self, atoms: &[Atom]) -> (Atom, Sum) {
        let terms = atoms.iter().map(|&atom| (-1, Amount::Flag(atom))).collect();
        (Atom::TRUE, Sum { terms, constant: 1 }.normal(&self.domains))
    }

    /// Adds `sum ≤ 0` at the base, perhaps in place of the cut that has lain unused the longest.
    pub fn add_cut(&mut self, sum: Sum, signature: Signature) {
        let found = || self.cuts.iter().filter(|(_, cut)| cut.restates.is_none());
        if found().count() >= CUTS {
            let idlest = found().min_by_key(|(_, cut)| cut.used);
            self.retract(idlest.map(|(&id, _)| Source::Propagator(id)).as_slice());
        }
        self.post_cut(Atom::TRUE, sum, signature, None, None);
    }

    pub(super) fn post_cut(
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
}
