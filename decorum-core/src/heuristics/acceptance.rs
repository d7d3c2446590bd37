//! The *energy* of a move, by which it is accepted: one number for what a move does to the violations and to the costs of all the ranks.
//!
//! A run has one tier as its *focus*. The strongest tier that a move changes decides. If that is the
//! focus or a weaker one, the change counts in units of a typical cost of that tier, so all of these
//! anneal together. A stronger tier is not given up at any temperature.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::invariants::{CostChange, Graph, Node, Price, Role, Tier};
use crate::sorting::Arrange;

/// A unit of a tier that is stronger than the focus counts as so many temperatures.
const STRONG: f64 = 30.0;
/// What a typical cost of a weaker tier counts, beside one of the focus.
const WEAK: f64 = 0.2;
/// Or else, in temperatures. Without it, two of four lines of cars keep an excess, and with 0.3 one does.
const FAINT: f64 = 0.1;
/// What the penalty changes by in each batch of moves, while too much is broken and otherwise. A
/// quicker loosening suits timetables and packings, and a slower one routes.
const TIGHTEN: f64 = 0.04;
const LOOSEN: f64 = 0.008;
/// At 100, `servers` stays broken, since a large item gains more than that.
const GREATEST_PENALTY: f64 = 1e4;
/// In a long run it changes more slowly, by at most this power of e over the whole. A penalty that swings does
/// what heat does: with 600 in place of 60, `e20400` of `agents` ends 1.3% higher, and rosters a little lower.
const SWING: f64 = 150.0;
/// Being broken at all counts as so many temperatures. It keeps a capacity at its limit while the penalty is as low
/// as it can be. With 0.5, rosters end higher, and with 4 most kinds do. While there is no plan, it counts as so many units of violation.
const BREACH: f64 = 1.5;
const FIRM_BREACH: f64 = 0.25;
/// The temperature and the penalty while there is no plan.
const REPAIR_TEMPERATURE: f64 = 0.05;
const REPAIR_PENALTY: f64 = 1.5;
/// What the costs then lose of their weight in each batch of moves.
const NEGLECT: f64 = 0.005;
/// The temperatures that it counts for the tasks to be one task's length later, where the focus does not change.
const DELAY: f64 = 2.0;
/// What the logarithm of a wish's violation counts beside its being broken. It leads across plateaus:
/// a bin is the better for being nearly empty.
const GRADING: f64 = 0.2;

/// The latest so many rises make a typical cost of lists, on up to so many tiers.
const SAMPLES: f64 = 512.0;
const SAMPLED_TIERS: usize = 16;
/// What that may grow by within a run.
const MOST_GROWTH: f64 = 2.0;
/// The focus has at least this part of the samples of any other tier.
const COMMON: f64 = 0.125;

#[derive(Clone, Default)]
pub struct Energy {
    focus: Tier,
    /// What a unit of its cost counts.
    per_unit: f64,
    /// The temperature, and what a unit of weighted violation counts.
    pub temperature: f64,
    pub penalty: f64,
    /// What it counts for a constraint to be broken at all.
    breach: f64,
    /// Whether the penalty has been low enough in this run for too much to be broken.
    is_calibrated: bool,
    /// The part of the costs that is ignored. It grows while there is no plan.
    neglect: f64,
    scales: FxHashMap<Tier, Scale>,
    /// On lists: for each tier, how many moves have been seen to raise it, and the mean logarithm of their rises.
    samples: Vec<(Tier, f64, f64)>,
    /// The most that a mean may be in this run. A hotter plan has greater rises, and the two would feed each other.
    ceiling: Option<(Tier, f64)>,
    /// On lists, the strongest tier that could be improved when the run began.
    open: Tier,
    /// Whether the weaker tiers count for next to nothing, so that they bar no move across a plateau of the focus.
    pub is_single_minded: bool,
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
    pub fn measure(&mut self, graph: &mut Graph) -> Vec<Tier> {
        let mut sums = FxHashMap::<Tier, [f64; 3]>::default();
        let step = |&root: &u32| (graph.node(root).tier, graph.typical_step(root));
        for (tier, size) in
            graph.paid.iter().map(step).chain(graph.pair_steps()).filter(|it| it.1 > 0.0)
        {
            let [total, squares, lightest] = sums.entry(tier).or_insert([0.0, 0.0, f64::MAX]);
            (*total, *squares, *lightest) =
                (*total + size, *squares + size * size, lightest.min(size));
        }
        graph.state.work += 2 * graph.paid.len() as u64;
        let mut tiers: Vec<_> = sums.keys().copied().collect();
        tiers.arrange();
        self.scales.extend(sums.into_iter().map(|(tier, [total, squares, lightest])| {
            (tier, Scale { typical: squares / total, lightest })
        }));
        tiers
    }

    /// On lists, a typical cost is what a ruin and recreate adds when it fails, and the focus is the weakest tier that
    /// many of them change. What is paid says little there: a van may cost a thousand times what a detour does.
    pub fn sample(&mut self, price: &Price) {
        let Some(&CostChange { tier, exact, .. }) = price
            .strongest()
            .filter(|it| it.exact > 0.0 && price.violation == 0.0 && it.tier >= self.open)
        else {
            return;
        };
        if self.samples.iter().all(|it| it.0 != tier) && self.samples.len() < SAMPLED_TIERS {
            self.samples.push((tier, 0.0, 0.0));
        }
        for (_, count, mean) in self.samples.iter_mut().filter(|it| it.0 == tier) {
            *count += 1.0;
            *mean += (exact.ln() - *mean) / count.min(SAMPLES);
            *mean = self.ceiling.filter(|it| it.0 == tier).map_or(*mean, |it| it.1.min(*mean));
        }
        self.focus_on_samples();
    }

    /// Begins a run on lists.
    pub fn begin_sampling(&mut self, graph: &mut Graph, open: Tier) {
        self.open = open;
        self.samples.retain(|it| it.0 >= open);
        let weakest = self.measure(graph).last().copied();
        self.focus_on(weakest.unwrap_or(self.focus));
        self.ceiling = None;
        self.focus_on_samples();
    }

    fn focus_on_samples(&mut self) {
        for &(tier, _, mean) in &self.samples {
            self.scales.insert(tier, Scale { typical: mean.exp(), lightest: mean.exp() });
        }
        let most = self.samples.iter().map(|it| it.1).fold(0.0, f64::max);
        let common = self.samples.iter().filter(|it| it.1 >= COMMON * most);
        if let Some(&(tier, _, mean)) =
            common.max_by_key(|it| it.0).filter(|_| !self.lacks_samples())
        {
            (self.focus, self.per_unit) = (tier, (-mean).exp());
            self.ceiling =
                self.ceiling.filter(|it| it.0 == tier).or(Some((tier, mean + MOST_GROWTH.ln())));
        }
    }

    pub fn is_behind(&self, open: Tier) -> bool {
        open > self.open.max(self.focus)
    }

    pub fn lacks_samples(&self) -> bool {
        self.samples.iter().all(|it| it.1 < 32.0)
    }

    /// The focus, and a typical cost of it.
    pub fn unit(&self) -> (Tier, f64) {
        (self.focus, 1.0 / self.per_unit.max(f64::MIN_POSITIVE))
    }

    /// The size of a change in typical costs. On a tier that is weaker than the focus it counts for little.
    pub fn size(&self, change: Option<(Tier, f64)>) -> f64 {
        change.map_or(0.0, |(tier, change)| {
            let size = self.scales.get(&tier).map_or(1.0, |scale| change.abs() / scale.typical);
            if tier > self.focus { size.min(1.0) / 100.0 } else { size }
        })
    }

    /// The lightest cost of the focus that is paid, and the heaviest of all, in typical ones.
    pub fn extremes(&self, graph: &Graph) -> (f64, f64) {
        let lightest =
            self.scales.get(&self.focus).map_or(1.0, |scale| scale.lightest * self.per_unit);
        (lightest, graph.heaviest.get(&self.focus).map_or(1.0, |weight| weight * self.per_unit))
    }

    /// The least that the focus's cost can change by, in typical costs. A bin's cost is graded, and has no least step.
    pub fn quantum(&self, graph: &Graph) -> f64 {
        graph
            .quanta
            .get(&self.focus)
            .filter(|_| !graph.has_bins)
            .map_or(0.0, |&it| it as f64 * self.per_unit)
    }

    /// The part of the energy that comes from the costs.
    fn of_costs(&self, price: &Price, delay: f64) -> f64 {
        let counts = |change: &&CostChange| {
            change.exact != 0.0 || change.graded != 0.0 && change.tier >= self.focus
        };
        let delay = DELAY * delay * self.temperature;
        let Some(change) = price.costs.iter().filter(counts).min_by_key(|change| change.tier)
        else {
            return delay;
        };
        let typical = self
            .scales
            .get(&change.tier)
            .map_or(change.exact.abs() + change.graded.abs(), |scale| scale.typical);
        let (exact, graded) =
            (change.exact / typical, (change.exact + GRADING * change.graded) / typical);
        match change.tier.cmp(&self.focus) {
            // A gain that is bought with a violation would have to be given up again.
            Ordering::Less if exact < 0.0 && price.violation > 0.0 => 0.0,
            Ordering::Less => STRONG * self.temperature * exact.signum() * exact.abs().max(1.0),
            Ordering::Equal => graded,
            Ordering::Greater if self.is_single_minded => FAINT * self.temperature * graded + delay,
            Ordering::Greater => WEAK * graded + delay,
        }
    }

    /// Roughly the energy of a node having another value, on whatever tier.
    #[inline]
    pub fn of_root(&self, node: &Node, value: i64) -> f64 {
        let (exact, graded) = node.weigh(node.value, value);
        match node.role {
            Role::Inner | Role::Defines(_) => 0.0,
            Role::Required { .. } => self.penalty * exact + self.breach * graded,
            _ if node.tier == self.focus => (exact + GRADING * graded) * self.per_unit,
            _ if node.tier < self.focus && exact != 0.0 => {
                STRONG * self.temperature * exact.signum()
            }
            _ => self.scales.get(&node.tier).map_or(0.0, |scale| exact / scale.typical),
        }
    }

    /// For a greedy decision: violations come first, and nothing is left to chance.
    pub fn freeze(&mut self) {
        (self.focus, self.temperature, self.penalty) = (0, 1e-6, 1e3);
        self.breach = FIRM_BREACH * self.penalty;
    }

    /// Takes the scales from new values. It is cool and firm, as suits a search for a plan.
    pub fn restart(&mut self, graph: &mut Graph) {
        let strongest = self.measure(graph).first().copied();
        self.focus_on(strongest.unwrap_or(0));
        (self.temperature, self.penalty, self.neglect) = (REPAIR_TEMPERATURE, REPAIR_PENALTY, 0.0);
        self.breach = FIRM_BREACH * self.penalty;
    }

    /// The longer there is no plan, the less the costs count.
    pub fn neglect_costs(&mut self) {
        self.neglect += NEGLECT * (1.0 - self.neglect);
    }

    /// Adapts the penalty for a batch of moves that is this part of its run, and gives how quickly, from 0 to 1.
    pub fn follow(&mut self, temperature: f64, is_too_broken: bool, part: f64) -> f64 {
        self.is_calibrated |= is_too_broken;
        let rate = if self.is_calibrated { (SWING * part / TIGHTEN).min(1.0) } else { 1.0 };
        let factor = if is_too_broken { 1.0 + rate * TIGHTEN } else { 1.0 - rate * LOOSEN };
        (self.temperature, self.breach, self.neglect) = (temperature, BREACH * temperature, 0.0);
        self.penalty = (self.penalty * factor).min(GREATEST_PENALTY).max(temperature);
        rate
    }

    /// Begins a run.
    pub fn focus_on(&mut self, tier: Tier) {
        self.is_calibrated = false;
        (self.focus, self.per_unit) =
            (tier, self.scales.get(&tier).map_or(1.0, |scale| 1.0 / scale.typical));
    }

    pub fn of(&self, price: &Price, delay: f64) -> f64 {
        (1.0 - self.neglect) * self.of_costs(price, delay)
            + self.penalty * price.violation
            + self.breach * price.breaches
    }
}
