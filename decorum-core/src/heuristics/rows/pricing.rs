//! The least that is left to pay from each node of a stretch, by dynamic programming.
//!
//! The first resource is exact, within a corridor around the present path: each node has a *lane* for each total there.
//! The others count by their multipliers, so these costs are lower bounds.

use std::ops::Range;

use super::beam::Beam;
use super::path::{Path, uses};
use crate::analysis::rows::{BANNED, Cell, Letter, MOST_LANES, Row};

/// So many lanes are worked out at once.
const LANES: usize = 16;
/// A corridor is so many of the greatest shifts wide. Without a path it is wider, and grows with each try.
const CORRIDOR: f32 = 2.5;
const OPEN_CORRIDOR: usize = 2;
/// A smaller gain is taken for a rounding error.
pub const SLIGHT: f32 = 0.01;

pub struct Task<'a> {
    pub row: &'a Row,
    pub path: &'a Path,
    pub range: Range<usize>,
    pub reach: usize,
    /// How often there has been no path.
    pub tries: u32,
    /// Whether other stretches are still to come, so that what this one leaves of a resource is worth its multiplier.
    pub saves: bool,
}

impl Task<'_> {
    pub fn cells(&self) -> &[Cell] {
        &self.row.cells[self.range.clone()]
    }

    /// What it costs for a resource to end at a total, beside the present path.
    pub fn closing(&self, resource: usize, total: i32) -> f32 {
        let (own, curve) = (&self.path.resources[resource], &self.row.resources[resource]);
        let worth = if self.saves && curve.is_flat {
            own.multiplier * (total - own.total) as f32
        } else {
            0.0
        };
        curve.at(total) - if self.path.is_valid { curve.at(own.total) } else { 0.0 } + worth
    }
}

/// Where a cell's data begin: its options' prices, its letters' prices, and its nodes' lanes.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub options: usize,
    letters: usize,
    lanes: usize,
    /// What the middle of the corridor has used of the first resource before it.
    middle: i32,
}

#[derive(Clone, Default)]
pub struct Pricer {
    /// Of each option of each cell: as the caller gives them, and with the resources' multipliers.
    pub prices: Vec<f32>,
    pub charged: Vec<f32>,
    /// The options that it has found, and the wishes for [`Path::note_wishes`].
    pub best: Vec<u8>,
    pub wishes: Vec<i32>,
    pub steps: u64,
    pub places: Vec<Place>,
    /// For each letter: the price of its cheapest option, that option, and the lanes that it moves by.
    letters: Vec<(f32, u8, i32)>,
    /// Between the lanes of two nodes are some that stay banned, so that no move needs a test.
    to_go: Vec<f32>,
    width: usize,
    stride: usize,
    /// What the cells outside the stretch use of each resource.
    pub outside: Vec<i32>,
    pub beam: Beam,
}

impl Pricer {
    /// Looks for options that cost less than the present ones, and gives the gain.
    pub fn solve(&mut self, task: &Task) -> Option<f32> {
        let present = self.lay_out(task);
        self.close(task);
        self.descend(task);
        let (start, lane) = (task.path.nodes[task.range.start], self.width as i32 / 2);
        let least_closing = |(resource, own): (usize, &super::path::Resource)| {
            task.closing(resource, own.target)
                - own.multiplier * (own.target - self.outside[resource]) as f32
        };
        let floor: f32 = task.path.resources.iter().enumerate().skip(1).map(least_closing).sum();
        let bound = self.to_go(0, start, lane) + floor;
        self.wishes.clear();
        if bound >= (present - SLIGHT).min(BANNED / 2.0) {
            return None;
        }
        let (mut cost, totals) = self.follow_bounds(task, (start, lane))?;
        self.wishes.clone_from(&totals);
        let mut beam = std::mem::take(&mut self.beam);
        beam.totals = totals;
        if bound < cost.min(present) - SLIGHT {
            cost =
                beam.search(self, task, (start, lane), (floor, cost.min(present))).unwrap_or(cost);
        }
        self.beam = beam;
        let is_found = cost < (present - SLIGHT).min(BANNED / 2.0);
        for (resource, wish) in self.wishes.iter_mut().enumerate() {
            *wish -= if is_found {
                self.beam.totals[resource]
            } else {
                task.path.resources[resource].total
            };
        }
        is_found.then_some(present - cost)
    }

    /// Sets the corridor and the letters' prices, and gives what the present path pays for its letters.
    fn lay_out(&mut self, task @ &Task { path, reach, tries, .. }: &Task) -> f32 {
        let wider = if path.is_valid { 1 } else { OPEN_CORRIDOR + tries as usize / 2 };
        let width = ((CORRIDOR * reach as f32) as usize).max(1).next_multiple_of(LANES);
        self.width = width
            * if wider > 1 { wider.min(MOST_LANES / (width * task.row.nodes())).max(1) } else { 1 };
        let (gap, mut present) = (reach + 1, if path.is_valid { 0.0 } else { BANNED });
        if std::mem::replace(&mut self.stride, self.width + gap) != self.width + gap {
            self.to_go.clear();
        }
        self.outside.clear();
        self.outside.extend(path.resources.iter().map(|it| it.total));
        self.places.clear();
        self.charged.clone_from(&self.prices);
        self.letters.clear();
        let (mut place, mut spans) = (Place { lanes: gap, ..Place::default() }, Vec::new());
        let has_multipliers = path.resources.iter().any(|it| it.multiplier != 0.0);
        let worth = |uses: &[(u32, i32)]| {
            uses.iter()
                .map(|it| path.resources[it.0 as usize].multiplier * it.1 as f32)
                .sum::<f32>()
        };
        for (at, cell) in task.range.clone().zip(task.cells()) {
            self.places.push(place);
            let prices = &mut self.charged[place.options..][..cell.prices.len()];
            if has_multipliers
                && cell
                    .resources
                    .ranges
                    .iter()
                    .any(|it| path.resources[it.0 as usize].multiplier != 0.0)
            {
                prices
                    .iter_mut()
                    .enumerate()
                    .for_each(|(option, price)| *price += worth(cell.resources.of(option)));
            }
            self.letters.extend(cell.layer.letters.iter().map(|letter| {
                let options = cell.layer.classes[letter.class]
                    .iter()
                    .map(|&it| (prices[usize::from(it)], it));
                let (price, option) =
                    options.fold((f32::MAX, 0), |best, it| if it.0 < best.0 { it } else { best });
                (price + letter.cost + worth(&letter.uses), option, letter.shift)
            }));
            if path.is_valid
                && let Some((_, letter)) = cell.layer.follow(path.nodes[at], path.options[at])
            {
                uses(cell, letter, path.options[at])
                    .chain([(0, letter.shift)])
                    .for_each(|(resource, amount)| self.outside[resource] -= amount);
                (present, place.middle) = (present + letter.cost, place.middle + letter.shift);
            } else {
                let shifts = || {
                    self.letters[place.letters..]
                        .iter()
                        .filter(|it| it.0 < BANNED / 2.0)
                        .map(|it| it.2)
                };
                spans.push((shifts().min().unwrap_or(0), shifts().max().unwrap_or(0)));
            }
            (place.options, place.letters) =
                (place.options + cell.prices.len(), self.letters.len());
            place.lanes += cell.layer.arcs.len() * self.stride;
        }
        self.places.push(place);
        if !path.is_valid {
            self.aim(task, &spans);
        }
        let end = place.lanes
            + self.stride * task.row.cells.get(task.range.end).map_or(1, |it| it.layer.arcs.len());
        self.to_go.resize(self.to_go.len().max(end), BANNED);
        self.steps += (self.charged.len() / 2 + self.letters.len()) as u64;
        present
    }

    /// Lays the corridor toward the best total, with each cell at the same part of the way from its least shift to its greatest.
    fn aim(&mut self, task: &Task, spans: &[(i32, i32)]) {
        let (least, most) = spans.iter().fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        let (low, high) = task.row.resources[0].targets(0.0);
        let (low, high) = (low.max(least), high.min(most));
        // Rules mostly keep a row from its extremes, and so an open end of the range is no good guide.
        let inner = ((least + most) / 2).min(high).max(low);
        let part = ((inner - least) as f32 / (most - least).max(1) as f32).clamp(0.0, 1.0);
        let mut middle = 0.0;
        for (place, span) in self.places[1..].iter_mut().zip(spans) {
            middle += span.0 as f32 + part * (span.1 - span.0) as f32;
            place.middle = middle.round() as i32;
        }
    }

    /// Sets what is left to pay after the stretch. A node is as good as the present one if the later options lead back to the path alike.
    fn close(&mut self, task @ &Task { row, path, .. }: &Task) {
        let (end, last) = (task.range.end, self.places[task.range.len()]);
        let detour = |mut node: u16| {
            let mut rise = 0.0;
            for at in (end..row.cells.len()).take_while(|&it| it < end + 16) {
                if node == path.nodes[at] {
                    return Some(rise);
                }
                let [new, old] = [node, path.nodes[at]]
                    .map(|it| row.cells[at].layer.follow(it, path.options[at]));
                let ((next, new), (_, old)) = new
                    .zip(old)
                    .filter(|((_, a), (_, b))| (a.shift, &a.uses) == (b.shift, &b.uses))?;
                (node, rise) = (next, rise + new.cost - old.cost);
            }
            (end + 16 >= row.cells.len()).then_some(rise)
        };
        let first = self.outside[0] + last.middle - self.width as i32 / 2;
        let closings =
            Vec::from_iter((first..).take(self.width).map(|total| task.closing(0, total)));
        for node in 0..row.cells.get(end).map_or(1, |it| it.layer.arcs.len()) {
            let (rise, lanes) = (
                detour(node as u16).unwrap_or(BANNED),
                &mut self.to_go[last.lanes + node * self.stride..],
            );
            lanes.iter_mut().zip(&closings).for_each(|(lane, closing)| *lane = rise + closing);
            self.steps += 12;
        }
    }

    fn descend(&mut self, task: &Task) {
        let (stride, gap) = (self.stride, self.stride - self.width);
        for (cell, places) in task.cells().iter().zip(self.places.windows(2)).rev() {
            let letters = &mut self.letters[places[0].letters..places[1].letters];
            let most = gap as i32;
            letters.iter_mut().for_each(|it| {
                it.2 = (it.2 - (places[1].middle - places[0].middle)).clamp(-most, most)
            });
            let (own, next) =
                self.to_go[places[0].lanes..].split_at_mut(places[1].lanes - places[0].lanes - gap);
            for first in (0..self.width).step_by(LANES) {
                for (node, parent, arcs) in &cell.layer.descent {
                    let mut least = [BANNED; LANES];
                    parent.iter().for_each(|&it| {
                        least.copy_from_slice(&own[usize::from(it) * stride + first..][..LANES])
                    });
                    for &(to, letter) in arcs {
                        let (price, _, shift) = letters[usize::from(letter)];
                        let lanes = &next[(gap + first + usize::from(to) * stride)
                            .wrapping_add_signed(shift as isize)..][..LANES];
                        for (least, later) in least.iter_mut().zip(lanes) {
                            *least = if price + later < *least { price + later } else { *least };
                        }
                    }
                    own[usize::from(*node) * stride + first..][..LANES].copy_from_slice(&least);
                }
                self.steps += cell.layer.size;
            }
        }
    }

    #[inline]
    fn to_go(&self, place: usize, node: u16, lane: i32) -> f32 {
        self.to_go[(self.places[place].lanes + usize::from(node) * self.stride)
            .wrapping_add_signed(lane as isize)]
    }

    /// The arcs from a node and a lane.
    #[inline]
    pub fn arcs<'a>(
        &'a self,
        cell: &'a Cell,
        place: usize,
        (node, lane): (u16, i32),
    ) -> impl Iterator<Item = Arc<'a>> {
        cell.layer.arcs[usize::from(node)].iter().map(move |&(to, letter)| {
            let (price, option, shift) =
                self.letters[self.places[place].letters + usize::from(letter)];
            let later = self.to_go(place + 1, to, lane + shift);
            Arc {
                to: (to, lane + shift),
                letter: &cell.layer.letters[usize::from(letter)],
                option,
                price,
                later,
            }
        })
    }

    /// Takes the path that the bounds come from for the best, and gives its cost and its totals.
    fn follow_bounds(&mut self, task: &Task, mut at: (u16, i32)) -> Option<(f32, Vec<i32>)> {
        let (mut totals, mut cost, mut best) =
            (self.outside.clone(), 0.0, std::mem::take(&mut self.best));
        best.clear();
        for (place, cell) in task.cells().iter().enumerate() {
            let arc = self
                .arcs(cell, place, at)
                .reduce(|a, b| if b.price + b.later < a.price + a.later { b } else { a });
            let Arc { to, letter, option, later, .. } = arc.filter(|it| it.later < BANNED / 2.0)?;
            uses(cell, letter, option).for_each(|(resource, amount)| totals[resource] += amount);
            cost += self.prices[self.places[place].options + usize::from(option)] + letter.cost;
            cost += if place + 1 == task.range.len() { later } else { 0.0 };
            best.push(option);
            at = to;
        }
        (self.best, self.steps) = (best, self.steps + 12 * task.range.len() as u64);
        Some((cost + (1..totals.len()).map(|it| task.closing(it, totals[it])).sum::<f32>(), totals))
    }
}

#[derive(Clone, Copy)]
pub struct Arc<'a> {
    /// A node and a lane.
    pub to: (u16, i32),
    pub letter: &'a Letter,
    /// The cheapest option that takes it, what that is charged, and the least that is left to pay after it.
    pub option: u8,
    pub price: f32,
    pub later: f32,
}
