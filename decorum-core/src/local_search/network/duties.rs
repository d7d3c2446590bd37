//! The gates at the top of a formula: violations, and costs.

use super::form::Form;
use super::{Duty, Function, Input, Network, Shape, Signal, Tier};
use crate::sorting::Arrange;

impl Network {
    pub(super) fn add_required(&mut self, violation: Form) {
        if violation.as_constant() != Some(0) {
            let gate = self.build_violation(violation);
            self.appoint(gate, Duty::Required { unit: self.unit(gate, 3).max(1.0) as f32 }, 1.0);
            self.note_required(gate);
        }
    }

    /// Like `linear`, for a part of a required constraint.
    pub(super) fn linear_violation(&mut self, form: Form) -> Form {
        if form.is_linear() { form } else { Form::of(Signal::Gate(self.build_violation(form))) }
    }

    /// Builds a violation, and finds out whether it is temporal.
    pub(super) fn build_violation(&mut self, form: Form) -> u32 {
        let index = self.build(form);
        let (gate, inputs) = (self.gate(index), &self.links[index as usize].inputs);
        let is_element = |gate| {
            self.operator(gate).is_some_and(|it| matches!(it.function, Function::Element { .. }))
        };
        // An inequality's follower is the one number on its greater side, and an equation's its one `element`.
        let follows = |input: &Input| {
            let is_greater = gate.low == i64::MIN && input.coefficient < 0
                || gate.high == i64::MAX && input.coefficient > 0;
            match input.source {
                Signal::Var(var) => is_greater && self.terminals[var as usize].domain.size() > 2,
                Signal::Gate(below) => is_element(below) && (is_greater || gate.low == gate.high),
                Signal::Is(..) | Signal::Lens(..) => false,
            }
        };
        let mut followers = inputs.iter().enumerate().filter(|it| follows(it.1));
        let follower = match (followers.next(), followers.next()) {
            _ if gate.has_operator => inputs.iter().position(
                |it| matches!(it.source, Signal::Gate(below) if self.gate(below).is_temporal),
            ),
            (Some((place, input)), None)
                if gate.shape == Shape::Excess
                    && inputs.len() > 1
                    && input.coefficient.unsigned_abs() == 1 =>
            {
                Some(place)
            }
            _ => None,
        };
        if let Some(place) = follower {
            (self.signals.gates[index as usize].is_temporal, self.links[index as usize].follower) =
                (true, place as u32);
            self.edits.is_restructured = true;
        }
        index
    }

    /// Makes each term of a cost a gate of its own, so that a move can aim at it.
    pub(super) fn add_cost(&mut self, cost: Form, tier: Tier, weight: f64) {
        let mut terms = self.linear(cost).inputs;
        terms.arrange_by_key(|term| term.source);
        for same in terms.chunk_by(|a, b| a.source == b.source) {
            let weight = weight * same.iter().map(|term| term.coefficient as f64).sum::<f64>();
            let gate = match same[0].source {
                _ if weight == 0.0 => continue,
                Signal::Gate(gate) => gate,
                source => self.build(Form::of(source)),
            };
            self.signals.gates[gate as usize].tier = tier;
            let heaviest = self.heaviest.entry(tier).or_default();
            *heaviest = heaviest.max(weight.abs());
            if self.grade(gate, weight > 0.0) {
                self.appoint(
                    gate,
                    Duty::Wish { unit: self.unit(gate, 3).max(1.0) as f32 },
                    weight.abs(),
                );
            } else {
                self.appoint(gate, Duty::Cost, weight);
            }
        }
    }

    /// Turns a condition on many terms, which nothing else reads, into its distance from not having a truth.
    fn grade(&mut self, index: u32, truth: bool) -> bool {
        let (gate, links) =
            (&mut self.signals.gates[index as usize], &mut self.links[index as usize]);
        (gate.low, gate.high) = match (gate.shape, truth) {
            _ if links.inputs.len() < 3 || !links.outputs.is_empty() => return false,
            (Shape::Inside, false) | (Shape::Outside, true) => (gate.low, gate.high),
            (Shape::Inside, true) if gate.high == i64::MAX => (i64::MIN, gate.low - 1),
            (Shape::Inside, true) if gate.low == i64::MIN => (gate.high + 1, i64::MAX),
            _ => return false,
        };
        (gate.shape, links.range) = (Shape::Excess, (0, i64::MAX));
        gate.value = gate.value_for(gate.total);
        true
    }

    /// Roughly what a gate's value changes by when one variable takes an ordinary step.
    fn unit(&self, gate: u32, depth: u32) -> f64 {
        let inputs = &self.links[gate as usize].inputs;
        let step = |input: &Input| {
            let (low, high) = self.range(input.source);
            input.coefficient.unsigned_abs() as f64
                * match input.source {
                    Signal::Gate(below) => {
                        depth.checked_sub(1).map_or(1.0, |depth| self.unit(below, depth))
                    }
                    Signal::Var(_) => (high.abs_diff(low) as f64).sqrt(),
                    Signal::Is(..) | Signal::Lens(..) => high.abs_diff(low) as f64,
                }
        };
        let sample = inputs.iter().step_by(1 + inputs.len() / 16);
        match self.operator(gate).map(|it| &it.function) {
            _ if matches!(self.gate(gate).shape, Shape::Inside | Shape::Outside) => 1.0,
            Some(Function::Resource(_)) => sample.map(step).fold(1.0, f64::max).sqrt(),
            Some(Function::Product | Function::Extreme { .. }) => {
                sample.map(step).fold(1.0, f64::max)
            }
            Some(_) => 1.0,
            None => sample.clone().map(step).sum::<f64>() / sample.count().max(1) as f64,
        }
    }

    /// Notes what the coming or going of a required gate puts out of date.
    pub(super) fn note_required(&mut self, gate: u32) {
        let inputs = &self.links[gate as usize].inputs;
        let is_unary = inputs.iter().all(|input| input.source.var() == inputs[0].source.var());
        for input in
            inputs.iter().filter(|input| is_unary || matches!(input.source, Signal::Is(..)))
        {
            input.source.var().map(|var| self.edits.unlisted.insert(var as usize));
        }
        self.edits.is_restructured |= self.at_most_one(gate).is_some();
    }

    /// If a gate requires at most one of some 0/1 variables to be 1, whether it lets them all be 0.
    pub fn at_most_one(&self, index: u32) -> Option<bool> {
        let (gate, links) = (self.gate(index), &self.links[index as usize]);
        let sign = links.inputs.get(1)?.coefficient;
        let is_member = |input: &Input| {
            input.coefficient == sign
                && matches!(input.source, Signal::Var(_))
                && self.range(input.source) == (0, 1)
        };
        let is_sum = gate.is_required()
            && !gate.has_operator
            && sign.unsigned_abs() == 1
            && links.inputs.iter().all(is_member);
        let empty =
            links.least_total.wrapping_add(if sign < 0 { links.inputs.len() as i64 } else { 0 });
        let holds = |count: i64| gate.value_for(empty.wrapping_add(sign * count)) == 0;
        (is_sum && gate.shape == Shape::Excess && holds(1) && !holds(2)).then(|| holds(0))
    }

    pub(super) fn appoint(&mut self, index: u32, duty: Duty, weight: f64) {
        let gate = &mut self.signals.gates[index as usize];
        (gate.duty, gate.weight) = (duty, weight);

        gate.is_final = self.links[index as usize].outputs.is_empty();
        self.list(index, self.above_least(index) > 0);
    }
}
