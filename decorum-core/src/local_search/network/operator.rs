//! What a gate computes if its total is not a sum.

use std::sync::Arc;

use fastrand::Rng;

use super::occupancy::Occupancy;
use super::{Signal, Timeline};
use crate::model::{Depots, Op, Operand, Rows, Transitions};

/// In a table of at most so many cells, the violation is the distance to the nearest row.
const GRADED_CELLS: usize = 512;

#[derive(Clone)]
pub struct Operator {
    /// The values of its operands.
    pub ports: Vec<i64>,
    pub function: Function,
}

/// A global constraint's total is its degree of violation.
#[derive(Clone)]
pub enum Function {
    Product,
    /// The greatest operand, or the least, and its present value.
    Extreme {
        is_max: bool,
        value: i64,
    },
    /// The index is port 0. Only the selected item is wired to the gate.
    Element {
        items: Box<[Signal]>,
        selected: Signal,
    },
    /// An `element` of constants.
    Lookup(Arc<[i64]>),
    /// Any other small operation. Its variables are the ports.
    Plain(Op<Operand>),
    Table(Arc<Rows>),
    /// With the state after each symbol and whether that symbol was skipped, and how many were.
    Regular(Arc<Transitions>, Vec<(u32, bool)>, i64),
    Distinct(Occupancy),
    Circuit(Occupancy, Arc<Depots>, Vec<bool>),
    Resource(Box<Timeline>),
}

impl Function {
    /// Whether moves are made to suit it.
    pub fn is_structure(&self) -> bool {
        matches!(self, Self::Distinct(_) | Self::Circuit(..) | Self::Resource(_))
    }
}

impl Operator {
    /// The port of an `element`'s selected item.
    pub const ITEM: u32 = 1;

    /// Works out what the function keeps of the ports.
    pub fn recount(&mut self) {
        let ports = &self.ports;
        match &mut self.function {
            Function::Extreme { is_max, value } => *value = extreme(ports, *is_max),
            Function::Regular(automaton, states, skipped) => {
                (*states, *skipped) = (vec![(u32::MAX, false); ports.len()], 0);
                run(automaton, ports, 0, states, skipped);
            }
            Function::Distinct(occupancy) | Function::Circuit(occupancy, ..) => {
                *occupancy = Occupancy::new(ports)
            }
            Function::Resource(timeline) => timeline.recount(ports),
            _ => {}
        }
    }

    /// Changes a port, and gives the steps that this took.
    pub fn set(&mut self, port: usize, new: i64) -> u64 {
        let ports = &mut self.ports;
        if let Function::Resource(timeline) = &mut self.function {
            return timeline.set(ports, port, new);
        }
        let old = std::mem::replace(&mut ports[port], new);
        match &mut self.function {
            Function::Extreme { is_max, value } if (new > *value) == *is_max => *value = new,
            Function::Extreme { is_max, value } if old == *value => {
                *value = extreme(ports, *is_max);
                return 1 + ports.len() as u64 / 8;
            }
            Function::Regular(automaton, states, skipped) => {
                return 2 * run(automaton, ports, port, states, skipped);
            }
            Function::Distinct(occupancy) | Function::Circuit(occupancy, ..) => {
                occupancy.shift(port as u32, old, new);
                return 4;
            }
            _ => {}
        }
        1
    }

    /// A term that is undefined has any value. The network reads an `Element` by itself.
    pub fn total(&mut self, work: &mut u64) -> i64 {
        let ports = &self.ports;
        match &mut self.function {
            Function::Product => ports[0].wrapping_mul(ports[1]),
            Function::Extreme { value, .. } => *value,
            Function::Element { .. } => 0,
            Function::Lookup(items) => items[ports[0].clamp(0, items.len() as i64 - 1) as usize],
            Function::Plain(op) => {
                let port = |operand| {
                    if let Operand::Var(port) = operand { Some(ports[port as usize]) } else { None }
                };
                *work += 2;
                op.evaluate(port, &mut Vec::new()).unwrap_or(0)
            }
            Function::Table(rows) => {
                *work += 2 * u64::from((rows.len() + 1).ilog2());
                if rows.contains(ports) {
                    0
                } else if ports.len() > 2 && rows.len() * ports.len() <= GRADED_CELLS {
                    *work += (rows.len() * ports.len()) as u64 / 4;
                    rows.iter().map(|row| distance(row, ports)).min().unwrap_or(1) as i64
                } else {
                    1
                }
            }
            Function::Regular(automaton, states, skipped) => {
                let last = states.last().map_or(automaton.start, |it| it.0);
                *skipped + i64::from(!automaton.accepting[last as usize])
            }
            Function::Distinct(occupancy) => occupancy.repeats,
            Function::Circuit(_, depots, seen) => {
                *work += ports.len() as u64 / 2;
                depots.violation(ports, seen) as i64
            }
            Function::Resource(timeline) => timeline.overload(),
        }
    }

    /// The total if a port were shifted, where that is quick to tell.
    pub fn total_if(&self, port: usize, shift: i64, work: &mut u64) -> Option<i64> {
        let (old, new) = (self.ports[port], self.ports[port].wrapping_add(shift));
        match (&self.function, &self.ports[..]) {
            (Function::Product, ports) => Some(new.wrapping_mul(ports[1 - port])),
            (Function::Lookup(items), _) => items.get(usize::try_from(new).ok()?).copied(),
            (Function::Table(rows), &[a, b]) => {
                *work += u64::from((rows.len() + 1).ilog2());
                Some((!rows.contains(&if port == 0 { [new, b] } else { [a, new] })).into())
            }
            (Function::Distinct(occupancy), _) if old != new => Some(
                occupancy.repeats + i64::from(occupancy.holders(new).next().is_some())
                    - i64::from(occupancy.is_shared(port)),
            ),
            _ => None,
        }
    }

    /// A port, and a change of it that may move the total by `shift`. A change of 0 stands for any.
    pub fn aim(&self, shift: i64, random: &mut Rng, work: &mut u64) -> Option<(usize, i64)> {
        let (ports, count) = (&self.ports[..], self.ports.len());
        let any = random.usize(..count.max(1));
        let from_any = (any..count).chain(0..any).inspect(|_| *work += 1);
        let towards = |port: usize, value: i64| Some((port, value.saturating_sub(ports[port])));
        match &self.function {
            _ if count == 0 => None,
            Function::Element { .. } => Some((any, if any == 0 { 0 } else { shift })),
            _ if shift == 0 => Some((any, 0)),
            Function::Product => {
                let port = if ports[1 - any] == 0 { 1 - any } else { any };
                Some((port, divide_outward(shift, ports[1 - port])))
            }
            &Function::Extreme { is_max, value } => {
                let port = if (shift > 0) == is_max {
                    any
                } else {
                    { from_any }.find(|&it| ports[it] == value)?
                };
                towards(port, value.saturating_add(shift))
            }
            Function::Plain(Op::In(_, set)) => {
                let set = if shift > 0 { set.clone() } else { set.complement() };
                let (above, below) = (set.at_or_above(ports[0]), set.at_or_below(ports[0]));
                towards(0, if random.bool() { above.or(below) } else { below.or(above) }?)
            }
            _ if shift > 0 => Some((any, 0)),
            Function::Table(rows) => {
                let sample = (0..rows.len().min(16)).map(|_| rows.row(random.usize(..rows.len())));
                let row = sample.min_by_key(|row| distance(row, ports))?;
                let port = { from_any }.find(|&it| row[it] != ports[it])?;
                towards(port, row[port])
            }
            Function::Regular(_, states, _) => {
                let port = { from_any }.find(|&it| states[it].1).unwrap_or(count - 1);
                Some((port.saturating_sub(random.usize(..4) * random.usize(..2)), 0))
            }
            Function::Distinct(occupancy) | Function::Circuit(occupancy, ..) => {
                let suspects = occupancy.holders(occupancy.taken).filter(|_| random.u8(..4) > 0);
                let Some(port) = suspects.chain(from_any).find(|&it| occupancy.is_shared(it))
                else {
                    return Some((any, 0));
                };
                let is_free = occupancy.holders(occupancy.vacated).next().is_none();
                if is_free && random.bool() {
                    towards(port, occupancy.vacated)
                } else {
                    Some((port, 0))
                }
            }
            Function::Resource(timeline) => timeline.aim(ports, random, work),
            Function::Lookup(_) | Function::Plain(_) => Some((any, 0)),
        }
    }
}

/// The quotient, rounded away from 0. Without a divisor it is 0.
pub fn divide_outward(dividend: i64, divisor: i64) -> i64 {
    match divisor {
        0 => 0,
        1 => dividend,
        _ => {
            let size =
                dividend.unsigned_abs().div_ceil(divisor.unsigned_abs()).min(i64::MAX as u64);
            size as i64 * dividend.signum() * divisor.signum()
        }
    }
}

fn extreme(ports: &[i64], is_max: bool) -> i64 {
    if is_max { ports.iter().max() } else { ports.iter().min() }.copied().unwrap_or(0)
}

fn distance(row: &[i64], values: &[i64]) -> usize {
    row.iter().zip(values).filter(|(a, b)| a != b).count()
}

/// Runs an automaton from a place on, until it is in the state that it was in there before. A symbol
/// without a transition is skipped. It gives the symbols read.
fn run(
    automaton: &Transitions,
    symbols: &[i64],
    from: usize,
    states: &mut [(u32, bool)],
    skipped: &mut i64,
) -> u64 {
    let (mut state, mut read) = (states[..from].last().map_or(automaton.start, |it| it.0), 0);
    for (entry, &symbol) in states.iter_mut().zip(symbols).skip(from) {
        let next = automaton.next(state, symbol);
        state = next.unwrap_or(state);
        let old = std::mem::replace(entry, (state, next.is_none()));
        *skipped += i64::from(next.is_none()) - i64::from(old.1);
        read += 1;
        if old.0 == state {
            break;
        }
    }
    read
}
