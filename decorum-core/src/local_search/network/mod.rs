//! The user's formulas as a network of gates, which follows a change of some variables in time
//! proportional to what it touches, and can take the change back.
//!
//! A change spreads breadth first. On the way a gate may see a mixture of old and new inputs, so all
//! arithmetic wraps and every operator accepts any values. Once it has spread, every value is exact.

mod aim;
mod build;
mod compile;
mod define;
mod duties;
mod edit;
mod form;
mod gate;
mod load;
mod occupancy;
mod operator;
mod terminal;
#[cfg(test)]
pub mod tests;
mod timeline;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use slab::Slab;
use smallvec::SmallVec;

use edit::Edits;
pub use gate::{Duty, Gate, Input, Lens, Links, Shape, Signal, Tier, Wire};
pub use operator::{Function, Operator};
pub use terminal::Terminal;
pub use timeline::Timeline;

/// What a move has changed, with the old values.
#[derive(Clone, Default)]
pub struct Trail {
    pub variables: Vec<(u32, i64)>,
    /// With the total and the value.
    pub gates: Vec<(u32, i64, i64)>,
    /// A gate, one of its ports, and the value.
    pub ports: Vec<(u32, u32, i64)>,
    /// Costs and violations, with the old value and the new.
    pub outcomes: Vec<(u32, i64, i64)>,
}

/// A state to go back to. The default is the one before the move.
#[derive(Clone, Copy, Default)]
pub struct Checkpoint([usize; 4]);

/// What some changes come to.
#[derive(Clone, Debug, Default)]
pub struct Impact {
    /// The rise in weighted violation.
    pub penalty: f64,
    /// In no order.
    pub costs: SmallVec<[Rise; 4]>,
}

/// What a tier's cost has risen by.
#[derive(Clone, Copy, Debug)]
pub struct Rise {
    pub tier: Tier,
    pub exact: f64,
    /// What is added to that if a wish counts by the logarithm of its violation.
    pub graded: f64,
}

impl Impact {
    /// Of those whose cost has changed.
    pub fn strongest(&self) -> Option<&Rise> {
        self.costs.iter().filter(|rise| rise.exact != 0.0).min_by_key(|rise| rise.tier)
    }
}

/// All that a change writes to.
#[derive(Clone, Default)]
pub struct Signals {
    pub gates: Vec<Gate>,
    pub operators: Slab<Operator>,
    pub trail: Trail,
    queue: Vec<u32>,
    /// The steps taken since the caller last took the count.
    pub work: u64,
}

impl Signals {
    /// Tells a gate that the source of one of its inputs has risen by `step`.
    #[inline(always)]
    fn feed(&mut self, wire: &Wire, step: i64) {
        let (gate, shift) =
            (&mut self.gates[wire.gate as usize], wire.coefficient.wrapping_mul(step));
        if gate.has_operator {
            let operator = &mut self.operators[gate.operator as usize];
            let old = operator.ports[wire.port as usize];
            self.work += operator.set(wire.port as usize, old.wrapping_add(shift));
            self.trail.ports.push((wire.gate, wire.port, old));
            if self.queue.last() != Some(&wire.gate) {
                self.queue.push(wire.gate);
            }
            return;
        }
        self.trail.gates.push((wire.gate, gate.total, gate.value));
        gate.total = gate.total.wrapping_add(shift);
        let value = gate.value_for(gate.total);
        if gate.is_final {
            // Writing it in any case, and then dropping it, is quicker than a branch.
            let kept = self.trail.outcomes.len() + usize::from(value != gate.value);
            self.trail.outcomes.push((wire.gate, std::mem::replace(&mut gate.value, value), value));
            self.trail.outcomes.truncate(kept);
        } else if value != gate.value {
            self.queue.push(wire.gate);
        }
    }
}

#[derive(Clone, Default)]
pub struct Network {
    pub values: Vec<i64>,
    pub terminals: Vec<Terminal>,
    pub signals: Signals,
    pub links: Vec<Links>,
    pub lenses: Vec<Arc<Lens>>,
    /// The required constraints that were broken before this move, and the costs that were above their least.
    pub broken: Vec<u32>,
    pub paid: Vec<u32>,
    /// The greatest weight that a cost of each tier has had.
    pub heaviest: FxHashMap<Tier, f64>,
    /// The number of the present move, less 1.
    moves: u64,
    edits: Edits,
}

impl Network {
    pub fn gate(&self, gate: u32) -> &Gate {
        &self.signals.gates[gate as usize]
    }

    pub fn operator(&self, gate: u32) -> Option<&Operator> {
        let gate = self.gate(gate);
        gate.has_operator.then(|| &self.signals.operators[gate.operator as usize])
    }

    pub fn timeline(&self, gate: u32) -> Option<(&Timeline, &[i64])> {
        match self.operator(gate)? {
            Operator { function: Function::Resource(timeline), ports } => Some((timeline, ports)),
            _ => None,
        }
    }

    #[inline]
    pub fn read(&self, source: Signal) -> i64 {
        match source {
            Signal::Gate(gate) => self.gate(gate).value,
            Signal::Var(var) | Signal::Is(var, _) | Signal::Lens(var, _) => {
                self.image(source, self.values[var as usize])
            }
        }
    }

    /// The gate that computes a source: itself, or its variable's definition.
    pub fn gate_behind(&self, source: Signal) -> Option<u32> {
        if let Signal::Gate(gate) = source {
            Some(gate)
        } else {
            self.terminals[source.var()? as usize].definition
        }
    }

    /// What a source of one variable gives where that has a value.
    #[inline]
    pub fn image(&self, source: Signal, value: i64) -> i64 {
        match source {
            Signal::Is(_, tested) => (value == i64::from(tested)).into(),
            Signal::Lens(_, lens) => self.lenses[lens as usize].of(value),
            Signal::Gate(_) | Signal::Var(_) => value,
        }
    }

    #[inline]
    pub fn range(&self, source: Signal) -> (i64, i64) {
        match source {
            Signal::Gate(gate) => self.links[gate as usize].range,
            Signal::Var(var) => self.terminals[var as usize].range,
            Signal::Is(..) => (0, 1),
            Signal::Lens(_, lens) => self.lenses[lens as usize].range,
        }
    }

    /// The greatest value that a port can have, or more.
    pub fn greatest(&self, gate: u32, port: u32) -> f64 {
        let room = |input: &Input| {
            let (low, high) = self.range(input.source);
            input.coefficient as f64
                * (if input.coefficient > 0 { high } else { low } as f64
                    - self.read(input.source) as f64)
        };
        let now = self.operator(gate).map_or(0, |it| it.ports[port as usize]);
        now as f64 + self.links[gate as usize].port(port).iter().map(room).sum::<f64>()
    }

    /// Whether the present move has changed a variable.
    pub fn has_moved(&self, var: u32) -> bool {
        self.terminals[var as usize].moved_in > self.moves
    }

    /// Gives a variable a value of its domain. The gates are exact again after `spread`.
    pub fn set(&mut self, var: u32, value: i64) {
        let old = std::mem::replace(&mut self.values[var as usize], value);
        if old == value {
            return;
        }
        let (terminal, signals) = (&mut self.terminals[var as usize], &mut self.signals);
        terminal.moved_in = self.moves + 1;
        signals.trail.variables.push((var, old));
        for wire in &terminal.plain {
            signals.feed(wire, value.wrapping_sub(old));
        }
        if !terminal.equal.is_empty() {
            terminal.testing(old).for_each(|wire| signals.feed(wire, -1));
            terminal.testing(value).for_each(|wire| signals.feed(wire, 1));
        }
        for (lens, wire) in &terminal.lensed {
            let lens = &self.lenses[*lens as usize];
            let step = lens.of(value).wrapping_sub(lens.of(old));
            if step != 0 {
                signals.feed(wire, step);
            }
        }
        signals.work += 6 + terminal.lensed.len() as u64 / 2;
    }

    pub fn spread(&mut self) {
        let mut next = 0;
        while let Some(&index) = self.signals.queue.get(next) {
            next += 1;
            let total = if self.gate(index).has_operator {
                self.operate(index)
            } else {
                self.gate(index).total
            };
            let gate = &mut self.signals.gates[index as usize];
            let (old, value, duty) = (gate.value, gate.value_for(total), gate.duty);
            self.signals.trail.gates.push((index, gate.total, old));
            (gate.total, gate.value) = (total, value);
            if value == old {
                continue;
            }
            match duty {
                Duty::Inner => {}
                Duty::Cost | Duty::Wish { .. } | Duty::Required { .. } => {
                    self.signals.trail.outcomes.push((index, old, value))
                }
                Duty::Defines(var) => self.set(var, self.terminals[var as usize].clamp(value)),
            }
            for wire in &self.links[index as usize].outputs {
                self.signals.feed(wire, value.wrapping_sub(old));
            }
        }
        self.signals.queue.clear();
    }

    /// The total of a gate that has an operator.
    fn operate(&mut self, gate: u32) -> i64 {
        let number = self.gate(gate).operator as usize;
        let operator = &mut self.signals.operators[number];
        let Function::Element { items, selected } = &mut operator.function else {
            return operator.total(&mut self.signals.work);
        };
        let item = items[operator.ports[0].clamp(0, items.len() as i64 - 1) as usize];
        let old = std::mem::replace(selected, item);
        if old != item {
            self.disconnect(old, gate, Some(Operator::ITEM));
            self.connect(item, Wire { gate, port: Operator::ITEM, coefficient: 1 });
        }
        self.read(item)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let Trail { variables, gates, ports, outcomes } = &self.signals.trail;
        Checkpoint([variables.len(), gates.len(), ports.len(), outcomes.len()])
    }

    pub fn undo(&mut self, Checkpoint([variables, gates, ports, outcomes]): Checkpoint) {
        let signals = &mut self.signals;
        signals.work += (signals.trail.gates.len() - gates) as u64;
        signals.queue.clear();
        signals.trail.outcomes.truncate(outcomes);
        for (var, value) in signals.trail.variables.drain(variables..).rev() {
            (self.values[var as usize], self.terminals[var as usize].moved_in) = (value, 0);
        }
        for (gate, total, value) in signals.trail.gates.drain(gates..).rev() {
            let gate = &mut signals.gates[gate as usize];
            (gate.total, gate.value) = (total, value);
        }
        for place in (ports..signals.trail.ports.len()).rev() {
            let (gate, port, value) = self.signals.trail.ports[place];
            let number = self.gate(gate).operator as usize;
            let operator = &mut self.signals.operators[number];
            self.signals.work += operator.set(port as usize, value);
            if port == 0 && matches!(operator.function, Function::Element { .. }) {
                self.operate(gate);
            }
        }
        self.signals.trail.ports.truncate(ports);
    }

    pub fn impact(&self, since: Checkpoint) -> Impact {
        let mut impact = Impact::default();
        for &(gate, old, new) in &self.signals.trail.outcomes[since.0[3]..] {
            let gate = self.gate(gate);
            let (exact, graded) = gate.rise(old, new);
            if gate.is_required() {
                impact.penalty += exact;
                continue;
            }
            let rise = Rise { tier: gate.tier, exact, graded };
            match impact.costs.iter_mut().find(|it| it.tier == gate.tier) {
                Some(sum) => {
                    (sum.exact, sum.graded) = (sum.exact + rise.exact, sum.graded + rise.graded)
                }
                None => impact.costs.push(rise),
            }
        }
        // A constraint that was broken and mended again leaves a rounding error.
        impact.penalty = if impact.penalty.abs() < 1e-7 { 0.0 } else { impact.penalty };
        impact
    }

    /// Ends a move, and keeps what is left of it.
    pub fn commit(&mut self) {
        while let Some((gate, ..)) = self.signals.trail.outcomes.pop() {
            self.list(gate, self.above_least(gate) > 0);
        }
        let trail = &mut self.signals.trail;
        self.signals.work += trail.gates.len() as u64;
        trail.variables.clear();
        trail.gates.clear();
        trail.ports.clear();
        self.moves += 1;
    }

    /// How far a cost or a violation is from the value at which it weighs least.
    pub fn above_least(&self, index: u32) -> u64 {
        let (gate, (low, high)) = (self.gate(index), self.links[index as usize].range);
        gate.value.abs_diff(if gate.is_required() {
            0
        } else if gate.weight > 0.0 {
            low
        } else {
            high
        })
    }

    /// How many times its weight a cost is above its least.
    pub fn units_paid(&self, gate: u32) -> u64 {
        let above = self.above_least(gate);
        if self.gate(gate).duty == Duty::Cost { above } else { above.min(1) }
    }

    /// Puts a gate on `broken` or `paid`, or takes it off.
    fn list(&mut self, gate: u32, is_listed: bool) {
        let list = if self.gate(gate).is_required() { &mut self.broken } else { &mut self.paid };
        let place = self.links[gate as usize].listed;
        if is_listed && place == 0 {
            list.push(gate);
            self.links[gate as usize].listed = list.len() as u32;
        } else if !is_listed && place > 0 {
            self.links[list[list.len() - 1] as usize].listed = place;
            self.links[list.swap_remove(place as usize - 1) as usize].listed = 0;
        }
    }
}
