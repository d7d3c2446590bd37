//! The present domains, and the trail of events that narrowed them.

use std::sync::Arc;

use super::growth::make_room;
use super::{Atom, ClauseId, PropagatorId, Side, Source, State, Variable, lengthen};

/// The trail is cut into stretches of this length, which a look into the past crosses in one step.
const STRETCH: u32 = 256;

/// Why an event took place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reason {
    Decision,
    Clause(ClauseId),
    /// The propagator will explain it when asked, given this tag.
    Lazy(PropagatorId, u32),
    /// The propagator has left its explanation with `Domains::keep_reason`.
    Kept(PropagatorId, u32),
    /// `Store::deduce` has left the explanation there, and names no source.
    Given(u32),
}

impl Reason {
    /// Whether all the events that have this reason have the same explanation.
    pub fn is_kept(self) -> bool {
        matches!(self, Self::Kept(..) | Self::Given(_))
    }

    pub fn source(self) -> Option<Source> {
        match self {
            Self::Decision | Self::Given(_) => None,
            Self::Clause(clause) => Some(Source::Clause(clause)),
            Self::Lazy(id, _) | Self::Kept(id, _) => Some(Source::Propagator(id)),
        }
    }
}

/// One narrowing of one side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DomainEvent {
    pub old: u64,
    pub new: u64,
    pub side: Side,
    pub level: u32,
    pub reason: Reason,
    /// The time of the side's event before this one.
    pub previous: u32,
    /// For a wide side, which can creep and so have a long history, the time of its last event in
    /// an earlier `STRETCH`. For a small one, `previous`.
    skip: u32,
}

impl DomainEvent {
    /// What this event adds to the state before it.
    #[inline]
    pub fn atom(&self) -> Atom {
        Atom::new(self.side, if self.side.is_wide() { self.new } else { self.new | !self.old })
    }
}

/// `reason` demands `atom`, which is false.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    pub atom: Atom,
    pub reason: Reason,
}

/// The domains. Events are timed from 1, and time 0 stands for the base: the deductions of the
/// configuration, which the `Ledger` keeps and which are not on the trail.
#[derive(Clone, Debug)]
pub(crate) struct Domains {
    states: Vec<u64>,
    initial: Vec<u64>,
    /// The states under those base deductions that rest on no assumption.
    firm: Vec<u64>,
    /// The time of each side's latest event.
    latest: Vec<u32>,
    /// What a small variable's bits stand for, in ascending order.
    values: Vec<Arc<[i64]>>,
    trail: Vec<DomainEvent>,
    /// Where each level starts in `trail` and in `kept`.
    levels: Vec<(u32, u32)>,
    kept: Vec<(u32, u32)>,
    kept_atoms: Vec<Atom>,
}

impl Default for Domains {
    fn default() -> Self {
        Self {
            states: vec![1, 0],
            initial: vec![1, 0],
            firm: vec![1, 0],
            latest: vec![0, 0],
            values: vec![Arc::new([0])],
            trail: Vec::new(),
            levels: Vec::new(),
            kept: Vec::new(),
            kept_atoms: Vec::new(),
        }
    }
}

impl Domains {
    pub fn variable_count(&self) -> usize {
        self.values.len()
    }

    /// Gives a domain to a variable whose index is the next one, or one that is out of use.
    pub fn define(&mut self, variable: Variable, states: [u64; 2], values: Option<Arc<[i64]>>) {
        let index = variable.index();
        if index == self.values.len() {
            let none = self.values[0].clone();
            lengthen(&mut self.values, index + 1, none);
            lengthen(&mut self.latest, 2 * index + 2, 0);
            for table in [&mut self.states, &mut self.initial, &mut self.firm] {
                lengthen(table, 2 * index + 2, 0);
            }
        }
        if let Some(values) = values {
            self.values[index] = values;
        }
        for table in [&mut self.states, &mut self.initial, &mut self.firm] {
            table[2 * index..][..2].copy_from_slice(&states);
        }
    }

    #[inline]
    pub fn values(&self, variable: Variable) -> &Arc<[i64]> {
        &self.values[variable.index()]
    }

    /// The domains as they were declared.
    #[inline]
    pub fn initial(&self) -> Initial<'_> {
        Initial(self)
    }

    #[inline]
    pub fn firm(&self, side: Side) -> u64 {
        self.firm[side.index()]
    }

    /// Replaces a side's base state. The trail must be empty.
    pub fn set_base(&mut self, side: Side, state: u64) {
        debug_assert!(self.trail.is_empty());
        self.states[side.index()] = state;
    }

    pub fn set_firm(&mut self, side: Side, state: u64) {
        self.firm[side.index()] = state;
    }

    /// The one way to write an atom: a constant if it is one, and without spare bits.
    #[inline]
    pub fn normal(&self, atom: Atom) -> Atom {
        let initial = self.initial();
        if initial.holds(atom) {
            Atom::TRUE
        } else if initial.fails(atom) {
            Atom::FALSE
        } else {
            Atom::new(atom.side(), atom.side().meet(atom.bits(), initial.get(atom.side())))
        }
    }

    /// The atom that bounds one side of a wide variable.
    #[inline]
    pub fn bound(&self, side: Side, bound: i128) -> Atom {
        if bound >= i128::from(self.initial[side.index()] as i64) {
            Atom::TRUE
        } else if bound < i128::from(!(self.initial[side.opposite().index()] as i64)) {
            Atom::FALSE
        } else {
            Atom::new(side, bound as u64)
        }
    }

    #[inline]
    pub fn at_most(&self, variable: Variable, value: i128) -> Atom {
        if variable.is_wide() {
            return self.bound(variable.side(), value);
        }
        let count = self.values(variable).partition_point(|&v| i128::from(v) <= value);
        self.normal(Atom::within(variable, !u64::MAX.unbounded_shl(count as u32)))
    }

    #[inline]
    pub fn at_least(&self, variable: Variable, value: i128) -> Atom {
        !self.at_most(variable, value - 1)
    }

    /// Makes `atom` true, unless it is false.
    #[inline]
    pub fn set(&mut self, atom: Atom, reason: Reason) -> Result<(), Conflict> {
        let side = atom.side();
        let old = self.states[side.index()];
        if atom.holds_in(old) {
            return Ok(());
        }
        if self.fails(atom) {
            return Err(Conflict { atom, reason });
        }
        let new = side.meet(old, atom.bits());
        self.states[side.index()] = new;
        let (time, level) = (self.now() + 1, self.level());
        let previous = std::mem::replace(&mut self.latest[side.index()], time);
        let is_near = side.is_wide() && previous > 0 && previous / STRETCH == time / STRETCH;
        let skip = if is_near { self.event(previous).skip } else { previous };
        make_room(&mut self.trail, time as usize);
        self.trail.push(DomainEvent { old, new, side, level, reason, previous, skip });
        Ok(())
    }

    /// Keeps an explanation for as long as the present level lasts.
    pub fn keep_reason(&mut self, atoms: impl IntoIterator<Item = Atom>) -> u32 {
        let start = self.kept_atoms.len() as u32;
        self.kept_atoms.extend(atoms);
        self.kept.push((start, self.kept_atoms.len() as u32));
        self.kept.len() as u32 - 1
    }

    pub fn kept_size(&self) -> usize {
        self.kept_atoms.len()
    }

    pub fn kept_reason(&self, index: u32) -> &[Atom] {
        let (start, end) = self.kept[index as usize];
        &self.kept_atoms[start as usize..end as usize]
    }

    /// The time of the latest event.
    #[inline]
    pub fn now(&self) -> u32 {
        self.trail.len() as u32
    }

    #[inline]
    pub fn event(&self, time: u32) -> &DomainEvent {
        &self.trail[time as usize - 1]
    }

    #[inline]
    pub fn latest(&self, side: Side) -> u32 {
        self.latest[side.index()]
    }

    /// The time at which a true atom became true.
    #[inline]
    pub fn cause(&self, atom: Atom) -> u32 {
        self.rewind(atom.side(), |_, event| atom.holds_in(event.old)).0
    }

    /// Goes back over a side's latest events, for as long as they are `too_late`. It gives the time
    /// of the event before them, and the state that this left.
    #[inline]
    pub fn rewind(&self, side: Side, too_late: impl Fn(u32, &DomainEvent) -> bool) -> (u32, u64) {
        let (mut time, mut state) = (self.latest(side), self.get(side));
        let late_event = |time: u32| {
            self.trail.get((time as usize).wrapping_sub(1)).filter(|event| too_late(time, event))
        };
        while let Some(mut event) = late_event(time) {
            if event.skip != event.previous {
                event = late_event(event.skip).unwrap_or(event);
            }
            (time, state) = (event.previous, event.old);
        }
        (time, state)
    }

    /// The number of open levels; 0 is the base.
    #[inline]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// The time of the last event at or below `level`.
    pub fn end_of(&self, level: u32) -> u32 {
        self.levels.get(level as usize).map_or(self.now(), |&(start, _)| start)
    }

    pub fn open_level(&mut self) {
        self.levels.push((self.now(), self.kept.len() as u32));
    }

    /// Undoes the events above `level`, showing each to `undone` while it still holds.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut undone: impl FnMut(&Self, &DomainEvent)) {
        let Some(&(events, kept)) = self.levels.get(level as usize) else { return };
        for index in (events as usize..self.trail.len()).rev() {
            let event = self.trail[index];
            undone(self, &event);
            self.states[event.side.index()] = event.old;
            self.latest[event.side.index()] = event.previous;
        }
        self.trail.truncate(events as usize);
        self.levels.truncate(level as usize);
        self.kept.truncate(kept as usize);
        self.kept_atoms.truncate(self.kept.last().map_or(0, |&(_, end)| end as usize));
    }

    /// Gives back the memory of a trail that has been very long.
    pub fn shrink_trail(&mut self) {
        self.trail.shrink_to(1 << 16);
        self.levels.shrink_to(1 << 16);
    }

    /// Forgets the base level's events. Those up to `kept`, which the ledger has taken over, keep
    /// their effect.
    pub fn clear_trail(&mut self, kept: u32) {
        debug_assert!(self.levels.is_empty());
        for event in self.trail[kept as usize..].iter().rev() {
            self.states[event.side.index()] = event.old;
        }
        for event in self.trail.drain(..) {
            self.latest[event.side.index()] = 0;
        }
        self.kept.clear();
        self.kept_atoms.clear();
    }
}

impl State for Domains {
    #[inline]
    fn domains(&self) -> &Domains {
        self
    }

    #[inline]
    fn get(&self, side: Side) -> u64 {
        self.states[side.index()]
    }
}

/// The domains as they were declared.
#[derive(Clone, Copy)]
pub(crate) struct Initial<'a>(&'a Domains);

impl State for Initial<'_> {
    #[inline]
    fn domains(&self) -> &Domains {
        self.0
    }

    #[inline]
    fn get(&self, side: Side) -> u64 {
        self.0.initial[side.index()]
    }
}
