//! One number for what a move does to the violations and to the costs of all the ranks.
//!
//! A run has one tier as its *focus*. The strongest tier that a move changes decides. If that is the
//! focus or a weaker one, the change counts in units of a typical cost of that tier, so all of these
//! anneal together. A stronger tier is not given up at any temperature.

use rustc_hash::FxHashMap;

use super::network::{Effect, Network, Tier};

/// A unit of a tier that is stronger than the focus counts as so many temperatures.
const STRONG: f64 = 30.0;
/// What it counts that the tasks are one task's length later, where the focus does not change.
const DELAY: f64 = 0.3;

#[derive(Clone, Default)]
pub struct Energy {
    pub focus: Tier,
    /// The temperature, and what a unit of weighted violation counts.
    pub heat: f64,
    pub strictness: f64,
    scales: FxHashMap<Tier, Scale>,
}

/// The costs that are paid on a tier.
#[derive(Clone, Copy)]
struct Scale {
    /// Their mean, in which the large ones weigh more, and the least weight.
    typical: f64,
    lightest: f64,
}

impl Energy {
    /// Takes the scales from what is paid now, and gives the tiers on which anything is, in order.
    pub fn measure(&mut self, network: &mut Network) -> Vec<Tier> {
        let mut sums = FxHashMap::<Tier, [f64; 3]>::default();
        for &index in &network.paid {
            // A step changes a large term by about its square root.
            let gate = network.gate(index);
            let size = gate.weight.abs() * (network.above_least(index) as f64).sqrt();
            let [total, squares, lightest] = sums.entry(gate.tier).or_insert([0.0, 0.0, f64::MAX]);
            (*total, *squares, *lightest) =
                (*total + size, *squares + size * size, lightest.min(size));
        }
        network.signals.work += 2 * network.paid.len() as u64;
        let mut tiers: Vec<_> = sums.keys().copied().collect();
        tiers.sort_unstable();
        self.scales.extend(sums.into_iter().map(|(tier, [total, squares, lightest])| {
            (tier, Scale { typical: squares / total, lightest })
        }));
        tiers
    }

    /// The lightest cost of the focus, as a part of a typical one.
    pub fn grain(&self) -> f64 {
        self.scales.get(&self.focus).map_or(1.0, |scale| scale.lightest / scale.typical)
    }

    /// The part of the energy that comes from the costs.
    pub fn of_costs(&self, effect: &Effect, delay: f64) -> f64 {
        let Some((tier, rise)) = effect.strongest() else { return DELAY * delay * self.heat };
        let rise = self.scales.get(&tier).map_or(rise.signum(), |scale| rise / scale.typical);
        match tier.cmp(&self.focus) {
            // A gain that is bought with a violation would have to be given up again.
            std::cmp::Ordering::Less if rise < 0.0 && effect.penalty > 0.0 => 0.0,
            std::cmp::Ordering::Less => STRONG * self.heat * rise.signum() * rise.abs().max(1.0),
            std::cmp::Ordering::Equal => rise,
            std::cmp::Ordering::Greater => rise + DELAY * delay * self.heat,
        }
    }

    pub fn of(&self, effect: &Effect, delay: f64) -> f64 {
        self.of_costs(effect, delay) + self.strictness * effect.penalty
    }
}
