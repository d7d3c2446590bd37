//! Moves on lists, and on the routes of `circuit` and `routes`.
//!
//! Most of the work is done by `ruin`, which takes strings of items out, and `insertion`, which puts each back in its
//! cheapest place, by a `scan` of prices or else by `trial`. `exchange` has the classic moves. All look
//! only at an item's nearest `neighbours`.

mod building;
mod exchange;
mod insertion;
mod neighbours;
mod ruin;
mod scan;
mod survey;
mod trial;

use smallvec::{SmallVec, smallvec};

pub use exchange::{relocate, reverse, swap};
pub use insertion::Workspace;
pub use ruin::{open_or_close, ruin_and_recreate};

use super::{Search, Target};
use crate::analysis::{Link, Structure};
use crate::invariants::{Graph, ListId, MUST};
use crate::sorting::Arrange;
use neighbours::Neighbours;

/// The most linked items that are taken out together.
const UNIT: usize = 6;

/// What the moves know of one family of lists.
#[derive(Clone, Default)]
pub struct Guide {
    facts: Vec<Facts>,
    /// Each item's links, with the other item, which is the second there.
    links: Vec<SmallVec<[(u32, Link); 1]>>,
    /// The items that are taken out together. Each comes after those that it has to follow.
    units: Vec<SmallVec<[u32; 2]>>,
    /// The items that nothing asks for, such as charging stations. They are there to mend a list.
    helpers: Vec<u32>,
    neighbours: Neighbours,
    /// Whether a splice's price tells all that an insertion does. Otherwise each is tried on the graph.
    is_priced: bool,
    has_pins: bool,
    is_intricate: bool,
    /// Whether any item may be left out at a cost.
    pub has_prizes: bool,
    /// Where the last ruin began.
    last: Option<u32>,
    /// Whether no list may be opened.
    pub is_closed: bool,
    /// The lists and the items that this search may change, while others change the rest.
    pub region: Option<[Vec<bool>; 2]>,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// What it saves to have it in a list, if that is always the same.
    worth: Option<f64>,
    is_picky: bool,
    /// The place that it is pinned to, or 0.
    pin: u32,
    unit: u32,
    /// It is greater than those of the items that it has to follow.
    depth: u32,
    /// See [`Graph::traits`].
    traits: [f32; 4],
}

impl Guide {
    pub fn new(graph: &mut Graph, structure: &Structure, number: usize) -> Self {
        let family = graph.family(number);
        let (count, none, is_tour) = (family.homes.len(), family.key(None), family.is_tour());
        let only = (family.lists.len() == 1).then(|| family.key(Some(0)));
        let (mut facts, mut links) =
            (vec![Facts::default(); count], vec![SmallVec::<[_; 1]>::new(); count]);
        let item_of = |var: u32| {
            graph.variables[var as usize].stop.filter(|it| it.0 == number as u32).map(|it| it.1)
        };
        for link in structure.links.iter().flat_map(|&link| [link, link.turned()]) {
            if let [Some(item), Some(other)] = link.items.map(item_of) {
                links[item as usize].push((other, link));
            }
        }
        for &(var, position) in &structure.pins {
            item_of(var).into_iter().for_each(|item| {
                facts[item as usize].pin = position.clamp(-1, count as i64).wrapping_add(1) as u32
            });
        }
        for item in (0..count as u32).filter(|&it| family.is_item(it) || is_tour) {
            let (facts, links, [owner, _]) =
                (&mut facts[item as usize], &links[item as usize], family.variables[item as usize]);
            facts.is_picky = !is_tour && only.is_none() && graph.is_picky(owner, none, links.len());
            facts.worth = match () {
                _ if is_tour => graph.arc(number, item, item).is_none().then_some(MUST),
                _ if facts.is_picky => None,
                _ if links.iter().any(|it| it.1.is_needed) => Some(MUST),
                _ => graph.verdict_on_joining(owner, none, only).map(insertion::worth),
            };
        }
        let helpers =
            (0..).zip(&facts).filter(|it| it.1.worth == Some(0.0)).map(|it| it.0).collect();
        let (is_priced, has_pins) =
            (!is_tour && !structure.reads_positions, facts.iter().any(|it| it.pin > 0));
        (0..).zip(&mut facts).for_each(|(item, facts)| facts.traits = graph.traits(number, item));
        let has_prizes =
            is_priced && facts.iter().any(|it| it.worth.is_some_and(|it| 0.0 < it && it < MUST));
        let is_intricate =
            graph.family(number).lists.iter().any(|it| it.has_closures() || it.is_coupled());
        let mut guide = Self {
            facts,
            links,
            helpers,
            is_priced,
            has_pins,
            is_intricate,
            has_prizes,
            ..Self::default()
        };
        guide.find_units();
        graph.state.work += 8 * count as u64;
        guide
    }

    fn find_units(&mut self) {
        let Self { facts, links, units, .. } = self;
        let must_follow = |it: &&(u32, Link)| it.1.gaps[2..] == [false; 2];
        let mut waits =
            Vec::from_iter(links.iter().map(|it| it.iter().filter(must_follow).count()));
        let mut ready = Vec::from_iter((0..links.len()).filter(|&it| waits[it] == 0));
        while let Some(item) = ready.pop() {
            for &(other, _) in links[item].iter().filter(|it| it.1.gaps[..2] == [false; 2]) {
                let other = other as usize;
                (facts[other].depth, waits[other]) =
                    (facts[other].depth.max(facts[item].depth + 1), waits[other] - 1);
                ready.extend((waits[other] == 0).then_some(other));
            }
        }
        let mut is_met = vec![false; links.len()];
        for first in 0..links.len() {
            let (mut unit, mut next): (SmallVec<[u32; 2]>, _) = (SmallVec::new(), 0);
            unit.extend((!std::mem::replace(&mut is_met[first], true)).then_some(first as u32));
            while let Some(&item) = unit.get(next) {
                let bound = links[item as usize]
                    .iter()
                    .filter(|it| !(it.1.may_be_apart && it.1.may_be_alone));
                unit.extend(
                    bound
                        .map(|it| it.0)
                        .filter(|&it| !std::mem::replace(&mut is_met[it as usize], true)),
                );
                next += 1;
            }
            unit.sort_unstable_by_key(|&it| (facts[it as usize].depth, it));
            let parts = if unit.len() > UNIT {
                Vec::from_iter(unit.iter().map(|&it| smallvec![it]))
            } else {
                vec![unit]
            };
            for unit in parts.into_iter().filter(|it| !it.is_empty()) {
                unit.iter().for_each(|&it| facts[it as usize].unit = units.len() as u32);
                units.push(unit);
            }
        }
    }

    pub fn unit(&self, item: u32) -> &[u32] {
        &self.units[self.facts[item as usize].unit as usize]
    }

    #[inline]
    fn has_list(&self, list: usize) -> bool {
        self.region.as_ref().is_none_or(|it| it[0][list])
    }

    #[inline]
    fn has_item(&self, item: u32) -> bool {
        self.region.as_ref().is_none_or(|it| it[1][item as usize])
    }
}

impl Search {
    /// Whether some order is judged by a closure, or by a formula that has to be tried on the graph.
    pub fn has_intricate_lists(&self) -> bool {
        self.guides.iter().any(|it| it.is_intricate)
    }

    /// The family and the stop of a target, if this search may move it.
    fn stop_of(&mut self, target: Target) -> Option<(usize, u32)> {
        let (family, stop) = self.graph.variables[target.var as usize].stop?;
        self.graph.read_tour(family as usize);
        self.guides[family as usize].has_item(stop).then_some((family as usize, stop))
    }

    /// The first place of a list that is not pinned.
    #[inline]
    fn first_free(&self, id: ListId) -> usize {
        let guide = &self.guides[id.0];
        let is_pinned = |(place, &item): (u32, &u32)| {
            guide.facts.get(item as usize).is_some_and(|it| it.pin == place)
        };
        if guide.has_pins {
            1 + (1..).zip(&self.graph.stops(id)[1..]).take_while(|&it| is_pinned(it)).count()
        } else {
            1
        }
    }

    /// Whether the present move has broken a required tour. Few moves can mend one, so a run that kept such a move
    /// would often never see a plan again.
    pub fn has_torn_a_tour(&self) -> bool {
        let is_torn = |&(root, old, _): &(u32, i64, i64)| {
            let node = self.graph.node(root);
            old == 0 && node.value != 0 && node.is_required() && self.tours.contains(&root)
        };
        !self.tours.is_empty() && self.graph.state.log.roots.iter().any(is_torn)
    }

    /// The first items of the units that are left out and wanted, the hardest to place last.
    pub fn waiting(&mut self, number: usize) -> Vec<u32> {
        self.graph.read_tour(number);
        let (family, guide) = (self.graph.family(number), &self.guides[number]);
        let is_waiting = |&it: &u32| {
            family.is_item(it)
                && family.home(it).is_none()
                && guide.facts[it as usize].worth != Some(0.0)
        };
        let mut items = Vec::from_iter(
            guide.units.iter().filter(|it| it.iter().any(is_waiting)).map(|it| it[0]),
        );
        self.random.shuffle(&mut items);
        items.arrange_by(|&a, &b| {
            let [a, b] = [a, b].map(|it| &guide.facts[it as usize]);
            let order = |it: &Facts| (it.pin.wrapping_sub(1), it.depth);

            order(b).cmp(&order(a)).then(a.traits[1].total_cmp(&b.traits[1]))
        });
        items
    }
}
