//! Variables that a required equation defines. They are computed, so no move has to keep the equation.

use rustc_hash::FxHashSet;

use super::compile::LISTED;
use super::form::Form;
use super::{Duty, Function, Input, Lens, Network, Shape, Signal};
use crate::budget::Budget;
use crate::model::{Comparison, Formula, Global, IntSet, Op, Operand, Scratch};

/// An equation defines no variable if it takes more steps than this to see that no cycle comes of it.
const CYCLE_SEARCH: usize = 1000;
/// The most values of two variables whose pairs are all tried, to see whether one defines the other.
const TABULATED: u128 = 64;

/// So many are remembered, since most models have a few kinds of them, many times over.
const PAIRINGS: usize = 16;

/// A formula on the variables 0 and 1, with their domains.
#[derive(Clone, PartialEq)]
pub struct Pairing {
    formula: Formula,
    domains: [IntSet; 2],
}

/// The lens that gives the second variable, and one for the values of the first that have no mate.
pub type Mates = (u32, Option<u32>);

impl Network {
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
        let Input { source: Signal::Var(var), coefficient, .. } = rest.inputs.remove(place) else {
            unreachable!("only a variable is defined")
        };
        let value =
            Form::constant(rest.interval.0.wrapping_mul(coefficient)).plus(-coefficient, &rest);
        self.add_definition(var, value.clone(), formula);
        let domain = self.terminals[var as usize].domain.clone();
        match *domain.ranges() {
            [(low, high)] => value.shaped(Shape::Excess, low, high),
            _ => Form::operator(Function::Plain(Op::In(Operand::Var(0), domain)), [value], (0, 1))
                .shaped(Shape::Excess, 1, i64::MAX),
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
        for (free, var) in [(first, second), (second, first)] {
            if self.terminals[var as usize].definition.is_some() || self.may_depend_on(formula, var)
            {
                continue;
            }
            let mut pairing = Pairing {
                formula: formula.clone(),
                domains: [free, var].map(|it| self.terminals[it as usize].domain.clone()),
            };
            for operand in pairing.formula.nodes.iter_mut().flat_map(|node| node.op.operands_mut())
            {
                if let Operand::Var(it) = operand {
                    *it = (*it == var).into();
                }
            }
            let known = self.edits.pairings.iter().find(|it| it.0 == pairing).map(|it| it.1);
            let Some((images, lacks)) =
                known.unwrap_or_else(|| self.tabulate_pairing(pairing, budget))
            else {
                continue;
            };
            self.add_definition(var, Form::of(Signal::Lens(free, images)), formula);
            self.add_required(
                lacks.map_or(Form::default(), |lens| Form::of(Signal::Lens(free, lens))),
            );
            return true;
        }
        false
    }

    fn tabulate_pairing(&mut self, pairing: Pairing, budget: &mut Budget) -> Option<Mates> {
        let ([from, to], mut scratch) = (&pairing.domains, Scratch::default());
        let ((low, high), range) = (from.bounds()?, to.bounds()?);
        let (mut images, mut lacks) =
            (vec![range.0; (high - low) as usize + 1], vec![0; (high - low) as usize + 1]);
        let is_function = from.values().all(|value| {
            budget.spend(to.size() as u64 / 2);
            let mut mates = to.values().filter(|&mate| {
                pairing.formula.evaluate(|it| [value, mate][it as usize], &mut scratch) == 1
            });
            let (place, mate) = ((value - low) as usize, mates.next());
            (images[place], lacks[place]) = (mate.unwrap_or(range.0), mate.is_none().into());
            mates.next().is_none()
        });
        let mut lens = |images: Vec<i64>, range| {
            self.add_lens(Lens { first: low, images: images.into(), range })
        };
        let mates = is_function
            .then(|| (lens(images, range), lacks.contains(&1).then(|| lens(lacks, (0, 1)))));
        self.edits.pairings.insert(0, (pairing, mates));
        self.edits.pairings.truncate(PAIRINGS);
        mates
    }

    fn add_definition(&mut self, var: u32, value: Form, formula: &Formula) {
        let gate = self.build(value);
        self.signals.gates[gate as usize].duty = Duty::Defines(var);
        self.terminals[var as usize].definition = Some(gate);
        let arguments: Vec<u32> = formula.variables().into_iter().filter(|&it| it != var).collect();
        arguments.iter().for_each(|&it| _ = self.edits.is_argument.insert(it as usize));
        self.edits.arguments.insert(var, arguments);
        self.edits.is_restructured = true;
        self.set(var, self.terminals[var as usize].clamp(self.gate(gate).value));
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
                |input| matches!((side, input.source), (Operand::Var(a), Signal::Var(b)) if a == b),
            )
        });
        alone.chain(is_widest.then_some(widest)).find(|&place| {
            let Input { source: Signal::Var(var), coefficient: 1 | -1, .. } = inputs[place] else {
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
