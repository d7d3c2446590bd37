//! Ruin and recreate, by slack induction through string removals (Christiaens and Vanden Berghe, 2020): a string of
//! items is taken out of each of a few lists around one item, and these are put back one by one. Items nearby that
//! were left out get their chance too.

use smallvec::SmallVec;

use super::insertion::Mood;
use super::{Search, Target};
use crate::invariants::{Checkpoint, ListId, MUST};

/// The items that are taken out, in the mean, and the longest string.
const TAKEN: f64 = 10.0;
const STRING: usize = 10;
/// The most that are taken out of lists in which nothing is nearer than anything else.
const SCATTERED: usize = 4;
/// The most units that were left out and are tried.
const CALLED: usize = 10;
/// One move in so many is made to its end whatever it costs, to see what moves cost.
const SAMPLED: u8 = 16;
/// A longer list may lose several strings.
const LONG: usize = 60;
/// The part of the moves that begin beside the last, and of those that put an item into an empty list.
const WALKS: f64 = 0.9;
const OPENS: f64 = 0.05;
/// The part of the moves that overrate prizes, and by how much at most. With 0.3, `prizes-RC2_10_4` ends 3% higher after 2 s.
const OPTIMISTIC: f64 = 0.7;
const MOST_OPTIMISM: f64 = 10.0;
/// The most units that are called to a list that is opened.
const CLUSTER: f64 = 128.0;

pub fn ruin_and_recreate(search: &mut Search, target: Target) -> Option<()> {
    search.ruin_and_recreate(target, Ruin::Strings)
}

/// A whole list is taken apart, or one is opened for a cluster of items that are left out.
pub fn open_or_close(search: &mut Search, target: Target) -> Option<()> {
    search.ruin_and_recreate(target, Ruin::List)
}

#[derive(Clone, Copy, PartialEq)]
enum Ruin {
    Strings,
    List,
}

impl Search {
    fn ruin_and_recreate(&mut self, target: Target, ruin: Ruin) -> Option<()> {
        let (family, seed) = self.seed_for(target)?;
        let (mut mood, empties) = (self.draw_mood(family), self.graph.family(family).empties.len());
        let aimed = target
            .aim
            .and_then(|(_, key)| self.graph.family(family).list_of(key))
            .filter(|_| !self.guides[family].is_closed);
        self.workspace.taken.clear();
        if target.aim.is_some_and(|it| self.graph.node(it.0).is_required()) {
            mood.is_thorough = self.random.u8(..8) == 0;
            self.take(family, seed);
        }
        let is_opening = ruin == Ruin::List && self.graph.family(family).home(seed).is_none();
        match (ruin, self.graph.family(family).home(seed)) {
            (Ruin::Strings, _) => self.choose_strings(family, seed),
            (Ruin::List, None) => self.choose_cluster(family, seed),
            (Ruin::List, Some(list)) => {
                let end = Some(self.graph.stops((family, list)).len() - 1)
                    .filter(|&it| it < CLUSTER as usize)?;
                (1..end).for_each(|place| {
                    self.take_if_free(family, self.graph.stops((family, list))[place])
                });
            }
        }
        let mut units = SmallVec::<[(f32, u32, bool); 32]>::new();
        let (guide, lists) = (&self.guides[family], self.graph.family(family));
        for item in self.workspace.taken.iter().map(|it| it as u32) {
            mood.lists.extend(lists.home(item).filter(|it| !mood.lists.contains(it)));
            units.extend((guide.unit(item)[0] == item).then_some((
                0.0,
                item,
                lists.home(item).is_none(),
            )));
        }
        let ruined = mood.lists.clone();
        mood.lists.extend(aimed);
        self.take_out(family, &ruined);
        if !is_opening {
            self.sort_units(family, &mut units);
        }
        // No one item pays for the way out.
        let is_opening = is_opening
            || self.random.f64() < OPENS && empties > 0 && !self.guides[family].is_closed;
        if is_opening {
            self.place_unit(
                family,
                units.first()?.1,
                &Mood { optimism: MUST, opens_a_list: true, ..Mood::default() },
                f64::INFINITY,
            )?;
            mood.lists.extend(self.graph.family(family).home(units[0].1));
            units.remove(0);
        }

        // Insertions are taken to cost something, so a move that is too dear already is given up.
        let is_sampled = ruin == Ruin::Strings
            && self.is_mostly_lists()
            && (self.energy.lacks_samples() || self.random.u8(..SAMPLED) == 0);
        let guide = &self.guides[family];
        let worth = |search: &Self, item: u32| {
            search.guides[family]
                .unit(item)
                .iter()
                .map(|&it| search.guides[family].facts[it as usize].worth)
                .sum::<Option<f64>>()
        };
        let is_plain = guide.is_priced
            && guide.helpers.is_empty()
            && self.is_all_lists()
            && self.graph.broken.is_empty();
        let mut room = f64::INFINITY;
        if is_plain
            && !is_sampled
            && mood.toll.is_none()
            && units.iter().all(|it| worth(self, it.1).is_some())
            && !ruined.iter().any(|&it| {
                let list = &self.graph.family(family).lists[it];
                list.may_gain() || list.is_coupled()
            })
        {
            let hope = units
                .iter()
                .filter(|it| it.2)
                .filter_map(|it| worth(self, it.1))
                .map(|it| it.max(0.0))
                .sum::<f64>();
            room = self.limit * self.unit_price()
                - self.graph.verdict_since(Checkpoint::default()).cost
                + hope;
        }
        for &(_, item, _) in &units {
            let worth = worth(self, item).unwrap_or(0.0);
            match self.place_unit(family, item, &mood, room) {
                Some(price) => room -= price,
                None if worth >= MUST
                    && (self.graph.broken.is_empty() && self.is_all_lists()
                        || self.graph.family(family).is_tour()) =>
                {
                    return None;
                }
                None => room -= worth.clamp(0.0, MUST / 1e3),
            }
            if room < 0.0 {
                return None;
            }
        }
        for list in ruined {
            let lists = &self.graph.family(family).lists[list];
            if !self.guides[family].helpers.is_empty() && lists.is_broken() && lists.len() > 0 {
                let item = lists.stops[self.random.usize(1..=lists.len())];
                self.call_helpers((family, list), item);
            }
        }
        self.graph.write_lists(Checkpoint::default());
        if is_sampled && !is_opening && self.graph.family(family).empties.len() == empties {
            self.energy.sample(&self.graph.price());
        }
        Some(())
    }

    /// Most ruins begin near the last, whose items are still in the processor's cache.
    fn seed_for(&mut self, target: Target) -> Option<(usize, u32)> {
        let (family, mut seed) = self.graph.variables[target.var as usize].stop?;
        let family = family as usize;
        if let Some(last) =
            self.guides[family].last.filter(|_| target.aim.is_none() && self.random.f64() < WALKS)
        {
            let near = self.near(family, last);
            seed = self.random.choice(near).map_or(seed, |at| self.neighbour(family, at));
        }
        self.guides[family].last = Some(seed).filter(|&it| self.guides[family].has_item(it));
        self.graph.read_tour(family);
        Some((family, self.guides[family].last?))
    }

    /// What a typical cost of the focus comes to in the price of a splice.
    pub(super) fn unit_price(&self) -> f64 {
        let (tier, typical) = self.energy.unit();
        typical * self.graph.scale(tier)
    }

    fn draw_mood(&mut self, family: usize) -> Mood {
        let (unit, has_others) = (self.unit_price(), !self.is_all_lists());
        let random = &mut self.random;
        let mut toll =
            |chance: f64| (random.f64() < chance).then(|| unit * 1e3_f64.powf(random.f64()) / 10.0);
        let is_stuck = !self.graph.broken.is_empty() && !self.guides[family].is_closed;
        Mood {
            toll: toll(if is_stuck || has_others { 0.25 } else { 0.01 }),
            advance: toll(if self.guides[family].helpers.is_empty() { 0.0 } else { 0.5 }),
            optimism: if random.f64() < OPTIMISTIC {
                MOST_OPTIMISM.powf(random.f64()) - 1.0
            } else {
                0.0
            },
            is_heedless: random.u8(..8) == 0,
            ..Mood::default()
        }
    }

    /// Marks an item's unit to be placed anew, if all of it may be.
    pub(super) fn take(&mut self, family: usize, item: u32) {
        let (guide, lists) = (&self.guides[family], self.graph.family(family));
        if guide.unit(item).iter().all(|&it| lists.is_item(it) && guide.has_item(it)) {
            guide.unit(item).iter().for_each(|&it| _ = self.workspace.taken.insert(it as usize));
        }
    }

    /// The same, unless a part of it is pinned.
    fn take_if_free(&mut self, family: usize, item: u32) {
        let (guide, lists) = (&self.guides[family], self.graph.family(family));
        let is_free = |&it: &u32| {
            lists.home(it).is_none_or(|list| {
                lists.places[it as usize] as usize >= self.first_free((family, list))
            })
        };
        if !guide.has_pins || guide.unit(item).iter().all(is_free) {
            self.take(family, item);
        } else if is_free(&item) {
            self.workspace.taken.insert(item as usize);
        }
    }

    fn choose_strings(&mut self, family: usize, seed: u32) {
        let (near, lists) = (self.near(family, seed), self.graph.family(family));
        let count = lists.homes.len() as u32;
        if near.is_empty() {
            self.take_if_free(family, seed);
            for _ in 1..self.random.usize(1..=SCATTERED) {
                let item = self.random.u32(..count);
                self.take_if_free(family, item);
            }
            return;
        }
        let mean_length = count as f64 / (lists.lists.len() - lists.empties.len()).max(1) as f64;
        let longest = mean_length.min(STRING as f64);
        let strings =
            (1.0 + self.random.f64() * (4.0 * TAKEN / (1.0 + longest) - 1.0).max(0.5)) as usize;
        let (mut ruined, mut called) =
            (SmallVec::<[usize; 8]>::new(), self.random.usize(..=CALLED));
        for at in near.start..=near.end {
            let item = if at == near.start { seed } else { self.neighbour(family, at - 1) };
            let (guide, lists) = (&self.guides[family], self.graph.family(family));
            if !guide.has_item(item) || self.workspace.taken.contains(item as usize) {
                continue;
            }
            match lists.home(item) {
                None if (called > 0 || item == seed)
                    && guide.facts[item as usize].worth != Some(0.0) =>
                {
                    called = called.saturating_sub(1);
                    self.take(family, item);
                }
                // A long list is as good as several.
                Some(list)
                    if ruined.len() < strings
                        && (!ruined.contains(&list) || lists.lists[list].len() > LONG) =>
                {
                    ruined.push(list);
                    self.choose_string((family, list), item, longest);
                }
                _ if ruined.len() == strings && called == 0 => break,
                _ => {}
            }
        }
        self.graph.state.work += 16;
    }

    /// Items that are left out, each near an earlier one.
    fn choose_cluster(&mut self, family: usize, seed: u32) {
        let (size, mut next) = (CLUSTER.powf(0.5 + self.random.f64() / 2.0) as usize, 0);
        self.take(family, seed);
        while (next + 1..size).contains(&self.workspace.taken.len()) {
            for at in self.near(family, self.workspace.taken.get(next)).take(size / 4) {
                let other = self.neighbour(family, at);
                if self.graph.family(family).home(other).is_none()
                    && self.guides[family].facts[other as usize].worth != Some(0.0)
                {
                    self.take_if_free(family, other);
                }
            }
            (next, self.graph.state.work) = (next + 1, self.graph.state.work + size as u64 / 8);
        }
    }

    /// A string with an item in it. Half of them have a gap.
    fn choose_string(&mut self, id: ListId, item: u32, longest: f64) {
        let (len, place) = (
            self.graph.stops(id).len() - 2,
            self.graph.family(id.0).places[item as usize] as usize,
        );
        let taken = (1.0 + self.random.f64() * longest.min(len as f64)) as usize;
        let gap = if taken > 1 && taken < len && self.random.bool() {
            self.random.usize(1..=(len - taken).min(STRING))
        } else {
            0
        };
        let first = self.random.usize(
            (place + 1).saturating_sub(taken + gap).max(1)..=place.min(len + 1 - taken - gap),
        );
        let cut = first + self.random.usize(1..taken.max(2));
        for place in (first..cut).chain(cut + gap..first + taken + gap) {
            self.take_if_free(id.0, self.graph.stops(id)[place]);
        }
    }

    /// Takes the marked items out of some lists.
    pub(super) fn take_out(&mut self, family: usize, lists: &[usize]) {
        let mut stops = SmallVec::<[u32; 128]>::new();
        for &list in lists {
            let all = self.graph.stops((family, list));
            stops.clear();
            stops.extend(
                all.iter().copied().filter(|&it| !self.workspace.taken.contains(it as usize)),
            );
            self.graph.state.work += all.len() as u64 / 4;
            self.graph.set_stops((family, list), &stops);
        }
        if !self.graph.family(family).is_tour() {
            for item in self.workspace.taken.iter() {
                if self.guides[family].facts[item].worth.is_none() {
                    self.graph.write_item(family, item as u32, None);
                }
            }
        }
        self.graph.propagate();
        if !self.guides[family].is_priced {
            self.graph.write_lists(Checkpoint::default());
            self.retime(f64::INFINITY);
        }
    }

    /// In one of several orders: at random, or by a trait that makes an item hard to place.
    fn sort_units(&mut self, family: usize, units: &mut [(f32, u32, bool)]) {
        let orders = [
            (0, 0.0),
            (0, 0.0),
            (0, 0.0),
            (0, 0.0),
            (0, -1.0),
            (0, -1.0),
            (0, -1.0),
            (1, -1.0),
            (1, -1.0),
            (1, 1.0),
            (2, -1.0),
            (3, 1.0),
            (3, -1.0),
        ];
        let (by, sign) = orders[self.random.usize(..orders.len())];
        self.random.shuffle(units);
        for (key, item, _) in units.iter_mut() {
            let facts = &self.guides[family].facts[*item as usize];
            *key = if facts.pin > 0 {
                f32::MIN / facts.pin as f32
            } else if facts.worth == Some(0.0) {
                f32::MIN
            } else {
                sign * facts.traits[by]
            };
        }
        units.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        self.graph.state.work += 2 * units.len() as u64;
    }
}
