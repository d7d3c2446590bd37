//! The classic moves, each of which brings an item next to one of its neighbours. All exchange two strings, of which
//! one may be empty. Most are refused after a look at the arcs at the ends of those.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Search, Target};
use crate::invariants::{Checkpoint, Splice};

/// The nearest neighbours are so many.
const NEAREST: usize = 16;
/// The most items that are reversed.
const REVERSED: usize = 64;
/// A price of so many typical costs is that of a stronger level, or of a violation.
const FORBIDDEN: f64 = 1e6;

/// Some items in a row: their list and their places, and whether they are to be reversed.
type String = (usize, Range<usize>, bool);

/// Up to three items go to another place (Or, 1976).
pub fn relocate(search: &mut Search, target: Target) -> Option<()> {
    let (family, [(ours, a), (theirs, b)]) = search.two_near(target)?;
    let (length, is_after, is_reversed) =
        ([1, 1, 2, 3][search.random.usize(..4)], search.random.bool(), search.random.bool());
    let first = if is_after == is_reversed { (a + 1).checked_sub(length)? } else { a };
    let place = b + usize::from(is_after);
    search.exchange(
        family,
        [(ours, first..first + length, is_reversed), (theirs, place..place, false)],
    )
}

/// One or two items change places with one or two others.
pub fn swap(search: &mut Search, target: Target) -> Option<()> {
    let (family, [(ours, a), (theirs, b)]) = search.two_near(target)?;
    let [own, other] = [(); 2].map(|()| 1 + usize::from(search.random.u8(..4) == 0));
    let b = (b + search.random.usize(..3)).checked_sub(1)?;
    search.exchange(family, [(ours, a..a + own, false), (theirs, b..b + other, false)])
}

/// The items from one to another of its list are reversed, which is 2-opt.
pub fn reverse(search: &mut Search, target: Target) -> Option<()> {
    let (family, [(list, a), (theirs, b)]) = search.two_near(target)?;
    let places =
        Some(a.min(b)..a.max(b) + 1).filter(|it| list == theirs && it.len() <= REVERSED)?;
    search.exchange(family, [(list, places.clone(), true), (list, places.end..places.end, false)])
}

impl Search {
    /// The family of a target, and the list and the place of that and of a neighbour.
    fn two_near(&mut self, target: Target) -> Option<(usize, [(usize, usize); 2])> {
        let (number, item) = self.stop_of(target)?;
        let (near, family) = (self.near(number, item), self.graph.family(number));
        let reach = if self.random.u8(..4) == 0 { near.len() } else { near.len().min(NEAREST) };
        let at = |item: u32| Some((family.home(item)?, family.places[item as usize] as usize));
        let other = if reach == 0 {
            self.random.u32(..family.homes.len() as u32)
        } else {
            self.guides[number].neighbours.all[near.start + self.random.usize(..reach)]
        };
        Some((number, [at(item)?, at(other).filter(|it| self.guides[number].has_list(it.0))?]))
    }

    fn exchange(&mut self, family: usize, mut strings: [String; 2]) -> Option<()> {
        strings.sort_unstable_by_key(|it| (it.0, it.1.start, it.1.end));
        let is_inside = |it: &String| {
            it.1.start >= self.first_free((family, it.0))
                && it.1.end < self.graph.stops((family, it.0)).len()
        };
        let [first, second] = &strings;
        let is_one_list = first.0 == second.0;
        Some(()).filter(|()| {
            strings.iter().all(is_inside) && !(is_one_list && first.1.end > second.1.start)
        })?;
        let is_plain =
            self.guides[family].is_priced && self.is_all_lists() && self.graph.broken.is_empty();
        let is_plain = is_plain
            && strings.iter().filter(|_| !is_one_list).all(|it| {
                let items = self.graph.stops((family, it.0))[it.1.clone()].iter().take(3);
                items
                    .map(|&it| &self.guides[family].facts[it as usize])
                    .all(|it| it.worth.is_some())
            });
        let room = if is_plain { self.limit * self.unit_price() } else { f64::INFINITY };
        self.graph.state.work += 8;
        if self.change_of_arcs(family, &strings).is_some_and(|it| it > room) {
            return None;
        }

        let stops = |it: &String| {
            let mut stops =
                SmallVec::<[u32; 32]>::from_slice(&self.graph.stops((family, it.0))[it.1.clone()]);
            if it.2 {
                stops.reverse()
            }
            stops
        };
        let [ours, mut theirs] = [first, second].map(stops);
        let mut splices = SmallVec::<[_; 2]>::new();
        if is_one_list {
            theirs.extend_from_slice(
                &self.graph.stops((family, first.0))[first.1.end..second.1.start],
            );
            theirs.extend_from_slice(&ours);
            splices.push((
                (family, first.0),
                Splice { places: first.1.start..second.1.end, middle: &theirs },
            ));
        } else {
            splices.push(((family, first.0), Splice { places: first.1.clone(), middle: &theirs }));
            splices.push(((family, second.0), Splice { places: second.1.clone(), middle: &ours }));
        }
        if is_plain && !splices.iter().any(|it| self.graph.family(family).lists[it.0.1].may_gain())
        {
            splices.sort_by_key(|it| it.1.places.len());
            let price = self.graph.price_splices(&splices, room);
            self.is_exchange =
                self.guides[family].is_intricate && price < FORBIDDEN * self.unit_price();
            Some(()).filter(|()| price < room)?;
        }
        splices.iter().for_each(|(id, splice)| self.graph.splice(*id, splice));
        Some(()).filter(|()| !self.graph.is_torn())?;
        self.graph.write_lists(Checkpoint::default());
        Some(())
    }

    /// What an exchange adds if the legs are all that costs, and are the same both ways. No list may become empty.
    fn change_of_arcs(&self, family: usize, [first, second]: &[String; 2]) -> Option<f64> {
        let lists = &self.graph.family(family).lists;
        let ends = |(list, places, is_reversed): &String| {
            let [first, last] = [places.start, places.end - 1].map(|it| lists[*list].stops[it]);
            (!places.is_empty()).then_some(if *is_reversed { [last, first] } else { [first, last] })
        };
        let change = |(list, places, _): &String, new: Option<[u32; 2]>| {
            let list = Some(&lists[*list]).filter(|it| new.is_some() || places.len() < it.len())?;
            let (before, after) = (list.stops[places.start - 1], list.stops[places.end]);
            let through = |ends: Option<[u32; 2]>| match ends {
                Some([first, last]) => Some(list.arc(before, first)? + list.arc(last, after)?),
                None => list.arc(before, after),
            };
            Some(
                through(new)?
                    - through(
                        (!places.is_empty())
                            .then(|| [list.stops[places.start], list.stops[places.end - 1]]),
                    )?,
            )
        };
        match first.0 == second.0 && first.1.end == second.1.start {
            true if second.1.is_empty() => change(first, ends(first)),
            true => None,
            false => Some(change(first, ends(second))? + change(second, ends(first))?),
        }
    }
}
