//! The constraint store: add, propagate, explain, retract.
//!
//! Level 0, the *base*, is the configuration. Its deductions are explained as they are made and
//! kept in the `Ledger`, so any constraint can be retracted in any order. The levels above belong
//! to a search: they are undone in order, and explained on demand.

mod clauses;
mod creep;

mod excerpt;
mod explain;
mod fixpoint;
mod learned;
mod reference;
mod regions;
mod retract;
#[cfg(feature = "self-check")]
mod self_check;
mod statistics;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

pub(crate) use clauses::Usefulness;
pub(crate) use explain::{Contradiction, Grounds};
pub(crate) use fixpoint::Halt;
pub(crate) use learned::Lemma;
pub(crate) use regions::{Region, Removal};
pub use statistics::Statistics;

use crate::deductions::{
    Atom, ClauseId, DeductionId, DomainEvent, Domains, Ledger, PropagatorId, Reason, Side,
    Signature, Source, State, Variable, lengthen, push_sparingly,
};
use crate::propagators::{Propagator, Subscription, Subscriptions, Undo};
use crate::work_list::WorkList;
use clauses::Clauses;
use creep::Creep;
use learned::Cut;
use reference::Reference;
use regions::Regions;

/// Why a clause or a propagator is in the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// It gives a meaning to auxiliary variables, and rules out no values of the others.
    Definition,
    /// It is part of the required constraint in this slot, which has this number in signatures.
    Required { slot: u32, number: u32 },
    /// It asserts an atom for whoever holds this key.
    Assumed(u32),
    /// It follows from the definitions, and the required constraints in its signature.
    Learned,
}

#[derive(Clone)]
struct Posted {
    propagator: Box<dyn Propagator>,
    origin: Origin,
    slow: bool,
    queued: bool,
    /// It is new, or values have come back: it hears of nothing until it has run.
    stale: bool,
    /// It is in a cycle that creeps.
    damped: bool,
}

#[derive(Clone)]
pub(crate) struct Store {
    domains: Domains,
    ledger: Ledger,
    clauses: Clauses,
    propagators: slab::Slab<Posted>,
    cuts: BTreeMap<PropagatorId, Cut>,
    /// The propagators that `take_new_propagator` has yet to give.
    unexamined: WorkList,
    /// For each side, in descending order of size.
    subscriptions: Vec<Vec<Subscription>>,
    /// The stale propagators that are not yet in `queues`.
    unstarted: Vec<PropagatorId>,
    /// The fast propagators that are due, and the slow ones.
    queues: [VecDeque<PropagatorId>; 2],
    /// The time of the last event shown to the clauses, and to the propagators.
    shown: [u32; 2],
    undo: Vec<Undo>,
    /// Where each level starts in `undo`.
    undo_levels: Vec<usize>,
    creep: Creep,
    /// The atoms of the latest conflict, and the sources by which they cannot all hold.
    conflict: Vec<Atom>,
    conflict_sources: Vec<Source>,
    reference: Reference,
    regions: Regions,
    /// Each variable by its index, or `None` for one that is out of use.
    variables: Vec<Option<Variable>>,
    /// Variables that are out of use, but that nogoods may still mention.
    ghosts: Vec<Variable>,
    free_indices: Vec<usize>,
    /// No new variable gets an index below this, so these mean the same in all clones of the store.
    pub reserved_indices: usize,
    /// Whether a stopped search has left its decisions standing. Any change to the base ends that.
    is_paused: bool,
    counts: Statistics,
    /// The conflicts before those in `counts`.
    earlier_conflicts: u64,
    scratch: Buffers,
}

#[derive(Clone, Default)]
struct Buffers {
    atoms: Vec<Atom>,
    words: Vec<u64>,
    deductions: Vec<DeductionId>,
    variables: Vec<Variable>,
    sources: WorkList,
    #[cfg(feature = "self-check")]
    checked: u64,
}

impl Default for Store {
    fn default() -> Self {
        let mut store = Self {
            domains: Domains::default(),
            ledger: Ledger::default(),
            clauses: Clauses::default(),
            propagators: slab::Slab::new(),
            cuts: BTreeMap::new(),
            unexamined: WorkList::default(),
            subscriptions: Vec::new(),
            unstarted: Vec::new(),
            queues: Default::default(),
            shown: [0; 2],
            undo: Vec::new(),
            undo_levels: Vec::new(),
            creep: Creep::default(),
            conflict: Vec::new(),
            conflict_sources: Vec::new(),
            reference: Reference::default(),
            regions: Regions::default(),
            variables: Vec::new(),
            ghosts: Vec::new(),
            free_indices: Vec::new(),
            reserved_indices: 0,
            is_paused: false,
            counts: Statistics::default(),
            earlier_conflicts: 0,
            scratch: Buffers::default(),
        };
        store.grow();
        store.regions.add(Atom::TRUE.variable());
        store
    }
}

impl Store {
    #[inline]
    pub fn domains(&self) -> &Domains {
        &self.domains
    }

    /// What has been done since the last call.
    pub fn take_counts(&mut self) -> Statistics {
        self.earlier_conflicts += self.counts.conflicts;
        std::mem::take(&mut self.counts)
    }

    /// All the conflicts so far.
    #[inline]
    pub fn conflicts(&self) -> u64 {
        self.earlier_conflicts + self.counts.conflicts
    }

    pub fn count_decision(&mut self) {
        self.counts.decisions += 1;
    }

    /// The variables in use.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.variables.iter().flatten().copied()
    }

    #[inline]
    pub fn variable(&self, index: usize) -> Option<Variable> {
        self.variables[index]
    }

    /// A variable over the bits of `mask`, which stand for `values`. It starts at bit `position`.
    pub fn new_small(&mut self, values: Arc<[i64]>, mask: u64, position: usize) -> Variable {
        self.new_variable([mask, 0], Some(values), position as i64)
    }

    pub fn new_wide(&mut self, low: i64, high: i64, start: i64) -> Variable {
        self.new_variable([high as u64, !low as u64], None, start.clamp(low, high))
    }

    fn new_variable(
        &mut self,
        states: [u64; 2],
        values: Option<Arc<[i64]>>,
        position: i64,
    ) -> Variable {
        self.end_pause();
        let index = self.free_indices.pop_if(|index| *index >= self.reserved_indices);
        let index = index.unwrap_or(self.variables.len());
        let variable = Variable::new(index, values.is_none());
        self.domains.define(variable, states, values);
        self.grow();
        self.variables[index] = Some(variable);
        self.regions.add(variable);
        self.reference.positions[index] = position;
        variable
    }

    fn grow(&mut self) {
        let count = self.domains.variable_count();
        lengthen(&mut self.variables, count, None);
        lengthen(&mut self.reference.positions, count, 0);
        lengthen(&mut self.subscriptions, 2 * count, Vec::new());
        self.ledger.grow(count);
        self.clauses.grow(count);
        self.creep.grow(count);
    }

    /// Adds a propagator at the base. It runs at the next `propagate`.
    pub fn post(&mut self, propagator: impl Propagator + 'static, origin: Origin) -> Source {
        self.post_boxed(Box::new(propagator), origin)
    }

    fn post_boxed(&mut self, propagator: Box<dyn Propagator>, origin: Origin) -> Source {
        self.end_pause();
        let id = PropagatorId(self.propagators.vacant_key() as u32);
        let mut first = None;
        let mut add = |side: Side, subscription| {
            self.regions.join(*first.get_or_insert(side.variable()), side.variable());
            subscribe(&mut self.subscriptions[side.index()], subscription)
        };
        propagator.subscribe(&mut Subscriptions::new(id, &mut add));
        let slow = propagator.is_slow();
        self.propagators.insert(Posted {
            propagator,
            origin,
            slow,
            queued: true,
            stale: true,
            damped: false,
        });
        self.unstarted.push(id);
        self.unexamined.insert(id.0 as usize);
        self.reference.suspect(Source::Propagator(id));
        Source::Propagator(id)
    }

    /// Adds a clause at the base, unless it is always true.
    pub fn add_clause(&mut self, atoms: &[Atom], origin: Origin) -> Option<Source> {
        self.end_pause();
        let id = self.clauses.add(&self.domains, atoms, origin)?;
        if atoms.len() > 1 {
            self.reference.suspect(Source::Clause(id));
            for pair in self.clauses.get(id).atoms.windows(2) {
                self.regions.join(pair[0].variable(), pair[1].variable());
            }
        }
        Some(Source::Clause(id))
    }

    /// Asserts an atom at the base until it is retracted. Contradictions name it by `key`.
    pub fn assume(&mut self, atom: Atom, key: u32) -> Option<Source> {
        self.add_clause(&[atom], Origin::Assumed(key))
    }

    pub fn open_level(&mut self) {
        self.domains.open_level();
        self.undo_levels.push(self.undo.len());
    }

    /// Makes an atom true without a reason, above the base. It says whether that was possible.
    pub fn decide(&mut self, atom: Atom) -> bool {
        debug_assert!(self.domains.level() > 0);
        self.count_decision();
        self.domains.set(atom, Reason::Decision).is_ok()
    }

    /// Returns to `level`, showing each event to `undone` while it still holds.
    #[inline]
    pub fn backtrack(&mut self, level: u32, undone: impl FnMut(&Domains, &DomainEvent)) {
        let Some(&start) = self.undo_levels.get(level as usize) else { return };
        for Undo { propagator, slot, saved } in self.undo.drain(start..).rev() {
            self.propagators[propagator.0 as usize].propagator.undo(slot, saved);
        }
        self.undo_levels.truncate(level as usize);
        self.domains.backtrack(level, undone);
        self.shown = [self.domains.now(); 2];
        for id in self.queues.iter_mut().flat_map(|queue| queue.drain(..)) {
            self.propagators[id.0 as usize].queued = false;
        }
    }

    /// Returns to the base at the end of a search.
    pub fn close_search(&mut self) {
        self.is_paused = false;
        self.backtrack(0, |_, _| {});
        self.domains.shrink_trail();
        self.undo.shrink_to(1 << 16);
        self.undo_levels.shrink_to(1 << 16);
    }

    /// Leaves a stopped search as it stands.
    pub fn pause(&mut self) {
        self.is_paused = true;
    }

    /// Whether the search that was paused can go on. If not, the store is at the base.
    pub fn resume(&mut self) -> bool {
        std::mem::take(&mut self.is_paused)
    }

    pub fn end_pause(&mut self) {
        if self.is_paused {
            self.close_search();
        }
    }

    /// Shows `visit` the variables of a source, some perhaps more than once.
    pub fn scope(&self, source: Source, mut visit: impl FnMut(Variable)) {
        match source {
            Source::Clause(id) => {
                self.clauses.get(id).atoms.iter().for_each(|atom| visit(atom.variable()))
            }
            Source::Propagator(id) => {
                let mut add = |side: Side, _| visit(side.variable());
                self.propagators[id.0 as usize]
                    .propagator
                    .subscribe(&mut Subscriptions::new(id, &mut add));
            }
        }
    }

    /// Shows `visit` the sources that a variable is in, apart from nogoods and single atoms.
    #[inline]
    pub fn sources_on(&self, variable: Variable, mut visit: impl FnMut(Source)) {
        self.clauses.occurrences(variable).iter().for_each(|&id| visit(Source::Clause(id)));
        for side in variable.sides() {
            self.subscriptions[side.index()]
                .iter()
                .for_each(|subscription| visit(Source::Propagator(subscription.propagator)));
        }
    }

    /// Whether a source is satisfied at a point.
    pub fn holds(&self, source: Source, point: &crate::deductions::Point) -> bool {
        match source {
            Source::Clause(id) => self.clauses.get(id).atoms.iter().any(|&atom| point.holds(atom)),
            Source::Propagator(id) => self.propagators[id.0 as usize].propagator.holds(point),
        }
    }

    /// How many clauses and propagators it has, nogoods apart.
    pub fn size(&self) -> u64 {
        (self.clauses.len() - self.nogoods().len() + self.propagators.len()) as u64
    }

    /// The clauses, and then the propagators.
    pub fn sources(&self) -> impl Iterator<Item = Source> {
        let propagators = self.propagators.iter().map(|(id, _)| PropagatorId(id as u32));
        self.clauses.ids().map(Source::Clause).chain(propagators.map(Source::Propagator))
    }

    pub fn clause(&self, id: ClauseId) -> &[Atom] {
        &self.clauses.get(id).atoms
    }

    pub fn propagator(&self, id: PropagatorId) -> &dyn Propagator {
        &*self.propagators[id.0 as usize].propagator
    }

    /// Whether a source is there and comes from the model, so that it stays for as long as a search does.
    pub fn is_stated(&self, source: Source) -> bool {
        self.contains(source)
            && matches!(self.origin(source), Origin::Definition | Origin::Required { .. })
    }

    /// The propagator behind a source, if it is of this kind.
    pub fn propagator_as<P: Propagator>(&self, source: Source) -> Option<&P> {
        let Source::Propagator(id) = source else { return None };
        (&*self.propagators[id.0 as usize].propagator as &dyn std::any::Any).downcast_ref()
    }

    /// Gives a propagator that is new, or whose restatement has been retracted. It may have gone.
    pub fn take_new_propagator(&mut self) -> Option<PropagatorId> {
        self.unexamined.pop().map(|index| PropagatorId(index as u32))
    }

    pub fn contains(&self, source: Source) -> bool {
        match source {
            Source::Clause(id) => self.clauses.contains(id),
            Source::Propagator(id) => self.propagators.contains(id.0 as usize),
        }
    }

    pub fn origin(&self, source: Source) -> Origin {
        match source {
            Source::Clause(id) => self.clauses.get(id).origin,
            Source::Propagator(id) => self.propagators[id.0 as usize].origin,
        }
    }

    /// The required constraints that a source stands for or follows from.
    #[inline]
    pub fn signature(&self, source: Source) -> Signature {
        match (self.origin(source), source) {
            (Origin::Required { number, .. }, _) => Signature::of(number),
            (Origin::Learned, Source::Clause(id)) => self.clauses.get(id).signature,
            (Origin::Learned, Source::Propagator(id)) => self.cuts[&id].signature,
            _ => Signature::default(),
        }
    }

    /// The signature of all that is known of a variable without assumptions.
    #[inline]
    pub fn firm_signature(&self, variable: Variable) -> Signature {
        self.ledger.firm_signature(variable)
    }
}

/// Adds to a list that descends by size, with one swap for each smaller size.
fn subscribe(list: &mut Vec<Subscription>, subscription: Subscription) {
    let mut place = list.len();
    push_sparingly(list, subscription);
    while place > 0 && list[place - 1].size < subscription.size {
        let first = list[..place].partition_point(|other| other.size > list[place - 1].size);
        list.swap(first, place);
        place = first;
    }
}
