//! Building a gate, wiring it, and taking it down.

use std::sync::Arc;

use super::form::Form;
use super::{
    Duty, Function, Gate, Input, Lens, Links, Network, Operator, Shape, Signal, Terminal, Wire,
};

impl Network {
    pub(super) fn add_lens(&mut self, lens: Lens) -> u32 {
        *self.edits.lenses.entry(Arc::new(lens)).or_insert_with_key(|lens| {
            self.lenses.push(lens.clone());
            self.lenses.len() as u32 - 1
        })
    }

    /// Bounds on a form's total.
    pub(super) fn bounds(&self, form: &Form) -> (i64, i64) {
        if let Some(operator) = &form.operator {
            return operator.1;
        }
        let add = |(low, high): (i128, i128), input: &Input| {
            let (a, b) = self.range(input.source);
            let [a, b] = [a, b].map(|end| i128::from(end) * i128::from(input.coefficient));
            (low.saturating_add(a.min(b)), high.saturating_add(a.max(b)))
        };
        let (low, high) =
            form.inputs.iter().fold((form.constant.into(), form.constant.into()), add);
        low.try_into().ok().zip(high.try_into().ok()).unwrap_or((i64::MIN, i64::MAX))
    }

    /// A form as a sum of sources.
    pub(super) fn linear(&mut self, form: Form) -> Form {
        if form.is_linear() { form } else { Form::of(Signal::Gate(self.build(form))) }
    }

    pub(super) fn build(&mut self, form: Form) -> u32 {
        let index = self.edits.unused.pop().unwrap_or_else(|| {
            self.signals.gates.push(Gate::default());
            self.links.push(Links::default());
            self.links.len() as u32 - 1
        });
        self.edits.built.push(index);
        let (least, most) = self.bounds(&form);
        let Form { inputs, constant, shape, interval: (low, high), operator } = form;
        let mut gate = Gate {
            shape,
            low,
            high,
            total: constant,
            has_operator: operator.is_some(),
            ..Gate::default()
        };

        for &Input { source, port, coefficient } in &inputs {
            self.use_source(source);
            self.connect(source, Wire { gate: index, port, coefficient });
        }
        let range = match shape {
            Shape::Sum => (least, most),
            Shape::Inside | Shape::Outside => (0, 1),
            Shape::Excess => (
                0,
                [least, most]
                    .map(|end| gate.value_for(end) as u64)
                    .into_iter()
                    .fold(0, u64::max)
                    .min(i64::MAX as u64) as i64,
            ),
        };
        self.links[index as usize] =
            Links { inputs: inputs.into(), range, least_total: least, ..Links::default() };
        if let Some((operator, _)) = operator.map(|it| *it) {
            if let Function::Element { items, selected } = &operator.function {
                items.iter().for_each(|&item| self.use_source(item));
                self.count_readers(items, 1);
                self.connect(*selected, Wire { gate: index, port: Operator::ITEM, coefficient: 1 });
            }
            self.edits.is_restructured |= operator.function.is_structure();
            gate.operator = self.signals.operators.insert(operator) as u32;
        }
        self.signals.gates[index as usize] = gate;
        self.evaluate(index);
        index
    }

    fn use_source(&mut self, source: Signal) {
        match source {
            Signal::Gate(gate) => self.signals.gates[gate as usize].is_final = false,
            Signal::Var(var) | Signal::Is(var, _) | Signal::Lens(var, _) => {
                let terminal = &self.terminals[var as usize];
                self.edits.is_restructured |=
                    terminal.readers == 0 && terminal.wires().next().is_none();
            }
        }
    }

    pub(super) fn count_readers(&mut self, items: &[Signal], step: i32) {
        for var in items.iter().filter_map(|item| item.var()) {
            let readers = &mut self.terminals[var as usize].readers;
            *readers = readers.wrapping_add_signed(step);
        }
    }

    pub(super) fn connect(&mut self, source: Signal, wire: Wire) {
        match source {
            Signal::Gate(gate) => self.links[gate as usize].outputs.push(wire),
            Signal::Var(var) => self.terminals[var as usize].plain.push(wire),
            Signal::Lens(var, lens) => self.terminals[var as usize].lensed.push((lens, wire)),
            Signal::Is(var, value) => {
                let Terminal { equal, stride, range, .. } = &mut self.terminals[var as usize];
                equal.insert(equal.partition_point(|it| it.0 <= value), (value, wire));
                *stride = equal.len() / (range.1.abs_diff(range.0) as usize).saturating_add(1);
            }
        }
    }

    /// Cuts the wires from a source to a gate, or to one port of it.
    pub(super) fn disconnect(&mut self, source: Signal, gate: u32, port: Option<u32>) {
        let stays = |wire: &Wire| wire.gate != gate || port.is_some_and(|port| wire.port != port);
        match source {
            Signal::Gate(below) => self.links[below as usize].outputs.retain(|wire| stays(wire)),
            Signal::Var(var) => self.terminals[var as usize].plain.retain(stays),
            Signal::Lens(var, _) => self.terminals[var as usize].lensed.retain(|it| stays(&it.1)),
            Signal::Is(var, _) => self.terminals[var as usize].equal.retain(|it| stays(&it.1)),
        }
    }

    pub(super) fn take_down(&mut self, index: u32) {
        self.list(index, false);
        match self.gate(index).duty {
            Duty::Required { .. } => self.note_required(index),
            Duty::Defines(var) => {
                self.terminals[var as usize].definition = None;
                self.edits.arguments.remove(&var);
            }
            Duty::Inner | Duty::Cost | Duty::Wish { .. } => {}
        }
        let gate = std::mem::take(&mut self.signals.gates[index as usize]);
        self.edits.is_restructured |= gate.is_temporal || matches!(gate.duty, Duty::Defines(_));
        if gate.has_operator {
            let function = self.signals.operators.remove(gate.operator as usize).function;
            self.edits.is_restructured |= function.is_structure();
            if let Function::Element { items, selected } = function {
                self.count_readers(&items, -1);
                self.disconnect(selected, index, None);
            }
        }
        std::mem::take(&mut self.links[index as usize])
            .inputs
            .iter()
            .for_each(|input| self.disconnect(input.source, index, None));
        self.edits.unused.push(index);
    }
}
