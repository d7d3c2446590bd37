//! One move of the annealer: a change of one variable, and the changes that then mend the required
//! constraints, each the best at hand. Swaps and longer ejection chains come about by themselves.

use fastrand::Rng;

use super::compile::UNIT;
use super::network::{GateKind, Network};

/// The most changes in a move, and the most that are tried for one link.
const LINKS: usize = 12;
const TRIALS: usize = 32;

/// A move is given up when it has broken more constraints than this at once.
const BROKEN: usize = 4;

/// Costs that differ by fewer temperatures than this may count as equal.
const NOISE: f64 = 6.0;

/// A variable and a position.
pub(super) type Change = (u32, u8);

#[derive(Clone, Default)]
pub(super) struct Chain {
    /// The variables changed so far, with their old positions. None is changed twice.
    pub undo: Vec<Change>,
    options: Vec<Change>,
}

impl Chain {
    /// Any change that moves a node's value toward the sign of `direction`.
    pub fn toward(
        &mut self,
        network: &mut Network,
        node: u32,
        direction: i64,
        random: &mut Rng,
    ) -> Option<Change> {
        self.options.clear();
        self.collect(network, node, direction);
        random.choice(&self.options).copied()
    }

    /// Makes a change and mends what it breaks. It says whether the result is a solution, and
    /// either way the caller then keeps it or takes it back.
    pub fn run(
        &mut self,
        network: &mut Network,
        first: Change,
        temperature: f64,
        random: &mut Rng,
    ) -> bool {
        network.broken.clear();
        let mut next = Some(first);
        while let Some((var, position)) = next {
            self.undo.push((var, network.positions[var as usize]));
            network.set(var, position);
            network.broken.retain(|&node| network.nodes[node as usize].value > 0);
            let hopeless = network.broken.len() > BROKEN || self.undo.len() >= LINKS;
            next = if hopeless { None } else { self.mend(network, temperature, random) };
        }
        network.violation == 0
    }

    pub fn take_back(&mut self, network: &mut Network) {
        while let Some((var, position)) = self.undo.pop() {
            network.set(var, position);
        }
    }

    /// Of the changes that help a broken constraint, the one that breaks least, and then, give or
    /// take the temperature, costs least.
    fn mend(
        &mut self,
        network: &mut Network,
        temperature: f64,
        random: &mut Rng,
    ) -> Option<Change> {
        let broken = *random.choice(&network.broken)?;
        self.options.clear();
        self.collect(network, broken, -1);
        if self.options.len() <= 1 {
            return self.options.pop();
        }
        let (listed, mut best) = (network.broken.len(), None);
        for _ in 0..self.options.len().min(TRIALS) {
            let (var, position) = self.options.swap_remove(random.usize(..self.options.len()));
            let old = network.positions[var as usize];
            network.set(var, position);
            let score = (
                (network.violation + UNIT - 1) / UNIT,
                network.cost + temperature * random.f64() * NOISE,
            );
            network.set(var, old);
            network.broken.truncate(listed);
            if best.is_none_or(|(least, _)| score < least) {
                best = Some((score, (var, position)));
            }
        }
        best.map(|(_, change)| change)
    }

    /// Lists the changes that take a node toward the sign of `direction`, if only by a step.
    fn collect(&mut self, network: &mut Network, index: u32, direction: i64) {
        let node = network.nodes[index as usize].clone();
        if let GateKind::Leaf(leaf) = node.kind {
            return self.list(network, leaf, |step| step.signum() * direction);
        }
        let is_opaque = matches!(node.kind, GateKind::Opaque(_));
        let gain = |shift: i64| {
            direction * (node.fold.of(node.total.wrapping_add(shift)) - node.fold.of(node.total))
        };
        let (up, down) = (gain(1) > 0, gain(-1) > 0);
        network.work += network.inputs[index as usize].len() as u64 / 2;
        for place in 0..network.inputs[index as usize].len() {
            let input = network.inputs[index as usize][place];
            let below = &network.nodes[input.node as usize];
            let (rises, falls) = if input.coefficient > 0 { (up, down) } else { (down, up) };
            match below.kind {
                GateKind::Leaf(leaf) if is_opaque => self.list(network, leaf, |_| 1),
                // A change that reaches the aim goes before one that only comes nearer.
                GateKind::Leaf(leaf) => self.list(network, leaf, |step| {
                    let shift = step.wrapping_mul(input.coefficient);
                    let reaches = node.value * direction < 0
                        && node.value_for(node.total.wrapping_add(shift)) == 0;
                    gain(shift).signum() + i64::from(reaches)
                }),
                kind => {
                    let (can_rise, can_fall) = (
                        kind != GateKind::IsPositive || below.value == 0,
                        kind == GateKind::Plain || below.value > 0,
                    );
                    if rises && can_rise {
                        self.collect(network, input.node, 1);
                    }
                    if falls && can_fall {
                        self.collect(network, input.node, -1);
                    }
                }
            }
        }
    }

    /// Lists the positions of a leaf's variable with the greatest merit, if that is positive.
    /// `merit` is given the step in the leaf's value.
    #[inline]
    fn list(&mut self, network: &mut Network, leaf: u32, merit: impl Fn(i64) -> i64) {
        let leaf = &network.leaves[leaf as usize];
        let now = network.nodes[leaf.node as usize].value;
        let (start, mut greatest) = (self.options.len(), 1);
        for (position, &value) in leaf.table.iter().enumerate().filter(|&(_, &value)| value != now)
        {
            let merit = merit(value - now).min(2);
            if merit > greatest {
                self.options.truncate(start);
                greatest = merit;
            }
            self.options.extend((merit == greatest).then_some((leaf.var, position as u8)));
        }
        network.work += leaf.table.len() as u64 / 2;
        if self.options.len() > start && self.undo.iter().any(|&(var, _)| var == leaf.var) {
            self.options.truncate(start);
        }
    }
}
