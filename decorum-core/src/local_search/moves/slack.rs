//! How much earlier a time can be, read off the totals of the gates above it without changing any.

use crate::local_search::network::{Duty, Function, Network, Operator, Shape, Signal, Wire};

/// Gates further above a time than this, or after so many steps, are not looked at. The move's energy still counts them.
const DEPTH: u32 = 6;
const MOST_STEPS: u64 = 20_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pressure {
    None,
    /// It is no reason to move a time, but one to leave it.
    Soft,
    Hard,
}

pub struct Slack {
    /// It is negative if the time has to be later.
    pub amount: i64,
    /// The gate that allows no more.
    pub tightest: Option<u32>,
    work: u64,
}

impl Slack {
    pub fn of(network: &mut Network, time: u32) -> Self {
        let mut slack = Self { amount: i64::MAX, tightest: None, work: 4 };
        slack.climb(
            network,
            &network.terminals[time as usize].plain,
            (Signal::Var(time), 1),
            DEPTH,
        );
        network.signals.work += slack.work;
        slack
    }

    /// Follows the wires of a source that rises by `rate` for each unit of the time.
    fn climb(
        &mut self,
        network: &Network,
        wires: &[Wire],
        (source, rate): (Signal, i64),
        depth: u32,
    ) {
        for wire in wires {
            if depth == 0 || self.work > MOST_STEPS {
                return;
            }
            self.work += 2;
            let (gate, links) = (network.gate(wire.gate), &network.links[wire.gate as usize]);
            let rate = rate
                .saturating_mul(wire.coefficient)
                .saturating_mul(network.operator(wire.gate).map_or(1, |it| slope(it, wire.port)));
            let gap = match (gate.shape, rate.signum()) {
                (_, 0) | (Shape::Outside, _) => continue,
                (Shape::Sum, _) => {
                    match gate.duty {
                        Duty::Defines(var) => self.climb(
                            network,
                            &network.terminals[var as usize].plain,
                            (Signal::Var(var), rate),
                            depth - 1,
                        ),
                        Duty::Cost if gate.weight * (rate as f64) < 0.0 => self.limit(0, wire.gate),
                        _ => {}
                    }
                    self.climb(network, &links.outputs, (Signal::Gate(wire.gate), rate), depth - 1);
                    continue;
                }
                // The follower of an equation makes up for the other terms.
                _ if gate.is_temporal
                    && gate.low == gate.high
                    && links.inputs[links.follower as usize].source != source =>
                {
                    continue;
                }
                (_, 1) if gate.low != i64::MIN => gate.total.saturating_sub(gate.low),
                (_, -1) if gate.high != i64::MAX => gate.high.saturating_sub(gate.total),
                _ => continue,
            };
            let amount = gap.div_euclid(rate.saturating_abs());
            match pressure(network, wire.gate, gate.shape == Shape::Excess, depth, &mut self.work) {
                Pressure::Hard => self.limit(amount, wire.gate),
                Pressure::Soft if gate.shape == Shape::Excess || amount >= 0 => {
                    self.limit(amount.max(0), wire.gate)
                }
                Pressure::Soft | Pressure::None => {}
            }
        }
    }

    fn limit(&mut self, amount: i64, gate: u32) {
        if amount < self.amount {
            (self.amount, self.tightest) = (amount, Some(gate));
        }
    }
}

/// How fast an operator's total rises with a port, where that is known, or else 0.
fn slope(operator: &Operator, port: u32) -> i64 {
    match operator.function {
        Function::Product => operator.ports[1 - port as usize],
        Function::Extreme { value, .. } => (operator.ports[port as usize] == value).into(),
        Function::Element { .. } => (port == Operator::ITEM).into(),
        _ => 0,
    }
}

/// What stands against a gate's value rising, or falling.
fn pressure(network: &Network, index: u32, rises: bool, depth: u32, work: &mut u64) -> Pressure {
    let gate = network.gate(index);
    let own = match gate.duty {
        Duty::Required { .. } if rises => return Pressure::Hard,
        Duty::Cost | Duty::Wish { .. } if rises == (gate.weight > 0.0) => Pressure::Soft,
        Duty::Defines(_) => Pressure::Soft,
        _ => Pressure::None,
    };
    let outputs = if depth == 0 || *work > MOST_STEPS {
        &[]
    } else {
        &network.links[index as usize].outputs[..]
    };
    *work += outputs.len() as u64;
    let through = |wire: &Wire| {
        let (above, operator) = (network.gate(wire.gate), network.operator(wire.gate));
        let slope = match operator {
            Some(Operator { function: Function::Extreme { is_max: true, .. }, .. }) => 1,
            _ => operator.map_or(1, |it| slope(it, wire.port)),
        };
        let turns = match above.shape {
            Shape::Sum => false,
            Shape::Inside => above.low == i64::MIN,
            Shape::Excess | Shape::Outside => above.high == i64::MAX,
        };
        let pressure = match slope.signum() * wire.coefficient.signum() {
            0 => Pressure::None,
            sign => pressure(network, wire.gate, rises ^ turns ^ (sign < 0), depth - 1, work),
        };
        if operator.is_some() && rises { pressure } else { pressure.min(Pressure::Soft) }
    };
    outputs.iter().map(through).fold(own, Pressure::max)
}
