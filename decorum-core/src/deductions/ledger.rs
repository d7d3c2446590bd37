//! The paper's deduction maintenance system (section 4.1): the deductions of the configuration,
//! each with what made it and the deductions that it rests on.

use rustc_hash::FxHashMap;

use super::{Atom, Domains, Side, Signature, Source, State, Variable, lengthen};

/// A reason of more deductions than `LONG` is cut into blocks, and those again, until few are left.
const LONG: usize = 32;
const BLOCK: usize = 16;
const FEW: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DeductionId(u32);

/// The end of a linked list.
const END: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Deduction {
    /// On a small variable, it rules out only values that no other deduction does. It is `TRUE`
    /// for a block, which only stands for its antecedents.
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

impl Deduction {
    fn is_block(&self) -> bool {
        self.atom == Atom::TRUE
    }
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
    /// The blocks of long reasons, by their antecedents. One goes with its last dependant.
    blocks: FxHashMap<Box<[DeductionId]>, DeductionId>,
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

    /// Replaces a long reason by blocks, which all the reasons that have them share. A constraint
    /// on n variables can make n deductions, each from much the same n others. The result must be
    /// recorded.
    pub fn shorten(&mut self, source: Source, antecedents: &mut Vec<DeductionId>) {
        let is_long = antecedents.len() > LONG;
        while is_long && antecedents.len() > FEW {
            let mut block = |members: &[DeductionId]| {
                self.blocks.get(members).copied().unwrap_or_else(|| {
                    let id = self.insert(Atom::TRUE, source, Default::default(), members);
                    self.blocks.insert(members.into(), id);
                    id
                })
            };
            *antecedents = antecedents.chunks(BLOCK).map(&mut block).collect();
        }
    }

    /// Records a deduction. `own` has the softness and the signature of its source alone.
    pub fn record(
        &mut self,
        domains: &mut Domains,
        atom: Atom,
        source: Source,
        own: (bool, Signature),
        antecedents: &[DeductionId],
    ) {
        let (DeductionId(id), side) = (self.insert(atom, source, own, antecedents), atom.side());
        let deduction = &mut self.deductions[id as usize];
        deduction.older = std::mem::replace(&mut self.newest[side.index()], id);
        if !deduction.soft {
            domains.set_firm(side, side.meet(domains.firm(side), atom.bits()));
            self.firm_signatures[side.variable().index()] |= deduction.signature;
        }
    }

    fn insert(
        &mut self,
        atom: Atom,
        source: Source,
        (mut soft, mut signature): (bool, Signature),
        antecedents: &[DeductionId],
    ) -> DeductionId {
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
        self.deductions.insert(Deduction {
            atom,
            source,
            soft,
            signature,
            marked: false,
            older: END,
            first_antecedent,
            first_dependant: END,
        });
        DeductionId(id)
    }

    /// What a deduction rests on, last first.
    fn antecedents(&self, id: DeductionId) -> impl Iterator<Item = DeductionId> {
        let link = |index: u32| self.links.get(index as usize);
        std::iter::successors(link(self.get(id).first_antecedent), move |it| {
            link(it.next_antecedent)
        })
        .map(|link| DeductionId(link.antecedent))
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
                sources.extend((!deduction.is_block()).then_some(deduction.source));
                open.extend(self.antecedents(id));
            }
        }
        sources
    }

    /// Erases deductions to which `add_dependants` has been applied, and puts their values back.
    /// The variables that got values back are added to `restored`.
    pub fn erase(
        &mut self,
        domains: &mut Domains,
        ids: &mut Vec<DeductionId>,
        restored: &mut Vec<Variable>,
    ) {
        let mut visited = 0;
        while let Some(&id) = ids.get(visited) {
            visited += 1;
            if self.get(id).is_block() {
                let mut members: Vec<_> = self.antecedents(id).collect();
                members.reverse();
                self.blocks.remove(&members[..]);
            } else {
                restored.push(self.get(id).atom.variable());
            }
            self.unlink(id, ids);
        }
        // The others leave the ledger when their variables are rebuilt.
        ids.retain(|&id| {
            let is_block = self.get(id).is_block();
            if is_block {
                self.deductions.remove(id.0 as usize);
            }
            !is_block
        });
        restored.sort_unstable();
        restored.dedup();
        for &variable in restored.iter() {
            self.rebuild(domains, variable);
        }
    }

    /// Adds all the deductions that rest on `ids`, directly or not, and marks them for `erase`.
    pub fn add_dependants(&mut self, ids: &mut Vec<DeductionId>) {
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

    /// Cuts a deduction off from its antecedents, and adds the blocks left unused to `doomed`.
    fn unlink(&mut self, id: DeductionId, doomed: &mut Vec<DeductionId>) {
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
            let antecedent = &mut self.deductions[link.antecedent as usize];
            if antecedent.is_block() && antecedent.first_dependant == END && !antecedent.marked {
                antecedent.marked = true;
                doomed.push(DeductionId(link.antecedent));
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
