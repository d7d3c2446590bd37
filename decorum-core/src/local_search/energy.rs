//! One number for what a move does to the violations and to the costs of all the ranks.
//!
//! A run has one tier as its *focus*. The strongest tier that a move changes decides. If that is the
//! focus or a weaker one, the change counts in units of a typical cost of that tier, so all of these
//! anneal together. A stronger tier is not given up at any temperature.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::network::{Duty, Gate, Impact, Network, Rise, Tier};
use crate::sorting::Arrange;

/// A unit of a tier that is stronger than the focus counts as so many temperatures.
const STRONG: f64 = 30.0;
/// What a typical cost of a weaker tier counts, beside one of the focus.
const WEAK: f64 = 0.2;
/// What the strictness changes by in each batch of moves, while too much is broken and otherwise. A
/// quicker loosening suits timetables and packings, and a slower one routes.
const TIGHTEN: f64 = 0.04;
const LOOSEN: f64 = 0.008;
const STRICTEST: f64 = 100.0;
/// The temperature and the strictness while there is no plan.
const MENDING_HEAT: f64 = 0.05;
const FIRM: f64 = 1.5;
/// What the costs then lose of their weight in each batch of moves.
const DESPAIR: f64 = 0.005;
/// The temperatures that it counts for the tasks to be one task's length later, where the focus does not change.
const DELAY: f64 = 2.0;
/// What the logarithm of a wish's violation counts beside its being broken. It leads across plateaus:
/// a bin is the better for being nearly empty.
const GRADING: f64 = 0.2;

#[derive(Clone, Default)]
pub struct Energy {
    focus: Tier,
    /// What a unit of its cost counts.
    per_unit: f64,
    /// The temperature, and what a unit of weighted violation counts.
    pub heat: f64,
    pub strictness: f64,
    /// The part of the costs that is ignored. It grows while there is no plan.
    neglect: f64,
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
            let size = gate.weight.abs() * (network.units_paid(index) as f64).sqrt();
            let [total, squares, lightest] = sums.entry(gate.tier).or_insert([0.0, 0.0, f64::MAX]);
            (*total, *squares, *lightest) =
                (*total + size, *squares + size * size, lightest.min(size));
        }
        network.signals.work += 2 * network.paid.len() as u64;
        let mut tiers: Vec<_> = sums.keys().copied().collect();
        tiers.arrange();
        self.scales.extend(sums.into_iter().map(|(tier, [total, squares, lightest])| {
            (tier, Scale { typical: squares / total, lightest })
        }));
        tiers
    }

    /// The size of a change in typical costs. On a tier that is weaker than the focus it counts for little.
    pub fn size(&self, change: Option<(Tier, f64)>) -> f64 {
        change.map_or(0.0, |(tier, rise)| {
            let size = self.scales.get(&tier).map_or(1.0, |scale| rise.abs() / scale.typical);
            if tier > self.focus { size.min(1.0) / 100.0 } else { size }
        })
    }

    /// The lightest cost of the focus that is paid, and the heaviest of all, in typical ones.
    pub fn extremes(&self, network: &Network) -> (f64, f64) {
        let lightest =
            self.scales.get(&self.focus).map_or(1.0, |scale| scale.lightest * self.per_unit);
        (lightest, network.heaviest.get(&self.focus).map_or(1.0, |weight| weight * self.per_unit))
    }

    /// The part of the energy that comes from the costs.
    fn of_costs(&self, impact: &Impact, delay: f64) -> f64 {
        let counts =
            |rise: &&Rise| rise.exact != 0.0 || rise.graded != 0.0 && rise.tier >= self.focus;
        let delay = DELAY * delay * self.heat;
        let Some(rise) = impact.costs.iter().filter(counts).min_by_key(|rise| rise.tier) else {
            return delay;
        };
        let typical = self
            .scales
            .get(&rise.tier)
            .map_or(rise.exact.abs() + rise.graded.abs(), |scale| scale.typical);
        let (exact, graded) =
            (rise.exact / typical, (rise.exact + GRADING * rise.graded) / typical);
        match rise.tier.cmp(&self.focus) {
            // A gain that is bought with a violation would have to be given up again.
            Ordering::Less if exact < 0.0 && impact.penalty > 0.0 => 0.0,
            Ordering::Less => STRONG * self.heat * exact.signum() * exact.abs().max(1.0),
            Ordering::Equal => graded,
            Ordering::Greater => WEAK * graded + delay,
        }
    }

    /// Roughly the energy of a gate having another value, on whatever tier.
    #[inline]
    pub fn of_gate(&self, gate: &Gate, value: i64) -> f64 {
        let (exact, graded) = gate.rise(gate.value, value);
        match gate.duty {
            Duty::Inner | Duty::Defines(_) => 0.0,
            Duty::Required { .. } => self.strictness * exact,
            _ if gate.tier == self.focus => (exact + GRADING * graded) * self.per_unit,
            _ if gate.tier < self.focus && exact != 0.0 => STRONG * self.heat * exact.signum(),
            _ => self.scales.get(&gate.tier).map_or(0.0, |scale| exact / scale.typical),
        }
    }

    /// For a greedy choice: violations come first, and nothing is left to chance.
    pub fn freeze(&mut self) {
        (self.focus, self.heat, self.strictness) = (0, 1e-6, 1e3);
    }

    /// Takes the scales from new values. It is cool and firm, as suits a search for a plan.
    pub fn restart(&mut self, network: &mut Network) {
        let strongest = self.measure(network).first().copied();
        self.focus_on(strongest.unwrap_or(0));
        (self.heat, self.strictness, self.neglect) = (MENDING_HEAT, FIRM, 0.0);
    }

    /// The longer there is no plan, the less the costs count.
    pub fn despair(&mut self) {
        self.neglect += DESPAIR * (1.0 - self.neglect);
    }

    pub fn follow(&mut self, heat: f64, is_too_broken: bool) {
        self.neglect = 0.0;
        let factor = if is_too_broken { 1.0 + TIGHTEN } else { 1.0 - LOOSEN };
        (self.heat, self.strictness) = (heat, (self.strictness * factor).min(STRICTEST).max(heat));
    }

    pub fn focus_on(&mut self, tier: Tier) {
        (self.focus, self.per_unit) =
            (tier, self.scales.get(&tier).map_or(1.0, |scale| 1.0 / scale.typical));
    }

    pub fn of(&self, impact: &Impact, delay: f64) -> f64 {
        (1.0 - self.neglect) * self.of_costs(impact, delay) + self.strictness * impact.penalty
    }
}
