//! Turns a conflict into a nogood, at the first unique implication point (Zhang and others, 2001),
//! and minimises it recursively (Sörensson and Biere, 2009).
//!
//! The nogood holds one atom for each side. Atoms on a small variable are merged, so a nogood
//! speaks of sets of values, and each step explains only the values that are still needed.

use std::collections::BinaryHeap;

use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, Past, Reason, Side, Signature, Source, State};
use crate::store::Store;

/// How deep minimisation looks for the reasons of reasons.
const DEPTH: u32 = 24;

/// Minimisation ends after so much work. Among long reasons it would take quadratic time.
const MINIMISATION: u64 = 100_000;

#[derive(Clone, Copy, Debug, Default)]
struct Need {
    bits: u64,
    /// When the needed atom became true.
    time: u32,
    present: bool,
    listed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Redundancy {
    Unknown,
    Implied,
    Needed,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    /// The clause that was learned. Its first atom turned false last, and its second before that.
    pub clause: Vec<Atom>,
    pub signature: Signature,
    pub lbd: u32,
    /// The level at which the clause has only its first atom left.
    pub jump: u32,
    /// Every side that took part.
    pub sides: Vec<Side>,
    /// Every bound of a wide variable that took part.
    pub bounds: Vec<Atom>,
    /// Every source that took part, some perhaps more than once.
    pub sources: Vec<Source>,
    needs: Vec<Need>,
    /// The times of the needs, among others that are out of date.
    times: BinaryHeap<u32>,
    /// What was true up to this time is taken for granted. Without one, only the firm base is.
    granted: Option<u32>,
    reasons: Vec<Atom>,
    redundancy: Vec<Redundancy>,
    judged: Vec<u32>,
    /// A bit for each level in the nogood, modulo 64.
    levels: u64,
    minimise_until: u64,
}

impl Analysis {
    /// Analyses the store's conflict. With a `root` above the base, the clause holds only under
    /// the decisions up to that level.
    pub fn run(
        &mut self,
        store: &mut Store,
        root: u32,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        for side in self.sides.drain(..) {
            self.needs[side.index()] = Need::default();
        }
        self.needs.resize(2 * store.domains().variable_count(), Need::default());
        self.times.clear();
        self.sources.clear();
        self.bounds.clear();
        self.signature = Signature::default();
        self.granted = (root > 0).then(|| store.domains().end_of(root));
        for index in 0..store.conflict().1.len() {
            self.note_source(store, store.conflict().1[index]);
        }
        store.conflict().0.iter().for_each(|&atom| self.need(store, atom));

        let level = |store: &Store, time| store.domains().event(time).level;
        let (start, mut last_reason) = (budget.spent(), Reason::Decision);
        while let Some(time) = self.latest(store) {
            if budget.is_overdue(start) {
                return Err(Stopped);
            }
            while self.times.peek() == Some(&time) {
                self.times.pop();
            }
            if self.latest(store).is_none_or(|next| level(store, next) < level(store, time)) {
                break;
            }
            let reason = store.domains().event(time).reason;
            let is_known =
                std::mem::replace(&mut last_reason, reason) == reason && reason.is_kept();
            self.resolve(store, time, is_known, budget);
        }
        self.minimise(store, budget);
        self.write_clause(store);
        Ok(())
    }

    fn note_source(&mut self, store: &mut Store, source: Source) {
        self.signature |= store.signature(source);
        store.mark_used(source);
        self.sources.push(source);
    }

    /// The part of a true atom that is not taken for granted.
    #[inline]
    fn residue(&mut self, store: &Store, atom: Atom) -> Option<Atom> {
        let (domains, side) = (store.domains(), atom.side());
        let granted = self
            .granted
            .map_or_else(|| domains.firm(side), |time| Past { domains, time }.get(side));
        let initial = domains.initial().get(side);
        if granted != initial && !atom.holds_in(initial) {
            self.signature |= store.firm_signature(side.variable());
        }
        (!atom.holds_in(granted))
            .then(|| if side.is_wide() { atom } else { Atom::new(side, atom.bits() | !granted) })
    }

    #[inline]
    fn need(&mut self, store: &Store, atom: Atom) {
        let Some(atom) = self.residue(store, atom) else { return };
        let need = &mut self.needs[atom.side().index()];
        if need.present && atom.holds_in(need.bits) {
            return;
        }
        if !std::mem::replace(&mut need.listed, true) {
            self.sides.push(atom.side());
        }
        self.bounds.extend(atom.side().is_wide().then_some(atom));
        let time = store.domains().cause(atom);
        need.bits =
            if need.present { atom.side().meet(need.bits, atom.bits()) } else { atom.bits() };
        need.present = true;
        if time > need.time {
            need.time = time;
            self.times.push(time);
        }
    }

    /// The time of the latest need above the base.
    fn latest(&mut self, store: &Store) -> Option<u32> {
        loop {
            let time = *self.times.peek()?;
            if self.needs[store.domains().event(time).side.index()].time == time {
                return Some(time);
            }
            self.times.pop();
        }
    }

    /// What the event at `time` contributes to an atom.
    #[inline]
    fn share(store: &Store, time: u32, bits: u64) -> Atom {
        let event = store.domains().event(time);
        Atom::new(event.side, if event.side.is_wide() { bits } else { bits | event.atom().bits() })
    }

    /// Replaces what the event at `time` contributes by its reason, unless that `is_known`:
    /// the event that was resolved before had the same.
    fn resolve(&mut self, store: &mut Store, time: u32, is_known: bool, budget: &mut Budget) {
        let event = *store.domains().event(time);
        let need = std::mem::replace(
            &mut self.needs[event.side.index()],
            Need { listed: true, ..Need::default() },
        );
        let mut reasons = std::mem::take(&mut self.reasons);
        reasons.clear();
        let share = Self::share(store, time, need.bits);
        let proved = if is_known { share } else { store.explain(time, share, &mut reasons) };
        if !event.side.is_wide() {
            reasons.push(Atom::new(event.side, need.bits | !proved.bits()));
        }
        budget.spend(4 + reasons.len() as u64);
        reasons.iter().for_each(|&atom| self.need(store, atom));
        event.reason.source().into_iter().for_each(|source| self.note_source(store, source));
        self.reasons = reasons;
    }

    /// Drops the atoms that the others imply.
    fn minimise(&mut self, store: &mut Store, budget: &mut Budget) {
        for time in self.judged.drain(..) {
            self.redundancy[time as usize] = Redundancy::Unknown;
        }
        self.redundancy.resize(
            self.redundancy.len().max(store.domains().now() as usize + 1),
            Redundancy::Unknown,
        );
        self.reasons.clear();
        let times =
            || self.sides.iter().map(|side| self.needs[side.index()].time).filter(|&time| time > 0);
        self.levels =
            times().fold(0, |levels, time| levels | 1 << (store.domains().event(time).level % 64));
        let last = times().max().unwrap_or(0);
        let mut dropped = Vec::new();
        self.minimise_until = budget.spent() + MINIMISATION;
        for index in 0..self.sides.len() {
            let side = self.sides[index];
            let Need { bits, mut time, .. } = self.needs[side.index()];
            let mut left = Some(bits);
            while time > 0
                && time != last
                && self.is_implied(store, time, Self::share(store, time, bits), 0, budget)
            {
                left = left
                    .filter(|_| !side.is_wide())
                    .map(|bits| bits | !store.domains().event(time).atom().bits());
                time = left.map_or(0, |bits| store.domains().cause(Atom::new(side, bits)));
            }
            if left != Some(bits) {
                dropped.push((side, left.filter(|&bits| bits != u64::MAX), time));
            }
        }
        for (side, left, time) in dropped {
            self.needs[side.index()] =
                Need { bits: left.unwrap_or(0), time, present: left.is_some(), listed: true };
        }
    }

    /// Whether `atom`, made true at `time`, follows from earlier atoms of the nogood.
    fn is_implied(
        &mut self,
        store: &mut Store,
        time: u32,
        atom: Atom,
        depth: u32,
        budget: &mut Budget,
    ) -> bool {
        let event = *store.domains().event(time);
        if matches!(event.reason, Reason::Decision)
            || depth > DEPTH
            || budget.spent() > self.minimise_until
            || self.levels >> (event.level % 64) & 1 == 0
        {
            return false;
        }
        let start = self.reasons.len();
        store.explain(time, atom, &mut self.reasons);
        budget.spend(2 + (self.reasons.len() - start) as u64 / 2);
        let implied = (start..self.reasons.len())
            .all(|index| self.is_covered(store, self.reasons[index], time, depth, budget));
        self.reasons.truncate(start);
        if let Some(source) = event.reason.source().filter(|_| implied) {
            self.signature |= store.signature(source);
        }
        implied
    }

    /// Whether a reason for the event at `before` is in the nogood, or follows from it.
    fn is_covered(
        &mut self,
        store: &mut Store,
        atom: Atom,
        before: u32,
        depth: u32,
        budget: &mut Budget,
    ) -> bool {
        let Some(mut atom) = self.residue(store, atom) else { return true };
        let (side, need) = (atom.side(), self.needs[atom.side().index()]);
        if need.present && !side.is_wide() {
            atom = Atom::new(side, atom.bits() | !need.bits);
        } else if need.present && need.time < before && atom.holds_in(need.bits) {
            return true;
        }
        while side.is_wide() || atom.bits() != u64::MAX {
            let time = store.domains().cause(atom);
            if time == 0 {
                return false;
            }
            let whole = store.domains().event(time).atom();
            if self.redundancy[time as usize] == Redundancy::Unknown {
                let implied = self.is_implied(store, time, whole, depth + 1, budget);
                self.redundancy[time as usize] =
                    if implied { Redundancy::Implied } else { Redundancy::Needed };
                self.judged.push(time);
            }
            if self.redundancy[time as usize] == Redundancy::Needed || side.is_wide() {
                return self.redundancy[time as usize] == Redundancy::Implied;
            }
            atom = Atom::new(side, atom.bits() | !whole.bits());
        }
        true
    }

    fn write_clause(&mut self, store: &Store) {
        let mut needs: Vec<_> = self
            .sides
            .iter()
            .map(|&side| (self.needs[side.index()], side))
            .filter(|(need, _)| need.present)
            .collect();
        needs.sort_unstable_by_key(|(need, _)| std::cmp::Reverse(need.time));
        self.clause.clear();
        self.clause.extend(needs.iter().map(|&(need, side)| !Atom::new(side, need.bits)));
        let mut levels: Vec<_> = needs
            .iter()
            .take_while(|(need, _)| need.time > 0)
            .map(|(need, _)| store.domains().event(need.time).level)
            .collect();
        self.jump = levels.get(1).copied().unwrap_or(0);
        levels.dedup();
        self.lbd = levels.len() as u32;
    }
}
