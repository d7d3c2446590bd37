//! Propagation to a fixpoint.

use rustc_hash::FxHashMap;

use super::{Origin, Posted, Store};
use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, Conflict, DeductionId, DomainEvent, PropagatorId, Reason, Variable};
use crate::propagators::{Context, Slice, Subscription, Wake};

/// Once the base's stored reasons take more atoms than this, its events go to the ledger before the
/// fixpoint is reached. The ledger shares long reasons, and so needs far less memory.
const MOST_KEPT: usize = 1 << 19;

/// `settle` caches reasons of more atoms than this. A shorter one is worked out again as quickly.
const LONG_REASON: usize = 32;

/// Why propagation ended short of a fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// See `Store::conflict` or, at the base, `Store::contradiction`.
    Conflict,
    Stopped,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

enum Interruption {
    Conflict(Conflict),
    /// The cycle is in `Store::conflict` already.
    Cycle,
    Stopped,
}

impl From<Conflict> for Interruption {
    fn from(conflict: Conflict) -> Self {
        Self::Conflict(conflict)
    }
}

impl From<Stopped> for Interruption {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl Store {
    /// Runs the clauses and the propagators until none has anything to add. After a conflict above
    /// the base, backtrack. Otherwise the unfinished work waits for the next call.
    pub fn propagate(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        let mut result = self.reach_fixpoint(budget).map_err(|interruption| match interruption {
            Interruption::Conflict(conflict) => {
                self.explain_conflict(conflict);
                Halt::Conflict
            }
            Interruption::Cycle => Halt::Conflict,
            Interruption::Stopped => Halt::Stopped,
        });
        self.counts.conflicts += u64::from(result == Err(Halt::Conflict));
        if self.domains.level() == 0 {
            if result.is_err() {
                self.postpone();
            }
            result = self.settle(budget).map_err(Halt::from).and(result);
        }
        if result != Err(Halt::Stopped) {
            self.restart_creep();
        }
        result
    }

    /// Propagates, and says whether that went without a conflict.
    pub fn is_consistent(&mut self, budget: &mut Budget) -> Result<bool, Stopped> {
        match self.propagate(budget) {
            Err(Halt::Stopped) => Err(Stopped),
            outcome => Ok(outcome.is_ok()),
        }
    }

    /// Makes some atoms true, because `reason` and the constraints together imply each. Nothing
    /// records which constraints those are, so this is only for a store that never loses one.
    pub fn deduce(&mut self, atoms: &[Atom], reason: &[Atom]) -> Result<(), Halt> {
        if self.domains.level() == 0 || atoms.is_empty() {
            for &atom in atoms {
                self.add_clause(&[atom], Origin::Definition);
            }
            return Ok(());
        }
        let reason = Reason::Given(self.domains.keep_reason(reason.iter().copied()));
        let outcome = atoms.iter().try_for_each(|&atom| self.domains.set(atom, reason));
        outcome.map_err(|conflict| {
            self.explain_conflict(conflict);
            self.counts.conflicts += 1;
            Halt::Conflict
        })
    }

    fn reach_fixpoint(&mut self, budget: &mut Budget) -> Result<(), Interruption> {
        // If a deadline cuts `visit_pending` short, the loop stops at once and claims no fixpoint.
        let start = budget.spent();
        if self.domains.level() == 0 {
            self.clauses.visit_pending(&mut self.domains, budget)?;
        }
        loop {
            if budget.check().is_err() && !self.creep.needs_grace(budget, start) {
                return Err(Interruption::Stopped);
            }
            // The propagators hear first, so that the clauses see several events of a side as one.
            if self.shown[1] < self.domains.now() {
                let event = *self.domains.event(self.shown[1] + 1);
                if event.side.is_wide() && self.is_in_cycle(event.side, budget) {
                    return Err(Interruption::Cycle);
                }
                self.notify(&event, budget)?;
                self.shown[1] += 1;
            } else if self.shown[0] < self.domains.now() {
                let event = *self.domains.event(self.shown[0] + 1);
                if self.domains.latest(event.side) == self.shown[0] + 1 {
                    self.clauses.on_event(&mut self.domains, &event, budget)?;
                }
                self.shown[0] += 1;
            } else if self.domains.kept_size() > MOST_KEPT && self.domains.level() == 0 {
                self.settle(budget)?;
            } else if !self.unstarted.is_empty() && self.domains.level() == 0 {
                self.start_propagators();
            } else if let Some(id) =
                self.queues[0].pop_front().or_else(|| self.queues[1].pop_front())
            {
                self.run(id, budget)?;
            } else {
                return Ok(());
            }
        }
    }

    /// Queues the stale propagators: every second one, then every second of the rest, and so on. A
    /// chain of n precedences then takes n log n steps. In order, each link would push all the
    /// bounds before it, which takes n².
    fn start_propagators(&mut self) {
        let mut stride = 1;
        while stride <= self.unstarted.len() {
            for &id in self.unstarted[stride - 1..].iter().step_by(2 * stride) {
                self.queues[usize::from(self.propagators[id.0 as usize].slow)].push_back(id);
            }
            stride *= 2;
        }
        self.unstarted.clear();
        self.unstarted.shrink_to(1 << 12);
    }

    #[inline]
    fn notify(&mut self, event: &DomainEvent, budget: &mut Budget) -> Result<(), Conflict> {
        let subscriptions = &self.subscriptions[event.side.index()];
        budget.spend(1 + subscriptions.len() as u64 / 2);
        let size = if event.side.is_wide() { 0 } else { event.new.count_ones() as u8 };
        let (changed, is_overtaken) =
            (event.old ^ event.new, self.domains.latest(event.side) > self.shown[1] + 1);
        let mut cx = Context {
            domains: &mut self.domains,
            undo: &mut self.undo,
            budget,
            propagator: PropagatorId(0),
            stale: false,
            damped: false,
            slice: Slice::Over,
        };
        for subscription in
            subscriptions.iter().take_while(|subscription| subscription.size >= size)
        {
            let Subscription { trigger, cleared, latest_only, .. } = *subscription;
            if (trigger & changed == 0)
                | (cleared & (trigger & event.new != 0))
                | (latest_only & is_overtaken)
            {
                continue;
            }
            let id = subscription.propagator;
            let entry = &mut self.propagators[id.0 as usize];
            if entry.stale {
                continue;
            }
            (cx.propagator, cx.damped) = (id, entry.damped);
            self.counts.propagations += 1;
            match entry.propagator.notify(subscription.tag, event, &mut cx)? {
                Wake::No => {}
                Wake::Yes => enqueue(&mut self.queues, entry, id),
                Wake::Afresh => start_afresh(&mut self.unstarted, entry, id),
            }
        }
        Ok(())
    }

    fn run(&mut self, id: PropagatorId, budget: &mut Budget) -> Result<(), Conflict> {
        let entry = &mut self.propagators[id.0 as usize];
        let stale = std::mem::take(&mut entry.stale);
        entry.queued = false;
        budget.spend(2);
        self.counts.propagations += 1;
        let mut cx = Context {
            slice: Slice::Idle(self.domains.now()),
            domains: &mut self.domains,
            undo: &mut self.undo,
            budget,
            propagator: id,
            stale,
            damped: entry.damped,
        };
        let result = entry.propagator.propagate(&mut cx);
        if cx.slice == Slice::Over {
            enqueue(&mut self.queues, entry, id);
        }
        if result.is_err() && self.domains.level() == 0 {
            entry.stale = true;
            enqueue(&mut self.queues, entry, id);
        }
        result
    }

    /// Has every constraint on a variable look at it afresh.
    pub(super) fn wake(&mut self, variable: Variable) {
        for subscription in variable.sides().flat_map(|side| &self.subscriptions[side.index()]) {
            let entry = &mut self.propagators[subscription.propagator.0 as usize];
            start_afresh(&mut self.unstarted, entry, subscription.propagator);
        }
    }

    /// Turns the events that not everybody has seen into work for the next call.
    fn postpone(&mut self) {
        for time in self.shown[0].min(self.shown[1]) + 1..=self.domains.now() {
            let side = self.domains.event(time).side;
            if self.domains.latest(side) != time {
                continue;
            }
            let variable = side.variable();
            self.wake(variable);
            self.clauses.revisit_variable(variable);
        }
    }

    /// Explains the base level's events, and hands them to the ledger. If time runs out, the rest
    /// are undone, for the next call to deduce again.
    fn settle(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        let mut atoms = std::mem::take(&mut self.scratch.atoms);
        let mut antecedents = std::mem::take(&mut self.scratch.deductions);
        let (start, mut settled) = (budget.spent(), 0);
        // What each long reason that was kept comes to, since many events may have it.
        let mut known = FxHashMap::<Reason, Vec<DeductionId>>::default();
        while settled < self.domains.now() && !budget.is_overdue(start) {
            settled += 1;
            let event = *self.domains.event(settled);
            let Some(source) = event.reason.source() else { continue };
            if let Some(shared) = known.get(&event.reason) {
                antecedents.clone_from(shared);
            } else {
                atoms.clear();
                antecedents.clear();
                self.explain(settled, event.atom(), &mut atoms);
                for &atom in &atoms {
                    self.ledger.support(&self.domains, atom, &mut antecedents);
                }
                budget.spend(atoms.len().max(antecedents.len()) as u64);
                self.ledger.shorten(source, &mut antecedents);
                if atoms.len() > LONG_REASON && event.reason.is_kept() {
                    known.insert(event.reason, antecedents.clone());
                }
            }
            budget.spend(4);
            let own = (matches!(self.origin(source), Origin::Assumed(_)), self.signature(source));
            self.ledger.record(&mut self.domains, event.atom(), source, own, &antecedents);
            self.reference.narrowed(&self.domains, event.side.variable());
        }
        let unsettled = (settled + 1..=self.domains.now()).map(|time| self.domains.event(time));
        let mut undone: Vec<_> = unsettled.map(|event| event.side.variable()).collect();
        self.domains.clear_trail(settled);
        self.shown = [0; 2];
        self.scratch.atoms = atoms;
        self.scratch.deductions = antecedents;
        undone.sort_unstable();
        undone.dedup();
        self.reconsider(&undone);
        if undone.is_empty() { Ok(()) } else { Err(Stopped) }
    }
}

#[inline]
fn enqueue(
    queues: &mut [std::collections::VecDeque<PropagatorId>; 2],
    entry: &mut Posted,
    id: PropagatorId,
) {
    if !std::mem::replace(&mut entry.queued, true) {
        queues[usize::from(entry.slow)].push_back(id);
    }
}

fn start_afresh(unstarted: &mut Vec<PropagatorId>, entry: &mut Posted, id: PropagatorId) {
    entry.stale = true;
    if !std::mem::replace(&mut entry.queued, true) {
        unstarted.push(id);
    }
}
