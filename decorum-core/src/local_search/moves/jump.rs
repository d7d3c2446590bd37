//! What each value of a choice would cost, all worked out at once from the gates next to it: the jump
//! value of Feasibility Jump (Luteberget and Sartor, 2023), drawn as from a heat bath.
//!
//! Each wire is priced alone, so this is an estimate. The move is then judged like any other.

use super::{Cue, Mover};
use crate::local_search::energy::Energy;
use crate::local_search::network::{Duty, Network, Shape, Signal, Wire};
use crate::local_search::structure::SearchChoice;

/// Gates further above a variable than this are not priced.
const PRICED_DEPTH: u32 = 2;
/// A choice with more values gets one at random.
const MOST_VALUES: usize = 4096;

/// The most flags of a sum that are looked at, and that are priced. Prices within so many temperatures count as equal.
const SCANNED: usize = 256;
const CANDIDATES: usize = 24;
const NOISE: f64 = 2.5;

struct Pricer<'a> {
    network: &'a Network,
    energy: &'a Energy,
    work: u64,
}

impl Pricer<'_> {
    /// The energy of a gate's value being another.
    #[inline]
    fn of_value(&mut self, index: u32, value: i64, depth: u32) -> f64 {
        let gate = self.network.gate(index);
        let own = self.energy.of_gate(gate, value);
        if gate.is_final || depth == 0 || value == gate.value {
            return own;
        }
        let wires = match gate.duty {
            Duty::Defines(var) => &self.network.terminals[var as usize].plain[..],
            _ => &self.network.links[index as usize].outputs[..],
        };
        own + self.of_wires(wires, value.wrapping_sub(gate.value), depth - 1)
    }

    /// The energy of a source rising by `step`.
    fn of_wires<'w>(
        &mut self,
        wires: impl IntoIterator<Item = &'w Wire>,
        step: i64,
        depth: u32,
    ) -> f64 {
        let mut energy = 0.0;
        for wire in wires {
            let gate = self.network.gate(wire.gate);
            self.work += 1;
            let shift = wire.coefficient.wrapping_mul(step);
            let total = match self.network.operator(wire.gate) {
                None => gate.total.wrapping_add(shift),
                Some(operator) => operator
                    .total_if(wire.port as usize, shift, &mut self.work)
                    .unwrap_or(gate.total),
            };
            energy += self.of_value(wire.gate, gate.value_for(total), depth);
        }
        energy
    }

    /// Appends a price for each option of a variable, up to a constant.
    fn of_options(&mut self, var: u32, prices: &mut Vec<f64>) {
        let network = self.network;
        let (terminal, now, first) =
            (&network.terminals[var as usize], network.values[var as usize], prices.len());
        let options = &terminal.options[..];
        prices.resize(first + options.len() + 1, 0.0);
        // A condition costs the same on a whole run of values. Where runs begin and end is summed up first.
        let is_run = |wire: &Wire| {
            let gate = network.gate(wire.gate);
            !gate.has_operator
                && matches!(gate.shape, Shape::Inside | Shape::Outside)
                && wire.coefficient.unsigned_abs() == 1
        };
        for wire in terminal.plain.iter().filter(|wire| is_run(wire)) {
            let gate = network.gate(wire.gate);
            let (below, above) =
                (gate.low.saturating_sub(gate.total), gate.high.saturating_sub(gate.total));
            let (below, above) = if wire.coefficient > 0 {
                (below, above)
            } else {
                (above.saturating_neg(), below.saturating_neg())
            };
            let flip = self.of_value(wire.gate, 1 - gate.value, PRICED_DEPTH);
            let inside =
                if (gate.value == 1) == (gate.shape == Shape::Inside) { -flip } else { flip };
            prices[first + terminal.rank(now.saturating_add(below))] += inside;
            prices[first + terminal.rank(now.saturating_add(above).saturating_add(1))] -= inside;
        }
        prices.pop();
        let mut sum = 0.0;
        for price in &mut prices[first..] {
            sum += *price;
            *price = sum;
        }
        for (value, wire) in terminal.equal.iter().map(|it| (i64::from(it.0), &it.1)) {
            let place = terminal.rank(value);
            if options.get(place) == Some(&value) {
                let step = if value == now { -1 } else { 1 };
                prices[first + place] += step as f64 * self.of_wires([wire], step, PRICED_DEPTH);
            }
        }
        self.work += (terminal.plain.len() + options.len() / 2) as u64;
        let plain =
            terminal.plain.iter().filter(|wire| !is_run(wire)).map(|wire| (Signal::Var(var), wire));
        for (source, wire) in
            plain.chain(terminal.lensed.iter().map(|it| (Signal::Lens(var, it.0), &it.1)))
        {
            let (gate, from, start) = (network.gate(wire.gate), network.read(source), prices.len());
            match gate.duty {
                Duty::Defines(mate)
                    if network.links[wire.gate as usize].inputs.len() == 1
                        && network.terminals[mate as usize].options.len() > 2
                        && first == 0 =>
                {
                    self.of_options(mate, prices);
                    for (place, &value) in options.iter().enumerate() {
                        let step = network
                            .image(source, value)
                            .wrapping_sub(from)
                            .wrapping_mul(wire.coefficient);
                        let theirs =
                            network.terminals[mate as usize].rank(gate.value.wrapping_add(step));
                        prices[place] += prices.get(start + theirs).copied().unwrap_or(0.0);
                    }
                    prices.truncate(start);
                }
                _ => {
                    let mut last = (0, 0.0);
                    for (price, &value) in prices[first..].iter_mut().zip(options) {
                        let step = network.image(source, value).wrapping_sub(from);
                        if step != last.0 {
                            last = (step, self.of_wires([wire], step, PRICED_DEPTH));
                        }
                        *price += last.1;
                    }
                    self.work += options.len() as u64 / 4;
                }
            }
        }
    }
}

impl Mover {
    /// Like `cue_from`, but of a sum's flags it takes the one that looks cheapest to turn.
    pub(super) fn best_cue_from(&mut self, index: u32) -> Option<Cue> {
        let Self { network, energy, random, .. } = self;
        let (gate, inputs) = (network.gate(index), &network.links[index as usize].inputs);
        if gate.has_operator || gate.shape != Shape::Excess || gate.weight < 0.0 || inputs.len() < 3
        {
            return self.cue_from(index);
        }
        let (mut pricer, mut best, mut left) =
            (Pricer { network, energy, work: 0 }, None, CANDIDATES);
        let (before, after) = inputs.split_at(random.usize(..inputs.len()));
        for input in after.iter().chain(before).take(SCANNED) {
            let step = if (gate.total < gate.low) == (input.coefficient > 0) { 1 } else { -1 };
            let Some(var) = input.source.var().filter(|&var| {
                network.read(input.source) == i64::from(step < 0) && !network.has_moved(var)
            }) else {
                continue;
            };
            let (terminal, now) = (&network.terminals[var as usize], network.values[var as usize]);
            let (value, price) = match input.source {
                Signal::Var(_) if terminal.range == (0, 1) && terminal.admits(now + step) => {
                    (Some(now + step), pricer.of_wires(&terminal.plain, step, PRICED_DEPTH))
                }
                Signal::Is(..) if step < 0 => {
                    (None, pricer.of_wires(terminal.testing(now), -1, PRICED_DEPTH))
                }
                Signal::Is(_, value) if terminal.admits(value.into()) => (
                    Some(value.into()),
                    pricer.of_wires(terminal.testing(now), -1, PRICED_DEPTH)
                        + pricer.of_wires(terminal.testing(value.into()), 1, PRICED_DEPTH),
                ),
                _ => continue,
            };
            let price = price + NOISE * energy.heat * random.f64();
            if best.is_none_or(|(least, _, _)| price < least) {
                best = Some((price, var, value));
            }
            left -= 1;
            if left == 0 {
                break;
            }
        }
        network.signals.work += pricer.work + inputs.len().min(SCANNED) as u64 / 2;
        let Some((_, var, value)) = best else { return self.cue_from(index) };
        let (terminal, now) = (&network.terminals[var as usize], network.values[var as usize]);
        let value = value.unwrap_or_else(|| terminal.draw(now, random));
        let (var, value, _) = match terminal.definition {
            Some(definition) => network.descend(definition, value.saturating_sub(now), random)?,
            None => (var, value, true),
        };
        Some(Cue { var, aim: Some((index, value)) })
    }

    /// Another value for a choice, the cheap ones being the likely.
    pub(super) fn jump(&mut self, choice: u32) -> i64 {
        let (now, size) = (self.get(choice), self.size(choice));
        if !(3..=MOST_VALUES).contains(&size) {
            return self.draw(choice);
        }
        let Self { network, energy, prices, .. } = self;
        let mut pricer = Pricer { network, energy, work: 8 + size as u64 / 2 };
        prices.clear();
        let own = match &self.structure.choices[choice as usize] {
            &SearchChoice::Single(var) => {
                pricer.of_options(var, prices);
                let terminal = &network.terminals[var as usize];
                Some(terminal.rank(now)).filter(|&place| terminal.options.get(place) == Some(&now))
            }
            SearchChoice::OneOf { members, gate, is_optional } => {
                for &var in members {
                    let (terminal, step) =
                        (&network.terminals[var as usize], 1 - 2 * network.values[var as usize]);
                    // What all the members feed is the same whichever of them it is.
                    let is_own = |wire: &&Wire| {
                        wire.gate != *gate
                            && !matches!(network.gate(wire.gate).duty, Duty::Defines(_))
                    };
                    let price = step as f64
                        * pricer.of_wires(terminal.plain.iter().filter(is_own), step, PRICED_DEPTH);
                    prices.push(if terminal.admits(1) { price } else { f64::MAX });
                }
                prices.extend(is_optional.then_some(f64::MAX));
                Some(now as usize).filter(|&place| place < size)
            }
        };
        own.into_iter().for_each(|place| prices[place] = f64::MAX);
        network.signals.work += pricer.work;
        let (least, mut total) = (prices.iter().copied().fold(f64::MAX, f64::min), 0.0);
        for price in prices.iter_mut() {
            let above = (*price - least) / energy.heat;
            total += if above < 8.0 { (-above as f32).exp().into() } else { 0.0 };
            *price = total;
        }
        let point = total * self.random.f64();
        let place = self.prices.partition_point(|&it| it <= point).min(size - 1);
        self.nth(choice, place)
    }
}
