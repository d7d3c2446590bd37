//! Any relation between two small variables, kept arc consistent with bit masks.

use std::sync::Arc;

use super::{Because, Context, Propagator, Subscriptions, Wake};
use crate::deductions::{Atom, Conflict, DomainEvent, Domains, Point, State, Variable, ones};

/// The supports that one variable's values give to the other's.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Supports {
    masks: Box<[u64]>,
    /// With more values than this left, the variable supports everything.
    threshold: u8,
    /// Whether the least and the greatest value support all that the values between do. It is so
    /// for `≠`, for `≤` and for a least distance, which therefore cost two look-ups.
    ends_suffice: bool,
    /// If the pairs lie on few diagonals, as for an exact distance: the values on each, and how far it
    /// turns their bits.
    diagonals: Box<[(u64, u32)]>,
}

/// A distance has two diagonals, or a few more where the values are unevenly spaced.
const FEW_DIAGONALS: usize = 6;

impl Supports {
    fn new(masks: &[u64], reverse: &[u64]) -> Self {
        let all = !u64::MAX.unbounded_shl(masks.len() as u32);
        let clashes = || reverse.iter().map(|mask| all & !mask);
        let is_run = |mask: u64| mask.wrapping_add(mask & mask.wrapping_neg()) & mask == 0;
        let threshold = clashes().map(u64::count_ones).max().unwrap_or(0) as u8;
        let turns: u64 =
            (0..).zip(masks).fold(0, |turns, (at, mask)| turns | mask.rotate_right(at));
        let is_few = turns.count_ones() as usize <= FEW_DIAGONALS.min(masks.len() / 2);
        let diagonal = |turn: usize| {
            let on =
                masks.iter().enumerate().map(|(at, mask)| (mask >> ((at + turn) % 64) & 1) << at);
            (on.sum(), turn as u32)
        };
        let diagonals = ones(if is_few { turns } else { 0 }).map(diagonal).collect();
        Self { masks: masks.into(), threshold, ends_suffice: clashes().all(is_run), diagonals }
    }

    /// What some values, at least one, support.
    #[inline]
    fn of(&self, values: u64) -> u64 {
        if self.ends_suffice {
            self.masks[values.trailing_zeros() as usize] | self.masks[values.ilog2() as usize]
        } else if self.diagonals.is_empty() {
            ones(values).fold(0, |supported, value| supported | self.masks[value])
        } else {
            self.diagonals.iter().fold(0, |all, &(on, turn)| all | (values & on).rotate_left(turn))
        }
    }

    fn all(&self) -> u64 {
        !u64::MAX.unbounded_shl(self.masks.len() as u32)
    }
}

/// The allowed pairs of positions.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relation([Supports; 2]);

impl Relation {
    /// `rows[i]` has bit `j` if the first variable's position `i` goes with the second's `j`.
    pub fn new(rows: &[u64], width: usize) -> Self {
        let mut columns = [0; 64];
        for (i, &row) in rows.iter().enumerate() {
            ones(row).for_each(|j| columns[j] |= 1 << i);
        }
        let columns = &columns[..width];
        Self([Supports::new(rows, columns), Supports::new(columns, rows)])
    }

    pub fn allows(&self, i: usize, j: usize) -> bool {
        self.0[0].masks[i] >> j & 1 == 1
    }

    /// The positions of the other variable that go with a position of the first or the second.
    pub fn partners(&self, from: usize, position: usize) -> u64 {
        self.0[from].masks[position]
    }

    /// The rows of the opposite relation.
    pub fn forbidden(&self) -> Vec<u64> {
        self.0[0].masks.iter().map(|row| !row & self.0[1].all()).collect()
    }

    /// Two masks, if the relation says no more than that one of the variables is in its mask.
    pub fn as_clause(&self) -> Option<[u64; 2]> {
        let all = self.0[1].all();
        let mut clause = [0, all];
        for (i, &row) in self.0[0].masks.iter().enumerate() {
            if row == all {
                clause[0] |= 1 << i;
            } else if clause[1] == all || clause[1] == row {
                clause[1] = row;
            } else {
                return None;
            }
        }
        Some(clause)
    }
}

/// The tag of the guard. The tags 0 and 1 stand for the variable that gives the supports.
const GUARD: u32 = 2;

#[derive(Clone)]
pub(crate) struct Binary {
    pub guard: Atom,
    pub variables: [Variable; 2],
    pub relation: Arc<Relation>,
}

impl Binary {
    /// Whether each value clashes with a run of several others, as under a least distance.
    pub fn is_by_distance(&self) -> bool {
        self.relation.0.iter().all(|it| it.ends_suffice && it.threshold > 2)
    }

    /// Its guard, unless that is on one of its own variables and so a part of the relation.
    pub fn outer_guard(&self) -> Atom {
        if self.variables.contains(&self.guard.variable()) { Atom::TRUE } else { self.guard }
    }

    /// The values of the other variable that go with a position of one, under the outer guard.
    fn partners(&self, from: usize, position: usize) -> u64 {
        let excused =
            |it: Variable| if it == self.guard.variable() { !self.guard.bits() } else { 0 };
        if excused(self.variables[from]) >> position & 1 == 1 {
            return u64::MAX;
        }
        self.relation.partners(from, position) | excused(self.variables[1 - from])
    }

    /// For each variable, the values that both can take at once under the outer guard.
    pub fn equalities(&self, domains: &Domains) -> [u64; 2] {
        let [xs, ys] = self.variables.map(|variable| domains.values(variable));
        let (mut masks, mut j) = ([0; 2], 0);
        for (i, x) in xs.iter().enumerate() {
            j += ys[j..].iter().take_while(|&y| y < x).count();
            if ys.get(j) == Some(x) && self.partners(0, i) >> j & 1 == 1 {
                masks = [masks[0] | 1 << i, masks[1] | 1 << j];
            }
        }
        masks
    }

    /// What it leaves in any case to the other variable, once one has a single value.
    pub fn consequence(&self, value: Atom) -> Option<Atom> {
        let from = self.variables.iter().position(|&variable| variable == value.variable())?;
        let partners = self.partners(from, value.bits().trailing_zeros() as usize);
        (self.outer_guard() == Atom::TRUE).then(|| Atom::within(self.variables[1 - from], partners))
    }

    #[inline]
    fn revise(&self, from: usize, cx: &mut Context) -> Result<(), Conflict> {
        let target = self.variables[1 - from];
        let supported = self.relation.0[from].of(cx.mask(self.variables[from]));
        let left = cx.mask(target);
        if left & !supported == 0 {
            Ok(())
        } else if cx.holds(self.guard) {
            cx.set(Atom::within(target, supported), from as u32)
        } else if left & supported == 0 {
            cx.set(!self.guard, GUARD)
        } else {
            Ok(())
        }
    }
}

impl Propagator for Binary {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.atom(self.guard, GUARD);
        let mut to = to.latest_only();
        for from in 0..2 {
            to.shrinking_to(self.variables[from], self.relation.0[from].threshold, from as u32);
        }
    }

    fn holds(&self, point: &Point) -> bool {
        let (x, y) = (point.position(self.variables[0]), point.position(self.variables[1]));
        self.relation.allows(x as usize, y as usize) || !point.holds(self.guard)
    }

    fn suitable(&self, tag: u32, point: &Point) -> u64 {
        if tag == GUARD || !point.holds(self.guard) {
            return u64::MAX;
        }
        let other = 1 - tag as usize;
        self.relation.0[other].masks[point.position(self.variables[other]) as usize]
    }

    fn notify(&mut self, tag: u32, _: &DomainEvent, cx: &mut Context) -> Result<Wake, Conflict> {
        match tag {
            GUARD => self.propagate(cx)?,

            from => self.revise(from as usize & 1, cx)?,
        }
        Ok(Wake::No)
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        self.revise(0, cx)?;
        self.revise(1, cx)
    }

    /// A value goes because all its supports have gone.
    fn explain(&self, tag: u32, atom: Atom, because: &mut Because) -> Atom {
        let from = tag as usize & 1;
        let (forth, back) = (&self.relation.0[from], &self.relation.0[1 - from]);
        let (source, target) = (self.variables[from], self.variables[1 - from]);
        let removed =
            if tag == GUARD { !forth.of(because.past.mask(source)) } else { !atom.bits() };
        let unsupporting = !back.of(removed & back.all());
        because.push(Atom::within(source, unsupporting));
        if tag == GUARD {
            because.push(Atom::within(target, removed));
            return !self.guard;
        }
        because.push(self.guard);
        if forth.ends_suffice {
            Atom::within(target, forth.of(unsupporting & forth.all()))
        } else {
            atom
        }
    }
}
