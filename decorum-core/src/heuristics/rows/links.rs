//! The prices of the links. That of a unit is a multiplier, and a *stiffness* for each unit that the total is away from those which
//! the multiplier makes best. It is never more than the true cost's slope, and becomes that as the stiffness grows.

use crate::analysis::rows::{BANNED, Cell, Curve, Decomposition};

/// The stiffness when a run begins, where the lightest step of a cost is 1, if the run has 1,000 sweeps. A shorter one has no time
/// for so supple a start.
const SUPPLE: f32 = 0.5;
/// The stiffness at its start at most, and at its end, as parts of a link's steepest slope.
const MOST_SUPPLE: f32 = 0.05;
const STIFF: f32 = 0.3;
/// The part of the stiffness that a multiplier moves by for each unit, likewise.
const RATE: f32 = 0.1;

#[derive(Clone, Default)]
struct Link {
    total: i32,
    multiplier: f32,
    targets: (i32, i32),
    stiffness: f32,
}

#[derive(Clone)]
pub struct Links {
    links: Vec<Link>,
    /// The price of one more unit of each.
    next: Vec<f32>,
    /// That of the multipliers, unless the prices are the true costs.
    rate: Option<f32>,
}

impl Links {
    pub fn new(parts: &Decomposition) -> Self {
        let links = Vec::from_iter(
            parts.links.iter().map(|it| Link { targets: it.targets(0.0), ..Link::default() }),
        );
        Self { next: vec![0.0; links.len()], links, rate: None }
    }

    pub fn is_exact(&self) -> bool {
        self.rate.is_none()
    }

    /// Sets the prices for a sweep at some part of a run of so many, or else to the true costs.
    pub fn stiffen(&mut self, parts: &Decomposition, progress: Option<f64>, sweeps: f64) {
        let haste = (1000.0 / sweeps as f32).sqrt().clamp(1.0, 8.0);
        self.rate = progress.map(|_| (RATE * haste).min(0.6));
        let mut last = (0.0, 0.0);
        for (number, curve) in parts.links.iter().enumerate() {
            if last.0 != curve.steepness {
                let first = (SUPPLE * haste).min(MOST_SUPPLE * curve.steepness);
                last = (
                    curve.steepness,
                    first * (STIFF * curve.steepness / first).powf(progress.unwrap_or(1.0) as f32),
                );
            }
            self.links[number].stiffness =
                if last.0 > 0.0 { last.1 / (curve.stride * curve.stride) } else { 0.0 };
            self.next[number] = self.price_of(parts, number, 1);
        }
    }

    /// Adds what some options use, or takes it off.
    pub fn count(&mut self, parts: &Decomposition, cells: &[Cell], options: &[u8], sign: i32) {
        for &(link, amount) in
            cells.iter().zip(options).flat_map(|(cell, &it)| cell.links.of(it.into()))
        {
            self.links[link as usize].total += sign * amount;
            self.next[link as usize] = self.price_of(parts, link as usize, 1);
        }
    }

    #[inline]
    pub fn price(&self, parts: &Decomposition, uses: &[(u32, i32)]) -> f32 {
        let price = |&(link, amount): &(u32, i32)| {
            if amount == 1 {
                self.next[link as usize]
            } else {
                self.price_of(parts, link as usize, amount)
            }
        };
        uses.iter().map(price).sum()
    }

    fn price_of(&self, parts: &Decomposition, number: usize, amount: i32) -> f32 {
        let (&Link { total, multiplier, targets, stiffness }, curve) =
            (&self.links[number], &parts.links[number]);
        let costs = [total, total + amount].map(|it| curve.at(it));
        if self.is_exact() && costs[0].max(costs[1]) < BANNED {
            return costs[1] - costs[0];
        }
        let (middle, slope) =
            (total as f32 + amount as f32 / 2.0, curve.slope(total + (amount >> 1)));
        let price =
            multiplier + stiffness * (middle - middle.min(targets.1 as f32).max(targets.0 as f32));
        amount as f32
            * if self.is_exact() {
                slope
            } else {
                price.max(multiplier.min(slope)).min(multiplier.max(slope))
            }
    }

    pub fn update_multipliers(&mut self, parts: &Decomposition) {
        let Some(rate) = self.rate else { return };
        for (link, curve) in self.links.iter_mut().zip(&parts.links) {
            let excess = link.total - link.total.min(link.targets.1).max(link.targets.0);
            if excess != 0 {
                link.multiplier = curve.toward(
                    link.total,
                    link.multiplier,
                    rate * link.stiffness * excess as f32,
                );
                link.targets = curve.targets(link.multiplier);
            }
        }
    }

    pub fn cost(&self, parts: &Decomposition) -> f64 {
        self.links
            .iter()
            .zip(&parts.links)
            .map(|(link, curve): (_, &Curve)| f64::from(curve.at(link.total)))
            .sum()
    }
}
