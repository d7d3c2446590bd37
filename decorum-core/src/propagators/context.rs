//! What the store hands to a propagator.

use crate::budget::Budget;
use crate::deductions::{
    Amount, Atom, Conflict, Domains, Past, PropagatorId, Reason, Side, State, Variable, View,
};

/// The work of a run, from its first pruning, after which it is asked to yield: about ten milliseconds.
const SLICE: u64 = 400_000;

/// A wish to hear of a side's events.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub(crate) struct Subscription {
    /// Only of those that change one of these bits of the state,
    pub trigger: u64,
    /// that leave a small variable at most this many values,
    pub size: u8,
    /// and, if this is set, none of the trigger's.
    pub cleared: bool,
    /// Whether it skips those that a later event of the side has overtaken.
    pub latest_only: bool,
    pub tag: u32,
    pub propagator: PropagatorId,
}

/// Collects one propagator's subscriptions.
pub(crate) struct Subscriptions<'a> {
    propagator: PropagatorId,
    latest_only: bool,
    add: &'a mut dyn FnMut(Side, Subscription),
}

impl<'a> Subscriptions<'a> {
    pub fn new(propagator: PropagatorId, add: &'a mut dyn FnMut(Side, Subscription)) -> Self {
        Self { propagator, latest_only: false, add }
    }

    /// For subscriptions that are [`latest_only`](Subscription::latest_only).
    pub fn latest_only(&mut self) -> Subscriptions<'_> {
        Subscriptions { propagator: self.propagator, latest_only: true, add: self.add }
    }

    fn push(&mut self, side: Side, (trigger, cleared): (u64, bool), size: u8, tag: u32) {
        if side != Atom::TRUE.side() {
            let Self { propagator, latest_only, .. } = *self;
            (self.add)(side, Subscription { trigger, size, cleared, latest_only, tag, propagator });
        }
    }

    pub fn side(&mut self, side: Side, tag: u32) {
        self.push(side, (u64::MAX, false), 64, tag);
    }

    /// None of its events: the propagator is only to be found from the variable.
    pub fn mention(&mut self, variable: Variable) {
        self.push(variable.side(), (0, false), 0, 0);
    }

    pub fn variable(&mut self, variable: Variable, tag: u32) {
        variable.sides().for_each(|side| self.side(side, tag));
    }

    pub fn view(&mut self, view: &View, tag: u32) {
        self.variable(view.amount.variable(), tag);
    }

    /// The events that leave a small variable at most `size` values.
    pub fn shrinking_to(&mut self, variable: Variable, size: u8, tag: u32) {
        self.push(variable.side(), (u64::MAX, false), size, tag);
    }

    /// The events that can make `atom` true.
    pub fn atom(&mut self, atom: Atom, tag: u32) {
        if atom.side().is_wide() {
            self.side(atom.side(), tag);
        } else {
            self.push(atom.side(), (!atom.bits(), true), atom.bits().count_ones() as u8, tag);
        }
    }

    /// The events that can raise an amount's least value.
    pub fn rise(&mut self, amount: Amount, tag: u32) {
        match amount {
            Amount::Flag(atom) => self.atom(atom, tag),
            _ => self.side(amount.rising_side(), tag),
        }
    }
}

/// A note from a propagator to itself, returned on backtracking.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Undo {
    pub propagator: PropagatorId,
    pub slot: u32,
    pub saved: u64,
}

/// A running propagator's access to the domains.
pub(crate) struct Context<'a> {
    pub domains: &'a mut Domains,
    pub undo: &'a mut Vec<Undo>,
    pub budget: &'a mut Budget,
    pub propagator: PropagatorId,
    pub stale: bool,
    /// Whether it is in a cycle that creeps, so that small steps in large domains are not to be taken.
    pub damped: bool,
    pub slice: Slice,
}

/// How far a run has got with the work that it may do in one piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slice {
    /// It has pruned nothing since this time.
    Idle(u32),
    /// It may go on until so much has been spent.
    Until(u64),
    Over,
}

impl Context<'_> {
    /// Whether what the propagator remembers about the domains is out of date.
    pub fn is_stale(&self) -> bool {
        self.stale
    }

    #[inline]
    pub fn spend(&mut self, work: usize) {
        self.budget.spend(work as u64);
    }

    /// Whether a long run is to return now, so that the limits can be looked at. It will be run
    /// again, and since it has pruned something, it gets further each time.
    pub fn yields(&mut self) -> bool {
        self.slice = match self.slice {
            Slice::Idle(time) if self.domains.now() > time => {
                Slice::Until(self.budget.spent() + SLICE)
            }
            Slice::Until(end) if self.budget.spent() > end => Slice::Over,
            slice => slice,
        };
        self.slice == Slice::Over
    }

    /// Makes `atom` true, to be explained on demand.
    #[inline]
    pub fn set(&mut self, atom: Atom, tag: u32) -> Result<(), Conflict> {
        self.set_for(atom, Reason::Lazy(self.propagator, tag))
    }

    /// Makes `atom` true, and asks for the explanation at once if that changes anything.
    #[inline]
    pub fn set_because<I: IntoIterator<Item = Atom>>(
        &mut self,
        atom: Atom,
        because: impl FnOnce(&Domains) -> I,
    ) -> Result<(), Conflict> {
        if self.holds(atom) {
            return Ok(());
        }
        let reason = self.keep(because(self.domains));
        self.set_for(atom, reason)
    }

    /// Keeps an explanation, for `set_for` to use any number of times.
    pub fn keep(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Reason {
        Reason::Kept(self.propagator, self.domains.keep_reason(atoms))
    }

    #[inline]
    pub fn set_for(&mut self, atom: Atom, reason: Reason) -> Result<(), Conflict> {
        if self.damped && self.is_small_step(atom) {
            return Ok(());
        }
        self.domains.set(atom, reason)
    }

    #[cold]
    fn is_small_step(&self, atom: Atom) -> bool {
        let variable = atom.variable();
        let step = i128::from(self.get(atom.side()) as i64) - i128::from(atom.bits() as i64);
        variable.is_wide()
            && step < i128::from(self.max(variable).abs_diff(self.min(variable)) / 1024)
    }

    /// Asks for `Propagator::undo` to be called with these when the present level is left.
    #[inline]
    pub fn save(&mut self, slot: u32, saved: u64) {
        if self.domains.level() > 0 {
            self.undo.push(Undo { propagator: self.propagator, slot, saved });
        }
    }
}

impl State for Context<'_> {
    #[inline]
    fn domains(&self) -> &Domains {
        self.domains
    }

    #[inline]
    fn get(&self, side: Side) -> u64 {
        self.domains.get(side)
    }
}

/// Collects an explanation: atoms that were all true in `past`.
pub(crate) struct Because<'a> {
    pub past: Past<'a>,
    pub atoms: &'a mut Vec<Atom>,
    pub scratch: &'a mut Vec<u64>,
}

impl Because<'_> {
    #[inline]
    pub fn push(&mut self, atom: Atom) {
        debug_assert!(self.past.holds(atom));
        if atom.side() != Atom::TRUE.side() {
            self.atoms.push(atom);
        }
    }
}

/// A solution of the linear relaxation, to be cut off by what holds under the domains of the base.
pub(crate) struct Separation<'a> {
    pub base: Past<'a>,
    pub value: &'a dyn Fn(Amount) -> f64,
    pub budget: &'a mut Budget,
}
