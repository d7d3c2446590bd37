//! The rules of a row as automata, which read one cell at each step.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::forms::{Form, Forms, Term};
use super::interner::{Interner, classes};
use crate::model::{Function, Op, Operand, Transitions};

/// The state after an option that breaks the rule.
pub const DEAD: u16 = u16::MAX;
/// The most operands of a rule, the most combinations of its cells' classes, and the most states of an automaton.
const MOST_OPERANDS: usize = 256;
const MOST_COMBINATIONS: usize = 1 << 13;
const MOST_STATES: usize = 1 << 10;
const MOST_OUTPUT: i64 = 1 << 30;

/// For each state and each class of options, the next state and an output.
#[derive(PartialEq, Eq, Hash)]
pub struct Step {
    pub classes: Vec<u32>,
    width: usize,
    moves: Vec<(u16, i32)>,
}

impl Step {
    pub fn after(&self, state: u16, option: usize) -> (u16, i32) {
        self.moves[usize::from(state) * self.width + self.classes[option] as usize]
    }
}

/// It begins in state 0, and has an output only at its last step. It has no step for a cell that it skips.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Machine {
    pub steps: Vec<Option<u32>>,
    pub range: (i64, i64),
}

/// A machine, and the row and the place at which it begins.
#[derive(Clone)]
pub struct Rule {
    pub row: u32,
    pub first: u32,
    pub machine: Rc<Machine>,
}

/// Operations in order, of which the last is the result. Their variables are numbered from 0.
#[derive(Default, PartialEq)]
pub struct Program(pub Vec<Op<Operand>>);

impl Eq for Program {}

impl Hash for Program {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for op in &self.0 {
            std::mem::discriminant(op).hash(state);
            op.operands().for_each(|it| it.hash(state));
            match op {
                Op::Call(Function::Closure(closure), _) => Arc::as_ptr(closure).addr().hash(state),
                Op::Lookup(table, _) => table.values.first().hash(state),
                Op::Sum(terms) => terms.iter().for_each(|it| it.0.hash(state)),
                Op::In(_, set) => set.hash(state),
                _ => {}
            }
        }
    }
}

impl Program {
    pub fn push(&mut self, op: Op<Operand>) -> Operand {
        self.0.push(op);
        Operand::Node(self.0.len() as u32 - 1)
    }

    pub fn evaluate(
        &self,
        variable: impl Fn(usize) -> i64,
        (nodes, buffer): &mut (Vec<Option<i64>>, Vec<i64>),
    ) -> Option<i64> {
        nodes.clear();
        for op in &self.0 {
            let read = |operand| match operand {
                Operand::Const(value) => Some(value),
                Operand::Var(var) => Some(variable(var as usize)),
                Operand::Node(node) => nodes[node as usize],
            };
            let value = op.evaluate(read, buffer);
            nodes.push(value);
        }
        *nodes.last()?
    }
}

/// An operation on operands that may not all be had.
pub fn try_map<T>(
    op: &Op<T>,
    mut convert: impl FnMut(&T) -> Option<Operand>,
) -> Option<Op<Operand>> {
    let mut is_whole = true;
    let op = op.map(|it| {
        let operand = if is_whole { convert(it) } else { None };
        is_whole = operand.is_some();
        operand.unwrap_or(Operand::Const(0))
    });
    is_whole.then_some(op)
}

/// A program, the place within its window and the table of each variable, and whether it is required.
type Pattern = (Program, Vec<(u32, u32)>, bool);
/// An automaton, whether this is its first step, the constants that it reads before and after, and the cell's table.
type Reading = (u32, bool, Vec<i64>, Option<Vec<i64>>, u32);
/// The start, whether each state accepts, and the transitions.
type Automaton = (u32, Box<[bool]>, Box<[(u32, i64, u32)]>);

#[derive(Default)]
pub struct Machines {
    /// The row and the place of each cell, and the most places that a rule may span.
    pub places: Vec<(u32, u32)>,
    pub widest: u32,
    pub steps: Interner<Step>,
    patterns: FxHashMap<Pattern, Option<Rc<Machine>>>,
    automata: Interner<Automaton>,
    /// For each automaton, the class of each state and a state of each class.
    minimal: Vec<(Vec<u32>, Vec<usize>)>,
    readings: FxHashMap<Reading, u32>,
}

impl Machines {
    /// A form on a few cells of one row. One that is required has no outputs.
    pub fn window(&mut self, forms: &mut Forms, form: Form, is_required: bool) -> Option<Rule> {
        let (mut program, mut terms) = (Program::default(), Vec::new());
        self.extract(forms, form, (&mut program, &mut terms), &mut 0)?;
        let (row, first) = terms.iter().map(|it| self.places[it.cell as usize]).min()?;
        let pattern = (
            program,
            terms.iter().map(|it| (self.places[it.cell as usize].1 - first, it.table)).collect(),
            is_required,
        );
        forms.work += 4 + terms.len() as u64;
        let machine = self.patterns.get(&pattern).cloned().unwrap_or_else(|| {
            let machine = self.tabulate(forms, &pattern).map(Rc::new);
            self.patterns.entry(pattern).or_insert(machine).clone()
        });
        Some(Rule { row, first, machine: machine? })
    }

    fn extract(
        &self,
        forms: &Forms,
        form: Form,
        (program, terms): (&mut Program, &mut Vec<Term>),
        size: &mut usize,
    ) -> Option<Operand> {
        *size += 1;
        let op = match form {
            _ if *size > MOST_OPERANDS => return None,
            Form::Const(value) => return Some(Operand::Const(value)),
            Form::Unary(term) => {
                let (row, place) = self.places[term.cell as usize];
                let is_near = |it: &Term| matches!(self.places[it.cell as usize], (own, at) if own == row && at.abs_diff(place) < self.widest);
                terms.iter().all(is_near).then(|| terms.push(term))?;
                return Some(Operand::Var(terms.len() as u32 - 1));
            }
            Form::Op(number) => &forms.ops[number as usize],
            Form::Affine(number) => {
                let own = forms.affines[number as usize];
                let sum = Some(&forms.sums[own.sum])
                    .filter(|it| it.terms.len() <= self.widest as usize)?;
                let others =
                    sum.others.iter().map(|it| (it.0.wrapping_mul(own.factor), Form::Op(it.1)));
                let unary = sum.terms.iter().map(|&it| (own.factor, Form::Unary(it)));
                &Op::Sum(unary.chain(others).chain([(1, Form::Const(own.constant))]).collect())
            }
        };
        op.operands().nth(MOST_OPERANDS).is_none().then_some(())?;
        let op = try_map(op, |&it| self.extract(forms, it, (program, terms), size))?;
        Some(program.push(op))
    }

    /// The reduced decision diagram of a pattern's truth table.
    fn tabulate(
        &mut self,
        forms: &mut Forms,
        (program, variables, is_required): &Pattern,
    ) -> Option<Machine> {
        let span = variables.iter().map(|it| it.0).max()? + 1;
        let tables =
            |place| Vec::from_iter(variables.iter().filter(|it| it.0 == place).map(|it| it.1));
        let cells = Vec::from_iter((0..span).map(|place| forms.classes(&tables(place))));
        let (mut strides, mut count) = (vec![0; cells.len()], 1);
        for (stride, (_, firsts)) in strides.iter_mut().zip(&cells).rev() {
            (*stride, count) =
                (count, Some(count * firsts.len().max(1)).filter(|&it| it <= MOST_COMBINATIONS)?);
        }
        let (mut moves, mut scratch, mut range) =
            (Vec::with_capacity(count), Default::default(), (i64::MAX, i64::MIN));
        for combination in 0..count {
            let variable = |var: usize| {
                let (place, table) = (variables[var].0 as usize, variables[var].1);
                forms.tables[table]
                    [cells[place].1[combination / strides[place] % cells[place].1.len()]]
            };
            let value = program
                .evaluate(variable, &mut scratch)
                .filter(|it| it.unsigned_abs() <= MOST_OUTPUT as u64)?;
            range = (range.0.min(value), range.1.max(value));
            moves.push(if *is_required {
                (if value == 0 { DEAD } else { 0 }, 0)
            } else {
                (0, value as i32)
            });
        }
        forms.work += (count * program.0.len()) as u64;
        let mut steps = Vec::new();
        for (own, firsts) in cells.into_iter().rev() {
            let width = firsts.len();
            if width == 0 {
                steps.push(None);
                continue;
            }
            let (states, kept) = classes(moves.chunks(width));
            let step = Step {
                classes: own,
                width,
                moves: kept.iter().flat_map(|it| &moves[it * width..][..width]).copied().collect(),
            };
            let state = |(row, state): (&[(u16, i32)], u32)| {
                (if row.iter().all(|it| it.0 == DEAD) { DEAD } else { state as u16 }, 0)
            };
            moves = moves.chunks(width).zip(states).map(state).collect();
            steps.push(Some(self.steps.add(step)));
        }
        steps.reverse();
        Some(Machine { steps, range })
    }

    /// An automaton on cells of one row, in their order.
    pub fn regular(
        &mut self,
        forms: &mut Forms,
        transitions: &Transitions,
        items: &[Form],
    ) -> Option<Rule> {
        let Transitions { start, accepting, steps: moves } = transitions;
        (accepting.len() <= MOST_STATES).then_some(())?;
        let automaton = self.automata.add((*start, accepting.clone(), moves.clone()));
        forms.proceed()?;
        if automaton as usize == self.minimal.len() {
            self.minimal.push(minimised(transitions, forms)?);
        }
        let (mut rule, mut steps, mut before) = (None, Vec::new(), Vec::new());
        let constant = |it: &Form| if let Form::Const(value) = *it { Some(value) } else { None };
        let last = items.iter().rposition(|it| constant(it).is_none())?;
        for (index, item) in items[..=last].iter().enumerate() {
            let &Form::Unary(Term { cell, table }) = item else {
                before.push(constant(item)?);
                continue;
            };
            let (row, place) = self.places[cell as usize];
            let &mut (own, first) = rule.get_or_insert((row, place));
            let skipped = place.checked_sub(first + steps.len() as u32).filter(|_| own == row)?;
            let after =
                (index == last).then(|| items[last + 1..].iter().filter_map(constant).collect());
            let reading = (automaton, steps.is_empty(), std::mem::take(&mut before), after, table);
            let step = self.readings.get(&reading).copied().unwrap_or_else(|| {
                let step = self.step(forms, transitions, &reading);
                *self.readings.entry(reading).or_insert(self.steps.add(step))
            });
            steps.extend((0..skipped).map(|_| None).chain([Some(step)]));
        }
        forms.work += (moves.len() / 8 + 2 * items.len()) as u64;
        rule.map(|(row, first)| Rule {
            row,
            first,
            machine: Rc::new(Machine { steps, range: (0, 0) }),
        })
    }

    fn step(
        &self,
        forms: &mut Forms,
        transitions: &Transitions,
        (automaton, is_first, before, after, table): &Reading,
    ) -> Step {
        let (states, firsts) = &self.minimal[*automaton as usize];
        let from = if *is_first { &[transitions.start as usize][..] } else { firsts };
        let column = |symbol: &i64| {
            let next = |&state: &usize| {
                let mut symbols = before.iter().chain([symbol]).chain(after.iter().flatten());
                match symbols.try_fold(state as u32, |state, &it| transitions.next(state, it)) {
                    Some(state) if after.is_none() => states[state as usize] as u16,
                    Some(state) if transitions.accepting[state as usize] => 0,
                    _ => DEAD,
                }
            };
            Vec::from_iter(from.iter().map(next))
        };
        let columns = Vec::from_iter(forms.tables[*table].iter().map(column));
        forms.work += (columns.len() * from.len()) as u64;
        let (own, kept) = classes(columns.iter());
        let moves = (0..from.len())
            .flat_map(|state| kept.iter().map(move |&it| (it, state)))
            .map(|(it, state)| (columns[it][state], 0));
        Step { classes: own, width: kept.len(), moves: moves.collect() }
    }
}

/// The states that no sequence tells apart (Moore, 1956).
fn minimised(
    Transitions { accepting, steps, .. }: &Transitions,
    forms: &mut Forms,
) -> Option<(Vec<u32>, Vec<usize>)> {
    let mut known = classes(accepting.iter());
    loop {
        let mut signatures = Vec::from_iter(known.0.iter().map(|&it| vec![(0, it)]));
        steps.iter().for_each(|&(from, symbol, to)| {
            signatures[from as usize].push((symbol, known.0[to as usize]))
        });
        forms.work += (steps.len() + 4 * accepting.len()) as u64;
        forms.proceed()?;
        let finer = classes(signatures.into_iter());
        if finer.1.len() == known.1.len() {
            return Some(known);
        }
        known = finer;
    }
}
