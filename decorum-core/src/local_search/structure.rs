//! What a move acts on, as the network shows it: choices, times and tours.

use smallvec::SmallVec;

use super::network::{Function, Input, Network, Shape, Signal, Terminal};
use crate::sorting::Arrange;

/// A variable of up to so many values that is tested for some of them stands for a thing, not for a time.
const LABELS: usize = 64;

/// One decision. Its value is that of a variable, or the place of the one 0/1 variable that is 1.
#[derive(Clone)]
pub enum SearchChoice {
    Single(u32),
    /// With the gate that keeps them apart. If they may all be 0, that is the value after the last place.
    OneOf {
        members: Box<[u32]>,
        gate: u32,
        is_optional: bool,
    },
}

impl SearchChoice {
    pub fn first(&self) -> u32 {
        match self {
            Self::Single(var) => *var,
            Self::OneOf { members, .. } => members[0],
        }
    }
}

/// What is known of one variable.
#[derive(Clone, Default)]
pub struct Facts {
    /// The choice that it belongs to, and its place there.
    pub choice: Option<(u32, u32)>,
    /// The tour that it is a successor of, and its stop.
    pub stop: Option<(u32, u32)>,
    /// Whether it is a *time*: a start, or a variable that must be large enough for others, such as an
    /// arrival or a load. Moves keep it as small as it can be.
    pub is_time: bool,
    /// The tasks that start at it, each by its gate and number, and the choices that size these alone.
    pub tasks: SmallVec<[(u32, u32); 1]>,
    pub modes: SmallVec<[u32; 2]>,
    /// The most that one of these tasks can take.
    pub length: f64,
}

/// Successor variables, under a `circuit` or an `all_different`.
#[derive(Clone)]
pub struct Tour {
    pub gate: u32,
    pub successors: Box<[u32]>,
    /// The value that stands for stop 0 among the gate's operands.
    pub origin: i64,
    /// For each stop, the nearest others, once they have been asked for.
    pub near: Vec<Option<Box<[u32]>>>,
}

#[derive(Clone, Default)]
pub struct Structure {
    /// In the order of declaration, so that neighbours here are often neighbours in an array.
    pub choices: Vec<SearchChoice>,
    pub facts: Vec<Facts>,
    pub tours: Vec<Tour>,
    pub times: Vec<u32>,
    /// A variable for each thing that a move can start from.
    pub subjects: Vec<u32>,
    /// The mean length of a task, or 0 if there is none.
    pub task_length: f64,
    /// Whether any task has to wait for another time.
    pub has_precedences: bool,
}

impl Structure {
    pub fn new(network: &Network) -> Self {
        let mut structure =
            Self { facts: vec![Facts::default(); network.values.len()], ..Self::default() };
        let gates = 0..network.links.len() as u32;
        structure.find_times(network);
        structure.find_choices(network);
        structure.find_modes(network);
        for gate in gates.filter(|&gate| network.gate(gate).has_operator) {
            structure.find_tour(network, gate);
        }

        // The times on a tour follow from its order.
        let is_subject = |var: &u32| {
            structure.tours.is_empty() || !structure.facts[*var as usize].tasks.is_empty()
        };
        structure.subjects = structure
            .choices
            .iter()
            .map(SearchChoice::first)
            .chain(structure.times.iter().copied().filter(is_subject))
            .collect();
        structure
    }

    /// The variable that stands for another's choice.
    pub fn subject(&self, var: u32) -> u32 {
        self.facts[var as usize]
            .choice
            .map_or(var, |(choice, _)| self.choices[choice as usize].first())
    }

    fn find_times(&mut self, network: &Network) {
        let (mut total, mut count, mut followers) = (0.0, 0.0_f64, Vec::new());
        for gate in 0..network.links.len() as u32 {
            let links = &network.links[gate as usize];
            if let Some((timeline, _)) = network.timeline(gate) {
                for (task, owner) in (0..).zip(&timeline.owners) {
                    let Some(var) = *owner else { continue };
                    let (facts, length) = (
                        &mut self.facts[var as usize],
                        network.greatest(gate, task * timeline.width as u32 + 1),
                    );
                    (facts.is_time, facts.length) = (true, facts.length.max(length));
                    facts.tasks.push((gate, task));
                    (total, count) = (total + length, count + 1.0);
                }
            } else if network.gate(gate).is_temporal
                && let Signal::Var(var) = links.inputs[links.follower as usize].source
            {
                self.facts[var as usize].is_time = true;
                followers.extend((links.inputs.len() > 1).then_some(var));
            } else if let Some(Function::Element { items, .. }) =
                network.operator(gate).map(|it| &it.function)
                && links.outputs.iter().any(|wire| network.gate(wire.gate).is_temporal)
            {
                items
                    .iter()
                    .filter_map(|item| item.var())
                    .for_each(|var| self.facts[var as usize].is_time = true);
            }
        }
        self.task_length = total / count.max(1.0);
        self.has_precedences =
            followers.iter().any(|&var| !self.facts[var as usize].tasks.is_empty());
        for (var, (facts, terminal)) in (0..).zip(self.facts.iter_mut().zip(&network.terminals)) {
            let tests_values = |gate| {
                network.gate(gate).shape == Shape::Outside
                    || network.operator(gate).is_some_and(|it| {
                        matches!(
                            it.function,
                            Function::Distinct(_)
                                | Function::Circuit(..)
                                | Function::Table(_)
                                | Function::Regular(..)
                        )
                    })
            };
            let is_label = || {
                (1..=LABELS).contains(&terminal.options.len())
                    && (terminal.wires().count() > terminal.plain.len()
                        || terminal.plain.iter().any(|wire| tests_values(wire.gate)))
            };
            facts.is_time = facts.is_time && is_free(terminal) && !is_label();
            self.times.extend(facts.is_time.then_some(var));
        }
    }

    fn find_choices(&mut self, network: &Network) {
        let members = |gate: u32| {
            network.links[gate as usize].inputs.iter().filter_map(|input| input.source.var())
        };
        let is_row = |gate| members(gate).zip(members(gate).skip(1)).all(|(a, b)| a + 1 == b);
        // A row of an array is what a user thinks of as one decision. Other sets are often just cliques of clashes.
        let mut sets: Vec<_> = (0..network.links.len() as u32)
            .filter_map(|gate| Some((network.at_most_one(gate)?, !is_row(gate), gate)))
            .filter(|&(is_optional, is_scattered, _)| !(is_optional && is_scattered))
            .collect();
        sets.arrange();
        let mut set_of = vec![None; network.values.len()];
        for (is_optional, _, gate) in sets {
            if members(gate).all(|var| {
                set_of[var as usize].is_none() && is_free(&network.terminals[var as usize])
            }) {
                members(gate).for_each(|var| set_of[var as usize] = Some((gate, is_optional)));
            }
        }
        for (var, terminal) in (0..).zip(&network.terminals) {
            let (number, facts) = (self.choices.len() as u32, &mut self.facts[var as usize]);
            if facts.choice.is_some() || facts.is_time || !is_free(terminal) {
                continue;
            }
            facts.choice = Some((number, 0));
            self.choices.push(set_of[var as usize].map_or(
                SearchChoice::Single(var),
                |(gate, is_optional)| {
                    (0..).zip(members(gate)).for_each(|(place, var)| {
                        self.facts[var as usize].choice = Some((number, place))
                    });
                    SearchChoice::OneOf { members: members(gate).collect(), gate, is_optional }
                },
            ));
        }
    }

    fn find_modes(&mut self, network: &Network) {
        let mut sized = Vec::new();
        for &time in &self.times {
            for &(gate, task) in &self.facts[time as usize].tasks {
                let width = network.timeline(gate).map_or(0, |it| it.0.width as u32);
                let ports = (1..width)
                    .flat_map(|part| network.links[gate as usize].port(task * width + part));
                let mut sources: Vec<_> = ports.map(|input| input.source).collect();
                for _ in 0..32 {
                    let Some(source) = sources.pop() else { break };
                    if let Some(below) = network.gate_behind(source) {
                        sources.extend(
                            network.links[below as usize].inputs.iter().map(|it| it.source),
                        );
                    } else if let Some(var) = source.var() {
                        sized.extend(self.facts[var as usize].choice.map(|it| (it.0, time)));
                    }
                }
            }
        }
        sized.arrange();
        sized.dedup();
        for users in sized.chunk_by(|a, b| a.0 == b.0) {
            if let [(choice, time)] = *users {
                self.facts[time as usize].modes.push(choice);
            }
        }
    }

    /// An `all_different` is taken for a tour if its variables index other variables, or guard their precedences.
    fn find_tour(&mut self, network: &Network, gate: u32) -> Option<()> {
        let (operator, inputs) = (network.operator(gate)?, &network.links[gate as usize].inputs);
        let is_circuit = match operator.function {
            Function::Circuit(..) => true,
            Function::Distinct(_) => false,
            _ => return None,
        };
        let successor = |(port, input): (u32, &Input)| match input.source {
            Signal::Var(var)
                if input.coefficient == 1
                    && input.port == port
                    && self.facts[var as usize].choice.is_some() =>
            {
                Some(var)
            }
            _ => None,
        };
        let successors: Box<[u32]> = (0..).zip(inputs).map(successor).collect::<Option<_>>()?;
        let terminals = || successors.iter().map(|&var| &network.terminals[var as usize]);
        let is_link = |terminal: &Terminal| {
            terminal.wires().any(|wire| {
                let is_index = network
                    .operator(wire.gate)
                    .is_some_and(|it| matches!(it.function, Function::Element { .. }));
                is_index || network.gate(wire.gate).is_temporal
            })
        };
        let (low, high) =
            terminals().map(|it| it.range).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let count = operator.ports.len();
        let is_plausible = low >= 0 && high <= 2 * count as i64 && terminals().any(is_link);
        if successors.len() == count && (is_circuit || is_plausible) {
            for (stop, &var) in (0..).zip(&successors) {
                self.facts[var as usize].stop = Some((self.tours.len() as u32, stop));
            }
            let origin = i64::from(!is_circuit && (low, high) == (1, count as i64));
            self.tours.push(Tour { gate, successors, origin, near: vec![None; count] });
        }
        Some(())
    }
}

/// Whether a move can change a variable, and that can matter.
fn is_free(terminal: &Terminal) -> bool {
    terminal.definition.is_none()
        && terminal.range.0 < terminal.range.1
        && (terminal.readers > 0 || terminal.wires().next().is_some())
}
