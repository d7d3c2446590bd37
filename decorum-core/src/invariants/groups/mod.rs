//! The terms on groups. A [`Partition`] knows where each item is, and a [`Tally`] follows one term. An item that moves
//! is taken off the tallies of its old group and added to those of its new one, so no other group is looked at.
//!
//! A variable can be *lifted*. The items that have it are then in no group, until a search puts it down again.

mod blame;
mod build;
mod estimate;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use slab::Slab;
use smallvec::SmallVec;

use super::{Edge, Graph, State};
use crate::model::group::{Bucket, Items, Key, Measure};
use crate::model::{Operand, Revision, Shared};

/// The place of an item that is in no group.
const NOWHERE: u32 = u32::MAX;

/// An item: the number of its partition, and its own there.
pub(super) type Item = (u32, u32);

#[derive(Clone, Default)]
pub(super) struct Groups {
    partitions: Slab<Partition>,
    tallies: Slab<Tally>,
    /// They have the numbers of their tallies.
    subjects: Slab<Subject>,
    /// The numbers of the partitions, by the ids of their keys.
    partition_of: FxHashMap<Revision, u32>,

    /// The items whose keys may have changed, and the tallies that have to measure a place again, with its share.
    pub stale: Vec<Item>,
    unmeasured: Vec<(u32, u32, u32)>,
    pub lifted: usize,
}

/// What a trial has done to the groups.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// An item has come from this place.
    Moved(Item, u32),
    /// A tally has risen by so much, and with it the share of a place, unless that is `NOWHERE`.
    Tallied(u32, u32, i64),
    /// A variable has been lifted, or put down.
    Toggled(u32),
}

#[derive(Clone)]
struct Partition {
    keys: Arc<Shared>,
    items: Arc<Items>,
    /// For each item, its place and what its key is worked out from.
    homes: Vec<u32>,
    recipes: Vec<Recipe>,

    /// Each key that has had an item lately or has a tally, and the numbers of these places.
    places: Slab<Place>,
    numbers: FxHashMap<Key, u32>,
    /// Those of small keys of one part again, where they are quicker to find.
    small: Vec<u32>,
    /// The tallies that sum over all the places, and how many there are in all.
    overall: SmallVec<[u32; 4]>,
    users: u32,
    /// Whether a required constraint has ever been on one of its tallies directly.
    has_rules: bool,
}

#[derive(Clone, Default)]
struct Recipe {
    variables: SmallVec<[u32; 2]>,
    /// In order.
    nodes: SmallVec<[u32; 2]>,
}

#[derive(Clone)]
struct Place {
    members: Bucket,
    tallies: SmallVec<[u32; 4]>,
}

/// The part of a tally that every move reads. It fills a cache line.
#[derive(Clone)]
#[repr(align(64))]
struct Tally {
    measure: Measure,
    /// Its value before it saturates.
    total: i64,
    limit: i64,
    outputs: SmallVec<[Edge; 1]>,
}

/// The rest of a tally.
#[derive(Clone)]
struct Subject {
    partition: u32,
    /// Unless it sums over all of them.
    place: Option<(u32, Key)>,
    /// If it does: what each has added and whether it is among the `suspects`, which are all that have added anything.
    shares: Vec<(i64, bool)>,
    suspects: Vec<u32>,
    range: (i64, i64),
    users: u32,
}

impl Tally {
    #[inline]
    fn value(&self) -> i64 {
        self.total.max(-self.limit).min(self.limit)
    }

    /// Adds to it as a part of a trial. If it sums over all places, that is the share of one.
    #[inline(always)]
    fn raise(&mut self, (number, share): (u32, u32), step: i64, state: &mut State) {
        let old = self.value();
        self.total = self.total.wrapping_add(step);
        state.log.groups.push(Change::Tallied(number, share, step));
        let rise = self.value().wrapping_sub(old);
        for edge in &self.outputs[..] {
            state.feed(edge, rise);
        }
    }
}

impl Subject {
    fn share(&self, place: u32) -> i64 {
        self.shares.get(place as usize).map_or(0, |it| it.0)
    }

    #[inline]
    fn add_share(&mut self, place: u32, step: i64) {
        if self.shares.len() <= place as usize {
            self.shares.resize(place as usize + 1, (0, false));
        }
        let (share, is_suspect) = &mut self.shares[place as usize];
        *share = share.wrapping_add(step);
        if *share != 0 && !std::mem::replace(is_suspect, true) {
            self.suspects.push(place);
        }
    }
}

impl Partition {
    #[inline]
    fn place(&mut self, key: Key) -> u32 {
        self.find(&key).unwrap_or_else(|| {
            let place =
                self.places.insert(Place { members: Bucket::new(), tallies: SmallVec::new() })
                    as u32;
            self.numbers.insert(key, place);
            if let [small @ 0..=i64::MAX, 0, 0, 0] = key
                && small <= 16 * self.homes.len() as i64
            {
                self.small.resize(self.small.len().max(small as usize + 1), NOWHERE);
                self.small[small as usize] = place;
            }
            place
        })
    }

    /// The place of a key, if it has one.
    #[inline]
    fn find(&self, key: &Key) -> Option<u32> {
        let is_small = key[1] | key[2] | key[3] == 0;
        let small = usize::try_from(key[0])
            .ok()
            .and_then(|it| self.small.get(it))
            .filter(|&&it| is_small && it != NOWHERE);
        small.or_else(|| self.numbers.get(key)).copied()
    }

    /// The key of an item under some values, unless it is in no group.
    #[inline]
    fn key(&self, item: u32, value_of: impl Fn(u32) -> i64) -> Option<Key> {
        let nodes = &self.recipes[item as usize].nodes[..];
        let read = |operand, values: &[i64]| match operand {
            Operand::Const(value) => value,
            Operand::Var(var) => value_of(var),
            Operand::Node(node) => values[nodes.partition_point(|&it| it < node)],
        };
        if nodes.is_empty() {
            return self.keys.key(item, |it| read(it, &[]));
        }
        // A part of a key may be undefined, such as a branch that is not taken.
        let (mut values, mut undefined) =
            (SmallVec::<[i64; 4]>::new(), SmallVec::<[u32; 2]>::new());
        for &node in nodes {
            let defined = |it| {
                (!matches!(it, Operand::Node(it) if undefined.contains(&it)))
                    .then(|| read(it, &values))
            };
            let value =
                self.keys.formula.nodes[node as usize].op.evaluate(defined, &mut Vec::new());
            values.push(value.unwrap_or(0));
            undefined.extend(value.is_none().then_some(node));
        }
        self.keys.key(item, |it| read(it, &values))
    }

    /// The place that an item would be in if one variable had another value, if that place is known.
    #[inline]
    fn destination(&self, item: u32, (var, value): (u32, i64), values: &[i64]) -> Option<&Place> {
        let key = self.key(item, |it| if it == var { value } else { values[it as usize] })?;
        Some(&self.places[self.find(&key)? as usize])
    }

    #[inline]
    fn leave(&mut self, item: u32) {
        let home = std::mem::replace(&mut self.homes[item as usize], NOWHERE);
        if let Some(Place { members, .. }) = self.places.get_mut(home as usize) {
            members.remove(members.partition_point(|&it| it < item));
        }
    }

    #[inline]
    fn enter(&mut self, item: u32, place: u32) {
        self.homes[item as usize] = place;
        if let Some(Place { members, .. }) = self.places.get_mut(place as usize) {
            members.insert(members.partition_point(|&it| it < item), item);
        }
    }
}

impl Groups {
    pub fn is_empty(&self) -> bool {
        self.partitions.is_empty()
    }

    #[inline]
    pub fn value(&self, tally: u32) -> i64 {
        self.tallies[tally as usize].value()
    }

    pub fn range(&self, tally: u32) -> (i64, i64) {
        self.subjects[tally as usize].range
    }

    /// The variables of the items in a tally's group, or in all that add something to it.
    pub fn counted(&self, tally: u32) -> impl Iterator<Item = u32> {
        let (subject, partition) = (&self.subjects[tally as usize], self.owner(tally));
        let adding = subject.suspects.iter().copied().filter(|&it| subject.share(it) != 0);
        let places = subject.place.map(|it| it.0).into_iter().chain(adding);
        let items = places.flat_map(|it| &partition.places[it as usize].members);
        items.flat_map(|&it| partition.recipes[it as usize].variables.iter().copied())
    }

    fn owner(&self, tally: u32) -> &Partition {
        &self.partitions[self.subjects[tally as usize].partition as usize]
    }

    pub fn note_rule(&mut self, tally: u32) {
        self.partitions[self.subjects[tally as usize].partition as usize].has_rules = true;
    }

    pub fn outputs(&mut self, tally: u32) -> &mut SmallVec<[Edge; 1]> {
        &mut self.tallies[tally as usize].outputs
    }

    /// Brings the tallies up to date that look at a group as a whole.
    fn measure(&mut self, state: &mut State) {
        self.unmeasured.sort_unstable();
        self.unmeasured.dedup();
        for (number, place, share) in self.unmeasured.drain(..) {
            let (tally, subject) =
                (&mut self.tallies[number as usize], &mut self.subjects[number as usize]);
            let Partition { items, places, .. } = &self.partitions[subject.partition as usize];
            let members = &places[place as usize].members;
            let step = match share {
                NOWHERE => tally.measure.of(items, members).wrapping_sub(tally.total),
                _ if members.is_empty() => subject.share(place).wrapping_neg(),
                _ => tally.measure.of(items, members).wrapping_sub(subject.share(place)),
            };
            if step != 0 {
                tally.raise((number, share), step, state);
                if share != NOWHERE {
                    subject.add_share(share, step);
                }
            }
            state.work += 4 + members.len() as u64 / 2;
        }
    }

    /// Adds an item that is in no group to the tallies of a place, or takes it off them.
    #[inline]
    fn count(&mut self, (partition, item): Item, place: u32, sign: i64, state: &mut State) {
        let Partition { items, places, overall, .. } = &self.partitions[partition as usize];
        let Some(Place { members, tallies, .. }) = places.get(place as usize) else { return };
        for (numbers, share) in [(&tallies[..], NOWHERE), (&overall[..], place)] {
            for &number in numbers {
                let tally = &mut self.tallies[number as usize];
                let step = match &tally.measure {
                    Measure::Count => 1,
                    Measure::Sum(weights) => weights.of(items, item),
                    measure @ (Measure::Occupied | Measure::Pairs(_)) => {
                        state.work += members.len() as u64 / 4;
                        measure.gain(items, item, members)
                    }
                    _ => {
                        self.unmeasured.push((number, place, share));
                        continue;
                    }
                };
                if step != 0 {
                    tally.raise((number, share), step.wrapping_mul(sign), state);
                    if share != NOWHERE {
                        self.subjects[number as usize].add_share(share, step.wrapping_mul(sign));
                    }
                }
            }
            state.work += 2 * numbers.len() as u64;
        }
    }
}

impl Graph {
    /// Whether a variable is in the key of an item.
    #[inline]
    pub fn is_key(&self, var: u32) -> bool {
        !self.variables[var as usize].items.is_empty()
    }

    pub fn item_count(&self, var: u32) -> usize {
        self.variables[var as usize].items.len()
    }

    pub fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    #[inline]
    pub fn is_lifted(&self, var: u32) -> bool {
        self.has_lifted() && self.variables[var as usize].is_lifted
    }

    pub fn has_lifted(&self) -> bool {
        self.groups.lifted > 0
    }

    /// Lifts a variable or puts it down, as a part of a trial.
    pub fn lift(&mut self, var: u32, is_lifted: bool) {
        if self.variables[var as usize].is_lifted != is_lifted {
            self.toggle(var);
            self.state.log.groups.push(Change::Toggled(var));
            self.groups.stale.extend_from_slice(&self.variables[var as usize].items);
        }
    }

    pub(super) fn toggle(&mut self, var: u32) {
        let is_lifted = &mut self.variables[var as usize].is_lifted;
        self.groups.lifted =
            if *is_lifted { self.groups.lifted - 1 } else { self.groups.lifted + 1 };
        *is_lifted = !*is_lifted;
    }

    /// Moves the items whose keys have changed, and feeds the nodes that read their tallies.
    pub(super) fn regroup(&mut self) {
        let Self { groups, state, variables, values, .. } = self;
        while let Some((number, item)) = groups.stale.pop() {
            let partition = &mut groups.partitions[number as usize];
            let recipe = &partition.recipes[item as usize];
            state.work += 4 + 2 * recipe.nodes.len() as u64;
            let is_lifted = groups.lifted > 0
                && recipe.variables.iter().any(|&it| variables[it as usize].is_lifted);
            let from = partition.homes[item as usize];
            let key =
                if is_lifted { None } else { partition.key(item, |var| values[var as usize]) };
            let to = key.map_or(NOWHERE, |key| partition.place(key));
            if from != to {
                state.log.groups.push(Change::Moved((number, item), from));
                partition.leave(item);
                groups.count((number, item), from, -1, state);
                groups.count((number, item), to, 1, state);
                groups.partitions[number as usize].enter(item, to);
            }
        }
        if !groups.unmeasured.is_empty() {
            groups.measure(state);
        }
    }

    /// Takes back the changes of a trial from one on.
    pub(super) fn discard_groups(&mut self, first: usize) {
        self.groups.stale.clear();
        for at in (first..self.state.log.groups.len()).rev() {
            match self.state.log.groups[at] {
                Change::Moved((partition, item), from) => {
                    let partition = &mut self.groups.partitions[partition as usize];
                    partition.leave(item);
                    partition.enter(item, from);
                }
                Change::Tallied(number, share, step) => {
                    let total = &mut self.groups.tallies[number as usize].total;
                    *total = total.wrapping_sub(step);
                    if share != NOWHERE {
                        self.groups.subjects[number as usize].add_share(share, step.wrapping_neg());
                    }
                }
                Change::Toggled(var) => self.toggle(var),
            }
        }
        self.forget_groups(first);
    }

    /// Ends the log there. Between trials, it forgets the places that are not in use if these are many.
    pub(super) fn forget_groups(&mut self, first: usize) {
        let log = &mut self.state.log.groups;
        for change in &log[..if first == 0 { log.len() } else { 0 }] {
            let Change::Moved((partition, _), _) = *change else { continue };
            let Partition { places, numbers, small, homes, users, .. } =
                &mut self.groups.partitions[partition as usize];
            if places.len() > 2 * (homes.len() + *users as usize) + SPARE_PLACES {
                places.retain(|_, it| !it.members.is_empty() || !it.tallies.is_empty());
                numbers.retain(|_, place| places.contains(*place as usize));
                small.clear();
            }
        }
        log.truncate(first);
    }
}

/// The tests' keys have few values, and are to be forgotten too.
const SPARE_PLACES: usize =
    if cfg!(all(feature = "self-check", debug_assertions)) { 0 } else { 1 << 14 };
