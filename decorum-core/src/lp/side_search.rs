//! A second search, for when the conflicts of the first are mostly in arithmetic.
//!
//! Bounds and nogoods take a system of equations one value at a time. So the sources around those
//! conflicts are copied to a store of their own, where equations are solved and the linear relaxation
//! guides the search. A solution there is advice for the first search. If there is none, the copied
//! sources give a nogood, as a theory does in SMT (Nieuwenhuis, Oliveras and Tinelli, 2006).
//! Nothing else passes back, and that nogood has the signature of them all.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{LinearRelaxation, Lp};
use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, Past, Signature, Source, State, Sum, Variable};
use crate::lowering::{has_converse, inequality};
use crate::search::{Cdcl, CdclTuning, Outcome};
use crate::sorting::Arrange;
use crate::store::{Halt, Store};

/// The work of a search before its conflicts are first looked at. It doubles at each look that does
/// not lead to progress. The tests' problems are tiny, and are to go both ways.
const PATIENCE: u64 = if cfg!(all(feature = "self-check", debug_assertions)) { 20 } else { 20_000 };

/// A turn of the side search is the patience times `SHARE` if all that was copied is linear, and the
/// patience over `SHARE` if not. It is never shorter than `SHORTEST_TURN`.
const SHARE: u64 = 4;
const SHORTEST_TURN: u64 = 20_000;

/// So many of the latest sources in conflicts are looked at, and at most so many are copied.
const RECENT: usize = 256;
const MOST_SOURCES: usize = 4000;

/// A sum with unit weights is arithmetic if three of its terms have more values than this.
const MANY_VALUES: u64 = 64;

const TUNING: CdclTuning = CdclTuning { decay: 0.95, restart_unit: 100, nogoods: 250 };

#[derive(Clone, Debug, Default)]
pub(super) struct SideSearch {
    recent: Vec<Source>,
    /// The work of the first search since the last look, how much to wait for, and the work spent
    /// when it was last counted.
    work: u64,
    patience: u64,
    clock: u64,
    /// The work that the side search is to have once the first is at the base.
    due: u64,
    running: Option<Box<Excerpt>>,
    /// The values of the side search's solutions, and the first that may not hold yet.
    advice: Vec<Atom>,
    cursor: usize,
    /// The variables that have had advice.
    advised: FxHashSet<Variable>,
}

/// Some sources of the first search, and the guards that it had chosen for the equations among them.
#[derive(Clone)]
struct Excerpt {
    sources: Vec<Source>,
    guards: Vec<Atom>,
    /// The variables that were open at the base, in order.
    variables: Vec<Variable>,
    is_all_linear: bool,
    work: u64,
    /// Their store, and all the atoms that it takes for granted.
    copy: Option<(Store, Vec<Atom>)>,
    cdcl: Option<Cdcl<Lp>>,
}

impl fmt::Debug for Excerpt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sources.fmt(formatter)
    }
}

impl SideSearch {
    pub fn begin(&mut self, is_resumed: bool, budget: &Budget) {
        if !is_resumed {
            let mut recent = std::mem::take(&mut self.recent);
            recent.clear();
            *self = Self { recent, patience: PATIENCE, ..Self::default() };
        }
        self.clock = budget.spent();
    }

    pub fn note_conflict(&mut self, sources: &[Source]) {
        if !crate::ablation::is_on("side-search") {
            return;
        }
        if self.recent.len() > 2 * RECENT {
            self.recent.drain(..self.recent.len() - RECENT);
        }
        self.recent.extend(sources.iter().take(RECENT));
    }

    pub fn backtracked(&mut self) {
        self.cursor = 0;
    }

    pub fn is_due(&self) -> bool {
        self.due > 0
    }

    /// The next piece of advice. Once one has been refuted, the rest is dropped.
    pub fn decision(&mut self, store: &Store) -> Option<Atom> {
        self.cursor +=
            self.advice[self.cursor..].iter().position(|&it| !store.domains().holds(it))?;
        let atom = self.advice[self.cursor];
        if store.domains().fails(atom) {
            (self.advice, self.cursor) = (Vec::new(), 0);
        }
        (!self.advice.is_empty()).then_some(atom)
    }

    /// Propagates in the store, and gives the side search its turn if that is due.
    pub fn propagate(&mut self, store: &mut Store, budget: &mut Budget) -> Result<(), Halt> {
        let outcome = store.propagate(budget);
        self.work += budget.spent().saturating_sub(self.clock);
        self.clock = budget.spent();
        outcome?;
        if !self.is_due() && self.work > self.patience + store.domains().variable_count() as u64 {
            if self.running.is_none() {
                self.look(store, budget);
            }
            if let Some(Excerpt { is_all_linear, .. }) = self.running.as_deref() {
                let share =
                    if *is_all_linear { self.patience * SHARE } else { self.patience / SHARE };
                self.due = share.max(SHORTEST_TURN);
            }
            (self.work, self.patience) = (0, self.patience.saturating_mul(2).min(1 << 40));
        }
        if !self.is_due() || store.domains().level() > 0 {
            return Ok(());
        }
        self.take_turn(store, budget);
        (self.work, self.clock) = (0, budget.spent());
        store.propagate(budget)
    }

    /// Starts a side search if most of the recent sources are arithmetic.
    fn look(&mut self, store: &Store, budget: &mut Budget) {
        // Bounds that creep may use up the work without any conflict.
        let (domains, now) = (store.domains(), store.domains().now());
        if now as usize > RECENT + 8 * domains.variable_count() {
            let events = (now - RECENT as u32..now).map(|time| domains.event(time));
            self.recent.extend(events.filter_map(|event| event.reason.source()));
        }
        self.recent.retain(|&source| store.is_stated(source));
        self.recent.arrange_by_key(|source| source.index());
        let runs = self.recent.chunk_by(|a, b| a == b);
        let arithmetic = Vec::from_iter(runs.filter(|run| is_arithmetic(store, run[0])));
        let is_most = 2 * arithmetic.iter().map(|run| run.len()).sum::<usize>() > self.recent.len();
        let seed = arithmetic.into_iter().max_by_key(|run| run.len()).filter(|_| is_most);
        self.running = seed.map(|run| run[0]).map(|seed| self.choose(store, seed, budget));
        self.recent.clear();
        if self.running.is_none() {
            (self.advice, self.cursor) = (Vec::new(), 0);
        }
    }

    /// The sources that are linked to `seed`. They stay among the variables of the recent conflicts,
    /// which keeps the blame narrow, unless advice on those has failed before.
    fn choose(&mut self, store: &Store, seed: Source, budget: &mut Budget) -> Box<Excerpt> {
        let (domains, base) = (store.domains(), Past { domains: store.domains(), time: 0 });
        // An equation can only be solved once its guard is settled.
        let guard = |source| {
            let (guard, sum) = inequality(store, source)?;
            (!base.holds(guard) && has_converse(store, guard, &sum)).then_some(guard)
        };
        let open = |source| {
            let (mut open, switch) = (Vec::new(), guard(source).map(Atom::variable));
            store.scope(source, |it| open.push(it));
            open.retain(|&it| base.fixed(it).is_none() && Some(it) != switch);
            open
        };
        self.recent.dedup();
        let busy: FxHashSet<_> = self.recent.iter().copied().flat_map(open).collect();
        let mut waiting = open(seed);
        let is_confined = !waiting.iter().any(|it| self.advised.contains(it));

        let (mut sources, mut guards, mut visited) = (Vec::new(), Vec::new(), 0);
        let (mut seen, mut reached) = (FxHashSet::default(), FxHashSet::default());
        while let Some(&variable) = waiting.get(visited) {
            visited += 1;
            if !reached.insert(variable) {
                continue;
            }
            store.sources_on(variable, |source| {
                budget.spend(1);
                if sources.len() >= MOST_SOURCES
                    || !store.is_stated(source)
                    || !seen.insert(source.index())
                {
                    return;
                }
                let (scope, guard) = (open(source), guard(source));
                budget.spend(2 * scope.len() as u64);
                let is_inside = !is_confined || scope.iter().all(|it| busy.contains(it));
                if is_inside && guard.is_none_or(|guard| domains.holds(guard)) {
                    sources.push(source);
                    guards.extend(guard);
                    waiting.extend(scope);
                }
            });
        }
        let mut variables = Vec::from_iter(reached);
        variables.arrange();
        let mut propagators = sources.iter().filter(|it| matches!(it, Source::Propagator(_)));
        let is_all_linear = propagators.all(|&source| inequality(store, source).is_some());
        Box::new(Excerpt {
            sources,
            guards,
            variables,
            is_all_linear,
            work: 0,
            copy: None,
            cdcl: None,
        })
    }

    fn take_turn(&mut self, store: &mut Store, budget: &mut Budget) {
        let Some(mut excerpt) = self.running.take() else { return };
        let start = budget.spent();
        let outcome = budget.within(self.due, |budget| excerpt.search(store, budget));
        excerpt.work += budget.spent() - start;
        let Ok(solution) = outcome else {
            self.due = self.due.saturating_sub(budget.spent() - start);
            self.running = Some(excerpt);
            return;
        };
        // A problem may have many parts, or many choices of guards, that each need help once.
        if solution.is_none() || !excerpt.variables.iter().any(|it| self.advised.contains(it)) {
            self.patience = PATIENCE.max(excerpt.work);
        }
        self.advice.retain(|atom| excerpt.variables.binary_search(&atom.variable()).is_err());
        if let Some(values) = solution {
            self.advised.extend(excerpt.variables);
            self.advice.extend(excerpt.guards.into_iter().chain(values));
        }
        (self.due, self.cursor) = (0, 0);
    }
}

impl Excerpt {
    /// The atoms of a solution. If there is none, it leaves a nogood in the first search's store,
    /// which is at the base. If it is stopped, the next call carries on.
    fn search(
        &mut self,
        first: &mut Store,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Atom>>, Stopped> {
        let (store, given) = self.copy.get_or_insert_with(|| {
            budget.spend((first.domains().variable_count() + 20 * self.sources.len()) as u64);
            first.excerpt(&self.sources, &self.guards)
        });
        if self.cdcl.is_none() && store.is_consistent(budget)? {
            let relaxation = LinearRelaxation::new(store, &Sum::default(), None, budget)?;
            self.cdcl.insert(Cdcl::default()).theory.relaxation = relaxation.map(Box::new);
        }
        if let Some(cdcl) = &mut self.cdcl
            && let Outcome::Solved = cdcl.solve(store, &TUNING, budget)?
        {
            let copied = self.variables.iter().filter_map(|it| store.variable(it.index()));
            let sides = copied.flat_map(Variable::sides);
            return Ok(Some(sides.map(|it| Atom::new(it, store.reference().get(it))).collect()));
        }
        let mut signature = Signature::default();
        self.sources.iter().for_each(|&source| signature |= first.signature(source));
        let nogood: Vec<_> = given.iter().map(|&atom| !atom).collect();
        first.add_lemma(&nogood, signature);
        Ok(None)
    }
}

/// Whether a source is a sum whose terms have many values, or weights that must add up exactly.
fn is_arithmetic(store: &Store, source: Source) -> bool {
    let Source::Propagator(_) = source else { return false };
    let Some((guard, sum)) = inequality(store, source) else { return false };
    let wider_than = |most| sum.terms.iter().filter(|it| it.1.span(store.domains()) > most).count();
    if sum.terms.iter().all(|term| term.0 == 1) {
        return wider_than(MANY_VALUES) > 2;
    }
    wider_than(1) > 1 || has_converse(store, guard, &sum)
}
