//! Lists and tours as the sequences of stops that they stand for. A move *splices* these, and the variables are
//! written from them afterwards.
//!
//! Each term on a list is a *leaf*: a node without inputs, which a [`Gauge`] on that list feeds. A tour has no gauges,
//! since its rules are on its successor variables.

mod gauge;
mod lists;
mod prices;
mod tours;
mod verdicts;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use slab::Slab;

use super::{Graph, State};
use crate::analysis::Tour;
use crate::model::Shared;
use gauge::Gauge;
use lists::Leaf;
pub(crate) use prices::{MUST, Phase, STRICT, Terms};
pub(crate) use verdicts::Verdict;

/// The home of an item that is left out, and of a stop that is no item.
pub(crate) const NOWHERE: u32 = u32::MAX;
const FIXED: u32 = u32::MAX - 1;

/// A list: the number of its family, and its own there.
pub(crate) type ListId = (usize, usize);

#[derive(Clone, Default)]
pub(crate) struct Sequences {
    pub families: Slab<Family>,
    /// By their nodes.
    leaves: FxHashMap<u32, Leaf>,
    has_tours: bool,
    /// The stops that the lists had before each splice of this trial, one after another, and the items that it took out.
    saved: Vec<u32>,
    taken: Vec<(usize, u32)>,
    /// Whether the trial has made an arc of a tour that its variable cannot stand for.
    is_torn: bool,
    /// The levels that have costs, and what a unit of each counts in a price.
    scales: Vec<(u32, f64)>,
    scratch: prices::Scratch,
}

/// The lists of one statement, or the routes of one tour.
#[derive(Clone)]
pub(crate) struct Family {
    pub lists: Vec<List>,
    /// The lists without items.
    pub empties: Vec<u32>,
    /// For each stop, its list and its place among the stops there.
    pub homes: Vec<u32>,
    pub places: Vec<u32>,
    /// For each item, its owner and its position, or else its successor twice.
    pub variables: Vec<[u32; 2]>,
    origin: Origin,
    /// The leaves on it.
    users: u32,
    /// Whether another kind of move has changed its variables.
    is_stale: bool,
}

#[derive(Clone)]
enum Origin {
    Lists(Arc<Shared>),
    Tour(Tour),
}

#[derive(Clone, Default)]
pub(crate) struct List {
    /// Its start, its items and its end.
    pub stops: Vec<u32>,
    key: i64,
    /// The first so many depend on its items alone, and not on their order.
    gauges: Vec<Gauge>,
    unordered: usize,
}

/// A change to a list: `middle` takes the place of some of its items.
#[derive(Clone)]
pub(crate) struct Splice<'a> {
    pub places: Range<usize>,
    pub middle: &'a [u32],
}

impl List {
    /// Its items.
    #[inline]
    pub fn len(&self) -> usize {
        self.stops.len() - 2
    }

    /// The shortest splice that gives it other stops, between the same ends.
    fn splice_to<'a>(&self, stops: &'a [u32]) -> Splice<'a> {
        let (old, new) = (&self.stops[1..=self.len()], &stops[1..stops.len() - 1]);
        let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let tail = old[head..]
            .iter()
            .rev()
            .zip(new[head..].iter().rev())
            .take_while(|(a, b)| a == b)
            .count();
        Splice { places: 1 + head..1 + old.len() - tail, middle: &new[head..new.len() - tail] }
    }
}

impl Family {
    pub fn is_tour(&self) -> bool {
        matches!(self.origin, Origin::Tour(_))
    }

    #[inline]
    pub fn is_item(&self, stop: u32) -> bool {
        self.homes.get(stop as usize).is_some_and(|&home| home != FIXED)
    }

    /// The list that an item is in.
    #[inline]
    pub fn home(&self, item: u32) -> Option<usize> {
        Some(self.homes[item as usize] as usize).filter(|&home| home < self.lists.len())
    }

    /// Without a state, the leaves are not fed.
    fn splice(&mut self, number: usize, splice: &Splice, mut state: Option<&mut State>) -> u64 {
        let (list, Splice { places, middle }) = (&mut self.lists[number], splice);
        let was_empty = list.len() == 0;
        for &item in &list.stops[places.clone()] {
            // It may have come into another list already.
            if self.homes[item as usize] == number as u32 {
                self.homes[item as usize] = NOWHERE;
            }
        }
        middle.iter().for_each(|&item| self.homes[item as usize] = number as u32);
        let mut work = 4;
        if let Origin::Lists(keys) = &self.origin {
            let steps = list.splice(&keys.members().items, splice, &mut work);
            steps.for_each(|(edge, step)| state.iter_mut().for_each(|it| it.feed(&edge, step)));
        } else {
            replace(&mut list.stops, places.clone(), middle.iter().copied());
        }
        let end = if places.len() == middle.len() { places.end } else { list.stops.len() - 1 };
        (places.start..end)
            .for_each(|place| self.places[list.stops[place] as usize] = place as u32);
        match (was_empty, list.len() == 0) {
            (false, true) => self.empties.push(number as u32),
            (true, false) => self.empties.retain(|&it| it != number as u32),
            _ => {}
        }
        work + (end - places.start) as u64 / 8
    }
}

/// `Vec::splice`, which is slower.
#[inline]
fn replace<T: Copy + Default>(
    all: &mut Vec<T>,
    places: Range<usize>,
    new: impl ExactSizeIterator<Item = T>,
) {
    let (len, end) = (all.len(), places.start + new.len());
    all.resize(len.max(len + end - places.end), T::default());
    all.copy_within(places.end..len, end);
    all.truncate(len + end - places.end);
    all[places.start..end].iter_mut().zip(new).for_each(|(old, new)| *old = new);
}

impl Graph {
    #[inline]
    pub fn family(&self, family: usize) -> &Family {
        &self.sequences.families[family]
    }

    #[inline]
    pub fn stops(&self, (family, list): ListId) -> &[u32] {
        &self.family(family).lists[list].stops
    }

    /// Changes a list as a part of a trial. The variables of a tour follow at once, and those of lists in `write_lists`.
    pub fn splice(&mut self, (number, list): ListId, splice: &Splice) {
        let Sequences { families, saved, taken, .. } = &mut self.sequences;
        let (family, first) = (&mut families[number], taken.len());
        self.state.log.lists.push(((number, list), saved.len()));
        saved.extend_from_slice(&family.lists[list].stops);
        taken.extend(
            family.lists[list].stops[splice.places.clone()].iter().map(|&item| (number, item)),
        );
        self.state.work += family.splice(list, splice, Some(&mut self.state));
        if family.is_tour() {
            self.write_arcs(
                (number, list),
                splice.places.start - 1..splice.places.start + splice.middle.len(),
            );
            for at in first..self.sequences.taken.len() {
                self.park(number, self.sequences.taken[at].1);
            }
            self.sequences.taken.truncate(first);
        }
    }

    /// Gives a list other stops, between the same ends.
    pub fn set_stops(&mut self, (family, list): ListId, stops: &[u32]) {
        let splice = self.family(family).lists[list].splice_to(stops);
        if splice.places.len() + splice.middle.len() > 0 {
            self.splice((family, list), &splice);
        }
    }

    /// Takes back the splices of a trial from one on. Its nodes and variables are seen to elsewhere.
    pub(super) fn discard_splices(&mut self, first: usize) {
        let (Sequences { families, saved, .. }, log) =
            (&mut self.sequences, &mut self.state.log.lists);
        let splices = &log[first..];
        for (at, &(id, start)) in splices.iter().enumerate() {
            if splices[..at].iter().all(|it| it.0 != id) {
                let stops = &saved[start..splices.get(at + 1).map_or(saved.len(), |it| it.1)];
                let splice = families[id.0].lists[id.1].splice_to(stops);
                self.state.work += families[id.0].splice(id.1, &splice, None);
            }
        }
        saved.truncate(splices.first().map_or(saved.len(), |it| it.1));
        log.truncate(first);
    }

    /// Ends a trial.
    pub(super) fn forget_splices(&mut self, is_committed: bool) {
        if is_committed && self.sequences.has_tours {
            self.check_tours();
        }
        self.state.log.lists.clear();
        let Sequences { saved, taken, is_torn, .. } = &mut self.sequences;
        saved.clear();
        taken.clear();
        *is_torn = false;
    }
}
