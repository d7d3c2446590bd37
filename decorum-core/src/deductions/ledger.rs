//! The paper's deduction maintenance system (section 4.1): the deductions of the configuration,
//! each with what made it and the deductions that it rests on.

use std::ops::BitOrAssign;

use super::{Atom, Domains, Side, Source, State, Variable, lengthen};

/// A superset of some required constraints: each of them has one of the 128 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signature([u64; 2]);

impl Signature {
    pub const BITS: u8 = 128;
    pub const ALL: Self = Self([u64::MAX; 2]);

    pub fn of(bit: u8) -> Self {
        let mut words = [0; 2];
        words[usize::from(bit / 64)] = 1 << (bit % 64);
        Self(words)
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.0[0] & other.0[0] | self.0[1] & other.0[1] != 0
    }
}

impl BitOrAssign for Signature {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 = [self.0[0] | other.0[0], self.0[1] | other.0[1]];
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DeductionId(u32);

/// The end of a linked list.
const END: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Deduction {
    /// On a small variable, it rules out only values that no other deduction does.
    pub atom: Atom,
    pub source: Source,
    /// Whether it rests on an assumption, directly or not.
    pub soft: bool,
    /// The required constraints that it rests on, directly or not.
    pub signature: Signature,
    marked: bool,
    /// The side's deduction before this one.
    older: u32,
    first_antecedent: u32,
    first_dependant: u32,
}

/// `dependant` rests on `antecedent`. A link is in a list of each, and leaves both in constant time.
#[derive(Clone, Copy, Debug)]
struct Link {
    antecedent: u32,
    dependant: u32,
    next_antecedent: u32,
    next_dependant: u32,
    previous_dependant: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    deductions: slab::Slab<Deduction>,
    links: slab::Slab<Link>,
    /// Each side's latest deduction.
    newest: Vec<u32>,
    /// For each variable, the signature of all its deductions that are not soft.
    firm_signatures: Vec<Signature>,
}

impl Ledger {
    pub fn grow(&mut self, variables: usize) {
        lengthen(&mut self.newest, 2 * variables, END);
        lengthen(&mut self.firm_signatures, variables, Signature::default());
    }

    pub fn get(&self, id: DeductionId) -> &Deduction {
        &self.deductions[id.0 as usize]
    }

    #[inline]
    pub fn firm_signature(&self, variable: Variable) -> Signature {
        self.firm_signatures[variable.index()]
    }

    /// A side's deductions, from the latest.
    pub fn on(&self, side: Side) -> impl Iterator<Item = DeductionId> {
        let listed = |id: u32| (id != END).then_some(DeductionId(id));
        std::iter::successors(listed(self.newest[side.index()]), move |&id| {
            listed(self.get(id).older)
        })
    }

    /// Adds to `found` the deductions that make `atom` true.
    pub fn support(&self, domains: &Domains, atom: Atom, found: &mut Vec<DeductionId>) {
        if domains.initial().holds(atom) {
            return;
        }
        let on_side = self.on(atom.side());
        if atom.side().is_wide() {
            found.extend(on_side.take_while(|&id| atom.holds_in(self.get(id).atom.bits())).last());
        } else {
            found.extend(on_side.filter(|&id| self.get(id).atom.bits() | atom.bits() != u64::MAX));
        }
    }

    /// Records a deduction. `soft` and `signature` describe its source alone.
    pub fn record(
        &mut self,
        domains: &mut Domains,
        atom: Atom,
        source: Source,
        (mut soft, mut signature): (bool, Signature),
        antecedents: &[DeductionId],
    ) {
        let id = self.deductions.vacant_key() as u32;
        let mut first_antecedent = END;
        for &DeductionId(antecedent) in antecedents {
            let link = self.links.vacant_key() as u32;
            let earlier = &mut self.deductions[antecedent as usize];
            soft |= earlier.soft;
            signature |= earlier.signature;
            let next_dependant = std::mem::replace(&mut earlier.first_dependant, link);
            if next_dependant != END {
                self.links[next_dependant as usize].previous_dependant = link;
            }
            let next_antecedent = std::mem::replace(&mut first_antecedent, link);
            self.links.insert(Link {
                antecedent,
                dependant: id,
                next_antecedent,
                next_dependant,
                previous_dependant: END,
            });
        }
        let side = atom.side();
        if !soft {
            domains.set_firm(side, side.meet(domains.firm(side), atom.bits()));
            self.firm_signatures[side.variable().index()] |= signature;
        }
        let older = std::mem::replace(&mut self.newest[side.index()], id);
        self.deductions.insert(Deduction {
            atom,
            source,
            soft,
            signature,
            marked: false,
            older,
            first_antecedent,
            first_dependant: END,
        });
    }

    /// The sources of some deductions and of all that they rest on. It takes in a deduction, and
    /// looks behind it, only if `wanted` says so.
    pub fn sources_behind(
        &self,
        mut open: Vec<DeductionId>,
        wanted: impl Fn(&Deduction) -> bool,
    ) -> Vec<Source> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut sources = Vec::new();
        while let Some(id) = open.pop() {
            let deduction = self.get(id);
            if wanted(deduction) && seen.insert(id.0) {
                sources.push(deduction.source);
                let mut next = deduction.first_antecedent;
                while let Some(link) = self.links.get(next as usize) {
                    open.push(DeductionId(link.antecedent));
                    next = link.next_antecedent;
                }
            }
        }
        sources
    }

    /// Algorithm 2, step b: erases `ids` and all that rests on them, and puts their values back.
    /// The variables that got values back are added to `restored`.
    pub fn erase(
        &mut self,
        domains: &mut Domains,
        ids: &mut Vec<DeductionId>,
        restored: &mut Vec<Variable>,
    ) {
        self.mark_dependants(ids);
        for &id in ids.iter() {
            self.unlink(id);
            restored.push(self.get(id).atom.variable());
        }
        restored.sort_unstable();
        restored.dedup();
        for &variable in restored.iter() {
            self.rebuild(domains, variable);
        }
    }

    fn mark_dependants(&mut self, ids: &mut Vec<DeductionId>) {
        ids.retain(|id| !std::mem::replace(&mut self.deductions[id.0 as usize].marked, true));
        let mut visited = 0;
        while let Some(&id) = ids.get(visited) {
            visited += 1;
            let mut next = self.get(id).first_dependant;
            while let Some(link) = self.links.get(next as usize) {
                if !std::mem::replace(&mut self.deductions[link.dependant as usize].marked, true) {
                    ids.push(DeductionId(link.dependant));
                }
                next = link.next_dependant;
            }
        }
    }

    fn unlink(&mut self, id: DeductionId) {
        let mut next = self.get(id).first_antecedent;
        while next != END {
            let link = self.links.remove(next as usize);
            match link.previous_dependant {
                END => {
                    self.deductions[link.antecedent as usize].first_dependant = link.next_dependant
                }
                previous => self.links[previous as usize].next_dependant = link.next_dependant,
            }
            if link.next_dependant != END {
                self.links[link.next_dependant as usize].previous_dependant =
                    link.previous_dependant;
            }
            next = link.next_antecedent;
        }
    }

    /// Drops a variable's marked deductions, and computes its domain from the others.
    fn rebuild(&mut self, domains: &mut Domains, variable: Variable) {
        let mut signature = Signature::default();
        for side in variable.sides() {
            let mut state = domains.initial().get(side);
            let mut firm = state;
            let (mut newer, mut id) = (END, self.newest[side.index()]);
            while id != END {
                let deduction = &self.deductions[id as usize];
                let older = deduction.older;
                if deduction.marked {
                    self.deductions.remove(id as usize);
                    match newer {
                        END => self.newest[side.index()] = older,
                        _ => self.deductions[newer as usize].older = older,
                    }
                } else {
                    state = side.meet(state, deduction.atom.bits());
                    if !deduction.soft {
                        firm = side.meet(firm, deduction.atom.bits());
                        signature |= deduction.signature;
                    }
                    newer = id;
                }
                id = older;
            }
            domains.set_base(side, state);
            domains.set_firm(side, firm);
        }
        self.firm_signatures[variable.index()] = signature;
    }
}
