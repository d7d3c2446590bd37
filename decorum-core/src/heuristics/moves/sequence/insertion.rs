//! Putting an item that is left out into its cheapest place, and two linked items into theirs together.

use smallvec::SmallVec;

use super::Search;
use crate::invariants::{ListId, MUST, Phase, STRICT, Splice, Terms, Verdict};
use crate::work_list::WorkList;

/// The neighbours whose lists are looked at, and the lists that are if there are no neighbours.
const NEIGHBOURS: usize = 24;
pub(super) const LISTS: usize = 12;
/// The most lists that are looked at for being named by an item's rules.
const NAMED: usize = 4;
/// The helpers that are looked at to mend a list, and the most that are put in.
const HELPERS: usize = 8;
pub(super) const HELPS: usize = 3;

/// How the items of one move are placed.
#[derive(Clone, Default)]
pub struct Mood {
    /// What a unit of violation counts. Without it, none is allowed.
    pub toll: Option<f64>,
    /// The same, where helpers may mend the violation at once.
    pub advance: Option<f64>,
    /// An item's worth counts so many more times, since it may pay together with others.
    pub optimism: f64,
    /// Whether every list is looked at before an item is given up.
    pub is_thorough: bool,
    /// Whether the links that are only wishes are ignored.
    pub is_heedless: bool,
    /// Whether only empty lists are looked at.
    pub opens_a_list: bool,
    /// The lists that are looked at in any case.
    pub lists: SmallVec<[usize; 8]>,
}

/// A place for one item or for two: the list, and the stops that they come before.
#[derive(Clone, Copy)]
pub struct Spot {
    pub price: f64,
    pub list: usize,
    pub places: [usize; 2],
}

#[derive(Clone, Default)]
pub struct Workspace {
    pub(super) lists: WorkList,
    /// For each list, the part of a price that is the same at any place.
    pub(super) bases: Vec<f64>,
    pub(super) spots: Vec<Spot>,
    pub(super) middle: Vec<u32>,
    pub(super) lengths: Vec<i64>,
    pub(super) detours: [Vec<(f64, usize)>; 2],
    pub(super) taken: WorkList,
}

pub fn worth(verdict: Verdict) -> f64 {
    if verdict.mended > 0.0 { MUST } else { 0.0 - verdict.cost }
}

impl Search {
    /// Places what is left out of an item's unit, at a price below a bound. It gives that price, if it has placed all.
    pub fn place_unit(&mut self, family: usize, item: u32, mood: &Mood, bound: f64) -> Option<f64> {
        let (guide, lists) = (&self.guides[family], self.graph.family(family));
        let is_out = |&it: &u32| lists.is_item(it) && lists.home(it).is_none();
        let mut unit =
            SmallVec::<[u32; 2]>::from_iter(guide.unit(item).iter().copied().filter(is_out));
        if let (&[first, second], 2) = (&unit[..], guide.unit(item).len())
            && let Some(&(_, link)) = guide.links[first as usize].iter().find(|it| {
                it.0 == second && !it.1.may_be_apart && (it.1.is_required || !mood.is_heedless)
            })
        {
            if link.gaps[2..] == [false; 2] || link.gaps[..2] != [false; 2] && self.random.bool() {
                unit.reverse();
            }
            let price = self.place_with_helpers(family, &unit, mood, bound);
            if price.is_some() || link.is_required {
                return price;
            }
        }
        unit.iter().try_fold(0.0, |sum, &item| {
            Some(sum + self.place_with_helpers(family, &[item], mood, bound - sum)?)
        })
    }

    fn place_with_helpers(
        &mut self,
        family: usize,
        items: &[u32],
        mood: &Mood,
        bound: f64,
    ) -> Option<f64> {
        let guide = &self.guides[family];
        if guide.helpers.is_empty() || guide.facts[items[0] as usize].worth == Some(0.0) {
            return self.insert(family, items, mood, bound).map(|it| it.price);
        }
        let boldly = |search: &mut Self, toll| {
            let checkpoint = search.graph.checkpoint();
            let spot =
                search.insert(family, items, &Mood { toll: Some(toll), ..mood.clone() }, bound)?;
            if search.graph.verdict_since(checkpoint).worsened > 0.0 {
                search.call_helpers((family, spot.list), items[0]);
            }
            if search.graph.verdict_since(checkpoint).worsened > 0.0 {
                search.graph.discard_since(checkpoint);
                return None;
            }
            Some(spot.price)
        };
        let price = mood.advance.and_then(|toll| boldly(self, toll));
        let price = price.or_else(|| self.insert(family, items, mood, bound).map(|it| it.price));
        price.or_else(|| {
            Some(MUST / 1e15).filter(|_| mood.advance.is_none()).and_then(|toll| boldly(self, toll))
        })
    }

    /// Puts helpers into a list for as long as that lowers its violation, first those near an item.
    pub(super) fn call_helpers(&mut self, id: ListId, item: u32) {
        for _ in 0..HELPS {
            let near = self.near(id.0, item);
            let (guide, family) = (&self.guides[id.0], self.graph.family(id.0));
            let is_free = |&it: &u32| {
                guide.facts[it as usize].worth == Some(0.0)
                    && family.home(it).is_none()
                    && guide.has_item(it)
            };
            let near = guide.neighbours.all[near].iter().copied().filter(is_free).take(HELPERS / 2);
            let any = (0..4 * HELPERS)
                .filter_map(|_| self.random.choice(&guide.helpers).copied())
                .filter(is_free);
            let mut helpers = SmallVec::<[u32; HELPERS]>::from_iter(near.chain(any).take(HELPERS));
            helpers.sort_unstable();
            helpers.dedup();
            let (mut terms, mut best) =
                (Terms { toll: MUST / 1e15, bound: 0.0, only_rises: false }, None);
            for helper in helpers {
                let base = self.members_price(id, &[helper], terms);
                self.workspace.spots.clear();
                self.scan(id, helper, 0..usize::MAX, base, &mut terms, false);
                best = self.workspace.spots.pop().map(|spot| (helper, spot)).or(best);
            }
            let Some((helper, spot)) = best else { return };
            self.put_at(id.0, &[helper], spot);
            let list = &self.graph.family(id.0).lists[id.1];
            if !list.may_gain() && !list.is_coupled() {
                return;
            }
        }
    }

    fn insert(&mut self, family: usize, items: &[u32], mood: &Mood, bound: f64) -> Option<Spot> {
        let guide = &self.guides[family];
        let facts = items.iter().map(|&it| guide.facts[it as usize]);
        let (is_priced, is_picky) = (guide.is_priced, facts.clone().any(|it| it.is_picky));
        // The links of an item that comes alone do not hold until the others have come, and the positions are written.
        let is_linked = items.len() == 1 && !guide.links[items[0] as usize].is_empty();
        let is_forced =
            is_linked && guide.unit(items[0]).len() > 1 && !self.graph.family(family).is_tour();
        let known = facts.map(|it| it.worth).sum::<Option<f64>>().map(|it| it.min(MUST));
        let worth = match known {
            _ if is_picky || !is_priced => known.unwrap_or(0.0),
            Some(worth) => worth,
            None => {
                let verdict = self.probe(
                    (family, Some(0).filter(|_| !self.graph.family(family).lists.is_empty())?),
                    items,
                );
                Some(worth(verdict))
                    .filter(|_| verdict.worsened == 0.0 || is_linked || mood.toll.is_some())?
            }
        };
        let worth = if is_forced { MUST } else { worth };
        let toll = mood.toll.unwrap_or(STRICT);
        self.gather(family, items, mood);
        for is_wide in [false, true] {
            let lists = self.graph.family(family).lists.len();
            if is_wide {
                let open = (0..lists).filter(|&it| self.guides[family].has_list(it));
                let open = open.filter(|&it| {
                    !self.guides[family].is_closed || self.graph.family(family).lists[it].len() > 0
                });
                open.for_each(|list| _ = self.workspace.lists.insert(list));
            }
            self.workspace.bases.resize(lists.max(self.workspace.bases.len()), 0.0);
            let gain =
                if is_picky { self.weigh_lists(family, items, toll, is_linked) } else { worth };
            let hoped = if is_priced && !is_forced {
                (gain + gain.abs() * mood.optimism).min(MUST)
            } else {
                MUST
            };
            let mut terms = Terms { toll, bound: hoped.min(bound), only_rises: gain > 0.0 };
            let is_heedless = mood.is_heedless || is_wide;
            self.scan_lists(family, items, (is_picky, is_wide, is_heedless), &mut terms);
            let spot = match is_priced {
                true => {
                    self.workspace.spots.pop().inspect(|&spot| self.put_at(family, items, spot))
                }
                false => self.try_spots(family, items, mood, (worth >= MUST, is_wide)),
            };
            if spot.is_some()
                || !(mood.is_thorough && (gain >= MUST || !is_priced)
                    || is_linked && gain > 0.0 && lists <= LISTS)
            {
                return spot;
            }
        }
        None
    }

    /// What the items' own rules say of their being in a list.
    fn probe(&mut self, id: ListId, items: &[u32]) -> Verdict {
        let checkpoint = self.graph.checkpoint();
        for (place, &item) in (1..).zip(items) {
            let pin = self.guides[id.0].facts[item as usize].pin as usize;
            self.graph.write_item(id.0, item, Some((id.1, if pin > 0 { pin } else { place })));
        }
        self.graph.propagate();
        let verdict = self.graph.verdict_since(checkpoint);
        self.graph.discard_since(checkpoint);
        self.graph.state.work += 4;
        verdict
    }

    /// Sets each list's base to what the items' own rules make it cost beyond the best, and gives their worth there.
    fn weigh_lists(&mut self, family: usize, items: &[u32], toll: f64, is_linked: bool) -> f64 {
        let lists = SmallVec::<[_; 32]>::from_iter(self.workspace.lists.iter());
        let verdicts = SmallVec::<[_; 32]>::from_iter(
            lists.iter().map(|&list| self.probe((family, list), items)),
        );
        let least = |part: fn(&Verdict) -> f64| verdicts.iter().map(part).fold(f64::MAX, f64::min);
        let (cost, mended) = (least(|it| it.cost), -least(|it| -it.mended));
        let tolerated = if is_linked { least(|it| it.worsened) } else { 0.0 };
        for (list, verdict) in lists.into_iter().zip(verdicts) {
            let violation = verdict.worsened - tolerated + mended - verdict.mended;
            self.workspace.bases[list] =
                verdict.cost - cost + if violation > 1e-9 { toll * violation } else { 0.0 };
        }
        worth(Verdict { cost, mended, worsened: 0.0 })
    }

    /// Notes the lists that are worth a look, the likeliest first.
    fn gather(&mut self, number: usize, items: &[u32], mood: &Mood) {
        let near = SmallVec::<[_; 2]>::from_iter(items.iter().map(|&item| self.near(number, item)));
        let Self { graph, guides, workspace, random, .. } = self;
        let (family, guide) = (graph.family(number), &guides[number]);
        workspace.lists.clear();
        let mut note = |list: usize| guide.has_list(list) && workspace.lists.insert(list);
        for (&item, near) in items.iter().zip(near).filter(|_| !mood.opens_a_list) {
            let count = if near.is_empty() { family.lists.len().min(LISTS) } else { 0 };
            let first = if count > 0 { random.usize(..family.lists.len()) } else { 0 };
            let any = (0..count).map(|it| {
                if count < LISTS {
                    (first + it) % count
                } else {
                    random.usize(..family.lists.len())
                }
            });
            any.filter(|&it| !guide.is_closed || family.lists[it].len() > 0)
                .for_each(|list| _ = note(list));
            // Without a branch for each neighbour, which could not be predicted.
            let (mut homes, mut count, mut seen, mut placed) = ([0; 64], 0, [0_u64; 4], 0);
            for &other in guide.neighbours.all[near].iter().take(homes.len()) {
                let home = family.homes[other as usize];
                let (word, bit) = (home as usize / 64 % 4, 1 << (home % 64));
                let is_placed = (home as usize) < family.lists.len();
                homes[count % 64] = home;
                count += usize::from(is_placed & (seen[word] & bit == 0));
                (seen[word], placed) =
                    (seen[word] | (bit * u64::from(is_placed)), placed + usize::from(is_placed));
                if placed * items.len() >= NEIGHBOURS {
                    break;
                }
            }
            homes[..count].iter().for_each(|&list| _ = note(list as usize));
            guide.links[item as usize]
                .iter()
                .take(NAMED)
                .filter_map(|it| family.home(it.0))
                .for_each(|list| _ = note(list));
            if guide.facts[item as usize].is_picky {
                let named = graph.tested_values(family.variables[item as usize][0]).take(NAMED);
                named.filter_map(|key| family.list_of(key)).for_each(|list| _ = note(list));
            }
        }
        mood.lists.iter().for_each(|&list| _ = note(list));
        let empties =
            (0..4).filter_map(|_| random.choice(&family.empties)).filter(|_| !guide.is_closed);
        _ = empties
            .filter(|&&list| note(list as usize))
            .take(1 + usize::from(mood.is_thorough))
            .count();
        graph.state.work += 24;
    }

    pub(super) fn members_price(&mut self, id: ListId, items: &[u32], terms: Terms) -> f64 {
        let terms = Terms { only_rises: false, ..terms };
        self.graph.price_splice(
            id,
            &Splice { places: 1..1, middle: items },
            Phase::Members,
            terms,
            0.0,
        )
    }

    /// Makes an insertion. Rules on other items see the owners at once.
    pub(super) fn put_at(&mut self, family: usize, items: &[u32], spot: Spot) {
        for (item, place) in items.iter().zip(spot.places).rev() {
            self.graph.splice(
                (family, spot.list),
                &Splice { places: place..place, middle: std::slice::from_ref(item) },
            );
        }
        for &item in items {
            let lists = self.graph.family(family);
            if !lists.is_tour() && self.guides[family].facts[item as usize].worth.is_none() {
                self.graph.write_item(
                    family,
                    item,
                    Some((spot.list, lists.places[item as usize] as usize)),
                );
            }
        }
        self.graph.propagate();
    }
}
