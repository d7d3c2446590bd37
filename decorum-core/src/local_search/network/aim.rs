//! From a gate that should change to a variable that can change it, by random steps down the
//! network. For a sum, the value is the one that Feasibility Jump would take.

use fastrand::Rng;

use super::operator::divide_outward;
use super::{Duty, Function, Gate, Input, Network, Operator, Shape, Signal};

/// The values of a lens that are tried for one that suits.
const LOOKS: usize = 6;
/// The descents that are tried. Most end at a variable, but not all at a value that reaches the aim.
const TRIES: usize = 3;

impl Gate {
    /// A change of the total that changes the value by `step`, or comes near. 0 stands for any change.
    fn shift_for(&self, step: i64, random: &mut Rng) -> i64 {
        let inward = self.total.min(self.high).max(self.low).saturating_sub(self.total);
        let beyond = match self.shape {
            _ if step == 0 => return 0,
            Shape::Sum => return step,
            Shape::Inside | Shape::Outside if inward != 0 => return inward,
            Shape::Inside | Shape::Outside if self.low == self.high => return 0,
            Shape::Inside | Shape::Outside => 1,
            Shape::Excess if step <= -self.value => return inward,
            Shape::Excess => self.value.saturating_add(step),
        };
        let upward = self.low == i64::MIN || self.high != i64::MAX && random.bool();
        let total =
            if upward { self.high.saturating_add(beyond) } else { self.low.saturating_sub(beyond) };
        total.saturating_sub(self.total)
    }
}

impl Network {
    /// A variable that this move has not changed, and a value for it that may lower a cost or a violation.
    pub fn relieve(&mut self, gate: u32, random: &mut Rng) -> Option<(u32, i64)> {
        let mut size = self.above_least(gate).min(i64::MAX as u64) as i64;
        if self.gate(gate).duty == Duty::Cost && size > 1 {
            let most = size >> random.u32(..=size.ilog2());
            size = random.i64(1..=most);
        }
        let step = if self.gate(gate).weight > 0.0 { -size } else { size };
        let mut best = None;
        for _ in 0..TRIES {
            let Some((var, value, is_exact)) = self.descend(gate, step, random) else { continue };
            best = Some((var, value));
            if is_exact {
                break;
            }
        }
        best
    }

    /// A variable that this move has not changed, a new value, and whether that is the one wanted.
    pub fn descend(
        &mut self,
        mut gate: u32,
        mut step: i64,
        random: &mut Rng,
    ) -> Option<(u32, i64, bool)> {
        let mut work = 0;
        let found = loop {
            work += 6;
            let Some((source, shift)) = self.step_down(gate, step, random, &mut work) else {
                break None;
            };
            let below = match source {
                Signal::Gate(below) => (below, shift),
                Signal::Var(var) | Signal::Is(var, _) | Signal::Lens(var, _) => {
                    let (value, is_exact) = self.value_for(source, var, shift, random);
                    match (
                        self.terminals[var as usize].definition,
                        value.saturating_sub(self.values[var as usize]),
                    ) {
                        (_, 0) => break None,
                        (None, _) => {
                            break (!self.has_moved(var)).then_some((var, value, is_exact));
                        }
                        (Some(definition), step) => (definition, step),
                    }
                }
            };
            (gate, step) = below;
        };
        self.signals.work += work;
        found
    }

    /// An input of a gate that can move the right way, and how far it should.
    fn step_down(
        &self,
        gate: u32,
        step: i64,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<(Signal, i64)> {
        let (shift, links) = (self.gate(gate).shift_for(step, random), &self.links[gate as usize]);
        let (inputs, shift) = match self.operator(gate) {
            None => (&links.inputs[..], shift),
            Some(operator) => match (operator.aim(shift, random, work)?, &operator.function) {
                ((port, shift), Function::Element { selected, .. })
                    if port as u32 == Operator::ITEM =>
                {
                    return Some((*selected, shift));
                }
                ((port, shift), _) => (links.port(port as u32), shift),
            },
        };
        let can_move = |input: &&Input| {
            let (value, (low, high)) = (self.read(input.source), self.range(input.source));
            let has_room = shift == 0
                || if (shift > 0) == (input.coefficient > 0) { value < high } else { value > low };
            has_room
                && input.source.var().is_none_or(|var| {
                    !self.has_moved(var) || self.terminals[var as usize].definition.is_some()
                })
        };
        let (before, after) = inputs.split_at(random.usize(..inputs.len().max(1)));
        let mut looks = 0;
        let input = after.iter().chain(before).inspect(|_| looks += 1).find(can_move);
        *work += looks / 2;
        input.map(|input| (input.source, divide_outward(shift, input.coefficient)))
    }

    /// A value at which a source of one variable has moved by `shift`, and whether it has just so.
    fn value_for(&self, source: Signal, var: u32, shift: i64, random: &mut Rng) -> (i64, bool) {
        let (terminal, now) = (&self.terminals[var as usize], self.values[var as usize]);
        match source {
            Signal::Is(_, value) if now != i64::from(value) && shift >= 0 => {
                (if terminal.admits(value.into()) { value.into() } else { now }, true)
            }
            Signal::Var(_) if shift != 0 => {
                let value = terminal.snap(now.saturating_add(shift), shift > 0);
                (value, value == now.saturating_add(shift) || terminal.options.len() == 2)
            }
            Signal::Lens(..) if shift != 0 => {
                let from = self.image(source, now);
                let miss = |&value: &i64| {
                    let step = self.image(source, value).saturating_sub(from);
                    (step.signum() != shift.signum(), step.abs_diff(shift))
                };
                (
                    (0..LOOKS).map(|_| terminal.draw(now, random)).min_by_key(miss).unwrap_or(now),
                    true,
                )
            }
            _ => (terminal.draw(now, random), true),
        }
    }

    /// A variable that shares a constraint with another, by random steps up the network and down again.
    pub fn sibling(&mut self, var: u32, random: &mut Rng) -> Option<u32> {
        // Most variables are in far more required constraints than costs, and both should have their turn.
        let mut gate = self.ascend(var, random)?;
        for _ in 0..if random.bool() { 8 } else { 0 } {
            if self.gate(gate).is_required() || self.links[gate as usize].inputs.len() < 2 {
                gate = self.ascend(var, random)?;
            }
        }
        self.descend(gate, 0, random).map(|found| found.0)
    }

    fn ascend(&mut self, mut var: u32, random: &mut Rng) -> Option<u32> {
        loop {
            self.signals.work += 2;
            let terminal = &self.terminals[var as usize];
            let (plain, equal) = (terminal.plain.len(), terminal.equal.len());
            let mut gate = match random.usize(..(plain + equal + terminal.lensed.len()).max(1)) {
                place if place < plain => terminal.plain[place].gate,
                place if place < plain + equal => terminal.equal[place - plain].1.gate,
                place => terminal.lensed.get(place - plain - equal)?.1.gate,
            };
            while let Some(wire) =
                random.choice(&self.links[gate as usize].outputs).filter(|_| random.u8(..4) > 0)
            {
                gate = wire.gate;
            }
            let Duty::Defines(defined) = self.gate(gate).duty else { return Some(gate) };
            var = defined;
        }
    }
}
