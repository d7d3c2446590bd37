//! The base of contradiction explanations for the built-in comparators, and the configuration that
//! it makes best.
//!
//! The cost is a weighted sum of *terms*, and the configuration assumes that each is at its
//! *floor*, the least that it is known to need. A contradiction among these assumptions, a *core*,
//! raises the lower bound. If it has a single term on its weakest rank, that term's floor rises:
//! the preference is relaxed, exactly as in the paper. If it has several, some of their weight
//! moves to a new term for their sum, whose floor is one higher than theirs: this is OLL (Morgado,
//! Dodaro and Marques-Silva, 2014), over integers as by Gange and others (2020). Either way the
//! first configuration with a solution is optimal.
//!
//! A relaxation is a deduction too. A core stands only while its stronger terms are assumed and
//! its required constraints are there. When it falls, what it relaxed comes back (Algorithm 2,
//! steps b-2 and c-2), and all other cores stay.

mod base;
mod bisection;
mod counted;
mod cover;
mod finding;
mod sharing;
mod shrinking;

pub(crate) use base::CoreBase;
pub(crate) use finding::{Finding, FoundCore};

use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::deductions::{Amount, Signature, Source, Sum, Variable, lengthen};
use crate::lowering::{Lowering, Parts};
use crate::model::{Costs, Problem, Rank};
use crate::sorting::Arrange;
use crate::store::{Origin, Region, Store};
use bisection::Bisection;

/// A weighty term that contradicts a light one of many values would be merged with it again and
/// again, for a gain of 1 each time. So once a term with a span above `WIDE` has gone through
/// `NESTING` merges, each member counts in the next sum as many times as its weight allows.
const WIDE: u64 = 256;
const NESTING: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct SoftId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct CoreId(u32);

/// Where a term comes from.
#[derive(Clone, Copy, Debug)]
enum Maker {
    Constraint(u32),
    Core(CoreId),
}

/// A term of the cost: a soft constraint, or the sum of a core's members.
#[derive(Clone, Debug)]
struct Soft {
    amount: Amount,
    span: u64,
    rank: Rank,
    /// What cores have left of its weight.
    weight: i128,
    floor: u64,
    maker: Maker,
    /// The most merges that a wide term has gone through to be in this one, if any is.
    nesting: Option<u32>,
    /// The bound that it is assumed to keep, at least its floor, and the assumption.
    assumed: Option<(u64, Option<Source>)>,
    /// Whether it is the sum of a whole rank, made for a proof from elsewhere.
    is_whole: bool,
    /// Whether it is a constraint's, and has yet to be looked at for a cover.
    awaits_cover: bool,
    bisection: Bisection,
    member_of: Vec<CoreId>,
    supports: Vec<CoreId>,
}

#[derive(Clone, Debug)]
enum Effect {
    /// It raised its only member from this floor.
    Raised(u64),
    /// It moved so much of each member's weight to their sum, or to the terms of a cover.
    Merged { moved: Vec<i128>, made: Vec<SoftId>, parts: Parts },
}

#[derive(Clone, Debug)]
struct Core {
    age: u64,
    /// Its terms on its weakest rank, and its other terms.
    members: Vec<SoftId>,
    supporters: Vec<SoftId>,
    signature: Signature,
    effect: Effect,
    falling: bool,
}

/// What a preference or an objective adds to the cost.
#[derive(Clone, Debug)]
struct Penalty {
    rank: Rank,
    constant: i128,
    terms: SmallVec<[SoftId; 2]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cores {
    /// By slot.
    penalties: Vec<Option<Box<Penalty>>>,
    terms: slab::Slab<Soft>,
    /// By the index of a variable, the last term that a constraint has had on it. That may have gone.
    latest_on: Vec<Option<SoftId>>,
    cores: slab::Slab<Core>,
    found: u64,
    /// The work that conflicts have earned for shrinking cores.
    credit: u64,
    /// The terms that belong in the configuration and are not yet assumed, the weightiest first.
    waiting: BTreeSet<(Rank, Reverse<i128>, SoftId)>,
    /// Terms that may be assumed above their floors.
    probing: Vec<SoftId>,
    /// The variables of the constraints' terms in the last stratum, until they are taken.
    pub newly_assumed: Vec<Variable>,
    /// The sum of each term's weight times its floor, and the constants: a lower bound.
    bound: Costs,
    /// What `flush` has to take out of the store.
    withdrawn: Vec<Source>,
    abandoned: Vec<Parts>,
    /// For an observer, if there is one: each slot whose term has changed, and whether it is now relaxed.
    pub changes: Option<Vec<(u32, bool)>>,
}

impl Soft {
    fn key(&self, id: SoftId) -> (Rank, Reverse<i128>, SoftId) {
        (self.rank, Reverse(self.weight), id)
    }

    fn is_wanted(&self) -> bool {
        self.weight > 0 && self.floor < self.span
    }
}

impl Cores {
    pub fn bound(&self) -> &Costs {
        &self.bound
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    fn term(&self, id: SoftId) -> &Soft {
        &self.terms[id.0 as usize]
    }

    fn insert(
        &mut self,
        store: &Store,
        maker: Maker,
        rank: Rank,
        (weight, amount): (i128, Amount),
        floor: u64,
    ) -> SoftId {
        let (span, bisection) = (amount.span(store.domains()), Bisection::default());
        let term = Soft {
            amount,
            span,
            rank,
            weight: 0,
            floor: 0,
            maker,
            nesting: (span > WIDE).then_some(0),
            assumed: None,
            is_whole: false,
            awaits_cover: matches!(maker, Maker::Constraint(_)),
            bisection,
            member_of: Vec::new(),
            supports: Vec::new(),
        };
        let id = SoftId(self.terms.insert(term) as u32);
        if let Maker::Constraint(_) = maker {
            let (index, known) = (amount.variable().index(), self.latest_on.len());
            lengthen(&mut self.latest_on, known.max(index + 1), None);
            self.latest_on[index] = Some(id);
        }
        self.update(id, weight, floor);
        id
    }

    /// Gives a term another weight and floor, and keeps the bound and the configuration in step.
    fn update(&mut self, id: SoftId, weight: i128, floor: u64) {
        let term = &mut self.terms[id.0 as usize];
        if term.assumed.is_none() && term.is_wanted() {
            self.waiting.remove(&term.key(id));
        }
        self.bound
            .add(term.rank, weight * i128::from(floor) - term.weight * i128::from(term.floor));
        if weight == 0 || floor != term.floor {
            self.withdrawn.extend(term.assumed.take().and_then(|(_, source)| source));
        }
        (term.weight, term.floor) = (weight, floor);
        if let (Maker::Constraint(slot), Some(changes)) = (term.maker, &mut self.changes) {
            changes.push((slot, weight == 0 || floor > 0));
        }
        if term.assumed.is_none() && term.is_wanted() {
            self.waiting.insert(term.key(id));
        }
    }

    /// Takes a term out of the configuration, to be assumed again later.
    fn withdraw(&mut self, id: SoftId) {
        let term = &mut self.terms[id.0 as usize];
        if let Some((_, source)) = term.assumed.take() {
            self.withdrawn.extend(source);
            self.waiting.insert(term.key(id));
        }
    }

    fn remove_term(&mut self, id: SoftId) {
        self.newly_assumed.clear();
        let term = self.term(id);
        self.dissolve(term.member_of.iter().chain(&term.supports).copied().collect());
        self.discard(id);
    }

    fn discard(&mut self, id: SoftId) {
        self.update(id, 0, 0);
        self.probing.retain(|&other| other != id);
        self.terms.remove(id.0 as usize);
    }

    /// Carries out in the store what has been decided here.
    pub fn flush(&mut self, lowering: &mut Lowering) {
        if !self.withdrawn.is_empty() {
            lowering.store.retract(&self.withdrawn);
            self.withdrawn.clear();
        }
        if !self.abandoned.is_empty() {
            lowering.release(self.abandoned.drain(..));
        }
    }

    /// Assumes the waiting terms of the strongest rank that are of about the greatest weight. It
    /// returns false if none was waiting.
    pub fn assume_stratum(&mut self, store: &mut Store) -> bool {
        let Some(&(rank, Reverse(greatest), _)) = self.waiting.first() else { return false };
        self.newly_assumed.clear();
        while let Some(&(_, _, id)) = self
            .waiting
            .first()
            .filter(|(other, weight, _)| *other == rank && 2 * weight.0 > greatest)
        {
            self.waiting.pop_first();
            let term = &mut self.terms[id.0 as usize];

            let limit = term.bisection.next(term.floor, term.amount.least(&store.reference()));
            term.assumed = Some((
                limit,
                store.assume(term.amount.at_most(store.domains(), limit.into()), id.0),
            ));
            if let Maker::Constraint(_) = term.maker {
                self.newly_assumed.push(term.amount.variable());
            }
            if limit > term.floor {
                self.probing.push(id);
            }
        }
        true
    }

    /// Assumes every term at its floor, which admits the solutions that meet the bound and no
    /// others. Unless `is_tight`, it assumes nothing.
    pub fn assume_all(&mut self, lowering: &mut Lowering, is_tight: bool) {
        for id in self.terms.iter().map(|(id, _)| SoftId(id as u32)).collect::<Vec<_>>() {
            let term = &mut self.terms[id.0 as usize];
            term.bisection = Bisection::default();
            if term.assumed.is_some_and(|(limit, _)| !is_tight || limit > term.floor) {
                self.withdraw(id);
            }
        }
        self.flush(lowering);
        while is_tight && self.assume_stratum(&mut lowering.store) {}
    }

    /// Notes that `effort` conflicts have led to a solution. A term assumed above its floor tries lower.
    pub fn solved(&mut self, effort: u64) {
        while let Some(id) = self.probing.pop() {
            let term = &mut self.terms[id.0 as usize];
            if term.assumed.is_some_and(|(limit, _)| limit > term.floor) {
                term.bisection.succeeded(effort);
                self.withdraw(id);
            }
        }
    }

    /// Learns from a contradiction among the assumptions.
    fn absorb(&mut self, lowering: &mut Lowering, problem: &Problem, core: FoundCore) {
        let FoundCore { terms, signature, count, effort } = core;
        let terms = terms.into_iter();
        let Some(rank) = terms.clone().map(|id| self.term(id).rank).max() else { return };
        let (members, supporters): (Vec<_>, Vec<_>) =
            terms.partition(|&id| self.term(id).rank == rank);
        // After an edit, a proof from elsewhere is only in the way: cores on top of the sum of a
        // whole rank are far harder to find than those on its terms. So that sum is undone.
        if let Some(term) = members.iter().map(|&id| self.term(id)).find(|term| term.is_whole)
            && let Maker::Core(core) = term.maker
        {
            return self.dissolve(vec![core]);
        }
        let excess = |term: &Soft| term.assumed.map_or(0, |(limit, _)| limit - term.floor) + 1;
        let gain = count * members.iter().map(|&id| excess(self.term(id))).min().unwrap_or(1);
        let effect = if let [only] = members[..] {
            let term = &mut self.terms[only.0 as usize];
            let (weight, floor) = (term.weight, term.floor);
            term.bisection.failed(effort);
            self.update(only, weight, floor + gain);
            Effect::Raised(floor)
        } else {
            self.merge(lowering, problem, &members, None, gain)
        };

        self.record(members, supporters, signature, effect);
    }

    /// Takes over a proof from elsewhere: while the stronger ranks are at their bounds, the terms of
    /// `rank` cost at least so much in each region. Where the cores prove less, one core of all
    /// the region's terms replaces them.
    fn accept(
        &mut self,
        lowering: &mut Lowering,
        problem: &Problem,
        rank: Rank,
        costs: &BTreeMap<Region, i128>,
        signature: Signature,
    ) {
        let mut regions = BTreeMap::<Region, Vec<SoftId>>::new();
        for (id, term) in self.terms.iter().filter(|(_, term)| term.rank <= rank) {
            let region = lowering.store.region(term.amount.variable());
            regions.entry(region).or_default().push(SoftId(id as u32));
        }
        for (region, &cost) in costs {
            let terms = regions.remove(region).unwrap_or_default().into_iter();
            let (mut members, mut supporters): (Vec<_>, Vec<_>) =
                terms.partition(|&id| self.term(id).rank == rank);
            let on_rank = || members.iter().map(|&id| self.term(id));
            if on_rank().map(|term| term.weight * i128::from(term.floor)).sum::<i128>() >= cost {
                continue;
            }
            let replaced = on_rank().flat_map(|term| &term.member_of).copied().collect();
            members.retain(|&id| matches!(self.term(id).maker, Maker::Constraint(_)));
            self.dissolve(replaced);
            supporters.retain(|&id| self.term(id).is_wanted());
            let terms =
                members.iter().map(|&id| (self.term(id).weight, self.term(id).amount)).collect();
            let unit = Sum { terms, constant: 0 }.divisor();
            let effect = self.merge(lowering, problem, &members, Some(unit), (cost / unit) as u64);
            self.record(members, supporters, signature, effect);
            self.flush(lowering);
        }
    }

    fn record(
        &mut self,
        members: Vec<SoftId>,
        supporters: Vec<SoftId>,
        signature: Signature,
        effect: Effect,
    ) {
        let id = CoreId(self.cores.vacant_key() as u32);
        let mut unsupported = Vec::new();
        for &member in &members {
            let term = &mut self.terms[member.0 as usize];
            term.member_of.push(id);
            if term.assumed.is_none() {
                unsupported.extend(&term.supports);
            }
        }
        supporters.iter().for_each(|supporter| self.terms[supporter.0 as usize].supports.push(id));
        self.found += 1;
        self.cores.insert(Core {
            age: self.found,
            members,
            supporters,
            signature,
            effect,
            falling: false,
        });
        self.dissolve(unsupported);
    }

    /// OLL's step: makes a term for the sum of a new core's members, and moves their least weight
    /// to it. With a `unit`, which divides every weight, all their weight moves.
    fn merge(
        &mut self,
        lowering: &mut Lowering,
        problem: &Problem,
        members: &[SoftId],
        unit: Option<i128>,
        gain: u64,
    ) -> Effect {
        let terms = || members.iter().map(|&id| self.term(id));
        let weight = unit.or(terms().map(|term| term.weight).min()).unwrap_or(0);
        let nesting = terms().filter_map(|term| term.nesting).max();
        let greatest: i128 = terms().map(|term| term.weight / weight * i128::from(term.span)).sum();
        let is_scaled = unit.is_some() || nesting >= Some(NESTING) && greatest <= u64::MAX.into();
        let times = |term: &Soft| if is_scaled { term.weight / weight } else { 1 };
        let moved: Vec<i128> = terms().map(|term| times(term) * weight).collect();
        let floor = terms().map(|term| times(term) as u64 * term.floor).sum::<u64>() + gain;
        let span: i128 = terms().map(|term| times(term) * i128::from(term.span)).sum();
        let total =
            Sum { terms: terms().map(|term| (times(term), term.amount)).collect(), constant: 0 };
        let (amount, parts) =
            lowering.build(problem, Origin::Definition, |builder| builder.ceiling(total, span));
        let sum = self.insert(
            &lowering.store,
            Maker::Core(CoreId(self.cores.vacant_key() as u32)),
            self.term(members[0]).rank,
            (weight, amount),
            floor,
        );
        self.terms[sum.0 as usize].is_whole = unit.is_some();
        self.terms[sum.0 as usize].nesting = nesting.map(|merges| merges + 1);
        for (&member, weight) in members.iter().zip(&moved) {
            self.update(member, self.term(member).weight - weight, self.term(member).floor);
        }
        Effect::Merged { moved, made: vec![sum], parts }
    }

    /// Undoes some cores, and the later ones that build on them. What they relaxed waits to be
    /// assumed again: these are steps b-2 and c-2 of Algorithm 2.
    fn dissolve(&mut self, mut open: Vec<CoreId>) {
        let mut falling = Vec::new();
        while let Some(id) = open.pop() {
            if std::mem::replace(&mut self.cores[id.0 as usize].falling, true) {
                continue;
            }
            let core = &self.cores[id.0 as usize];
            falling.push((Reverse(core.age), id.0));
            match core.effect {
                Effect::Raised(_) => {
                    let on_floor = self.term(core.members[0]).member_of.iter();
                    open.extend(
                        on_floor.filter(|other| self.cores[other.0 as usize].age > core.age),
                    );
                }
                Effect::Merged { ref made, .. } => {
                    let made = made.iter().map(|&id| self.term(id));
                    open.extend(made.flat_map(|term| term.member_of.iter().chain(&term.supports)));
                }
            }
        }
        falling.arrange();
        for (_, id) in falling {
            let Core { members, supporters, effect, .. } = self.cores.remove(id as usize);
            members.iter().for_each(|term| {
                self.terms[term.0 as usize].member_of.retain(|other| other.0 != id)
            });
            supporters.iter().for_each(|term| {
                self.terms[term.0 as usize].supports.retain(|other| other.0 != id)
            });
            match effect {
                Effect::Raised(floor) => {
                    self.update(members[0], self.term(members[0]).weight, floor)
                }
                Effect::Merged { moved, made, parts } => {
                    if made.len() > 1 {
                        members.iter().for_each(|id| self.terms[id.0 as usize].awaits_cover = true);
                    }
                    made.into_iter().for_each(|term| self.discard(term));
                    self.abandoned.push(parts);
                    members.into_iter().zip(moved).for_each(|(member, weight)| {
                        self.update(
                            member,
                            self.term(member).weight + weight,
                            self.term(member).floor,
                        )
                    });
                }
            }
        }
    }
}
