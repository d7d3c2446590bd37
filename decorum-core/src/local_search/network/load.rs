//! Going over to other values altogether.

use super::{Duty, Function, Network};

impl Network {
    /// Gives many variables values, for good. Those that are defined get their own.
    ///
    /// One at a time, that can take quadratic time, as in a chain of definitions or a pile of tasks. So once
    /// it has taken as long as evaluating every gate would, it does that.
    pub fn load(&mut self, mut values: impl Iterator<Item = (u32, i64)>) {
        let limit = self.signals.work + 8 * (self.links.len() + self.values.len()) as u64;
        while self.signals.work < limit {
            let Some((var, value)) = values.next() else { return };
            if self.values[var as usize] != value
                && self.terminals[var as usize].definition.is_none()
            {
                self.set(var, value);
                self.spread();
                self.commit();
            }
        }
        (0..self.links.len()).for_each(|gate| self.add_inputs(gate, -1));
        values.for_each(|(var, value)| self.values[var as usize] = value);
        let mut is_reached = vec![false; self.links.len()];
        let mut pending: Vec<_> = (0..self.links.len() as u32).map(|gate| (gate, false)).collect();
        while let Some((gate, is_ready)) = pending.pop() {
            if is_ready {
                self.evaluate(gate);
            } else if !std::mem::replace(&mut is_reached[gate as usize], true) {
                pending.push((gate, true));
                pending.extend(self.below(gate).map(|below| (below, false)));
            }
        }
    }

    /// The gates whose values one may read, also by way of a variable.
    fn below(&self, gate: u32) -> impl Iterator<Item = u32> {
        let items = match self.operator(gate).map(|it| &it.function) {
            Some(Function::Element { items, .. }) => &items[..],
            _ => &[],
        };
        let sources =
            self.links[gate as usize].inputs.iter().map(|input| &input.source).chain(items);
        sources.filter_map(|&source| self.gate_behind(source))
    }

    /// Adds a gate's inputs to its total or its ports, or takes them off.
    fn add_inputs(&mut self, index: usize, sign: i64) {
        for input in &self.links[index].inputs {
            let term = self.read(input.source).wrapping_mul(input.coefficient).wrapping_mul(sign);
            let gate = &mut self.signals.gates[index];
            let total = if gate.has_operator {
                &mut self.signals.operators[gate.operator as usize].ports[input.port as usize]
            } else {
                &mut gate.total
            };
            *total = total.wrapping_add(term);
        }
        self.signals.work += self.links[index].inputs.len() as u64;
    }

    /// Works out a gate whose total or ports hold just their constants.
    pub(super) fn evaluate(&mut self, index: u32) {
        self.add_inputs(index as usize, 1);
        let mut total = self.gate(index).total;
        if self.gate(index).has_operator {
            let number = self.gate(index).operator as usize;
            self.signals.operators[number].recount();
            total = self.operate(index);
        }
        let gate = &mut self.signals.gates[index as usize];
        (gate.total, gate.value) = (total, gate.value_for(total));
        match (gate.duty, gate.value) {
            (Duty::Inner, _) => {}
            (Duty::Defines(var), value) => {
                self.values[var as usize] = self.terminals[var as usize].clamp(value)
            }
            _ => self.list(index, self.above_least(index) > 0),
        }
    }
}
