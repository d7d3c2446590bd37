//! What a splice would cost, before anything is written. A price is one number, in which each level outweighs the
//! next, and a unit of violation counts as much as the caller asks.
//!
//! Most leaves only feed a cost or a limit, and are priced by a [`Tariff`]. The others are tried on the graph.

use std::ops::Range;

use super::gauge::{Gauge, Kind};
use super::{List, ListId, Origin, Splice, Verdict};
use crate::invariants::{Edge, Graph, Role, Shape, Tier};
use crate::model::list::{Reading, START, Way};

/// The worth of an item that has to be in a list. No cost is this high, and no violation this low at `STRICT`.
pub(crate) const MUST: f64 = 1e25;
pub(crate) const STRICT: f64 = 1e40;
/// What a level counts beside the one before it.
const WEAKER: f64 = 1e-12;
/// What the legs or the times of a list count where only a formula of many lists reads them, as a `max` does.
/// It breaks the ties among the lists that are not the longest.
const TIE: f64 = 1e-3;

#[derive(Clone, Copy, Default)]
pub(super) struct Tariff {
    /// What a unit costs.
    rate: f64,
    /// The most that is allowed, and the part of a unit of violation that each one more is.
    most: i64,
    excess: f64,
    /// Whether that is not all.
    is_coupled: bool,
    /// What a unit then counts beside the trial.
    tie: f64,
}

#[derive(Clone, Default)]
pub(super) struct Scratch {
    items: Vec<u32>,
    steps: Vec<(Edge, i64)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Terms {
    /// What a unit of violation counts.
    pub toll: f64,
    /// No price this high is of interest.
    pub bound: f64,
    /// Whether no term is taken to fall, so that pricing may end at the bound.
    pub only_rises: bool,
}

/// Which terms are priced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Those that are the same wherever in the list an item goes.
    Members,
    Order,
    /// The legs and the lateness, in which two items together cost about what each does alone.
    Detour,
    /// The part of `Order` that is tried on the graph.
    Coupled,
}

impl Gauge {
    #[inline]
    fn violation(&self, total: i64) -> f64 {
        total.saturating_sub(self.tariff.most).max(0) as f64 * self.tariff.excess
    }
}

impl List {
    /// Whether a limit on its order is passed, or a term on that is the better for rising.
    #[inline]
    pub fn may_gain(&self) -> bool {
        self.gauges[self.unordered..]
            .iter()
            .any(|it| it.total > it.tariff.most || it.tariff.rate < 0.0)
    }

    /// Whether it has terms on its order that may do anything.
    #[inline]
    pub fn is_coupled(&self) -> bool {
        self.gauges[self.unordered..].last().is_some_and(|it| it.tariff.is_coupled)
    }

    pub fn is_broken(&self) -> bool {
        self.gauges.iter().any(|it| it.total > it.tariff.most)
    }

    /// Whether any term on it depends on the order, and whether one of those is a closure.
    pub fn is_ordered(&self) -> bool {
        self.unordered < self.gauges.len()
    }

    pub fn has_closures(&self) -> bool {
        self.gauges.iter().any(|it| it.rank() == 3)
    }

    /// What tells its stops apart: its costliest legs, or else its travel times.
    pub fn metric(&self) -> Option<&dyn Way> {
        let ways = self.gauges.iter().filter(|it| it.aggregate.key.is_some()).filter_map(|it| {
            match &it.kind {
                Kind::Legs(legs) if it.tariff.rate >= 0.0 => {
                    Some((1.0 + it.tariff.rate, &*legs.way))
                }
                Kind::Clock(legs, clock) if clock.reading != Reading::Peak => {
                    Some((0.0, &*legs.way))
                }
                _ => None,
            }
        });
        ways.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    /// What an arc costs by its legs, if nothing else on the list costs anything.
    #[inline]
    pub fn arc(&self, from: u32, to: u32) -> Option<f64> {
        self.gauges.iter().try_fold(0.0, |sum, it| match &it.kind {
            _ if it.total > it.tariff.most || it.tariff.is_coupled && it.rank() > 0 => None,
            Kind::Legs(legs) => Some(sum + it.tariff.rate * legs.way.leg(from, to) as f64),
            _ => (it.tariff.rate == 0.0).then_some(sum),
        })
    }

    /// What an item adds to its first legs at each of some places, and what a unit of that costs.
    #[inline]
    pub fn detours(&self, item: u32, places: Range<usize>, lengths: &mut Vec<i64>) -> f64 {
        let Some(Gauge { kind: Kind::Legs(legs), tariff, .. }) =
            self.gauges.get(self.unordered).filter(|it| !it.tariff.is_coupled)
        else {
            lengths.clear();
            lengths.resize(places.len(), 0);
            return 0.0;
        };
        legs.way.detours(&self.stops[places.start - 1..places.end], item, lengths);
        lengths
            .iter_mut()
            .zip(&legs.lengths[places.start - 1..])
            .for_each(|(detour, leg)| *detour -= leg);
        tariff.rate
    }

    /// The places before which an item can be inserted, for all that the windows alone say.
    #[inline]
    pub fn open_places(&self, item: u32) -> Range<usize> {
        let mut places = 1..self.stops.len();
        for gauge in self.gauges.iter().filter(|it| it.tariff.most == 0 && it.total == 0) {
            if let Kind::Clock(legs, clock) = &gauge.kind
                && clock.reading == Reading::Lateness
                && self.len() > 0
            {
                let window = legs.way.window(item);
                places.start =
                    places.start.max(clock.tails.partition_point(|it| it.latest < window.earliest));
                places.end = places
                    .end
                    .min(1 + clock.heads.partition_point(|it| it.earliest_end() <= window.latest));
            }
        }
        places
    }
}

impl Graph {
    /// What a unit of a tier's cost counts in a price.
    #[inline]
    pub fn scale(&self, tier: Tier) -> f64 {
        self.sequences.scales.iter().find(|it| u64::from(it.0) == tier >> 32).map_or(0.0, |it| it.1)
    }

    /// Works out the tariffs, after an edit.
    pub fn rate_lists(&mut self) {
        let mut levels = Vec::from_iter(self.heaviest.keys().map(|tier| (tier >> 32) as u32));
        levels.sort_unstable();
        levels.dedup();
        self.sequences.scales = levels
            .into_iter()
            .zip(0..)
            .map(|(level, rank)| (level, WEAKER.powi(rank.min(20))))
            .collect();
        let mut families = std::mem::take(&mut self.sequences.families);
        for list in families.iter_mut().flat_map(|it| &mut it.1.lists) {
            list.gauges.iter_mut().for_each(|it| it.tariff = self.tariff(it));
            // The coupled terms are tried together.
            let is_joint = list.gauges.iter().any(|it| it.tariff.is_coupled && it.rank() > 0);
            let is_ordered = |it: &Gauge| it.rank() > 0 || is_joint && it.tariff.is_coupled;
            list.gauges.sort_by_key(|it| {
                (is_ordered(it), it.tariff.is_coupled, it.rank(), it.tariff.most)
            });
            list.unordered = list.gauges.partition_point(|it| !is_ordered(it));
            self.state.work += 8 * list.gauges.len() as u64;
        }
        self.sequences.families = families;
    }

    fn tariff(&self, gauge: &Gauge) -> Tariff {
        let mut tariff = Tariff { most: i64::MAX, ..Tariff::default() };
        for &Edge { node: index, coefficient, .. } in &self.adjacency[gauge.leaf as usize].outputs {
            let node = self.node(index);
            let is_plain = node.is_final && !node.has_operator && self.inputs(index).len() == 1;
            match (node.role, node.shape) {
                (Role::Cost, Shape::Sum) if is_plain => {
                    tariff.rate += node.weight * coefficient as f64 * self.scale(node.tier)
                }
                (Role::Required { unit }, Shape::Excess)
                    if is_plain
                        && coefficient == 1
                        && node.low == i64::MIN
                        && gauge.aggregate.key.is_some() =>
                {
                    let constant = node.total.wrapping_sub(self.node(gauge.leaf).value);
                    tariff.most = tariff.most.min(node.high.saturating_sub(constant));
                    tariff.excess = 1.0 / f64::from(unit);
                }
                _ => tariff.is_coupled = true,
            }
        }
        if tariff.is_coupled && gauge.rank() <= 2 && gauge.rank() > 0 {
            tariff.tie = TIE * self.sequences.scales.last().map_or(1.0, |it| it.1);
        }
        tariff
    }

    /// Adds to a price what a splice would do to some terms of its list. From the bound on, it may be too low.
    #[inline(always)]
    pub fn price_splice(
        &mut self,
        id: ListId,
        splice: &Splice,
        phase: Phase,
        terms: Terms,
        price: f64,
    ) -> f64 {
        self.sequences.scratch.steps.clear();
        let price = self.price_by_tariffs(id, splice, phase, terms, price);
        self.with_steps(price, terms.toll)
    }

    /// What some splices of different lists cost, which is above `MUST` if they break something. From the bound on, it may be too low.
    pub fn price_splices(&mut self, splices: &[(ListId, Splice)], bound: f64) -> f64 {
        self.sequences.scratch.steps.clear();
        let (mut terms, mut price) = (Terms { toll: STRICT, bound, only_rises: false }, 0.0);
        let is_coupled = splices.iter().any(|(id, _)| self.family(id.0).lists[id.1].is_coupled());
        for phase in [Phase::Members, Phase::Order] {
            for (left, (id, splice)) in splices.iter().enumerate().rev() {
                terms.only_rises =
                    phase == Phase::Order && left == 0 && splice.places.is_empty() && !is_coupled;
                price = self.price_by_tariffs(*id, splice, phase, terms, price);
                if price > MUST {
                    return price;
                }
            }
        }
        self.with_steps(price, STRICT)
    }

    /// Adds to a price what the coupled terms do.
    #[inline(always)]
    fn with_steps(&mut self, price: f64, toll: f64) -> f64 {
        if self.sequences.scratch.steps.is_empty() { price } else { price + self.try_steps(toll) }
    }

    /// Leaves the steps of the coupled terms to be tried.
    #[inline(always)]
    fn price_by_tariffs(
        &mut self,
        id: ListId,
        splice: &Splice,
        phase: Phase,
        terms: Terms,
        mut price: f64,
    ) -> f64 {
        let (family, Scratch { items: buffer, steps }) =
            (&mut self.sequences.families[id.0], &mut self.sequences.scratch);
        let Origin::Lists(keys) = &family.origin else {
            return price + if phase == Phase::Members { 0.0 } else { self.detour(id, splice) };
        };
        let (List { stops, gauges, unordered, .. }, items) =
            (&mut family.lists[id.1], &*keys.members().items);
        let gauges = if phase == Phase::Members {
            &mut gauges[..*unordered]
        } else {
            &mut gauges[*unordered..]
        };
        for gauge in gauges {
            let is_detour = || {
                !gauge.tariff.is_coupled
                    && match &gauge.kind {
                        Kind::Clock(_, clock) => clock.reading == Reading::Lateness,
                        kind => matches!(kind, Kind::Legs(_)),
                    }
            };
            if phase == Phase::Detour && !is_detour()
                || phase == Phase::Coupled && !gauge.tariff.is_coupled
            {
                continue;
            }
            let (tariff, room) = (gauge.tariff, gauge.tariff.most.saturating_sub(gauge.total));
            let most = || {
                let is_barred = room >= 0 && terms.toll == STRICT;
                let affordable = ((terms.bound - price) / tariff.rate) as i64;
                let limits = [
                    (is_barred, room),
                    (terms.only_rises && tariff.rate > 0.0 && !tariff.is_coupled, affordable),
                ];
                limits
                    .into_iter()
                    .filter(|it| it.0 && it.1 < 1 << 60)
                    .map(|it| it.1)
                    .min()
                    .unwrap_or(i64::MAX)
            };
            let total = gauge.after(items, stops, (splice, most), buffer, &mut self.state.work);
            let rise = (total - gauge.total) as f64;
            if gauge.tariff.is_coupled {
                steps.push((gauge.edge(), gauge.saturated(total) - gauge.saturated(gauge.total)));
                price += gauge.tariff.tie * rise;
            } else {
                price += gauge.tariff.rate * rise;
                if total.max(gauge.total) > gauge.tariff.most {
                    price += terms.toll * (gauge.violation(total) - gauge.violation(gauge.total));
                }
            }
            if price >= terms.bound && (terms.only_rises && !gauge.tariff.is_coupled) {
                steps.clear();
                return price;
            }
        }
        price
    }

    #[inline(never)]
    fn try_steps(&mut self, toll: f64) -> f64 {
        let checkpoint = self.checkpoint();
        self.sequences.scratch.steps.iter().for_each(|(edge, step)| self.state.feed(edge, *step));
        self.propagate();
        // A time that has to follow a list, such as the end of the last round, will give way.
        let gives_way = |root| {
            self.follower(root).is_some_and(|var| self.variables[var as usize].stop.is_none())
        };
        let Verdict { cost, worsened, mended } = self.verdict(checkpoint, gives_way);
        self.discard_since(checkpoint);
        self.state.work += 4;
        cost + toll * (worsened - mended)
    }

    /// What the arcs of a splice of a tour add to its length. It is endless if one of them cannot be taken.
    #[inline(never)]
    fn detour(&mut self, id: ListId, Splice { places, middle }: &Splice) -> f64 {
        self.state.work += 4 + 4 * middle.len() as u64;
        let stops = &self.stops(id)[places.start - 1..=places.end];
        let length = |stops: &mut dyn Iterator<Item = (u32, u32)>, otherwise| {
            stops
                .map(|(from, to)| {
                    self.arc(id.0, from, to).map_or(otherwise, |it| self.distance(it.0, it.1))
                })
                .sum::<f64>()
        };
        let new = || stops[..1].iter().chain(*middle).chain(stops.last()).copied();
        length(&mut new().zip(new().skip(1)), f64::INFINITY)
            - length(&mut stops.windows(2).map(|it| (it[0], it[1])), 0.0)
    }

    /// What makes an item hard to place, as its family's first list sees it: its bulk, what it takes alone, how narrow
    /// its window is, and when that opens.
    pub fn traits(&mut self, family: usize, item: u32) -> [f32; 4] {
        let (family, mut traits) = (&self.sequences.families[family], [0.0; 4]);
        let (Origin::Lists(keys), Some(list)) = (&family.origin, family.lists.first()) else {
            return traits;
        };
        for gauge in list.gauges.iter().rev() {
            match &gauge.kind {
                Kind::Sum => {
                    traits[0] += gauge.aggregate.measure.of(&keys.members().items, &[item]) as f32
                        / gauge.tariff.most.max(1) as f32
                }
                Kind::Legs(legs) => traits[1] = legs.way.leg(START, item) as f32,
                Kind::Clock(legs, clock) if clock.reading == Reading::Peak => {
                    traits[0] +=
                        legs.way.leg(START, item).abs() as f32 / gauge.tariff.most.max(1) as f32
                }
                Kind::Clock(legs, _) => {
                    let window = legs.way.window(item);
                    traits[1..].copy_from_slice(
                        &[
                            legs.way.leg(START, item),
                            window.earliest - window.latest,
                            window.earliest,
                        ]
                        .map(|it| it as f32),
                    );
                }
                _ => traits[1] = gauge.aggregate.measure.of(&keys.members().items, &[item]) as f32,
            }
        }
        self.state.work += 4 * list.gauges.len() as u64;
        traits
    }
}
