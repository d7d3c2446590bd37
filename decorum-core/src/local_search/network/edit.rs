//! Building gates and taking them down again, as the problem is edited.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::{Compiler, LISTED};
use super::form::Form;
use super::{
    Duty, Function, Gate, Input, Lens, Links, Network, Operator, Shape, Source, Terminal, Tier,
    Wire,
};
use crate::budget::{Budget, Stopped};
use crate::model::{Comparison, Formula, Global, Op, Operand, Problem, Rank, Ranking, Scratch};
use crate::work_list::WorkList;

/// An equation defines no variable if it takes more steps than this to see that no cycle comes of it.
const CYCLE_SEARCH: usize = 1000;
/// The most values of two variables whose pairs are all tried, to see whether one defines the other.
const TABULATED: u128 = 64;

type Lists = (Arc<[i64]>, Arc<[u16]>);

#[derive(Clone, Default)]
pub struct Edits {
    ranking: Ranking,
    /// The slots that have been edited, and the first of those that have never been looked at.
    edited: WorkList,
    unseen: u32,
    /// The gates of each slot, those of the slot at hand, and those that are not in use.
    owned: Vec<Box<[u32]>>,
    built: Vec<u32>,
    unused: Vec<u32>,
    /// The variables whose options are out of date.
    unlisted: WorkList,
    /// The options and the ranks of the variables with a range and options, which they share.
    lists: FxHashMap<((i64, i64), Vec<i64>), Lists>,
    lenses: FxHashMap<Arc<Lens>, u32>,
    /// The variables in the equation of each defined one, and those that have ever been in one.
    arguments: FxHashMap<u32, Vec<u32>>,
    is_argument: WorkList,
    /// Whether something has changed that a `Structure` is made from.
    is_restructured: bool,
}

impl Network {
    pub fn new(ranking: Ranking) -> Self {
        Self { edits: Edits { ranking, ..Edits::default() }, ..Self::default() }
    }

    pub fn ranking(&self) -> Ranking {
        self.edits.ranking
    }

    pub fn tier(rank: Rank) -> Tier {
        u64::from(rank.level) << 32 | rank.serial.min(u32::MAX.into())
    }

    pub fn edited(&mut self, slot: u32) {
        if slot < self.edits.unseen {
            self.edits.edited.insert(slot as usize);
        }
    }

    /// Takes in new variables and the edits, and says whether the structure may have changed. If it
    /// is stopped, the next call carries on.
    pub fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<bool, Stopped> {
        for (var, domain) in problem.domains().iter().enumerate().skip(self.values.len()) {
            self.values.push(domain.starting_value());
            self.terminals.push(Terminal {
                domain: domain.clone(),
                range: domain.bounds().unwrap_or_default(),
                ..Terminal::default()
            });
            self.edits.unlisted.insert(var);
        }
        self.edits.owned.resize(problem.slot_count(), Box::default());
        while self.edits.edited.len() > 0 || (self.edits.unseen as usize) < problem.slot_count() {
            budget.check()?;
            let slot = self.edits.edited.pop().map_or(self.edits.unseen, |slot| slot as u32);
            self.edits.unseen = self.edits.unseen.max(slot + 1);
            std::mem::take(&mut self.edits.owned[slot as usize])
                .iter()
                .rev()
                .for_each(|&gate| self.take_down(gate));
            let Some(entry) = problem.get(slot) else { continue };
            let (rank, weight) = self.edits.ranking.place(slot, entry);
            let outcome = Compiler::add(self, entry, (Self::tier(rank), weight as f64), budget);
            self.edits.owned[slot as usize] = self.edits.built.drain(..).collect();
            outcome.inspect_err(|_| self.edited(slot))?;
        }
        while self.edits.unlisted.len() > 0 {
            budget.check()?;
            budget.spend(self.edits.unlisted.pop().map_or(0, |var| self.list_options(var)));
        }
        Ok(std::mem::take(&mut self.edits.is_restructured))
    }

    /// The sum of some inputs of one variable, where that has a value.
    pub(super) fn total_at(&self, inputs: &[Input], value: i64) -> i64 {
        inputs
            .iter()
            .map(|input| input.coefficient.wrapping_mul(self.image(input.source, value)))
            .fold(0, i64::wrapping_add)
    }

    /// Brings a variable's options up to date, and gives the work that this took.
    fn list_options(&mut self, var: usize) -> u64 {
        let terminal = &self.terminals[var];
        if terminal.domain.size() > u128::from(LISTED) {
            return 1;
        }

        let is_limit =
            |wire: &Wire| self.gate(wire.gate).is_required() && !self.gate(wire.gate).has_operator;
        let is_unary = |wire: &&Wire| {
            is_limit(wire)
                && self.links[wire.gate as usize]
                    .inputs
                    .iter()
                    .all(|input| input.source.var() == Some(var as u32))
        };
        // A term of a sum can be too much even if all the others are at their least.
        let is_too_much = |wire: &Wire| {
            let (gate, links) = (self.gate(wire.gate), &self.links[wire.gate as usize]);
            is_limit(wire)
                && gate.shape == Shape::Excess
                && links.least_total.saturating_add(wire.coefficient) > gate.high
        };
        let mut options: Vec<_> = terminal.domain.values().collect();
        options.retain(|&value| !terminal.testing(value).any(is_too_much));
        let mut work = options.len() + terminal.wires().count();
        for wire in terminal.wires().filter(is_unary) {
            let (gate, inputs) = (self.gate(wire.gate), &self.links[wire.gate as usize].inputs);
            let constant = gate.total.wrapping_sub(self.total_at(inputs, self.values[var]));
            options.retain(|&value| {
                gate.value_for(self.total_at(inputs, value).wrapping_add(constant)) == 0
            });
            work += options.len();
        }
        if options.is_empty() {
            options.extend(terminal.domain.values());
        }
        let terminal = &mut self.terminals[var];
        let lists = self.edits.lists.entry((terminal.range, options)).or_insert_with_key(
            |&((low, high), ref options)| {
                let range = (low..=high).take_while(|_| high.abs_diff(low) < LISTED);
                (
                    options[..].into(),
                    range.map(|value| options.partition_point(|&it| it < value) as u16).collect(),
                )
            },
        );
        (terminal.options, terminal.ranks) = lists.clone();
        1 + work as u64 / 4
    }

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
        if form.is_linear() { form } else { Form::of(Source::Gate(self.build(form))) }
    }

    /// Like `linear`, for a part of a required constraint.
    pub(super) fn linear_violation(&mut self, form: Form) -> Form {
        if form.is_linear() { form } else { Form::of(Source::Gate(self.build_violation(form))) }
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
        let (function, mut ports) =
            operator.map_or((None, Vec::new()), |it| (Some(it.0.function), it.0.ports));
        for &Input { source, port, coefficient } in &inputs {
            let total = ports.get_mut(port as usize).unwrap_or(&mut gate.total);
            *total = total.wrapping_add(coefficient.wrapping_mul(self.read(source)));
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
        if let Some(function) = function {
            if let Function::Element { items, selected } = &function {
                items.iter().for_each(|&item| self.use_source(item));
                self.count_readers(items, 1);
                self.connect(*selected, Wire { gate: index, port: Operator::ITEM, coefficient: 1 });
            }
            self.edits.is_restructured |= function.is_structure();
            gate.operator = self.signals.operators.insert(Operator::new(ports, function)) as u32;
        }
        self.signals.gates[index as usize] = gate;
        let total = if self.gate(index).has_operator {
            self.operate(index)
        } else {
            self.gate(index).total
        };
        let gate = &mut self.signals.gates[index as usize];
        (gate.total, gate.value) = (total, gate.value_for(total));
        index
    }

    fn use_source(&mut self, source: Source) {
        match source {
            Source::Gate(gate) => self.signals.gates[gate as usize].is_final = false,
            Source::Var(var) | Source::Is(var, _) | Source::Lens(var, _) => {
                let terminal = &self.terminals[var as usize];
                self.edits.is_restructured |=
                    terminal.readers == 0 && terminal.wires().next().is_none();
            }
        }
    }

    fn count_readers(&mut self, items: &[Source], step: i32) {
        for var in items.iter().filter_map(|item| item.var()) {
            let readers = &mut self.terminals[var as usize].readers;
            *readers = readers.wrapping_add_signed(step);
        }
    }

    /// Builds a violation, and finds out whether it is temporal.
    fn build_violation(&mut self, form: Form) -> u32 {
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
                Source::Var(var) => is_greater && self.terminals[var as usize].domain.size() > 2,
                Source::Gate(below) => is_element(below) && (is_greater || gate.low == gate.high),
                Source::Is(..) | Source::Lens(..) => false,
            }
        };
        let mut followers = inputs.iter().enumerate().filter(|it| follows(it.1));
        let follower = match (followers.next(), followers.next()) {
            _ if gate.has_operator => inputs.iter().position(
                |it| matches!(it.source, Source::Gate(below) if self.gate(below).is_temporal),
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

    pub(super) fn add_required(&mut self, violation: Form) {
        if violation.as_constant() != Some(0) {
            let gate = self.build_violation(violation);
            self.appoint(gate, Duty::Required { unit: self.unit(gate, 3).max(1.0) as f32 }, 1.0);
            self.note_required(gate);
        }
    }

    /// Makes each term of a cost a gate of its own, so that a move can aim at it.
    pub(super) fn add_cost(&mut self, cost: Form, tier: Tier, weight: f64) {
        let mut terms = self.linear(cost).inputs;
        terms.sort_by_key(|term| term.source);
        for same in terms.chunk_by(|a, b| a.source == b.source) {
            let weight = weight * same.iter().map(|term| term.coefficient as f64).sum::<f64>();
            let gate = match same[0].source {
                _ if weight == 0.0 => continue,
                Source::Gate(gate) => gate,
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
                    Source::Gate(below) => {
                        depth.checked_sub(1).map_or(1.0, |depth| self.unit(below, depth))
                    }
                    Source::Var(_) => (high.abs_diff(low) as f64).sqrt(),
                    Source::Is(..) | Source::Lens(..) => high.abs_diff(low) as f64,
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
    fn note_required(&mut self, gate: u32) {
        let inputs = &self.links[gate as usize].inputs;
        let is_unary = inputs.iter().all(|input| input.source.var() == inputs[0].source.var());
        for input in
            inputs.iter().filter(|input| is_unary || matches!(input.source, Source::Is(..)))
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
                && matches!(input.source, Source::Var(_))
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

    /// Takes the violation of a required equation. If one of its variables can be computed from the
    /// rest, that is done from now on, and what is left to require is that the result is in its domain.
    pub(super) fn try_define(
        &mut self,
        equation: Form,
        op: &Op<Operand>,
        formula: &Formula,
    ) -> Form {
        let Some(place) = self.definable(&equation, op, formula) else { return equation };
        let mut rest = equation;
        let Input { source: Source::Var(var), coefficient, .. } = rest.inputs.remove(place) else {
            unreachable!("only a variable is defined")
        };
        let value =
            Form::constant(rest.interval.0.wrapping_mul(coefficient)).plus(-coefficient, &rest);
        self.add_definition(var, value.clone(), formula);
        match self.terminals[var as usize].domain.clone() {
            domain if let &[(low, high)] = domain.ranges() => {
                value.shaped(Shape::Excess, low, high)
            }
            domain => {
                Form::operator(Function::Plain(Op::In(Operand::Var(0), domain)), [value], (0, 1))
                    .shaped(Shape::Excess, 1, i64::MAX)
            }
        }
    }

    /// If a required formula on two variables leaves one of them at most one value for each value of the
    /// other, as the distance between the two links of a duplex does, the one is computed from now on.
    pub(super) fn try_define_by_table(&mut self, formula: &Formula, budget: &mut Budget) -> bool {
        let is_tight = |op: &Op<Operand>| {
            matches!(op, Op::Compare(Comparison::Equal, _) | Op::Global(Global::Table(_), _))
        };
        if formula.nodes.len() > 8 || !formula.nodes.last().is_some_and(|root| is_tight(&root.op)) {
            return false;
        }
        let [first, second] = formula.variables()[..] else { return false };
        let is_small = |var: u32| {
            let terminal = &self.terminals[var as usize];
            (3..=TABULATED).contains(&terminal.domain.size())
                && terminal.range.1.abs_diff(terminal.range.0) < LISTED
        };
        if !is_small(first) || !is_small(second) {
            return false;
        }
        let mut scratch = Scratch::default();
        'pairs: for (free, var) in [(first, second), (second, first)] {
            let (from, to) = (
                self.terminals[free as usize].domain.clone(),
                self.terminals[var as usize].domain.clone(),
            );
            if self.terminals[var as usize].definition.is_some() || self.may_depend_on(formula, var)
            {
                continue;
            }
            let ((low, high), range) =
                (self.terminals[free as usize].range, self.terminals[var as usize].range);
            let (mut images, mut lacks) =
                (vec![range.0; (high - low) as usize + 1], vec![0; (high - low) as usize + 1]);
            for value in from.values() {
                budget.spend(to.size() as u64 / 2);
                let mut mates = to.values().filter(|&mate| {
                    formula.evaluate(|it| if it == free { value } else { mate }, &mut scratch) == 1
                });
                match (mates.next(), mates.next()) {
                    (None, _) => lacks[(value - low) as usize] = 1,
                    (Some(mate), None) => images[(value - low) as usize] = mate,
                    (Some(_), Some(_)) => continue 'pairs,
                }
            }
            let is_total = !lacks.contains(&1);
            let [value, lack] = [(images, range), (lacks, (0, 1))].map(|(images, range)| {
                Form::of(Source::Lens(
                    free,
                    self.add_lens(Lens { first: low, images: images.into(), range }),
                ))
            });
            self.add_definition(var, value, formula);
            self.add_required(if is_total { Form::default() } else { lack });
            return true;
        }
        false
    }

    fn add_definition(&mut self, var: u32, value: Form, formula: &Formula) {
        let gate = self.build(value);
        self.signals.gates[gate as usize].duty = Duty::Defines(var);
        self.terminals[var as usize].definition = Some(gate);
        let arguments: Vec<u32> = formula.variables().into_iter().filter(|&it| it != var).collect();
        arguments.iter().for_each(|&it| _ = self.edits.is_argument.insert(it as usize));
        self.edits.arguments.insert(var, arguments);
        self.edits.is_restructured = true;
        self.define(var, self.gate(gate).value);
        self.spread();
        self.commit();
    }

    /// The input of an equation that is to be computed: a variable that stands alone on one side, or
    /// else one with a wider range than any other input.
    fn definable(&self, equation: &Form, op: &Op<Operand>, formula: &Formula) -> Option<usize> {
        let inputs = &equation.inputs;
        if equation.shape != Shape::Excess || equation.operator.is_some() || inputs.len() < 2 {
            return None;
        }
        let width = |input: &Input| {
            let (low, high) = self.range(input.source);
            high.abs_diff(low)
        };
        let widest = (0..inputs.len()).max_by_key(|&place| width(&inputs[place]))?;
        let is_widest =
            inputs.iter().filter(|input| width(input) == width(&inputs[widest])).count() == 1;
        let alone = op.operands().rev().filter_map(|&side| {
            inputs.iter().position(
                |input| matches!((side, input.source), (Operand::Var(a), Source::Var(b)) if a == b),
            )
        });
        alone.chain(is_widest.then_some(widest)).find(|&place| {
            let Input { source: Source::Var(var), coefficient: 1 | -1, .. } = inputs[place] else {
                return false;
            };
            let is_free = self.terminals[var as usize].definition.is_none()
                && width(&inputs[place]) < 1 << 60;
            is_free && occurs_once(formula, var) && !self.may_depend_on(formula, var)
        })
    }

    fn may_depend_on(&self, formula: &Formula, var: u32) -> bool {
        if !self.edits.is_argument.contains(var as usize) {
            return false;
        }
        let (mut pending, mut seen) = (formula.variables(), FxHashSet::default());
        while let Some(next) = pending.pop() {
            for &argument in self.edits.arguments.get(&next).into_iter().flatten() {
                if argument == var || seen.len() > CYCLE_SEARCH {
                    return true;
                }
                pending.extend(seen.insert(argument).then_some(argument));
            }
        }
        false
    }

    pub(super) fn connect(&mut self, source: Source, wire: Wire) {
        match source {
            Source::Gate(gate) => self.links[gate as usize].outputs.push(wire),
            Source::Var(var) => self.terminals[var as usize].plain.push(wire),
            Source::Lens(var, lens) => self.terminals[var as usize].lensed.push((lens, wire)),
            Source::Is(var, value) => {
                let Terminal { equal, stride, range, .. } = &mut self.terminals[var as usize];
                equal.insert(equal.partition_point(|it| it.0 <= value), (value, wire));
                *stride = equal.len() / (range.1.abs_diff(range.0) as usize).saturating_add(1);
            }
        }
    }

    /// Cuts the wires from a source to a gate, or to one port of it.
    pub(super) fn disconnect(&mut self, source: Source, gate: u32, port: Option<u32>) {
        let stays = |wire: &Wire| wire.gate != gate || port.is_some_and(|port| wire.port != port);
        match source {
            Source::Gate(below) => self.links[below as usize].outputs.retain(|wire| stays(wire)),
            Source::Var(var) => self.terminals[var as usize].plain.retain(stays),
            Source::Lens(var, _) => self.terminals[var as usize].lensed.retain(|it| stays(&it.1)),
            Source::Is(var, _) => self.terminals[var as usize].equal.retain(|it| stays(&it.1)),
        }
    }

    fn take_down(&mut self, index: u32) {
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

/// Whether just one path leads from a formula's root to a variable.
fn occurs_once(formula: &Formula, var: u32) -> bool {
    let mut paths: Vec<u32> = Vec::with_capacity(formula.nodes.len());
    for node in &formula.nodes {
        let below = |&operand| {
            if let Operand::Node(index) = operand {
                paths[index as usize]
            } else {
                (operand == Operand::Var(var)).into()
            }
        };
        paths.push(node.op.operands().map(below).fold(0, u32::saturating_add));
    }
    paths.last() == Some(&1)
}
