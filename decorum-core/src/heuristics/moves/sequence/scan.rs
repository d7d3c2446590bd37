//! The prices of the places for one item or two in some lists. Most places are passed over after a look at their legs.

use std::ops::Range;

use super::Search;
use super::insertion::Spot;
use crate::invariants::{List, ListId, MUST, Phase, STRICT, Splice, Terms};

/// In a longer list than this, only the places beside so many neighbours are priced.
const SHORT: usize = 64;
const BESIDE: usize = 20;
/// The items that a closure is run on for one list, in all.
const RUN: usize = 1 << 18;
/// The chance that a place is passed over, which keeps a recreation from repeating itself.
const BLINK: f32 = 0.01;
/// The pairs of places in one list that are priced in full.
const PAIRS: usize = 24;

impl Search {
    /// Finds the spots below the bound. If prices tell all, the bound falls with each, so the last is the best.
    pub(super) fn scan_lists(
        &mut self,
        family: usize,
        items: &[u32],
        (is_picky, is_wide, is_heedless): (bool, bool, bool),
        terms: &mut Terms,
    ) {
        self.workspace.spots.clear();
        // Coupled terms may mend what is broken.
        let is_free = items.len() > 1 || !self.graph.broken.is_empty();
        let (near, only_rises, mut has_long) =
            (self.near(family, items[0]), terms.only_rises, false);
        let only_rises =
            |list: &List| only_rises && !list.may_gain() && !(list.is_coupled() && is_free);
        for at in 0..self.workspace.lists.len() {
            let id = (family, self.workspace.lists.get(at) as usize);
            let base = self.members_price(id, items, *terms)
                + if is_picky { self.workspace.bases[id.1] } else { 0.0 };
            let list = &self.graph.family(family).lists[id.1];
            terms.only_rises = only_rises(list);
            self.workspace.bases[id.1] = f64::INFINITY;
            if terms.only_rises && base >= if list.is_coupled() { MUST } else { terms.bound } {
                continue;
            }
            let (open, len) = (
                if terms.toll == STRICT { list.open_places(items[0]) } else { 1..list.stops.len() },
                list.len(),
            );
            if let &[first, second] = items {
                self.scan_pair(id, [first, second], base, terms);
            } else if open.len() <= SHORT
                || near.is_empty()
                || is_wide
                || !self.guides[family].links[items[0] as usize].is_empty()
            {
                self.scan(id, items[0], open, base, terms, is_heedless);
            } else {
                (self.workspace.bases[id.1], has_long) = (base, true);
                let first = self.first_free(id);
                [first, len + 1].into_iter().for_each(|end| {
                    self.scan(id, items[0], end..end + 1, base, terms, is_heedless)
                });
            }
        }
        for at in near.take(if has_long { BESIDE } else { 0 }) {
            let (other, lists) = (self.neighbour(family, at), self.graph.family(family));
            let Some(list) = lists.home(other).filter(|&it| self.workspace.lists.contains(it))
            else {
                continue;
            };
            let (base, place) = (self.workspace.bases[list], lists.places[other as usize] as usize);
            terms.only_rises = only_rises(&lists.lists[list]);
            if base < terms.bound || base < f64::INFINITY && !terms.only_rises {
                self.scan((family, list), items[0], place..place + 2, base, terms, is_heedless);
            }
        }
    }

    /// Prices an item before each stop at some places.
    #[inline]
    pub(super) fn scan(
        &mut self,
        id: ListId,
        item: u32,
        places: Range<usize>,
        base: f64,
        terms: &mut Terms,
        is_heedless: bool,
    ) {
        let (guide, list) = (&self.guides[id.0], &self.graph.family(id.0).lists[id.1]);
        let mut places = places.start.max(self.first_free(id))..places.end.min(list.stops.len());
        let (pin, is_linked) =
            (guide.facts[item as usize].pin as usize, !guide.links[item as usize].is_empty());
        if places.contains(&pin) {
            places = pin..pin + 1;
        } else if guide.is_priced && !list.is_ordered() && !is_linked {
            places.start = places.start.max(places.end.saturating_sub(1));
        } else if places.len() * list.len() > RUN && list.has_closures() {
            let count = (RUN / list.len()).max(2);
            places.start = self.random.usize(places.start..=places.end - count);
            places.end = places.start + count;
        }
        if places.is_empty() {
            return;
        }
        // Most places are too dear by their legs alone.
        let mut lengths = std::mem::take(&mut self.workspace.lengths);
        let rate = list.detours(item, places.clone(), &mut lengths) * f64::from(terms.only_rises);
        let is_coupled = terms.only_rises && list.is_coupled();
        let shortest = (0..lengths.len()).min_by_key(|&it| lengths[it]).unwrap_or(0);
        self.graph.state.work += 2 + lengths.len() as u64 / 2;
        // Coupled terms, such as of fairness, are taken to save no more anywhere than they do at one place.
        let relief = if is_coupled {
            let (place, terms) =
                (places.start + shortest, Terms { toll: 0.0, bound: MUST, only_rises: false });
            self.graph
                .price_splice(
                    id,
                    &Splice { places: place..place, middle: &[item] },
                    Phase::Coupled,
                    terms,
                    0.0,
                )
                .min(0.0)
        } else {
            0.0
        };
        let floor = if terms.only_rises { base + relief } else { f64::MIN };
        for at in [shortest].into_iter().chain((0..lengths.len()).filter(|&it| it != shortest)) {
            let place = places.start + at;
            if floor + rate * lengths[at] as f64 >= terms.bound {
                if at == shortest && rate > 0.0 { break } else { continue }
            }
            if !is_linked || self.links_allow(id, item, place, is_heedless) {
                let price = self.graph.price_splice(
                    id,
                    &Splice { places: place..place, middle: &[item] },
                    Phase::Order,
                    Terms { bound: terms.bound - relief, ..*terms },
                    base,
                );
                if price < terms.bound {
                    self.note_spot(id, price, [place; 2], terms);
                }
            }
        }
        self.workspace.lengths = lengths;
    }

    fn note_spot(
        &mut self,
        (family, list): ListId,
        price: f64,
        places: [usize; 2],
        terms: &mut Terms,
    ) {
        if self.workspace.spots.is_empty() || self.random.f32() >= BLINK {
            self.workspace.spots.push(Spot { price, list, places });
            terms.bound = if self.guides[family].is_priced { price } else { terms.bound };
        }
    }

    fn links_allow(
        &mut self,
        (number, list): ListId,
        item: u32,
        place: usize,
        is_heedless: bool,
    ) -> bool {
        let (family, links) =
            (self.graph.family(number), &self.guides[number].links[item as usize]);
        let allows =
            links.iter().filter(|it| it.1.is_required || !is_heedless).all(|&(other, link)| {
                match family.home(other) {
                    Some(home) if home == list => {
                        let gap = i64::from(family.places[other as usize]) - place as i64;
                        link.allows_gap(gap + i64::from(gap >= 0))
                    }
                    home => home.is_none() || link.may_be_apart,
                }
            });
        self.graph.state.work += links.len() as u64 / 2;
        allows
    }

    /// Each item is priced alone at each place, and the pairs of places that look cheapest are then priced in full.
    fn scan_pair(&mut self, id: ListId, items: [u32; 2], base: f64, terms: &mut Terms) {
        let (mut detours, mut middle) = (
            std::mem::take(&mut self.workspace.detours),
            std::mem::take(&mut self.workspace.middle),
        );
        let (loose, mut from) = (Terms { only_rises: false, ..*terms }, self.first_free(id));
        let is_pruned = terms.only_rises && self.guides[id.0].is_priced;
        let room = if is_pruned { terms.bound - base } else { MUST };
        for (item, detours) in items.into_iter().zip(&mut detours) {
            let list = &self.graph.family(id.0).lists[id.1];
            let open =
                if terms.toll == STRICT { list.open_places(item) } else { 1..list.stops.len() };
            detours.clear();
            let (open, lengths) = (open.start.max(from)..open.end, &mut self.workspace.lengths);
            let rate = if open.is_empty() {
                0.0
            } else {
                list.detours(item, open.clone(), lengths) * f64::from(is_pruned)
            };
            self.graph.state.work += 4 + open.len() as u64 / 2;
            for (place, _) in open.zip(&*lengths).filter(|it| rate * (*it.1 as f64) < room) {
                let (splice, terms) = (
                    Splice { places: place..place, middle: &[item] },
                    Terms { bound: room, ..*terms },
                );
                let price = self.graph.price_splice(
                    id,
                    &splice,
                    Phase::Detour,
                    if is_pruned { terms } else { loose },
                    0.0,
                );
                detours.extend((price < room).then_some((price, place)));
            }
            from = detours.first().map_or(usize::MAX, |it| it.1);
            detours.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
        let link = self.guides[id.0].links[items[0] as usize]
            .iter()
            .find(|it| it.0 == items[1])
            .map(|it| it.1);
        let mut left = PAIRS;
        for &(there, first) in &detours[0] {
            for &(on, second) in detours[1].iter().filter(|it| it.1 >= first) {
                let least = base + if first == second { there.max(on) } else { there + on };
                if left == 0
                    || is_pruned && least >= terms.bound
                    || link.is_some_and(|it| !it.allows_gap((1 + second - first) as i64))
                {
                    continue;
                }
                middle.clear();
                middle.extend(
                    [&items[..1], &self.graph.stops(id)[first..second], &items[1..]]
                        .into_iter()
                        .flatten(),
                );
                let price = self.graph.price_splice(
                    id,
                    &Splice { places: first..second, middle: &middle },
                    Phase::Order,
                    *terms,
                    base,
                );
                if price < terms.bound {
                    self.note_spot(id, price, [first, second], terms);
                }
                left -= 1;
            }
        }
        self.graph.state.work += 4 + (detours[0].len() * (4 + detours[1].len())) as u64 / 4;
        (self.workspace.detours, self.workspace.middle) = (detours, middle);
    }
}
