//! Clauses and nogoods, each watched on two atoms (Moskewicz and others, 2001).
//!
//! Watching assumes that atoms are undone in order, and at the base they are not. So a watch
//! whose atom is false at the base never stays in its list. It moves, or else the clause has a
//! true atom and the watch is *parked* on that atom's variable until the variable gets values back.

use super::Origin;
use crate::budget::Budget;
use crate::deductions::{
    Atom, ClauseId, Conflict, DomainEvent, Domains, Reason, Side, Signature, State, Variable,
    lengthen, push_sparingly,
};
use crate::sorting::Arrange;
use crate::work_list::WorkList;

/// How much a nogood is worth keeping.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usefulness {
    /// Its literal block distance: the number of levels that it spanned when it was learned.
    pub lbd: u32,
    /// The number of conflicts before its last use.
    pub used: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Clause {
    /// At least two, no two on one side unless both are `FALSE`. The first two are watched.
    pub atoms: Box<[Atom]>,
    pub origin: Origin,
    pub signature: Signature,
    pub usefulness: Usefulness,
    /// The variables where its watches are parked.
    parked: [Option<Variable>; 2],
    doomed: bool,
}

#[derive(Clone, Copy, Debug)]
struct Watch {
    /// The watched atom's bits. Its side follows from the list.
    bits: u64,
    /// Another atom of the clause. If it is true, there is nothing to do.
    blocker: Atom,
    /// The clause, and in the lowest bit whether the blocker is its only other atom.
    clause: u32,
}

impl Watch {
    #[inline]
    fn id(self) -> ClauseId {
        ClauseId(self.clause >> 1)
    }
}

/// The list that watches an atom. A wide atom is made false by the opposite side. A small
/// variable has a list for the atoms that allow its first value, and one for the others, which
/// gives a 0/1 variable a list for each sign.
#[inline]
fn list_of(atom: Atom) -> usize {
    atom.side().index() ^ usize::from(atom.side().is_wide() || atom.bits() & 1 == 0)
}

#[derive(Clone, Debug, Default)]
pub(super) struct Clauses {
    clauses: slab::Slab<Clause>,
    watches: Vec<Vec<Watch>>,
    /// For each variable, with the side of the atom that the watch is on.
    parked: Vec<Vec<(Side, Watch)>>,
    /// For each variable, its clauses that are neither learned nor a single atom.
    occurrences: Vec<Vec<ClauseId>>,
    /// Lists that may hold watches on false atoms although no event says so.
    unvisited: Vec<(Side, usize)>,
    listed: WorkList,
    learned: Vec<ClauseId>,
    buffer: Vec<Atom>,
}

impl Clauses {
    pub fn grow(&mut self, variables: usize) {
        lengthen(&mut self.watches, 2 * variables, Vec::new());
        lengthen(&mut self.parked, variables, Vec::new());
        lengthen(&mut self.occurrences, variables, Vec::new());
    }

    #[inline]
    pub fn get(&self, id: ClauseId) -> &Clause {
        &self.clauses[id.0 as usize]
    }

    pub fn contains(&self, id: ClauseId) -> bool {
        self.clauses.contains(id.0 as usize)
    }

    #[inline]
    pub fn occurrences(&self, variable: Variable) -> &[ClauseId] {
        &self.occurrences[variable.index()]
    }

    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = ClauseId> {
        self.clauses.iter().map(|(id, _)| ClauseId(id as u32))
    }

    pub fn learned(&self) -> &[ClauseId] {
        &self.learned
    }

    pub fn describe(&mut self, id: ClauseId, signature: Signature, usefulness: Usefulness) {
        let clause = &mut self.clauses[id.0 as usize];
        (clause.signature, clause.usefulness) = (signature, usefulness);
    }

    #[inline]
    pub fn mark_used(&mut self, id: ClauseId, now: u64) {
        self.clauses[id.0 as usize].usefulness.used = now;
    }

    /// Adds any atoms as a clause at the base, unless one of them must be true.
    pub fn add(&mut self, domains: &Domains, atoms: &[Atom], origin: Origin) -> Option<ClauseId> {
        let mut merged = std::mem::take(&mut self.buffer);
        merged.clear();
        merged.extend(
            atoms.iter().map(|&atom| domains.normal(atom)).filter(|&atom| atom != Atom::FALSE),
        );
        merged.sort_unstable();
        merged.dedup_by(|next, last| {
            let side = last.side();
            if side == next.side() && side != Atom::TRUE.side() {
                *last = domains.normal(!Atom::new(
                    (!*last).side(),
                    side.meet((!*last).bits(), (!*next).bits()),
                ));
            }
            side == next.side()
        });
        let id = (!merged.contains(&Atom::TRUE)).then(|| {
            // An atom that is false now is the worst to watch.
            if merged.len() > 2 {
                merged.arrange_by_key(|&atom| domains.fails(atom));
            }
            let id = self.attach(&merged, origin);
            for atom in [0, 1].map(|index| self.get(id).atoms[index]) {
                self.revisit_if_false(domains, atom);
            }
            id
        });
        self.buffer = merged;
        id
    }

    /// Adds a clause whose first two atoms are fit to be watched.
    pub fn attach(&mut self, atoms: &[Atom], origin: Origin) -> ClauseId {
        let id = ClauseId(self.clauses.vacant_key() as u32);
        if origin == Origin::Learned {
            self.learned.push(id);
        } else if atoms.len() > 1 {
            atoms.iter().for_each(|atom| self.occurrences[atom.variable().index()].push(id));
        }
        let atoms: Box<[Atom]> = match *atoms {
            [] => Box::new([Atom::FALSE; 2]),
            [atom] => Box::new([atom, Atom::FALSE]),
            _ => atoms.into(),
        };
        let clause = id.0 << 1 | u32::from(atoms.len() == 2);
        for (own, blocker) in [(atoms[0], atoms[1]), (atoms[1], atoms[0])] {
            push_sparingly(
                &mut self.watches[list_of(own)],
                Watch { bits: own.bits(), blocker, clause },
            );
        }
        self.clauses.insert(Clause {
            atoms,
            origin,
            signature: Signature::default(),
            usefulness: Usefulness::default(),
            parked: [None; 2],
            doomed: false,
        });
        id
    }

    /// Deletes clauses, none of which is the reason for anything.
    pub fn delete(&mut self, ids: &[ClauseId]) {
        let (mut lists, mut parkings, mut scopes, mut learned) =
            (Vec::new(), Vec::new(), Vec::new(), false);
        for id in ids {
            let clause = &mut self.clauses[id.0 as usize];
            clause.doomed = true;
            lists.extend(clause.atoms[..2].iter().map(|&atom| list_of(atom)));
            parkings.extend(clause.parked.iter().flatten().map(|variable| variable.index()));
            if clause.origin == Origin::Learned {
                learned = true;
            } else if clause.atoms[1] != Atom::FALSE {
                scopes.extend(clause.atoms.iter().map(|atom| atom.variable().index()));
            }
        }
        for indices in [&mut lists, &mut parkings, &mut scopes] {
            indices.sort_unstable();
            indices.dedup();
        }
        let stays = |id: ClauseId| !self.clauses[id.0 as usize].doomed;
        lists.into_iter().for_each(|list| self.watches[list].retain(|watch| stays(watch.id())));
        parkings
            .into_iter()
            .for_each(|index| self.parked[index].retain(|(_, watch)| stays(watch.id())));
        scopes.into_iter().for_each(|index| self.occurrences[index].retain(|&id| stays(id)));
        if learned {
            self.learned.retain(|&id| stays(id));
        }
        for id in ids {
            self.clauses.remove(id.0 as usize);
        }
    }

    fn revisit(&mut self, side: Side, list: usize) {
        if self.listed.insert(list) {
            self.unvisited.push((side, list));
        }
    }

    fn revisit_if_false(&mut self, domains: &Domains, atom: Atom) {
        if domains.fails(atom) {
            self.revisit(atom.side(), list_of(atom));
        }
    }

    /// Has both lists of a variable visited at the next `visit_pending`.
    pub fn revisit_variable(&mut self, variable: Variable) {
        let first = variable.side();
        let second = if variable.is_wide() { first.opposite() } else { first };
        self.revisit(second, first.index());
        self.revisit(first, first.index() + 1);
    }

    /// Drops the pending visits to variables that are out of use. A visit names a side, which
    /// the next variable with that index may not have.
    pub fn cancel_visits(&mut self, gone: impl Fn(Variable) -> bool) {
        self.listed.clear();
        for (side, list) in std::mem::take(&mut self.unvisited) {
            if !gone(side.variable()) {
                self.revisit(side, list);
            }
        }
    }

    /// Puts back the watches parked on a variable that has got values back.
    pub fn unpark(&mut self, domains: &Domains, variable: Variable) {
        let mut parked = std::mem::take(&mut self.parked[variable.index()]);
        for (side, watch) in parked.drain(..) {
            let places = &mut self.clauses[watch.id().0 as usize].parked;
            places[usize::from(places[0] != Some(variable))] = None;
            let atom = Atom::new(side, watch.bits);
            self.watches[list_of(atom)].push(watch);
            self.revisit_if_false(domains, atom);
        }
        self.parked[variable.index()] = parked;
    }

    /// Visits the lists that new clauses and retractions have left in doubt. If time runs out, the
    /// rest wait for the next call.
    pub fn visit_pending(
        &mut self,
        domains: &mut Domains,
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        let start = budget.spent();
        while let Some(&(side, list)) = self.unvisited.last() {
            if budget.is_overdue(start) {
                return Ok(());
            }
            self.visit(domains, side, list, budget)?;
            self.unvisited.pop();
            self.listed.pop();
        }
        self.unvisited.shrink_to(1 << 12);
        Ok(())
    }

    /// Visits the clauses whose watched atom an event, or an earlier one of its side, may have made
    /// false.
    #[inline]
    pub fn on_event(
        &mut self,
        domains: &mut Domains,
        event: &DomainEvent,
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        let (side, list) = (event.side, event.side.index());
        if side.is_wide() {
            return self.visit(domains, side.opposite(), list, budget);
        }
        if event.new & 1 == 0 {
            self.visit(domains, side, list, budget)?;
        }
        if (event.old ^ event.new) > 1 || event.previous > 0 {
            self.visit(domains, side, list + 1, budget)?;
        }
        Ok(())
    }

    /// Visits one list, whose atoms are on `side`.
    #[inline]
    fn visit(
        &mut self,
        domains: &mut Domains,
        side: Side,
        list: usize,
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        if self.watches[list].is_empty() {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.watches[list]);
        budget.spend(1 + watches.len() as u64 / 4);
        let result = if side.is_wide() {
            let least = !(domains.get(side.opposite()) as i64);
            self.visit_false(domains, side, &mut watches, |bits| least > bits as i64, budget)
        } else {
            let left = domains.get(side);
            self.visit_false(domains, side, &mut watches, |bits| left & bits == 0, budget)
        };
        self.watches[list] = watches;
        result
    }

    fn visit_false(
        &mut self,
        domains: &mut Domains,
        side: Side,
        watches: &mut Vec<Watch>,
        is_false: impl Fn(u64) -> bool,
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        let at_base = domains.level() == 0;
        let mut index = 0;
        while let Some(watch) = watches.get_mut(index) {
            if !is_false(watch.bits) {
                index += 1;
                continue;
            }
            if !domains.holds(watch.blocker) {
                if watch.clause & 1 == 0 {
                    budget.spend(1);
                    let atoms = &mut self.clauses[watch.id().0 as usize].atoms;
                    if atoms[0].side() == side {
                        atoms.swap(0, 1);
                    }
                    watch.blocker = atoms[0];
                    if !domains.holds(atoms[0])
                        && let Some(other) =
                            atoms[2..].iter().position(|&atom| !domains.fails(atom))
                    {
                        atoms.swap(1, other + 2);
                        self.watches[list_of(atoms[1])]
                            .push(Watch { bits: atoms[1].bits(), ..*watch });
                        watches.swap_remove(index);
                        continue;
                    }
                }
                domains.set(watch.blocker, Reason::Clause(watch.id()))?;
            }
            if at_base {
                self.park(side, watches.swap_remove(index));
            } else {
                index += 1;
            }
        }
        Ok(())
    }

    fn park(&mut self, side: Side, watch: Watch) {
        let variable = watch.blocker.variable();
        let places = &mut self.clauses[watch.id().0 as usize].parked;
        places[usize::from(places[0].is_some())] = Some(variable);
        push_sparingly(&mut self.parked[variable.index()], (side, watch));
    }
}
