//! Learns which neighbourhoods pay, and how large each can be: adaptive LNS (Ropke and Pisinger, 2006).

use fastrand::Rng;

use super::neighbourhood::Pattern;
use crate::lowering::CostPart;

const FIRST_SIZE: f64 = 16.0;

/// The share of the draws that ignores the record, and how much of it a use leaves standing.
const EXPLORATION: f64 = 0.25;
const FADE: f64 = 0.99;

#[derive(Clone, Debug)]
pub(super) struct Tactic {
    pub pattern: Pattern,
    /// Whether the other tasks keep their order, in place of their times.
    pub keeps_order: bool,
    /// Whether the search must lower the cost that it starts from, even at a price.
    pub insists: bool,
    /// How many decisions and times to free.
    pub size: f64,
    /// Fading sums of what it has gained and of the work that it has taken.
    gain: f64,
    work: f64,
    uses: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tactics(pub Vec<Tactic>);

impl Tactics {
    pub fn new(patterns: impl Iterator<Item = (Pattern, bool)>) -> Self {
        let tactic = |(pattern, keeps_order), insists| Tactic {
            pattern,
            keeps_order,
            insists,
            size: FIRST_SIZE,
            gain: 0.0,
            work: 1.0,
            uses: 0,
        };
        Self(patterns.flat_map(|pattern| [tactic(pattern, false), tactic(pattern, true)]).collect())
    }

    /// Draws a tactic in proportion to its gain for its work, but gives each some chance.
    pub fn draw(&self, random: &mut Rng) -> usize {
        let rate = |tactic: &Tactic| tactic.gain / tactic.work;
        let total: f64 = self.0.iter().map(rate).sum();
        let mut left = random.f64() * total / (1.0 - EXPLORATION);
        let drawn = self.0.iter().position(|tactic| {
            left -= rate(tactic);
            left < 0.0
        });
        drawn.unwrap_or_else(|| random.usize(..self.0.len()))
    }
}

impl Tactic {
    /// A neighbourhood grows while it is searched to the end, and shrinks while it is not.
    pub fn record(&mut self, freed: f64, exhausted: bool, gain: f64, work: u64) {
        self.uses += 1;
        let step = 1.0 + (0.5 / f64::from(self.uses).sqrt()).max(0.03);
        let size = if exhausted { self.size * step } else { self.size / step };
        self.size = size.min(2.0 * freed + 4.0).max(2.0);

        self.gain = FADE * self.gain + gain;
        self.work = FADE * self.work + work as f64;
    }
}

/// One of the costs that a solution pays. Half the time a weighty one is the likelier.
pub(super) fn draw_cost(terms: &[CostPart], random: &mut Rng) -> Option<CostPart> {
    if random.bool() {
        return random.choice(terms).copied();
    }
    let mut left =
        random.i128(..).rem_euclid(terms.iter().map(|term| term.weight).sum::<i128>().max(1));
    terms.iter().copied().find(|term| {
        left -= term.weight;
        left < 0
    })
}
