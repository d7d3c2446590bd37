//! Explanations: of one event in atoms, and of the base in constraints (the paper's Definition 3).

use super::{Origin, Store};
use crate::budget::Budget;
use crate::deductions::{Atom, Conflict, DeductionId, Past, Reason, Signature, Source};
use crate::propagators::Because;
use crate::sorting::Arrange;

/// An atom asserted with `Store::assume`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Assumption {
    pub key: u32,
    pub atom: Atom,
}

/// A contradiction explanation: assumptions that cannot hold together with the required
/// constraints in the signature.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contradiction {
    pub assumptions: Vec<Assumption>,
    pub signature: Signature,
}

/// All that some deductions rest on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grounds {
    pub assumptions: Vec<Assumption>,
    /// The slots of required constraints, some perhaps more than once.
    pub required: Vec<u32>,
    /// The further required constraints behind any nogoods.
    pub behind_nogoods: Signature,
}

impl Store {
    /// Adds to `atoms` why the event at `time` made `atom` true, and returns what they prove.
    #[inline]
    pub fn explain(&mut self, time: u32, atom: Atom, atoms: &mut Vec<Atom>) -> Atom {
        self.explain_at(time - 1, self.domains.event(time).reason, atom, atoms)
    }

    fn explain_at(&mut self, time: u32, reason: Reason, atom: Atom, atoms: &mut Vec<Atom>) -> Atom {
        #[cfg(feature = "self-check")]
        let start = atoms.len();
        let mut proved = atom;
        match reason {
            Reason::Decision => {}
            Reason::Clause(id) => {
                for &other in &self.clauses.get(id).atoms {
                    if other.side() == atom.side() {
                        proved = other;
                    } else {
                        atoms.push(!other);
                    }
                }
            }
            Reason::Kept(_, index) | Reason::Given(index) => {
                atoms.extend_from_slice(self.domains.kept_reason(index))
            }
            Reason::Lazy(id, tag) => {
                let mut because = Because {
                    past: Past { domains: &self.domains, time },
                    atoms,
                    scratch: &mut self.scratch.words,
                };
                proved =
                    self.propagators[id.0 as usize].propagator.explain(tag, atom, &mut because);
            }
        }
        #[cfg(feature = "self-check")]
        self.check_explanation(time, reason, &atoms[start..], proved);
        proved
    }

    pub(super) fn explain_conflict(&mut self, Conflict { atom, reason }: Conflict) {
        let mut atoms = std::mem::take(&mut self.conflict);
        atoms.clear();
        let proved = self.explain_at(self.domains.now(), reason, atom, &mut atoms);
        atoms.push(!proved);
        self.conflict = atoms;
        self.conflict_sources.clear();
        self.conflict_sources.extend(reason.source());
    }

    /// The true atoms that the latest conflict forbids together, and the sources that say so.
    pub fn conflict(&self) -> (&[Atom], &[Source]) {
        (&self.conflict, &self.conflict_sources)
    }

    fn assumption(&self, source: Source) -> Option<Assumption> {
        match (self.origin(source), source) {
            (Origin::Assumed(key), Source::Clause(id)) => {
                Some(Assumption { key, atom: self.clauses.get(id).atoms[0] })
            }
            _ => None,
        }
    }

    /// Traces a conflict at the base back to its assumptions (the paper's section 4.3).
    pub fn contradiction(&self, budget: &mut Budget) -> Contradiction {
        self.trace(&self.conflict, &self.conflict_sources, budget)
    }

    /// The assumptions and the signature behind some atoms that are true at the base, and some sources.
    pub fn trace(&self, atoms: &[Atom], own: &[Source], budget: &mut Budget) -> Contradiction {
        let deductions = self.support(atoms);
        let mut signature = Signature::default();
        deductions.iter().for_each(|&id| signature |= self.ledger.get(id).signature);
        own.iter().for_each(|&source| signature |= self.signature(source));
        let sources = self.ledger.sources_behind(deductions, |deduction| deduction.soft);
        budget.spend(sources.len() as u64);
        let mut assumptions: Vec<_> =
            sources.iter().chain(own).filter_map(|&source| self.assumption(source)).collect();
        assumptions.arrange_by_key(|assumption| assumption.key);
        assumptions.dedup_by_key(|assumption| assumption.key);
        Contradiction { assumptions, signature }
    }

    fn support(&self, atoms: &[Atom]) -> Vec<DeductionId> {
        let mut deductions = Vec::new();
        atoms.iter().for_each(|&atom| self.ledger.support(&self.domains, atom, &mut deductions));
        deductions
    }

    /// What a conflict at the base rests on.
    pub fn conflict_grounds(&self) -> Grounds {
        self.grounds(&self.conflict, &self.conflict_sources)
    }

    /// What some atoms that are true at the base, and some sources, rest on.
    pub fn grounds(&self, atoms: &[Atom], sources: &[Source]) -> Grounds {
        let mut grounds = Grounds::default();
        for source in self
            .ledger
            .sources_behind(self.support(atoms), |_| true)
            .into_iter()
            .chain(sources.iter().copied())
        {
            match self.origin(source) {
                Origin::Definition => {}
                Origin::Required { slot, .. } => grounds.required.push(slot),
                Origin::Assumed(_) => grounds.assumptions.extend(self.assumption(source)),
                Origin::Learned => grounds.behind_nogoods |= self.signature(source),
            }
        }
        grounds
    }
}
